"""One plan with all that a workbook says about it."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from sourcefront._core.document import Column
from sourcefront._core.wording import percent
from sourcefront._sourcing.model.criteria import PAID
from sourcefront._sourcing.model.evaluate import covers_demand, evaluate_component
from sourcefront._sourcing.model.order_lines import OrderLine
from sourcefront._sourcing.model.result import PlanFront
from sourcefront._sourcing.report.content.reported_result import ReportedResult
from sourcefront._sourcing.report.orders import Charge, by_supplier, plan_charges
from sourcefront._sourcing.report.totals import payment, quantity_format, totals


class PricedPlan:
    """`front` holds just this plan. `by_supplier` is in alphabetical order."""

    def __init__(self, reported: ReportedResult, front: PlanFront) -> None:
        self.reported, self.front, self.problem = reported, front, front.problem
        self.totals = {total.key: total for total in totals(front, reported.units)}
        self.cost, self.paid = self.totals["cost"].at(0), payment(front, 0)
        self.money, self.price = reported.units.money_format, reported.units.price_format
        self.lines, self.charges = front.lines(0), plan_charges(front, 0)
        self.by_supplier = by_supplier(self.lines)
        # The title of a column of what is paid, which only a penalty calls for.
        self.paid_title = "Paid" if PAID in self.totals else None
        self.quantity = quantity_format(line.quantity for line in self.lines)
        plans, components = reported.service_levels(front)
        self.service_level, self.component_service_levels = plans[0], [own[0] for own in components]
        parts = list(zip(self.problem.components, front.plans.components, strict=True))
        self.figures = [
            evaluate_component(self.problem, part, own.quantities) for part, own in parts
        ]
        self.covered = sum(
            bool(covers_demand(component, own.worst_case_units)[0])
            for component, own in zip(self.problem.components, self.figures, strict=True)
        )

    @classmethod
    def chosen(cls, reported: ReportedResult) -> "PricedPlan":
        return cls(reported, reported.front.select(np.array([reported.chosen])))

    @cached_property
    def current(self) -> "PricedPlan | None":
        """The baseline's orders that are still quoted."""
        baseline = self.reported.baseline
        return PricedPlan(self.reported, baseline.front) if baseline else None

    def charges_of(self, supplier: str) -> list[Charge]:
        return [charge for charge in self.charges if charge.supplier == supplier]

    def supplier_cost(self, supplier: str) -> Decimal:
        return cost_of([*self.by_supplier.get(supplier, ()), *self.charges_of(supplier)])

    def criterion_columns(self, lines_of: Callable[[Any], Iterable[OrderLine]]) -> list[Column]:
        """For a table whose records each have some lines."""

        def column(name: str) -> Column:
            def total(record: Any) -> Decimal:
                return sum((line.criteria[name] for line in lines_of(record)), Decimal(0))

            return Column(f"Total {name}", format=self.totals[name].format, value=total)

        return [column(criterion.name) for criterion in self.problem.criteria]

    def supplier_payment(self, supplier: str) -> Decimal:
        lines = self.by_supplier.get(supplier, ())
        return self.supplier_cost(supplier) - sum(line.penalty for line in lines)

    def against_baseline(self) -> list[str]:
        """Against what was paid, where that is known, and the same orders today if they differ."""
        baseline, current = self.reported.baseline, self.current
        if baseline is None or current is None:
            return []
        service_level = None if baseline.unquoted else current.service_level
        if baseline.paid is None:
            return [self._saving(baseline.today, "the current plan", service_level)]
        against = {baseline.paid: "what was paid"}
        against.setdefault(baseline.today, "the current plan at today's quotes")
        return [self._saving(before, name, service_level) for before, name in against.items()]

    def against(self, other: "PricedPlan") -> str:
        name = other.reported.name
        if self.reported.units.currency != other.reported.units.currency:
            return f"Not comparable with {name}, which is in another currency."
        return self._saving(other.paid, name, other.service_level)

    def _saving(self, before: Decimal, name: str, service_level: float | None) -> str:
        """With what it gives up. The page says the same of any plan, in saving.js."""
        saving = before - self.paid
        amount = self.money.text(abs(saving))
        if before:
            amount += f" ({percent(float(abs(saving) / before))})"
        text = f"Saves {amount} against" if saving > 0 else f"Costs {amount} more than"
        text = f"{text if saving else 'No change in cost against'} {name}"
        if service_level is not None and self.service_level is not None:
            old, new = percent(service_level), percent(self.service_level)
            if self.service_level < service_level and old != new:
                joint = "and" if saving < 0 else "but"
                text += f", {joint} lowers the service level from {old} to {new}"
        return f"{text}."


def cost_of(parts: Iterable[OrderLine | Charge]) -> Decimal:
    return sum((part.cost for part in parts), Decimal(0))
