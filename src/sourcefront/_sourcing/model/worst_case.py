"""The robust demand constraint for the methods. The evaluator has a formula of its own."""

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.model.offer_tables import OfferTable


def worst_case_units(
    mean: Floats, deviation: Floats, gamma: float | Floats, supplier: Ints, orders: Ints
) -> Floats:
    """Of orders whose last axis runs over the offers."""
    is_further_code = supplier[..., 1:] == supplier[..., :-1]
    if is_further_code.any():
        orders = orders.copy()
        for offer in range(orders.shape[-1] - 1):
            moved = orders[..., offer] * is_further_code[..., offer]
            orders[..., offer] -= moved
            orders[..., offer + 1] += moved
    by_loss = np.argsort(np.argsort(-deviation * orders, axis=-1), axis=-1)
    assured = mean - np.clip(gamma - by_loss, 0, 1) * deviation
    units: Floats = (assured * orders).sum(axis=-1)
    return units


def meets_demand(table: OfferTable, quantities: Ints) -> bool:
    """The demand constraint without a solver's tolerance."""
    return bool(_worst_case(table, quantities) >= table.required)


def _worst_case(table: OfferTable, orders: Ints) -> Floats:
    return worst_case_units(table.mean, table.deviation, table.gamma, table.supplier, orders)


def lowest_transport_cap(tables: list[OfferTable]) -> int:
    """The shortest transport time within which every component can be covered, rules aside."""
    cap = 0
    for table in tables:
        if table.required > 0 and table.transport_time.max() > cap:
            times = np.sort(table.transport_time)
            allowed = np.where(table.transport_time <= times[:, None], table.most, 0)
            largest_orders = np.maximum.reduceat(allowed, table.first[:-1], axis=1)
            covered = _worst_case(table, largest_orders) >= table.required
            covered[-1] = True
            cap = max(cap, int(times[covered.argmax()]))
    return cap
