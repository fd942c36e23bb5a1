"""The least that is spent with a supplier, on unit prices alone, if it is used at all."""

import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from sourcefront._sourcing.model.decimals import Scale
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules import values
from sourcefront._sourcing.model.rules.base import Check, LinkingRule, Loosening, Totals
from sourcefront._sourcing.model.rules.linking import MAX_TOTAL_STEPS, LinkingRowsBuilder


def units_to_spend(row: Offer, spend: Decimal) -> int:
    if not row.unit_price:
        return 0
    return math.ceil(Fraction(spend) / Fraction(row.unit_price)) + lower_tier_units(row)


def lower_tier_units(row: Offer) -> int:
    """At most so many units of an order are paid for at other prices than the row's."""
    return math.ceil(row.min_order) if row.is_incremental else 0


class MinSpend(LinkingRule):
    section, key = "suppliers", "min_spend"
    words = "a spend of at least {} if used"
    reads_spend = True
    read = staticmethod(values.amount)

    def quantity_bound(self, row: Offer) -> int:
        return units_to_spend(row, self.value)

    def loosening(self, suppliers: int, cost_scale: Scale) -> Loosening:
        return Loosening(-cost_scale.exact(1), Decimal(0))

    def checks(self, totals: Totals) -> Iterator[Check]:
        spend, scale = totals.spend(self.name), totals.cost_scale
        yield Check(
            (totals.units(self.name) > 0) & (spend < scale.steps_reaching(self.value)),
            lambda row: (
                f"{self.name}: unit prices come to {scale.exact(spend[row]):,f}, "
                f"against min_spend = {self.value:,f}"
            ),
        )

    def add_linking_rows(self, rows: LinkingRowsBuilder) -> None:
        if needed := min(rows.cost_scale.steps_reaching(self.value), MAX_TOTAL_STEPS):
            own, engaged = rows.breaks([self.name]), rows.indicator(self.name)
            rows.at_most(self.key, 0, amounts=(own, -rows.spend(own)), variables={engaged: needed})
