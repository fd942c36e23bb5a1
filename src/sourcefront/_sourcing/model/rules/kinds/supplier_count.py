"""Limits on the number of suppliers: of one component, and of the whole order."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.decimals import Scale
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules import values
from sourcefront._sourcing.model.rules.base import (
    Check,
    ComponentRule,
    KernelLimits,
    LinkingRule,
    Loosening,
    OrderVariables,
    Rule,
    Scope,
    SupplierSetLimits,
    Totals,
)
from sourcefront._sourcing.model.rules.linking import LinkingRowsBuilder


class SupplierCount(Rule):
    read = staticmethod(values.count)

    @property
    def _is_least(self) -> bool:
        return self.key == "min_suppliers"

    def quantity_bound(self, row: Offer) -> int:
        return int(self._is_least and self.value > 0)

    def loosening(self, suppliers: int, cost_scale: Scale) -> Loosening:
        if self._is_least:
            return Loosening(Decimal(-1), Decimal(0))
        return Loosening(Decimal(1), Decimal(suppliers))

    def count_check(self, subject: str, counts: Ints) -> Check:
        return Check(
            counts < self.value if self._is_least else counts > self.value,
            lambda row: (
                f"{subject}: {counts[row]} supplier{' is' if counts[row] == 1 else 's are'} used, "
                f"against {self.key} = {self.value}"
            ),
        )


class _ComponentSupplierCount(SupplierCount, ComponentRule):
    def checks(self, offers: Sequence[Offer], quantities: Ints) -> Iterator[Check]:
        yield self.count_check(offers[0].component, (quantities != 0).sum(axis=1))


class MinSuppliers(_ComponentSupplierCount):
    key, words = "min_suppliers", "at least {} suppliers"

    def add_rows(self, order: OrderVariables) -> None:
        order.at_most(self.key, min(self.value, len(order.used) + 1), sum(order.used))

    def restrict(self, limits: KernelLimits) -> bool:
        limits.min_suppliers = self.value
        return True


class MaxSuppliers(_ComponentSupplierCount):
    key, words = "max_suppliers", "at most {} suppliers"

    def add_rows(self, order: OrderVariables) -> None:
        order.at_most(self.key, sum(order.used), self.value)

    def restrict(self, limits: KernelLimits) -> bool:
        limits.max_suppliers = self.value
        return True


class OrderMaxSuppliers(SupplierCount, LinkingRule):
    section, key = "order", "max_suppliers"
    words = "at most {} suppliers"
    binds_each_component = True

    def checks(self, totals: Totals) -> Iterator[Check]:
        yield self.count_check("The order", suppliers_used(totals, totals.suppliers))

    def restrict_sets(self, limits: SupplierSetLimits) -> bool:
        limits.max_suppliers = min(limits.max_suppliers, self.value)
        return True

    def add_linking_rows(self, rows: LinkingRowsBuilder) -> None:
        if self.value < len(rows.suppliers):
            engaged = map(rows.indicator, rows.suppliers)
            rows.at_most(self.key, self.value, variables=dict.fromkeys(engaged, 1))


def suppliers_used(totals: Totals, suppliers: Collection[str], scope: Scope = None) -> Ints:
    counts = np.zeros(len(totals.time), dtype=np.int64)
    for supplier in suppliers:
        counts += totals.units(supplier, scope) > 0
    return counts
