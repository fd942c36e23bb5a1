"""One run of one algorithm: what is asked of a worker, and what comes back."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import ProgressCallback, Watch
from sourcefront._toolkit.fronts.front import FrontLike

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
    def identity(self) -> str:
        """All that can change a run, but for the problem, the seed and our own code."""

    def run(self, problem: Any, seed: int) -> Trial | Failure: ...


class Digested(Protocol):
    @property
    def digest(self) -> str: ...


@dataclass(frozen=True)
class PlannedRun:
    """`reusable` says whether a stored run with the same key may stand in for it."""

    problem: Digested
    algorithm: Algorithm
    seed: int
    reusable: bool = True

    def __call__(self, progress: ProgressCallback | None = None) -> Trial | Failure:
        """`progress` hears only that kernels are being compiled."""
        from sourcefront._core.kernels import announcing_compilation, not_timing_compilation

        with announcing_compilation(Watch(progress=progress)), not_timing_compilation():
            return self.algorithm.run(self.problem, self.seed)


class Recorder:
    """Times a run, and keeps ever fewer of its fronts, since most change comes early."""

    def __init__(self, time_limit: float | None = None) -> None:
        self.watch = Watch(time_limit)
        self.evaluations: int | None = None
        self.snapshots: tuple[Snapshot, ...] = ()
        self._offered = 0
        self._next_kept = 0.0

    def trial(self, front: FrontLike) -> Trial:
        """The run ends now, with what one of our own methods found and has verified."""
        return Trial(
            seconds=self.watch.elapsed,
            points=front.values,
            status=front.status,
            evaluations=front.evaluations,
            message=front.message,
            snapshots=self.snapshots,
            segments=front.segments,
            gap=front.gap,
        )

    def observe(self, evaluations: int, points: Floats) -> None:
        self.evaluations = evaluations
        if len(points) == 0:
            return
        self._offered += 1
        if self._offered >= self._next_kept:
            self._next_kept = self._offered * _SNAPSHOT_GROWTH
            self.snapshots += (Snapshot(evaluations, self.watch.elapsed, points),)
