"""The exact front of a program: which search suits it, and with which solver."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.blocks.block_front import BlockFront
from sourcefront._toolkit.exact.conclusion import conclude
from sourcefront._toolkit.exact.dual_bounds import DualBounds, is_well_scaled
from sourcefront._toolkit.exact.epsilon.anytime import AnytimeSearch
from sourcefront._toolkit.exact.epsilon.base_search import STAGE, BaseSearch
from sourcefront._toolkit.exact.epsilon.epsilon_front import EpsilonResult, epsilon_front, stopped
from sourcefront._toolkit.exact.epsilon.schedule import Schedule
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.heuristics import FrontHeuristics
from sourcefront._toolkit.exact.linear_front import CheckedSolves, linear_front
from sourcefront._toolkit.exact.program_search import program_search
from sourcefront._toolkit.exact.scales import Scales, TooManyStepsError
from sourcefront._toolkit.exact.steps import Step, infer_steps
from sourcefront._toolkit.fronts.front import Front
from sourcefront._toolkit.program import Option, StoppedError, stop_if_asked
from sourcefront._toolkit.program.blocks import find_blocks
from sourcefront._toolkit.program.cone_solver import ConeSolver
from sourcefront._toolkit.program.cuts import CuttingSolver
from sourcefront._toolkit.program.highs_solver import HighsSolver
from sourcefront._toolkit.program.matrix import off_the_main_thread
from sourcefront._toolkit.program.named_solver import NamedSolver
from sourcefront._toolkit.program.program import Program, Solver
from sourcefront._toolkit.program.relaxation import Relaxation, UnsolvedError

# A finer gap in continuous objectives would be lost in a solver's own tolerances.
FINEST_TOLERANCE = 1e-5
# Where there is no relaxation, these solves spread a few points before the walk sets out.
_FIRST_SOLVES = 6
# How closely a sample that may be cut short lists the slices that it has.
_SAMPLE_GAP = 0.02


def exact_front(
    program: Program,
    watch: Watch,
    *,
    steps: Sequence[Step] | None = None,
    points: int | None = None,
    tolerance: float | None = None,
    workers: int = 1,
    solver: str = "highs",
    options: Mapping[str, Option] | None = None,
) -> Front:
    """The options are those of `pareto_front`, checked. Nothing from here on reads a model."""
    declared = list(steps or [None] * len(program.costs))
    return _Run(program, declared, points, tolerance, workers, solver, options or {}, watch).front()


def _better(by_blocks: Front, whole: Front) -> Front:
    """A search of the whole that was stopped may not have caught up with the blocks."""
    is_narrower = by_blocks.gap is not None and (whole.gap is None or by_blocks.gap < whole.gap)
    if whole.stopped_by is None or not is_narrower:
        return whole
    ending = {name: getattr(whole, name) for name in ("status", "stopped_by", "message", "seconds")}
    return replace(by_blocks, **ending)


@dataclass
class _Run:
    program: Program
    declared_steps: list[Step]
    points: int | None
    tolerance: float | None
    workers: int
    solver: str
    options: Mapping[str, Option]
    watch: Watch
    _solvers: list[Solver | Relaxation] = field(default_factory=list)

    def front(self) -> Front:
        program, names = self.program, self.program.objective_names
        if self.tolerance is not None and program.is_linear_with_two_objectives:
            return self._front(Scales.of_reals(program))
        pairs = zip(self._inferred_steps, self.declared_steps, strict=True)
        steps = [inferred or declared for inferred, declared in pairs]
        if unknown := [name for name, step in zip(names, steps, strict=True) if step is None]:
            reason = f"No step is known for {', '.join(unknown)}"
            advice = "Where there is one, declare it in `steps` to get the complete front."
        else:
            try:
                return self._front(Scales.of_steps(program, list(filter(None, steps))))
            except TooManyStepsError as error:
                reason = f"{names[error.objective]} has too many steps for a solver to tell apart"
                advice = "Round its coefficients, or count its variables in larger units."
        if self.tolerance is not None and self.tolerance < FINEST_TOLERANCE:
            raise InputError(
                f"{reason}, and the model is no linear program with two objectives, so tolerance="
                f"{self.tolerance:g} cannot be proven. Give at least {FINEST_TOLERANCE:g}; 0.001 "
                f"is usually enough. {advice}"
            )
        if program.is_linear_with_two_objectives:
            advice = "This is a linear program, so a tolerance of 0 gives its exact front."
        note = f"{reason}, so the front is sampled. {advice}" if self.tolerance is None else ""
        return self._front(Scales.of_reals(program), note)

    @cached_property
    def _inferred_steps(self) -> list[Step]:
        return infer_steps(self.program)

    def _front(self, scales: Scales, note: str = "") -> Front:
        """By blocks where there are any. The whole model is searched for what they leave open."""
        state: SearchState[Floats] = SearchState(len(self.program.costs))
        front = self._by_blocks(scales, state, note)
        if front is None:
            front = self._as_a_whole(scales, state, note)
        elif state.found:
            front = _better(front, self._as_a_whole(scales, state, note))
        return replace(front, solver_calls=sum(solver.runs for solver in self._solvers))

    def _by_blocks(self, scales: Scales, state: SearchState[Floats], note: str) -> Front | None:
        program = self.program
        if not program.is_integer.any() or (found := find_blocks(program)) is None:
            return None
        has_steps = scales.stepped and all(self._inferred_steps)
        blocks = BlockFront(
            program, found, scales, has_steps, self.points, self.tolerance, self.watch
        )
        if (
            front := blocks.front(self._block_solver, self._may_relax, self.workers, state)
        ) is None:
            return None
        linking = [*found.linking, *found.shared]
        labels = program.column_labels
        names = tuple(str(labels[column]) for column in linking if column < len(labels))
        message = note if front.status == "sampled" else front.message
        return replace(front, message=message, blocks=len(found.blocks), linking=names)

    def _block_solver(self, block: Program, watch: Watch, suits: Mapping[str, Option]) -> Solver:
        options = {**suits, **self.options} if self.solver == "highs" else self.options
        self._solvers.append(
            solver := replace(self, program=block, options=options)._new_solver(watch)
        )
        return solver

    def _as_a_whole(self, scales: Scales, state: SearchState[Floats], note: str) -> Front:
        try:
            if self.tolerance is not None and self.program.is_linear_with_two_objectives:
                result = self._linear(scales, state)
            elif self.tolerance is None and not self.program.is_integer.any():
                result = self._continuous_sample(scales, state)
            else:
                result = self._anytime(scales, state)
        except StoppedError as stop:
            result = stopped(state.found.in_order(), stop)
        most = None if self.tolerance is None else self.points
        return conclude(self.program, scales, state, result, most, note, self.watch)

    def _linear(self, scales: Scales, state: SearchState[Floats]) -> EpsilonResult[Floats]:
        tolerance = self.tolerance if self.tolerance and self.tolerance >= FINEST_TOLERANCE else 0
        self.watch.report(STAGE)
        if self._may_relax and is_well_scaled(self.program, scales.weights):
            relaxation = Relaxation(self.program, self.watch)
            self._solvers.append(relaxation)
            solves = CheckedSolves(relaxation, scales.weights, state.bounds)
            with suppress(UnsolvedError):
                work = partial(linear_front, solves.minimise, state.bounds, tolerance, solves.check)
                return off_the_main_thread(work, self.watch)
        search = self._search(scales, state)
        if search.prove(0) is None:
            return EpsilonResult([], "infeasible")
        return linear_front(search.supported, state.bounds, tolerance)

    def _continuous_sample(
        self, scales: Scales, state: SearchState[Floats]
    ) -> EpsilonResult[Floats]:
        """A continuous solve that is cut short leaves nothing, so these have no schedule."""
        return epsilon_front(self._search(scales, state), self.points, self.watch)

    def _anytime(self, scales: Scales, state: SearchState[Floats]) -> EpsilonResult[Floats]:
        heuristics = FrontHeuristics(self.program, scales, state, self.watch, self._may_relax)
        heuristics.start()
        count = self.points if self.tolerance is None else None
        is_sample = self.tolerance is None and (count is not None or not scales.stepped)
        if is_sample:
            heuristics.improve(_SAMPLE_GAP, 0)
        schedule, duals = Schedule(self.watch), heuristics.duals
        search = self._search(scales, state, duals, schedule)
        threads = self.workers if self.workers > 1 and scales.stepped and not is_sample else 0
        workers = [self._search(scales, None, duals, schedule) for _ in range(threads)]
        anytime = AnytimeSearch(search, workers, heuristics, schedule, self.tolerance or 0, count)
        # A relaxation that leaves an objective without a bound may be unbounded in it.
        is_bounded = len(state.bounds) >= len(self.program.costs)
        return anytime.front(0 if is_bounded or is_sample else _FIRST_SOLVES)

    @property
    def _may_relax(self) -> bool:
        return self.solver == "highs"

    def _search(
        self,
        scales: Scales,
        state: SearchState[Floats] | None,
        duals: DualBounds | None = None,
        schedule: Schedule | None = None,
    ) -> BaseSearch[Floats]:
        """A worker's search has a state of its own."""
        watch = self.watch if schedule is None else schedule.stage
        solver = self._new_solver(watch)
        self._solvers.append(solver := solver if schedule is None else schedule.timed(solver))
        stop_if_asked(self.watch)
        state = state or SearchState(len(self.program.costs))
        return program_search(self.program, scales, solver, watch, state, duals)

    def _new_solver(self, watch: Watch) -> Solver:
        program = self.program
        linear: Solver
        if self.solver != "highs":
            linear = NamedSolver(self.solver, watch, self.options)
        elif program.is_curved and not (
            program.is_integer.any() or self.options or any(self.declared_steps)
        ):
            return ConeSolver(program, watch)
        else:
            linear = HighsSolver(watch, self.options)
        return CuttingSolver(program, linear, watch) if program.is_curved else linear
