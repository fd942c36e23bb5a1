"""The highest price at which a lost offer would have won.

With the offer required, each plan's cost is a line in its price, and the least cost is their lower
envelope. Dinkelbach's method finds where that meets the cost of the best plan without the offer:
solve, move to the price at which the plan found breaks even, and repeat.

A rule on spend breaks that structure, since a price can then be too low to win. The search without
such rules gives an upper bound, and prices below it are then tried with them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from sourcefront._sourcing.explain.what_if import (
    INFINITE,
    STEP,
    LeastCost,
    WhatIf,
    cost_of,
    evaluated,
    is_allowed,
    rounded_down,
)
from sourcefront._sourcing.model.columns import MAX_AMOUNT
from sourcefront._sourcing.model.component_alone import component_alone
from sourcefront._sourcing.model.decimals import rounded, to_decimal
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.plans import CodedOrders, Orders, lines_of
from sourcefront._sourcing.model.problem import Component, Problem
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


@dataclass(frozen=True)
class PriceToWin:
    """An offer that the cheapest plan does not use, and the price at which it would.

    Attributes:
        component: What the offer is for.
        unit_price: The price of its first break, as quoted.
        price_to_win: The highest such price found, with the other breaks scaled alike, at which
            the cheapest plan orders from it. None where none was found.
        price_range: The least and the most that the true figure can be, or None for no bound.
        exact: Whether `price_to_win` is proven; if it is None, that no price wins.
    """

    component: str
    unit_price: float
    price_to_win: float | None
    price_range: tuple[float | None, float | None]
    exact: bool


def prices_to_win(what_if: WhatIf, base: LeastCost, supplier: str) -> tuple[PriceToWin, ...]:
    """For the offers of `supplier` that the plan of `base` does not use."""
    assert base.orders is not None
    lost = [
        (component, [row for column in columns for row in component.breaks[column]])
        for component in what_if.problem.components
        if (columns := component.columns_of(supplier))
        and (component.name, supplier) not in base.orders
    ]
    searches = []
    # Every offer gets a quick answer before any gets a solve of the whole order.
    for done, (component, rows) in enumerate(lost):
        what_if.watch.report("Estimating the lost offers' prices", done, len(lost))
        search = _PriceSearch(what_if, base, rows, _requiring(what_if.rules, component, supplier))
        search.reorder_component(what_if.problem.components.index(component))
        searches.append(search)
    for done, (search, (_, rows)) in enumerate(zip(searches, lost, strict=True)):
        what_if.watch.report("Pricing the lost offers", done, len(lost))
        share = max(what_if.watch.remaining / (len(lost) - done), _LEAST_SECONDS)
        search.what_if = own = replace(what_if, watch=what_if.watch.within(share))
        if on_spend := [rule for rule in search.rules if _reads_price(rule, rows[0])]:
            easier = [*(r for r in search.rules if r not in on_spend), *_at_best(on_spend)]
            search.run_below(_PriceSearch(own, base, rows, easier))
        else:
            search.run()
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
        self._quoted, self._key = rows[0].unit_price, (rows[0].component, rows[0].supplier)
        self.winning, self.lower, self.upper = _NO_PRICE, _NO_PRICE, INFINITE
        self.plans: list[Orders] = []
        self._winner: Orders | None = None

    def reorder_component(self, index: int) -> None:
        """Try the best plan with only this component ordered anew, and from the offer too."""
        if not self._quoted or self.what_if.watch.stop_reason or self._base.orders is None:
            return
        if (variant := self._variant(self._quoted)) is None:
            return
        found = self.what_if.least_cost(component_alone(variant, index, {}), _SOLVES_PER_OFFER)
        if found.orders is not None:
            lines = lines_of(self._base.orders).items()
            rest = {line: units for line, units in lines if line[0] != self._key[0]}
            plan = CodedOrders((rest | lines_of(found.orders)).items())
            self._try_plan(plan, self._break_even(plan, self._quoted, self._base.cost), _NO_PRICE)

    def run(self) -> None:
        """For rules under which a lower price never does worse."""
        if not self._quoted:
            # Its breaks cannot be scaled, and it lost even so.
            self.upper = _NO_PRICE if self._base.cost == self._base.bound else Decimal(0)
            return
        price = self._quoted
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

    def run_below(self, relaxed: "_PriceSearch") -> None:
        """For any rules, given a search under easier ones."""
        relaxed.run()
        self.upper, top = relaxed.upper, max(relaxed.winning, self.winning)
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
            float(p) if 0 <= p < INFINITE else None for p in (self.winning, self.lower, self.upper)
        )
        exact = self.lower == self.upper
        return PriceToWin(self._key[0], float(self._quoted), best, (low, high), exact)

    def _variant(self, price: Decimal) -> Problem | None:
        scaled = {
            id(row): replace(
                row,
                unit_price=min(rounded(row.unit_price * price / self._quoted), Decimal(MAX_AMOUNT)),
            )
            for row in self._rows
        }
        offers = [scaled.get(id(row), row) for row in self.what_if.problem.instance.offers]
        return self.what_if.variant(self.rules, offers)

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
        own = (rule for rule in self.rules if rule.concerns(*self._key))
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
        cost, span = self._cost(plan, price)[0], max(self._quoted, Decimal(1))
        slope = (self._cost(plan, price + span)[0] - cost) / span
        if slope <= 0:
            return Decimal(MAX_AMOUNT) if cost <= limit else _NO_PRICE
        # Prices and rebates are rounded, each by up to a step a unit.
        allowance = 2 * STEP * to_decimal(plan[self._key])
        return rounded_down(price + (limit - cost + allowance) / slope)

    def _try_plan(self, plan: Orders, top: Decimal, allowed_at: Decimal) -> None:
        if (price := self._highest(plan, top, allowed_at, self._base.cost)) > self.winning:
            self.winning, self._winner, bound = price, plan, self._base.bound
            if bound < self._base.cost:
                price = self._highest(plan, self._break_even(plan, price, bound), _NO_PRICE, bound)
            self.lower = max(self.lower, min(price, self.winning))

    def _highest(
        self, plan: Orders, price: Decimal, allowed_at: Decimal, limit: Decimal
    ) -> Decimal:
        """The highest price up to `price` at which the plan is allowed, and within `limit`."""
        # The cost falls no faster than this with the price, so no step passes a winning price.
        steepest = (
            to_decimal(plan[self._key]) * max(row.unit_price for row in self._rows) / self._quoted
        )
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
