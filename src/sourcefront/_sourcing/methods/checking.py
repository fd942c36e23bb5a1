"""From what a method found to what the user is told. Every plan is evaluated again here."""

import math
from dataclasses import replace

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.errors import SolverError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.lower_bounds import Limits
from sourcefront._sourcing.methods.outcome import Outcome
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.registry import closes_gap
from sourcefront._sourcing.methods.ties.breaking import with_ties_broken
from sourcefront._sourcing.model.evaluate import ComponentTotals, PlanFigures, evaluate_plans
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import PlanFront, Result, no_plan
from sourcefront._toolkit.fronts.dominance import nondominated_rows
from sourcefront._toolkit.fronts.thinning import spread_rows


def checked_result(
    problem: Problem,
    method: str,
    outcome: Outcome,
    request: Request,
    watch: Watch,
    totals: dict[int, ComponentTotals],
) -> Result:
    """`totals` is what the evaluator has found so far."""
    figures = evaluate_plans(problem, outcome.plans, totals)
    _check_claims(method, outcome, figures)
    kept = _nondominated(problem, figures)
    if len(kept) == 0:
        return replace(_without_plans(problem, method, outcome, watch), seconds=watch.elapsed)
    status, gap, lower_bounds = outcome.status, outcome.gap, outcome.lower_bounds
    limits, values = Limits.of(problem), figures.steps(problem.objectives)
    if status == "approximate" and limits.gap(values[kept].astype(float), lower_bounds) == 0:
        status, gap, lower_bounds = "complete", 0.0, ()
    if (points := request.points) is not None and len(kept) > points:
        if status == "complete":
            status, lower_bounds = "sampled", (values[kept].astype(float),)
        kept, gap = kept[spread_rows(values[kept], points)], None
    if request.cheapest_only:
        # Time is left out of the gap, by making the plan's as short as can be.
        kept, status = kept[:1], "sampled" if status == "complete" and len(kept) > 1 else status
        cheapest = np.array([[figures.cost[kept[0]], 0.0]])
        gap = 0.0 if status in ("complete", "sampled") else limits.gap(cheapest, lower_bounds)
        gap = None if math.isinf(gap) else gap
    elif lower_bounds:
        gap = limits.gap(values[kept].astype(float), lower_bounds)
        gap = None if math.isinf(gap) else gap
    if status == "approximate" and gap is None:
        status = "heuristic"
    front = PlanFront.of(problem, outcome.plans, figures).select(kept)
    front = with_ties_broken(front, watch, totals, may_improve=not outcome.is_baseline)
    message, stopped_by, evolution = _message(outcome, watch), outcome.stopped_by, outcome.evolution
    return Result(front, status, method, gap, message, stopped_by, watch.elapsed, evolution)


def nondominated_plans(
    problem: Problem, plans: PlanSet, points: int | None = None
) -> tuple[PlanFront, Ints]:
    """The front of those that keep every rule, thinned to `points`, and their places in `plans`."""
    figures = evaluate_plans(problem, plans)
    kept = _nondominated(problem, figures)
    if points is not None and len(kept) > points:
        kept = kept[spread_rows(figures.steps(problem.objectives)[kept], points)]
    return PlanFront.of(problem, plans, figures).select(kept), kept


def _nondominated(problem: Problem, figures: PlanFigures) -> Ints:
    allowed = np.flatnonzero(figures.feasible & figures.within_limits)
    return allowed[nondominated_rows(figures.steps(problem.objectives)[allowed])]


def _message(outcome: Outcome, watch: Watch) -> str:
    if outcome.stopped_by == "time_limit" and watch.compiling:
        return f"{outcome.message} The time went on compiling: run once without a time limit."
    return outcome.message


def _check_claims(method: str, outcome: Outcome, figures: PlanFigures) -> None:
    if outcome.cost is None or outcome.time is None:
        return
    same = np.array_equal(figures.cost, outcome.cost) and np.array_equal(figures.time, outcome.time)
    if not (same and figures.feasible.all()):
        raise SolverError(
            f"The {method} method returned a plan that fails re-evaluation. This is a fault in "
            "sourcefront; another method may still solve the table."
        )


def _without_plans(problem: Problem, method: str, outcome: Outcome, watch: Watch) -> Result:
    """Only a finished exact search, or a bound, shows that there is no plan."""
    if outcome.status in ("infeasible", "complete"):
        return no_plan(problem, method, "")
    if outcome.stopped_by == "interrupt":
        raise KeyboardInterrupt
    advice = "Allow more time" if closes_gap(method) else "Try --method auto"
    raise SolverError(
        f"{_message(outcome, watch)} No plan was found, though one may exist. {advice}.".strip()
    )
