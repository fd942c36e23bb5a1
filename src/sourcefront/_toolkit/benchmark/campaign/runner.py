"""Running the tasks that a store does not hold yet."""

import os
import queue
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Protocol

from sourcefront._core.checks import check_count
from sourcefront._core.errors import InputError
from sourcefront._core.watch import Progress, ProgressCallback, Watch
from sourcefront._toolkit.benchmark.campaign.cluster import cluster_workers
from sourcefront._toolkit.benchmark.campaign.keys import task_keys
from sourcefront._toolkit.benchmark.campaign.processes import Submit, local_workers
from sourcefront._toolkit.benchmark.campaign.trial import Failure, PlannedRun, Trial

_POLL_SECONDS = 0.05


class Store(Protocol):
    def load(self, key: str) -> Trial | None: ...

    def save(self, key: str, trial: Trial) -> None: ...


@dataclass(frozen=True)
class CampaignResults:
    """One for each task, in order: None where an interrupt came first."""

    each: list[Trial | Failure | None]
    interrupted: bool


@dataclass(frozen=True)
class Campaign:
    """Where runs go: to local processes, or to a Dask scheduler."""

    workers: int | None = None
    scheduler: str | None = None
    progress: ProgressCallback | None = None

    def __post_init__(self) -> None:
        check_count("workers", self.workers, least=1)
        if self.scheduler is not None and self.workers is not None:
            raise InputError("Give workers or a scheduler, not both: a cluster has its own.")

    def run(self, tasks: Sequence[PlannedRun], store: Store | None = None) -> CampaignResults:
        """Failures are not stored, so the next campaign tries them again."""
        keys = task_keys(tasks)
        distinct = dict(zip(keys, tasks, strict=True))
        done: dict[str, Trial | Failure] = {
            key: trial for key in distinct if store and (trial := store.load(key))
        }
        waiting = {key: task for key, task in distinct.items() if key not in done}
        watch = Watch(progress=self.progress)
        ended: queue.SimpleQueue[tuple[str, Future[Trial | Failure]]] = queue.SimpleQueue()
        # Queued, so that the caller's progress function is only called from its own thread.
        notices: queue.SimpleQueue[Progress] = queue.SimpleQueue()

        def note(key: str, future: Future[Trial | Failure]) -> None:
            ended.put((key, future))

        if waiting:
            with self._workers(len(waiting), notices.put) as submit, watch.catching_interrupts():
                for key, task in waiting.items():
                    if not watch.stop_reason:
                        submit(task).add_done_callback(partial(note, key))
                watch.report("Runs", len(done), len(distinct))
                while len(done) < len(distinct) and not (watch.stop_reason and ended.empty()):
                    with suppress(queue.Empty):
                        key, future = ended.get(timeout=_POLL_SECONDS)
                        done[key] = answer = _answer(future)
                        if store and isinstance(answer, Trial):
                            store.save(key, answer)
                        watch.report("Runs", len(done), len(distinct))
                    while not notices.empty():
                        watch.report(notices.get().stage)
        return CampaignResults([done.get(key) for key in keys], watch.stop_reason is not None)

    def _workers(self, tasks: int, notify: ProgressCallback) -> AbstractContextManager[Submit]:
        if self.scheduler is not None:
            return cluster_workers(self.scheduler)
        return local_workers(min(self.workers or _cores(), tasks), notify)


def _answer(future: Future[Trial | Failure]) -> Trial | Failure:
    if future.cancelled():
        return Failure("The scheduler cancelled it, or was lost.")
    error = future.exception()
    return future.result() if error is None else Failure.of(error)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
