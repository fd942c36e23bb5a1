"""Algorithms side by side: the quartiles of each indicator, and rank tests between them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from sourcefront._toolkit.benchmark.experiment import INDICATORS, Run, Scores
from sourcefront._toolkit.benchmark.statistics import (
    Quartiles,
    critical_difference,
    friedman_test,
    holm,
    quantile,
    rank_sum_test,
    signed_rank_test,
)

SIGNIFICANCE = 0.05
# A run may finish the generation in which its budget ends.
_BUDGET_SLACK = 1.05
# Vargha and Delaney's (2000) words for the distance of A12 from a half.
_EFFECTS = ((0.21, "large"), (0.14, "medium"), (0.06, "small"), (0, "negligible"))

# The runs by instance, with None for all together, and by algorithm.
_Groups = dict[str | None, dict[str, list[Run]]]


class Measure(NamedTuple):
    """`sign` makes a loss of it, so that less is better."""

    title: str
    heading: str
    format: str
    sign: int = 1


MEASURES = {
    "hypervolume_ratio": Measure("Hypervolume ratio", "Hypervolume", ".4f", sign=-1),
    "igd_plus": Measure("IGD+", "IGD+", ".5f"),
    "epsilon": Measure("Multiplicative epsilon, less 1", "Epsilon", ".5f"),
    "additive_epsilon": Measure("Additive epsilon", "Additive eps", ".5f"),
    "spread": Measure("Generalised spread", "Spread", ".3f"),
    "error_ratio": Measure("Error ratio", "Error ratio", ".3f"),
    "points": Measure("Nondominated points", "Points", ",.0f"),
    "evaluations": Measure("Evaluations", "Evaluations", ",.0f"),
    "seconds": Measure("Seconds", "Seconds", ".2f"),
}


@dataclass(frozen=True)
class Summary:
    """One algorithm's finished runs on an instance, or with None on all of them."""

    instance: str | None
    algorithm: str
    runs: int
    failed: int
    infeasible_plans: int
    points: Quartiles
    error_ratio: Quartiles
    hypervolume_ratio: Quartiles
    igd_plus: Quartiles
    epsilon: Quartiles
    evaluations: Quartiles
    seconds: Quartiles
    additive_epsilon: Quartiles
    spread: Quartiles


@dataclass(frozen=True)
class RankTest:
    """`first_wins` is the share of pairs in which the first is better, with ties as halves.

    Within an instance that is Vargha and Delaney's effect size A12.
    """

    instance: str | None
    indicator: str
    first: str
    second: str
    first_wins: float
    p_value: float
    p_adjusted: float

    @property
    def winner(self) -> str | None:
        """None where the difference is not significant."""
        if self.p_adjusted >= SIGNIFICANCE or self.first_wins == 0.5:
            return None
        return self.first if self.first_wins > 0.5 else self.second

    @property
    def effect(self) -> str:
        distance = abs(self.first_wins - 0.5) + 1e-9
        return next(word for least, word in _EFFECTS if distance >= least)


@dataclass(frozen=True)
class Ranking:
    """Friedman's test on one indicator. `mean_ranks` are by algorithm, the best first."""

    indicator: str
    instances: int
    mean_ranks: dict[str, float]
    p_value: float
    critical_difference: float

    @property
    def cliques(self) -> list[list[str]]:
        """The largest groups of algorithms among which no difference is significant."""
        reach = self.critical_difference if self.p_value < SIGNIFICANCE else math.inf
        groups: list[list[str]] = []
        for best in self.mean_ranks.values():
            group = [name for name, rank in self.mean_ranks.items() if best <= rank < best + reach]
            if len(group) > 1 and not (groups and group[-1] == groups[-1][-1]):
                groups.append(group)
        return groups


@dataclass(frozen=True, repr=False)
class Benchmark(Scores):
    """What `benchmark` found.

    Attributes:
        gamma: The budget Γ of every run. For Pyomo models, this and `deviation` are 0.
        deviation: The standard deviations by which a delivery may fall short.
        references: What each instance's runs were scored against: `instance`, `kind` ("exact",
            "given" or "best_known"), the number of `points`, its `objectives` and `senses`, and
            for an exact one its `digest` and the member of the `suite` that this matches.
        runs: Each has `instance`, `algorithm`, `seed`, `status`, the `Indicators`, `points`,
            `infeasible_plans`, `evaluations`, `seconds`, `message` and its `front`.
        planned: The number of runs asked for.
        interrupted: Whether Ctrl-C left fewer.
        evaluations: The budget of evaluations for each run, if there is one.
        summaries: For each `instance` (None for all together) and `algorithm`, each measure's
            `median`, and its `lower` and `upper` quartile.
        comparisons: Rank tests of each pair of algorithms, `first` and `second`, on each
            `indicator`: `first_wins` (the effect size A12), `p_value`, and Holm's `p_adjusted`.
        unranked: The algorithms that passed the budget by over 5%, or counted no evaluations.
            They are in no comparison, and no table marks them as the best.
        rankings: With several instances, Friedman's test for each `indicator`: the `mean_ranks`
            by algorithm over so many `instances`, its `p_value` and the `critical_difference`.
    """

    summaries: tuple[Summary, ...]
    comparisons: tuple[RankTest, ...]
    evaluations: int | None = None
    unranked: tuple[str, ...] = ()
    rankings: tuple[Ranking, ...] = ()

    def __repr__(self) -> str:
        return f"<Benchmark: {len(self.runs)} of {self.planned} runs>"


def summarised(scores: Scores, evaluations: int | None = None) -> Benchmark:
    groups: _Groups = defaultdict(lambda: defaultdict(list))
    for run in scores.runs:
        groups[run.instance][run.algorithm].append(run)
    if len(groups) > 1:
        for run in scores.runs:
            groups[None][run.algorithm].append(run)
    summaries = tuple(
        _summary(instance, algorithm, runs)
        for instance, group in groups.items()
        for algorithm, runs in group.items()
    )
    over = (run.algorithm for run in scores.runs if not _kept_to(evaluations, run))
    unranked = tuple(dict.fromkeys(over))
    for group in groups.values():
        for algorithm in unranked:
            group.pop(algorithm, None)
    comparisons: list[RankTest] = []
    for indicator in INDICATORS:
        tests = list(_tests(groups, indicator))
        adjusted = holm([p_value for *_, p_value in tests])
        comparisons += [
            RankTest(test[0], indicator, *test[1:], p_adjusted)
            for test, p_adjusted in zip(tests, adjusted, strict=True)
        ]
    return Benchmark(
        **vars(scores),
        summaries=summaries,
        comparisons=tuple(comparisons),
        evaluations=evaluations,
        unranked=unranked,
        rankings=tuple(filter(None, (_ranking(groups, indicator) for indicator in INDICATORS))),
    )


def _kept_to(budget: int | None, run: Run) -> bool:
    if budget is None or run.status == "failed":
        return True
    return run.evaluations is not None and run.evaluations <= budget * _BUDGET_SLACK


def _summary(instance: str | None, algorithm: str, runs: list[Run]) -> Summary:
    failed = sum(run.status == "failed" for run in runs)
    infeasible = sum(run.infeasible_plans or 0 for run in runs)
    quartiles = {measure: Quartiles.of(_values(runs, measure)) for measure in MEASURES}
    return Summary(instance, algorithm, len(runs) - failed, failed, infeasible, **quartiles)


def _values(runs: Sequence[Run], measure: str) -> list[float]:
    """A run with no feasible plan counts as the worst; leaving it out would flatter."""
    worst = math.inf if MEASURES[measure].sign > 0 else 0.0
    values = (getattr(run, measure) for run in runs if run.status != "failed")
    return [worst if value is None else value for value in values]


def _losses(groups: _Groups, indicator: str) -> Iterator[tuple[str, dict[str, list[float]]]]:
    """For each instance, those of each algorithm that finished a run."""
    sign = MEASURES[indicator].sign
    for instance, group in groups.items():
        if instance is not None:
            values = ((name, _values(runs, indicator)) for name, runs in group.items())
            yield instance, {name: [sign * v for v in own] for name, own in values if own}


def _ranking(groups: _Groups, indicator: str) -> Ranking | None:
    """By their medians, on the instances where each of them finished a run."""
    every = [losses for _, losses in _losses(groups, indicator)]
    names = list(dict.fromkeys(name for losses in every for name in losses))
    medians = [[quantile(own[n], 0.5) for n in names] for own in every if len(own) == len(names)]
    if min(len(names), len(medians)) < 2 or all(min(row) == math.inf for row in medians):
        return None
    ranks, p_value = friedman_test(medians)
    best_first = dict(sorted(zip(names, ranks, strict=True), key=lambda pair: pair[1]))
    least = critical_difference(len(names), len(medians), SIGNIFICANCE)
    return Ranking(indicator, len(medians), best_first, p_value, least)


def _tests(groups: _Groups, indicator: str) -> Iterator[tuple[str | None, str, str, float, float]]:
    medians: dict[tuple[str, str], list[tuple[float, float]]] = defaultdict(list)
    for instance, losses in _losses(groups, indicator):
        for first, second in combinations(losses, 2):
            one, other = losses[first], losses[second]
            yield instance, first, second, *rank_sum_test(one, other)
            medians[first, second].append((quantile(one, 0.5), quantile(other, 0.5)))
    for (first, second), pairs in medians.items():
        if len(pairs) > 1:
            yield None, first, second, *signed_rank_test(*zip(*pairs, strict=True))
