"""Dominance between points whose objectives are minimised."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sourcefront._core.arrays import Floats, Ints

# Of an objective's largest value: what the order of a sum's terms can change.
_ROUNDING = 1e-13


def nondominated(first: Ints | Floats, second: Ints | Floats) -> Ints:
    """Indices of the nondominated points, by rising `first`. Of equal points the earliest stays."""
    order = np.argsort(first, kind="stable")
    ordered = second[order]
    improves = np.ones(len(order), dtype=bool)
    improves[1:] = ordered[1:] < np.minimum.accumulate(ordered)[:-1]
    order = order[improves]
    ordered = first[order]
    last_of_its_value = np.ones(len(order), dtype=bool)
    last_of_its_value[:-1] = ordered[:-1] != ordered[1:]
    return order[last_of_its_value]


def nondominated_rows(points: NDArray[Any]) -> Ints:
    """As `nondominated`, for any number of objectives, in lexicographic order."""
    if points.shape[1] == 2:
        return nondominated(points[:, 0], points[:, 1])
    # Ranks keep whole values exact that floats would round.
    ranks = np.column_stack([np.unique(values, return_inverse=True)[1] for values in points.T])
    distinct, first = np.unique(ranks, axis=0, return_index=True)
    import moocore

    return first[moocore.is_nondominated(distinct)] if len(first) else first


def distinct_nondominated(points: Floats) -> Ints:
    """Indices of the nondominated rows, where values that differ only by rounding are equal."""
    ranks = np.zeros(points.shape)
    for place, values in enumerate(points.T):
        order, noise = np.argsort(values), _ROUNDING * np.abs(values).max(initial=0)
        ranks[order[1:], place] = np.cumsum(np.diff(values[order]) > noise)
    return np.sort(nondominated_rows(ranks))
