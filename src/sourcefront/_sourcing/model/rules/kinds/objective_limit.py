"""The order's max_cost and max_time."""

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.decimals import Scale
from sourcefront._sourcing.model.rules.base import Check, ObjectiveLimit, Rule, Totals


def _check(rule: Rule, steps: Ints, scale: Scale) -> Check:
    return Check(
        steps > scale.steps(rule.value),
        lambda row: (
            f"The order: its {rule.limited_total} is {scale.exact(steps[row]):,f}, "
            f"against {rule.key} = {rule.value:,f}"
        ),
    )


class MaxCost(ObjectiveLimit):
    key, limited_total = "max_cost", "cost"
    words = "a cost of at most {}"

    def check(self, totals: Totals) -> Check:
        return _check(self, totals.cost, totals.cost_scale)


class MaxTime(ObjectiveLimit):
    key, limited_total = "max_time", "time"
    words = "a time of at most {}"
    binds_each_component = True

    def check(self, totals: Totals) -> Check:
        return _check(self, totals.time, totals.time_scale)
