"""`auto`: follow the schedule, and gather what its stages found if none proves the front."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import SolverError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.assumed_bounds import allowing_for_larger_orders
from sourcefront._sourcing.methods.auto.features import Features
from sourcefront._sourcing.methods.auto.schedule import (
    SCHEDULES,
    Policy,
    target_gap,
    three_objectives,
)
from sourcefront._sourcing.methods.constructive import constructed_outcome
from sourcefront._sourcing.methods.outcome import Outcome, no_plans
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.registry import traits
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.methods.stages import StageRunner
from sourcefront._sourcing.methods.thread_pool import MAX_POINTS
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import StoppedBy
from sourcefront._sourcing.model.shortfall import shortfalls

# A stopped run with fewer plans than this is given constructed ones too.
_FEW_PLANS = 10
_STOP_MESSAGES: dict[StoppedBy, str] = {
    "time_limit": "The time limit was reached before the search was finished.",
    "interrupt": "The run was interrupted before the search was finished.",
    "size_limit": f"The front needs more than {MAX_POINTS:,} points; use a larger --tolerance.",
}


def scheduled_outcome(
    run: StageRunner, name: str, request: Request, watch: Watch, policy: Policy
) -> Outcome:
    known, features = run.known, Features.of(run.known)
    if request.tolerance is None:
        request = replace(request, tolerance=traits(name).default_tolerance)
    watch.note(f"Forecast effort of a complete front: {features.effort:,.0f}")
    # Only a choice left to us gets our own time limit.
    own_limit = request.tolerance is None and watch.remaining == math.inf
    searching = max(
        watch.remaining - policy.checking_seconds * features.offers, watch.remaining / 2
    )
    budget = watch.within(policy.seconds if own_limit else searching)
    if features.objectives > 2:
        steps = three_objectives(name, features, request, policy, partial(_slice, name, policy))
    else:
        steps = SCHEDULES[name](features, request, budget.remaining, policy)
    if proven := run.follow(steps, budget):
        return proven
    if known.prove_no_plan():
        return no_plans(known.tables, "infeasible")
    stopped_by: StoppedBy | None = watch.stop_reason if own_limit else budget.stop_reason
    message = ""
    if stopped_by is None and not any(outcome.sufficient for outcome in known.outcomes):
        stopped_by, message = _why_short(
            known, target_gap(features, request, policy) * (request.tolerance != 0), request
        )
    if own_limit and not watch.stop_reason and (budget.stop_reason or stopped_by == "time_limit"):
        stopped_by = None
        if not known.lower_bounds or known.gap() > target_gap(features, request, policy):
            message = f"The default of {policy.seconds:g} s was too short; see --time-limit."
    sets = known.plans
    if not sets or (budget.stop_reason and sum(own.size for own in sets) < _FEW_PLANS):
        sets.append(constructed_outcome(known.tables, known.unfinished).plans)
    return Outcome(
        PlanSet.joined(sets),
        None,
        None,
        "approximate" if stopped_by is None else "partial",
        stopped_by=stopped_by,
        message=message or (_STOP_MESSAGES[stopped_by] if stopped_by else ""),
        lower_bounds=tuple(known.lower_bounds),
    )


def _slice(
    name: str, policy: Policy, problem: Problem, request: Request, watch: Watch
) -> tuple[PlanSet, list[Floats]]:
    """The plans and the lower bound sets of one slice of a front of three objectives."""

    def search(run: StageRunner) -> Outcome:
        return scheduled_outcome(run, name, request, watch, policy)

    run = StageRunner(SearchState(problem), watch)
    outcome = no_plans(run.known.tables, "infeasible" if shortfalls(problem) else "partial")
    # Whether larger orders would give a plan is then left open.
    with suppress(SolverError):
        if outcome.status != "infeasible":
            outcome = allowing_for_larger_orders(run, search, search, cheapest_only=False)
    is_proven = outcome.status in ("complete", "infeasible")
    return outcome.plans, [run.known.front(outcome.plans)] if is_proven else [*outcome.lower_bounds]


def _why_short(known: SearchState, target: float, request: Request) -> tuple[StoppedBy | None, str]:
    """A stage's share of the time can run out a little before the whole."""
    if request.tolerance != 0 and known.gap() <= target:
        return None, ""
    for outcome in reversed(known.outcomes):
        if outcome.stopped_by:
            return outcome.stopped_by, "" if outcome.stopped_by == "time_limit" else outcome.message
    return None, f"The bounds for these rules did not prove a gap of {target:g}."
