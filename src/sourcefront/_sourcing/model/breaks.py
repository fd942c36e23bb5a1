"""The price breaks of one order code, as ranges of whole steps."""

import math
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from sourcefront._sourcing.model.decimals import Quantity, Scale, places
from sourcefront._sourcing.model.offer import Offer

ENDLESS = 2**62

PerUnit = Callable[[Offer], Decimal]


class Break(NamedTuple):
    """A row takes the multiples of `pack` from `least` to `most`, or nothing if `most` is 0.

    These count the steps of `scale`. Under incremental tiers, `earlier` has the row at each lower
    tier's price, with the steps that are paid for at that price.
    """

    row: Offer
    least: int
    most: int
    pack: int
    scale: Scale
    earlier: tuple[tuple[Offer, int], ...]

    def up_to(self, limit: int) -> "Break":
        if limit >= self.most:
            return self
        most = limit // self.pack * self.pack
        return Break(
            self.row,
            self.least,
            most if most >= self.least else 0,
            self.pack,
            self.scale,
            self.earlier,
        )

    def within(self, limits: Iterable[Quantity | None]) -> "Break":
        """`limits` are in units."""
        given = [limit for limit in limits if limit is not None]
        return self.up_to(self.scale.steps(min(given))) if given else self

    def rate(self, per_unit: PerUnit, scale: Scale) -> int:
        """What each step of an order adds to an amount."""
        return scale.per_step(self.scale).steps(per_unit(self.row))

    def once(self, per_unit: PerUnit, scale: Scale) -> int:
        """What the lower tiers add to that."""
        if not self.earlier:
            return 0
        steps, own = scale.per_step(self.scale).steps, per_unit(self.row)
        return sum(count * steps(per_unit(row) - own) for row, count in self.earlier)

    def spend(self, quantity: int) -> float:
        price = self.row.unit_price
        more = sum((row.unit_price - price) * count for row, count in self.earlier)
        return float((price * quantity + more) * self.scale.exact(1))


def quantity_scale(rows: Iterable[Offer]) -> Scale:
    """A component is counted in steps of the last decimal of its packs."""
    return Scale.fitting(row.pack_size for row in rows if isinstance(row.pack_size, Decimal))


def step_fault(units: Decimal, scale: Scale) -> str | None:
    """What is wrong with a quantity of a component, if anything, in words that follow it."""
    if places(units) <= scale.places:
        return None
    return f"must be a multiple of {scale.exact(1)}" if scale.places else "must be a whole number"


def breaks_of(rows: Sequence[Offer], scale: Scale) -> tuple[Break, ...]:
    """For one code's rows, by rising min_order."""
    unit = 10**scale.places
    starts = [math.ceil(row.min_order * unit) for row in rows]
    breaks: list[Break] = []
    for row, (start, end) in zip(rows, pairwise([*starts, ENDLESS + 1]), strict=True):
        pack, is_tier = int(row.pack_size * unit), breaks and row.is_incremental
        earlier = _earlier_tiers(row, start, breaks[-1]) if is_tier else ()
        least, most = in_packs(start or 1, pack), end - 1
        for limit in (row.max_order, row.stock):
            most = most if limit is None else min(most, int(limit * unit))
        most -= most % pack if most < ENDLESS else 0
        breaks.append(Break(row, least, most if most >= least else 0, pack, scale, earlier))
    return tuple(breaks)


def _earlier_tiers(row: Offer, start: int, below: Break) -> tuple[tuple[Offer, int], ...]:
    tiers = [*below.earlier, (below.row, start - 1 - sum(count for _, count in below.earlier))]
    repriced = [(copy(row), count) for _, count in tiers]
    for (own, _), (lower, _) in zip(repriced, tiers, strict=True):
        object.__setattr__(own, "unit_price", lower.unit_price)
        object.__setattr__(own, "quoted_price", lower.quoted_price)
    return tuple(repriced)


def in_packs(quantity: int, pack: int) -> int:
    """Rounded up to whole packs."""
    return -(-quantity // pack) * pack
