"""A cost that is paid once if a supplier is used at all, unless enough is spent with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules import values
from sourcefront._sourcing.model.rules.base import LinkingRule, SupplierSetLimits, Totals
from sourcefront._sourcing.model.rules.kinds.min_spend import units_to_spend
from sourcefront._sourcing.model.rules.linking import LinkingRowsBuilder

_WAIVER = "free_from_spend"


@dataclass(frozen=True)
class FixedCost(LinkingRule):
    free_from_spend: Decimal | None = None

    section, key = "suppliers", "fixed_cost"
    words, charge_name = "a fixed cost of {} if used", "Fixed cost"
    qualifiers = ((_WAIVER, values.amount),)
    restricts = False
    read = staticmethod(values.amount)

    @classmethod
    def in_table(cls, name: str, table: Mapping[str, Any]) -> Self:
        return cls(name, table[cls.key], table.get(_WAIVER))

    def entries(self) -> dict[str, Any]:
        return super().entries() | ({_WAIVER: self.free_from_spend} if self.reads_spend else {})

    @property
    def reads_spend(self) -> bool:
        return self.free_from_spend is not None

    @property
    def is_quoted(self) -> bool:
        """With no waiver it may be the buyer's own cost of dealing with the supplier."""
        return self.free_from_spend is not None

    @property
    def description(self) -> str:
        if self.free_from_spend is None:
            return super().description
        return f"{super().description}, waived from {values.in_words(self.free_from_spend)} spent"

    def __str__(self) -> str:
        return super().__str__() + f", {_WAIVER} = {self.free_from_spend or 0:f}" * self.reads_spend

    @property
    def surplus_reason(self) -> str:
        return f"to have the fixed cost of {self.name} waived"

    def quantity_bound(self, row: Offer) -> int:
        return units_to_spend(row, self.free_from_spend) if self.free_from_spend else 0

    def amounts(self, offers: Sequence[Offer]) -> list[Decimal]:
        return [self.value]

    @property
    def cost_range(self) -> tuple[Decimal, Decimal]:
        return Decimal(0), self.value

    def restrict_sets(self, limits: SupplierSetLimits) -> bool:
        if not self.reads_spend:
            limits.fixed_costs[self.name] = self.value
        return not self.reads_spend

    def checks(self, totals: Totals) -> tuple[()]:
        return ()

    def cost(self, totals: Totals) -> Ints:
        units, scale = totals.units(self.name), totals.cost_scale
        paid = units > 0
        if self.free_from_spend is not None:
            paid &= totals.spend(self.name) < scale.steps_reaching(self.free_from_spend)
        return paid.astype(int).astype(units.dtype) * scale.steps(self.value)

    def add_linking_rows(self, rows: LinkingRowsBuilder) -> None:
        """With a waiver, a binary for paying stands in for the spend that is lacking."""
        paid = engaged = rows.indicator(self.name)
        if self.free_from_spend is not None:
            own, needed = (
                rows.breaks([self.name]),
                rows.cost_scale.steps_reaching(self.free_from_spend),
            )
            if not (needed and self.value):
                return
            if needed <= rows.largest_total(own, spend := rows.spend(own)):
                paid = rows.variable(f"charged_{self.name}", 1)
                variables = {engaged: needed, paid: -needed}
                rows.at_most(_WAIVER, 0, amounts=(own, -spend), variables=variables)
        rows.charge(paid, rows.cost_scale.steps(self.value))
