"""The package's own methods, as the algorithms of a campaign."""

from dataclasses import dataclass, replace

from sourcefront._methods.nsga2.run import solve_nsga2
from sourcefront._methods.nsga2.settings import Settings
from sourcefront._methods.shared.method import Request
from sourcefront._solving import explained_front
from sourcefront._sourcing.generate import generate
from sourcefront._sourcing.problem import Problem
from sourcefront._studies.campaign.keys import Keyed
from sourcefront._studies.campaign.trial import Recorder, Trial
from sourcefront._studies.given_front import GivenFront
from sourcefront._watch import ProgressCallback, Watch

_SETTINGS = ("preset", "seed", "population", "generations", "crossover_rate", "mutation_rate")


@dataclass(frozen=True)
class Nsga2:
    name: str
    settings: Settings
    time_limit: float | None = None

    @property
    def identity(self) -> str:
        return repr(("nsga2", Keyed("Settings", self.settings, _SETTINGS), self.time_limit))

    def run(self, problem: Problem, seed: int, progress: ProgressCallback | None = None) -> Trial:
        warm_up = replace(self.settings, population=4, generations=2)
        solve_nsga2(_warm_up_problem(), warm_up, Watch(progress=progress))
        settings, recorder = replace(self.settings, seed=seed), Recorder()
        request = Request(settings=settings, observe=recorder.observe)
        result = explained_front(problem, "nsga2", request, Watch(self.time_limit, progress))
        return Trial(
            GivenFront.of(result).points,
            result.status,
            result.seconds,
            result.evolution.evaluations if result.evolution else 0,
            message=result.message,
            snapshots=tuple(recorder.snapshots),
        )


@dataclass(frozen=True)
class Exact:
    time_limit: float | None
    name: str = "exact"

    @property
    def identity(self) -> str:
        return repr(("exact", self.time_limit))

    def run(self, problem: Problem, seed: int, progress: ProgressCallback | None = None) -> Trial:
        # One thread, so that the runs beside it keep their cores.
        request = Request(tolerance=0, workers=1)
        explained_front(_warm_up_problem(), "auto", request, Watch(progress=progress))
        result = explained_front(problem, "auto", request, Watch(self.time_limit, progress))
        points = GivenFront.of(result).points
        return Trial(points, result.status, result.seconds, message=result.message)


def _warm_up_problem() -> Problem:
    """Solved first, so that imports and compilation are off the clock."""
    return Problem(generate(2, 4, seed=0))
