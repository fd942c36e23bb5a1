"""The supplier model joined to the ε-constraint engine, with each solution checked outside it."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.model.evaluate import PlanFigures, evaluate_plans
from sourcefront._sourcing.model.model import PlanModel
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.tables import OfferTable, largest_orders, offer_tables
from sourcefront._sourcing.model.worst_case import meets_demand
from sourcefront._toolkit.exact.epsilon.search import (
    MAX_PROVABLE_TOTAL,
    Candidate,
    Rejection,
    Search,
)
from sourcefront._toolkit.program import Option, WarmSolver

# HiGHS counts an integer's range in 32 bits.
MAX_UNITS = 10**9
# HiGHS drops coefficients below 1e-9, and a yield near its tolerance counts for nothing.
MIN_YIELD = 1e-5

OPTIONS: Mapping[str, Option] = {
    # Presolve would substitute away each component's total, the best variable to branch on.
    "presolve": "off",
    # On models this small, these cost more than they save.
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
}

Quantities = list[Ints]
Scorer = Callable[[Quantities, PlanFigures], tuple[int, ...]]


class PlanSearch(Search[Quantities]):
    """`score` gives the objectives' values in a plan that has been evaluated."""

    def __init__(
        self,
        model: PlanModel,
        objectives: Sequence[Any],
        score: Scorer,
        watch: Watch,
        options: Mapping[str, Option] = OPTIONS,
    ) -> None:
        self.plan_model, self._score = model, score
        self._highs = WarmSolver(watch, options)
        super().__init__(model.pyomo, objectives, self._verdict, self._highs, watch, self._suggest)

    @cached_property
    def provable(self) -> bool:
        return self.rows_provable and super().provable

    @property
    def rows_provable(self) -> bool:
        """Whether the solver can be believed when it finds that the model has no solution."""
        return self.plan_model.largest_row_total <= MAX_PROVABLE_TOTAL

    def offer(self, plan: Quantities) -> None:
        """Keep a plan from elsewhere, if it meets every rule."""
        if candidate := self._candidate(plan):
            self.keep(candidate)

    def _candidate(self, plan: Quantities) -> Candidate[Quantities] | None:
        figures = figures_if_allowed(self.plan_model.problem, plan)
        return None if figures is None else Candidate(self._score(plan, figures), plan)

    def _verdict(self) -> Candidate[Quantities] | Rejection:
        plan, short = [], []
        for part in self.plan_model.parts:
            variables = list(part.block.quantity.values())
            plan.append(np.array([variable.value for variable in variables], dtype=np.int64))
            if not meets_demand(part.table, plan[-1]):
                # Whatever the rules say, no plan without a larger order here covers demand.
                short.append(variables)
        # The rules' rows are exact, so a solution that breaks one is the solver's fault.
        return Rejection(short) if short else self._candidate(plan) or Rejection()

    def _suggest(self, start: Candidate[Quantities]) -> None:
        parts = zip(self.plan_model.parts, start.solution, strict=True)
        variables, values = zip(*(p for part, x in parts for p in part.values(x)), strict=True)
        self._highs.suggest(variables, values)


def figures_if_allowed(problem: Problem, plan: Quantities) -> PlanFigures | None:
    figures = evaluate_plans(problem, PlanSet.listing([quantities[None] for quantities in plan]))
    return figures if figures.feasible[0] and figures.within_limits[0] else None


def tables_for_highs(problem: Problem) -> list[OfferTable]:
    """Refuses what HiGHS cannot hold."""
    tables = offer_tables(problem)
    for component, table in zip(problem.components, tables, strict=True):
        most = largest_orders(table)
        if (units := sum(most.tolist())) > MAX_UNITS:
            raise InputError(
                f"Orders for {component.name!r} could reach {units:,} units, and the milp method "
                f"takes at most {MAX_UNITS:,}. Lower max_order, or use the decompose method."
            )
        if (least := table.mean[(most > 0) & (table.mean > 0)].min(initial=1)) < MIN_YIELD:
            raise InputError(
                f"An offer for {component.name!r} has a yield of {least:.3g}, and the milp method "
                f"takes none between 0 and {MIN_YIELD:g}. Remove it, or use the decompose method."
            )
    return tables
