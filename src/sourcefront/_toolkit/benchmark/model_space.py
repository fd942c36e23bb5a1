"""Populations of a Pyomo model's solutions, with a column for each variable in use."""

from collections.abc import Collection, Hashable, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Flags, Floats
from sourcefront._core.errors import InputError, NoPlanError, SolverError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.benchmark.problem import Evaluation
from sourcefront._toolkit.front_arguments import checked_objectives
from sourcefront._toolkit.program import StoppedError
from sourcefront._toolkit.program.cuts import linearised
from sourcefront._toolkit.program.program import Program
from sourcefront._toolkit.robust.counterpart_reader import read_counterpart
from sourcefront._toolkit.robust.refusals import refuse_uncertainty
from sourcefront._toolkit.robust.sides import check_model

_SUPPORTED_POINTS = 8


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
        self.model = program = read_counterpart(model, chosen)
        self.variables: Sequence[Hashable] = self.model.variable_names
        self.fixed: Collection[Hashable] = self.model.left_out
        # Any further columns are those of a quadratic's cone, and follow from these.
        self._own = slice(len(self.variables))
        self.lower: Floats = program.least[self._own]
        self.upper: Floats = program.most[self._own]
        self.is_integer: Flags = program.is_integer[self._own]
        self.objectives: tuple[str, ...] = self.model.objective_names
        self.senses: tuple[str, ...] = tuple("min" if sign > 0 else "max" for sign in program.signs)
        self._repair: _Repair | None = None

    def evaluate(self, population: Floats) -> Evaluation:
        """A violation is the sum by which rows, bounds and integrality are broken."""
        program, population = self.model, self._with_cones(population)
        violation = program.violations(population).sum(axis=1)
        violation += np.abs(population - program.rounded(population)).sum(axis=1)
        solutions = population.copy()
        for row in np.flatnonzero(violation == 0):
            # A robust counterpart has cones to check, and objectives to set to their worst case.
            if (checked := self.model.checked(population[row])) is None:
                violation[row] = 1
            else:
                solutions[row] = checked
        values = program.objective_values(solutions)
        return Evaluation(values, violation == 0, violation)

    def repair(self, population: Floats, rng: np.random.Generator) -> Floats:
        rows = self.model.rounded(self._with_cones(population))
        for row in np.flatnonzero(~self.evaluate(rows[:, self._own]).feasible):
            self._repair = self._repair or _Repair(linearised(self.model, Watch()), rng)
            if (solution := self._repair(rows[row])) is not None:
                rows[row] = solution
        return rows[:, self._own]

    def fault(self, row: Floats) -> str:
        model, (row,) = self.model, self._with_cones(row[None])
        if len(outside := np.flatnonzero(row != model.rounded(row))):
            return f"{model.variable_names[outside[0]]} cannot be {row[outside[0]]:g}"
        if len(broken := np.flatnonzero(model.violations(row))):
            return f"it breaks {model.row_name(broken[0])}"
        return "it is not feasible in the worst case, or breaks a quadratic row"

    def _with_cones(self, population: Floats) -> Floats:
        if not (count := len(self.model.least) - len(self.variables)):
            return population
        padded = np.pad(population, ((0, 0), (0, count)))
        for row in padded:
            row[-count:] = self.model.tightened(row)[-count:]
        return padded


class _Repair:
    """The repair of our NSGA-II, applied to solutions that another algorithm bred."""

    def __init__(self, model: Program, rng: np.random.Generator) -> None:
        from sourcefront._toolkit.evolution.linear.relaxed_front import (
            InfeasibleError,
            RelaxedFront,
        )
        from sourcefront._toolkit.evolution.linear.repair import AdaptiveRepair

        watch = Watch()
        self._model, self._rng = model, rng
        try:
            self._relaxed = RelaxedFront(model, watch)
            # They give each row a weighting that suits its place on the front.
            list(islice(self._relaxed.explore(), _SUPPORTED_POINTS))
        except InfeasibleError:
            raise NoPlanError("No solution is feasible, so none can be repaired.") from None
        except StoppedError as stop:
            raise SolverError(f"The solver failed on the relaxation ({stop.detail}).") from None
        self._heuristics = AdaptiveRepair(model, self._relaxed, watch, rng)

    def __call__(self, row: Floats) -> Floats | None:
        direction = self._relaxed.direction_near(self._relaxed.costs @ row, self._rng)
        direction = direction._replace(reference=None)
        completed = self._heuristics.completed(row, direction)
        return self._heuristics.first_feasible(row, direction) if completed is None else completed
