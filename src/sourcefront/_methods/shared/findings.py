"""The plans and floors that the stages of one run have found between them."""

import numpy as np

from sourcefront._arrays import Floats, Ints
from sourcefront._methods.shared.certificate import Limits
from sourcefront._methods.shared.outcome import Outcome
from sourcefront._sourcing.evaluate import evaluate_plans
from sourcefront._sourcing.plans import PlanSet
from sourcefront._sourcing.problem import Problem


class Findings:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.limits = Limits.of(problem)
        self.plans: list[PlanSet] = []
        self.floors: list[Floats] = []
        # By place in `plans`, which only grows.
        self._evaluated: dict[int, Ints] = {}

    def add(self, outcome: Outcome) -> None:
        self.plans.append(outcome.plans)
        self.floors += outcome.floors

    def front(self, *more: PlanSet) -> Floats:
        """Of the feasible plans within the limits, with `more` besides."""
        for place, plans in enumerate(self.plans):
            if place not in self._evaluated:
                self._evaluated[place] = self._feasible_points(plans)
        points = [*self._evaluated.values(), *map(self._feasible_points, more)]
        return self.limits.front(*np.hstack([np.zeros((2, 0), dtype=np.int64), *points]))

    def gap(self) -> float:
        return self.limits.gap(self.front(), self.floors)

    def prove_no_plan(self) -> bool:
        return self.limits.gap(np.zeros((0, 2)), self.floors) == 0

    def _feasible_points(self, plans: PlanSet) -> Ints:
        figures = evaluate_plans(self._problem, plans)
        return np.array([figures.cost, figures.time])[:, figures.feasible]
