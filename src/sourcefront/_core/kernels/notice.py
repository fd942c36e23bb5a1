"""Telling a run that it is held up by compilation."""

from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event

from sourcefront._core.watch import Watch


class _CompileNotice(event.Listener):  # type: ignore[misc]
    def __init__(self, watch: Watch) -> None:
        self._watch = watch
        self._given = False
        self._depth = 0

    def on_start(self, _event: object) -> None:
        if not self._given:
            self._given = True
            self._watch.report("Compiling the search kernels (first run only)")
        self._depth += 1
        self._watch.hold_stages(True)

    def on_end(self, _event: object) -> None:
        self._depth = max(0, self._depth - 1)
        self._watch.hold_stages(self._depth > 0)


@contextmanager
def announcing_compilation(watch: Watch) -> Iterator[None]:
    """Report once, through the watch, if a kernel is not in the cache, and hold its stages."""
    with event.install_listener("numba:compile", _CompileNotice(watch)):
        yield
