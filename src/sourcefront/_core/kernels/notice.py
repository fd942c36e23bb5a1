"""Telling a run that it is held up by compilation, and keeping that off its clocks."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event

from sourcefront._core.watch import Clock, Watch, timed_by


class _Holding(event.Listener):  # type: ignore[misc]
    """Calls `hold` with whether any event is under way. They nest, and come from any thread."""

    def __init__(self, hold: Callable[[bool], None]) -> None:
        self._hold, self._depth, self._lock = hold, 0, threading.Lock()

    def on_start(self, _event: object) -> None:
        self._count(1)

    def on_end(self, _event: object) -> None:
        self._count(-1)

    def _count(self, change: int) -> None:
        with self._lock:
            self._depth = max(0, self._depth + change)
            self._hold(self._depth > 0)


@contextmanager
def announcing_compilation(watch: Watch) -> Iterator[None]:
    """Report once, through the watch, if a kernel is not in the cache, and hold its stages."""
    announced = False

    def hold(held: bool) -> None:
        nonlocal announced
        if held and not announced:
            announced = True
            watch.report("Compiling the search kernels (first run only)")
        watch.hold_stages(held)

    with event.install_listener("numba:compile", _Holding(hold)):
        yield


@contextmanager
def not_timing_compilation() -> Iterator[None]:
    """Watches started within the block stand still while a kernel is compiled or loaded."""
    clock = Clock()
    with timed_by(clock), event.install_listener("numba:compiler_lock", _Holding(clock.hold)):
        yield
