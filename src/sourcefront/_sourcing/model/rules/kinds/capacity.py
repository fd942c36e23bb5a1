"""The most units that a supplier takes on, over all components."""

from collections.abc import Iterator

from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules import values
from sourcefront._sourcing.model.rules.base import Check, LinkingRule, Totals
from sourcefront._sourcing.model.rules.linking import LinkingRowsBuilder


class Capacity(LinkingRule):
    section, key = "suppliers", "capacity"
    words, limited_total = "at most {} units", "units"
    binds_each_component = True
    read = staticmethod(values.count)

    def quantity_bound(self, row: Offer) -> int:
        return 0

    def quantity_limit(self, row: Offer) -> int:
        return int(self.value)

    def checks(self, totals: Totals) -> Iterator[Check]:
        units = totals.units(self.name)
        yield Check(
            units > self.value,
            lambda row: (
                f"{self.name}: {units[row]:,} units are ordered in all, against capacity = "
                f"{self.value:,}"
            ),
        )

    def add_linking_rows(self, rows: LinkingRowsBuilder) -> None:
        own = rows.breaks([self.name])
        if self.value < rows.largest_total(own, 1):
            rows.at_most(
                self.key, 0, units=(own, 1), variables={rows.indicator(self.name): -self.value}
            )
