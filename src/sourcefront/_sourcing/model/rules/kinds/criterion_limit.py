"""Limits on a criterion's total, and on its average over the units ordered or over the spend."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Self

import numpy as np

from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.decimals import MAX_PLACES, Quantity, Scale
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules import values
from sourcefront._sourcing.model.rules.base import Check, LinkingRule, Loosening, OfferSpend, Totals
from sourcefront._sourcing.model.rules.kinds.criterion import CriterionRule
from sourcefront._sourcing.model.rules.kinds.min_spend import lower_tier_units, units_to_spend
from sourcefront._sourcing.model.rules.linking import MAX_TOTAL_STEPS, LinkingRowsBuilder

_FAR_ABOVE = 1000


class _CriterionLimit(CriterionRule, LinkingRule):
    read = staticmethod(values.amount)

    @property
    def reads_spend(self) -> bool:
        return self.per == "spend"

    def _add_row(self, rows: LinkingRowsBuilder, limit: Decimal) -> None:
        """Σ excess·x ≤ limit, in the smallest whole numbers."""
        every = rows.breaks(rows.suppliers)
        priced = (row for own in rows.each(every) for row, _ in [(own.row, 0), *own.earlier])
        excesses = list(map(self.excess, priced))
        scale = Scale(Scale.fitting(excesses).places + rows.unit_scale.places)
        self._check_size(scale.steps(max(map(abs, excesses), default=Decimal(0))))
        steps = rows.amounts(every, self.excess, scale)
        unit = math.gcd(*steps.flat) or 1
        rates, most = steps // unit, scale.steps(limit) // unit
        if rows.largest_total(every, rates) <= most:
            return
        self._check_size(rows.largest_total(every, abs(rates)))
        rows.at_most(self.key, most, amounts=(every, rates))

    def _check_size(self, steps: int) -> None:
        if steps > MAX_TOTAL_STEPS:
            raise InputError(
                f"{self} cannot be held exactly. Give it and the column {self.column} fewer "
                "decimals, or the offers a max_order."
            )

    def excess(self, row: Offer) -> Decimal:
        """What one unit adds to the side of the limit that must stay small."""
        return self.criterion.amount(row)


class MaxTotal(_CriterionLimit):
    key, words = "max_total", "a total of at most {}"
    limited_total = "criterion"
    binds_each_component = True

    def quantity_limit(self, row: Offer) -> Quantity | None:
        return self.value / own + lower_tier_units(row) if (own := self.excess(row)) else None

    def checks(self, totals: Totals) -> Iterator[Check]:
        total, scale = totals.criteria[self.name], totals.scales[self.name]
        yield Check(
            total > scale.steps(self.value),
            lambda row: (
                f"{self.subject}: its total is {scale.exact(total[row]):,f}, against "
                f"max_total = {self.value:,f}"
            ),
        )

    def add_linking_rows(self, rows: LinkingRowsBuilder) -> None:
        self._add_row(rows, self.value)


@dataclass(frozen=True)
class _Average(_CriterionLimit):
    """A larger order from an offer that is better than the limit can make up for worse ones.

    No order is of use beyond what makes up for all of those, whose excess is `largest_excess`.
    That can be huge or unbounded, so orders are tried only up to `tried_spend`.
    """

    largest_excess: float = field(default=0.0, compare=False)
    tried_spend: float = field(default=0.0, compare=False)
    untried_spend: float | None = field(default=None, compare=False)

    bound_depends_on_others = True

    def excess(self, row: Offer) -> Decimal:
        allowed = self.value * row.unit_price if self.per == "spend" else self.value
        above: Decimal = self.criterion.amount(row) - allowed
        return above if self.key == "max_average" else -above

    def loosening(self, suppliers: int, cost_scale: Scale) -> Loosening:
        """In steps of its fourth digit."""
        step = Decimal(1).scaleb(max(self.value.adjusted() - 3, -MAX_PLACES))
        if self.key == "min_average":
            return Loosening(-step, Decimal(0))
        return Loosening(step, _FAR_ABOVE * max(self.value, Decimal(1)))

    def helped_by(self, row: Offer) -> bool:
        return self.excess(row) < 0

    def quantity_bound(self, row: Offer) -> int:
        if not (self.largest_excess and self.helped_by(row)):
            return 0
        return math.ceil(min(self._making_up(row), self._tried_units(row)))

    def bounded_among(
        self, rules: Sequence[LinkingRule], offers: Sequence[OfferSpend], tried_spend: float
    ) -> Self:
        """An order that helps no such rule can be cut to the end of its break's ordinary range."""
        others = [rule for rule in rules if rule.bound_depends_on_others and rule is not self]
        excess, dearest = 0.0, dict[str, float]()
        for offer in offers:
            for own, ordinary, limit in offer.rows:
                units = limit if offer.entangled or _helps(others, own.row) else ordinary
                tiers = [(row, own.scale.value(steps)) for row, steps in own.earlier]
                for row, count in [(own.row, units), *tiers]:
                    excess += float(each) * count if (each := self.excess(row)) > 0 else 0
            dearest[offer.component] = max(dearest.get(offer.component, 0), offer.ordinary)
        spend = max(tried_spend, 2 * sum(dearest.values()))
        bounded = replace(self, largest_excess=excess * (1 + 1e-9), tried_spend=spend)
        untried = [
            (bounded._tried_units(row) - lower_tier_units(row)) * float(row.unit_price)
            for offer in offers
            for (row, *_), _, limit in offer.rows
            if self.helped_by(row)
            and bounded._tried_units(row) < min(limit, bounded._making_up(row))
        ]
        return replace(bounded, untried_spend=min(untried, default=None))

    @property
    def assumed_spend(self) -> float | None:
        return self.untried_spend

    def checks(self, totals: Totals) -> Iterator[Check]:
        by_spend, total = self.per == "spend", totals.criteria[self.name].astype(object)
        amounts = map(totals.spend if by_spend else totals.units, totals.suppliers)
        basis = np.sum(list(amounts), axis=0).astype(object)
        total = total * 10 ** (totals.cost_scale if by_spend else totals.unit_scale).places
        basis = basis * 10 ** totals.scales[self.name].places
        part, of = self.value.as_integer_ratio()
        above = total * of - basis * part
        yield Check(
            (above > 0 if self.key == "max_average" else above < 0).astype(bool),
            lambda row: (
                f"{self.subject}: its average is {total[row] / basis[row]:.8g}, against "
                f"{self.key} = {self.value:,f}"
            ),
        )

    def add_linking_rows(self, rows: LinkingRowsBuilder) -> None:
        self._add_row(rows, Decimal(0))

    def _making_up(self, row: Offer) -> float:
        return self.largest_excess / -float(self.excess(row)) + lower_tier_units(row)

    def _tried_units(self, row: Offer) -> int:
        """What costs nothing is tried as if it cost 1."""
        return units_to_spend(row, Decimal(self.tried_spend)) or math.ceil(self.tried_spend)


def _helps(rules: Sequence[LinkingRule], row: Offer) -> bool:
    return any(rule.helped_by(row) for rule in rules)


class MinAverage(_Average):
    key, words = "min_average", "an average of at least {}"


class MaxAverage(_Average):
    key, words = "max_average", "an average of at most {}"
