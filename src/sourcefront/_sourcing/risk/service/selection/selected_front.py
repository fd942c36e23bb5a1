"""A front of plans chosen by their probability, each confirmed on scenarios it has not seen."""

import math
from bisect import bisect_left
from itertools import pairwise

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._sourcing.methods.checking import nondominated_plans
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.result import PlanFront
from sourcefront._sourcing.risk.service.selection.planner import PlannedPoint, Planner, plan_set
from sourcefront._sourcing.risk.service.target import ServiceTarget

# In the planner's units. It is for the points between the two ends.
_EFFORT = 5_000_000
_SHARE_OF_TIME_LIMIT = 0.6
_WEIGHTS, _WEIGHTS_BY_DEADLINE = 24, 3
_BISECTIONS, _DEADLINES = 6, 12
# Cost then only breaks ties.
_ALL_ON_WORK = 1000
_ROUNDS = 5
# Apart from those of a calibration.
_FIRST_STREAM = 100
# In standard errors.
_CLEARLY = 3.0


class SelectedFront:
    """Weighted sums of cost and workload (Aneja and Nair, 1979), within a range of deadlines."""

    def __init__(self, target: ServiceTarget, known: PlanSet | None) -> None:
        self._problem, self._target, self._watch = target.problem, target, target.watch
        self._search_watch = self._watch.within(_SHARE_OF_TIME_LIMIT * self._watch.remaining)
        self._planner = Planner(target, known, self._search_watch)
        self._aim = target.accepted + target.standard_error / 2
        self.points: list[PlannedPoint] = []
        self.cut_short, self._most_effort = False, 0.0

    def search(self) -> None:
        if (cheapest := self._planned(math.inf, 0, [])) is not None:
            free = [cheapest]
            if cheapest.work > 0:
                weight = _ALL_ON_WORK * max(cheapest.cost, 1) / cheapest.work
                free += filter(None, [self._planned(math.inf, weight, [])])
            self._most_effort = self._planner.effort + _EFFORT
            # Whichever of the two can save more time gets the effort first.
            latest, deadlines = max(point.arrival for point in free), self._deadlines()
            if work_first := cheapest.work - free[-1].work > latest - deadlines[0]:
                self._between(free, _WEIGHTS)
            self._by(deadlines, latest, free)
            if not work_first:
                self._between(free, _WEIGHTS)
        self.cut_short = self._search_watch.stop_reason is not None

    def confirmed(self) -> tuple[PlanFront, Floats] | None:
        """A plan that the simulation puts too low, or clearly too high, is planned again."""
        target, pending = self._target, self.points
        kept: list[tuple[PlannedPoint, float]] = []
        for attempt in range(_ROUNDS):
            if not (pending := self._nondominated(pending, [point for point, _ in kept])):
                break
            self._watch.report("Confirming the service level")
            plans = plan_set([point.orders for point in pending])
            if (levels := target.levels(plans, _FIRST_STREAM + attempt)) is None:
                break
            results, pending = list(zip(pending, levels.tolist(), strict=True)), []
            kept += [pair for pair in results if pair[1] >= target.confirmed]
            for point, level in results if attempt < _ROUNDS - 1 else ():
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
        if attempt == 0 and level > point.level + _CLEARLY * error:
            return 1 - (1 - self._aim) * min((1 - point.level) / max(1 - level, 1e-9), 2)
        return None

    @property
    def _may_go_on(self) -> bool:
        return self._planner.effort < self._most_effort and not self._search_watch.stop_reason

    def _planned(
        self, deadline: float, weight: float, similar: list[PlannedPoint]
    ) -> PlannedPoint | None:
        self._watch.report("Choosing orders by their probability", len(self.points))
        point = self._planner.planned(deadline, weight, self._aim, similar)
        self.points += filter(None, [point])
        return point

    def _between(self, points: list[PlannedPoint], count: int) -> None:
        """Adds to `points`, which share a deadline, where the gap between neighbours is largest."""
        tried: set[tuple[float, float]] = set()
        for _ in range(count):
            points.sort(key=lambda point: (point.cost, point.work))
            gaps = [
                (left, right)
                for left, right in pairwise(points)
                if left.cost < right.cost
                and left.work > right.work
                and (left.cost, right.cost) not in tried
            ]
            if not (gaps and self._may_go_on):
                return
            left, right = max(gaps, key=self._urgency)
            tried.add((left.cost, right.cost))
            weight = (right.cost - left.cost) / (left.work - right.work)
            points += filter(None, [self._planned(left.deadline, weight, [left, right])])

    def _urgency(self, gap: tuple[PlannedPoint, PlannedPoint]) -> float:
        """The area of a gap, or 0 if it lies beyond max_cost or max_time."""
        (left, right), limits = gap, self._problem.instance.rules.order
        cost, time = self._problem.cost_scale.steps, self._problem.time_scale.steps
        too_dear = limits.max_cost is not None and left.cost > cost(limits.max_cost)
        too_slow = limits.max_time is not None and right.work + right.arrival > time(
            limits.max_time
        )
        return 0 if too_dear or too_slow else (right.cost - left.cost) * (left.work - right.work)

    def _deadlines(self) -> Floats:
        """The transport times from the first by which every component has an offer."""
        times = [maker.ranges.transport for maker in self._planner.makers]
        every = np.unique(np.ceil(np.concatenate(times)))
        deadlines: Floats = every[every >= max(own.min() for own in times)]
        return deadlines

    def _by(self, deadlines: Floats, latest: float, free: list[PlannedPoint]) -> None:
        """Bisects for the earliest deadline that has a plan, and then fills in the later ones."""
        if self._problem.parallel or self._problem.on_time:
            deadlines = np.unique(np.linspace(deadlines[0], latest, 200).round())
        left = [d for d in deadlines.tolist() if d < latest]
        left = left[bisect_left(left, True, key=self._planner.may_reach) :]
        cheapest, fastest = free[0], max(free, key=lambda point: point.weight)
        found: list[PlannedPoint] = []
        if (limit := self._problem.instance.rules.order.max_time) is not None:
            allowed = self._problem.time_scale.steps(limit) - cheapest.work
            if left and left[0] <= allowed < latest:
                self._planned(allowed, 0, [cheapest])
        low, high = 0, len(left)
        for attempt in range(_BISECTIONS):
            if low >= high or (attempt > 1 and not self._may_go_on):
                break
            middle = (low + high) // 2 if attempt else 0
            point = self._planned(left[middle], 0, [cheapest])
            found += filter(None, [point])
            kept = point is not None and point.arrival <= left[middle] * 1.005
            low, high = (low, middle) if kept else (middle + 1, high)
        done = {point.deadline for point in found}
        later = [
            left[n]
            for n in np.unique(np.linspace(high, len(left), _DEADLINES + 1)[:-1].astype(int))
            if n < len(left)
        ]
        for deadline in sorted(done | set(later)):
            if not self._may_go_on:
                return
            point = next((p for p in found if p.deadline == deadline), None)
            point = point or self._planned(deadline, 0, [cheapest, *self.points[-1:]])
            if (
                point
                and fastest.weight
                and (quick := self._planned(deadline, fastest.weight, [fastest]))
            ):
                self._between([point, quick], _WEIGHTS_BY_DEADLINE)
