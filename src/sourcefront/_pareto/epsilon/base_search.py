"""Single ε-constraint solves, with every solution re-evaluated outside the solver."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic

import numpy as np
import pyomo.environ as pyo

from sourcefront._arrays import Floats
from sourcefront._pareto.archive import Candidate as Candidate
from sourcefront._pareto.archive import NondominatedArchive, S, Values
from sourcefront._pareto.limits import at_most_zero, movable_rows
from sourcefront._solver import Answer, Minimiser, StoppedError
from sourcefront._watch import Watch

STAGE = "Solving for points"
MAX_CUTS_PER_SOLVE = 200
# A curved constraint takes many planes to approximate, but they do converge.
MAX_PLANES_PER_SOLVE = 5000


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
    """

    def __init__(
        self,
        model: Any,
        objectives: Sequence[Any],
        judge: Callable[[], Candidate[S] | Rejection],
        solver: Minimiser,
        watch: Watch,
        warm_start: Callable[[Candidate[S]], None] = lambda _: None,
    ) -> None:
        self.size = len(objectives)
        self.no_limits: Values = (math.inf,) * self.size
        self._objectives = list(objectives)
        self._judge, self._solver, self._watch = judge, solver, watch
        self._warm_start = warm_start
        self._own = pyo.ConcreteModel()
        self._own.limit = pyo.Block(range(self.size))
        self._own.cut = pyo.Block(pyo.NonNegativeIntegers)
        self._limits = self._make_limits(list(self._own.limit.values()))
        self.found: NondominatedArchive[S] = NondominatedArchive(
            self.size, float if self._fits_floats() else object
        )
        # No solution is below a row of these in every objective.
        self.proofs: Floats = self.found.table.copy()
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

    def keep(self, candidate: Candidate[S]) -> None:
        """Record a feasible solution, from the solver or from anywhere else."""
        self.found.add(candidate)
        if (self.proofs > self.found.row(candidate.values)).all(axis=1).any():
            raise _refuted()

    def rule_out(self, corner: Values) -> None:
        """Record a proof that no solution is below `corner` in every objective."""
        row = self.found.row(corner)
        self.proofs = np.vstack([self.proofs, row])
        if (self.found.table < row).all(axis=1).any():
            raise _refuted()

    def diver(self, ranges: Values) -> Callable[[Values], Candidate[S]]:
        """A function from a corner to the solution furthest below it in all objectives at once.

        Distances are shares of `ranges`. Some known solution must be at or below the corner.
        """
        block = self._own.dive = pyo.Block()
        # The bounds only keep the solver from meeting a free variable in no binding row.
        block.depth = pyo.Var(bounds=(-1, 10))
        shares = [o / size for o, size in zip(self._objectives, ranges, strict=True)]
        sides = movable_rows(block, [share + block.depth for share in shares])
        self._solver.add(block.row.values())
        deepest = -block.depth

        def move(corner: Values) -> None:
            for side, value, size in zip(sides, corner, ranges, strict=True):
                side.set_value(value / size)

        def dive(corner: Values) -> Candidate[S]:
            move(corner)
            self._move_limits(self.no_limits)
            self._start_within(0, corner)
            for second_opinion in (False, True):
                answer, verdict = self._judged_answer(deepest, 0.0, second_opinion)
                if answer.ending == "optimal" and isinstance(verdict, Candidate):
                    move(self.no_limits)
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
        self, expression: Any, gap: float, second_opinion: bool
    ) -> tuple[Answer, Candidate[S] | Rejection]:
        cuts = planes = 0
        while cuts < MAX_CUTS_PER_SOLVE and planes < MAX_PLANES_PER_SOLVE:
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


def _refuted() -> StoppedError:
    return StoppedError("solver_error", "it found a solution better than an earlier optimum")
