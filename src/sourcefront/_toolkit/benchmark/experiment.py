"""Problems × algorithms × seeds, run as one campaign and scored against the best front known."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

from sourcefront._core.errors import InputError, InputWarning, check_count
from sourcefront._toolkit.benchmark.algorithms.user_algorithm import UserAlgorithm
from sourcefront._toolkit.benchmark.campaign.runner import Campaign
from sourcefront._toolkit.benchmark.campaign.store import RunStore
from sourcefront._toolkit.benchmark.campaign.trial import (
    Algorithm,
    Failure,
    PlannedRun,
    RunLimits,
    Trial,
)
from sourcefront._toolkit.benchmark.problem import EXACT, BenchmarkProblem
from sourcefront._toolkit.benchmark.references import InstanceReference, instance_reference
from sourcefront._toolkit.fronts.given_front import GivenFront

INDICATORS = (
    "error_ratio",
    "hypervolume_ratio",
    "igd_plus",
    "epsilon",
    "additive_epsilon",
    "spread",
)
MAX_SEEDS = 10_000


@dataclass(frozen=True)
class Run:
    """A failed run has only its `message`."""

    instance: str
    algorithm: str
    seed: int
    status: str
    reference: str
    points: int | None = None
    infeasible_plans: int | None = None
    error_ratio: float | None = None
    hypervolume_ratio: float | None = None
    igd_plus: float | None = None
    epsilon: float | None = None
    evaluations: int | None = None
    seconds: float | None = None
    message: str = ""
    additive_epsilon: float | None = None
    spread: float | None = None
    _trial: Trial | None = field(default=None, repr=False, compare=False)

    @cached_property
    def front(self) -> tuple[tuple[float, ...], ...]:
        """Each point's objective values, the best in the first objective first."""
        return tuple(map(tuple, self._trial.points.tolist())) if self._trial else ()


@dataclass(frozen=True)
class Scores:
    """`planned` counts the runs that an interrupt prevented too."""

    gamma: float
    deviation: float
    references: tuple[InstanceReference, ...]
    runs: tuple[Run, ...]
    planned: int
    interrupted: bool


@dataclass(frozen=True)
class Experiment:
    """The problems in `given` need no exact search. With `resume`, a user's stored runs count."""

    problems: Mapping[str, BenchmarkProblem]
    algorithms: Mapping[str, Algorithm]
    seeds: int
    reference_time_limit: float | None
    given: Mapping[str, GivenFront] = field(default_factory=dict)
    resume: bool = False

    def __post_init__(self) -> None:
        check_count("seeds", self.seeds or 0, least=1, most=MAX_SEEDS)
        if not self.algorithms:
            raise InputError("Give at least one algorithm.")

    def run(self, campaign: Campaign, store: RunStore | None = None) -> Scores:
        seeds, limits = range(1, self.seeds + 1), RunLimits(time_limit=self.reference_time_limit)
        searches = {
            name: PlannedRun(problem, problem.built_in(EXACT, limits), 0)
            for name, problem in self.problems.items()
            if name not in self.given
        }
        # Seed by seed, so that an interrupted campaign is still a fair comparison.
        planned = {
            (instance, name, seed): PlannedRun(problem, algorithm, seed, self._reuses(algorithm))
            for seed in seeds
            for instance, problem in self.problems.items()
            for name, algorithm in self.algorithms.items()
        }
        results = campaign.run([*searches.values(), *planned.values()], store)
        answers = dict(zip([*searches, *planned], results.each, strict=True))
        references, runs = [], []
        for instance, problem in self.problems.items():
            ended = [
                (name, seed, answer)
                for name, seed in product(self.algorithms, seeds)
                if (answer := answers[instance, name, seed])
            ]
            found = [answer.points for *_, answer in ended if isinstance(answer, Trial)]
            source = self.given.get(instance) or answers[instance]
            references.append(instance_reference(instance, problem, source, found))
            runs += [_scored(references[-1], *run) for run in ended]
        protection = next(iter(self.problems.values())).protection
        gamma, deviation = protection.get("gamma", 0), protection.get("deviation", 0)
        return Scores(
            gamma, deviation, tuple(references), tuple(runs), len(planned), results.interrupted
        )

    def _reuses(self, algorithm: Algorithm) -> bool:
        """No key can tell whether what a user's code imports or reads has changed."""
        return self.resume or not isinstance(algorithm, UserAlgorithm) or bool(algorithm.library)


def _scored(target: InstanceReference, algorithm: str, seed: int, answer: Trial | Failure) -> Run:
    if isinstance(answer, Failure):
        return Run(target.instance, algorithm, seed, "failed", target.kind, message=answer.message)
    scores = target._front.compare(answer.points, answer.segments)
    if scores.better_points and target.kind != "best_known":
        verdict = "This is a fault in sourcefront."
        if target.kind == "given":
            verdict = "That front is not complete, or is of another problem."
        warnings.warn(
            f"{algorithm} with seed {seed} has a verified solution that beats the {target.kind} "
            f"front of {target.instance}. {verdict}",
            InputWarning,
            stacklevel=1,
        )
    return Run(
        target.instance,
        algorithm,
        seed,
        answer.status,
        target.kind,
        len(answer.points),
        answer.infeasible_plans,
        **{indicator: getattr(scores, indicator) for indicator in INDICATORS},
        evaluations=answer.evaluations,
        seconds=round(answer.seconds, 4),
        message=answer.message,
        _trial=answer,
    )
