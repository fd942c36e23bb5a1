"""The parts that a plan's cost and time are made of, as the evaluator finds them."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.evaluate import (
    ComponentFigures,
    evaluate_component,
    evaluate_plans,
)
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.plans import Plan
from sourcefront._sourcing.model.problem import Component, Problem
from sourcefront._sourcing.model.result import PlanFront


class OrderLine(NamedTuple):
    """In scaled steps, at the price break that applies. `cost` includes the offer's fixed cost."""

    component: Component
    supplier: str
    quantity: int
    cost: int
    production_time: int
    transport_time: int
    unit_price: int

    @property
    def offer(self) -> Offer:
        """The row of the quotes that applies."""
        column = [offer.supplier for offer in self.component.offers].index(self.supplier)
        return self.component.row_for(column, self.quantity)


def order_lines(front: PlanFront, plan: Plan) -> list[OrderLine]:
    problem, lines = front.problem, []
    for component, quantities in zip(
        problem.components, front.plans.quantities(plan.point - 1), strict=True
    ):
        figures = evaluate_component(problem, component, quantities[None])
        parts = (quantities, figures.cost[0], figures.production_time[0], figures.transport_time[0])
        prices = unit_prices(figures, quantities[None])[0]
        lines += [
            OrderLine(component, offer.supplier, *(int(part[column]) for part in (*parts, prices)))
            for column, offer in enumerate(component.offers)
            if quantities[column]
        ]
    return lines


def order_extras(lines: Sequence[OrderLine]) -> tuple[list[str], list[list[str | Decimal | None]]]:
    """Headings and a row for each line: its code, its own price, and the columns carried through.

    A column that no line fills is left out.
    """
    return offer_extras([line.offer for line in lines])


def offer_extras(offers: Sequence[Offer]) -> tuple[list[str], list[list[str | Decimal | None]]]:
    columns: dict[str, list[str | Decimal | None]] = {
        name: [getattr(offer, name) or None for offer in offers]
        for name in ("order_code", "quoted_price", "currency")
    }
    details = [dict(offer.details) for offer in offers]
    for heading in dict.fromkeys(heading for own in details for heading in own):
        columns.setdefault(heading, [own.get(heading) for own in details])
    headings = [heading for heading, cells in columns.items() if any(cells)]
    return headings, [[columns[heading][n] for heading in headings] for n in range(len(offers))]


def unit_prices(figures: ComponentFigures, quantities: Ints) -> Ints:
    prices: Ints = figures.spend // np.maximum(quantities, 1)
    return prices


def supplier_rebates(front: PlanFront, plan: Plan) -> dict[str, int]:
    """What each supplier gives back, in scaled steps."""
    if all(rule.restricts for rule in front.problem.instance.rules.each):
        return {}
    charges = evaluate_plans(front.problem, front.plans.select(np.array([plan.point - 1]))).charges
    return {rule.name: -int(added[0]) for rule, added in charges.items() if added[0] < 0}


def supplier_fixed_costs(problem: Problem, plan: Plan) -> dict[str, int]:
    """What the plan pays once for each supplier, in scaled steps."""
    used = {supplier for _, supplier in plan}
    return {
        supplier: problem.cost_scale.steps(rules.fixed_cost)
        for supplier, rules in problem.instance.rules.suppliers
        if rules.fixed_cost and supplier in used
    }
