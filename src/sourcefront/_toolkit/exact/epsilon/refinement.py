"""Narrowing the gap, where it is widest.

To prove a gap g, every zone's corner is moved down by g times the ranges, and the smaller zone must
be empty. A solve either shows that, or finds a point that the known ones miss by at least g.

On a hard model such solves come last. A weighted sum is easier and its bound serves every zone, and
recombining the solutions of a few sums fills the zones between them.
"""

import math
from collections import Counter
from collections.abc import Callable
from typing import Generic

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.epsilon.base_search import BaseSearch, SumBelow
from sourcefront._toolkit.exact.epsilon.hull import facet_under
from sourcefront._toolkit.fronts.archive import S, Values
from sourcefront._toolkit.fronts.gap import GapMeter
from sourcefront._toolkit.program import StoppedError

# Proofs aim a little below the target, so that rounding cannot leave them above it.
_AIM = 0.995
# A line this close to a known point, in shares of the target, would mostly just find its twin.
_CLEARANCE = 0.1
# How far a solve may stop from its bound, in shares of the target.
_SLACK = 0.25
# Until the points span a range in an objective, this share of its value stands in.
_GUESSED_RANGE = 0.05


class Refinement(Generic[S]):
    """`recombine` looks for a point under a corner, given the ranges, without a solve."""

    def __init__(
        self,
        search: BaseSearch[S],
        meter: GapMeter,
        recombine: Callable[[Floats, Floats], None],
        watch: Watch,
        tolerance: float,
    ) -> None:
        self._tolerance = tolerance
        self._search, self._meter, self._recombine, self._watch = search, meter, recombine, watch
        self._summed: set[Values] = set()
        self._tries: Counter[Values] = Counter()
        self._ends: set[Values] = set()

    def tidy_an_end(self, target: float) -> bool:
        """Improve one objective's best point in the others, if that is yet to be done.

        A weakly dominated end would widen the ranges, and so flatter the gap.
        """
        search = self._search
        for objective in range(search.size):
            end = search.found.best(objective, search.no_limits)
            if end is not None and end.values not in self._ends:
                self._ends.add(end.values)
                weights = 1 / np.where(self._meter.ranges, self._meter.ranges, 1)
                if better := search.improve(end, weights, self._slack(weights, target)):
                    self._ends.add(better.values)
                return True
        return False

    def narrow(self, zone: int, target: float) -> None:
        """One solve towards a depth of `target` in a zone, and if it can in its neighbours too."""
        meter, size = self._meter, self._search.size
        if self._search.is_hard and self._narrow_from_the_hull(zone, target):
            return
        corners = meter.corners - _AIM * target * meter.ranges
        key = tuple(corners[zone].tolist())
        if size == 2 and not self._tries[key] and (line := self._line_under(corners, zone, target)):
            self._search.search_below(line, self._slack(line.weights, target) * _CLEARANCE)
            self._tries[key] = 1
            return
        if self._tries[key] > 2:
            raise StoppedError("solver_error", "it could not prove a gap this small")
        # The last try has the limit on the minimised objective as a row too.
        again = self._tries[key] == 2
        corner = np.ceil(corners[zone]) if self._search.is_whole else corners[zone]
        objective = int(np.isfinite(corner).argmax())
        limits = corner.copy()
        limits[objective] = corner[objective] if again else math.inf
        weights = np.eye(size)[objective]
        area = SumBelow(limits, weights, corner[objective], corner[None])
        self._search.search_below(area, 0.0 if again else self._slack(weights, target))
        self._tries[key] = max(self._tries[key], 1) + 1

    def _narrow_from_the_hull(self, zone: int, target: float) -> bool:
        """False if neither a recombination nor a new weighted sum helps.

        A zone's depth is its height above the hull, plus the hull's height above the bounds.
        """
        meter, found = self._meter, self._search.found
        if not meter.ranges.all():
            guesses = _GUESSED_RANGE * np.abs(meter.points[0]).clip(min=1)
            return any(self._sum(unit / guesses, guesses, target) for unit in np.eye(len(guesses)))
        corner, depth = meter.corners[zone], min(meter.depths[zone], 1)
        facet, mark = facet_under(corner, meter.points, meter.ranges, self._watch), found.mark
        if facet.depth > depth / 3:
            self._recombine(corner, meter.ranges)
        if found.mark > mark:
            return True
        return facet.depth < 0.8 * depth and self._sum(facet.weights, meter.ranges, target)

    def _sum(self, weights: Floats, ranges: Floats, target: float) -> bool:
        """Solve a weighted sum, unless nearly the same one was tried for this target."""
        if (key := (*(weights * ranges).round(2).tolist(), target)) in self._summed:
            return False
        self._summed.add(key)
        # At an end, none of the tolerance is needed for the spacing of points.
        least = self._tolerance * (_AIM**2 if np.count_nonzero(weights) == 1 else 0.5)
        self._search.supported(tuple(weights.tolist()), max(_SLACK * target, least))
        return True

    def _slack(self, weights: Floats, target: float) -> float:
        return float(_SLACK * target * weights @ self._meter.ranges)

    def _line_under(self, corners: Floats, zone: int, target: float) -> SumBelow | None:
        """A line that passes over several open corners, with `zone`'s, and under the points."""
        meter = self._meter
        is_open = (meter.depths > target) & np.isfinite(corners).all(axis=1)
        if not is_open[zone] or not meter.ranges.all():
            return None
        corners, middle = corners[is_open], int(is_open[:zone].sum())
        span, best = [middle, middle], None
        for end, direction in ((0, -1), (1, 1)):
            stride, is_growing = 1, True
            while stride:
                wider = span.copy()
                wider[end] = min(max(span[end] + direction * stride, 0), len(corners) - 1)
                line = wider != span and self._line(corners[wider[0] : wider[1] + 1], target)
                if line:
                    span = wider
                    # A known point within the limits is a warm start, and a check on the solver.
                    best = line if (meter.points < line.corner).all(axis=1).any() else best
                is_growing = is_growing and bool(line)
                stride = 2 * stride if is_growing else stride // 2
        return best

    def _line(self, corners: Floats, target: float) -> SumBelow | None:
        points, (first, last) = self._meter.points, corners[[0, -1]]
        limits = np.array([last[0], first[1]])
        limits = np.ceil(limits) if self._search.is_whole else limits
        weights = np.array([first[1] - last[1], last[0] - first[0]])
        weights /= weights.max()
        bound = float((corners @ weights).max())
        clearance = _CLEARANCE * target * (weights @ self._meter.ranges)
        inside = points[(points < limits).all(axis=1)]
        if (inside @ weights).min(initial=math.inf) < bound + clearance:
            return None
        # Where the line meets the two limits.
        ends = limits - np.diag((weights @ limits - bound) / weights)
        return SumBelow(limits, weights, bound, ends)
