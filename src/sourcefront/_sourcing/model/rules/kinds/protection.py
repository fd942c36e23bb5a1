"""A component's own Γ and k. They enter its demand constraint, and so need no row or check."""

from collections.abc import Sequence
from typing import Any

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules import values
from sourcefront._sourcing.model.rules.base import ComponentRule, KernelLimits, OrderVariables


class _OwnProtection(ComponentRule):
    sets_protection = True

    @staticmethod
    def read(value: Any) -> float:
        return float(values.number(value))

    def quantity_bound(self, row: Offer) -> int:
        return 0

    def checks(self, offers: Sequence[Offer], quantities: Ints) -> tuple[()]:
        return ()

    def add_rows(self, order: OrderVariables) -> None:
        pass

    def restrict(self, limits: KernelLimits) -> bool:
        return True


class Gamma(_OwnProtection):
    key, words = "gamma", "Γ = {}"


class Deviation(_OwnProtection):
    key, words = "deviation", "a fall of up to {} standard deviations"
