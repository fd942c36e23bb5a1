"""Choosing a few points of a front, and what is lost by it.

A front here has two minimised, non-negative objectives: `first` rises and `second` falls.
"""

import math

import numpy as np

from sourcefront._core.arrays import Floats, Ints


def spread(first: Ints, second: Ints, count: int) -> Ints:
    """Indices of `count` ≥ 2 points, both ends among them, evenly spaced along the front."""
    size = len(first)
    if size <= count:
        return np.arange(size)
    position = (first - first[0]) / (first[-1] - first[0])
    position += (second[0] - second) / (second[0] - second[-1])
    wanted = np.linspace(0, 2, count)
    after = np.searchsorted(position, wanted).clip(1, size - 1)
    nearest = after - (wanted - position[after - 1] <= position[after] - wanted)
    nearest[-1] = size - 1
    # Where the front has a hole several targets meet one point; move them on to its neighbours.
    rank = np.arange(count)
    distinct: Ints = np.minimum(np.maximum.accumulate(nearest - rank), size - count) + rank
    return distinct


def spread_rows(points: Ints, count: int) -> Ints:
    """As `spread`, for a front of any number of objectives in lexicographic order."""
    if points.shape[1] == 2:
        return spread(points[:, 0], points[:, 1], count)
    return np.sort(farthest_first(points.astype(float), count))


def farthest_first(points: Floats, count: int) -> list[int]:
    """Up to `count` rows, with any number of objectives: each objective's best, and then always the
    row that those so far miss by the greatest share of the ranges.
    """
    ranges = np.ptp(points, axis=0)
    shares = points / np.where(ranges > 0, ranges, 1)
    ends = dict.fromkeys(int(np.lexsort((*points.T[::-1], column))[0]) for column in points.T)
    chosen: list[int] = []
    misses = np.full(len(points), math.inf)
    while len(chosen) < min(count, len(points)):
        row = list(ends)[len(chosen)] if len(chosen) < len(ends) else int(misses.argmax())
        chosen.append(row)
        misses = np.minimum(misses, (shares[row] - shares).max(axis=1))
        misses[row] = -math.inf
    return chosen


def thinning_gap(first: Ints, second: Ints, kept: Ints) -> float | None:
    """The least g such that each point is within a factor 1 + g of a kept one, in both objectives.

    `kept` rises and holds both ends. None where no factor will do.
    """
    after = np.searchsorted(kept, np.arange(len(first)))
    by_next = _excess(first[kept[after]], first)
    by_previous = _excess(second[kept[np.maximum(after - 1, 0)]], second)
    return _rounded_up(np.minimum(by_next, by_previous))


def sample_gap(first: Ints, second: Ints) -> float | None:
    """A proven gap for nondominated points that hold both ends of an otherwise unknown front.

    A point between two neighbours is at least one step worse than each in one objective.
    """
    by_next = _excess(first[1:], first[:-1] + 1)
    by_previous = _excess(second[:-1], second[1:] + 1)
    return _rounded_up(np.minimum(by_next, by_previous))


def _excess(value: Ints, base: Ints) -> Floats:
    """value ÷ base − 1, at least 0, with 0 ÷ 0 taken as 1."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(value <= base, 0.0, (value - base) / base)


def _rounded_up(gaps: Floats) -> float | None:
    gap = float(gaps.max(initial=0.0))
    return None if math.isinf(gap) else gap * (1 + 1e-12)
