"""How a solve ends, and how a search unwinds when it cannot go on."""

import math
from dataclasses import dataclass
from typing import Literal

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import StopReason, Watch

Ending = Literal["optimal", "infeasible", "unbounded", "stopped", "failed"]
Halt = StopReason | Literal["size_limit", "solver_error"]
Option = bool | int | float | str


@dataclass(frozen=True)
class Answer:
    """`x` is the best solution, if there is one. `bound` is a proven lower bound on the optimum.

    A MILP that was stopped keeps both, as far as it got. `is_hard` says that a light effort
    from a given start was not enough.
    """

    ending: Ending
    x: Floats | None = None
    bound: float = -math.inf
    detail: str = ""
    is_hard: bool = False


class StoppedError(Exception):
    """Unwinds a search that cannot go on, to the place that keeps what it has found."""

    def __init__(self, reason: Halt, detail: str = "") -> None:
        super().__init__(reason, detail)
        self.reason = reason
        self.detail = detail


def stop_if_asked(watch: Watch) -> None:
    if (reason := watch.stop_reason) is not None:
        raise StoppedError(reason)
