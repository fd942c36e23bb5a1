"""Ways to split one component's demand among suppliers, so that it survives some failing."""

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints

_MOST_SPARE_IN_LONG_LISTS = 3


class Splits(NamedTuple):
    """A row for each split. The `equal` offers share alike, and any `spare` of them may fail.

    Where order limits bind, two more kinds are vertices of the same covering problem: one `fixed`
    offer is ordered in full and relied on, or the others are ordered in full and one `tops_up`.
    """

    equal: Flags
    spare: Ints
    fixed: Flags
    tops_up: Flags


@cache
def splits_of(offers: int, freely_combined: int) -> Splits:
    """Every subset of the first few offers, and then ever longer lists of the first ones."""
    first = min(offers, freely_combined)
    subsets = [own for size in range(first) for own in combinations(range(first), size + 1)]
    subsets += [tuple(range(size + 1)) for size in range(first, offers)]
    rows = []
    for own in subsets:
        listed, long = set(own), len(own) > first
        for spare in range(min(len(own), _MOST_SPARE_IN_LONG_LISTS + 1) if long else len(own)):
            rows.append((listed, spare, -1, -1))
            for one in (own[-1:] if long else own) if spare < len(own) - 1 else ():
                rows.append((listed - {one}, spare, -1, one))
                if len(own) > 2 and not long:
                    rows.append((listed - {one}, spare, one, -1))
    spares, fixed, tops_up = np.array([row[1:] for row in rows]).T
    places = np.arange(offers)
    equal = np.array([[place in row[0] for place in range(offers)] for row in rows])
    return Splits(equal, spares, fixed[:, None] == places, tops_up[:, None] == places)


def shares_of_demand(splits: Splits, limits: Floats, token_orders: bool) -> tuple[Floats, Flags]:
    """What each offer is to deliver, as splits × cases × offers, and which of those are of use.

    `limits` has the largest share of each offer, at most 1, in each case. With `token_orders`, an
    offer that has nothing to top up still gets a little, which a rule may ask for.
    """
    equal, fixed, tops_up = splits.equal[:, None], splits.fixed[:, None], splits.tops_up[:, None]
    surviving = (splits.equal.sum(axis=1) - splits.spare)[:, None, None]
    needed = 1 - (limits * fixed).sum(axis=2, keepdims=True)
    ranks = np.arange(limits.shape[1])
    smallest = np.sort(np.where(equal, limits, 2), axis=2) * (ranks < surviving)
    # Water filling: the share that is enough if the j smallest limits bind, at its largest over j.
    enough = (needed - smallest.cumsum(axis=2) + smallest) / np.maximum(surviving - ranks, 1)
    height = np.where(ranks < surviving, enough, 0).max(axis=2, keepdims=True)
    rest = 1 - smallest.sum(axis=2, keepdims=True)
    topped = tops_up.any(axis=2, keepdims=True)
    shares = equal * np.where(topped, 1, height) + fixed + tops_up * np.maximum(rest, 1e-12)
    fits = (rest <= (limits * tops_up).sum(axis=2, keepdims=True)) & ((rest > 0) | token_orders)
    relied_on = fixed.any(axis=2, keepdims=True)
    useful = np.where(topped, fits, ~relied_on | ((needed > 0) & (needed <= 1 - rest)))
    return np.minimum(shares, limits), useful[:, :, 0]
