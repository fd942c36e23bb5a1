"""How the time limit is shared out, so that no solve and no hopeless proof takes it all."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sourcefront._core.watch import Watch
from sourcefront._toolkit.program import Answer, StoppedError
from sourcefront._toolkit.program.program import Program, Solver

# In shares of the time that was left at the start. The first moments are not typical of the rest.
_FIRST_LOOK = 0.04
_BETWEEN_LOOKS = 0.08
# The longest that one solve may take, in the same shares.
_FIRST_TRY = 0.03
_SECOND_TRY = 0.25
_LOOSE_SOLVE = 0.1
# A shorter solve does not show that a model is hard.
_SHORT_SECONDS = 1.0


class Schedule:
    """The solvers run on `stage`, which ends with `watch`, or when one solve has had its share."""

    def __init__(self, watch: Watch) -> None:
        self.watch, self.stage = watch, watch.within(math.inf)
        self._total, self._next_look, self._seconds = watch.remaining, -math.inf, math.inf
        self._last: tuple[float, float] | None = None
        self._tries, self._is_too_slow = 0, False

    @property
    def has_a_try_left(self) -> bool:
        """Whether exact solves might still finish, and only the first short try says not."""
        return self._tries < 2 and not self._is_too_slow

    def timed(self, solver: Solver) -> Solver:
        """For a solver that runs on `stage`."""
        return _TimedSolver(solver, self._start_a_solve)

    def allow_exact_solves(self) -> None:
        """The first try is short, and each later one has longer solves. Two must keep pace."""
        self._seconds = self._total * _SECOND_TRY * 2.0 ** max(self._tries - 1, 0)
        if not self._tries:
            self._seconds = min(max(self._total * _FIRST_TRY, _SHORT_SECONDS), self._seconds)
        first_look = self.watch.remaining - self._total * _FIRST_LOOK
        self._next_look, self._last = first_look if self.has_a_try_left else -math.inf, None
        self._tries += 1

    def allow_loose_solves(self, overruns: int) -> None:
        """A solve gets twice as long for each time that it has run out."""
        self._next_look, self._seconds = -math.inf, self._total * _LOOSE_SOLVE * 2**overruns

    def allow_any_solve(self) -> None:
        self._seconds = math.inf

    def keep_pace(self, work_left: Callable[[], float]) -> None:
        """Between solves: end the stage if, at the recent rate, the work would not be done."""
        if self._total == math.inf or (remaining := self.watch.remaining) >= self._next_look:
            return
        last, self._last = self._last, (remaining, work := work_left())
        self._next_look = remaining - self._total * _BETWEEN_LOOKS
        if last is not None:
            # An early estimate is rough, and there is time to correct it.
            allowed = remaining * (1 + remaining / self._total)
            if work * (last[0] - remaining) > (last[1] - work) * allowed:
                self._seconds, self._is_too_slow = 0, True
                self.stage.allow(0)
                raise StoppedError("time_limit")

    def gave_way(self, reason: str | None) -> bool:
        """Whether a stop was only the stage's, so that the search may go on."""
        is_timed = self._seconds < math.inf
        return reason == "time_limit" and is_timed and self.watch.stop_reason is None

    def _start_a_solve(self) -> None:
        self.stage.allow(min(self._seconds, self.watch.remaining))


@dataclass(frozen=True)
class _TimedSolver:
    solver: Solver
    before: Callable[[], None]

    @property
    def runs(self) -> int:
        return self.solver.runs

    def minimise(self, program: Program, **options: Any) -> Answer:
        self.before()
        return self.solver.minimise(program, **options)
