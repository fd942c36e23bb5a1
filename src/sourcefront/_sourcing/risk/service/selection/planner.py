"""One plan that reaches a service level, for a deadline and a weight on the workload."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._sourcing.model.arrivals import latest_quantile
from sourcefront._sourcing.model.evaluate import evaluate_plans
from sourcefront._sourcing.model.offer import disruption_probabilities
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.risk.knapsack import least_multiplier
from sourcefront._sourcing.risk.service.selection.candidate_pool import CandidatePool, FailureStates
from sourcefront._sourcing.risk.service.selection.candidates import candidate_makers
from sourcefront._sourcing.risk.service.selection.local_search import Selection, SelectionSearch
from sourcefront._sourcing.risk.service.target import ServiceTarget

if TYPE_CHECKING:
    from sourcefront._sourcing.risk.service.selection.linked_choice import LinkedChoice

_STATE_CELLS, _STATES = 16_000_000, (4096, 65536)
# Ticks count the computing done, in about microseconds, so that runs can be repeated.
_TICKS_OF_FIRST_SEARCH, _TICKS_OF_LATER_SEARCH = 2_500_000, 80_000


@dataclass(frozen=True)
class PlannedPoint:
    """`level` is the search's own estimate, and `arrival` the last order's, or the promise."""

    deadline: float
    weight: float
    selection: Selection
    orders: list[Ints]
    cost: float
    workload: float
    arrival: float
    level: float


class Planner:
    """`known` has plans that keep the rules across components, cheapest first, if there are any."""

    def __init__(self, target: ServiceTarget, known: PlanSet | None, watch: Watch) -> None:
        self._problem = problem = target.problem
        self._target, self._known, self._watch = target.level, known, watch
        rng, count = np.random.default_rng(target.seed), len(problem.components)
        samples = int(np.clip(_STATE_CELLS // count, *_STATES))
        self._states = FailureStates(
            disruption_probabilities(problem.instance.offers), samples, rng
        )
        self.makers = candidate_makers(target, rng)
        self._pools: dict[tuple[int, ...], CandidatePool] = {}
        self._masters: dict[CandidatePool, LinkedChoice] = {}
        self._search_ticks = 0.0

    @property
    def ticks(self) -> float:
        solved = sum(master.ticks for master in self._masters.values())
        return self._search_ticks + sum(maker.ticks for maker in self.makers) + solved

    def may_reach(self, deadline: float) -> bool:
        return all(maker.may_reach(deadline, self._target) for maker in self.makers)

    def planned(
        self, deadline: float, weight: float, aim: float, similar: Sequence[PlannedPoint]
    ) -> PlannedPoint | None:
        """Minimises cost + weight × workload. The search starts from the `similar` points."""
        if not self.may_reach(deadline):
            return None
        known = self._known_by(deadline)
        if (pool := self._pool(deadline, weight, known)) is None:
            return None
        score, starts = pool.cost + weight * pool.workload, [point.selection for point in similar]
        search, best = self._searched(pool, score, aim, starts)
        if best is not None and self._problem.on_time and deadline < math.inf:
            # A second multiplier, on the risk of being late.
            late = pool.lateness_risks(deadline) / -math.log(self._problem.on_time)
            if late[best.choice].sum() > 1:
                multiplier = _lateness_multiplier(pool, search.values(best), late, best.score)
                search, best = self._searched(pool, score + multiplier * late, aim, [best])
        if best is not None and known is not None:
            best = self._linked(pool, search, best, starts, known, weight)
        if best is None:
            return None
        orders = self._orders(pool, best.choice)
        cost, workload = (float(own[best.choice].sum()) for own in (pool.cost, pool.workload))
        last = latest_quantile(pool.arrivals(best.choice), self._problem.on_time or 0.5)
        level = pool.service_level(best.choice)
        return PlannedPoint(deadline, weight, best, orders, cost, workload, float(last[0]), level)

    def _searched(
        self, pool: CandidatePool, score: Floats, aim: float, starts: Sequence[Selection]
    ) -> tuple[SelectionSearch, Selection | None]:
        ticks = 1000 + pool.size / 8 + 10 * len(pool.parts)
        allowed = _TICKS_OF_LATER_SEARCH if starts else _TICKS_OF_FIRST_SEARCH
        search = SelectionSearch(pool, score, aim, self._watch)
        best = search.best(starts, max(int(allowed / ticks), 2 if starts else 12))
        self._search_ticks += (search.fits + 2) * ticks
        return search, best

    def _linked(
        self,
        pool: CandidatePool,
        search: SelectionSearch,
        free: Selection,
        starts: Sequence[Selection],
        known: list[Ints],
        weight: float,
    ) -> Selection | None:
        """From the best selection without the rules across components to one that keeps them."""
        from sourcefront._sourcing.risk.service.selection.linked_choice import LinkedChoice

        if pool not in self._masters:
            self._masters[pool] = LinkedChoice(self._problem, self.makers, pool, self._watch)
            self._masters[pool].include(pool.numbers_of(known))
        master = self._masters[pool]

        def score(selection: Selection | None) -> float:
            if selection is None:
                return math.inf
            plan = plan_set([self._orders(pool, selection.choice)])
            figures = evaluate_plans(self._problem, plan)
            total = figures.cost[0] + weight * pool.workload[selection.choice].sum()
            return float(total) if figures.feasible[0] else math.inf

        if not master.changes_cost and score(free) < math.inf:
            return free
        # The rules change which failures are best given up.
        options = (replace(free, given_up=search.nothing), free, *starts[:1])
        distinct = {start.given_up.tobytes(): start for start in options}.values()
        best = min((search.chosen_by(master.choose, start) for start in distinct), key=score)
        return best if score(best) < math.inf else None

    def _known_by(self, deadline: float) -> list[Ints] | None:
        """The cheapest known plan that arrives in time, or else the last."""
        if self._known is None:
            return None
        in_time = np.flatnonzero(self._known_arrivals <= deadline)
        return self._known.quantities(int(in_time[0]) if len(in_time) else self._known.size - 1)

    @cached_property
    def _known_arrivals(self) -> Floats:
        assert self._known is not None
        latest = [
            maker.arrivals(runs.quantities)
            .quantile(self._problem.on_time or 0.5)
            .max(axis=1)[runs.rows_of(np.arange(self._known.size))]
            for maker, runs in zip(self.makers, self._known.components, strict=True)
        ]
        arrivals: Floats = np.max(latest, axis=0)
        return arrivals

    def _pool(
        self, deadline: float, weight: float, known: list[Ints] | None
    ) -> CandidatePool | None:
        engaged = {
            maker.part.codes[place].supplier
            for maker, order in zip(self.makers, known or (), strict=False)
            for place in np.flatnonzero(order)
        }
        parts = []
        for index, maker in enumerate(self.makers):
            own = maker.candidates(deadline, weight, known[index] if known else None, engaged)
            if own is None or self._watch.stop_reason:
                return None
            parts.append(own)
        if (key := tuple(map(id, parts))) not in self._pools:
            # Only the latest is kept, since each holds a copy of all its probabilities.
            self._search_ticks += sum(master.ticks for master in self._masters.values())
            self._pools, self._masters = {key: CandidatePool(parts, self._states)}, {}
            self._search_ticks += self._pools[key].size / 2
        return self._pools[key]

    def _orders(self, pool: CandidatePool, choice: Ints) -> list[Ints]:
        own = zip(self.makers, pool.parts, (choice - pool.orders.starts).tolist(), strict=True)
        return [maker.in_full(part.places, part.quantities[[n]])[0] for maker, part, n in own]


def plan_set(plans: Sequence[Sequence[Ints]]) -> PlanSet:
    return PlanSet.listing([np.array(orders) for orders in zip(*plans, strict=True)])


def _lateness_multiplier(pool: CandidatePool, values: Floats, late: Floats, scale: float) -> float:
    """The least that keeps the deadline, or else a large one, which comes as near as can be."""
    found = least_multiplier(
        lambda multiplier: pool.orders.least(values + multiplier * late),
        lambda choice: bool(late[choice].sum() <= 1),
        max(scale, 1) / 100,
    )
    return min(found.multiplier if found else math.inf, 10 * max(scale, 1))
