"""Limits on each supplier's share of a component's ordered units."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.breaks import Break, in_packs
from sourcefront._sourcing.model.decimals import Scale
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules import values
from sourcefront._sourcing.model.rules.base import (
    WHOLE_SHARE,
    Check,
    ComponentRule,
    KernelLimits,
    Loosening,
    OrderVariables,
    Rule,
)

_STEP = Decimal("0.001")


class Share(Rule):
    read = staticmethod(values.share)

    @property
    def is_least(self) -> bool:
        return self.key.startswith("min_")

    @property
    def binds(self) -> bool:
        return bool(self.value > 0 if self.is_least else self.value < 1)

    @property
    def description(self) -> str:
        return self.words.format(values.percent(self.value))

    def loosening(self, suppliers: int, cost_scale: Scale) -> Loosening:
        return Loosening(-_STEP, Decimal(0)) if self.is_least else Loosening(_STEP, Decimal(1))


class _UnitShare(Share, ComponentRule):
    def checks(self, offers: Sequence[Offer], quantities: Ints) -> Iterator[Check]:
        part, whole = self.value.as_integer_ratio()
        totals = quantities.sum(axis=1, keepdims=True)
        excess = quantities * whole - totals * part
        broken = (excess < 0) & (quantities != 0) if self.is_least else excess > 0
        yield Check(
            broken.any(axis=1),
            lambda row: [
                f"{offers[0].component}: {offers[column].supplier} has "
                f"{quantities[row, column]:,} of {totals[row, 0]:,} units, a share of "
                f"{quantities[row, column] / totals[row, 0]:.6g}, against {self.key} = {self.value}"
                for column in np.flatnonzero(broken[row]).tolist()
            ],
        )

    def quantity_bound(self, row: Offer) -> int:
        return 0

    @property
    def raises_bounds(self) -> bool:
        return self.binds

    def raised_bounds(self, breaks: Sequence[Break], bounds: list[int]) -> list[int]:
        """Cutting every order down to one common ceiling never spoils a share."""
        pack = math.lcm(*(own.pack for own in breaks))
        ceiling = in_packs(max(*bounds, *(own.least for own in breaks)), pack)
        codes = Counter(name for name, _ in {(b.row.supplier, b.row.order_code) for b in breaks})
        if max(codes.values()) > 1:
            ceiling = self._ceiling_with_codes(ceiling, pack, list(codes.values()))
        return [ceiling] * len(breaks)

    def _ceiling_with_codes(self, ceiling: int, pack: int, codes: list[int]) -> int:
        """A sum of codes cannot be cut to just any size. Either of two bounds allows for that.

        First, a supplier that is above the ceiling with no code that reaches it raises the ceiling
        by its number of codes, at most once. Second, the largest orders can all lose a common
        `pack` from one code, until neighbours differ by less than that.
        """
        spread = len(codes) * pack
        cuttable = max(max(codes) * (ceiling + pack), self._least_despite(spread, len(codes)))
        return min(ceiling * math.prod(codes), in_packs(cuttable, pack) + spread + pack)

    def _least_despite(self, spread: int, suppliers: int) -> int:
        """Orders of this size keep to the share, if they differ by `spread` and equal ones do."""
        if not (share := Fraction(self.value)):
            return 0
        count = math.ceil(1 / share) - 1 if self.is_least else math.floor(1 / share) + 1
        if count > suppliers and not self.is_least:
            return 0
        return math.ceil(spread / abs(share * min(count, suppliers) - 1))


class MinShare(_UnitShare):
    key, words = "min_share", "at least {} of the units from each supplier used"

    def add_rows(self, order: OrderVariables) -> None:
        part, whole = self.value.as_integer_ratio()
        for quantity, used, most in zip(order.quantity, order.used, order.most, strict=True):
            if part and most:
                waiver = part * (sum(order.most) - most) * (1 - used)
                order.at_most(self.key, part * order.ordered, whole * quantity + waiver)

    def restrict(self, limits: KernelLimits) -> bool:
        limits.min_share = int(self.value * WHOLE_SHARE)
        return True


class MaxShare(_UnitShare):
    key, words = "max_share", "at most {} of the units from one supplier"

    def add_rows(self, order: OrderVariables) -> None:
        part, whole = self.value.as_integer_ratio()
        for quantity in order.quantity if self.binds else ():
            order.at_most(self.key, whole * quantity, part * order.ordered)
        if order.has_demand and 0 < part < whole:
            # Implied by the shares, but not in the relaxation that bounds fixed costs.
            order.at_most("min_suppliers", -(-whole // part), sum(order.used))

    def restrict(self, limits: KernelLimits) -> bool:
        limits.max_share = int(self.value * WHOLE_SHARE)
        return True
