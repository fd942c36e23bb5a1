"""A sample of a front of two whole-numbered objectives, by halving its widest intervals."""

import math
from dataclasses import dataclass

from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.epsilon.base_search import STAGE
from sourcefront._toolkit.exact.epsilon.whole_search import WholeSearch
from sourcefront._toolkit.fronts.archive import S, Values
from sourcefront._toolkit.program import StoppedError


@dataclass
class _Interval:
    """Between two nondominated points, of which `left` is the better in the first objective.

    Any further point between them is above `floor` in the second objective.
    """

    left: Values
    right: Values
    floor: float

    @property
    def may_hold_a_point(self) -> bool:
        return self.left[0] + 1 < self.right[0] and self.floor + 1 < self.left[1]


def sample_pairs(search: WholeSearch[S], count: int, watch: Watch) -> tuple[list[Values], bool]:
    """At most `count` nondominated points with both ends, and whether they are the whole front."""
    first = _best_second(search, min(search.found)[0])
    lowest = _best_second(search, math.inf)[1]
    last = first if lowest == first[1] else _best_first(search, lowest)
    points, intervals = {first, last}, [_Interval(first, last, last[1])]
    # The right ends of the intervals whose lower half turned out to be empty.
    missed: set[Values] = set()

    def priority(interval: _Interval) -> tuple[bool, float, float]:
        left, right = interval.left, interval.right
        width = (right[0] - left[0]) / (last[0] - first[0])
        return right not in missed, width + (left[1] - right[1]) / (first[1] - last[1]), -left[0]

    while intervals := [interval for interval in intervals if interval.may_hold_a_point]:
        watch.report(STAGE, len(points), count)
        widest, is_full = max(intervals, key=priority), len(points) == count
        limit = (widest.left[1] + widest.floor) // 2
        # Halving an empty interval could take dozens of solves; after one miss, settle it in one.
        if is_full or widest.right in missed:
            limit = widest.left[1] - 1
        least = _best_first(search, limit)[0]
        if least == widest.right[0]:
            widest.floor = limit
            missed.add(widest.right)
        elif is_full:
            return sorted(points), False
        else:
            points.add(middle := _best_second(search, least))
            intervals.append(_Interval(widest.left, middle, floor=limit))
            widest.left = middle
    return sorted(points), True


def unproven_sample(search: WholeSearch[S], count: int, watch: Watch) -> None:
    """Good solutions at evenly spaced limits, with no claim to be optimal."""
    start, end = search.estimate(0), search.estimate(1)
    if start is None or end is None:
        raise StoppedError("solver_error", "it found no solution, at a size where that is no proof")
    high, low = start.values[1], end.values[1]
    limits = sorted({low + (high - low) * step // (count - 1) for step in range(count - 1)})
    for done, limit in enumerate(reversed(limits), start=1):
        watch.report(STAGE, done, count)
        search.estimate(0, (math.inf, limit))


def _best_first(search: WholeSearch[S], second_at_most: float) -> Values:
    return search.optimum(0, (math.inf, second_at_most)).values


def _best_second(search: WholeSearch[S], first_at_most: float) -> Values:
    return search.optimum(1, (first_at_most, math.inf)).values
