"""Searching where the rules give no proven bound on over-ordering, as opposing spend shares do.

Orders are first tried up to an estimate. A plan with a larger order costs at least that order, and
is no better than the front without those rules. Where that leaves room for a better plan, the
search is repeated up to the cost of the dearest plan known, above which none can be cheaper.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError, SolverError
from sourcefront._sourcing.methods.outcome import Outcome
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.methods.stages import StageRunner
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.quantity_bounds import rules_with_assumed_bounds
from sourcefront._sourcing.model.rules import Rules
from sourcefront._sourcing.model.worst_case import lowest_transport_cap

_ADVICE = "Give the offers a max_order, so that the rules cannot call for more."
# Until a plan is known, each further search tries orders this many times as large.
_GROWTH = 16
_FURTHER_SEARCHES = 3

Search = Callable[[StageRunner], Outcome]


def allowing_for_larger_orders(
    run: StageRunner, search: Search, search_relaxed: Search, cheapest_only: bool
) -> Outcome:
    """The outcome of `search`, with claims that hold for orders of any size."""
    outcome = search(run)
    if not rules_with_assumed_bounds(run.known.problem):
        return outcome
    relaxed = [np.zeros((1, len(run.known.problem.objectives)))]
    for further in range(_FURTHER_SEARCHES, -1, -1):
        front = _front(run.known, outcome, cheapest_only)
        if run.stopped or (outcome.status == "heuristic" and len(front)):
            break
        if further == _FURTHER_SEARCHES and _leaves_room(run.known, outcome, front, relaxed):
            relaxed += _relaxed_bounds(run, search_relaxed)
        if not (further and _leaves_room(run.known, outcome, front, relaxed)):
            break
        problem, tried = run.known.problem, _tried_spend(run.known.problem)
        wanted = _GROWTH * tried
        if len(front):
            wanted = spend_within(problem, problem.cost_scale.value(int(front[-1, 0])))
        if wanted <= tried:
            break
        earlier = run.known
        try:
            run.restart(replace(problem, tried_spend=wanted))
            outcome = search(run)
        # Such orders are too large to be held exactly.
        except InputError:
            run.known = earlier
            break
    return _qualified(run.known, outcome, _front(run.known, outcome, cheapest_only), relaxed)


def spend_within(problem: Problem, cost: float) -> float:
    """A spend on one order that no plan of at most this cost reaches."""
    if not (paid := _share_paid(problem)):
        return 0.0
    return cost / paid * (1 + 1e-9) + problem.cost_scale.value(1)


def _share_paid(problem: Problem) -> float:
    discounts = (rule.largest_discount for rule in problem.instance.rules.each)
    return float(1 - max(discounts, default=0))


def _tried_spend(problem: Problem) -> float:
    return min(rule.assumed_spend or 0 for rule in rules_with_assumed_bounds(problem))


def _front(known: SearchState, outcome: Outcome, cheapest_only: bool) -> Floats:
    front = known.front(outcome.plans)
    return front[:1] * [1, 0] if cheapest_only else front


def _relaxed_bounds(run: StageRunner, search: Search) -> list[Floats]:
    """Lower bound sets of the problem without the rules whose bounds are assumed."""
    problem = run.known.problem
    assumed = rules_with_assumed_bounds(problem)
    others = Rules(tuple(rule for rule in problem.instance.rules.each if rule not in assumed))
    own = run.beside(replace(problem, instance=replace(problem.instance, rules=others)))
    with suppress(InputError):
        outcome = search(own)
        if outcome.status in ("complete", "infeasible"):
            return [own.known.front(outcome.plans)]
    return own.known.lower_bounds


def _beyond(known: SearchState, front: Floats, relaxed: list[Floats]) -> Floats:
    """A lower bound set of the plans with an order above those that were tried."""
    problem = known.problem
    orders = [
        (units, row)
        for rule in rules_with_assumed_bounds(problem)
        for row in problem.instance.offers
        if (units := rule.quantity_bound(row))
    ]

    def least(name: str, rate: Callable[[Offer], Decimal]) -> float:
        totals = (units * float(rate(row)) for units, row in orders)
        return min(totals, default=0) * 10.0 ** problem.scales[name].places

    cost = _tried_spend(problem) * _share_paid(problem) * 10**problem.cost_scale.places
    time = max(least("time", lambda row: row.production_time), lowest_transport_cap(known.tables))
    third = (own for own in problem.criteria if own.name in problem.objectives)
    corner = [cost, time, *(least(own.name, own.amount) for own in third)]
    sets = [known.limits.cut(np.maximum(bound, corner)) for bound in relaxed]
    return min(sets, key=lambda own: known.limits.gap(front, [own]))


def _leaves_room(
    known: SearchState, outcome: Outcome, front: Floats, relaxed: list[Floats]
) -> bool:
    """Whether larger orders could widen the gap that the search has proven."""
    proven = known.limits.gap(front, outcome.lower_bounds) if outcome.lower_bounds else 0
    return known.limits.gap(front, [_beyond(known, front, relaxed)]) > proven


def _qualified(
    known: SearchState, outcome: Outcome, front: Floats, relaxed: list[Floats]
) -> Outcome:
    beyond, spend = _beyond(known, front, relaxed), _tried_spend(known.problem)
    if known.limits.gap(front, [beyond]) == 0 or outcome.status == "heuristic":
        return outcome
    if outcome.status in ("infeasible", "complete") and not len(front):
        raise SolverError(
            f"No plan meets the rules with orders of up to {spend:,.0f} each, and larger ones were "
            f"not tried. {_ADVICE}"
        )
    bounds = (front,) if outcome.status == "complete" else outcome.lower_bounds
    remark = f"The gap allows for orders above {spend:,.0f}, which were not tried. {_ADVICE}"
    if not _leaves_room(known, outcome, front, relaxed):
        remark = ""
    return replace(
        outcome,
        status="partial" if outcome.status == "partial" else "approximate",
        gap=None,
        lower_bounds=tuple(np.vstack([own, beyond]) for own in bounds),
        message=f"{outcome.message} {remark}".strip(),
    )
