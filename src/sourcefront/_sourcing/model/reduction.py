"""A problem with criteria as one of cost and time, which is all that most methods know.

A criterion's total is a sum over the units ordered, as the workload is. So it can stand in for
`production_time`, and what it costs for a part of `transport_cost`. The plans are the same.
"""

from dataclasses import replace
from decimal import Decimal
from itertools import chain
from typing import Any, TypeVar

from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.criteria import COST_AND_TIME, Criterion
from sourcefront._sourcing.model.evaluate import evaluate_plans
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import PlanFront, Result, front_of
from sourcefront._sourcing.model.rules import Rules
from sourcefront._sourcing.model.rules.base import OfferTerm
from sourcefront._sourcing.model.rules.displaced_time import DisplacedMaxTime, kept_times
from sourcefront._toolkit.fronts.dominance import nondominated_rows

_Frozen = TypeVar("_Frozen")


def reduced(problem: Problem) -> Problem:
    """Its objectives are cost, time and at most one criterion, and no criterion has a cost.

    Only the criteria that are still needed, for a limit or as the third objective, are kept.
    """
    instance, by_name = problem.instance, {own.name: own for own in problem.criteria}
    third = [name for name in problem.objectives if name in by_name]
    second = None if "time" in problem.objectives else by_name[third.pop(0)]
    limits = (rule for rule in instance.rules.each if rule.section == "criteria" and rule.restricts)
    kept = {*third, *(rule.name for rule in limits)}
    rules = [
        rule
        for rule in instance.rules.each
        if not isinstance(rule, OfferTerm) or (rule.is_definition and rule.name in kept)
    ]
    objectives = (*COST_AND_TIME, *third)
    if len(rules) == len(instance.rules.each) and objectives == problem.objectives:
        return problem
    deadline = instance.rules.order.max_time if second else None
    if deadline is not None:
        rules = [rule for rule in rules if rule.key != "max_time"]
        rules.append(DisplacedMaxTime("", (deadline, problem.time_scale, problem.parallel)))

    tiers = {
        id(each.row): each
        for component in problem.components
        if component.has_tiers
        for each in chain(*component.ranges)
    }
    if second and any(
        own.once(second.amount, problem.scales[second.name]) for own in tiers.values()
    ):
        raise InputError(
            f"{second.name} is counted on spend, so under incremental tiers it can be an objective "
            f"only beside time. Use --objectives cost,time,{second.name}, or give it a max_total."
        )

    def charges(row: Offer) -> Decimal:
        return problem.unit_cost(row) - row.unit_price

    def plain(row: Offer) -> Offer:
        criteria = [pair for pair in row.criteria if pair[0] in kept or pair[0] not in by_name]
        once = tiers[id(row)].once(charges, problem.cost_scale) if id(row) in tiers else 0
        return unchecked(
            row,
            transport_cost=charges(row),
            fixed_cost=row.fixed_cost + problem.cost_scale.exact(once) if once else row.fixed_cost,
            criteria=tuple(criteria if deadline is None else criteria + kept_times(row)),
            **_as_time(second, row),
        )

    changed = unchecked(
        instance,
        offers=tuple(map(plain, instance.offers)),
        rules=Rules(tuple(rules)),
        objectives=objectives,
        time_model="serial" if second else instance.time_model,
    )
    return replace(problem, instance=changed)


def restored(result: Result, problem: Problem) -> Result:
    """A result of the reduced problem, with its plans evaluated again from this one's offers."""
    found = front_of(result)
    if found.problem.instance is problem.instance:
        return result
    problem = replace(found.problem, instance=problem.instance)
    figures = evaluate_plans(problem, found.plans)
    front = PlanFront.of(problem, found.plans, figures)
    in_order = nondominated_rows(front.points)
    is_same = len(in_order) == found.plans.size and (figures.feasible & figures.within_limits).all()
    assert is_same, "the reduced problem has the same plans"
    return replace(result, _front=front.select(in_order))


def unchecked(original: _Frozen, **changes: Any) -> _Frozen:
    """As `replace`, without the checks of a user's input, which take long on a large table."""
    changed = object.__new__(type(original))
    for name in original.__dataclass_fields__:  # type: ignore[attr-defined]
        object.__setattr__(
            changed, name, changes[name] if name in changes else getattr(original, name)
        )
    return changed


def _as_time(criterion: Criterion | None, row: Offer) -> dict[str, Decimal]:
    if criterion is None:
        return {}
    nothing = dict.fromkeys(("transport_time", "transport_time_sd"), Decimal(0))
    return {"production_time": criterion.amount(row), **nothing}
