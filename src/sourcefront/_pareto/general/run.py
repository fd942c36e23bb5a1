"""`pareto_front`: the front of any linear or mixed-integer Pyomo model."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sourcefront._arrays import Floats
from sourcefront._checks import check_count
from sourcefront._errors import ModelError, SolverError
from sourcefront._pareto.epsilon.front import EpsilonResult, epsilon_front
from sourcefront._pareto.general.arguments import check_solver, checked_objectives, checked_steps
from sourcefront._pareto.general.building import build_front
from sourcefront._pareto.general.front import Front
from sourcefront._pareto.general.local_search import LocalSearch
from sourcefront._pareto.general.model_copy import ModelCopy
from sourcefront._pareto.general.model_search import AnySolver, ModelSearch
from sourcefront._pareto.general.named_solver import NamedSolver
from sourcefront._pareto.general.scales import STEP_TOLERANCE, Scales, TooManyStepsError
from sourcefront._pareto.general.steps import Step, infer_steps
from sourcefront._robust.sides import check_model
from sourcefront._robust.terms import refuse_uncertainty
from sourcefront._solver import Option, StoppedError, WarmSolver
from sourcefront._watch import ProgressCallback, Watch

_STOPS = {
    "time_limit": "The time limit ended the search",
    "interrupt": "The search was interrupted",
    "solver_error": "The solver failed ({})",
}


def pareto_front(
    model: Any,
    objectives: Any,
    *,
    steps: Sequence[float | None] | None = None,
    points: int | None = None,
    time_limit: float | None = None,
    workers: int = 1,
    solver: str = "highs",
    solver_options: Mapping[str, Option] | None = None,
    progress: ProgressCallback | None = None,
) -> Front:
    """Find the nondominated points of a linear or mixed-integer Pyomo model.

    The front is complete if every objective moves in steps, such as whole cents. Otherwise, or with
    `points`, it is a sample. The time limit, Ctrl-C and a failing solver give a partial front. The
    model is left as it is.

    Args:
        model: A ConcreteModel, which may be a robust counterpart.
        objectives: Two or more of its Objectives, minimised or maximised, active or not. An
            indexed one stands for its members.
        steps: For each objective, a number of which it is a whole multiple at every nondominated
            point, apart from its constant term; or None to infer one.
        points: Find only this many points, each objective's best among them.
        time_limit: Seconds for the whole call.
        workers: Threads that share the solves of a complete front.
        solver: "highs", or a name that Pyomo's SolverFactory knows.
        solver_options: The solver's own options, by name.
        progress: Called with a `Progress` as the search goes on.

    Returns:
        A `Front`, whose `status` says what is proven of it. A model with no solution gives an
        empty one, with the status "infeasible".

    Raises:
        ModelError: The model is not linear, an objective is unbounded, or a declared step is false.
        InputError: An argument is out of range, or Pyomo cannot run the solver.
        SolverError: The solver failed or time ran out before any solution was found.
        KeyboardInterrupt: Ctrl-C came before any solution was found.
    """
    watch = Watch(time_limit, progress)
    check_model(model)
    chosen = checked_objectives(model, objectives)
    declared = checked_steps(steps, chosen)
    check_count("points", points, least=len(chosen))
    check_count("workers", workers, least=1)
    check_solver(solver, solver_options, workers or 1)
    refuse_uncertainty(model)
    run = _Run(model, chosen, points, workers or 1, solver, solver_options or {}, watch)
    with watch.catching_interrupts(), run.stack:
        return run.front(declared)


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
