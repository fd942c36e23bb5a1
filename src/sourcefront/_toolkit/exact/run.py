"""The exact front of any linear or mixed-integer Pyomo model."""

from collections.abc import Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.conclusion import conclude
from sourcefront._toolkit.exact.dual_bounds import DualBounds
from sourcefront._toolkit.exact.epsilon.anytime import AnytimeSearch
from sourcefront._toolkit.exact.epsilon.base_search import STAGE, BaseSearch
from sourcefront._toolkit.exact.epsilon.front import EpsilonResult, epsilon_front, stopped
from sourcefront._toolkit.exact.epsilon.schedule import Schedule
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.heuristics import FrontHeuristics
from sourcefront._toolkit.exact.linear_front import CheckedSolves, linear_front
from sourcefront._toolkit.exact.linear_model import LinearModel
from sourcefront._toolkit.exact.model_copy import ModelCopy, read_model
from sourcefront._toolkit.exact.model_search import AnySolver, ModelSearch
from sourcefront._toolkit.exact.named_solver import NamedSolver
from sourcefront._toolkit.exact.relaxation import WeightedRelaxation, is_well_scaled
from sourcefront._toolkit.exact.scales import Scales, TooManyStepsError
from sourcefront._toolkit.exact.sifting import UnsolvedError
from sourcefront._toolkit.exact.steps import Step, infer_steps
from sourcefront._toolkit.fronts.front import Front
from sourcefront._toolkit.program import Option, StoppedError, WarmSolver, stop_if_asked
from sourcefront._toolkit.program.matrix import off_the_main_thread
from sourcefront._toolkit.robust.cone_solver import ConeSolver

# A finer gap in continuous objectives would be lost in a solver's own tolerances.
FINEST_TOLERANCE = 1e-5
# Where there is no relaxation, these solves spread a few points before the walk sets out.
_FIRST_SOLVES = 6
# How closely a sample that may be cut short lists the slices that it has.
_SAMPLE_GAP = 0.02


def exact_front(
    model: Any,
    objectives: list[Any],
    steps: list[Step],
    points: int | None,
    tolerance: float | None,
    workers: int,
    solver: str,
    options: Mapping[str, Option],
    watch: Watch,
) -> Front:
    """The arguments are those of `pareto_front`, checked."""
    run = _Run(model, objectives, points, tolerance, workers, solver, options, watch)
    with run.stack:
        return run.front(steps)


@dataclass
class _Run:
    model: Any
    objectives: list[Any]
    points: int | None
    tolerance: float | None
    workers: int
    solver: str
    options: Mapping[str, Option]
    watch: Watch
    solvers: list[AnySolver | WeightedRelaxation] = field(default_factory=list)
    stack: ExitStack = field(default_factory=ExitStack)

    def front(self, declared: list[Step]) -> Front:
        self.watch.report("Reading the model")
        model = self._read(cones=self.solver == "highs" and not self.options and not any(declared))
        if self.tolerance is not None and model.is_linear_with_two_objectives:
            return self._front(model, Scales.of_reals(model.program))
        inferred = infer_steps(model.form, all_rows_known=not model.is_curved)
        steps = [known or given for known, given in zip(inferred, declared, strict=True)]
        if unknown := [o.name for o, s in zip(self.objectives, steps, strict=True) if s is None]:
            reason = f"No step is known for {', '.join(unknown)}"
            advice = "Where there is one, declare it in `steps` to get the complete front."
        else:
            try:
                return self._front(model, Scales.of_steps(model.form, list(filter(None, steps))))
            except TooManyStepsError as error:
                name, model = self.objectives[error.objective].name, self._read()
                reason = f"{name} has too many steps for a solver to tell apart"
                advice = "Round its coefficients, or count its variables in larger units."
        if self.tolerance is not None and self.tolerance < FINEST_TOLERANCE:
            raise InputError(
                f"{reason}, and the model is no linear program with two objectives, so tolerance="
                f"{self.tolerance:g} cannot be proven. Give at least {FINEST_TOLERANCE:g}; 0.001 "
                f"is usually enough. {advice}"
            )
        if model.is_linear_with_two_objectives:
            advice = "This is a linear program, so a tolerance of 0 gives its exact front."
        note = f"{reason}, so the front is sampled. {advice}" if self.tolerance is None else ""
        return self._front(model, Scales.of_reals(model.program), note)

    def _read(self, cones: bool = False) -> LinearModel:
        return read_model(self.model, self.objectives, self.watch, self.stack, cones)

    def _front(self, model: LinearModel, scales: Scales, note: str = "") -> Front:
        state: SearchState[Floats] = SearchState(len(self.objectives))
        try:
            if self.tolerance is not None and model.is_linear_with_two_objectives:
                result = self._linear(model, scales, state)
            elif self.tolerance is None and (self.points or not scales.stepped):
                result = self._sample(model, scales, state)
            else:
                result = self._anytime(model, scales, state)
        except StoppedError as stop:
            result = stopped(state.found.in_order(), stop)
        most = None if self.tolerance is None else self.points
        front = conclude(model, scales, state, result, most, note, self.watch)
        return replace(front, solver_calls=sum(solver.runs for solver in self.solvers))

    def _linear(
        self, model: LinearModel, scales: Scales, state: SearchState[Floats]
    ) -> EpsilonResult[Floats]:
        tolerance = self.tolerance if self.tolerance and self.tolerance >= FINEST_TOLERANCE else 0
        self.watch.report(STAGE)
        if self._may_relax and is_well_scaled(model.program, scales.weights):
            relaxation = WeightedRelaxation(model.program, scales.weights, self.watch)
            self.solvers.append(relaxation)
            solves = CheckedSolves(model, scales.weights, relaxation, state.bounds)
            with suppress(UnsolvedError):
                work = partial(linear_front, solves.minimise, state.bounds, tolerance, solves.check)
                return off_the_main_thread(work, self.watch)
        search = self._search(model, scales, self.watch, state)
        if search.prove(0) is None:
            return EpsilonResult([], "infeasible")
        return linear_front(search.supported, state.bounds, tolerance)

    def _sample(
        self, model: LinearModel, scales: Scales, state: SearchState[Floats]
    ) -> EpsilonResult[Floats]:
        heuristics = FrontHeuristics(model, scales, state, self.watch, self._may_relax)
        if model.program.is_integer.any():
            heuristics.start()
            heuristics.improve(_SAMPLE_GAP, 0)
        search = self._search(model, scales, self.watch, state, heuristics.duals)
        return epsilon_front(search, self.points, self.watch)

    def _anytime(
        self, model: LinearModel, scales: Scales, state: SearchState[Floats]
    ) -> EpsilonResult[Floats]:
        heuristics = FrontHeuristics(model, scales, state, self.watch, self._may_relax)
        heuristics.start()
        schedule, duals = Schedule(self.watch), heuristics.duals
        search = self._search(model, scales, schedule.stage, state, duals)
        count = self.workers if self.workers > 1 and scales.stepped else 0
        workers = [self._search(None, scales, schedule.stage, None, duals) for _ in range(count)]
        anytime = AnytimeSearch(search, workers, heuristics, schedule, self.tolerance or 0)
        # A relaxation that leaves an objective without a bound may be unbounded in it.
        return anytime.front(0 if len(state.bounds) >= len(self.objectives) else _FIRST_SOLVES)

    @property
    def _may_relax(self) -> bool:
        return self.solver == "highs"

    def _search(
        self,
        model: LinearModel | None,
        scales: Scales,
        watch: Watch,
        state: SearchState[Floats] | None,
        duals: DualBounds | None = None,
    ) -> BaseSearch[Floats]:
        """On a new copy, unless `model` is one."""
        solver: AnySolver
        if isinstance(model, ModelCopy) and model.is_conic:
            solver = ConeSolver(model.model, model.objectives, watch)
        elif self.solver == "highs":
            solver = WarmSolver(watch, self.options)
        else:
            solver = NamedSolver(self.solver, watch, self.options)
        self.solvers.append(solver)
        stop_if_asked(self.watch)
        if not isinstance(model, ModelCopy):
            model = ModelCopy(self.model, self.objectives, self.watch, self.stack)
        return ModelSearch(model, scales, solver, watch, state, duals).search
