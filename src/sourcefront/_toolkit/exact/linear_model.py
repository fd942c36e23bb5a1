"""A user's model, read once for any method."""

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import ModelError
from sourcefront._toolkit.exact.program import LinearProgram
from sourcefront._toolkit.robust.form import read_form


class LinearModel:
    """Leaves the model as it is. A solution is an array with a value for each of `names`."""

    # Whether the model has cones besides its linear rows, so that `program` is only a relaxation.
    is_curved = False

    def __init__(self, model: Any, objectives: Sequence[Any]) -> None:
        self.objectives = list(objectives)
        self.form = read_form(model, objectives)
        if not self.form.costs.any():
            raise ModelError("No objective has a variable that is free to change; unfix some.")
        self.program = LinearProgram.of(self.form)
        self.names = [variable.name for variable in self.form.variables]
        self.objective_names = tuple(objective.name for objective in objectives)
        variables = model.component_data_objects(pyo.Var)
        self.fixed = {variable.name: variable.value for variable in variables if variable.fixed}

    @property
    def is_linear_with_two_objectives(self) -> bool:
        return len(self.objectives) == 2 and not (self.is_curved or self.program.is_integer.any())

    def checked(self, x: Floats) -> Floats | None:
        """The solution as it may be listed, or None if it is not feasible."""
        return x if self.program.is_feasible(x) else None

    def tightened(self, x: Floats) -> Floats:
        """A feasible solution with no slack in a counterpart's protection."""
        return x
