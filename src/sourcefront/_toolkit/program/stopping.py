"""How a search unwinds when it cannot go on."""

from typing import Literal

from sourcefront._core.watch import StopReason, Watch

Halt = StopReason | Literal["size_limit", "solver_error"]


class StoppedError(Exception):
    """Unwinds a search that cannot go on, to the place that keeps what it has found."""

    def __init__(self, reason: Halt, detail: str = "") -> None:
        super().__init__(reason, detail)
        self.reason = reason
        self.detail = detail


def stop_if_asked(watch: Watch) -> None:
    if (reason := watch.stop_reason) is not None:
        raise StoppedError(reason)
