"""Solving a robust counterpart for one objective."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.collector import collector_paused
from sourcefront._core.errors import ModelError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program import Solver, StoppedError
from sourcefront._toolkit.robust.cone_solver import ConeSolver
from sourcefront._toolkit.robust.cuts import cutting_planes, is_conic, linear_rows
from sourcefront._toolkit.robust.cutting_solver import CuttingSolver, no_solution
from sourcefront._toolkit.robust.form import Form, read_form
from sourcefront._toolkit.robust.refusals import refuse_uncertainty
from sourcefront._toolkit.robust.sides import check_model, tighten_protection
from sourcefront._toolkit.robust.units import row_unit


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

    HiGHS solves a linear or mixed-integer counterpart, at gap 0. With an `Ellipsoid`, Clarabel
    solves a continuous one, and an integer one is solved by outer approximation.

    Args:
        robust: What `robust_counterpart` returned, or any linear or mixed-integer model.
        objective: One of its Objectives; by default the active one.
        time_limit: Seconds, after which the best robust solution so far is returned.

    Returns:
        A `Solution`. If it is infeasible, the variables keep the values that they had.

    Raises:
        ModelError: The model is nonlinear or unbounded, or holds an unprotected uncertain row.
        SolverError: The solver failed, or time ran out, before a robust solution was found.
    """
    watch = Watch(time_limit)
    check_model(robust)
    objective = _chosen(robust, objective)
    refuse_uncertainty(robust)
    before = [(variable, variable.value) for variable in robust.component_data_objects(pyo.Var)]
    solution = None
    try:
        conic = is_conic(robust)
        with linear_rows(robust) if conic else cutting_planes(robust, [objective], watch):
            with collector_paused():
                form = read_form(robust, [objective])
                solver = ConeSolver(robust, [objective], watch) if conic else Solver(watch)
                checked = CuttingSolver(robust, form, solver, watch)
            _start_unset(form)
            solution = _solve(robust, objective, form, checked)
    except StoppedError:
        raise no_solution("stopped") from None
    finally:
        if solution is None or solution.value is None:
            for variable, value in before:
                variable.set_value(value, skip_validation=True)
    return solution


def _start_unset(form: Form) -> None:
    """A solver never sees a variable whose weights are all 0 for now, but its rows need a value."""
    starts = np.clip(0.0, form.least, form.most).tolist()
    for variable, start in zip(form.variables, starts, strict=True):
        if variable.value is None:
            variable.set_value(start, skip_validation=True)


def _solve(model: Any, objective: Any, form: Form, solver: CuttingSolver) -> Solution:
    unit = row_unit(float(np.abs(form.costs).max(initial=0)))
    answer = solver.minimise(int(objective.sense) / unit * objective.expr)
    # HiGHS may not tell unbounded from infeasible, and cuts may turn the one into the other.
    if "unbounded" in answer.detail.lower():
        answer = solver.minimise(0)
        if answer.has_solution:
            raise ModelError(
                f"The objective {objective.name} is unbounded. Add the constraint or the bound "
                "that is missing, or check its sense."
            )
    if answer.ending == "infeasible":
        return Solution("infeasible", None, solver.solves)
    if answer.detail == "Empty":
        raise ModelError(f"Neither {objective.name} nor any constraint has a variable; add one.")
    if not answer.has_solution:
        raise no_solution(answer.ending, answer.detail)
    tighten_protection(model, objectives_only=True)
    value = float(pyo.value(objective))
    return Solution("optimal" if answer.ending == "optimal" else "partial", value, solver.solves)


def _chosen(model: Any, objective: Any) -> Any:
    if objective is None:
        active = list(model.component_data_objects(pyo.Objective, active=True))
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
