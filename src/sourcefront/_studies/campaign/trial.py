"""One run of one algorithm: what is asked of a worker, and what comes back."""

import time
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from sourcefront._arrays import Floats
from sourcefront._sourcing.problem import Problem
from sourcefront._watch import ProgressCallback

_SNAPSHOT_GROWTH = 1.4


class Snapshot(NamedTuple):
    """A run's front on its way, as (cost, time) rows."""

    evaluations: int
    seconds: float
    points: Floats


@dataclass(frozen=True)
class Trial:
    """The nondominated (cost, time) rows of a run's verified plans, not yet scored."""

    points: Floats
    status: str
    seconds: float
    evaluations: int | None = None
    infeasible_plans: int = 0
    message: str = ""
    snapshots: tuple[Snapshot, ...] = ()


@dataclass(frozen=True)
class Failure:
    message: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls(f"{type(error).__name__}: {error}".removesuffix(": "))


class Algorithm(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def identity(self) -> str:
        """Everything but the problem and the seed that can change a run."""

    def run(
        self, problem: Problem, seed: int, progress: ProgressCallback | None = None
    ) -> Trial | Failure: ...


@dataclass(frozen=True)
class PlannedRun:
    problem: Problem
    algorithm: Algorithm
    seed: int

    def __call__(self, progress: ProgressCallback | None = None) -> Trial | Failure:
        return self.algorithm.run(self.problem, self.seed, progress)


class Recorder:
    """Times a run, and keeps ever fewer of its fronts, since most change comes early."""

    def __init__(self) -> None:
        self.evaluations: int | None = None
        self.snapshots: list[Snapshot] = []
        self._started = time.perf_counter()
        self._offered = 0
        self._next_kept = 0.0

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def observe(self, evaluations: int, points: Floats) -> None:
        self.evaluations = evaluations
        if len(points) == 0:
            return
        self._offered += 1
        if self._offered >= self._next_kept:
            self._next_kept = self._offered * _SNAPSHOT_GROWTH
            self.snapshots.append(Snapshot(evaluations, self.seconds, points))
