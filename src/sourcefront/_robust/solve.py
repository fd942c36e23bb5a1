"""Solving a robust counterpart for one objective."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo

from sourcefront._errors import ModelError, SolverError
from sourcefront._robust.cuts import add_violated_cuts, cutting_planes
from sourcefront._robust.form import Form, read_form
from sourcefront._robust.sides import check_model, tighten_protection
from sourcefront._robust.terms import refuse_uncertainty
from sourcefront._robust.units import row_unit
from sourcefront._solver import Answer, Solver, StoppedError
from sourcefront._watch import Watch

# How far from the solver's bound a repaired solution may be, and still be optimal.
_REPAIR_TOLERANCE = 1e-6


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
        with cutting_planes(robust, [objective], watch):
            form = read_form(robust, [objective])
            with form.rescaled_rows():
                solution = _solve(robust, objective, form, watch)
    except StoppedError:
        raise _no_solution("stopped") from None
    finally:
        if solution is None or solution.value is None:
            for variable, value in before:
                variable.set_value(value, skip_validation=True)
    return solution


class _CuttingSolver:
    """Answers only with solutions that break no row once rounded, and violate no cut."""

    def __init__(self, model: Any, form: Form, watch: Watch) -> None:
        self._model, self._form = model, form
        self._solver = Solver(watch)
        self._solver.add(form.constraints)
        self.solves = 0

    def minimise(self, expression: Any) -> Answer:
        while True:
            answer = self._solver.minimise(expression)
            self.solves += 1
            if answer.ending in ("infeasible", "failed"):
                answer = self._solver.minimise(expression, second_opinion=True)
                self.solves += 1
            if answer.ending == "unbounded" or not answer.has_solution:
                return answer
            if (row := self._broken_row()) is not None:
                answer = self._repaired(answer, row)
            if not (cuts := add_violated_cuts(self._model)):
                return answer
            self._solver.add(cuts)

    def _broken_row(self) -> Any:
        x = np.array([variable.value for variable in self._form.variables], dtype=float)
        return next((self._form.constraints[row] for row in self._form.broken_rows(x)), None)

    def _repaired(self, answer: Answer, row: Any) -> Answer:
        """HiGHS takes 0.0000001 for 0, which beside a big-M leaves a switch open."""
        repair = self._solver.minimise_continuous()
        self.solves += 1
        if repair.ending == "stopped":
            raise _no_solution("stopped")
        if repair.ending != "optimal" or self._broken_row() is not None:
            raise SolverError(
                f"HiGHS's solution broke the constraint {row.name} once rounded; rescale the "
                "model, or make any big-M smaller."
            )
        is_best = repair.bound - answer.bound <= _REPAIR_TOLERANCE * max(1.0, abs(repair.bound))
        return answer if is_best else replace(answer, ending="failed")


def _solve(model: Any, objective: Any, form: Form, watch: Watch) -> Solution:
    solver = _CuttingSolver(model, form, watch)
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
        raise _no_solution(answer.ending, answer.detail)
    tighten_protection(model)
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


def _no_solution(ending: str, detail: str = "") -> SolverError:
    if ending == "stopped":
        return SolverError("Time ran out before a robust solution was found; raise time_limit.")
    return SolverError(f"HiGHS failed ({detail}); rescale the model's coefficients.")
