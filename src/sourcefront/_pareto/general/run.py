"""The exact front of any linear or mixed-integer Pyomo model."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sourcefront._arrays import Floats
from sourcefront._errors import ModelError, SolverError
from sourcefront._pareto.epsilon.front import EpsilonResult, epsilon_front
from sourcefront._pareto.general.building import build_front
from sourcefront._pareto.general.front import Front
from sourcefront._pareto.general.local_search import LocalSearch
from sourcefront._pareto.general.model_copy import ModelCopy
from sourcefront._pareto.general.model_search import AnySolver, ModelSearch
from sourcefront._pareto.general.named_solver import NamedSolver
from sourcefront._pareto.general.scales import STEP_TOLERANCE, Scales, TooManyStepsError
from sourcefront._pareto.general.steps import Step, infer_steps
from sourcefront._solver import Option, StoppedError, WarmSolver
from sourcefront._watch import Watch

_STOPS = {
    "time_limit": "The time limit ended the search",
    "interrupt": "The search was interrupted",
    "solver_error": "The solver failed ({})",
}


def exact_front(
    model: Any,
    objectives: list[Any],
    steps: list[Step],
    points: int | None,
    workers: int,
    solver: str,
    options: Mapping[str, Option],
    watch: Watch,
) -> Front:
    """The arguments are those of `pareto_front`, checked."""
    run = _Run(model, objectives, points, workers, solver, options, watch)
    with run.stack:
        return run.front(steps)


@dataclass
class _Run:
    model: Any
    objectives: list[Any]
    points: int | None
    workers: int
    solver: str
    options: Mapping[str, Option]
    watch: Watch
    solvers: list[AnySolver] = field(default_factory=list)
    stack: ExitStack = field(default_factory=ExitStack)

    def front(self, declared: list[Step]) -> Front:
        self.watch.report("Reading the model")
        copy = self._copy()
        inferred = infer_steps(copy.form, all_rows_known=not copy.is_curved)
        steps = [known or given for known, given in zip(inferred, declared, strict=True)]
        if unknown := [o.name for o, s in zip(self.objectives, steps, strict=True) if s is None]:
            note = (
                f"No step is known for {', '.join(unknown)}, so the front is sampled. Where there "
                "is one, declare it in `steps` to get the complete front."
            )
        else:
            try:
                return self._front(copy, Scales.of_steps(copy.form, list(filter(None, steps))))
            except TooManyStepsError as error:
                name, copy = self.objectives[error.objective].name, self._copy()
                note = (
                    f"{name} has too many steps for a solver to tell apart, so the front is "
                    "sampled. Round its coefficients, or count its variables in larger units."
                )
        return self._front(copy, Scales.of_reals(copy.form), note)

    def _copy(self) -> ModelCopy:
        return ModelCopy(self.model, self.objectives, self.watch, self.stack)

    def _search(self, copy: ModelCopy, scales: Scales) -> ModelSearch:
        solver: AnySolver
        if self.solver == "highs":
            solver = WarmSolver(self.watch, self.options)
        else:
            solver = NamedSolver(self.solver, self.watch, self.options)
        self.solvers.append(solver)
        return ModelSearch(copy, scales, solver, self.watch)

    def _solve(self, copy: ModelCopy, scales: Scales) -> EpsilonResult[Floats]:
        workers = self.workers if self.workers > 1 and scales.stepped and not self.points else 0
        try:
            search = self._search(copy, scales).search
            pool = [self._search(self._copy(), scales).search for _ in range(workers)]
        except StoppedError as stop:
            return EpsilonResult([], "partial", stop.reason)
        if copy.is_curved:
            return epsilon_front(search, self.points, self.watch, pool)
        local = LocalSearch(copy.form, scales, search, self.watch)
        return epsilon_front(search, self.points, self.watch, pool, local.explore)

    def _front(self, copy: ModelCopy, scales: Scales, note: str = "") -> Front:
        result = self._solve(copy, scales)
        self._refuse_what_is_no_front(result)
        solutions = [point.solution for point in result.points]
        if result.stopped_by is None and scales.stepped:
            self._refuse_false_steps(solutions, copy, scales)
        if result.stopped_by is not None:
            note = f"{_stop(result)}. The points are feasible, but may be dominated."
        elif result.status == "infeasible":
            note = "No solution meets the model's constraints."
        return build_front(
            copy,
            solutions,
            result.status,
            self.watch,
            scales=scales,
            solver_calls=sum(solver.runs for solver in self.solvers),
            stopped_by=result.stopped_by,
            message=note,
            gap=0.0 if result.status == "complete" else None,
        )

    def _refuse_what_is_no_front(self, result: EpsilonResult[Floats]) -> None:
        if result.unbounded is not None:
            raise ModelError(
                f"The objective {self.objectives[result.unbounded].name} is unbounded. Add the "
                "constraint or the bound that is missing, or check its sense."
            )
        if result.stopped_by is None or result.points:
            return
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        advice = "raise time_limit"
        if result.stopped_by == "solver_error":
            advice = "rescale the model, make any big-M smaller, or try another solver"
        raise SolverError(f"{_stop(result)} before any solution was found; {advice}.")

    def _refuse_false_steps(self, solutions: list[Floats], copy: ModelCopy, scales: Scales) -> None:
        for x in solutions:
            totals = scales.weights @ x
            for place in np.flatnonzero(np.abs(totals - totals.round()) > 2 * STEP_TOLERANCE):
                value = scales.in_model_units(x, copy.form, self.objectives)[place]
                raise ModelError(
                    f"{self.objectives[place].name} does not move in steps of "
                    f"{float(scales.units[place]):g}: it is {value:.12g} at a point of the front. "
                    "Declare a finer step, or none for a sampled front."
                )


def _stop(result: EpsilonResult[Floats]) -> str:
    return _STOPS[str(result.stopped_by)].format(result.detail)
