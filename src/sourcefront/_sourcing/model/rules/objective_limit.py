"""The order's max_cost and max_time. They only cut a front, so every method takes them."""

from abc import abstractmethod

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.decimals import Scale
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules import values
from sourcefront._sourcing.model.rules.base import Check, Rule, Totals


class ObjectiveLimit(Rule):
    section = "order"
    read = staticmethod(values.amount)

    def quantity_bound(self, row: Offer) -> int:
        return 0

    @abstractmethod
    def check(self, totals: Totals) -> Check: ...

    def _check(self, steps: Ints, scale: Scale) -> Check:
        return Check(
            steps > scale.steps(self.value),
            lambda row: (
                f"The order: its {self.key.removeprefix('max_')} is {scale.exact(steps[row]):,f}, "
                f"against {self.key} = {self.value:,f}"
            ),
        )


class MaxCost(ObjectiveLimit):
    key = "max_cost"

    def check(self, totals: Totals) -> Check:
        return self._check(totals.cost, totals.cost_scale)


class MaxTime(ObjectiveLimit):
    key = "max_time"

    def check(self, totals: Totals) -> Check:
        return self._check(totals.time, totals.time_scale)
