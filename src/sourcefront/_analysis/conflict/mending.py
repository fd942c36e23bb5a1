"""The least change to one rule that leaves a plan."""

from decimal import Decimal
from typing import NamedTuple

from sourcefront._analysis.conflict.trials import Scope, Trials
from sourcefront._analysis.conflict.written import Levels, Rule
from sourcefront._methods.milp.one_plan import COST, TIME, units_from

_MEASURED = ("capacity", "max_cost", "max_time")


class Mend(NamedTuple):
    """A plan was found with this `value`; None takes a name out of a list.

    `least` says that no smaller change would do.
    """

    rule: Rule
    value: Decimal | None
    least: bool


def mend(rule: Rule, levels: Levels, scope: Scope, trials: Trials) -> Mend | None:
    """`levels` leave no plan in `scope`. None if no change to `rule` was found to leave one."""
    others = {other: level for other, level in levels.items() if other is not rule}
    if rule.key in _MEASURED:
        return _measured(rule, others, scope, trials)
    if not trials.feasible(others, scope):
        return None
    # Components are quick to try, and the whole order then seldom needs more than they do.
    scopes: list[Scope] = [scope]
    if scope is None:
        scopes[:0] = sorted(rule.components)
    level, failed = 0, 0
    for place in scopes:
        if level < rule.top_level and not trials.feasible({**levels, rule: level}, place):
            level, own_failure = _bisected(rule, levels, level, place, trials)
            failed = max(failed, own_failure)
    return Mend(rule, rule.at(level) if rule.step else None, failed >= level - 1)


def _bisected(
    rule: Rule, levels: Levels, start: int, scope: Scope, trials: Trials
) -> tuple[int, int]:
    """The lowest level found to leave a plan, and the highest proven not to."""
    low, high = start, rule.top_level
    failed = start if trials.feasible({**levels, rule: start}, scope) is False else 0
    while high - low > 1 and not trials.out_of_time:
        middle = (low + high) // 2
        answer = trials.feasible({**levels, rule: middle}, scope)
        low, high = (low, middle) if answer else (middle, high)
        failed = middle if answer is False else failed
    return high, failed


def _measured(rule: Rule, others: Levels, scope: Scope, trials: Trials) -> Mend | None:
    """A limit on a total is mended by the least total that the other rules allow."""
    measure = {"max_cost": COST, "max_time": TIME}.get(rule.key) or units_from(rule.name)
    if (best := trials.least(others, measure, scope)) is None:
        return None
    return Mend(rule, best.value, best.proven)
