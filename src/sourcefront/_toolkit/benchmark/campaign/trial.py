"""One run of one algorithm: what is asked of a worker, and what comes back."""

import time
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import ProgressCallback
from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.benchmark.campaign.model_problem import ModelProblem

AnyProblem = Problem | ModelProblem

_SNAPSHOT_GROWTH = 1.4


class RunLimits(NamedTuple):
    """What each run of a benchmark may spend. None leaves it to the algorithm."""

    population: int | None = None
    generations: int | None = None
    evaluations: int | None = None
    time_limit: float | None = None


class Snapshot(NamedTuple):
    """A run's front on its way, as rows of objective values."""

    evaluations: int
    seconds: float
    points: Floats


@dataclass(frozen=True)
class Trial:
    """The nondominated objective values of a run's verified solutions, not yet scored."""

    points: Floats
    status: str
    seconds: float
    evaluations: int | None = None
    infeasible_plans: int = 0
    message: str = ""
    snapshots: tuple[Snapshot, ...] = ()
    segments: tuple[tuple[int, int], ...] = ()
    gap: float | None = None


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
        self, problem: AnyProblem, seed: int, progress: ProgressCallback | None = None
    ) -> Trial | Failure: ...


@dataclass(frozen=True)
class PlannedRun:
    problem: AnyProblem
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
