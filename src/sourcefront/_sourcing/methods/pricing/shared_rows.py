"""Kernels that keep a component's order within what the others leave of the linking rows."""

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.kernels import subkernel
from sourcefront._sourcing.methods.component.quantities import break_of
from sourcefront._sourcing.methods.pricing.state import Candidates, SharedRows
from sourcefront._sourcing.model.offer_tables import OfferTable


@subkernel
def draw(table: OfferTable, base: int, order: Ints, sign: float, rows: SharedRows) -> float:
    """Take an order from the rows' slack, or with sign -1 put it back. Returns the added harm."""
    harm = 0.0
    for offer in range(len(table.mean)):
        if order[offer]:
            place = base + break_of(table, offer, order[offer])
            for entry in range(rows.start[place], rows.start[place + 1]):
                row = rows.row[entry]
                before = min(rows.slack[row], 0.0)
                rows.slack[row] -= sign * (rows.unit[entry] * order[offer] + rows.used[entry])
                harm += rows.weight[row] * (before - min(rows.slack[row], 0.0))
    return harm


@subkernel
def fit_to_slack(
    table: OfferTable, base: int, order: Ints, own: Candidates, rows: SharedRows
) -> None:
    """Narrow each offer as if it alone were in its rows, so the result has still to be checked.

    What a row is owed falls to one offer, and by preference to one that is in use.
    """
    offers = len(table.mean)
    for entry in range(rows.start[base], rows.start[base + len(table.most)]):
        rows.claimed[rows.row[entry]] = -1
    for turn in range(2 * offers):
        offer = turn % offers
        if (order[offer] > 0) != (turn < offers):
            continue
        for row in range(table.first[offer + 1] - 1, table.first[offer] - 1, -1):
            pack = table.pack[row]
            for entry in range(rows.start[base + row], rows.start[base + row + 1]):
                shared, unit, used = rows.row[entry], rows.unit[entry], rows.used[entry]
                slack = rows.slack[shared] - used
                if not own.most[row]:
                    break
                if unit > 0 and unit * own.most[row] > slack:
                    most = order[offer] if rows.claimed[shared] >= 0 else int(max(slack / unit, 0))
                    most = min(most - most % pack, own.most[row])
                    own.most[row] = most if most >= own.least[row] else 0
                elif rows.slack[shared] < 0 and min(unit, used) < 0:
                    if rows.claimed[shared] >= 0 and rows.claimed[shared] != offer:
                        continue
                    needed = np.ceil(slack / unit) if unit < 0 else 0.0
                    if needed > own.most[row] and rows.claimed[shared] == offer:
                        own.most[row] = 0
                    least = (int(min(needed, own.most[row])) + pack - 1) // pack * pack
                    own.least[row] = max(own.least[row], least)
                    rows.claimed[shared], own.forced[offer] = offer, 1
