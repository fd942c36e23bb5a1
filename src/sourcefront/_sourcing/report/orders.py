"""What a plan's cost is made of, as the evaluator finds it: its orders and its charges."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.document import Column, NumberFormat
from sourcefront._core.wording import figure, name_text
from sourcefront._sourcing.files.table_kinds import PLAN
from sourcefront._sourcing.files.tables.layout import Fit
from sourcefront._sourcing.model.decimals import Quantity
from sourcefront._sourcing.model.evaluate import evaluate_component, evaluate_plans
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import PlanFront
from sourcefront._sourcing.model.surplus import Surplus, surplus_orders

_QUOTED = {
    "order_code": ("Order code", None),
    "quoted_price": ("Quoted price", NumberFormat(figure, "#,##0.00####")),
    "currency": ("Quoted in", None),
}


class OrderLine(NamedTuple):
    """`offer` is the price break that applies. `cost` includes its transport and fixed cost.

    `goods` is the spend, which under incremental tiers is not the price times the quantity.
    """

    offer: Offer
    quantity: Quantity
    cost: Decimal
    production_time: Decimal
    transport_time: Decimal
    goods: Decimal

    @property
    def component(self) -> str:
        return self.offer.component

    @property
    def supplier(self) -> str:
        return self.offer.supplier

    @property
    def unit_price(self) -> Decimal:
        return self.offer.unit_price

    @property
    def extras(self) -> Decimal:
        return self.cost - self.goods


def order_lines(front: PlanFront, index: int) -> list[OrderLine]:
    problem, lines = front.problem, []
    money, time = problem.cost_scale.exact, problem.time_scale.exact
    for component, own in zip(problem.components, front.plans.quantities(index), strict=True):
        figures = evaluate_component(problem, component, own[None])
        rows = [row for code in component.breaks for row in code]
        lines += [
            OrderLine(
                rows[figures.applying[0, column]],
                component.scale.quantity(own[column]),
                money(figures.cost[0, column]),
                time(figures.production_time[0, column]),
                time(figures.transport_time[0, column]),
                money(figures.spend[0, column]),
            )
            for column in np.flatnonzero(own).tolist()
        ]
    return lines


def quoted_columns(
    offers: Sequence[Offer], is_shown: Callable[[str], bool] = lambda _heading: True
) -> list[Column]:
    """An offer's code, its price as quoted, and its details, where any of `offers` has them."""
    columns = {
        key: Column(title, key, number_format, value=partial(_field, key))
        for key, (title, number_format) in _QUOTED.items()
        if any(map(attrgetter(key), offers))
    }
    headings = dict.fromkeys(heading for offer in offers for heading, _ in offer.details)
    for heading in filter(is_shown, headings):
        match = PLAN.match(heading)
        # In a plan file it must not be read as one of that file's own columns.
        name = heading if not match or match.fit == Fit.LOOSE_NAME else None
        columns.setdefault(heading, Column(heading, name, value=partial(_detail, heading)))
    return list(columns.values())


def of_lines(columns: Iterable[Column]) -> list[Column]:
    """Columns of offers, for a table of order lines."""
    return [replace(column, value=partial(_of_offer, column)) for column in columns]


def _field(name: str, offer: Offer) -> object:
    return getattr(offer, name) or None


def _detail(heading: str, offer: Offer) -> str | None:
    return dict(offer.details).get(heading)


def _of_offer(column: Column, line: OrderLine) -> object:
    return column.cell(line.offer)


class Charge(NamedTuple):
    """What a rule adds to the cost, or as a rebate takes off. It may have no one `supplier`."""

    name: str
    supplier: str
    cost: Decimal


def front_charges(front: PlanFront) -> list[tuple[str, str, Ints]]:
    """Each charge's name and supplier, and its steps of cost in each plan."""
    if all(rule.restricts for rule in front.problem.instance.rules.each):
        return []
    return [
        (rule.charge_name or rule.key, rule.name if rule.section == "suppliers" else "", steps)
        for rule, steps in evaluate_plans(front.problem, front.plans).charges.items()
    ]


def plan_charges(front: PlanFront, index: int) -> list[Charge]:
    charges = front_charges(front.select(np.array([index])))
    exact = front.problem.cost_scale.exact
    paid = [Charge(name, supplier, exact(steps)) for name, supplier, (steps,) in charges if steps]
    return sorted(paid, key=lambda charge: charge.name)


def can_have_surplus(problem: Problem) -> bool:
    """Only a rule or a price break can make a surplus right, and most tables have neither."""
    has_breaks = len(problem.instance.offers) > sum(len(c.breaks) for c in problem.components)
    return bool(problem.instance.rules) or has_breaks


def plan_surplus(front: PlanFront, index: int) -> list[Surplus]:
    if not can_have_surplus(front.problem):
        return []
    return surplus_orders(front.problem, front.plans.quantities(index))


def surplus_reason(surplus: Surplus) -> str:
    if not surplus.rules:
        return "to reach a price break"
    return name_text(" and ".join(rule.surplus_reason for rule in surplus.rules))
