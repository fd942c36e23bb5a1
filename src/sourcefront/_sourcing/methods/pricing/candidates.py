"""Kernels that price a component's breaks, and rule out most of them before any search.

`table` is the component's own. Its breaks are those from `base` in the task's arrays.
"""

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.kernels import subkernel
from sourcefront._sourcing.methods.component.quantities import break_of, completions
from sourcefront._sourcing.methods.pricing.state import Candidates, Prices
from sourcefront._sourcing.model.offer_tables import WHOLE_SHARE, OfferTable

# Far above the rounding error of a sum of values.
MARGIN = 1e-12
_RAISING_ROUNDS = 3


@subkernel
def set_values(table: OfferTable, prices: Prices, base: int, own: Candidates) -> float:
    """Copy the prices so that no order gains. Returns what that adds to an order, at most.

    A break that gains with every unit is valued at its largest quantity, and each offer's breaks
    are then raised alike. Not ordering is not raised, so the copy's optimum gives a lower bound.
    """
    added = 0.0
    for offer in range(len(table.mean)):
        lowest = 0.0
        for row in range(table.first[offer], table.first[offer + 1]):
            unit, fixed = prices.unit[base + row], prices.fixed[base + row]
            own.unit[row], own.fixed[row] = max(unit, 0.0), fixed + min(unit, 0.0) * own.most[row]
            if own.most[row] and own.fixed[row] + own.unit[row] * own.least[row] < 0:
                lowest = min(lowest, own.fixed[row])
        for row in range(table.first[offer], table.first[offer + 1]):
            own.fixed[row] -= lowest
        added -= lowest
    return added


@subkernel
def value_of(table: OfferTable, unit: Floats, fixed: Floats, own: Candidates, order: Ints) -> float:
    """Infinite for an order outside the candidates' ranges."""
    value = 0.0
    for offer in range(len(table.mean)):
        if order[offer]:
            row = break_of(table, offer, order[offer])
            if not own.least[row] <= order[offer] <= own.most[row]:
                return np.inf
            value += unit[row] * order[offer] + fixed[row]
        elif own.forced[offer]:
            return np.inf
    return value


@subkernel
def best_single_source(table: OfferTable, own: Candidates, best: float) -> float:
    """Replace the best order by one from a single offer, if that is better."""
    if table.min_suppliers > 1 or table.max_suppliers < 1 or table.max_share < WHOLE_SHARE:
        return best
    forced = any_needed = 0
    for offer in range(len(table.mean)):
        forced, any_needed = forced + own.forced[offer], any_needed | table.needed[offer]
    chosen, units = -1, 0
    for offer in range(len(table.mean)):
        assured = table.mean[offer] - min(table.gamma, 1.0) * table.deviation[offer]
        if forced > own.forced[offer] or any_needed > table.needed[offer] or assured <= 0:
            continue
        needed = np.ceil(table.required / assured)
        for row in range(table.first[offer], table.first[offer + 1]):
            if own.most[row] >= max(needed, 1.0):
                quantity, pack = max(int(needed), own.least[row]), table.pack[row]
                quantity = quantity if pack == 1 else (quantity + pack - 1) // pack * pack
                value = own.unit[row] * quantity + own.fixed[row]
                if value < best:
                    best, chosen, units = value, offer, quantity
    for offer in range(len(table.mean) if chosen >= 0 else 0):
        own.order[offer] = units if offer == chosen else 0
    return best


@subkernel
def rule_out(table: OfferTable, own: Candidates, cutoff: float) -> float:
    """Drop the quantities that no order below the cutoff has. Returns a bound on all orders.

    At the lowest price of a good unit no break has a negative reduced cost, so each one's alone
    bounds the orders that use it.
    """
    price = np.inf
    for offer in range(len(table.mean)):
        for row in range(table.first[offer], table.first[offer + 1]):
            if own.most[row] and table.mean[offer] > 0:
                shares = own.fixed[row] / own.most[row], own.fixed[row] / own.least[row]
                per_unit = own.unit[row] + min(shares)
                price = min(price, per_unit / table.mean[offer])
    price = 0.0 if price == np.inf else price * (1 - MARGIN)
    spare = cutoff - price * table.required
    for offer in range(len(table.mean) if cutoff < np.inf else 0):
        for row in range(table.first[offer], table.first[offer + 1]):
            rate, left = own.unit[row] - price * table.mean[offer], spare - own.fixed[row]
            if min(rate * own.least[row], rate * own.most[row]) > left:
                own.most[row] = 0
            elif rate > 0 and rate * own.most[row] > left:
                most = min(int(left / rate) + 1, own.most[row])
                own.most[row] = most - most % table.pack[row]
    return float(price * table.required)


@subkernel
def raise_gainful(
    table: OfferTable, prices: Prices, base: int, own: Candidates, losses: Floats
) -> None:
    """Move each offer in turn to its best quantity at the true prices, some of which are gains."""
    order = own.order[: len(table.mean)]
    for turn in range(_RAISING_ROUNDS * len(order)):
        offer = turn % len(order)
        best = 0.0
        if order[offer]:
            row = base + break_of(table, offer, order[offer])
            best = prices.unit[row] * order[offer] + prices.fixed[row]
        _, fewest, most = completions(table, order, offer, losses)
        for row in range(table.first[offer], table.first[offer + 1]):
            pack, unit = table.pack[row], prices.unit[base + row]
            low = (max(fewest, own.least[row]) + pack - 1) // pack * pack
            high = min(most, own.most[row]) // pack * pack
            quantity = high if unit < 0 else low
            if low <= high and unit * quantity + prices.fixed[base + row] < best:
                best, order[offer] = unit * quantity + prices.fixed[base + row], quantity
