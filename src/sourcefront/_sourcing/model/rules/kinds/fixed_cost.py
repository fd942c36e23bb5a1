"""A cost that is paid once if a supplier is used at all."""

from collections.abc import Sequence
from decimal import Decimal

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules import values
from sourcefront._sourcing.model.rules.base import LinkingRule, SupplierSetLimits, Totals
from sourcefront._sourcing.model.rules.linking import LinkingRowsBuilder


class FixedCost(LinkingRule):
    section, key = "suppliers", "fixed_cost"
    words, charge_name = "a fixed cost of {} if used", "Fixed cost"
    restricts = False
    allows_surplus = True
    read = staticmethod(values.amount)

    def quantity_bound(self, row: Offer) -> int:
        return 0

    def amounts(self, offers: Sequence[Offer]) -> list[Decimal]:
        return [self.value]

    @property
    def cost_range(self) -> tuple[Decimal, Decimal]:
        return Decimal(0), self.value

    def restrict_sets(self, limits: SupplierSetLimits) -> bool:
        limits.fixed_costs[self.name] = self.value
        return True

    def checks(self, totals: Totals) -> tuple[()]:
        return ()

    def cost(self, totals: Totals) -> Ints:
        units = totals.units(self.name)
        return (units > 0).astype(int).astype(units.dtype) * totals.cost_scale.steps(self.value)

    def add_linking_rows(self, rows: LinkingRowsBuilder) -> None:
        rows.charge(rows.indicator(self.name), rows.cost_scale.steps(self.value))
