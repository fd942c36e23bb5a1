"""The evaluator's check that each quantity is one that its offer takes."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules.base import Check


def place_of_row(rows: Sequence[Offer], quantity: int) -> int:
    """Among one supplier's rows, by rising min_order, the one that prices a quantity.

    Each order code offers its row with the largest min_order within the quantity. The cheapest
    that can supply it is taken, and of equals the fastest.
    """

    def rank(place: int) -> tuple[bool, Decimal, Decimal, int]:
        row = rows[place]
        return (
            quantity % row.pack_size != 0 or 0 <= _most(row) < quantity,
            (row.unit_price + row.transport_cost) * quantity + row.fixed_cost,
            row.production_time * quantity + row.transport_time,
            place,
        )

    reached = {row.order_code: n for n, row in enumerate(rows) if row.min_order <= quantity}
    return min(reached.values(), key=rank, default=0)


def _most(row: Offer) -> int:
    """-1 for no limit."""
    if row.stock is None:
        return -1 if row.max_order is None else row.max_order
    return row.stock if row.max_order is None else min(row.stock, row.max_order)


def offer_checks(rows: Sequence[Offer], chosen: Ints, quantities: Ints) -> Iterator[Check]:
    """`chosen` indexes the row that applies to each quantity."""
    limits = [(row.min_order, _most(row), row.pack_size) for row in rows]
    least, most, pack = np.array(limits).T[:, chosen]
    outside = (quantities < least) | ((quantities > most) & (most >= 0)) | (quantities % pack != 0)
    outside &= quantities != 0

    def explain(row: int) -> list[str]:
        applying = np.broadcast_to(chosen, quantities.shape)[row]
        return [
            _outside_text(rows[applying[column]], quantities[row, column])
            for column in np.flatnonzero(outside[row])
        ]

    yield Check(outside.any(axis=1), explain)


def _outside_text(offer: Offer, quantity: int) -> str:
    if quantity < offer.min_order:
        fault = f"below its min_order of {offer.min_order:,}"
    elif offer.max_order is not None and quantity > offer.max_order:
        fault = f"above its max_order of {offer.max_order:,}"
    elif offer.stock is not None and quantity > offer.stock:
        fault = f"above its stock of {offer.stock:,}"
    else:
        fault = f"no multiple of its pack_size of {offer.pack_size:,}"
    if offer.order_code:
        fault += f" under the code {offer.order_code}, and no other code takes it"
    return f"{offer.component}: the order of {quantity:,} from {offer.supplier} is {fault}"
