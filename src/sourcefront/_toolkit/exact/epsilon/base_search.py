"""Single ε-constraint solves, with every solution re-evaluated outside the solver."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, Protocol

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.dual_bounds import DualBounds
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.limits import with_an_increase
from sourcefront._toolkit.fronts.archive import Candidate, S, Values
from sourcefront._toolkit.program import Answer, StoppedError
from sourcefront._toolkit.program.program import Program, Row, Solver
from sourcefront._toolkit.program.scaling import unit_for

STAGE = "Solving for points"
MAX_CUTS_PER_SOLVE = 200
_DEEPEST = 10
# A relative gap that any solution meets.
_WIDEST_GAP = 100.0


@dataclass(frozen=True)
class Rejection:
    """A solution that the solver's tolerance let through, and how to cut it off, if that is known.

    Every feasible solution meets the `rows`, and has a higher value in at least one column of each
    of the `groups`, which are integers with lower bounds. `broken` names what the solution breaks.
    """

    groups: Sequence[Ints] = ()
    rows: Sequence[Row] = ()
    broken: str = "a constraint"


class SearchedModel(Protocol[S]):
    """A program with the objectives to minimise, and the way between its columns and solutions."""

    @property
    def program(self) -> Program: ...

    def judge(self, x: Floats, solved: Program) -> Candidate[S] | Rejection:
        """Evaluate a solver's answer to `solved`, which is `program` with more rows and columns.

        The values may be better than those of x, as long as some solution of the model has them.
        """

    def start(self, known: Candidate[S]) -> Floats:
        """The columns' values in a solution, or NaN for those that the solver is to fill in."""


class SumBelow(NamedTuple):
    """The solutions y below `corner` in every objective, with `weights`·y < `bound`.

    Each of them is at or below some mixture of the rows of `vertices`.
    """

    corner: Floats
    weights: Floats
    bound: float
    vertices: Floats


class UnboundedError(StoppedError):
    def __init__(self, objective: int) -> None:
        super().__init__("solver_error", "it found an objective unbounded")
        self.objective = objective


class BaseSearch(ABC, Generic[S]):
    """Minimises one objective under upper limits, of which an infinite one does not bind.

    Each solve starts from the best known solution. Whatever ends one early raises `StoppedError`,
    and `found` still holds the best seen. `duals` shorten the solves by reduced-cost fixing.
    """

    # Whether the objectives take only whole values.
    is_whole = False

    def __init__(
        self,
        model: SearchedModel[S],
        solver: Solver,
        watch: Watch,
        state: SearchState[S],
        duals: DualBounds | None = None,
    ) -> None:
        self._model, self._solver, self._watch, self._duals = model, solver, watch, duals
        # This one gains the cuts of rejected solutions.
        self._program, self._objectives = model.program, model.program.costs
        self.size, self.has_integers = len(self._objectives), bool(model.program.is_integer.any())
        self.no_limits: Values = (math.inf,) * self.size
        self._constants: Sequence[float] = [0] * self.size
        # What each objective is divided by, where its weights are too large for a solver.
        self._scales = [1] * self.size
        self._start: Floats | None = None
        # Whether a solve that may end early has needed the solver's full effort, or was stopped.
        self.is_hard = False
        self.state, self.found = state, state.found
        self.keep, self.rule_out = state.keep, state.rule_out

    @abstractmethod
    def _limited(self, limits: Values) -> Program:
        """The program with an ε-constraint for each finite limit."""

    @abstractmethod
    def prove(self, objective: int, limits: Values | None = None) -> Candidate[S] | None:
        """An optimal solution, or None where there is proven to be none."""

    @abstractmethod
    def tolerance(self, value: float) -> float:
        """How far from `value` an objective may be, and still count as equal to it."""

    def optimum(self, objective: int, limits: Values | None = None) -> Candidate[S]:
        best = self.prove(objective, limits)
        assert best is not None, "a solution within the limits is always known"
        return best

    def can_join(self, first: Values, other: Values) -> bool:
        """Whether `clear` can take on the zones with these corners at once."""
        return False

    def clear(self, objective: int, corners: Sequence[Values]) -> None:
        """Prove at least the first zone empty, or find a solution in one of the zones.

        The objectives are whole, and a known solution is in the first zone but for `objective`.
        """
        self.optimum(objective, limits_below(corners[0], objective))

    @property
    def proofs(self) -> Floats:
        return self.state.proofs

    def find_any(self) -> bool:
        """Whether the model has a solution. The solver stops at its first."""
        weights = np.eye(self.size)[0]
        for second_opinion in (False, True):
            answer, verdict = self._weighted(weights, self.no_limits, second_opinion, math.inf)
            if isinstance(verdict, Candidate):
                return True
            if answer.ending == "infeasible" and second_opinion:
                return False
        raise self._failure(0, answer, fault_of(answer, verdict))

    def search_below(self, area: SumBelow, slack: float) -> None:
        """Find the least weighted sum in the area, or prove that no solution lies there.

        Here and below, the solver may stop once its solution is within `slack` of its bound.
        """
        corner, weights, bound, _ = area
        limits = tuple((corner - self.is_whole).tolist())
        for second_opinion in (False, True):
            answer, verdict = self._weighted(weights, limits, second_opinion, slack, area)
            known = self.found.best(0, limits)
            if answer.ending == "infeasible" and second_opinion and known is None:
                self.state.bounds.add(corner, weights, bound)
                return
            if answer.ending == "optimal" and isinstance(verdict, Candidate):
                self.state.bounds.add(corner, weights, answer.bound)
                return
        raise self._failure(int(weights.argmax()), answer, fault_of(answer, verdict))

    def supported(self, weights: Values, slack: float = 0.0) -> Candidate[S]:
        """The least weighted sum of a model that is known to have solutions."""
        for second_opinion in (False, True):
            answer, verdict = self._weighted(
                np.array(weights), self.no_limits, second_opinion, slack
            )
            if answer.ending == "optimal" and isinstance(verdict, Candidate):
                self.state.bounds.add_half_space(weights, answer.bound)
                return verdict
        raise self._failure(int(np.argmax(weights)), answer, fault_of(answer, verdict))

    def improve(self, point: Candidate[S], weights: Floats, slack: float) -> Candidate[S] | None:
        """The least weighted sum of the solutions no worse than a point, if it is found."""
        values = np.array(point.values)
        area = SumBelow(values + self.is_whole, weights, math.inf, values[None])
        answer, verdict = self._weighted(weights, point.values, False, slack, area)
        if answer.ending == "unbounded":
            # One of these raises, and names the objective.
            for objective in range(self.size):
                self.optimum(objective)
        if not isinstance(verdict, Candidate):
            return None
        losses = np.subtract(verdict.values, point.values)
        noise = np.array([self.tolerance(value) for value in point.values])
        if verdict.values in self.found and (losses <= noise / 10).all() and losses.any():
            self.found.discard(point.values)
        return verdict

    def _weighted(
        self,
        weights: Floats,
        limits: Values,
        second_opinion: bool,
        slack: float,
        area: SumBelow | None = None,
    ) -> tuple[Answer, Candidate[S] | Rejection]:
        """A solve that is stopped still leaves its bound. None is higher than the area's own."""
        corner, _, most, _ = area or (self.no_limits, weights, math.inf, None)
        # Between two steps of one objective there is nothing.
        cutoff = most - (self.is_whole and np.count_nonzero(weights) == 1) / 2
        scale, constant = float((weights * self._scales).max()), float(weights @ self._constants)
        program = self._limited(limits).with_costs(weights / scale @ self._objectives)
        start, gap = self._start_within(weights, limits), _WIDEST_GAP if slack else 0.0
        if self.found:
            largest = np.abs(self.found.table @ weights - constant).max()
            gap = min(gap, slack / (largest or 1.0))
        areas = [] if area is None else [area.vertices]
        answer, verdict = self._answer_so_far(
            program, start, second_opinion, areas, gap, (cutoff - constant) / scale
        )
        bound = answer.bound * scale + constant
        answer = replace(answer, bound=most if bound >= cutoff else bound)
        if answer.ending == "stopped":
            self.state.bounds.add(corner, weights, answer.bound)
        return self._unless_stopped(answer), verdict

    def deepest(self, corner: Values, ranges: Values) -> Candidate[S]:
        """The solution furthest below a corner in all objectives at once: a Chebyshev solve.

        Distances are shares of `ranges`. Some known solution must be at or below the corner.
        """
        # In this unit the depth's coefficients are as near to 1 as they can all be.
        unit = math.sqrt(min(ranges) * max(ranges))
        # The bounds only keep the solver from meeting a free variable in no binding row.
        program = self._program.with_columns([-unit], [_DEEPEST * unit], False, unit_for(unit))
        column = np.eye(1, len(program.least), len(program.least) - 1)[0]
        program = program.with_rows(
            [
                Row.at_most(costs + size / unit * column, side)
                for costs, size, side in zip(
                    program.costs, ranges, np.subtract(corner, self._constants), strict=True
                )
                if side < math.inf
            ]
        ).with_costs(-column)
        start = self._start_within(0, corner)
        for second_opinion in (False, True):
            answer, verdict = self._judged_answer(program, start, second_opinion)
            if answer.ending == "optimal" and isinstance(verdict, Candidate):
                if (depth := -answer.bound / unit) < _DEEPEST - 1:
                    self.state.bounds.add_empty_zone(corner - depth * np.array(ranges))
                return verdict
        raise StoppedError("solver_error", fault_of(answer, verdict))

    def _start_within(self, objective: int | Floats, limits: Values) -> Floats | None:
        """For one objective, or for weights.

        With no solution known there, the last start still lets HiGHS try lightly first.
        """
        if (known := self.found.best(objective, limits)) is not None:
            self._start = self._model.start(known)
        return self._start if known is not None or self._program.is_integer.any() else None

    def _failure(self, objective: int, answer: Answer, fault: str) -> StoppedError:
        if answer.ending == "unbounded":
            return UnboundedError(objective)
        return StoppedError("solver_error", fault)

    def _judged_answer(
        self,
        program: Program,
        start: Floats | None,
        second_opinion: bool,
        areas: Sequence[Floats] = (),
        *,
        gap: float = 0.0,
    ) -> tuple[Answer, Candidate[S] | Rejection]:
        answer, verdict = self._answer_so_far(program, start, second_opinion, areas, gap, math.inf)
        return self._unless_stopped(answer), verdict

    def _unless_stopped(self, answer: Answer) -> Answer:
        if answer.ending == "stopped":
            raise StoppedError(self._watch.stop_reason or "time_limit")
        return answer

    def _answer_so_far(
        self,
        program: Program,
        start: Floats | None,
        second_opinion: bool,
        areas: Sequence[Floats],
        gap: float,
        cutoff: float,
    ) -> tuple[Answer, Candidate[S] | Rejection]:
        """Solve, and cut off each rejected solution, until one is accepted or none is left.

        Only solutions under `cutoff` matter, and at or below a mixture of the rows of an area.
        """
        if second_opinion:
            areas, cutoff = (), math.inf
        for _ in range(MAX_CUTS_PER_SOLVE):
            answer = self._solver.minimise(
                self._with_fixings(program, areas, start),
                start=start,
                gap=gap,
                cutoff=cutoff,
                second_opinion=second_opinion,
            )
            x = None if answer.ending == "unbounded" else answer.x
            verdict = Rejection() if x is None else self._model.judge(x, program)
            if isinstance(verdict, Candidate):
                self.keep(verdict)
            self.is_hard |= answer.ending == "stopped" or (gap > 0 and answer.is_hard)
            if answer.ending == "stopped":
                return answer, verdict
            if x is None or isinstance(verdict, Candidate) or not (verdict.groups or verdict.rows):
                return answer, verdict
            program, self._program = (_cut(own, verdict, x) for own in (program, self._program))
        raise StoppedError(
            "solver_error", f"{MAX_CUTS_PER_SOLVE} solutions in a row were only nearly feasible"
        )

    def _with_fixings(
        self, program: Program, areas: Sequence[Floats], start: Floats | None
    ) -> Program:
        """Reduced-cost fixing leaves only a small part of a large model."""
        if self._duals is None or not areas:
            return program
        least, most = self._duals.variable_bounds(areas)
        # With its start left feasible, a solve that says "infeasible" is known to be wrong.
        if start is not None:
            least, most = (
                np.minimum(least, start[: len(least)]),
                np.maximum(most, start[: len(most)]),
            )
        integers = np.flatnonzero(program.is_integer[: len(least)])
        fixed = replace(program, least=program.least.copy(), most=program.most.copy())
        fixed.least[integers], fixed.most[integers] = least[integers], most[integers]
        return fixed


def _cut(program: Program, rejection: Rejection, x: Floats) -> Program:
    for group in rejection.groups:
        program = with_an_increase(program, group, x[group])
    return program.with_rows(rejection.rows)


def fault_of(answer: Answer, verdict: Candidate[S] | Rejection) -> str:
    """What went wrong in a solve that should have given a solution within its limits."""
    if answer.ending == "infeasible":
        return "it reported no solution where one is known"
    if answer.ending != "optimal":
        return f"it ended with the status {answer.detail!r}"
    broken = (verdict if isinstance(verdict, Rejection) else Rejection()).broken
    return f"its solution broke {broken} once rounded"


def within(values: Values, limits: Values) -> bool:
    return all(value <= limit for value, limit in zip(values, limits, strict=True))


def replaced(values: Values, place: int, value: float) -> Values:
    return (*values[:place], value, *values[place + 1 :])


def limits_below(corner: Values, objective: int) -> Values:
    """The limits that keep the other whole-numbered objectives below a corner."""
    return replaced(tuple(value - 1 for value in corner), objective, math.inf)
