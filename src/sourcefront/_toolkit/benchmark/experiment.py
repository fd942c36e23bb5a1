"""Problems × algorithms × seeds, run as one campaign and scored against the best front known."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

from sourcefront._core.checks import check_count
from sourcefront._core.errors import InputError, InputWarning, NoPlanError
from sourcefront._sourcing.methods.nsga2.run import check_size
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.shortfall import shortfalls
from sourcefront._sourcing.model.tables import offer_tables
from sourcefront._toolkit.benchmark.campaign.builtin import Exact, Nsga2
from sourcefront._toolkit.benchmark.campaign.runner import Campaign, Store
from sourcefront._toolkit.benchmark.campaign.trial import (
    Algorithm,
    AnyProblem,
    Failure,
    PlannedRun,
    Trial,
)
from sourcefront._toolkit.benchmark.references import (
    InstanceReference,
    instance_reference,
    reference_of,
)
from sourcefront._toolkit.fronts.given_front import GivenFront

INDICATORS = ("error_ratio", "hypervolume_ratio", "igd_plus", "epsilon", "additive_epsilon")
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
    """Checked when it is made, so that bad input is refused before any work.

    Its problems are all supplier problems, or all models. Those in `given` need no exact search.
    """

    problems: Mapping[str, AnyProblem]
    algorithms: Sequence[Algorithm]
    seeds: int
    reference_time_limit: float | None
    given: Mapping[str, GivenFront] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_count("seeds", self.seeds or 0, least=1, most=MAX_SEEDS)
        if not self.problems or not self.algorithms:
            raise InputError("Give at least one instance and one algorithm.")
        for name, problem in self.problems.items():
            if isinstance(problem, Problem):
                self._check(name, problem)

    def _check(self, name: str, problem: Problem) -> None:
        if reasons := shortfalls(problem):
            heading = f"{name}: no plan covers demand at Γ = {problem.gamma:g}."
            raise NoPlanError("\n".join([heading, *reasons]))
        offer_tables(problem)
        for algorithm in self.algorithms:
            if isinstance(algorithm, Nsga2):
                check_size(problem, algorithm.settings)

    def run(self, campaign: Campaign, store: Store | None = None) -> Scores:
        problems, seeds = self.problems, range(1, self.seeds + 1)
        unknown = [name for name in problems if name not in self.given]
        # Seed by seed, so that an interrupted campaign is still a fair comparison.
        cells = list(product(seeds, problems, range(len(self.algorithms))))
        tasks = [PlannedRun(problems[n], Exact(self.reference_time_limit), 0) for n in unknown]
        tasks += [PlannedRun(problems[n], self.algorithms[index], seed) for seed, n, index in cells]
        answers = campaign.run(tasks, store)
        answer_of = dict(zip(cells, answers.each[len(unknown) :], strict=True))
        sources = {**dict(zip(unknown, answers.each, strict=False)), **self.given}
        references, runs = [], []
        for name, problem in problems.items():
            ended = [
                (algorithm.name, seed, answer)
                for (index, algorithm), seed in product(enumerate(self.algorithms), seeds)
                if (answer := answer_of[seed, name, index])
            ]
            found = [answer.points for *_, answer in ended if isinstance(answer, Trial)]
            references.append(instance_reference(name, problem, sources[name], found))
            runs += [_scored(references[-1], *run) for run in ended]
        first = next(iter(problems.values()))
        gamma, deviation = (first.gamma, first.deviation) if isinstance(first, Problem) else (0, 0)
        planned, interrupted = len(cells), answers.interrupted
        return Scores(gamma, deviation, tuple(references), tuple(runs), planned, interrupted)


def trial_of(run: Run) -> Trial | None:
    """What a run found, for the rest of the package."""
    return run._trial


def _scored(target: InstanceReference, algorithm: str, seed: int, answer: Trial | Failure) -> Run:
    if isinstance(answer, Failure):
        return Run(target.instance, algorithm, seed, "failed", target.kind, message=answer.message)
    scores = reference_of(target).compare(answer.points, answer.segments)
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
