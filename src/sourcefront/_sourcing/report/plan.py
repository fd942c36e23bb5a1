"""One plan of a result, as text and as JSON."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from decimal import Decimal

from sourcefront._core.wording import columns, counted, figure, paragraph, sections
from sourcefront._sourcing.files.grids.writing import Row
from sourcefront._sourcing.files.layouts import PLAN
from sourcefront._sourcing.files.tables.layout import Fit
from sourcefront._sourcing.model.plans import Plan
from sourcefront._sourcing.model.result import PlanFront, Result, front_of
from sourcefront._sourcing.report.order_lines import (
    OrderLine,
    order_extras,
    order_lines,
    supplier_fixed_costs,
    supplier_rebates,
)
from sourcefront._sourcing.report.service import plan_service_text
from sourcefront._sourcing.report.status import (
    model_members,
    model_text,
    time_meaning,
    uncovered_members,
    uncovered_text,
)
from sourcefront._sourcing.report.surplus import plan_surplus, surplus_orders_text, surplus_reason

_MAX_COMPONENTS_IN_FULL = 30
_COMPONENTS_IN_BRIEF = 12
_NOT_COMPLETE = (
    "This is the best of the stored points. The complete front may hold a better choice."
)
_LONGEST_NAME = 40
_FIXED_COST, _REBATE = "(fixed cost)", "(rebate)"
EXTRA_TITLES = {"order_code": "Order code", "quoted_price": "Quoted price", "currency": "Currency"}


def plan_text(result: Result, plan: Plan) -> str:
    """Every order."""
    front = front_of(result)
    lines = order_lines(front, plan)
    more, extras = order_extras(lines)
    rows = [
        (
            *(line.component.name, line.supplier, f"{line.quantity:,}"),
            _cost_text(front, line.cost),
            *(figure(cell) if isinstance(cell, Decimal) else cell or "" for cell in extra),
        )
        for line, extra in zip(lines, extras, strict=True)
    ]
    headings = (
        "Component",
        "Supplier",
        "Quantity",
        "Cost",
        *(EXTRA_TITLES.get(h, h) for h in more),
    )
    rows += [
        (_FIXED_COST, supplier, "", _cost_text(front, cost), *[""] * len(more))
        for supplier, cost in supplier_fixed_costs(front.problem, plan).items()
    ]
    rows += [
        (_REBATE, supplier, "", _cost_text(front, -rebate), *[""] * len(more))
        for supplier, rebate in supplier_rebates(front, plan).items()
    ]
    return sections(
        f"Point {plan.point} of {front.plans.size:,} ({result.status}, at "
        f"{model_text(front.problem, result.service)}): {totals_text(front, plan)}",
        columns("<<>>" + "<" * len(more), [headings, *rows]) if rows else "",
        surplus_orders_text(front, plan),
        uncovered_text(result),
        plan_service_text(result, plan),
        "" if result.status == "complete" else paragraph(_NOT_COMPLETE),
        time_meaning(front.problem),
    )


def plan_summary(front: PlanFront, plan: Plan) -> str:
    """A line for each component, or for the costliest where there are many."""
    orders: dict[str, list[str]] = {}
    costs: dict[str, int] = {}
    for line in order_lines(front, plan):
        name = line.component.name
        orders.setdefault(name, []).append(f"{line.quantity:,} from {_shortened(line.supplier)}")
        costs[name] = costs.get(name, 0) + line.cost
    names, rest = list(orders), ""
    if len(names) > _MAX_COMPONENTS_IN_FULL:
        names = sorted(names, key=lambda name: -costs[name])[:_COMPONENTS_IN_BRIEF]
        rest = f"\n  These are the {len(names)} costliest of {len(orders):,}; pick lists them all."
    rows = [
        (_shortened(name), _cost_text(front, costs[name]), "; ".join(orders[name]))
        for name in names
    ]
    if fixed := supplier_fixed_costs(front.problem, plan):
        cost = _cost_text(front, sum(fixed.values()))
        rows.append((_FIXED_COST, cost, f"once for {counted(len(fixed), 'supplier')}"))
    if rebates := supplier_rebates(front, plan):
        cost = _cost_text(front, -sum(rebates.values()))
        rows.append((_REBATE, cost, f"from {counted(len(rebates), 'supplier')}"))
    return columns("<><", [("Component", "Cost", "Orders"), *rows]) + rest if rows else ""


def totals_text(front: PlanFront, plan: Plan) -> str:
    cost, time = exact_point(front, plan.point - 1)
    suppliers = {supplier for _, supplier in plan}
    return (
        f"cost {figure(cost)}, time {figure(time)}, "
        f"{counted(len(plan), 'order')} from {counted(len(suppliers), 'supplier')}"
    )


def exact_point(front: PlanFront, index: int) -> tuple[Decimal, Decimal]:
    return (
        front.problem.cost_scale.exact(int(front.cost[index])),
        front.problem.time_scale.exact(int(front.time[index])),
    )


def plan_json(result: Result, plan: Plan) -> str:
    problem = front_of(result).problem
    document = {
        "point": plan.point,
        "cost": plan.cost,
        "time": plan.time,
        "status": result.status,
        **model_members(problem),
        **service_members(result),
        "supplier_fixed_costs": {
            supplier: problem.cost_scale.value(cost)
            for supplier, cost in supplier_fixed_costs(problem, plan).items()
        },
        "supplier_rebates": {
            supplier: problem.cost_scale.value(rebate)
            for supplier, rebate in supplier_rebates(front_of(result), plan).items()
        },
        "surplus": [
            {"component": own.component, "supplier": own.supplier, "units": own.units}
            | {"reason": surplus_reason(own)}
            for own in plan_surplus(front_of(result), plan)
        ],
        **uncovered_members(result),
        "orders": list(map(_order_members, plan.records(), order_lines(front_of(result), plan))),
    }
    return json.dumps(document) + "\n"


def _order_members(order: Mapping[str, object], line: OrderLine) -> dict[str, object]:
    offer, members = line.offer, dict(order)
    if offer.order_code:
        members["order_code"] = offer.order_code
    if offer.quoted_price is not None:
        members |= {"quoted_price": float(offer.quoted_price), "currency": offer.currency}
    if offer.details:
        members["details"] = dict(offer.details)
    return members


def plan_table(result: Result, plan: Plan) -> tuple[list[str], list[Row]]:
    """A plan file, with what the orders carry but for what would be read as one of its columns."""
    lines = order_lines(front_of(result), plan)
    more, extras = order_extras(lines)
    kept = [n for n, heading in enumerate(more) if fits_plan_file(heading)]
    rows: list[Row] = [
        (line.component.name, line.supplier, line.quantity, *(extra[n] for n in kept))
        for line, extra in zip(lines, extras, strict=True)
    ]
    return [*PLAN.required, *(more[n] for n in kept)], rows


def fits_plan_file(heading: str) -> bool:
    match = PLAN.match(heading)
    return not match or match.fit == Fit.LOOSE_NAME


def service_members(result: Result) -> dict[str, object]:
    """For JSON: the service level solved for, and the protection chosen in place of one Γ."""
    return {
        "service": result.service and asdict(result.service),
        "doubts": result.doubts,
        "protection": [
            {"component": name, **chosen._asdict()}
            for name, chosen in (
                result.protection.items() if front_of(result).problem.protection else ()
            )
        ],
    }


def _shortened(name: str) -> str:
    """Both ends are kept, since long names often differ only in the last words."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}..{name[1 - half :]}"


def _cost_text(front: PlanFront, steps: int) -> str:
    return figure(front.problem.cost_scale.exact(steps))
