"""The most units that a supplier takes on, over all components."""

from collections.abc import Iterator
from typing import cast

from sourcefront._sourcing.model.decimals import Quantity
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules import values
from sourcefront._sourcing.model.rules.base import Check, LinkingRule, Totals
from sourcefront._sourcing.model.rules.linking import LinkingRowsBuilder


class Capacity(LinkingRule):
    section, key = "suppliers", "capacity"
    words, limited_total = "at most {} units", "units"
    binds_each_component = True
    read = staticmethod(values.units)

    def quantity_bound(self, row: Offer) -> int:
        return 0

    def quantity_limit(self, row: Offer) -> Quantity:
        return cast(Quantity, self.value)

    def checks(self, totals: Totals) -> Iterator[Check]:
        units, scale = totals.units(self.name), totals.unit_scale
        yield Check(
            units > scale.steps(self.value),
            lambda row: (
                f"{self.name}: {scale.quantity(units[row]):,} units are ordered in all, against "
                f"capacity = {self.value:,}"
            ),
        )

    def add_linking_rows(self, rows: LinkingRowsBuilder) -> None:
        own, most = rows.breaks([self.name]), rows.unit_scale.steps(self.value)
        if most < rows.largest_total(own, units := rows.units(own)):
            engaged = rows.indicator(self.name)
            rows.at_most(self.key, 0, amounts=(own, units), variables={engaged: -most})
