"""A sample of a front of two whole-numbered objectives, called x and y here.

Both ends come first. Then the widest interval between two known points is split: minimise x with y
limited to the interval's lower half, and then y at that x.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.epsilon.base_search import STAGE
from sourcefront._toolkit.exact.epsilon.whole_search import WholeSearch
from sourcefront._toolkit.fronts.archive import S, Values
from sourcefront._toolkit.program import StoppedError


class _Point(NamedTuple):
    x: float
    y: float


@dataclass
class _Interval:
    """Between two nondominated points. None between them has a y of `empty_up_to` or less."""

    left: _Point
    right: _Point
    empty_up_to: float
    was_halved_in_vain: bool = False

    @property
    def may_hold_a_point(self) -> bool:
        return self.left.x + 1 < self.right.x and self.empty_up_to + 1 < self.left.y

    def width(self, first: _Point, last: _Point) -> float:
        """The sum of its sides, as shares of those of the whole front."""
        across = (self.right.x - self.left.x) / (last.x - first.x)
        return across + (self.left.y - self.right.y) / (first.y - last.y)


def sample_pairs(search: WholeSearch[S], count: int, watch: Watch) -> tuple[list[Values], bool]:
    """At most `count` nondominated points with both ends, and whether they are the whole front.

    The least x is known already.
    """
    first = _least_y(search, min(search.found)[0])
    lowest = _least_y(search, math.inf).y
    last = first if lowest == first.y else _least_x(search, lowest)
    points, intervals = {first, last}, [_Interval(first, last, last.y)]
    while intervals := [interval for interval in intervals if interval.may_hold_a_point]:
        watch.report(STAGE, len(points), count)
        interval = max(
            intervals, key=lambda i: (not i.was_halved_in_vain, i.width(first, last), -i.left.x)
        )
        has_enough = len(points) == count
        if has_enough or interval.was_halved_in_vain:
            # One solve shows whether it holds any point. Halving it again could take dozens.
            limit = interval.left.y - 1
        else:
            limit = (interval.left.y + interval.empty_up_to) // 2
        x = _least_x(search, limit).x
        if x == interval.right.x:
            interval.empty_up_to, interval.was_halved_in_vain = limit, True
        elif has_enough:
            return sorted(points), False
        else:
            middle = _least_y(search, x)
            points.add(middle)
            intervals.append(_Interval(interval.left, middle, empty_up_to=limit))
            interval.left = middle
    return sorted(points), True


def unproven_sample(search: WholeSearch[S], count: int, watch: Watch) -> None:
    """Good solutions at evenly spaced limits on y, with no claim to be optimal."""
    start, end = search.estimate(0), search.estimate(1)
    if start is None or end is None:
        raise StoppedError("solver_error", "it found no solution, at a size where that is no proof")
    high, low = start.values[1], end.values[1]
    limits = sorted({low + (high - low) * step // (count - 1) for step in range(count - 1)})
    for done, limit in enumerate(reversed(limits), start=1):
        watch.report(STAGE, done, count)
        search.estimate(0, (math.inf, limit))


def _least_x(search: WholeSearch[S], y_at_most: float) -> _Point:
    return _Point(*search.optimum(0, (math.inf, y_at_most)).values)


def _least_y(search: WholeSearch[S], x_at_most: float) -> _Point:
    return _Point(*search.optimum(1, (x_at_most, math.inf)).values)
