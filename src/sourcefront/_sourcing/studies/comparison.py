"""One plan against the front of the same problem."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from sourcefront._core.errors import InputError, SolverError
from sourcefront._core.wording import gap_percent
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import Result, front_of
from sourcefront._sourcing.model.verify import Verification
from sourcefront._sourcing.risk.plan_risk import SampledServiceLevel, quick_service_level
from sourcefront._sourcing.solve import solve

Verdict = Literal["beaten", "unbeaten", "unproven", "no_plan", "skipped"]


@dataclass(frozen=True)
class Alternative:
    """A feasible plan. A saving is negative where the plan that was checked does better.

    `totals` also has each criterion's total, and with a penalty what is paid.
    """

    cost: float
    time: float
    cost_saving: float
    time_saving: float
    service_level: float | None
    totals: dict[str, float]


@dataclass(frozen=True)
class FrontComparison:
    """`complete` says whether the whole front was found, which makes the savings the largest.

    A beaten plan has as `alternatives` the best in each objective of those that beat it. An
    infeasible plan that nothing beats has the cheapest that is no worse in the other objectives,
    or else the best in the second.
    """

    verdict: Verdict
    complete: bool = False
    alternatives: tuple[Alternative, ...] = ()
    message: str = ""


def compare_plan(
    problem: Problem, check: Verification, seconds: float, simulated: SampledServiceLevel | None
) -> FrontComparison:
    """With `simulated`, the alternatives get service levels under the same distribution."""
    stages: set[str] = set()
    try:
        result = solve(
            problem.instance,
            gamma=problem.gamma,
            deviation=problem.deviation,
            time_limit=seconds,
            progress=lambda progress: stages.add(progress.stage.partition(" ")[0]),
        )
    except (InputError, SolverError) as error:
        # A table that is too large to solve can still be checked.
        return FrontComparison("skipped", message=str(error))
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if result.status == "infeasible":
        return FrontComparison("no_plan", complete=True, message=result.message)
    complete = result.status == "complete"
    points, own = result.values, [check.totals[name] for name in result.objectives]
    better = np.flatnonzero((points <= own).all(axis=1) & (points < own).any(axis=1))
    verdict: Verdict = "beaten" if len(better) else "unbeaten" if complete else "unproven"
    shown = np.unique(better[points[better].argmin(axis=0)]).tolist() if len(better) else []
    if not shown and not check.feasible:
        no_worse = np.flatnonzero((points <= own)[:, 1:].all(axis=1))
        shown = no_worse[:1].tolist() or [int(points[:, 1].argmin())]
    alternatives = tuple(_alternative(result, index, check, simulated) for index in shown)
    cause = " The first run also has to compile the search." if "Compiling" in stages else ""
    return FrontComparison(
        verdict, complete, alternatives, "" if complete else caveat(result) + cause
    )


def caveat(result: Result) -> str:
    """How a front falls short of the complete one: its message, after any gap."""
    if not result.gap:
        return result.message
    gap = gap_percent(result.gap)
    return f"The plans found are proven within {gap} of the best. {result.message}".strip()


def _alternative(
    result: Result, index: int, check: Verification, simulated: SampledServiceLevel | None
) -> Alternative:
    front = front_of(result)
    problem, plan = front.problem, front.plan(index)
    seen = simulated and quick_service_level(problem, plan, simulated.distribution, simulated.seed)
    return Alternative(
        plan.cost,
        plan.time,
        cost_saving=round(check.cost - plan.cost, problem.cost_scale.places),
        time_saving=round(check.time - plan.time, problem.time_scale.places),
        service_level=seen.service_level if seen else None,
        totals=plan.totals,
    )
