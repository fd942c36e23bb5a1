"""The supplier model joined to the ε-constraint engine, with each solution checked outside it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.model.evaluate import PlanFigures, evaluate_plans
from sourcefront._sourcing.model.formulation.plan_model import PlanModel
from sourcefront._sourcing.model.formulation.whole_rows import whole_sum
from sourcefront._sourcing.model.offer_tables import OfferTable, largest_orders, offer_tables
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.worst_case import meets_demand
from sourcefront._toolkit.exact.epsilon.base_search import Rejection
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.epsilon.whole_search import MAX_PROVABLE_TOTAL, WholeSearch
from sourcefront._toolkit.fronts.archive import Candidate
from sourcefront._toolkit.program import Option
from sourcefront._toolkit.program.highs_solver import HighsSolver
from sourcefront._toolkit.program.model_reader import ModelReader
from sourcefront._toolkit.program.program import Program, RobustRow

# HiGHS counts an integer's range in 32 bits.
MAX_UNITS = 10**9
# HiGHS drops coefficients below 1e-9, and a yield near its tolerance counts for nothing.
MIN_YIELD = 1e-5

OPTIONS: Mapping[str, Option] = {
    # Presolve would substitute away each component's total, the best variable to branch on.
    # It also returns wrong optima where a plan is short by less than its tolerance.
    "presolve": "off",
    # On models this small, these cost more than they save.
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
}

_LIMITS = ("max_cost", "max_time")

Quantities = list[Ints]
Scorer = Callable[[Quantities, PlanFigures], tuple[int, ...]]


class PlanSearch(WholeSearch[Quantities]):
    """`score` gives the objectives' values in a plan that has been evaluated."""

    def __init__(
        self,
        model: PlanModel,
        objectives: Sequence[Any],
        score: Scorer,
        watch: Watch,
        options: Mapping[str, Option] = OPTIONS,
    ) -> None:
        self.plans = PlanProgram(model, objectives, score, watch)
        sums = self.plans.sums
        is_small = all(total.largest_total < 2**52 for total in sums)
        state: SearchState[Quantities] = SearchState(len(sums), float if is_small else object)
        super().__init__(self.plans, sums, HighsSolver(watch, options), watch, state)
        # Whether the solver can be believed when it finds that the model has no solution.
        self.rows_provable = model.largest_row_total <= MAX_PROVABLE_TOTAL
        self.provable = self.rows_provable and all(
            total.largest_row_total <= MAX_PROVABLE_TOTAL for total in sums
        )
        self.fits_floats = self.provable and is_small

    def offer(self, plan: Quantities) -> None:
        """Keep a plan from elsewhere, if it meets every rule."""
        if candidate := self.plans.candidate(plan):
            self.keep(candidate)


class PlanProgram:
    """The supplier model as a program, and the way between its columns and plans."""

    def __init__(
        self, model: PlanModel, objectives: Sequence[Any], score: Scorer, watch: Watch
    ) -> None:
        self._model, self._score = model, score
        variables = model.pyomo.component_data_objects(pyo.Var)
        self._reader = reader = ModelReader(model.pyomo, [], watch, also=variables)
        self.quantities = [reader.columns(part.code_quantity) for part in model.parts]
        self.sums = [
            replace(total, variables=reader.columns(total.variables).tolist())
            for total in map(whole_sum, objectives)
        ]
        costs = np.zeros((len(self.sums), len(reader.variables)))
        for row, total in zip(costs, self.sums, strict=True):
            row[total.variables] = total.weights
        demands = [
            RobustRow("demand", columns, _Demand(part.table), None, is_covering=True)
            for part, columns in zip(model.parts, self.quantities, strict=True)
        ]
        self.program = replace(
            reader.program,
            costs=costs,
            robust_rows=demands,
            signs=(1,) * len(costs),
            constants=tuple(float(total.constant) for total in self.sums),
            objective_names=tuple(model.problem.objectives[: len(costs)]),
        )

    def without_limits(self) -> Program:
        """The program without `max_cost` and `max_time`."""
        program, limits = self.program, [self._model.pyomo.component(name) for name in _LIMITS]
        own = {id(row) for rows in limits if rows is not None for row in rows.values()}
        kept = np.flatnonzero([id(label) not in own for label in program.row_labels])
        labels, matrix = [program.row_labels[row] for row in kept.tolist()], program.matrix[kept]
        lower, upper = program.lower[kept], program.upper[kept]
        return replace(program, matrix=matrix, row_labels=labels, lower=lower, upper=upper)

    def candidate(self, plan: Quantities) -> Candidate[Quantities] | None:
        figures = figures_if_allowed(self._model.problem, plan)
        return None if figures is None else Candidate(self._score(plan, figures), plan)

    def judge(self, x: Floats, solved: Program) -> Candidate[Quantities] | Rejection:
        plan = [x[columns].astype(np.int64) for columns in self.quantities]
        short = [row.columns for row in self.program.broken_robust_rows(x)]
        # The rules' rows are exact, so a solution that breaks one is the solver's fault.
        return Rejection(short) if short else self.candidate(plan) or Rejection()

    def start(self, known: Candidate[Quantities]) -> Floats:
        parts = zip(self._model.parts, known.solution, strict=True)
        variables, values = zip(*(p for part, x in parts for p in part.values(x)), strict=True)
        start = np.full(len(self.program.least), np.nan)
        start[self._reader.columns(variables)] = values
        return start


class _Demand:
    """The `WorstCase` of a component's demand, without a solver's tolerance.

    Whatever the rules say, only a larger order can mend a plan that is short.
    """

    uncertain_columns = 0

    def __init__(self, table: OfferTable) -> None:
        self._table = table

    def is_broken(self, values: Floats) -> bool:
        return not meets_demand(self._table, values.astype(np.int64))

    def is_broken_along(self, ray: Floats) -> bool:
        return False

    def normal(self, values: Floats, is_ray: bool = False) -> Floats:
        raise NotImplementedError

    def tightened(self, values: Floats) -> Floats:
        return values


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
