"""Limits on a group's share of what is spent on its components.

Such a limit needs spend on one side of the group's boundary, in proportion to that on the other. So
how far it can make over-ordering right depends on how large the other side's orders can be.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Self

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules.base import Check, LinkingRule, OfferSpend, Totals
from sourcefront._sourcing.model.rules.kinds.group import GroupRule
from sourcefront._sourcing.model.rules.kinds.min_spend import units_to_spend
from sourcefront._sourcing.model.rules.kinds.share import Share
from sourcefront._sourcing.model.rules.linking import MAX_TOTAL_STEPS, LinkingRowsBuilder

_ROUNDS = 500
# Where no bound can be proven, orders are first tried up to this many times the first estimate.
_GENEROUS = 4
_MARGIN = 1.001


@dataclass(frozen=True)
class _SpendShare(Share, GroupRule):
    needed_spend: float = field(default=0.0, compare=False)
    bound_is_proven: bool = field(default=True, compare=False)

    reads_spend = bound_depends_on_others = True

    def concerns(self, component: str, supplier: str) -> bool:
        return self.covers(component)

    def helped_by(self, row: Offer) -> bool:
        return self._is_covered(row) and self.holds(row) == self.is_least

    def harmed_by(self, row: Offer) -> bool:
        return self._is_covered(row) and self.holds(row) != self.is_least

    def quantity_bound(self, row: Offer) -> int:
        helps = self.needed_spend and self.helped_by(row)
        return units_to_spend(row, Decimal(self.needed_spend)) if helps else 0

    def bounded_among(
        self, rules: Sequence[LinkingRule], offers: Sequence[OfferSpend], tried_spend: float
    ) -> Self:
        shares = [rule for rule in rules if isinstance(rule, _SpendShare)]
        spend, proven = _needed_spends(shares, offers)
        needed = float(spend[shares.index(self)])
        if needed and not proven:
            needed = max(needed, tried_spend)
        return replace(self, needed_spend=needed, bound_is_proven=proven)

    @property
    def assumed_spend(self) -> float | None:
        return None if self.bound_is_proven or not self.needed_spend else self.needed_spend

    @property
    def ratio(self) -> float:
        """Of the spend that it needs to that on the other side; 0 where no spend would do."""
        needed = self.value if self.is_least else 1 - self.value
        return float(needed / (1 - needed)) if needed < 1 else 0.0

    def checks(self, totals: Totals) -> Iterator[Check]:
        inside, whole = (
            np.sum([totals.spend(name, scope) for name in names], axis=0).astype(object)
            for names, scope in (
                (self.members(totals.suppliers), self.holds),
                (totals.suppliers, None if self.components is None else self._is_covered),
            )
        )
        part, of = self.value.as_integer_ratio()
        excess, exact = inside * of - whole * part, totals.cost_scale.exact
        yield Check(
            (excess < 0 if self.is_least else excess > 0).astype(bool),
            lambda row: (
                f"{self.label}: unit prices come to {exact(inside[row]):,f} of "
                f"{exact(whole[row]):,f}, a share of {inside[row] / whole[row]:.6g}, against "
                f"{self.key} = {self.value}"
            ),
        )

    def add_linking_rows(self, rows: LinkingRowsBuilder) -> None:
        if not self.binds:
            return
        part, of = self.value.as_integer_ratio()
        every = rows.breaks(rows.suppliers, self._is_covered)
        inside = np.isin(every, rows.breaks(self.members(rows.suppliers), self.holds))
        prices = rows.spend(every)
        prices //= max(int(np.gcd.reduce(prices.ravel())), 1)
        if int(abs(prices).max(initial=0)) * of > MAX_TOTAL_STEPS:
            raise InputError(f"{self} cannot be held exactly; give it fewer decimals.")
        sign = -1 if self.is_least else 1
        rows.at_most(self.key, 0, amounts=(every, sign * (inside * of - part) * prices))

    def _is_covered(self, row: Offer) -> bool:
        return self.covers(row.component)


class MinSpendShare(_SpendShare):
    key, words = "min_spend_share", "at least {} of the spend"


class MaxSpendShare(_SpendShare):
    key, words = "max_spend_share", "at most {} of the spend"


def _needed_spends(
    shares: Sequence[_SpendShare], offers: Sequence[OfferSpend]
) -> tuple[Floats, bool]:
    """For each limit, a spend that no order has to exceed for its sake, and whether that is proven.

    Take a plan in which no order can be cut. An order above its `ordinary` spend is then held by a
    limit whose needed side has less than ratio × the other side, and a step. The other side has at
    most its ordinary spends, and the needed sides of the limits that hold some of its orders.
    """
    rows = [[each.row for each, _, _ in own.rows] for own in offers]
    needed = np.array([[any(map(rule.helped_by, own)) for own in rows] for rule in shares])
    other = np.array([[any(map(rule.harmed_by, own)) for own in rows] for rule in shares])
    ordinary, step, largest, entangled = np.array([own[2:6] for own in offers], dtype=float).T
    ratio = np.array([rule.ratio for rule in shares]) * _MARGIN * needed.any(axis=1)
    steps, ceiling = (needed * step).max(axis=1), np.where(other, largest, 0).sum(axis=1)
    holds = ((other @ needed.T) & (ratio > 0)).astype(float)

    def bound(other_side: Floats) -> Floats:
        return np.where(ratio > 0, ratio * np.where(ratio > 0, other_side, 0) + steps, 0)

    spend = first = bound(np.minimum(other @ ordinary, ceiling))
    # Under shares of units, one order of a component cannot be cut by itself.
    for _ in range(0 if (needed[ratio > 0] @ entangled).any() else _ROUNDS):
        raised = bound(np.minimum(other @ ordinary + holds @ spend, ceiling))
        if (raised <= spend).all() and spend.max() < 1e6 * first.max() + 1:
            return spend, True
        spend = np.minimum(raised * _MARGIN, 1e100)
    if math.isfinite(bound(ceiling).max()):
        return bound(ceiling), True
    return _GENEROUS * first, False
