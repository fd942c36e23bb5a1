"""The highest price at which a lost offer would have won.

With the offer required, each plan's cost is a line in its price, and the least cost is their lower
envelope. Dinkelbach's method finds where that meets the cost of the best plan without the offer:
solve, move to the price at which the plan found breaks even, and repeat.

A rule on spend breaks that structure, since a price can then be too low to win. The search without
such rules gives an upper bound, and prices below it are then tried with them.

Before either, shadow prices give every offer an upper bound, and a price to confirm by one solve.
Where that leaves little between them, further solves rule out the rest.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from sourcefront._sourcing.explain.shadow_prices import PriceEstimate
from sourcefront._sourcing.explain.what_if import (
    INFINITE,
    STEP,
    LeastCost,
    WhatIf,
    cost_of,
    evaluated,
    is_allowed,
    rounded_down,
    with_rows,
)
from sourcefront._sourcing.model.component_alone import component_alone
from sourcefront._sourcing.model.decimals import rounded, to_decimal
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.plans import CodedOrders, Orders, lines_of
from sourcefront._sourcing.model.problem import Component, Problem
from sourcefront._sourcing.model.reduction import unchecked
from sourcefront._sourcing.model.rules import Rule, Rules
from sourcefront._sourcing.model.rules.base import LinkingRule
from sourcefront._sourcing.model.rules.ruleset import with_key

# Below every price.
_NO_PRICE = -STEP
# The prices tried between the best known and the upper bound, under rules on spend.
_PROBES = 8
_SOLVES_PER_OFFER = 2
# A large order's solve needs this long, so it is better that the last offers get no time.
_LEAST_SECONDS = 10
# Shares of the quoted price. A narrow range is left as it is, unless the table has few rows.
_NARROW, _FEW_ROWS = Decimal("0.01"), 50
# An estimate is confirmed this far below itself, so that the offer wins by a margin, by a solve
# whose gap is so many times the offer's resolution.
_CONFIRMATIONS = (Decimal("0.0005"), 20), (Decimal("0.005"), 0.5)
_MOST_TIGHTENINGS, _COARSEST_GAP = 8, 5e-4
# Allows for the rounding of prices, in a bound from shadow prices.
_ROUNDING = Decimal("0.0001")


@dataclass(frozen=True)
class PriceToWin:
    """An offer that the cheapest plan does not use, and the price at which it would.

    Attributes:
        component: What the offer is for.
        supplier: Whose it is.
        unit_price: The price of its first break, as quoted.
        price_to_win: The highest such price found, up to the quoted one and with the other
            breaks scaled alike, at which the cheapest plan orders from it. None where none was
            found.
        price_range: The least and the most that the true figure can be, or None for no bound.
        exact: Whether `price_to_win` is proven; if it is None, that no price wins.
    """

    component: str
    supplier: str
    unit_price: float
    price_to_win: float | None
    price_range: tuple[float | None, float | None]
    exact: bool


def prices_to_win(
    what_if: WhatIf,
    base: LeastCost,
    suppliers: Sequence[str],
    estimates: Mapping[tuple[str, str], PriceEstimate],
) -> tuple[PriceToWin, ...]:
    """For the offers of `suppliers` that the plan of `base` does not use."""
    assert base.orders is not None
    # The limits become rules like any other, since one on a criterion may read the price.
    what_if = replace(what_if, problem=what_if.limited, limits={})
    watch, searches = what_if.watch, []
    for supplier in suppliers:
        for component in what_if.problem.components:
            rows = [row for own in component.columns_of(supplier) for row in component.breaks[own]]
            if rows and (component.name, supplier) not in base.orders:
                rules = _requiring(what_if.rules, component, supplier)
                searches.append(_PriceSearch(what_if, base, rows, rules))
    for search in searches:
        search.limit_by(estimates.get(search.key))
    # Every offer gets a quick answer before any gets a longer search.
    for done, search in enumerate(searches):
        watch.report("Estimating the lost offers' prices", done, len(searches))
        search.confirm(len(searches) - done)
        if search.winning < 0 <= search.upper:
            search.reorder_component()
    waiting = [search for search in searches if not search.is_narrow]
    for done, search in enumerate(waiting):
        watch.report("Narrowing the lost offers' prices", done, len(waiting))
        search.tighten(len(waiting) - done)
    is_small = len(what_if.problem.instance.offers) <= _FEW_ROWS
    waiting = [search for search in searches if is_small or not search.is_narrow]
    for done, search in enumerate(waiting):
        watch.report("Pricing the lost offers", done, len(waiting))
        share = max(watch.remaining / (len(waiting) - done), _LEAST_SECONDS)
        search.what_if = replace(what_if, watch=watch.within(share))
        search.narrow()
    return tuple(search.result() for search in searches)


class _PriceSearch:
    """`winning` beats the best plan known. The true price to win is from `lower` to `upper`."""

    def __init__(
        self,
        what_if: WhatIf,
        base: LeastCost,
        rows: Sequence[Offer],
        rules: Sequence[Rule],
    ) -> None:
        self.what_if, self._base, self._rows, self.rules = what_if, base, rows, rules
        self._quoted, self.key = rows[0].unit_price, (rows[0].component, rows[0].supplier)
        self.winning, self.lower, self.upper = _NO_PRICE, _NO_PRICE, self._quoted
        self.plans: list[Orders] = []
        self._winner: Orders | None = None
        self._estimate: PriceEstimate | None = None

    @property
    def is_narrow(self) -> bool:
        return self.upper < 0 or 0 <= self.lower >= self.upper - _NARROW * self._quoted

    def limit_by(self, estimate: PriceEstimate | None) -> None:
        self._estimate = estimate
        if estimate is not None and estimate.most < 0:
            self.upper = _NO_PRICE
        elif estimate is not None and estimate.most < 1:
            most = (Decimal(estimate.most) + _ROUNDING) * self._quoted + 4 * STEP
            self.upper = min(self.upper, rounded_down(most))

    def confirm(self, offers_left: int) -> None:
        """Solve just below the estimate."""
        if self._estimate is None or not self._is_resolvable:
            return
        for margin, coarseness in _CONFIRMATIONS:
            price = rounded_down((Decimal(self._estimate.even) - margin) * self._quoted)
            if self.lower < price <= self.upper and price >= 0:
                found = self._within(coarseness).least_cost(self._variant(price), offers_left)
                if found.orders is not None:
                    self._try_plan(found.orders, price, _NO_PRICE)

    def tighten(self, offers_left: int) -> None:
        """Rule out the prices from a little above the winning one up, or else their top half."""
        is_proven = self._estimate is not None and math.isfinite(self._estimate.most)
        if not (is_proven and self._is_resolvable and 2 * self.lower > self.upper):
            return
        price, what_if = None, self._within(1 / 2)
        for _ in range(_MOST_TIGHTENINGS):
            price = price or rounded_down(self.lower + _NARROW * self._quoted * Decimal("0.95"))
            if self.is_narrow or (variant := self._any_price_from(price)) is None:
                return
            found, before = what_if.least_cost(variant, offers_left), self.lower
            if found.bound > self._base.cost:
                self.upper, price = price - STEP, None
            elif found.orders is None:
                return
            elif found.cost > self._base.cost:
                what_if = self._within(1 / 20)
            else:
                self._try_plan(found.orders, self.upper, price)
                price = None if self.lower > before else rounded_down((price + self.upper) / 2)

    @property
    def _resolution(self) -> Decimal:
        """What a narrow range of prices is worth on the offer's smallest order."""
        return _NARROW * self._quoted * self._least_slope() if self._quoted else Decimal(0)

    @property
    def _is_resolvable(self) -> bool:
        """Whether the best plan's cost is known well enough for a narrow range."""
        return self._base.cost - self._base.bound < min(self._resolution, self._base.cost)

    def _within(self, share: float) -> WhatIf:
        return self.what_if.within_gap(
            min(share * float(self._resolution / self._base.cost), _COARSEST_GAP)
        )

    def _any_price_from(self, price: Decimal) -> Problem | None:
        """A relaxation of all the prices from this one to `upper`, if there is a simple one.

        Where the rules favour a higher price, they see the highest, and transport gives it back.
        """
        rules = [rule for rule in self.rules if isinstance(rule, LinkingRule)]
        favoured = {
            rule.favours_higher_price(row)
            for rule in rules
            for row in self._rows
            if _reads_price(rule, row)
        }
        if True not in favoured:
            return self._variant(price)
        if False in favoured or self._required is None:
            return None
        cost = self._required.unit_cost
        rows = [
            unchecked(high, transport_cost=high.transport_cost + cost(low) - cost(high))
            for low, high in zip(self._scaled(price), self._scaled(self.upper), strict=True)
        ]
        return with_rows(self._required, self._rows, rows)

    def narrow(self) -> None:
        if on_spend := [rule for rule in self.rules if _reads_price(rule, self._rows[0])]:
            easier = [*(rule for rule in self.rules if rule not in on_spend), *_at_best(on_spend)]
            self._run_below(_PriceSearch(self.what_if, self._base, self._rows, easier))
        else:
            self._run()

    def reorder_component(self) -> None:
        """Try the best plan with only this component ordered anew, and from the offer too."""
        if not self._quoted or self.what_if.watch.stop_reason or self._base.orders is None:
            return
        if (variant := self._variant(self._quoted)) is None:
            return
        index = variant.instance.components.index(self.key[0])
        found = self.what_if.least_cost(component_alone(variant, index, {}), _SOLVES_PER_OFFER)
        if found.orders is not None:
            lines = lines_of(self._base.orders).items()
            rest = {line: units for line, units in lines if line[0] != self.key[0]}
            plan = CodedOrders((rest | lines_of(found.orders)).items())
            self._try_plan(plan, self._break_even(plan, self._quoted, self._base.cost), _NO_PRICE)

    def _run(self) -> None:
        """For rules under which a lower price never does worse."""
        if not self._quoted:
            # Its breaks cannot be scaled, and it lost even so.
            self.upper = _NO_PRICE if self._base.cost == self._base.bound else Decimal(0)
            return
        price = self.upper
        while self.winning < self.upper and not self.what_if.watch.stop_reason:
            found, before = self._solve(price), self.winning
            self._bound(price, found.bound)
            if found.orders is not None:
                self._try_plan(
                    found.orders, self._break_even(found.orders, price, self._base.cost), price
                )
            if self.winning == before and price == self.winning + STEP:
                break
            price = self.winning + STEP

    def _run_below(self, relaxed: "_PriceSearch") -> None:
        """For any rules, given a search under easier ones."""
        relaxed.upper = self.upper
        relaxed._run()
        self.upper = min(self.upper, relaxed.upper)
        top = min(max(relaxed.winning, self.winning), self.upper)
        for plan in reversed(relaxed.plans):
            self._try_plan(plan, top, _NO_PRICE)
        low = max(self.winning, Decimal(0))
        for share in range(_PROBES, -1, -1):
            price = rounded_down(low + (top - low) * share / _PROBES)
            while self.winning < price <= top and not self.what_if.watch.stop_reason:
                found, before = self._solve(price), self.winning
                if found.orders is not None:
                    self._try_plan(found.orders, top, price)
                if self.winning == before:
                    break
                price = self.winning + STEP

    def result(self) -> PriceToWin:
        best, low, high = (
            float(p) if p >= 0 else None for p in (self.winning, self.lower, self.upper)
        )
        exact = self.lower == self.upper
        return PriceToWin(*self.key, float(self._quoted), best, (low, high), exact)

    @cached_property
    def _required(self) -> Problem | None:
        return self.what_if.variant(self.rules)

    def _scaled(self, price: Decimal) -> list[Offer]:
        return [
            replace(r, unit_price=rounded(r.unit_price * price / self._quoted)) for r in self._rows
        ]

    def _variant(self, price: Decimal) -> Problem | None:
        return self._required and with_rows(self._required, self._rows, self._scaled(price))

    def _solve(self, price: Decimal) -> LeastCost:
        start = self._winner or (self.plans[-1] if self.plans else None)
        found = self.what_if.least_cost(self._variant(price), _SOLVES_PER_OFFER, start)
        if found.orders is not None:
            self.plans.append(found.orders)
        return found

    def _bound(self, price: Decimal, least_cost: Decimal) -> None:
        """From a bound on the least cost at `price`, which rises by at least the smallest order."""
        slack = self._base.cost - least_cost
        if least_cost == INFINITE:
            # No rule here looks at the price, so no other price has a plan either.
            self.upper = _NO_PRICE
        elif slack < 0:
            self.upper = min(self.upper, price - STEP)
        elif least_cost and (slope := self._least_slope()):
            self.upper = min(self.upper, rounded_down(price + slack / slope) + STEP)

    def _least_slope(self) -> Decimal:
        """What the smallest order adds to a plan's cost, for a rise of 1 in the price."""
        own = (rule for rule in self.rules if rule.concerns(*self.key))
        rate = max((rule.largest_discount for rule in own), default=Decimal(0))
        spend = min(max(row.min_order, row.pack_size) * row.unit_price for row in self._rows)
        return spend * (1 - rate) / self._quoted

    def _cost(self, plan: Orders, price: Decimal) -> tuple[Decimal, bool]:
        """With whether the plan meets the rules at this price."""
        variant = self._variant(price)
        assert variant is not None, "a plan was found under these rules"
        figures = evaluated(variant, plan)
        return cost_of(variant, figures), is_allowed(figures)

    def _break_even(self, plan: Orders, price: Decimal, limit: Decimal) -> Decimal:
        """A price just above that at which a plan's line meets `limit`."""
        cost = self._cost(plan, price)[0]
        slope = (self._cost(plan, self._quoted)[0] - self._cost(plan, Decimal(0))[0]) / self._quoted
        if slope <= 0:
            return self.upper if cost <= limit else _NO_PRICE
        # Prices and rebates are rounded, each by up to a step a unit.
        allowance = 2 * STEP * to_decimal(plan[self.key])
        return min(rounded_down(price + (limit - cost + allowance) / slope), self.upper)

    def _try_plan(self, plan: Orders, top: Decimal, allowed_at: Decimal) -> None:
        if (price := self._highest(plan, top, allowed_at, self._base.cost)) > self.winning:
            self.winning, self._winner, bound = price, plan, self._base.bound
            if bound < self._base.cost:
                price = self._highest(plan, price, _NO_PRICE, bound)
            self.lower = max(self.lower, min(price, self.winning))

    def _highest(
        self, plan: Orders, price: Decimal, allowed_at: Decimal, limit: Decimal
    ) -> Decimal:
        """The highest price up to `price` at which the plan is allowed, and within `limit`."""
        # The cost falls no faster than this with the price, so no step passes a winning price.
        unit_cost = self.what_if.problem.unit_cost
        part = max(
            unit_cost(row) - unit_cost(replace(row, unit_price=Decimal(0))) for row in self._rows
        )
        steepest = to_decimal(plan[self.key]) * part / self._quoted
        while price >= 0 and not self.what_if.watch.stop_reason:
            cost, allowed = self._cost(plan, price)
            if cost <= limit and allowed:
                return price
            if cost > limit:
                price -= max(rounded_down((cost - limit) / steepest), STEP)
            elif 0 <= allowed_at < price:
                price, allowed_at = self._last_allowed(plan, allowed_at, price), _NO_PRICE
            else:
                break
        return _NO_PRICE

    def _last_allowed(self, plan: Orders, allowed: Decimal, refused: Decimal) -> Decimal:
        """By bisection: the rules are linear in spend, so a plan meets them on one interval."""
        while refused - allowed > STEP and not self.what_if.watch.stop_reason:
            middle = rounded_down((allowed + refused) / 2)
            allowed, refused = (
                (middle, refused) if self._cost(plan, middle)[1] else (allowed, middle)
            )
        return allowed


def _requiring(rules: Iterable[Rule], component: Component, supplier: str) -> list[Rule]:
    """A budget is left out: a plan that wins costs no more than one that keeps it."""
    kept = Rules(tuple(rule for rule in rules if rule.limited_total != "cost"))
    required = (*(component.rules.require or ()), supplier)
    return list(with_key(kept, "components", component.name, "require", required).each)


def _at_best(rules: Iterable[Rule]) -> list[Rule]:
    """In place of rules on spend, terms that are at least as good whatever is spent."""
    best = (rule.whatever_the_spend() for rule in rules if isinstance(rule, LinkingRule))
    return [rule for rule in best if rule is not None]


def _reads_price(rule: Rule, offer: Offer) -> bool:
    reads_spend = isinstance(rule, LinkingRule) and rule.reads_spend
    return reads_spend and rule.concerns(offer.component, offer.supplier)
