"""Solves whose answers are checked against every row and cone, and mended where they fall short."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.errors import SolverError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program import Answer, Solver, StoppedError
from sourcefront._toolkit.robust.cone_solver import ConeSolver
from sourcefront._toolkit.robust.cuts import add_violated_cuts, cone_blocks
from sourcefront._toolkit.robust.form import Form
from sourcefront._toolkit.robust.relaxation import ConicRelaxation
from sourcefront._toolkit.robust.sides import sides_of

# How far from the solver's bound a mended solution may be, and still be optimal.
_GAP_TOLERANCE = 1e-6


class CuttingSolver:
    """Answers only with solutions that break no row once rounded, and violate no cut.

    Where cones hold both integer and continuous variables, this is the outer approximation method
    of Duran and Grossmann: each assignment of the integers is completed by a conic solve, which
    gives a robust solution and the cuts that settle that assignment.
    """

    def __init__(self, model: Any, form: Form, solver: Solver | ConeSolver, watch: Watch) -> None:
        self._model, self._form, self._solver, self._watch = model, form, solver, watch
        solver.add_rows(rows := form.linear_rows())
        self.solves = 0
        self._subproblem: ConicRelaxation | None = None
        in_cones = (x for side in sides_of(model) if side.has_cone for x in side.variables())
        if form.is_integer.any() and any(x.is_continuous() and not x.fixed for x in in_cones):
            self._subproblem = ConicRelaxation(cone_blocks(model), watch)
            self._subproblem.add_rows(rows)
        self._best: tuple[float, list[Any]] = math.inf, []

    def minimise(self, expression: Any) -> Answer:
        self._best = math.inf, []
        try:
            answer = self._with_cuts(expression)
        except StoppedError:
            answer = Answer("stopped")
        value, solution = self._best
        if not solution or (answer.has_solution and pyo.value(expression) < value):
            return answer
        for variable, own in zip(self._form.variables, solution, strict=True):
            variable.set_value(own, skip_validation=True)
        ending = answer.ending if answer.ending in ("optimal", "stopped") else "failed"
        return Answer(ending, True, answer.bound)

    def _with_cuts(self, expression: Any) -> Answer:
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
            # A ConeSolver has checked the cones itself.
            if isinstance(self._solver, ConeSolver) or not (cuts := add_violated_cuts(self._model)):
                return answer
            cuts += self._complete(expression)
            if answer.ending == "optimal" and _is_near(self._best[0], answer.bound):
                return replace(answer, has_solution=False)
            self._solver.add(cuts)

    def _complete(self, expression: Any) -> list[Any]:
        """Keep the best robust solution with the present integers, and return its cuts."""
        if self._subproblem is None:
            return []
        answer = self._subproblem.minimise(expression, holding_integers=True)
        self.solves += 1
        if answer.ending == "stopped":
            return []
        cuts = self._subproblem.add_cuts()
        if answer.ending == "optimal":
            self._subproblem.load()
            if (value := pyo.value(expression)) < self._best[0]:
                self._best = value, [variable.value for variable in self._form.variables]
        return cuts

    def _broken_row(self) -> Any:
        x = np.array([variable.value for variable in self._form.variables], dtype=float)
        return next((self._form.constraints[row] for row in self._form.broken_rows(x)), None)

    def _repaired(self, answer: Answer, row: Any) -> Answer:
        """HiGHS takes 0.0000001 for 0, which beside a big-M leaves a switch open."""
        repair = self._solver.minimise_continuous()
        self.solves += 1
        if repair.ending == "stopped":
            raise StoppedError("time_limit")
        if repair.ending != "optimal" or self._broken_row() is not None:
            raise SolverError(
                f"The solver's solution broke the constraint {row.name} once rounded; rescale the "
                "model, or make any big-M smaller."
            )
        return answer if _is_near(repair.bound, answer.bound) else replace(answer, ending="failed")


def _is_near(value: float, bound: float) -> bool:
    return value < math.inf and value - bound <= _GAP_TOLERANCE * max(1.0, abs(value))


def no_solution(ending: str, detail: str = "") -> SolverError:
    if ending == "stopped":
        return SolverError("Time ran out before a robust solution was found; raise time_limit.")
    return SolverError(f"HiGHS failed ({detail}); rescale the model's coefficients.")
