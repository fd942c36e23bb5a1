"""A search that can be stopped at any time, with a well spread front and a small gap.

It first goes straight for what was asked: the tolerance, or the whole front. If the time limit will
not let that finish, it turns to halving the gap wherever it is widest.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Generic, Protocol

import numpy as np

from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.epsilon.base_search import STAGE, BaseSearch
from sourcefront._toolkit.exact.epsilon.epsilon_front import EpsilonResult, epsilon_front, stopped
from sourcefront._toolkit.exact.epsilon.refinement import Refinement
from sourcefront._toolkit.fronts.archive import S, Values
from sourcefront._toolkit.fronts.gap import GapMeter
from sourcefront._toolkit.program import StoppedError

# In shares of the time that was left at the start. The first moments are not typical of the rest.
_FIRST_LOOK = 0.04
_BETWEEN_LOOKS = 0.08
_LONGEST_SOLVE = 0.25
# In shares of the time that is left when the search turns.
_FIRST_SEARCH = 0.15
_FIRST_TRY = 0.03
# The heuristics get this much time for each second of proof.
_SEARCH_SHARE = 0.5
# Beyond this many points, their close neighbours add little to an approximation.
PLENTY = 1000
# The gap that is reported is rounded up, and must still be within the tolerance.
_MARGIN = 0.999


class PrimalHeuristics(Protocol):
    def improve(self, target: float, enough: float) -> None: ...

    def search_for(self, seconds: float) -> None: ...


class Schedule:
    """When to give up a proof that the time limit will not let finish.

    The solvers run on `stage`, which ends with `watch`, or when one solve has had its share.
    """

    def __init__(self, watch: Watch) -> None:
        self.watch, self.stage = watch, watch.within(math.inf)
        self._total = self._next_look = math.inf
        self._last: tuple[float, float] | None = None

    def start(self) -> None:
        self._total = self.watch.remaining
        self._next_look = self._total * (1 - _FIRST_LOOK)
        self.stage.allow(self._total * _LONGEST_SOLVE)

    def end(self) -> None:
        self._total = math.inf
        self.stage.allow(math.inf)

    def keep_pace(self, work_left: Callable[[], float]) -> None:
        """Between solves: end the stage if, at the recent rate, the work would not be done."""
        self.stage.allow(self._total * _LONGEST_SOLVE)
        if self._total == math.inf or (remaining := self.watch.remaining) >= self._next_look:
            return
        last, self._last = self._last, (remaining, work := work_left())
        self._next_look = remaining - self._total * _BETWEEN_LOOKS
        if last is not None:
            # An early estimate is rough, and there is time to correct it.
            allowed = remaining * (1 + remaining / self._total)
            if work * (last[0] - remaining) > (last[1] - work) * allowed:
                self.stage.allow(0)
                raise StoppedError("time_limit")

    @property
    def gave_way(self) -> bool:
        """Whether only the stage has ended, and the search may go on."""
        return self.watch.stop_reason is None and self.stage.stop_reason is not None


class AnytimeSearch(Generic[S]):
    """A `tolerance` of 0 asks for the whole front, which needs whole-numbered objectives."""

    def __init__(
        self,
        search: BaseSearch[S],
        workers: Sequence[BaseSearch[S]],
        heuristics: PrimalHeuristics,
        schedule: Schedule,
        tolerance: float,
    ) -> None:
        self._search, self._workers, self._heuristics = search, workers, heuristics
        self._schedule, self._watch, self._tolerance = schedule, schedule.watch, tolerance
        self._meter = GapMeter(search.state.bounds, search.size, search.is_whole)
        self._refinement = Refinement(search, self._meter)

    def front(self, first_solves: int) -> EpsilonResult[S]:
        """`first_solves` go to a rough front, where no relaxation has given one."""
        self._schedule.start()
        result = self._straight(first_solves)
        if result.stopped_by != "time_limit" or not self._schedule.gave_way:
            return result
        try:
            self._schedule.end()
            self._heuristics.search_for(_FIRST_SEARCH * self._watch.remaining)
            self._halve_the_gap()
        except StoppedError as stop:
            return stopped(self._search.found.in_order(), stop)
        return self._straight(0)

    def _straight(self, first_solves: int) -> EpsilonResult[S]:
        search = self._search
        try:
            if (first_solves or self._tolerance) and not search.found and not search.prove(0):
                return EpsilonResult([], "infeasible")
            for _ in range(first_solves):
                self._meter.update(search.found.table)
                if not self._is_exact_next(target := _half(self._meter.gap)):
                    self._refinement.narrow(int(self._meter.depths.argmax()), target)
            if self._tolerance and self._reach_the_tolerance():
                return EpsilonResult(search.found.in_order(), "approximate")
        except StoppedError as stop:
            return stopped(search.found.in_order(), stop)
        return epsilon_front(search, None, self._watch, self._workers, self._between_solves)

    def _between_solves(self, target: float = 0.0) -> None:
        self._heuristics.improve(target, 1 / target if target else math.inf)
        self._schedule.keep_pace(self._work_left)

    def _work_left(self) -> float:
        self._meter.update(self._search.found.table)
        return float((self._meter.depths.clip(self._tolerance, 1) - self._tolerance).sum())

    def _reach_the_tolerance(self) -> bool:
        """False where the tolerance is so fine that it takes the whole front."""
        meter, tolerance = self._meter, self._tolerance
        while True:
            self._between_solves(tolerance)
            self._measure()
            if self._is_exact_next(tolerance):
                return False
            if self._refinement.tidy_an_end():
                continue
            if meter.gap <= tolerance * _MARGIN:
                return True
            self._refinement.narrow(int(meter.depths.argmax()), tolerance * _MARGIN)

    def _halve_the_gap(self) -> None:
        """A zone whose solve runs long waits its turn, and then gets more time."""
        meter, first_try = self._meter, _FIRST_TRY * self._watch.remaining
        overruns: Counter[Values] = Counter()
        target, credit = _half(1), 0.0
        while True:
            self._heuristics.improve(max(target, self._tolerance), PLENTY)
            self._measure()
            ranks = meter.depths.clip(max=1)
            for corner, count in overruns.items():
                ranks[(meter.corners == corner).all(axis=1)] /= 2**count
            zone = int(np.where(meter.depths > self._tolerance, ranks, -1).argmax())
            corner, target = tuple(meter.corners[zone].tolist()), _half(meter.depths[zone])
            if meter.gap <= 1.5 * self._tolerance or self._is_exact_next(_half(meter.gap)):
                return
            started = self._watch.elapsed
            self._schedule.stage.allow(first_try * 2 ** overruns.get(corner, 0))
            try:
                if self._search.found:
                    self._refinement.narrow(zone, max(target, self._tolerance * _MARGIN))
                elif not self._search.prove(0):
                    return
            except StoppedError as stop:
                if stop.reason != "time_limit" or not self._schedule.gave_way:
                    raise
                overruns[corner] += 1
            finally:
                self._schedule.stage.allow(math.inf)
            credit += _SEARCH_SHARE * (self._watch.elapsed - started)
            if credit > 0:
                started = self._watch.elapsed
                self._heuristics.search_for(credit)
                credit -= self._watch.elapsed - started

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
