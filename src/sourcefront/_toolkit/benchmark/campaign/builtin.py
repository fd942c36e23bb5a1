"""The package's own methods, as the algorithms of a campaign."""

from dataclasses import dataclass, replace

from sourcefront._core.watch import ProgressCallback, Watch
from sourcefront._sourcing.benchmark.warm_up import warm_up_model, warm_up_problem
from sourcefront._sourcing.methods.nsga2.run import solve_nsga2
from sourcefront._sourcing.methods.nsga2.settings import Settings
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.registry import AUTO
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.solve import explained_front
from sourcefront._toolkit.benchmark.campaign.keys import Keyed
from sourcefront._toolkit.benchmark.campaign.model_problem import ModelProblem
from sourcefront._toolkit.benchmark.campaign.trial import AnyProblem, Recorder, RunLimits, Trial
from sourcefront._toolkit.fronts.front import Front
from sourcefront._toolkit.fronts.given_front import GivenFront

EXACT = "exact"
_SETTINGS = ("preset", "seed", "population", "generations", "crossover_rate", "mutation_rate")


@dataclass(frozen=True)
class Nsga2:
    """A preset, on supplier instances."""

    name: str
    settings: Settings
    time_limit: float | None = None

    @property
    def identity(self) -> str:
        return repr(("nsga2", Keyed("Settings", self.settings, _SETTINGS), self.time_limit))

    def run(
        self, problem: AnyProblem, seed: int, progress: ProgressCallback | None = None
    ) -> Trial:
        assert isinstance(problem, Problem)
        warm_up = replace(self.settings, population=4, generations=2)
        solve_nsga2(warm_up_problem(), warm_up, Watch(progress=progress))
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
class ModelNsga2:
    """`pareto_front`'s NSGA-II, on Pyomo models."""

    name: str
    limits: RunLimits

    @property
    def identity(self) -> str:
        return repr(("model nsga2", self.limits))

    def run(
        self, problem: AnyProblem, seed: int, progress: ProgressCallback | None = None
    ) -> Trial:
        from sourcefront._toolkit.evolution.linear.run import nsga2_front
        from sourcefront._toolkit.evolution.linear.settings import LinearSettings

        assert isinstance(problem, ModelProblem)
        nsga2_front(*warm_up_model(), LinearSettings(0, 4, 1), Watch(progress=progress))
        population, generations, evaluations, time_limit = self.limits
        settings = LinearSettings(seed, population, generations, evaluations)
        model, objectives = problem.opened()
        recorder = Recorder()
        front = nsga2_front(model, objectives, settings, Watch(time_limit), recorder.observe)
        return replace(_trial(front), snapshots=tuple(recorder.snapshots))


@dataclass(frozen=True)
class Exact:
    """The complete front, or else what one of `solve`'s methods finds by default."""

    time_limit: float | None
    name: str = EXACT
    method: str = EXACT

    @property
    def identity(self) -> str:
        return repr((self.method, self.time_limit))

    def run(
        self, problem: AnyProblem, seed: int, progress: ProgressCallback | None = None
    ) -> Trial:
        if isinstance(problem, ModelProblem):
            return self._model_trial(problem)
        # One thread, so that the runs beside it keep their cores.
        request = Request(tolerance=0 if self.method == EXACT else None, workers=1)
        method = AUTO if self.method == EXACT else self.method
        explained_front(warm_up_problem(), method, request, Watch(progress=progress))
        result = explained_front(problem, method, request, Watch(self.time_limit, progress))
        points = GivenFront.of(result).points
        return Trial(points, result.status, result.seconds, message=result.message, gap=result.gap)

    def _model_trial(self, problem: ModelProblem) -> Trial:
        from sourcefront._toolkit.pareto_front import pareto_front

        tolerance = 0 if problem.has_segments else None
        model, objectives = problem.opened()
        return _trial(
            pareto_front(model, objectives, tolerance=tolerance, time_limit=self.time_limit)
        )


def _trial(front: Front) -> Trial:
    return Trial(
        front.values,
        front.status,
        front.seconds,
        front.evaluations,
        message=front.message,
        segments=front.segments,
        gap=front.gap,
    )
