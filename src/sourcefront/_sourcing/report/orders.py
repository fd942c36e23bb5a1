"""What a plan's cost is made of, as the evaluator finds it: its orders and its charges."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.document import Column, NumberFormat
from sourcefront._core.wording import figure, name_text
from sourcefront._sourcing.files.table_kinds import BASELINE
from sourcefront._sourcing.files.tables.layout import Fit
from sourcefront._sourcing.model.criteria import PAID
from sourcefront._sourcing.model.evaluate import evaluate_plans
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.order_lines import OrderLine
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import PlanFront
from sourcefront._sourcing.model.surplus import Surplus, surplus_orders

_QUOTED = {
    "quoted_price": ("Quoted price", NumberFormat(figure, "#,##0.00####")),
    "currency": ("Quoted in", None),
}


def by_supplier(lines: Iterable[OrderLine]) -> dict[str, list[OrderLine]]:
    """In alphabetical order."""
    found: dict[str, list[OrderLine]] = {}
    for line in sorted(lines, key=lambda line: (line.supplier.casefold(), line.supplier)):
        found.setdefault(line.supplier, []).append(line)
    return found


def quoted_columns(offers: Sequence[Offer]) -> list[Column]:
    """An offer's price as quoted, and its details, where any of `offers` has them."""
    columns = [
        Column(title, key, number_format, value=partial(_field, key))
        for key, (title, number_format) in _QUOTED.items()
        if any(map(attrgetter(key), offers))
    ]
    return [*columns, *detail_columns(offers)]


def detail_columns(offers: Sequence[Offer]) -> list[Column]:
    columns = []
    for heading in dict.fromkeys(heading for offer in offers for heading, _ in offer.details):
        # In a plan file it must not be read as one of that file's own columns.
        is_taken = is_plan_heading(heading) or heading in ("cost", PAID, *_QUOTED)
        columns.append(
            Column(heading, None if is_taken else heading, value=partial(_detail, heading))
        )
    return columns


def is_plan_heading(heading: str) -> bool:
    match = BASELINE.match(heading)
    return match is not None and match.fit != Fit.LOOSE_NAME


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
    """What a rule adds to the cost, or as a rebate takes off. It may have no one `supplier`.

    `is_quoted` if it is surely that supplier's own term, and no estimate of the buyer's.
    """

    name: str
    supplier: str
    cost: Decimal
    is_quoted: bool


def front_charges(front: PlanFront) -> list[tuple[Charge, Ints]]:
    """Each charge with no cost yet, and its steps of cost in each plan."""
    if all(rule.restricts for rule in front.problem.instance.rules.each):
        return []
    charges = []
    for rule, steps in evaluate_plans(front.problem, front.plans).charges.items():
        supplier = rule.name if rule.section == "suppliers" else ""
        charge = Charge(rule.charge_name or rule.key, supplier, Decimal(0), rule.is_quoted)
        charges.append((charge, steps))
    return charges


def plan_charges(front: PlanFront, index: int) -> list[Charge]:
    charges = front_charges(front.select(np.array([index])))
    exact = front.problem.cost_scale.exact
    paid = [charge._replace(cost=exact(steps)) for charge, (steps,) in charges if steps]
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
