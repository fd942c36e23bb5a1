"""Limits on a group: the orders of some components from some suppliers."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Self

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.names import folded
from sourcefront._sourcing.model.decimals import Quantity, Scale
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules import values
from sourcefront._sourcing.model.rules.base import (
    Check,
    LinkingRule,
    Loosening,
    Offered,
    Totals,
    suppliers_of,
)
from sourcefront._sourcing.model.rules.kinds.supplier_count import SupplierCount, suppliers_used
from sourcefront._sourcing.model.rules.linking import LinkingRowsBuilder


@dataclass(frozen=True)
class GroupRule(LinkingRule):
    """None stands for all suppliers, or all components. `where` has headings and their cells."""

    suppliers: tuple[str, ...] | None = None
    components: tuple[str, ...] | None = None
    where: tuple[tuple[str, tuple[str, ...]], ...] = ()

    section = "groups"
    qualifiers = (
        ("suppliers", values.names),
        ("components", values.names),
        ("where", values.conditions),
    )

    @classmethod
    def in_table(cls, name: str, table: Mapping[str, Any]) -> Self:
        scope = table.get("suppliers"), table.get("components"), table.get("where", ())
        return cls(name, table[cls.key], *scope)

    def entries(self) -> dict[str, Any]:
        scope = {
            "suppliers": self.suppliers,
            "components": self.components,
            "where": dict(self.where) or None,
        }
        return {key: own for key, own in scope.items() if own is not None} | {self.key: self.value}

    def unknown_names(self, offered: Offered) -> Iterator[str]:
        for name in (name for name in self.components or () if name not in offered):
            nearest = values.nearest(name, offered)
            yield f"components names {name!r}, which has no offer; the nearest is {nearest!r}."

    @property
    def named_suppliers(self) -> Sequence[str]:
        return self.suppliers or ()

    def unknown_cells(self, offers: Sequence[Offer]) -> Iterator[str]:
        for heading, _ in self.where:
            if not any(heading in dict(offer.tags) for offer in offers):
                yield (
                    f"where names {heading!r}, but no offer has that among its tags. Give it in "
                    "each Offer's tags, or give these rules to read_quotes()."
                )

    def unmeetable(self, offered: Offered) -> Iterator[str]:
        needs_orders = self.key.startswith("min_") and self.value > 0
        if needs_orders and any(map(self.covers, offered)) and not self._has_offers(offered):
            yield (
                f"{self.key} = {self.value} cannot be met, since none of the group's suppliers "
                "has an offer in this order; add one, or leave that key out."
            )

    def confined_to(self, offered: Offered) -> Self | None:
        quoting = suppliers_of(offered)
        suppliers = self.suppliers and tuple(name for name in self.suppliers if name in quoting)
        components = self.components and tuple(name for name in self.components if name in offered)
        confined = replace(self, suppliers=suppliers, components=components)
        if any(self.unmeetable(offered)):
            return replace(self, components=components)
        return confined if confined._has_offers(offered) else None

    def concerns(self, component: str, supplier: str) -> bool:
        return self.covers(component) and (self.suppliers is None or supplier in self.suppliers)

    def covers(self, component: str) -> bool:
        return self.components is None or component in self._component_set

    def holds(self, row: Offer) -> bool:
        """Whether orders under this row of the table are the group's."""
        return GroupRule.concerns(self, row.component, row.supplier) and all(
            folded(dict(row.tags).get(heading, "")) in cells for heading, cells in self._conditions
        )

    def members(self, every: Collection[str]) -> Collection[str]:
        return every if self.suppliers is None else self.suppliers

    @property
    def label(self) -> str:
        return f"The group {self.name}"

    @property
    def subject(self) -> str:
        scope = {"from": self.suppliers, "for": self.components}
        lists = [f"{word} {values.in_words(names)}" for word, names in scope.items() if names]
        lists += [f"where {heading} is {' or '.join(cells)}" for heading, cells in self.where]
        return f"{self.label} ({'; '.join(lists)})" if lists else self.label

    @cached_property
    def _component_set(self) -> frozenset[str]:
        return frozenset(self.components or ())

    @cached_property
    def _conditions(self) -> list[tuple[str, set[str]]]:
        return [(heading, set(map(folded, cells))) for heading, cells in self.where]

    def _has_offers(self, offered: Offered) -> bool:
        return any(GroupRule.concerns(self, c, s) for c, own in offered.items() for s in own)


class _GroupUnits(GroupRule):
    read = staticmethod(values.units)

    @property
    def _sign(self) -> int:
        return -1 if self.key == "min_units" else 1

    def checks(self, totals: Totals) -> Iterator[Check]:
        units: Ints = np.sum(
            [totals.units(name, self.holds) for name in self.members(totals.suppliers)], axis=0
        )
        scale = totals.unit_scale
        yield Check(
            self._sign * units > scale.steps(self._sign * self.value),
            lambda row: (
                f"{self.label}: {scale.quantity(units[row]):,} units are ordered in all, against "
                f"{self.key} = {self.value:,}"
            ),
        )

    def add_linking_rows(self, rows: LinkingRowsBuilder) -> None:
        own = rows.breaks(self.members(rows.suppliers), self.holds)
        limit, units = rows.unit_scale.steps(self._sign * self.value), self._sign * rows.units(own)
        if limit < rows.largest_total(own, units):
            rows.at_most(self.key, limit, amounts=(own, units))


class MinUnits(_GroupUnits):
    key, words = "min_units", "at least {} units"

    def quantity_bound(self, row: Offer) -> int:
        return math.ceil(Decimal(self.value)) if self.holds(row) else 0

    def loosening(self, suppliers: int, cost_scale: Scale) -> Loosening:
        return Loosening(Decimal(-1), Decimal(0))


class MaxUnits(_GroupUnits):
    key, words = "max_units", "at most {} units"
    limited_total = "units"
    binds_each_component = True

    def quantity_bound(self, row: Offer) -> int:
        return 0

    def quantity_limit(self, row: Offer) -> Quantity | None:
        return self.value if self.holds(row) else None


class _GroupSupplierCount(SupplierCount, GroupRule):
    def checks(self, totals: Totals) -> Iterator[Check]:
        used = suppliers_used(totals, self.members(totals.suppliers), self.holds)
        yield self.count_check(self.label, used)


class GroupMinSuppliers(_GroupSupplierCount):
    key, words = "min_suppliers", "at least {} suppliers"

    def add_linking_rows(self, rows: LinkingRowsBuilder) -> None:
        """A supplier is counted only if it has an order."""
        counted = {}
        for name in self.members(rows.suppliers) if self.value else ():
            counted[variable := rows.variable(f"counted_{name}", 1)] = -1
            own = rows.breaks([name], self.holds)
            rows.at_most(self.key, 0, used=(own, -1), variables={variable: 1})
        if counted:
            rows.at_most(self.key, -min(self.value, len(counted) + 1), variables=counted)


class GroupMaxSuppliers(_GroupSupplierCount):
    key, words = "max_suppliers", "at most {} suppliers"
    binds_each_component = True

    def add_linking_rows(self, rows: LinkingRowsBuilder) -> None:
        if self.value < len(members := self.members(rows.suppliers)):
            engaged = [
                rows.any_used(f"grouped_{name}", rows.breaks([name], self.holds))
                for name in members
            ]
            rows.at_most(self.key, self.value, variables=dict.fromkeys(engaged, 1))
