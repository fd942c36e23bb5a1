"""The searches that `auto` can run in turn.

Each returns an outcome that settles the problem, or else adds what it found to `findings`. Kernels
and Pyomo are imported only by the stage that needs them, and in its own thread.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import numpy as np

from sourcefront._errors import InputError
from sourcefront._methods.decompose.supplier_sets import front_over_sets
from sourcefront._methods.nsga2.settings import checked_settings
from sourcefront._methods.shared.certificate import ENOUGH_POINTS
from sourcefront._methods.shared.findings import Findings
from sourcefront._methods.shared.job import Job
from sourcefront._methods.shared.outcome import Outcome
from sourcefront._methods.shared.transport_caps import ComponentPlans
from sourcefront._sourcing.evaluate import evaluate_plans
from sourcefront._sourcing.plans import PlanSet
from sourcefront._sourcing.problem import Problem
from sourcefront._sourcing.tables import Coupling, OfferTable, offer_tables
from sourcefront._watch import Watch

_FINEST_TOLERANCE = 1e-9
_MANY_COMPONENTS = 500
_GENERATIONS = 60

_Value = TypeVar("_Value")


class Stages:
    """With `strict`, a problem too large for a stage is refused, where it would be passed over."""

    def __init__(self, problem: Problem, workers: int, watch: Watch, strict: bool) -> None:
        self._problem, self._workers, self._watch, self._strict = problem, workers, watch, strict
        self.tables, self.coupling = offer_tables(problem), Coupling.of(problem)
        self.findings = Findings(problem)
        self.unfinished: list[ComponentPlans | None] = [None] * len(self.tables)
        self.too_large = self.cut_short = False
        self.evolved: PlanSet | None = None

    def ends(self) -> Outcome | None:
        def task(job: Job) -> Outcome:
            from sourcefront._methods.decompose.ends import exact_ends

            return exact_ends(self.tables, job)

        return self._run(task)

    def complete(self, seconds: float = math.inf, apart: bool = False) -> Outcome | None:
        """The front without capacities and minimum spends. It is the front if it meets them.

        With `apart`, suppliers' fixed costs and their limit are left out as well.
        """
        finished: list[PlanSet] = []

        def task(job: Job) -> Outcome | None:
            from sourcefront._methods.decompose.fronts import FrontSearch, TooManyPointsError

            def one_front(tables: list[OfferTable]) -> Outcome:
                if self._problem.parallel:
                    from sourcefront._methods.decompose.deadlines import deadline_front

                    return deadline_front(tables, job)
                self.unfinished = [None] * len(tables)
                return FrontSearch(tables, self.unfinished).front(0, job)

            try:
                if apart:
                    return one_front(self.tables)
                return front_over_sets(self.tables, self.coupling, one_front, finished)
            except TooManyPointsError:
                if self._strict:
                    raise
                return None

        if (outcome := self._run(task, seconds)) is None:
            self.findings.plans += finished
            return None
        if not (self.coupling.limits_amounts or apart) or outcome.plans.size == 0:
            return outcome
        assert outcome.cost is not None and outcome.time is not None
        figures = evaluate_plans(self._problem, outcome.plans)
        floor = np.column_stack([outcome.cost, outcome.time]).astype(float)
        attained = figures.feasible & (figures.cost == outcome.cost)
        if attained[self.findings.limits.allow(floor)].all():
            return replace(outcome, cost=None, time=None)
        self.findings.add(replace(outcome, floors=(floor,)))
        return None

    def evolve(self, seconds: float) -> None:
        """A short run of NSGA-II, whose repairs find plans where rounding does not."""
        from sourcefront._methods.nsga2.run import solve_nsga2

        settings = checked_settings(generations=_GENERATIONS)
        if self.evolved is None and not self._watch.stop_reason:
            with suppress(InputError):
                outcome = solve_nsga2(self._problem, settings, self._watch.within(seconds))
                feasible = evaluate_plans(self._problem, outcome.plans).feasible
                self.evolved = outcome.plans.select(np.flatnonzero(feasible))
                self.findings.add(outcome)

    def regions(self, gap: float, seconds: float) -> bool:
        """Whether the findings now have this gap, and enough points to choose from."""
        searches = []

        def task(job: Job) -> bool:
            from sourcefront._methods.regions.search import RegionSearch

            searches.append(RegionSearch(self._problem, self.tables, gap, job))
            if self.evolved is not None:
                searches[0].start_from(self.evolved)
            return searches[0].run()

        reached = self._run(task, seconds)
        self.cut_short = reached is None
        if searches:
            self.findings.add(searches[0].outcome())
        if not reached or len(self.tables) > _MANY_COMPONENTS:
            return bool(reached)
        # Plans that were overstated in the pool can dominate others once they are evaluated,
        # unless the components are so many that a level is nothing beside their work.
        return self.findings.prove_no_plan() or len(self.findings.front()) >= ENOUGH_POINTS

    def own_fronts(self, gap: float) -> Outcome | None:
        """Each component's approximate front, ever finer until their sum gives a choice."""
        latest: list[Outcome] = []
        limits = self.findings.limits

        def task(job: Job) -> Outcome | None:
            from sourcefront._methods.decompose.fronts import FrontSearch

            self.unfinished = [None] * len(self.tables)
            search, tolerance = FrontSearch(self.tables, self.unfinished), gap * 0.999
            while (outcome := search.front(tolerance, job)).status == "approximate":
                latest[:] = [outcome]
                front = self.findings.front(outcome.plans)
                close = limits.gap(front, outcome.floors) <= gap
                if close and limits.gives_a_choice(front, outcome.floors[0]):
                    return None
                tolerance = tolerance / 4 if tolerance > _FINEST_TOLERANCE else 0
            return outcome

        outcome = self._run(task)
        if latest:
            self.findings.add(latest[0])
        return outcome

    def milp(self, points: int | None, seconds: float = math.inf) -> Outcome | None:
        def search(watch: Watch) -> Outcome:
            from sourcefront._methods.milp.front import solve_milp

            known = PlanSet.joined(self.findings.plans) if self.findings.plans else None
            return solve_milp(self._problem, points, watch, known, self.findings.floors)

        return self._by_highs(search, seconds)

    def any_plan(self) -> Outcome | None:
        def search(watch: Watch) -> Outcome:
            from sourcefront._methods.milp.front import any_plan

            return any_plan(self._problem, watch)

        return self._by_highs(search, math.inf)

    def _by_highs(self, search: Callable[[Watch], Outcome], seconds: float) -> Outcome | None:
        if self._watch.stop_reason:
            return None
        try:
            outcome = search(self._watch.within(seconds))
        except InputError:
            if self._strict:
                raise
            return None
        if outcome.status in ("complete", "infeasible"):
            return replace(outcome, method="milp")
        self.cut_short |= outcome.stopped_by == "time_limit"
        self.findings.add(outcome)
        return None

    def _run(self, task: Callable[[Job], _Value], seconds: float = math.inf) -> _Value | None:
        """The task's value, or None if it is stopped."""
        job = Job(self._watch.within(seconds), self._workers)
        value = None if job.stopped_by else job.run(lambda: task(job))
        self.too_large |= value is None and job.stopped_by == "size_limit"
        return value
