"""The directions in which a linear model's variables can move for ever."""

from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap

from sourcefront._core.watch import Watch
from sourcefront._toolkit.program import Solver
from sourcefront._toolkit.robust.linear import linear_form, linear_row
from sourcefront._toolkit.robust.units import row_unit

# Long directions keep the solver's absolute tolerances small beside them.
_LENGTH = 1e4
_LEAST_GAIN = 1e-7


class Rays:
    """A copy of the rows with every finite bound moved to 0, whose solutions are the directions."""

    def __init__(self, watch: Watch) -> None:
        self._model = pyo.ConcreteModel()
        self._model.steps = pyo.VarList()
        self._model.rows = pyo.ConstraintList()
        self._step_of = ComponentMap()
        self._solver = Solver(watch)

    def add(self, rows: Iterable[Any]) -> None:
        copies = []
        for row in rows:
            low, terms, high = linear_row(row)
            lower, upper = (None if bound is None else 0 for bound in (low, high))
            if terms and (lower, upper) != (None, None):
                unit = row_unit(max(abs(weight) for weight, _ in terms))
                copies.append(self._model.rows.add((lower, self._along(terms) / unit, upper)))
        self._solver.add(copies)

    def improve(self, objective: Any) -> bool:
        """Look for a direction in which the Objective gets better without end."""
        _, terms = linear_form(objective.expr, f"The objective {objective.name}")
        if not (largest := max((abs(weight) for weight, _ in terms), default=0)):
            return False
        answer = self._solver.minimise(int(objective.sense) / largest * self._along(terms))
        return answer.ending == "optimal" and answer.bound < -_LEAST_GAIN

    def slope(self, expression: Any) -> float:
        """How fast a part of the rows changes in the direction last found."""
        return float(pyo.value(self._along(linear_form(expression, "The protection")[1])))

    def _along(self, terms: list[tuple[float, Any]]) -> Any:
        return sum(weight * self._step(variable) for weight, variable in terms)

    def _step(self, variable: Any) -> Any:
        if variable not in self._step_of:
            step = self._step_of[variable] = self._model.steps.add()
            step.bounds = _LENGTH * -(variable.lb is None), _LENGTH * (variable.ub is None)
            step.value = 0
        return self._step_of[variable]
