"""The Taguchi L9 study of section 5.1 of Che, Chiang and Tsai (2022)."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from sourcefront._core.errors import InputError
from sourcefront._sourcing.methods.nsga2.settings import checked_settings
from sourcefront._sourcing.studies.supplier_problem import SolveMethod
from sourcefront._toolkit.benchmark.experiment import Run, Scores
from sourcefront._toolkit.benchmark.statistics import signal_to_noise

Levels = Mapping[str, Sequence[float]]

# Table 3: each factor's levels, and the level that it takes in each row.
PAPER_LEVELS: Levels = {
    "population": (150, 200, 250),
    "generations": (100, 200, 300),
    "crossover_rate": (0.4, 0.6, 0.8),
    "mutation_rate": (0.1, 0.2, 0.4),
}
L9 = {
    "population": (0, 0, 0, 1, 1, 1, 2, 2, 2),
    "generations": (0, 1, 2, 0, 1, 2, 0, 1, 2),
    "crossover_rate": (0, 1, 2, 1, 2, 0, 2, 0, 1),
    "mutation_rate": (0, 1, 2, 2, 0, 1, 1, 2, 0),
}
_LARGER_IS_BETTER = {"points": True, "error_ratio": False, "hypervolume_ratio": True}
# The number of points comes last, since it says nothing of how good they are.
_PREFERENCE = ("error_ratio", "hypervolume_ratio", "points")
# Sums that agree to this many decimals differ only by rounding.
_PLACES = 9


@dataclass(frozen=True)
class DesignRow:
    """A row of the array. `means` and `ratios` are by response, and empty if no run finished."""

    name: str
    settings: dict[str, float]
    runs: int
    means: dict[str, float]
    ratios: dict[str, float]


@dataclass(frozen=True)
class Response:
    """Each factor's mean ratio at its three levels. `best` is None if no factor is separated.

    Where the ratios tie, the factors in `by_means` go by the response's means. Those in `tied` are
    alike in both, and have their lowest level in `best`.
    """

    effects: dict[str, tuple[float, ...]]
    best: dict[str, float] | None
    by_means: tuple[str, ...] = ()
    tied: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False)
class Tuning(Scores):
    """What `tune` found.

    Attributes:
        gamma: The budget Γ of every run.
        deviation: The standard deviations by which a delivery may fall short.
        references: What each instance's runs were scored against: `instance`, `kind` ("exact" or
            "best_known"), the number of `points`, and a `message`.
        runs: Each has `instance`, `algorithm`, `seed`, `status`, the four `Indicators`, `points`,
            `infeasible_plans`, `evaluations`, `seconds`, `message` and its `front`.
        planned: The number of runs asked for.
        interrupted: Whether Ctrl-C left fewer.
        preset: The operators that were tuned.
        levels: Each factor's three values.
        rows: The design's nine rows, with their `settings`, and each response's `means` and
            signal-to-noise `ratios`.
        responses: For each response, the factors' main `effects` and its own `best` settings.
        best: The best settings, as arguments of `solve`. None until every row has a finished run.
        best_by: The response that chose them.
    """

    preset: str
    levels: Levels
    rows: tuple[DesignRow, ...]
    responses: dict[str, Response]
    best: dict[str, float] | None
    best_by: str | None

    def __repr__(self) -> str:
        return f"<Tuning: {len(self.runs)} runs, best {self.best}>"


def checked_levels(given: Levels | None) -> Levels:
    levels = dict(PAPER_LEVELS)
    for factor, values in (given or {}).items():
        if factor not in levels:
            raise InputError(f"There is no factor {factor!r}; choose from {', '.join(levels)}.")
        three = list(values) if isinstance(values, Iterable) else []
        settings: list[dict[str, Any]] = [{factor: value} for value in three]
        checked = {getattr(checked_settings(**setting), factor) for setting in settings}
        if not len(checked) == len(three) == 3:
            raise InputError(f"Give three different levels of {factor}, not {values!r}.")
        levels[factor] = tuple(sorted(checked))
    return levels


def design(preset: str, levels: Levels) -> dict[str, SolveMethod]:
    rows: list[dict[str, Any]] = [
        {factor: levels[factor][column[row]] for factor, column in L9.items()} for row in range(9)
    ]
    return {
        f"row {number}": SolveMethod.of(checked_settings(preset, **row))
        for number, row in enumerate(rows, start=1)
    }


def analysed(scores: Scores, preset: str, levels: Levels) -> Tuning:
    rows = tuple(_row(*row, scores.runs) for row in design(preset, levels).items())
    responses, best, best_by = {}, None, None
    if all(row.runs for row in rows):
        responses = {
            name: response(
                [row.ratios[name] for row in rows],
                levels,
                [row.means[name] * (1 if larger else -1) for row in rows],
            )
            for name, larger in _LARGER_IS_BETTER.items()
        }
        best_by = next((name for name in _PREFERENCE if responses[name].best), None)
        best = responses[best_by].best if best_by else rows[0].settings
    return Tuning(
        **vars(scores),
        preset=preset,
        levels=levels,
        rows=rows,
        responses=responses,
        best=best,
        best_by=best_by,
    )


def response(
    ratios: Sequence[float], levels: Levels, means: Sequence[float] = (0,) * 9
) -> Response:
    """The main effects of the nine rows' ratios. `means`, signed so more is better, break ties."""
    effects, best, by_means, tied = {}, {}, [], []
    for factor, column in L9.items():
        rows = [[row for row in range(9) if column[row] == level] for level in range(3)]
        at_level = [[ratios[row] for row in three] for three in rows]
        effects[factor] = tuple(sum(three) / 3 for three in at_level)
        merits = [_merit(three) for three in at_level]
        totals = [round(math.fsum(means[row] for row in three), _PLACES) for three in rows]
        leading = [level for level in range(3) if merits[level] == max(merits)]
        winners = [level for level in leading if totals[level] == max(totals[i] for i in leading)]
        best[factor] = levels[factor][winners[0]]
        if len(winners) == 3:
            tied.append(factor)
        elif winners != leading:
            by_means.append(factor)
    return Response(effects, best if len(tied) < len(L9) else None, tuple(by_means), tuple(tied))


def _merit(ratios: list[float]) -> tuple[int, float]:
    """Orders levels as their means would, but also where a perfect row makes those infinite."""
    if -math.inf in ratios:
        # One run that scored 0 is enough for this, so it says nothing of the others.
        return -1, 0.0
    return ratios.count(math.inf), round(math.fsum(filter(math.isfinite, ratios)), _PLACES)


def _row(title: str, algorithm: SolveMethod, runs: Sequence[Run]) -> DesignRow:
    own = [run for run in runs if run.algorithm == title and run.status != "failed"]
    values = {name: [getattr(run, name) for run in own] for name in _LARGER_IS_BETTER if own}
    return DesignRow(
        title,
        {factor: algorithm.options[factor] for factor in L9},
        len(own),
        {name: fmean(each) for name, each in values.items()},
        {name: signal_to_noise(each, _LARGER_IS_BETTER[name]) for name, each in values.items()},
    )
