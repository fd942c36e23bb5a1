"""A plan's orders with their amounts, as the evaluator finds them."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.breaks import Break
from sourcefront._sourcing.model.criteria import PAID
from sourcefront._sourcing.model.decimals import Quantity, rounded, with_cents
from sourcefront._sourcing.model.evaluate import ComponentFigures, evaluate_component
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.problem import Component, Problem


class OrderLine(NamedTuple):
    """What is ordered under one code.

    `cost` is the sum of `goods`, `transport`, `fixed`, `charges` and `penalty`.
    """

    price_break: Break
    quantity: Quantity
    cost: Decimal
    production_time: Decimal
    transport_time: Decimal
    goods: Decimal
    penalty: Decimal
    criteria: Mapping[str, Decimal]

    @property
    def offer(self) -> Offer:
        return self.price_break.row

    @property
    def tiers(self) -> list[tuple[Offer, Quantity]]:
        """The units at each price, which are several under incremental breaks."""
        scale = self.price_break.scale
        lower = [(row, scale.quantity(steps)) for row, steps in self.price_break.earlier if steps]
        return [*lower, (self.offer, self.quantity - sum(units for _, units in lower))]

    @property
    def component(self) -> str:
        return self.offer.component

    @property
    def supplier(self) -> str:
        return self.offer.supplier

    @property
    def order_code(self) -> str:
        return self.offer.order_code

    @property
    def unit_price(self) -> Decimal:
        """Under incremental breaks it is the mean."""
        is_mean = self.price_break.earlier
        return rounded(self.goods / self.quantity) if is_mean else self.offer.unit_price

    @property
    def transport(self) -> Decimal:
        return self.offer.transport_cost * self.quantity

    @property
    def fixed(self) -> Decimal:
        return self.offer.fixed_cost

    @property
    def charges(self) -> Decimal:
        """What is paid for its criteria, such as a duty."""
        return self.paid - self.goods - self.transport - self.fixed

    @property
    def paid(self) -> Decimal:
        return self.cost - self.penalty


def component_lines(
    problem: Problem, component: Component, quantities: Ints, figures: ComponentFigures
) -> Iterator[tuple[int, int, OrderLine]]:
    """Each order among rows of `quantities`, after its row and its column."""
    money, time = problem.cost_scale.exact, problem.time_scale.exact
    names = list(problem.scales)[2:]
    breaks = [each for code in component.ranges for each in code]
    applying = np.broadcast_to(figures.applying, quantities.shape)
    for row, column in np.argwhere(quantities).tolist():
        further = {
            name: problem.scales[name].exact(steps[row, column])
            for name, steps in zip(names, figures.further, strict=True)
        }
        line = OrderLine(
            breaks[applying[row, column]],
            component.scale.quantity(quantities[row, column]),
            money(figures.cost[row, column]),
            time(figures.production_time[row, column]),
            time(figures.transport_time[row, column]),
            money(figures.spend[row, column]),
            # In the place of what is paid, the evaluator has the penalty.
            further.pop(PAID, Decimal(0)),
            further,
        )
        yield row, column, line


def order_lines(problem: Problem, quantities: Sequence[Ints]) -> list[OrderLine]:
    """Of one plan, whose `quantities` are by component."""
    lines = []
    for component, own in zip(problem.components, quantities, strict=True):
        figures = evaluate_component(problem, component, own[None])
        lines += [line for *_, line in component_lines(problem, component, own[None], figures)]
    return lines


def plan_headings(problem: Problem) -> list[str]:
    """Those of a written plan, each an attribute of an order line."""
    codes = ["order_code"] if any(offer.order_code for offer in problem.instance.offers) else []
    paid = [PAID] if PAID in problem.scales else []
    return ["component", "supplier", "quantity", *codes, "unit_price", "cost", *paid]


def plan_cell(heading: str, line: OrderLine) -> Any:
    value = getattr(line, heading)
    return with_cents(value) if heading in ("unit_price", "cost", PAID) else value


def priced_records(problem: Problem, quantities: Sequence[Ints]) -> list[dict[str, Any]]:
    headings = plan_headings(problem)
    lines = order_lines(problem, quantities)
    return [{heading: plan_cell(heading, line) for heading in headings} for line in lines]
