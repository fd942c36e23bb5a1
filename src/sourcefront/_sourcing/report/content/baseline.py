"""The buyer's current plan, held to one result's prices, protection and rules."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from sourcefront._core.errors import InputError
from sourcefront._core.names import likely_meant
from sourcefront._core.wording import counted, some_names
from sourcefront._sourcing.model.decimals import Scale, rounded, to_decimal
from sourcefront._sourcing.model.evaluate import evaluate_plans
from sourcefront._sourcing.model.plans import CodedOrders, Line, Orders, lines_of
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import PlanFront
from sourcefront._sourcing.model.verify import plan_set, verify_plan
from sourcefront._sourcing.report.totals import payment

Key = tuple[str, str]

_NAMES_SHOWN = 5


@dataclass(frozen=True)
class CurrentPlan:
    """As it was given: the orders, and the unit prices paid for those that have one."""

    orders: Orders
    prices: Mapping[Line, Decimal] = field(default_factory=dict)


class Baseline:
    """`front` has the orders that are still quoted, and `unquoted` the others.

    An order that is no longer quoted counts at the price paid, in `today` as in `paid`. One for a
    component that the result does not buy is left out of both, since it would pass for a saving.
    """

    def __init__(self, problem: Problem, current: CurrentPlan, uncovered: set[str]) -> None:
        codes = {(row.component, row.supplier, row.order_code) for row in problem.instance.offers}
        offered = {line[:2] for line in codes}
        lines = {line: units for line, units in lines_of(current.orders).items() if units}
        orders, self._goods = CodedOrders(lines.items()), _goods_paid(lines, current.prices)
        self._estimated = {}
        for key, units in orders.items():
            if key in offered or key in self._goods or key[0] in uncovered:
                continue
            if key[0] not in problem.instance.demand or likely_meant(key[1], problem.suppliers):
                raise InputError(
                    f"It orders {key[0]!r} from {key[1]!r}, which is no offer there. If it is no "
                    "longer quoted, give the unit_price that was paid."
                )
            self._estimated[key] = _at_lowest_quote(problem, key[0], to_decimal(units))
        compared = {
            key: units for key, units in orders.items() if key[0] in problem.instance.demand
        }
        if orders and not compared:
            raise InputError("It orders none of the components there.")
        # An order under a code that is no longer quoted takes the cheapest that is.
        quoted = CodedOrders(
            (line if line in codes else (*line[:2], None), units)
            for line, units in lines.items()
            if line[:2] in offered
        )
        self.prices = {
            key: rounded(goods / to_decimal(orders[key]))
            for key, goods in self._goods.items()
            if key in compared
        }
        self.unquoted = {key: units for key, units in compared.items() if key not in offered}
        self._left_out = list(dict.fromkeys(key[0] for key in orders if key not in compared))
        self._unpriced = len(compared) - len(self.prices)
        # What the other orders deliver is not known, so neither is whether they fall short.
        unknown = tuple(f"{component}: " for component, _ in self.unquoted)
        violations = verify_plan(problem, quoted).violations
        self.violations = tuple(line for line in violations if not line.startswith(unknown))
        plans = plan_set(problem, quoted)
        figures = evaluate_plans(problem, plans)
        self.front = PlanFront.of(problem, plans, figures)
        self.places = Scale.fitting(
            [*self.prices.values(), *self._goods.values(), *self._estimated.values()]
        ).places
        today = payment(self.front, 0)
        self.today = today + sum(map(self.unquoted_cost, self.unquoted))
        self.paid: Decimal | None = None
        if self.prices:
            priced = {key: self._goods[key] for key in self.prices if key in offered}
            now = self.front.lines(0)
            self.paid = self.today + sum(priced.values())
            self.paid -= sum(own.goods for own in now if (own.component, own.supplier) in priced)

    def unquoted_cost(self, key: Key) -> Decimal:
        return self._goods[key] if key in self._goods else self._estimated[key]

    def notes(self) -> list[str]:
        """How the comparison was made, where that is not plain."""
        notes = []
        if self.prices:
            rest = f", and so are the prices of {counted(self._unpriced, 'order')} with none given"
            notes.append(
                "What was paid is from the current plan's own unit prices. Its transport, fixed "
                f"costs and rebates are taken from today's quotes{rest if self._unpriced else ''}."
            )
        return notes + self.doubts()

    def doubts(self) -> list[str]:
        """About the orders that match no offer."""
        notes = []
        if self.unquoted:
            orders = [f"{component} from {supplier}" for component, supplier in self.unquoted]
            names = some_names(orders, _NAMES_SHOWN, "; ")
            notes.append(
                f"No longer quoted: {names}. Such an order counts at the price paid, with no "
                "transport, and leaves the current plan's time and service level unknown."
            )
        if self._estimated:
            notes.append(
                f"No unit_price was given for {counted(len(self._estimated), 'such order')}, so "
                "today's lowest quote for that quantity stands in for it."
            )
        if self._left_out:
            names = some_names(self._left_out, _NAMES_SHOWN, "; ")
            notes.append(f"Left out, since this result does not buy them: {names}.")
        return notes


def _at_lowest_quote(problem: Problem, component: str, units: Decimal) -> Decimal:
    rows = [row for row in problem.instance.offers if row.component == component]
    reached = [row for row in rows if row.min_order <= units] or rows
    return units * min(row.unit_price for row in reached)


def _goods_paid(lines: Mapping[Line, float], prices: Mapping[Line, Decimal]) -> dict[Key, Decimal]:
    """For each order that has a price on all its lines."""
    unpriced = {line[:2] for line in lines if line not in prices}
    goods: dict[Key, Decimal] = {}
    for line, units in lines.items():
        if line[:2] not in unpriced:
            goods[line[:2]] = goods.get(line[:2], 0) + to_decimal(units) * prices[line]
    return goods
