"""Single ε-constraint solves, with every solution re-evaluated outside the solver."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.limits import at_most_zero, movable_rows
from sourcefront._toolkit.fronts.archive import Candidate as Candidate
from sourcefront._toolkit.fronts.archive import S, Values
from sourcefront._toolkit.program import Answer, Minimiser, StoppedError

STAGE = "Solving for points"
MAX_CUTS_PER_SOLVE = 200
# A curved constraint takes many planes to approximate, but they do converge.
MAX_PLANES_PER_SOLVE = 5000
_DEEPEST = 10


@dataclass(frozen=True)
class Rejection:
    """A solution that the solver's tolerance, or a constraint not yet written out, let through.

    Every feasible solution has a higher value in at least one variable of each group. The variables
    are integers with lower bounds. `rows` are new constraints of the model that the solution
    breaks. With neither, it cannot be cut off. `broken` names a constraint that it breaks.
    """

    groups: Sequence[Sequence[Any]] = ()
    rows: Sequence[Any] = ()
    broken: str = "a constraint"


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

    `judge` reads the rounded solution from the model's variables. The objectives that it reports
    may be better than the expressions' values, as long as some solution of the model has them.
    `warm_start` is given the best known solution before each solve. The model itself is left as it
    is. Whatever ends a solve early raises `StoppedError`, and `found` still holds the best seen.

    `restrict` is told where the next solve's solutions matter: at or below a mixture of the rows
    of one of some areas, and under a cutoff. It may use that to shorten the solve.
    """

    # Whether the objectives take only whole values.
    is_whole = False

    def __init__(
        self,
        model: Any,
        objectives: Sequence[Any],
        judge: Callable[[], Candidate[S] | Rejection],
        solver: Minimiser,
        watch: Watch,
        warm_start: Callable[[Candidate[S]], None] = lambda _: None,
        restrict: Callable[[Sequence[Floats], float], None] = lambda _, __: None,
        state: SearchState[S] | None = None,
    ) -> None:
        self.size = len(objectives)
        self.no_limits: Values = (math.inf,) * self.size
        self._objectives = list(objectives)
        self._judge, self._solver, self._watch = judge, solver, watch
        self._warm_start, self._restrict = warm_start, restrict
        # What each objective is divided by, where its weights are too large for a solver.
        self._scales, self._scaled = [1] * self.size, self._objectives
        self._own = pyo.ConcreteModel()
        self._own.limit = pyo.Block(range(self.size))
        self._own.cut = pyo.Block(pyo.NonNegativeIntegers)
        self._limits = self._make_limits(list(self._own.limit.values()))
        self.state = state or SearchState(self.size, float if self._fits_floats() else object)
        self.found, self.keep = self.state.found, self.state.keep
        self.rule_out = self.state.rule_out
        for block in (model, self._own):
            solver.add(block.component_data_objects(pyo.Constraint, active=True))

    @abstractmethod
    def _make_limits(self, blocks: Sequence[Any]) -> Sequence[Any]:
        """An ε-constraint for each objective, with a method `move`."""

    @abstractmethod
    def prove(self, objective: int, limits: Values | None = None) -> Candidate[S] | None:
        """An optimal solution, or None where there is proven to be none."""

    @abstractmethod
    def tolerance(self, value: float) -> float:
        """How far from `value` an objective may be, and still count as equal to it."""

    def _fits_floats(self) -> bool:
        return True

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

    def search_below(self, area: SumBelow) -> None:
        """Find the least weighted sum in the area, or prove that no solution lies there."""
        corner, weights, bound, vertices = area
        limits = tuple((corner - self.is_whole).tolist())
        # Between two steps of one objective there is nothing.
        cutoff = bound - (self.is_whole and np.count_nonzero(weights) == 1) / 2
        for second_opinion in (False, True):
            answer, verdict = self._weighted(weights, limits, second_opinion, vertices, cutoff)
            known = self.found.best(0, limits)
            if answer.ending == "infeasible" and second_opinion and known is None:
                self.state.bounds.add(corner, weights, bound)
                return
            if answer.ending == "optimal" and isinstance(verdict, Candidate):
                proven = bound if answer.bound >= cutoff else answer.bound
                self.state.bounds.add(corner, weights, proven)
                return
        raise self._failure(int(weights.argmax()), answer, fault_of(answer, verdict))

    def supported(self, weights: Values) -> Candidate[S]:
        """The least weighted sum of a model that is known to have solutions."""
        for second_opinion in (False, True):
            answer, verdict = self._weighted(np.array(weights), self.no_limits, second_opinion)
            if answer.ending == "optimal" and isinstance(verdict, Candidate):
                self.state.bounds.add_half_space(weights, answer.bound)
                return verdict
        raise self._failure(int(np.argmax(weights)), answer, fault_of(answer, verdict))

    def improve(self, point: Candidate[S], weights: Floats) -> Candidate[S] | None:
        """The least weighted sum of the solutions no worse than a point, if it is found."""
        answer, verdict = self._weighted(weights, point.values, False, np.array([point.values]))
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
        vertices: Floats | None = None,
        cutoff: float = math.inf,
    ) -> tuple[Answer, Candidate[S] | Rejection]:
        terms = weights * self._scales
        scale = float(terms.max())
        pairs = zip((terms / scale).tolist(), self._scaled, strict=True)
        parts = [objective if w == 1 else w * objective for w, objective in pairs if w]
        self._move_limits(limits)
        self._start_within(int(weights.argmax()), limits)
        areas = [] if vertices is None else [vertices]
        expression = parts[0] if len(parts) == 1 else sum(parts)
        answer, verdict = self._judged_answer(expression, 0, second_opinion, areas, cutoff / scale)
        return replace(answer, bound=answer.bound * scale), verdict

    def diver(self, ranges: Values) -> Callable[[Values], Candidate[S]]:
        """A function from a corner to the solution furthest below it in all objectives at once.

        Distances are shares of `ranges`. Some known solution must be at or below the corner.
        """
        block = self._own.dive = pyo.Block()
        # In this unit the depth's coefficients are as near to 1 as they can all be.
        unit = math.sqrt(min(ranges) * max(ranges))
        # The bounds only keep the solver from meeting a free variable in no binding row.
        block.depth = pyo.Var(bounds=(-unit, _DEEPEST * unit))
        pairs = zip(self._objectives, ranges, strict=True)
        sides = movable_rows(block, [o + size / unit * block.depth for o, size in pairs])
        self._solver.add(block.row.values())
        deepest = -block.depth

        def move(corner: Values) -> None:
            for side, value in zip(sides, corner, strict=True):
                side.set_value(value)

        def dive(corner: Values) -> Candidate[S]:
            move(corner)
            self._move_limits(self.no_limits)
            self._start_within(0, corner)
            for second_opinion in (False, True):
                answer, verdict = self._judged_answer(deepest, 0.0, second_opinion)
                if answer.ending == "optimal" and isinstance(verdict, Candidate):
                    move(self.no_limits)
                    if (depth := -answer.bound / unit) < _DEEPEST - 1:
                        self.state.bounds.add_empty_zone(corner - depth * np.array(ranges))
                    return verdict
            raise StoppedError("solver_error", fault_of(answer, verdict))

        move(self.no_limits)
        return dive

    def _move_limits(self, limits: Values) -> None:
        for row, value in zip(self._limits, limits, strict=True):
            row.move(value)

    def _start_within(self, objective: int, limits: Values) -> None:
        if (start := self.found.best(objective, limits)) is not None:
            self._warm_start(start)

    def _failure(self, objective: int, answer: Answer, fault: str) -> StoppedError:
        if answer.ending == "unbounded":
            return UnboundedError(objective)
        return StoppedError("solver_error", fault)

    def _judged_answer(
        self,
        expression: Any,
        gap: float,
        second_opinion: bool,
        areas: Sequence[Floats] = (),
        cutoff: float = math.inf,
    ) -> tuple[Answer, Candidate[S] | Rejection]:
        cuts = planes = 0
        while cuts < MAX_CUTS_PER_SOLVE and planes < MAX_PLANES_PER_SOLVE:
            if areas and not second_opinion:
                self._restrict(areas, cutoff)
            answer = self._solver.minimise(expression, gap=gap, second_opinion=second_opinion)
            usable = answer.has_solution and answer.ending != "unbounded"
            verdict = self._judge() if usable else Rejection()
            if isinstance(verdict, Candidate):
                self.keep(verdict)
            if answer.ending == "stopped":
                raise StoppedError(self._watch.stop_reason or "time_limit")
            if isinstance(verdict, Candidate) or not (verdict.groups or verdict.rows):
                return answer, verdict
            for group in verdict.groups:
                self._require_an_increase(group)
            self._solver.add(verdict.rows)
            cuts, planes = cuts + bool(verdict.groups), planes + bool(verdict.rows)
        raise StoppedError(
            "solver_error", f"{max(cuts, planes)} solutions in a row were only nearly feasible"
        )

    def _require_an_increase(self, variables: Sequence[Any]) -> None:
        cut = self._own.cut[len(self._own.cut)]
        places = range(len(variables))
        cut.rises = pyo.Var(places, within=pyo.Binary)
        cut.one_rises = pyo.Constraint(expr=sum(cut.rises.values()) >= 1)
        cut.link = pyo.ConstraintList()
        cut.carry = pyo.VarList(within=pyo.Integers)
        for place, variable in enumerate(variables):
            least = variable.lb + (variable.value + 1 - variable.lb) * cut.rises[place]
            at_most_zero(least - variable, cut.link, cut.carry)
        self._solver.add(cut.component_data_objects(pyo.Constraint))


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
