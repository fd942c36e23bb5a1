"""One plan with all that a workbook says about it."""

from decimal import Decimal
from functools import cached_property

import numpy as np

from sourcefront._sourcing.model.evaluate import covers_demand, evaluate_component
from sourcefront._sourcing.model.result import PlanFront
from sourcefront._sourcing.report.decision.reported_result import (
    ReportedResult,
    rule_surpluses,
    supplier_amounts,
)
from sourcefront._sourcing.report.decision.sheet import decimals, money_form, time_form
from sourcefront._sourcing.report.order_lines import OrderLine, order_lines
from sourcefront._sourcing.report.plan import exact_point


class PricedPlan:
    """`front` holds just this plan. `by_supplier` is in alphabetical order."""

    def __init__(self, reported: ReportedResult, front: PlanFront) -> None:
        problem, plan, simulated = front.problem, front.plan(0), reported.simulated(front)
        self.reported, self.problem, self.orders = reported, problem, plan
        self.cost, self.time = exact_point(front, 0)
        self.cost_form = money_form(reported.units, reported.cost_places)
        self.time_form = time_form(reported.units, decimals(problem.time_scale.places))
        self.lines = order_lines(front, plan)
        self.fixed_costs, self.rebates = (
            {supplier: int(steps[0]) for supplier, steps in amounts.items() if steps[0]}
            for amounts in supplier_amounts(front)
        )
        self.by_supplier: dict[str, list[OrderLine]] = {}
        for line in sorted(self.lines, key=lambda line: (line.supplier.casefold(), line.supplier)):
            self.by_supplier.setdefault(line.supplier, []).append(line)
        self.service_level = float(simulated.service_levels[0])
        self.component_service_levels = [
            float(own[0]) for own in simulated.component_service_levels
        ]
        parts = list(zip(problem.components, front.plans.components, strict=True))
        self.figures = [evaluate_component(problem, part, runs.quantities) for part, runs in parts]
        self.covered = [
            bool(covers_demand(component, own.worst_case_units)[0])
            for component, own in zip(problem.components, self.figures, strict=True)
        ]
        for_rules, for_service = rule_surpluses(front, 0), reported.service_surpluses(front)
        self.surplus_reasons = [
            for_rules.get(component.name, own[0])
            for component, own in zip(problem.components, for_service, strict=True)
        ]

    @classmethod
    def chosen(cls, reported: ReportedResult) -> "PricedPlan":
        return cls(reported, reported.front.select(np.array([reported.chosen])))

    @cached_property
    def current(self) -> "PricedPlan | None":
        """The baseline's orders that are still quoted."""
        baseline = self.reported.baseline
        return PricedPlan(self.reported, baseline.front) if baseline else None

    def money(self, steps: int) -> Decimal:
        return self.problem.cost_scale.exact(steps)

    def supplier_cost(self, supplier: str) -> Decimal:
        orders = sum(line.cost for line in self.by_supplier.get(supplier, ()))
        return self.money(
            orders + self.fixed_costs.get(supplier, 0) - self.rebates.get(supplier, 0)
        )
