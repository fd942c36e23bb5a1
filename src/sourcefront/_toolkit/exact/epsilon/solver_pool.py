"""Solves shared between searches of the same program, each in its own thread."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from types import TracebackType
from typing import Generic, NamedTuple, Self

from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.epsilon.base_search import BaseSearch, limits_below
from sourcefront._toolkit.fronts.archive import Candidate, S, Values
from sourcefront._toolkit.program import StoppedError

# Solves differ in length, so each thread has a few waiting.
_TASKS_PER_THREAD = 3


class ZoneTask(NamedTuple):
    objective: int
    corners: tuple[Values, ...]


@dataclass(frozen=True)
class _TaskResult(Generic[S]):
    found: list[Candidate[S]]
    proofs: list[Values]
    stop: StoppedError | None


class SolverPool(Generic[S]):
    """Gathers all results in `search`, which does the solves itself if it has no workers.

    Tasks go to the workers in turn and are collected in the order given, so that the outcome does
    not depend on which thread is faster. HiGHS runs without Python's lock.
    """

    def __init__(
        self, search: BaseSearch[S], workers: Sequence[BaseSearch[S]], watch: Watch
    ) -> None:
        self._search, self._watch = search, watch
        self._threads = deque((worker, ThreadPoolExecutor(1)) for worker in workers)
        self._waiting: dict[ZoneTask, Future[_TaskResult[S]] | None] = {}
        self._bisected: set[ZoneTask] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        if error is not None and not isinstance(error, StoppedError):
            self._watch.interrupt()
        for _, thread in self._threads:
            thread.shutdown(wait=False, cancel_futures=True)
        for _, thread in self._threads:
            thread.shutdown()
        if isinstance(error, StoppedError):
            for future in self._waiting.values():
                if future is not None and not future.cancelled():
                    with suppress(StoppedError):
                        self._keep(future.result())

    @property
    def busy(self) -> set[Values]:
        return {corner for task in self._waiting for corner in task.corners}

    def assign(self, tasks: Iterator[ZoneTask], bisections: Iterator[ZoneTask]) -> None:
        """Take on the first tasks that fit in the queue, and bisections for idle threads."""
        free = max(1, _TASKS_PER_THREAD * len(self._threads)) - len(self._waiting)
        for task in islice(tasks, free):
            self._submit(task)
        fresh = (task for task in bisections if task not in self._bisected)
        for task in islice(fresh, max(0, len(self._threads) - len(self._waiting))):
            self._bisected.add(task)
            self._submit(task)

    def collect(self) -> ZoneTask:
        """Finish the oldest task."""
        task = next(iter(self._waiting))
        if (future := self._waiting.pop(task)) is None:
            self._search.clear(*task)
            return task
        report = future.result()
        self._keep(report)
        if report.stop is not None:
            raise report.stop
        for corner in report.proofs:
            self._search.rule_out(corner)
        return task

    def _submit(self, task: ZoneTask) -> None:
        if task in self._waiting:
            return
        self._waiting[task] = None
        if self._threads:
            worker, thread = self._threads[0]
            self._threads.rotate()
            start = self._search.found.best(
                task.objective, limits_below(task.corners[0], task.objective)
            )
            assert start is not None
            self._waiting[task] = thread.submit(_work, worker, task, start)

    def _keep(self, report: _TaskResult[S]) -> None:
        for candidate in report.found:
            self._search.keep(candidate)


def _work(worker: BaseSearch[S], task: ZoneTask, start: Candidate[S]) -> _TaskResult[S]:
    mark, proven, stop = worker.found.mark, len(worker.proofs), None
    try:
        worker.keep(start)
        worker.clear(*task)
    except StoppedError as error:
        stop = error
    return _TaskResult(
        worker.found.since(mark), list(map(tuple, worker.proofs[proven:].tolist())), stop
    )
