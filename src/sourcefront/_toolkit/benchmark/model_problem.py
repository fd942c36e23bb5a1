"""A Pyomo model as the problem of a benchmark, and `pareto_front`'s methods as its algorithms."""

import hashlib
from dataclasses import dataclass
from typing import Any

import cloudpickle
import numpy as np
import pyomo.environ as pyo

from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.benchmark.campaign.trial import Algorithm, Recorder, RunLimits, Trial
from sourcefront._toolkit.benchmark.model_space import ModelSpace, model_objectives
from sourcefront._toolkit.benchmark.problem import EXACT, unknown_algorithm
from sourcefront._toolkit.evolution.linear.nsga2_front import nsga2_front
from sourcefront._toolkit.evolution.linear.settings import LinearSettings
from sourcefront._toolkit.fronts.given_front import SOLVER_ERROR
from sourcefront._toolkit.fronts.indicators import SUMMING_ERROR
from sourcefront._toolkit.pareto_front import pareto_front
from sourcefront._toolkit.robust.counterpart_reader import read_counterpart


class ModelProblem:
    """A `BenchmarkProblem`. The model is kept pickled, so that each run gets its own to change."""

    axis_titles = ()
    source = None

    def __init__(self, model: Any, objectives: Any = None) -> None:
        chosen = model_objectives(model, objectives)
        space = ModelSpace(model, chosen)
        try:
            self._pickled = cloudpickle.dumps((model, chosen))
        except Exception as error:
            raise InputError(f"The model cannot be sent to a worker: {error}.") from None
        program = space.model
        # A pickle differs from one process to the next, so it serves only where rows are not all.
        digest = hashlib.sha256(self._pickled if program.is_curved else b"")
        digest.update(
            ascii((space.variables, space.senses, program.constants, program.left_out)).encode()
        )
        matrix = program.matrix.data, program.matrix.indices, program.matrix.indptr
        sides = program.lower, program.upper, program.least, program.most, program.is_integer
        for array in (program.costs, *matrix, *sides):
            digest.update(np.ascontiguousarray(array, dtype=float).tobytes())
        self.digest = digest.hexdigest()
        self.objectives, self.senses = space.objectives, space.senses
        self.tolerance = SUMMING_ERROR if space.is_integer.all() else SOLVER_ERROR
        self.protection: dict[str, float] = {}
        # The vertices of such a model are its whole front.
        self.has_segments = program.is_linear_with_two_objectives

    def built_in(self, name: str, limits: RunLimits) -> Algorithm:
        algorithms: dict[str, Algorithm] = dict.fromkeys(("default", "nsga2"), _Nsga2(limits))
        algorithms[EXACT] = _Exact(limits.time_limit)
        if name not in algorithms:
            raise unknown_algorithm(name, "a Pyomo model", algorithms)
        return algorithms[name]

    def opened(self) -> tuple[Any, Any]:
        model, objectives = cloudpickle.loads(self._pickled)
        return model, objectives

    def space(self) -> ModelSpace:
        return ModelSpace(*self.opened())

    def warm_up(self) -> None:
        nsga2_front(read_counterpart(*_tiny_model()), LinearSettings(0, 4, 1), Watch())


@dataclass(frozen=True)
class _Nsga2:
    limits: RunLimits

    @property
    def identity(self) -> str:
        return repr(self)

    def run(self, problem: ModelProblem, seed: int) -> Trial:
        problem.warm_up()
        population, generations, evaluations, time_limit = self.limits
        settings = LinearSettings(seed, population, generations, evaluations)
        model, objectives = problem.opened()
        recorder = Recorder(time_limit)
        program = read_counterpart(model, objectives)
        front = nsga2_front(program, settings, recorder.watch, recorder.observe)
        return recorder.trial(front)


@dataclass(frozen=True)
class _Exact:
    time_limit: float | None

    @property
    def identity(self) -> str:
        return repr(self)

    def run(self, problem: ModelProblem, seed: int) -> Trial:
        pareto_front(*_tiny_model())
        tolerance = 0 if problem.has_segments else None
        model, objectives = problem.opened()
        recorder = Recorder()
        front = pareto_front(model, objectives, tolerance=tolerance, time_limit=self.time_limit)
        return recorder.trial(front)


def _tiny_model() -> tuple[Any, list[Any]]:
    """Solved before a run, so that imports are off its clock."""
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(3), domain=pyo.Binary)
    model.enough = pyo.Constraint(expr=2 * x[0] + 3 * x[1] + 2 * x[2] >= 4)
    model.first = pyo.Objective(expr=x[0] + 3 * x[1] + 4 * x[2])
    model.second = pyo.Objective(expr=4 * x[0] + 3 * x[1] + x[2])
    return model, [model.first, model.second]
