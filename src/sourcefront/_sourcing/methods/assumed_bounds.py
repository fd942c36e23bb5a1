"""What a front can still claim where the bound on over-ordering is assumed, and not proven."""

from dataclasses import replace

import numpy as np

from sourcefront._core.errors import SolverError
from sourcefront._sourcing.methods.outcome import Outcome
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.model.quantity_bounds import rules_with_assumed_bounds
from sourcefront._sourcing.model.worst_case import lowest_transport_cap

_ADVICE = "Give the offers a max_order, so that the spend shares cannot call for more."


class UntriedOrdersError(SolverError):
    """No plan lies within the assumed bounds."""


def allowing_for_larger_orders(known: SearchState, outcome: Outcome) -> Outcome:
    """A plan with an order beyond the bounds costs at least that order, and takes its time."""
    problem = known.problem
    if not (assumed := rules_with_assumed_bounds(problem)):
        return outcome
    spend = min(rule.assumed_spend or 0 for rule in assumed)
    rules = problem.instance.rules.each
    rates = [rule.largest_discount for rule in rules]
    works = (
        units * float(row.production_time)
        for row in problem.instance.offers
        for rule in assumed
        if (units := rule.quantity_bound(row))
    )
    cost = spend * float(1 - max(rates, default=0)) * 10**problem.cost_scale.places
    time = max(
        lowest_transport_cap(known.tables), min(works, default=0) * 10**problem.time_scale.places
    )
    if not len(beyond := known.limits.cut(np.array([[cost, time]]))):
        return outcome
    front = known.front(outcome.plans)
    if outcome.status in ("infeasible", "complete") and not len(front):
        raise UntriedOrdersError(
            f"No plan meets the rules with orders of up to {spend:,.0f} each, and larger ones were "
            f"not tried. {_ADVICE}"
        )
    if known.limits.gap(front, [beyond]) == 0 or outcome.status == "heuristic":
        return outcome
    bounds = (front,) if outcome.status == "complete" else outcome.lower_bounds
    return replace(
        outcome,
        status="partial" if outcome.status == "partial" else "approximate",
        gap=None,
        lower_bounds=tuple(np.vstack([own, beyond]) for own in bounds),
        message=f"{outcome.message} The gap allows for orders above {spend:,.0f}, which were not "
        f"tried. {_ADVICE}".strip(),
    )
