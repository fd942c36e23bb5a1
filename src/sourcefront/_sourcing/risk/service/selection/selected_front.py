"""A front of plans chosen by their probability, each confirmed on scenarios it has not seen."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice, zip_longest

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._sourcing.methods.checking import nondominated_plans
from sourcefront._sourcing.methods.lower_bounds import Limits
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.result import PlanFront
from sourcefront._sourcing.risk.service.selection.planner import PlannedPoint, Planner, plan_set
from sourcefront._sourcing.risk.service.target import ServiceTarget
from sourcefront._toolkit.fronts.archive import Candidate, Values
from sourcefront._toolkit.fronts.dichotomic import DichotomicSearch

# For the points between the two ends, so that a large order gets few.
_TICKS = 5_000_000
# The rest is left for the simulation.
_SHARE_OF_TIME_LIMIT = 0.6
_DEADLINES, _WEIGHTS, _WEIGHTS_BY_DEADLINE = 12, 24, 5
# At this multiple of the cheapest plan's cost per workload, cost only breaks ties.
_ALL_ON_WORKLOAD = 1000
# A promise is aimed at its deadline, and may pass it a little.
_NEARLY = 1.005
_CONFIRMATIONS = 5
# Apart from those of a calibration.
_FIRST_STREAM = 100
# A plan this many standard errors above its estimate can be made cheaper.
_OVERSHOOT = 3.0


class _NoPlanFoundError(Exception):
    """Ends the dichotomic search within one deadline."""


class SelectedFront:
    """Weighted sums of cost and workload (Aneja and Nair, 1979), within a range of deadlines."""

    def __init__(self, target: ServiceTarget, known: PlanSet | None) -> None:
        self._problem, self._target, self._watch = target.problem, target, target.watch
        self._search_watch = self._watch.within(_SHARE_OF_TIME_LIMIT * self._watch.remaining)
        self._planner = Planner(target, known, self._search_watch)
        self._aim = target.accepted + target.standard_error / 2
        self.points: list[PlannedPoint] = []
        self.cut_short = False

    def search(self) -> None:
        unhurried = self._weighted_sums(math.inf, _WEIGHTS)
        if list(islice(unhurried, 2)):
            most = self._planner.ticks + _TICKS
            # Either may save more time, so they take turns.
            for _ in zip_longest(unhurried, self._hurried()):
                if self._planner.ticks > most or self._search_watch.stop_reason:
                    break
        self.cut_short = self._search_watch.stop_reason is not None

    def confirmed(self) -> tuple[PlanFront, Floats] | None:
        """A plan that the simulation puts too low, or clearly too high, is planned again."""
        target, pending = self._target, self.points
        kept: list[tuple[PlannedPoint, float]] = []
        for attempt in range(_CONFIRMATIONS):
            if not (pending := self._nondominated(pending, [point for point, _ in kept])):
                break
            self._watch.report("Confirming the service level")
            plans = plan_set([point.orders for point in pending])
            if (levels := target.levels(plans, _FIRST_STREAM + attempt)) is None:
                break
            results, pending = list(zip(pending, levels.tolist(), strict=True)), []
            kept += [pair for pair in results if pair[1] >= target.confirmed]
            for point, level in results if attempt < _CONFIRMATIONS - 1 else ():
                if (aim := self._next_aim(point, level, attempt)) is not None:
                    again = self._planner.planned(point.deadline, point.weight, aim, [point])
                    pending += filter(None, [again])
        if not kept:
            return None
        plans = plan_set([point.orders for point, _ in kept])
        # Stored, neighbours then share their equal orders.
        plans = PlanSet.from_quantities([runs.quantities for runs in plans.components])
        front, places = nondominated_plans(self._problem, plans)
        return front, np.array([level for _, level in kept])[places]

    def reaching(self, target: ServiceTarget) -> tuple[PlanFront, Floats] | None:
        """The plans that reach the target in one simulation, with no margin."""
        if not (points := self._nondominated(self.points, [])):
            return None
        front, _ = nondominated_plans(self._problem, plan_set([point.orders for point in points]))
        levels = target.simulator.levels(front.plans, target.scenarios, _FIRST_STREAM).plans
        kept = np.flatnonzero(levels >= target.level)
        return (front.select(kept), levels[kept]) if len(kept) else None

    def _nondominated(
        self, points: list[PlannedPoint], rivals: list[PlannedPoint]
    ) -> list[PlannedPoint]:
        """Those that keep the rules, and that no other point or rival beats."""
        if not points:
            return []
        _, places = nondominated_plans(
            self._problem, plan_set([each.orders for each in (*rivals, *points)])
        )
        return [points[place] for place in (places - len(rivals)).tolist() if place >= 0]

    def _next_aim(self, point: PlannedPoint, level: float, attempt: int) -> float | None:
        error = self._target.standard_error
        if level < self._target.confirmed:
            return 1 - (1 - point.level) * (1 - self._aim - attempt * error) / (1 - level)
        if attempt == 0 and level > point.level + _OVERSHOOT * error:
            return 1 - (1 - self._aim) * min((1 - point.level) / max(1 - level, 1e-9), 2)
        return None

    def _hurried(self) -> Iterator[object]:
        """Bisects for the earliest deadline that a plan keeps, and then fills in later ones."""
        deadlines = self._deadlines()
        left = Limits.of(self._problem).time - self.points[0].workload
        if left < self.points[0].arrival:
            yield from self._weighted_sums(left, 1)
        low, middle, high = 0, 0, len(deadlines)
        while low < high:
            yield (found := next(self._weighted_sums(deadlines[middle], 1), None))
            kept = found and found.solution.arrival <= deadlines[middle] * _NEARLY
            low, high = (low, middle) if kept else (middle + 1, high)
            middle = (low + high) // 2
        for deadline in deadlines[high :: len(deadlines[high:]) // _DEADLINES + 1]:
            yield from self._weighted_sums(deadline, _WEIGHTS_BY_DEADLINE)

    def _weighted_sums(self, deadline: float, count: int) -> Iterator[Candidate[PlannedPoint]]:
        search = DichotomicSearch(partial(self._minimise, deadline), rough_error=0)
        with suppress(_NoPlanFoundError):
            for point in islice(search.solves(self._may_keep_limits), count):
                yield point
                if not self.points[0].workload:
                    return

    def _minimise(self, deadline: float, weights: Values) -> Candidate[PlannedPoint]:
        self._watch.report("Choosing orders by their probability", len(self.points))
        if weights[0]:
            weight = weights[1] / weights[0]
        else:
            weight = _ALL_ON_WORKLOAD * max(self.points[0].cost, 1) / self.points[0].workload
        # The two ends get a full search, and the others start from those of the nearest weights.
        others = self.points[::-1] if deadline < math.inf or all(weights) else []
        others.sort(key=lambda p: abs(p.weight - weight) / (p.weight + weight or 1))
        if (point := self._planner.planned(deadline, weight, self._aim, others[:2])) is None:
            raise _NoPlanFoundError
        self.points.append(point)
        return Candidate((point.cost, point.workload), point)

    def _may_keep_limits(
        self, cheaper: Candidate[PlannedPoint], faster: Candidate[PlannedPoint], _error: float
    ) -> bool:
        limits = Limits.of(self._problem)
        time = faster.solution.workload + faster.solution.arrival
        return cheaper.solution.cost <= limits.cost and time <= limits.time

    def _deadlines(self) -> list[float]:
        """From the first that a plan may keep, up to what the two ends keep anyway."""
        times = [maker.ranges.transport for maker in self._planner.makers]
        every, latest = np.unique(np.ceil(np.hstack(times))), max(p.arrival for p in self.points)
        if self._problem.parallel or self._problem.on_time:
            every = np.unique(np.linspace(every[0], latest, 200).round())
        deadlines: list[float] = every[every < latest].tolist()
        return deadlines[bisect_left(deadlines, True, key=self._planner.may_reach) :]
