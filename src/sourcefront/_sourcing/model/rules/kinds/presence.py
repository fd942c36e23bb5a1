"""Suppliers that must, or must not, get an order for a component."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.wording import some_names
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules import values
from sourcefront._sourcing.model.rules.base import (
    EVERY_COMPONENT,
    Check,
    ComponentRule,
    KernelLimits,
    Offered,
    OrderVariables,
    suppliers_of,
)


class _Presence(ComponentRule):
    read = staticmethod(values.names)

    @property
    def named_suppliers(self) -> Sequence[str]:
        return list(self.value)

    @property
    def description(self) -> str:
        return super().description if self.value else f"no supplier {self.key.rstrip('e')}ed"

    def concerns(self, component: str, supplier: str) -> bool:
        return supplier in self.value

    def checks(self, offers: Sequence[Offer], quantities: Ints) -> Iterator[Check]:
        for offer, own in zip(offers, quantities.T, strict=True):
            if offer.supplier in self.value:
                broken = (own == 0) == (self.key == "require")
                yield Check(broken, partial(self._broken_text, offer, own))

    def _broken_text(self, offer: Offer, quantities: Ints, row: int) -> str:
        return (
            f"{offer.component}: the order from {offer.supplier} is {quantities[row]:,}, but "
            f"{self.key} names that supplier"
        )


class Require(_Presence):
    key, words = "require", "must order from {}"

    def unmeetable(self, offered: Offered) -> Iterator[str]:
        for supplier in self.value:
            if lacking := [name for name, own in offered.items() if supplier not in own]:
                names, remedy = some_names(lacking), "take it out"
                if len(lacking) < len(offered):
                    remedy += ", or give such a component a require of its own"
                yield f"require names {supplier!r}, which has no offer for {names}; {remedy}."

    def checks(self, offers: Sequence[Offer], quantities: Ints) -> Iterator[Check]:
        yield from super().checks(offers, quantities)
        if absent := [name for name in self.value if all(o.supplier != name for o in offers)]:
            text = f"{offers[0].component}: require names {some_names(absent)}, with no offer"
            yield Check(np.ones(len(quantities), dtype=bool), lambda _: text)

    def contradictions(self, table: Mapping[str, Any]) -> Iterator[str]:
        for supplier in self.value:
            if supplier in table.get("exclude", ()):
                yield f"{supplier!r} is both required and excluded; keep one."

    def quantity_bound(self, row: Offer) -> int:
        return int(row.supplier in self.value)

    def add_rows(self, order: OrderVariables) -> None:
        for supplier, used in zip(order.suppliers, order.used, strict=True):
            if supplier in self.value:
                order.at_most(self.key, 1, used)
        if not set(self.value) <= set(order.suppliers):
            order.at_most(self.key, len(order.used) + 1, sum(order.used))

    def restrict(self, limits: KernelLimits) -> bool:
        limits.forced = self.value
        return True


class Exclude(_Presence):
    """Its `quantity_limit` leaves the model and the kernels nothing more to do."""

    key, words = "exclude", "nothing from {}"
    overrides = False

    def confined_to(self, offered: Offered) -> Self | None:
        if super().confined_to(offered) is None:
            return None
        known = suppliers_of(offered) if self.name == EVERY_COMPONENT else offered[self.name]
        return replace(self, value=tuple(name for name in self.value if name in known))

    def quantity_bound(self, row: Offer) -> int:
        return 0

    def quantity_limit(self, row: Offer) -> int | None:
        return 0 if row.supplier in self.value else None

    def add_rows(self, order: OrderVariables) -> None:
        pass

    def restrict(self, limits: KernelLimits) -> bool:
        return True
