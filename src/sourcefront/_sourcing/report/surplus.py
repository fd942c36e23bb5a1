"""Why a plan orders more than demand needs."""

from sourcefront._core.wording import name_text
from sourcefront._sourcing.model.plans import Plan
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import PlanFront
from sourcefront._sourcing.model.surplus import Surplus, surplus_orders

_SHOWN = 12


def can_have_surplus(problem: Problem) -> bool:
    """Only a rule or a price break can make a surplus right, and most tables have neither."""
    has_breaks = len(problem.instance.offers) > sum(len(c.breaks) for c in problem.components)
    return bool(problem.instance.rules) or has_breaks


def plan_surplus(front: PlanFront, plan: Plan) -> list[Surplus]:
    if not can_have_surplus(front.problem):
        return []
    return surplus_orders(front.problem, front.plans.quantities(plan.point - 1))


def surplus_reason(surplus: Surplus) -> str:
    if not surplus.rules:
        return "to reach a price break"
    return name_text(" and ".join(rule.surplus_reason for rule in surplus.rules))


def surplus_orders_text(front: PlanFront, plan: Plan, by_rules_only: bool = False) -> str:
    found = [own for own in plan_surplus(front, plan) if own.rules or not by_rules_only]
    found.sort(key=lambda own: (not own.rules, -own.units))
    lines = [
        f"  {own.units:,} of {name_text(own.component)} from {name_text(own.supplier)}, "
        f"{surplus_reason(own)}"
        for own in found[:_SHOWN]
    ]
    if len(found) > _SHOWN:
        lines.append(f"  and {len(found) - _SHOWN:,} more; pick --format json lists them all")
    return "\n".join(["Units beyond what demand needs:", *lines]) if found else ""
