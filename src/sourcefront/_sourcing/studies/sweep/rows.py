"""From the fronts at one budget to the statistics of Table 6 and the prices of Eq. 52."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._sourcing.studies.sweep.solver import SimulatedTrial
from sourcefront._toolkit.benchmark.campaign.trial import Failure, Trial

OBJECTIVES = ("cost", "time")
Answer = Trial | Failure

# Each price, and the figure whose rise over Γ = 0 it is.
_PRICED = {
    f"{place}price_{objective}": f"{place or 'mean_'}{objective}"
    for place in ("", "cheapest_", "fastest_")
    for objective in OBJECTIVES
}
# As many as a cost or a time can have; more would show only the noise of floats.
_DECIMALS = 6


@dataclass(frozen=True)
class SweepRow:
    """One budget. `status` is that of `solve`, or "failed". Without plans, figures are None.

    `criteria` has `mean_NAME` and `price_NAME` for each criterion, and for what is paid.
    """

    gamma: float
    status: str
    runs: int = 0
    points: float = 0
    mean_cost: float | None = None
    mean_time: float | None = None
    price_cost: float | None = None
    price_time: float | None = None
    service_level: float | None = None
    max_cost: float | None = None
    min_cost: float | None = None
    sd_cost: float | None = None
    cv_cost: float | None = None
    max_time: float | None = None
    min_time: float | None = None
    sd_time: float | None = None
    cv_time: float | None = None
    cheapest_cost: float | None = None
    cheapest_time: float | None = None
    cheapest_price_cost: float | None = None
    cheapest_price_time: float | None = None
    cheapest_service_level: float | None = None
    fastest_cost: float | None = None
    fastest_time: float | None = None
    fastest_price_cost: float | None = None
    fastest_price_time: float | None = None
    fastest_service_level: float | None = None
    message: str = ""
    criteria: dict[str, float] = field(default_factory=dict, hash=False)


def priced_rows(
    answers: Mapping[float, Sequence[Answer]], over_runs: bool, further: Sequence[str] = ()
) -> dict[float, SweepRow]:
    """Statistics are over the means of repeated runs, or else over the one front's points.

    `further` names the points' totals after cost and time.
    """
    rows = {gamma: _row(gamma, each, over_runs, further) for gamma, each in answers.items()}
    if 0 not in rows:
        return rows
    return {gamma: _priced(row, rows[0]) for gamma, row in rows.items()}


def _row(
    gamma: float, answers: Sequence[Answer], over_runs: bool, further: Sequence[str]
) -> SweepRow:
    statuses = {each.status if isinstance(each, Trial) else "failed" for each in answers}
    status = statuses.pop() if len(statuses) == 1 else "partial"
    message = next((each.message for each in answers if each.message), "")
    trials = [each for each in answers if isinstance(each, Trial) and len(each.points)]
    if not trials:
        return SweepRow(gamma, status, message=message)
    if troubled := over_runs and sum(bool(each.message) for each in answers):
        message = f"{troubled:,} of {len(answers):,} runs did not finish. The first: {message}"
    fronts = [trial.points for trial in trials]
    sample = np.array([front.mean(axis=0) for front in fronts]) if over_runs else fronts[0]
    figures: dict[str, Any] = _service_levels(trials)
    for column, objective in enumerate(OBJECTIVES):
        values = _statistics(sample[:, column], over_runs)
        for best_in, place in enumerate(("cheapest", "fastest")):
            ends = [front[front[:, best_in].argmin(), column] for front in fronts]
            values[place] = _rounded(np.mean(ends))
        figures |= {f"{name}_{objective}": value for name, value in values.items()}
    means = zip(further, sample.mean(axis=0)[2:], strict=True)
    figures["criteria"] = {f"mean_{name}": _rounded(mean) for name, mean in means}
    points = sum(map(len, fronts)) / len(fronts) if over_runs else len(fronts[0])
    return SweepRow(gamma, status, len(trials), points, message=message, **figures)


def _statistics(values: Floats, over_runs: bool) -> dict[str, float | None]:
    """Runs are a sample, so their deviation divides by n − 1. A front is all there is."""
    mean = float(values.mean())
    sd = float(values.std(ddof=over_runs)) if len(values) > over_runs else None
    return {
        "max": _rounded(values.max()),
        "min": _rounded(values.min()),
        "mean": _rounded(mean),
        "sd": None if sd is None else _rounded(sd),
        "cv": None if sd is None or mean == 0 else sd / mean,
    }


def _service_levels(trials: Sequence[Trial]) -> dict[str, float]:
    levels = [trial.service for trial in trials if isinstance(trial, SimulatedTrial)]
    if not levels:
        return {}
    names = ("service_level", "cheapest_service_level", "fastest_service_level")
    return dict(zip(names, map(_rounded, np.mean(levels, axis=0)), strict=True))


def _priced(row: SweepRow, baseline: SweepRow) -> SweepRow:
    if not (row.runs and baseline.runs):
        return row
    prices: dict[str, Any] = {
        price: _rounded(getattr(row, figure) - getattr(baseline, figure))
        for price, figure in _PRICED.items()
    }
    rises = {
        key.replace("mean", "price", 1): _rounded(mean - baseline.criteria[key])
        for key, mean in row.criteria.items()
    }
    return replace(row, criteria=row.criteria | rises, **prices)


def _rounded(value: float) -> float:
    return round(float(value), _DECIMALS)
