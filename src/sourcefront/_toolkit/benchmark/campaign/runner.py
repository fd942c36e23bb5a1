"""Running the runs that a store does not hold yet."""

import queue
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import closing, suppress
from dataclasses import dataclass

from sourcefront._core.errors import InputError, check_count
from sourcefront._core.watch import Progress, ProgressCallback, Watch
from sourcefront._toolkit.benchmark.campaign.keys import installed_versions, run_key
from sourcefront._toolkit.benchmark.campaign.store import RunStore
from sourcefront._toolkit.benchmark.campaign.trial import Failure, PlannedRun, Trial


@dataclass(frozen=True)
class CampaignResults:
    """One for each planned run, in order: None where an interrupt came first."""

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

    def run(self, runs: Sequence[PlannedRun], store: RunStore | None = None) -> CampaignResults:
        """Failures are not stored, so the next campaign tries them again."""
        versions, watch = installed_versions(), Watch(progress=self.progress)
        keys = [run_key(run, versions) for run in runs]
        distinct = dict(zip(keys, runs, strict=True))
        stale = [key for key, run in distinct.items() if not run.reusable]
        done: dict[str, Trial | Failure] = {
            key: trial
            for key, run in distinct.items()
            if store and run.reusable and (trial := store.load(key))
        }
        if waiting := {key: run for key, run in distinct.items() if key not in done}:
            watch.report("Runs", len(done), len(distinct))
            with closing(self._answers(waiting, versions, watch)) as answers:
                for key, answer in answers:
                    done[key] = answer
                    if store and isinstance(answer, Trial):
                        # All at once, so that resuming never mixes them with their successors.
                        while stale and not distinct[key].reusable:
                            store.set_aside(stale.pop())
                        store.save(key, answer)
                    watch.report("Runs", len(done), len(distinct))
        return CampaignResults([done.get(key) for key in keys], watch.stop_reason is not None)

    def _answers(
        self, runs: Mapping[str, PlannedRun], versions: Mapping[str, str], watch: Watch
    ) -> Generator[tuple[str, Trial | Failure], None, None]:
        """As the runs end, until Ctrl-C."""
        from loky import cpu_count

        from sourcefront._toolkit.benchmark.campaign.cluster_workers import cluster_workers
        from sourcefront._toolkit.benchmark.campaign.local_workers import (
            POLL_SECONDS,
            local_workers,
        )

        # Queued, so that the caller's progress function is only called from its own thread.
        events: queue.SimpleQueue[Future[Trial | Failure] | Progress] = queue.SimpleQueue()
        if self.scheduler is None:
            workers = local_workers(min(self.workers or cpu_count(), len(runs)), events.put)
        else:
            workers = cluster_workers(self.scheduler, versions)
        with workers as submit, watch.catching_interrupts():
            pending = {submit(run): key for key, run in runs.items() if not watch.stop_reason}
            for future in pending:
                future.add_done_callback(events.put)
            while pending and not (watch.stop_reason and events.empty()):
                with suppress(queue.Empty):
                    event = events.get(timeout=POLL_SECONDS)
                    if isinstance(event, Progress):
                        watch.report(event.stage)
                    else:
                        yield pending.pop(event), _answer(event)


def _answer(future: Future[Trial | Failure]) -> Trial | Failure:
    if future.cancelled():
        return Failure("The scheduler cancelled it, or was lost.")
    error = future.exception()
    return future.result() if error is None else Failure.of(error)
