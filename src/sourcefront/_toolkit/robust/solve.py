"""Solving a robust counterpart for one objective."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Floats
from sourcefront._core.collector import collector_paused
from sourcefront._core.errors import ModelError, SolverError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program import Answer, Option, StoppedError
from sourcefront._toolkit.program.cone_solver import ConeSolver
from sourcefront._toolkit.program.cuts import CuttingSolver, is_near
from sourcefront._toolkit.program.highs_solver import HighsSolver
from sourcefront._toolkit.program.program import Program, Solver
from sourcefront._toolkit.program.scaling import row_unit
from sourcefront._toolkit.robust.adjustable import adjustable_entries, slopes_of
from sourcefront._toolkit.robust.counterpart_reader import counterpart_reader
from sourcefront._toolkit.robust.own_components import own_data
from sourcefront._toolkit.robust.refusals import refuse_uncertainty
from sourcefront._toolkit.robust.scenario_blocks import ScenarioBlocks, first_decisions
from sourcefront._toolkit.robust.sides import check_model

_LARGE_LP, _WIDE_LP, _SHORT_ROW = 5000, 10, 4


@dataclass(frozen=True)
class Solution:
    """What `solve_robust` found. The solution itself is in the model's variables.

    Attributes:
        status: "optimal"; "partial", for a robust solution that is not proven optimal; or
            "infeasible".
        value: The objective's worst case at the solution, or None if there is none.
        solves: How often a solver was called.
    """

    status: Literal["optimal", "partial", "infeasible"]
    value: float | None
    solves: int


def solve_robust(
    robust: Any, objective: Any = None, *, time_limit: float | None = None
) -> Solution:
    """Optimise one objective of a robust counterpart, and leave the solution in its variables.

    HiGHS solves a linear or mixed-integer counterpart, at gap 0. With an `Ellipsoid` or a convex
    quadratic, Clarabel solves a continuous one, and outer approximation an integer one.

    Under `Scenarios`, each is left with its own best recourse, given the first decisions.

    Args:
        robust: What `robust_counterpart` returned, or any model that `pareto_front` takes.
        objective: One of its Objectives; by default the active one.
        time_limit: Seconds, after which the best robust solution so far is returned.

    Returns:
        A `Solution`. If it is infeasible, the variables keep the values that they had.

    Raises:
        ModelError: The model is not convex or is unbounded, or holds an unprotected uncertain row.
        SolverError: The solver failed, or time ran out, before a robust solution was found.
    """
    watch = Watch(time_limit)
    check_model(robust)
    objective = _chosen(robust, objective)
    refuse_uncertainty(robust)
    try:
        with collector_paused():
            reader = counterpart_reader(robust, [objective], watch)
    except StoppedError:
        raise _no_solution(Answer("stopped")) from None
    if not reader.variables:
        raise ModelError(f"Neither {objective.name} nor any constraint has a variable; add one.")
    costs = reader.program.costs[0]
    program = reader.program.with_costs(costs / row_unit(float(np.abs(costs).max())))
    minimum = _Minimum(watch, _lp_options(robust, program))
    is_first = first_decisions(reader.model, reader.variables)
    scenarios = None if is_first is None else ScenarioBlocks(program, is_first, minimum)
    answer = minimum(program) if scenarios is None else scenarios.minimum()
    # Cuts may turn an unbounded program into an infeasible one.
    if answer.ending == "unbounded":
        answer = minimum(program.with_costs(0 * costs))
        if answer.x is not None:
            raise ModelError(
                f"The objective {objective.name} is unbounded. Add the constraint or the bound "
                "that is missing, or check its sense."
            )
    if answer.ending == "infeasible":
        return Solution("infeasible", None, minimum.runs)
    if answer.x is None:
        raise _no_solution(answer)
    x = answer.x if scenarios is None else scenarios.with_best_recourse(answer.x)
    reader.write(robust, program.tightened(x))
    value = float(pyo.value(objective))
    return Solution("optimal" if answer.ending == "optimal" else "partial", value, minimum.runs)


class _Minimum:
    """Minimises any program with a solver that suits it, and counts their `runs`."""

    def __init__(self, watch: Watch, options: Mapping[str, Option]) -> None:
        self._watch, self._options, self.runs = watch, options, 0

    def __call__(self, program: Program, gap: float = 0.0, start: Floats | None = None) -> Answer:
        solver = self._solver_for(program)
        answer = _checked_minimum(program, solver, gap, start)
        self.runs += solver.runs
        return answer

    def _solver_for(self, program: Program) -> Solver:
        if not program.is_curved:
            return HighsSolver(self._watch, self._options)
        if not program.is_integer.any():
            return ConeSolver(program, self._watch)
        return CuttingSolver(program, HighsSolver(self._watch), self._watch)


def _lp_options(model: Any, program: Program) -> dict[str, Option]:
    """An interior-point method, for a large LP of decision rules that is mostly their slopes.

    The simplex method stalls on those, but is the faster where presolve leaves many long rows.
    """
    long_rows = int(np.count_nonzero(np.diff(program.matrix.indptr) > _SHORT_ROW))
    if len(program.least) < max(_LARGE_LP, _WIDE_LP * long_rows) or program.is_integer.any():
        return {}
    return {"solver": "ipx"} if any(map(slopes_of, adjustable_entries(model))) else {}


def _checked_minimum(program: Program, solver: Solver, gap: float, start: Floats | None) -> Answer:
    """Any solution in the answer breaks no row."""
    answer = solver.minimise(program, gap=gap, start=start)
    if answer.ending in ("infeasible", "failed") and answer.x is None:
        answer = solver.minimise(program, gap=gap, second_opinion=True)
    if answer.ending == "unbounded" or answer.x is None:
        return answer
    if (row := _broken_row(program, answer.x)) is None:
        return answer
    # HiGHS takes 0.0000001 for 0, which beside a big-M leaves a switch open.
    repair = solver.minimise(program.holding_integers(answer.x))
    if repair.ending == "stopped":
        return Answer("stopped")
    if repair.x is None or _broken_row(program, repair.x) is not None:
        raise SolverError(
            f"The solver's solution broke the constraint {row} once rounded; rescale the model, "
            "or make any big-M smaller."
        )
    ending = answer.ending if gap or is_near(repair.bound, answer.bound) else "failed"
    return replace(answer, ending=ending, x=repair.x)


def _broken_row(program: Program, x: Floats) -> str | None:
    if len(rows := np.flatnonzero(program.violations(x))):
        return program.row_name(int(rows[0]))
    return next((row.name for row in program.broken_robust_rows(x) if row.cone is None), None)


def _no_solution(answer: Answer) -> SolverError:
    if answer.ending == "stopped":
        return SolverError("Time ran out before a robust solution was found; raise time_limit.")
    return SolverError(f"HiGHS failed ({answer.detail}); rescale the model's coefficients.")


def _chosen(model: Any, objective: Any) -> Any:
    if objective is None:
        active = list(own_data(model, pyo.Objective, active=True))
        if len(active) != 1:
            raise ModelError(
                f"The model has {len(active)} active objectives. Give the Objective to optimise, "
                "or use pareto_front for several."
            )
        return active[0]
    if getattr(objective, "ctype", None) is not pyo.Objective or objective.is_indexed():
        raise ModelError(f"{objective} is not a single Objective; give one, such as robust.cost.")
    if objective.model() is not model:
        raise ModelError(
            f"The objective {objective.name} belongs to another model. Give the counterpart's "
            f"own, robust.{objective.name}."
        )
    return objective
