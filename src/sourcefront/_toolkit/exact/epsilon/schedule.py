"""When to give up a proof that the time limit will not let finish."""

import math
from collections.abc import Callable

from sourcefront._core.watch import Watch
from sourcefront._toolkit.program import StoppedError

# In shares of the time that was left at the start. The first moments are not typical of the rest.
_FIRST_LOOK = 0.04
_BETWEEN_LOOKS = 0.08
_LONGEST_SOLVE = 0.25


class Schedule:
    """The solvers run on `stage`, which ends with `watch`, or when one solve has had its share."""

    def __init__(self, watch: Watch) -> None:
        self.watch, self.stage = watch, watch.within(math.inf)
        self._total = self._next_look = math.inf
        self._last: tuple[float, float] | None = None

    def start(self) -> None:
        self._total = self.watch.remaining
        self._next_look = self._total * (1 - _FIRST_LOOK)
        self.stage.allow(self._total * _LONGEST_SOLVE)

    def end(self) -> None:
        self._total = math.inf
        self.stage.allow(math.inf)

    def keep_pace(self, work_left: Callable[[], float]) -> None:
        """Between solves: end the stage if, at the recent rate, the work would not be done."""
        self.stage.allow(self._total * _LONGEST_SOLVE)
        if self._total == math.inf or (remaining := self.watch.remaining) >= self._next_look:
            return
        last, self._last = self._last, (remaining, work := work_left())
        self._next_look = remaining - self._total * _BETWEEN_LOOKS
        if last is not None:
            # An early estimate is rough, and there is time to correct it.
            allowed = remaining * (1 + remaining / self._total)
            if work * (last[0] - remaining) > (last[1] - work) * allowed:
                self.stage.allow(0)
                raise StoppedError("time_limit")

    @property
    def gave_way(self) -> bool:
        """Whether only the stage has ended, and the search may go on."""
        return self.watch.stop_reason is None and self.stage.stop_reason is not None
