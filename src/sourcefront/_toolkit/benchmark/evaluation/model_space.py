"""Populations of a Pyomo model's solutions, with a column for each variable that is not fixed."""

from collections.abc import Hashable, Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Flags, Floats
from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.benchmark.evaluation.model_repair import ModelRepair
from sourcefront._toolkit.benchmark.evaluation.space import Evaluation
from sourcefront._toolkit.exact.arguments import checked_objectives
from sourcefront._toolkit.exact.model_copy import read_model
from sourcefront._toolkit.robust.refusals import refuse_uncertainty
from sourcefront._toolkit.robust.sides import check_model


def model_objectives(model: Any, given: Any) -> list[Any]:
    """Those given, or else all that the model has, active or not."""
    if getattr(model, "ctype", None) is not pyo.Block:
        advice = "; read a file with read_quotes() or read_mop()"
        raise InputError(
            f"Expected an Instance or a Pyomo model, not {type(model).__name__}{advice}."
        )
    check_model(model)
    listed = list(model.component_data_objects(pyo.Objective)) if given is None else given
    chosen = checked_objectives(model, listed)
    refuse_uncertainty(model)
    return chosen


class ModelSpace:
    def __init__(self, model: Any, objectives: Any) -> None:
        chosen = model_objectives(model, objectives)
        # Never closed, since all that it would restore is this object's own copy of the model.
        self._stack = ExitStack()
        self.model = read_model(model, chosen, Watch(), self._stack)
        program = self.model.program
        self.variables: Sequence[Hashable] = self.model.names
        self.lower: Floats = program.least
        self.upper: Floats = program.most
        self.is_integer: Flags = program.is_integer
        self.objectives: tuple[str, ...] = self.model.objective_names
        self._signs = np.array([int(objective.sense) for objective in chosen])
        self.senses: tuple[str, ...] = tuple("min" if sign > 0 else "max" for sign in self._signs)
        self._repair: ModelRepair | None = None

    def evaluate(self, population: Floats) -> Evaluation:
        """A violation is the sum by which rows, bounds and integrality are broken."""
        program = self.model.program
        violation = program.violations(population).sum(axis=1)
        violation += np.abs(population - program.rounded(population)).sum(axis=1)
        solutions = population.copy()
        for row in np.flatnonzero(violation == 0):
            # A robust counterpart has cones to check, and objectives to set to their worst case.
            if (checked := self.model.checked(population[row])) is None:
                violation[row] = 1
            else:
                solutions[row] = checked
        values = solutions @ program.costs.T * self._signs + self.model.form.constants
        return Evaluation(values, violation == 0, violation)

    def repair(self, population: Floats, rng: np.random.Generator) -> Floats:
        rows = self.model.program.rounded(population)
        for row in np.flatnonzero(~self.evaluate(rows).feasible):
            self._repair = self._repair or ModelRepair(self.model, rng)
            if (solution := self._repair(rows[row])) is not None:
                rows[row] = solution
        return rows
