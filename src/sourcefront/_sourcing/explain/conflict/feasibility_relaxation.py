"""Feasibility relaxation: the least change to one rule that leaves a plan."""

from decimal import Decimal
from typing import NamedTuple

from sourcefront._sourcing.explain.conflict.feasibility_oracle import FeasibilityOracle, Scope
from sourcefront._sourcing.explain.conflict.restrictions import Loosened, Restriction
from sourcefront._sourcing.methods.milp.one_plan import COST, TIME, Measure, total_of, units_under
from sourcefront._sourcing.model.rules import Rule


class Remedy(NamedTuple):
    """A plan was found with this `value`; None drops the rule, or a name from its list.

    `least` says that no smaller change would do.
    """

    rule: Restriction
    value: Decimal | None
    least: bool


def least_change(
    rule: Restriction, in_force: Loosened, scope: Scope, oracle: FeasibilityOracle
) -> Remedy | None:
    """`in_force` leave no plan in `scope`. None if no change to `rule` was found to leave one."""
    others = {other: steps for other, steps in in_force.items() if other is not rule}
    if measure := _measure(rule.rule):
        # A limit on a total is raised to the least total that the other rules allow.
        best = oracle.least(others, measure, scope)
        return best and Remedy(rule, best.value, best.proven)
    if not oracle.feasible(others, scope):
        return None
    # Components are quick to try, and the whole order then seldom needs more than they do.
    scopes: list[Scope] = [scope]
    if scope is None:
        scopes[:0] = sorted(rule.components)
    steps, failed = 0, 0
    for place in scopes:
        if steps < rule.most_steps and not oracle.feasible({**in_force, rule: steps}, place):
            steps, own_failure = _bisected(rule, in_force, steps, place, oracle)
            failed = max(failed, own_failure)
    return Remedy(
        rule, rule.value_after(steps) if rule.loosening.step else None, failed >= steps - 1
    )


def _bisected(
    rule: Restriction, in_force: Loosened, start: int, scope: Scope, oracle: FeasibilityOracle
) -> tuple[int, int]:
    """The fewest steps found to leave a plan, and the most proven not to."""
    low, high = start, rule.most_steps
    failed = start if oracle.feasible({**in_force, rule: start}, scope) is False else 0
    while high - low > 1 and not oracle.out_of_time:
        middle = (low + high) // 2
        answer = oracle.feasible({**in_force, rule: middle}, scope)
        low, high = (low, middle) if answer else (middle, high)
        failed = middle if answer is False else failed
    return high, failed


def _measure(rule: Rule) -> Measure | None:
    if rule.limited_total == "units":
        return units_under(rule)
    if rule.limited_total == "criterion":
        return total_of(rule.name)
    return {"cost": COST, "time": TIME, None: None}[rule.limited_total]
