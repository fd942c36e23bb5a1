"""Problems × algorithms × seeds, run as one campaign and scored against the best front known."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np

from sourcefront._arrays import Floats
from sourcefront._checks import check_count
from sourcefront._errors import InputError, InputWarning, NoPlanError
from sourcefront._methods.nsga2.run import check_size
from sourcefront._pareto.indicators import Reference
from sourcefront._sourcing.problem import Problem
from sourcefront._sourcing.shortfall import shortfalls
from sourcefront._sourcing.tables import offer_tables
from sourcefront._studies.campaign.builtin import Exact, Nsga2
from sourcefront._studies.campaign.runner import Campaign, Store
from sourcefront._studies.campaign.trial import Algorithm, Failure, PlannedRun, Trial

INDICATORS = ("error_ratio", "hypervolume_ratio", "igd_plus", "epsilon")
MAX_SEEDS = 10_000


@dataclass(frozen=True)
class InstanceReference:
    """What an instance's runs are scored against: its "exact" front, or the "best_known" points."""

    instance: str
    kind: str
    points: int
    message: str
    _reference: Reference = field(repr=False, compare=False)
    time_model: str = "serial"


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
    _trial: Trial | None = field(default=None, repr=False, compare=False)

    @cached_property
    def front(self) -> tuple[tuple[float, float], ...]:
        """(cost, time) pairs, cheapest first."""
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
    """Checked when it is made, so that bad input is refused before any work."""

    problems: Mapping[str, Problem]
    algorithms: Sequence[Algorithm]
    seeds: int
    reference_time_limit: float | None

    def __post_init__(self) -> None:
        check_count("seeds", self.seeds or 0, least=1, most=MAX_SEEDS)
        if not self.problems or not self.algorithms:
            raise InputError("Give at least one instance and one algorithm.")
        for name, problem in self.problems.items():
            if reasons := shortfalls(problem):
                heading = f"{name}: no plan covers demand at Γ = {problem.gamma:g}."
                raise NoPlanError("\n".join([heading, *reasons]))
            offer_tables(problem)
            for algorithm in self.algorithms:
                if isinstance(algorithm, Nsga2):
                    check_size(problem, algorithm.settings)

    def run(self, campaign: Campaign, store: Store | None = None) -> Scores:
        problems, seeds = self.problems, range(1, self.seeds + 1)
        # Seed by seed, so that an interrupted campaign is still a fair comparison.
        cells = list(product(seeds, problems, range(len(self.algorithms))))
        tasks = [PlannedRun(p, Exact(self.reference_time_limit), 0) for p in problems.values()]
        tasks += [
            PlannedRun(problems[name], self.algorithms[index], seed) for seed, name, index in cells
        ]
        answers = campaign.run(tasks, store)
        answer_of = dict(zip(cells, answers.each[len(problems) :], strict=True))
        references, runs = [], []
        for name, exact in zip(problems, answers.each, strict=False):
            ended = [
                (algorithm.name, seed, answer)
                for (index, algorithm), seed in product(enumerate(self.algorithms), seeds)
                if (answer := answer_of[seed, name, index])
            ]
            found = [answer.points for *_, answer in ended if isinstance(answer, Trial)]
            references.append(
                _instance_reference(name, problems[name].instance.time_model, exact, found)
            )
            runs += [_scored(references[-1], *run) for run in ended]
        model = next(iter(problems.values()))
        return Scores(
            model.gamma,
            model.deviation,
            tuple(references),
            tuple(runs),
            len(cells),
            answers.interrupted,
        )


def trial_of(run: Run) -> Trial | None:
    """What a run found, for the rest of the package."""
    return run._trial


def reference_of(target: InstanceReference) -> Reference:
    return target._reference


def _instance_reference(
    name: str, time_model: str, exact: Trial | Failure | None, found: list[Floats]
) -> InstanceReference:
    if isinstance(exact, Trial) and exact.status == "complete":
        return InstanceReference(
            name, "exact", len(exact.points), "", Reference(exact.points), time_model
        )
    if isinstance(exact, Trial):
        found, message = [exact.points, *found], exact.message
    elif exact is None:
        message = "The exact search was interrupted."
    else:
        message = f"The exact search failed. {exact.message}"
    reference = Reference(np.concatenate([np.zeros((0, 2)), *found]))
    return InstanceReference(
        name, "best_known", len(reference.points), message, reference, time_model
    )


def _scored(target: InstanceReference, algorithm: str, seed: int, answer: Trial | Failure) -> Run:
    if isinstance(answer, Failure):
        return Run(target.instance, algorithm, seed, "failed", target.kind, message=answer.message)
    scores = reference_of(target).compare(answer.points)
    if scores.better_points:
        warnings.warn(
            f"{algorithm} with seed {seed} has a verified plan that beats the exact front of "
            f"{target.instance}. This is a fault in sourcefront.",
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
        scores.error_ratio,
        scores.hypervolume_ratio,
        scores.igd_plus,
        scores.epsilon,
        answer.evaluations,
        round(answer.seconds, 4),
        answer.message,
        answer,
    )
