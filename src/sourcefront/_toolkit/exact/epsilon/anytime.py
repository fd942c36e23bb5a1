"""A search that can be stopped at any time, with a well spread front and a small gap.

It first goes straight for what was asked: a sample, the tolerance, or the whole front. If the
solves prove hard or too many for that, it turns to halving the gap wherever it is widest.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Generic, Protocol

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.exact.epsilon.base_search import STAGE, BaseSearch
from sourcefront._toolkit.exact.epsilon.epsilon_front import EpsilonResult, epsilon_front, stopped
from sourcefront._toolkit.exact.epsilon.refinement import Refinement
from sourcefront._toolkit.exact.epsilon.schedule import Schedule
from sourcefront._toolkit.fronts.archive import S, Values
from sourcefront._toolkit.fronts.gap import GapMeter
from sourcefront._toolkit.program import StoppedError

# The heuristics get this much time for each second of proof.
_SEARCH_SHARE = 0.5
# Beyond this many points, their close neighbours add little to an approximation.
PLENTY = 1000
# The gap that is reported is rounded up, and must still be within the tolerance.
_MARGIN = 0.999
# Between these gaps, exact solves get another try.
_ROUGH_GAP, _FINE_GAP = 0.2, 0.01


class PrimalHeuristics(Protocol):
    def improve(self, target: float, enough: float) -> None: ...

    def search_for(self, seconds: float) -> None: ...

    def settle(self, corners: Floats) -> bool: ...

    def recombine(self, corner: Floats, ranges: Floats) -> None: ...


class AnytimeSearch(Generic[S]):
    """With no `tolerance`, the result is that of `epsilon_front` for `count`, if time allows."""

    def __init__(
        self,
        search: BaseSearch[S],
        workers: Sequence[BaseSearch[S]],
        heuristics: PrimalHeuristics,
        schedule: Schedule,
        tolerance: float,
        count: int | None,
    ) -> None:
        self._search, self._workers, self._heuristics = search, workers, heuristics
        self._schedule, self._watch = schedule, schedule.watch
        self._tolerance, self._count = tolerance, count
        self._meter = GapMeter(search.state.bounds, search.size, search.is_whole)
        self._refinement = Refinement(
            search, self._meter, heuristics.recombine, self._watch, tolerance
        )
        self._overruns: Counter[Values] = Counter()

    def front(self, first_solves: int) -> EpsilonResult[S]:
        """`first_solves` go to a rough front, where no relaxation has given one."""
        result = self._straight(first_solves)
        try:
            while self._schedule.gave_way(result.stopped_by):
                self._halve_the_gap()
                result = self._straight(0)
        except StoppedError as stop:
            return stopped(self._search.found.in_order(), stop)
        return result

    def _straight(self, first_solves: int) -> EpsilonResult[S]:
        search = self._search
        try:
            if (first_solves or self._tolerance) and not self._has_a_solution():
                return EpsilonResult([], "infeasible")
            self._schedule.allow_exact_solves()
            for _ in range(first_solves):
                self._meter.update(search.found.table)
                if not self._is_exact_next(target := _half(self._meter.gap)):
                    self._refinement.narrow(int(self._meter.depths.argmax()), target)
            if self._tolerance and self._reach_the_tolerance():
                return EpsilonResult(search.found.in_order(), "approximate")
        except StoppedError as stop:
            return stopped(search.found.in_order(), stop)
        return epsilon_front(search, self._count, self._watch, self._workers, self._prepare)

    def _has_a_solution(self) -> bool:
        """Nothing can be done without one, so this solve alone may take all the time."""
        if self._search.found:
            return True
        self._schedule.allow_any_solve()
        return self._search.find_any()

    def _prepare(self, corners: Floats) -> bool:
        self._schedule.keep_pace(self._work_left)
        if self._heuristics.settle(corners):
            self._watch.report(STAGE, len(self._search.found))
            return True
        self._heuristics.improve(0, math.inf)
        return False

    def _work_left(self) -> float:
        self._meter.update(self._search.found.table)
        return float((self._meter.depths.clip(self._tolerance, 1) - self._tolerance).sum())

    def _reach_the_tolerance(self) -> bool:
        """False where the tolerance is so fine that it takes the whole front."""
        meter, target = self._meter, self._tolerance * _MARGIN
        while True:
            self._heuristics.improve(self._tolerance, 1 / self._tolerance)
            self._schedule.keep_pace(self._work_left)
            self._measure()
            if self._is_exact_next(self._tolerance):
                return False
            zone, is_hard = int(meter.depths.argmax()), self._search.is_hard
            if is_hard and meter.gap > target:
                self._halve_the_gap()
            elif self._search.has_integers and meter.gap > max(target, _ROUGH_GAP):
                # Loose solves show whether the model is hard, before a tight one is tried.
                self._refinement.narrow(zone, max(target, _half(meter.gap)))
            elif is_hard or not self._refinement.tidy_an_end(target):
                if meter.gap <= target:
                    return True
                self._refinement.narrow(zone, target)

    def _halve_the_gap(self) -> None:
        """A zone whose solve runs long waits its turn, and then gets more time."""
        meter, target, credit = self._meter, _half(1), 0.0
        while self._has_a_solution():
            goal = self._goal()
            target = max(target, goal)
            self._heuristics.improve(target, 1 / target if self._search.is_hard else PLENTY)
            self._measure()
            if meter.gap <= goal or self._is_exact_next(max(_half(meter.gap), goal)):
                return
            ranks = meter.depths.clip(max=1)
            for corner, count in self._overruns.items():
                ranks[(meter.corners == corner).all(axis=1)] /= 2**count
            zone = int(np.where(meter.depths > goal, ranks, -1).argmax())
            corner, target = tuple(meter.corners[zone].tolist()), _half(meter.depths[zone])
            started = self._watch.elapsed
            self._schedule.allow_loose_solves(self._overruns[corner])
            try:
                self._refinement.narrow(zone, max(target, goal))
            except StoppedError as stop:
                if not self._schedule.gave_way(stop.reason):
                    raise
                self._overruns[corner] += 1
            credit += _SEARCH_SHARE * (self._watch.elapsed - started)
            # With no time limit, the result must not depend on the clock.
            if credit > 0 and self._watch.remaining < math.inf:
                started = self._watch.elapsed
                self._heuristics.search_for(credit)
                credit -= self._watch.elapsed - started

    def _goal(self) -> float:
        if self._tolerance:
            return self._tolerance * _MARGIN
        if self._schedule.has_a_try_left and not self._overruns:
            # The fewer points there are to prove, the likelier it is that the time will do.
            return min(max(1 / (self._count or len(self._search.found)), _FINE_GAP), _ROUGH_GAP)
        return 0.0 if self._search.is_whole and self._count is None else _FINE_GAP

    def _measure(self) -> None:
        self._meter.update(self._search.found.table)
        self._watch.report(STAGE, len(self._search.found))

    def _is_exact_next(self, target: float) -> bool:
        """Whether a gap of `target` is at most a step, even if the ends are yet to move out."""
        meter = self._meter
        if not self._search.is_whole or meter.gap == math.inf:
            return False
        reach = meter.depths[np.isinf(meter.corners).any(axis=1)].max()
        return bool(reach <= 1 and (target * meter.ranges <= 1).all())


def _half(depth: float) -> float:
    """A power of two near half the depth, so that neighbouring zones share their targets."""
    return float(2.0 ** math.floor(math.log2(0.7 * min(depth, 1)))) if depth else 0.0
