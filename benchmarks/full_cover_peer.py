"""A peer for a service level under disruptions: each chosen supplier covers its component alone.

A local search on cost − λ·probability chooses each component's suppliers and safety factor, with
the failure states enumerated. It starts from every set of suppliers, for a range of λ. It needs a
few suppliers, who all quote every component with no max_order.
"""

from itertools import product

import numpy as np
from scipy.special import ndtr

SAFETY_FACTORS = np.arange(0, 5.01, 0.125)


def cheapest_plan(instance, target):
    """The cheapest plan met whose probability, with normal yields, is at least the target."""
    chances = {offer.supplier: offer.disruption_probability for offer in instance.offers}
    working = np.array(list(product([0, 1], repeat=len(chances))))
    odds = np.array(list(chances.values()))
    weights = np.where(working, 1 - odds, odds).prod(axis=1)
    orders, costs, covers = map(
        np.array, zip(*(_options(instance, name, working) for name in instance.demand), strict=True)
    )
    parts, best = np.arange(len(costs)), (np.inf, None)
    for subset in range(len(working) - 1):
        start = np.full(len(costs), subset * len(SAFETY_FACTORS) + 28)
        low, high = costs.min(axis=1).sum() * np.array([0.03, 100])
        for _ in range(12):
            price = np.sqrt(low * high)
            choice = _descend(start.copy(), costs, covers, weights, price)
            if weights @ covers[parts, choice].prod(axis=0) >= target:
                high = price
                best = min(best, (costs[parts, choice].sum(), choice), key=lambda pair: pair[0])
            else:
                low = price
    cost, choice = best
    keys = product(instance.demand, chances)
    return cost, dict(zip(keys, orders[parts, choice].ravel().tolist(), strict=True))


def _options(instance, name, working):
    offers, demand = [o for o in instance.offers if o.component == name], instance.demand[name]
    mean, sd = np.array([_moments(offer) for offer in offers]).T
    alone = np.ceil(demand / (mean - SAFETY_FACTORS[:, None] * sd))
    orders = (working[1:, None] * alone).reshape(-1, len(offers))
    surplus, spread = orders * mean @ working.T - demand, np.sqrt((orders * sd) ** 2 @ working.T)
    prices = [float(offer.unit_price + offer.transport_cost) for offer in offers]
    return orders.astype(int), orders @ prices, ndtr(surplus / (spread + 1e-12))


def _moments(o):
    ex, sx, ey, sy = (
        o.production_reliability,
        o.production_sd,
        o.transport_reliability,
        o.transport_sd,
    )
    cov = o.correlation * sx * sy
    variance = (sx * sy) ** 2 + (sx * ey) ** 2 + (ex * sy) ** 2 + 2 * cov * ex * ey + cov**2
    return ex * ey + cov, np.sqrt(variance)


def _descend(choice, costs, covers, weights, price):
    current = covers[np.arange(len(choice)), choice]
    while True:
        before = choice.copy()
        for part in range(len(choice)):
            current[part] = 1
            values = costs[part] - price * covers[part] @ (weights * current.prod(axis=0))
            if values.min() < values[choice[part]] - 1e-9:
                choice[part] = values.argmin()
            current[part] = covers[part, choice[part]]
        if (choice == before).all():
            return choice
