"""A share of every unit price that a supplier gives back once the spend with it is large enough."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import ROUND_DOWN, Context, Decimal
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.decimals import MAX_PLACES
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules import values
from sourcefront._sourcing.model.rules.base import INFINITE, LinkingRule, Totals
from sourcefront._sourcing.model.rules.kinds.min_spend import units_to_spend
from sourcefront._sourcing.model.rules.linking import LinkingRowsBuilder, TierRows

_SHAPE = "a list of tiers such as [{ from_spend = 20000, rate = 0.02 }]"
_EXACT = Context(prec=60, rounding=ROUND_DOWN)


class Tier(NamedTuple):
    from_spend: Decimal
    rate: Decimal


def unit_rebate(rate: Decimal, row: Offer) -> Decimal:
    exact = _EXACT.multiply(row.unit_price, rate)
    return _EXACT.quantize(exact, Decimal(1).scaleb(-MAX_PLACES))


def _read(tier: Mapping[str, Any], key: str, reader: Callable[[Any], Decimal]) -> Decimal:
    try:
        return reader(tier[key])
    except ValueError as error:
        raise ValueError(f"tiers whose {key} is {error}") from None


class Rebates(LinkingRule):
    section, key = "suppliers", "rebates"
    charge_name = "Rebate"
    is_quoted = True
    restricts = False
    reads_spend = True

    @staticmethod
    def read(value: Any) -> tuple[Tier, ...]:
        if not isinstance(value, list | tuple) or not all(
            isinstance(tier, Mapping) and set(tier) == set(Tier._fields) for tier in value
        ):
            raise ValueError(_SHAPE)
        return tuple(
            Tier(_read(own, "from_spend", values.amount), _read(own, "rate", values.share))
            for own in value
        )

    def entries(self) -> dict[str, Any]:
        return {self.key: tuple(tier._asdict() for tier in self.value)}

    @property
    def tiers(self) -> list[Tier]:
        """Those that can give the highest rate reached, by rising spend."""
        rising: list[Tier] = []
        for tier in sorted(self.value, key=lambda own: (own.from_spend, -own.rate)):
            if tier.rate > (rising[-1].rate if rising else 0):
                rising.append(tier)
        return rising

    @property
    def description(self) -> str:
        tiers = (
            f"{values.percent(rate)} from {values.in_words(spend)} spent"
            for spend, rate in self.value
        )
        return f"a rebate of {', '.join(tiers) or 'nothing'}"

    @property
    def surplus_reason(self) -> str:
        return f"to reach a rebate of {self.name}"

    @property
    def cost_range(self) -> tuple[Decimal, Decimal]:
        return -INFINITE, Decimal(0)

    @property
    def largest_discount(self) -> Decimal:
        return max((tier.rate for tier in self.value), default=Decimal(0))

    def whatever_the_spend(self) -> Self:
        return replace(self, value=(Tier(Decimal(0), self.largest_discount),))

    def quantity_bound(self, row: Offer) -> int:
        return max((units_to_spend(row, tier.from_spend) for tier in self.tiers), default=0)

    def amounts(self, offers: Sequence[Offer]) -> Iterator[Decimal]:
        rates = [tier.rate for tier in self.tiers]
        return (unit_rebate(r, row) for row in offers if row.supplier == self.name for r in rates)

    def checks(self, totals: Totals) -> tuple[()]:
        return ()

    def cost(self, totals: Totals) -> Ints:
        spend = totals.spend(self.name)
        rebate = 0 * spend
        for from_spend, rate in self.tiers:
            reached = spend >= totals.cost_scale.steps_reaching(from_spend)
            rebate = np.where(reached, totals.amount(self.name, partial(unit_rebate, rate)), rebate)
        return -rebate

    def add_linking_rows(self, rows: LinkingRowsBuilder) -> None:
        """Each tier has a binary for being reached, and a variable for what it adds to the last."""
        own = rows.breaks([self.name])
        prices = rows.spend(own)
        below = 0 * prices
        rows.tiers.append(tiers := [])
        for from_spend, rate in self.tiers:
            needed = rows.cost_scale.steps_reaching(from_spend)
            more = rows.amounts(own, partial(unit_rebate, rate), rows.cost_scale) - below
            below, most = below + more, rows.largest_total(own, more)
            if most == 0 or needed > rows.largest_total(own, prices):
                continue
            reached = rows.variable(f"reached_{self.name}", 1)
            gain = rows.variable(f"rebate_{self.name}", most, cost=-1)
            threshold = rows.at_most(
                self.key, 0, amounts=(own, -prices), variables={reached: needed}
            )
            amount = rows.at_most(self.key, 0, amounts=(own, -more), variables={gain: 1})
            rows.at_most(self.key, 0, variables={gain: 1, reached: -most})
            if needed:
                tiers.append(TierRows(threshold, amount))
