"""The threads of one stage, which runs in the background so that it can be left at any moment."""

import math
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from sourcefront._core.watch import Watch, run_until_stopped
from sourcefront._sourcing.model.result import StoppedBy

MAX_POINTS = 5_000_000

_Item = TypeVar("_Item")
_Value = TypeVar("_Value")


class _AbandonedError(Exception):
    """Unwinds a thread whose stage has been stopped."""


class StoppablePool:
    """Threads that stop at the watch's deadline, at Ctrl-C, or at a limit on ticks or points.

    Ticks count computing done, alike on every machine. `halt` is the flag that kernels read.
    """

    def __init__(self, watch: Watch, workers: int, tick_limit: int | None = None) -> None:
        self.watch, self.workers = watch, workers
        self.halt = np.zeros(1, dtype=bool)
        self._threads = ThreadPoolExecutor(workers)
        self._too_large, self._gap = False, math.inf
        self._tick_limit = math.inf if tick_limit is None else tick_limit
        # Each thread counts its own.
        self._ticks: Counter[int] = Counter()

    @property
    def out_of_ticks(self) -> bool:
        return sum(list(self._ticks.values())) > self._tick_limit

    @property
    def stopped_by(self) -> StoppedBy | None:
        too_large = self._too_large or self.out_of_ticks
        reason: StoppedBy | None = "size_limit" if too_large else self.watch.stop_reason
        self.halt[0] = reason is not None
        return reason

    def run(self, task: Callable[[], _Value]) -> _Value | None:
        """The task's value, or None if the pool is stopped first."""

        def guarded() -> _Value | None:
            from sourcefront._core.kernels import announcing_compilation

            try:
                with announcing_compilation(self.watch), self._threads:
                    return task()
            except _AbandonedError:
                return None

        return run_until_stopped(guarded, lambda: self.stopped_by)

    def checkpoint(self, points: int, ticks: int = 0) -> None:
        """Unwinds a stopped pool. `ticks` is what was done since the last call."""
        self._ticks[threading.get_ident()] += ticks
        if points > MAX_POINTS:
            self._too_large = True
        if self.stopped_by:
            raise _AbandonedError

    def report_gap(self, gap: float) -> None:
        """A gap that was proven once stays proven, whatever a later estimate says."""
        self._gap = gap = min(self._gap, gap)
        self.watch.report(f"Closing the gap, now {gap:.3%}" if gap < 1 else "Finding plans")

    def map(
        self, function: Callable[[_Item], _Value], items: Sequence[_Item], stage: str = ""
    ) -> list[_Value]:
        """On the pool's threads, reporting progress if the stage has a name."""
        values = []
        alone = len(items) == 1 or self.workers == 1
        for value in map(function, items) if alone else self._threads.map(function, items):
            values.append(value)
            if stage:
                self.watch.report(stage, len(values), len(items))
        return values
