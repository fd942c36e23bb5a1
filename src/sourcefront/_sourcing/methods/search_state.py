"""The problem, with the plans and lower bounds that the stages of one run have found so far."""

from functools import cached_property

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.methods.lower_bounds import Limits
from sourcefront._sourcing.methods.outcome import ComponentPlans, Outcome
from sourcefront._sourcing.model.evaluate import ComponentTotals, evaluate_plans
from sourcefront._sourcing.model.offer_tables import linking_rows, offer_tables
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.rules import Rule
from sourcefront._sourcing.model.rules.base import OfferTerm
from sourcefront._sourcing.model.rules.linking import LinkingRows


class SearchState:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.limits = problem, Limits.of(problem)
        self.tables = offer_tables(problem)
        self.outcomes: list[Outcome] = []
        # What the evaluator has found so far, which it need not find again.
        self.totals: dict[int, ComponentTotals] = {}
        self._evaluated: list[Ints] = []
        self._no_points = np.zeros((0, len(problem.objectives)), dtype=np.int64)

    @cached_property
    def links(self) -> LinkingRows:
        return linking_rows(self.problem, self.tables)

    @cached_property
    def rules(self) -> list[Rule]:
        """Those that a method has to know."""
        written = (
            own for own in self.problem.instance.rules.each if not isinstance(own, OfferTerm)
        )
        return [rule for rule in written if rule.dotted_key not in self.links.idle]

    @property
    def plans(self) -> list[PlanSet]:
        """Candidates, some of which may break a rule."""
        return [outcome.plans for outcome in self.outcomes if outcome.plans.size]

    @property
    def lower_bounds(self) -> list[Floats]:
        return [own for outcome in self.outcomes for own in outcome.lower_bounds]

    @property
    def unfinished(self) -> tuple[ComponentPlans | None, ...]:
        return next((own.unfinished for own in reversed(self.outcomes) if own.unfinished), ())

    def front(self, *more: PlanSet) -> Floats:
        """Of the feasible plans within the limits, with `more` besides."""
        self._evaluated += map(self._feasible_points, self.plans[len(self._evaluated) :])
        points = [*self._evaluated, *map(self._feasible_points, more)]
        return self.limits.front(*np.vstack([self._no_points, *points]).T)

    def gap(self) -> float:
        return self.limits.gap(self.front(), self.lower_bounds)

    def prove_no_plan(self) -> bool:
        return self.limits.gap(self._no_points.astype(float), self.lower_bounds) == 0

    def _feasible_points(self, plans: PlanSet) -> Ints:
        figures = evaluate_plans(self.problem, plans, self.totals)
        return figures.steps(self.problem.objectives)[figures.feasible]
