"""One search's own copy of the user's model."""

import math
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.linear_model import LinearModel
from sourcefront._toolkit.exact.whole_sides import whole_sides
from sourcefront._toolkit.program.thread_safe import clone
from sourcefront._toolkit.robust.cuts import (
    cutting_planes,
    is_conic,
    linear_rows,
    needs_cuts,
    violated_cones,
)
from sourcefront._toolkit.robust.form import ROW_TOLERANCE
from sourcefront._toolkit.robust.linear import bounds_of
from sourcefront._toolkit.robust.sides import sides_of, tighten_protection


def read_model(
    model: Any, objectives: Sequence[Any], watch: Watch, stack: ExitStack, cones: bool = False
) -> LinearModel:
    """Only a robust counterpart is copied, since checking its solutions writes to the model."""
    if sides_of(model):
        return ModelCopy(model, objectives, watch, stack, cones)
    return LinearModel(model, objectives)


class ModelCopy(LinearModel):
    """A model that may be changed, with only its linear rows active until `stack` is closed.

    With `cones`, the caller has a conic solver, so a continuous model gets no cutting planes.
    """

    def __init__(
        self,
        model: Any,
        objectives: Sequence[Any],
        watch: Watch,
        stack: ExitStack,
        cones: bool = False,
    ) -> None:
        copies: dict[int, Any] = {}
        self.model = clone(model, copies)
        own = [copies[id(objective)] for objective in objectives]
        self.is_curved = needs_cuts(self.model)
        self.is_robust = bool(sides_of(self.model))
        self.is_conic = cones and is_conic(self.model)
        rows = linear_rows(self.model) if self.is_conic else cutting_planes(self.model, own, watch)
        stack.enter_context(rows)
        _round_bounds(self.model)
        super().__init__(self.model, own)
        self.whole_sides = list(whole_sides(self.model, self.form))
        stack.enter_context(self.form.rescaled_rows())
        for objective in self.model.component_data_objects(pyo.Objective):
            objective.deactivate()
        # A named solver makes the model a block of its own, which changes every name.
        self.row_names = [row.name for row in self.form.constraints]
        # A variable that nothing uses is never given a value by a solver.
        self.write(np.clip(0.0, self.form.least, self.form.most))

    def checked(self, x: Floats) -> Floats | None:
        """Also takes the slack out of the protection, so that objectives show their worst case."""
        if super().checked(x) is None or any(side.is_broken(x) for side in self.whole_sides):
            return None
        self.write(x)
        if self.is_curved and any(violated_cones(self.model)):
            return None
        return self.tightened(x)

    def tightened(self, x: Floats) -> Floats:
        self.write(x)
        tighten_protection(self.model)
        return self.read()

    def read(self) -> Floats:
        return np.array([variable.value for variable in self.form.variables], dtype=float)

    def write(self, x: Floats) -> None:
        for variable, value in zip(self.form.variables, x.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)


def _round_bounds(model: Any) -> None:
    """GLPK refuses an integer variable with a fractional bound."""
    for variable in model.component_data_objects(pyo.Var):
        if variable.is_integer() and not variable.fixed:
            least, most = bounds_of(variable)
            if least is not None and least % 1:
                variable.setlb(math.ceil(least - ROW_TOLERANCE))
            if most is not None and most % 1:
                variable.setub(math.floor(most + ROW_TOLERANCE))
