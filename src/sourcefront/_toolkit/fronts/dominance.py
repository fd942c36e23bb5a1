"""Dominance between points whose objectives are minimised."""

import numpy as np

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


def distinct_nondominated(points: Floats) -> Ints:
    """Indices of the nondominated rows, where values that differ only by rounding are equal."""
    import moocore

    ranks = np.zeros(points.shape)
    for place, values in enumerate(points.T):
        order, noise = np.argsort(values), _ROUNDING * np.abs(values).max(initial=0)
        ranks[order[1:], place] = np.cumsum(np.diff(values[order]) > noise)
    return np.flatnonzero(moocore.is_nondominated(ranks) if len(points) else [])
