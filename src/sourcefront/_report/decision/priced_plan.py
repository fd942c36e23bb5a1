"""One plan with all that a workbook says about it."""

from decimal import Decimal

from sourcefront._report.decision.reported_result import ReportedResult
from sourcefront._report.decision.sheet import decimals
from sourcefront._report.order_lines import OrderLine, order_lines, supplier_fixed_costs
from sourcefront._report.plan import exact_point
from sourcefront._sourcing.evaluate import covers_demand, evaluate_component
from sourcefront._sourcing.result import PlanFront


class PricedPlan:
    """`front` holds just this plan. `by_supplier` is in alphabetical order."""

    def __init__(self, reported: ReportedResult, front: PlanFront) -> None:
        problem, plan, simulated = front.problem, front.plan(0), reported.simulated(front)
        self.problem = problem
        self.cost, self.time = exact_point(front, 0)
        self.cost_form = decimals(max(2, problem.cost_scale.places))
        self.time_form = decimals(problem.time_scale.places)
        self.lines = order_lines(front, plan)
        self.fixed_costs = supplier_fixed_costs(problem, plan)
        self.by_supplier: dict[str, list[OrderLine]] = {}
        for line in sorted(self.lines, key=lambda line: (line.supplier.casefold(), line.supplier)):
            self.by_supplier.setdefault(line.supplier, []).append(line)
        self.service_level = float(simulated.service_levels[0])
        self.component_service_levels = [
            float(levels[0]) for levels in simulated.component_service_levels
        ]
        self.figures = [
            evaluate_component(problem, component, runs.quantities)
            for component, runs in zip(problem.components, front.plans.components, strict=True)
        ]
        self.covered = [
            bool(covers_demand(component, own.worst_case_units)[0])
            for component, own in zip(problem.components, self.figures, strict=True)
        ]

    def money(self, steps: int) -> Decimal:
        return self.problem.cost_scale.exact(steps)

    def supplier_cost(self, supplier: str) -> Decimal:
        orders = sum(line.cost for line in self.by_supplier[supplier])
        return self.money(orders + self.fixed_costs.get(supplier, 0))
