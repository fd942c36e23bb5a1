"""The evaluator's check that each quantity is one that its offer takes."""

from collections.abc import Iterator, Sequence

import numpy as np

from sourcefront._arrays import Ints
from sourcefront._sourcing.offer import Offer
from sourcefront._sourcing.rules.base import Check


def offer_checks(rows: Sequence[Offer], chosen: Ints, quantities: Ints) -> Iterator[Check]:
    """`chosen` indexes the row that applies to each quantity."""
    limits = [(r.min_order, -1 if r.max_order is None else r.max_order, r.pack_size) for r in rows]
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
    else:
        fault = f"no multiple of its pack_size of {offer.pack_size:,}"
    return f"{offer.component}: the order of {quantity:,} from {offer.supplier} is {fault}"
