"""Local worker processes.

Each is a loky pool of one, since a pool loses all its pending runs when any of its workers dies.
"""

import multiprocessing
import os
import queue
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from multiprocessing import resource_tracker
from typing import Any

import loky.backend.resource_tracker
import psutil

from sourcefront._core.watch import ProgressCallback
from sourcefront._toolkit.benchmark.campaign.trial import Failure, PlannedRun, Trial

Submit = Callable[[PlannedRun], Future[Trial | Failure]]
POLL_SECONDS = 0.05
_SAFE_PATH = "PYTHONSAFEPATH"
# In a worker, its end of the pipe to the parent.
_PARENT: ContextVar[Any] = ContextVar("parent")


@contextmanager
def local_workers(count: int, notify: ProgressCallback | None = None) -> Iterator[Submit]:
    """Yield a way to submit runs. Leaving the block ends every worker at once.

    `notify` hears when a worker has to compile.
    """
    workers = [_Worker(notify) for _ in range(count)]
    idle: queue.LifoQueue[_Worker] = queue.LifoQueue()
    for worker in workers:
        idle.put(worker)

    def on_an_idle_worker(run: PlannedRun) -> Trial | Failure:
        worker = idle.get()
        try:
            return worker.answer(run)
        finally:
            idle.put(worker)

    # A daemon, such as a worker of Dask, may start no process lest it be orphaned. Ours are not.
    multiprocessing.current_process().daemon = False
    _start_resource_trackers()
    threads = ThreadPoolExecutor(count, initializer=_block_interrupts)
    try:
        yield lambda run: threads.submit(on_an_idle_worker, run)
    finally:
        for worker in workers:
            worker.stopped = True
        threads.shutdown(cancel_futures=True)
        for worker in workers:
            worker.end()


class _Worker:
    """A process that is started when first needed, and again after it has died."""

    def __init__(self, notify: ProgressCallback | None) -> None:
        self.stopped = False
        self._notify = notify
        self._pool: Any = None
        self._own_end, self._far_end = multiprocessing.Pipe()

    def answer(self, run: PlannedRun) -> Trial | Failure:
        if self._pool is None:
            self._pool = loky.ProcessPoolExecutor(
                1,
                initializer=_prepare_process,
                initargs=(self._far_end,),
                env={_SAFE_PATH: "1", "PYTHONUNBUFFERED": "1"},
            )
        try:
            future: Future[Trial | Failure] = self._pool.submit(_answer, run)
            while not (future.done() or self.stopped):
                wait([future], POLL_SECONDS)
                while self._notify and self._own_end.poll():
                    self._notify(self._own_end.recv())
            return future.result() if future.done() else Failure("The campaign was stopped.")
        except loky.BrokenProcessPool as error:
            self.end()
            cause = re.search(r"\{(.+?)\}", str(error))
            return Failure(f"Its worker process died, with {cause[1] if cause else error}.")

    def end(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
            self._pool = None


def _start_resource_trackers() -> None:
    """They free the semaphores of a killed worker, and unless told otherwise warn of a leak."""
    sys.warnoptions.append("ignore:resource_tracker")
    # A user's random.py in the current folder must not be taken for Python's.
    added = _SAFE_PATH not in os.environ
    os.environ.setdefault(_SAFE_PATH, "1")
    try:
        loky.backend.resource_tracker.ensure_running()
        if sys.platform != "win32":
            resource_tracker.ensure_running()
    finally:
        sys.warnoptions.pop()
        if added:
            del os.environ[_SAFE_PATH]


def _block_interrupts() -> None:
    """A process inherits this from the thread that starts it, and so is quiet from its start."""
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


def _prepare_process(parent: Any) -> None:
    # It is for the parent to end its workers, whichever signal its process group gets.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        os.setsid()
    # What an algorithm prints must not get into the command's output.
    os.dup2(2, 1)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    _PARENT.set(parent)


def _answer(run: PlannedRun) -> Trial | Failure:
    return run(_PARENT.get().send)


def _end_with(parent: Any) -> None:
    """The pipe closes however the parent ends, so a killed one leaves no worker behind."""
    with suppress(EOFError, OSError):
        parent.recv()
    for process in (*psutil.Process().children(recursive=True), psutil.Process()):
        with suppress(psutil.NoSuchProcess):
            process.kill()
