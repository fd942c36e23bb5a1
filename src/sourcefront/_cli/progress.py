"""Progress on standard error: a bar on a terminal, once a run has lasted more than a moment."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, TextIO

from sourcefront._cli.output import tell
from sourcefront._core.watch import Progress, ProgressCallback

if TYPE_CHECKING:
    import rich.progress

_QUIET_SECONDS = 1.0


@contextmanager
def showing_progress(verbose: bool = False) -> Iterator[ProgressCallback]:
    """Yield a callback that any thread may call, even after the block has ended."""
    with ExitStack() as cleanup:
        display = _Display(verbose)
        if sys.stderr is not None and sys.stderr.isatty():
            # Pyomo diverts standard error itself while the solver runs.
            descriptor, encoding = os.dup(sys.stderr.fileno()), sys.stderr.encoding
            terminal = cleanup.enter_context(
                os.fdopen(descriptor, "w", encoding=encoding, errors="replace")
            )
            timer = threading.Timer(_QUIET_SECONDS, display.open_bar, [terminal])
            timer.start()
            cleanup.callback(timer.cancel)
        cleanup.callback(display.close)
        yield display.update


class _Display:
    def __init__(self, verbose: bool) -> None:
        self._verbose = verbose
        self._lock = threading.Lock()
        self._latest, self._started = Progress("Solving"), time.monotonic()
        self._bar: rich.progress.Progress | None = None
        self._told_of_compiling = False
        self._closed = False

    def update(self, progress: Progress) -> None:
        with self._lock:
            if self._closed:
                return
            if progress.note:
                if self._verbose:
                    self._print(progress.stage)
            elif not progress.stage.startswith("Compiling"):
                self._latest = progress
                self._draw()
            elif not self._told_of_compiling:
                self._told_of_compiling = True
                self._print(progress.stage)

    def _print(self, line: str) -> None:
        if self._bar is None:
            tell(line)
        else:
            self._bar.console.print(line, markup=False, highlight=False)

    def open_bar(self, terminal: TextIO) -> None:
        from rich import progress
        from rich.console import Console

        with self._lock:
            if self._closed:
                return
            self._bar = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.TextColumn("{task.fields[count]}"),
                progress.TimeElapsedColumn(),
                progress.TextColumn("Ctrl-C keeps what is found", style="dim"),
                console=Console(file=terminal),
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._draw()
            self._bar.start()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._bar is not None:
                self._bar.stop()

    def _draw(self) -> None:
        if self._bar is None:
            return
        stage, done, total = self._latest.stage, self._latest.done, self._latest.total
        count = f"{done:,} of {total:,}" if total else f"{done:,}" if done else ""
        # A task cannot go back to an unknown total, so each stage has its own.
        for task in self._bar.tasks:
            if task.description == stage:
                self._bar.update(task.id, completed=done, total=total, count=count)
                return
            self._bar.remove_task(task.id)
        self._bar.add_task(stage, completed=done, total=total, count=count)
        self._bar.tasks[0].start_time = self._started
