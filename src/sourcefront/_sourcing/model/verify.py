"""Checking one plan, wherever it came from, against a quote table."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from sourcefront._core.errors import InputError
from sourcefront._core.names import likely_meant
from sourcefront._sourcing.model.decimals import to_decimal
from sourcefront._sourcing.model.evaluate import arrivals_of, evaluate_component, evaluate_plans
from sourcefront._sourcing.model.offer import checked_quantity
from sourcefront._sourcing.model.order_codes import plan_quantities
from sourcefront._sourcing.model.plans import CodedOrders, Orders, PlanSet, lines_of
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import PlanFront
from sourcefront._sourcing.model.rules.base import Check


@dataclass(frozen=True)
class Cover:
    """How a plan covers one component's demand."""

    component: str
    demand: float
    expected_units: float
    worst_case_units: float


@dataclass(frozen=True)
class Verification:
    """A plan's figures, and each way in which it fails."""

    feasible: bool
    cost: float
    time: float
    violations: tuple[str, ...]
    components: tuple[Cover, ...]
    # Cost, time, each criterion's total, and with a penalty what is paid.
    totals: dict[str, float]


def verify_plan(problem: Problem, plan: Orders) -> Verification:
    orders = checked_orders(problem, plan)
    rows = plan_quantities(problem, orders)
    checks, covers = [], []
    for component, quantities in zip(problem.components, rows, strict=True):
        figures = evaluate_component(problem, component, quantities)
        checks += figures.checks
        expected, worst = float(figures.expected_units[0]), float(figures.worst_case_units[0])
        covers.append(Cover(component.name, component.demand, expected, worst))
    plans = PlanSet.listing(rows)
    totals = evaluate_plans(problem, plans)
    offered = {(row.component, row.supplier) for row in problem.instance.offers}
    gone = [
        f"{component}: {supplier} has no offer any more, so its {units:,} units count for nothing"
        for (component, supplier), units in orders.items()
        if units and (component, supplier) not in offered
    ]
    violations = (*gone, *_violations(checks + totals.checks))
    return Verification(
        feasible=not violations,
        cost=problem.cost_scale.value(totals.cost[0]),
        time=problem.time_scale.value(totals.time[0]),
        violations=violations,
        components=tuple(covers),
        totals=PlanFront.of(problem, plans, totals).totals(0),
    )


def on_time_probability(problem: Problem, orders: Orders, due: float) -> float:
    """That the plan's time is at most `due`."""
    parts = [
        (part, evaluate_component(problem, part, quantities))
        for part, quantities in zip(
            problem.components, plan_quantities(problem, orders), strict=True
        )
    ]
    work = 0 if problem.parallel else sum(own.production_time.sum() for _, own in parts)
    deadline = float(to_decimal(due).scaleb(problem.time_scale.places) - work)
    return math.exp(-sum(arrivals_of(problem, *p).lateness_risk(deadline).sum() for p in parts))


def plan_set(problem: Problem, orders: Orders) -> PlanSet:
    """One plan, for the evaluator."""
    return PlanSet.listing(plan_quantities(problem, orders))


def checked_orders(problem: Problem, plan: Orders) -> CodedOrders:
    if not isinstance(plan, Mapping):
        raise InputError(
            f"Expected a plan as {{(component, supplier): quantity}}, not {type(plan).__name__}; "
            "read a plan file with read_plan()."
        )
    codes = {(row.component, row.supplier, row.order_code) for row in problem.instance.offers}
    known: set[object] = {*codes, *(line[:2] for line in codes)}

    def has_left(key: object) -> bool:
        match key:
            case (str(component), str(supplier), *_) if (component, supplier) not in known:
                is_needed = (
                    component in problem.instance.demand or component in problem.instance.unquoted
                )
                return is_needed and not likely_meant(supplier, problem.suppliers)
        return False

    if unknown := [key for key in plan if key not in known and not has_left(key)]:
        raise InputError(*(f"The plan names {key!r}, which is no offer." for key in unknown))
    # A table that has no codes for an offer cannot tell a plan's codes apart.
    coded, lines = {line[:2] for line in codes if line[2]}, lines_of(plan)
    if stale := [line for line in lines if line[2] and line[:2] in coded and line not in codes]:
        raise InputError(*(f"The plan names {n!r}, which is no code of that offer." for n in stale))
    return CodedOrders(
        (
            line if line in codes else (*line[:2], None),
            checked_quantity(quantity, f"Order {line[:2]!r}"),
        )
        for line, quantity in lines.items()
    )


def _violations(checks: list[Check]) -> Iterator[str]:
    for check in checks:
        if check.broken[0]:
            lines = check.explain(0)
            yield from [lines] if isinstance(lines, str) else lines
