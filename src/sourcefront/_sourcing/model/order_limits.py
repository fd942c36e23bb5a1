"""The evaluator's check that each quantity is one that its offer takes."""

import math
from collections.abc import Sequence

import numpy as np

from sourcefront._core.arrays import Flags, Ints
from sourcefront._sourcing.model.decimals import Quantity, Scale
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules.base import Check


def row_limits(rows: Sequence[Offer], scale: Scale) -> Ints:
    """In steps: their least orders, their largest, which are negative for no limit, and packs."""
    unit = 10**scale.places
    limits = [
        (math.ceil(row.min_order * unit), math.floor(_most(row) * unit), int(row.pack_size * unit))
        for row in rows
    ]
    return np.array(limits).T


def outside_limits(limits: Ints, quantities: Ints) -> Flags:
    """`limits` are those of the row that applies to each quantity."""
    least, most, pack = limits
    outside = (quantities < least) | ((quantities > most) & (most >= 0)) | (quantities % pack != 0)
    ordered_outside: Flags = outside & (quantities != 0)
    return ordered_outside


def _most(row: Offer) -> Quantity:
    """-1 for no limit."""
    if row.stock is None:
        return -1 if row.max_order is None else row.max_order
    return row.stock if row.max_order is None else min(row.stock, row.max_order)


def limits_check(
    rows: Sequence[Offer], scale: Scale, chosen: Ints, quantities: Ints, outside: Flags
) -> Check:
    def explain(row: int) -> list[str]:
        applying = np.broadcast_to(chosen, quantities.shape)[row]
        return [
            _outside_text(rows[applying[column]], scale.quantity(quantities[row, column]))
            for column in np.flatnonzero(outside[row])
        ]

    return Check(np.logical_or.reduce(outside, axis=1), explain)


def _outside_text(offer: Offer, quantity: Quantity) -> str:
    if quantity < offer.min_order:
        fault = f"below its min_order of {offer.min_order:,}"
    elif offer.max_order is not None and quantity > offer.max_order:
        fault = f"above its max_order of {offer.max_order:,}"
    elif offer.stock is not None and quantity > offer.stock:
        fault = f"above its stock of {offer.stock:,}"
    else:
        fault = f"no multiple of its pack_size of {offer.pack_size:,}"
    if offer.order_code:
        fault += f" under the code {offer.order_code}"
    return f"{offer.component}: the order of {quantity:,} from {offer.supplier} is {fault}"
