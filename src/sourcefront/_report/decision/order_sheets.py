"""The sheets that list the chosen plan."""

from typing import Any

from openpyxl.worksheet.pagebreak import Break

from sourcefront._report.decision.priced_plan import PricedPlan
from sourcefront._report.decision.reported_result import whole_tenths
from sourcefront._report.decision.sheet import (
    PERCENT,
    TENTHS,
    WHOLE,
    SheetColumn,
    SheetWriter,
    Value,
    name_width,
    signed,
)
from sourcefront._report.order_lines import OrderLine

_LINE_WIDTHS = (13, 14, 16, 24, 16, 19)
_FIXED_COST = "Supplier's fixed cost"
# Excel's limit.
_MAX_PAGE_BREAKS = 1023


def add_orders(workbook: Any, plan: PricedPlan) -> None:
    """One plain table, which reads back as a plan file."""
    sheet = SheetWriter(
        workbook, "Orders", [name_width(plan.by_supplier), _width(plan), *_LINE_WIDTHS]
    )
    lines = (line for own in plan.by_supplier.values() for line in own)
    rows = ([line.supplier, *_line_values(plan, line)] for line in lines)
    sheet.table([SheetColumn("Supplier"), *_line_columns(plan)], rows)
    sheet.keep_header_in_view()


def add_supplier_lists(workbook: Any, plan: PricedPlan) -> None:
    """Each supplier prints on a page of its own, so that none sees another's prices."""
    sheet = SheetWriter(workbook, "By supplier", [_width(plan), *_LINE_WIDTHS])
    for number, (supplier, lines) in enumerate(plan.by_supplier.items()):
        if 0 < number <= _MAX_PAGE_BREAKS:
            sheet.cells.row_breaks.append(Break(id=sheet.rows + 1))
        rows = [_line_values(plan, line) for line in lines]
        if fixed := plan.fixed_costs.get(supplier):
            rows.append([_FIXED_COST, None, None, None, *[plan.money(fixed)] * 2])
        units, cost = sum(line.quantity for line in lines), plan.supplier_cost(supplier)
        goods = plan.money(sum(line.unit_price * line.quantity for line in lines))
        sheet.title(f"Order for {supplier}")
        sheet.table(
            _line_columns(plan), rows, ["Total", units, None, goods, cost - goods, cost, None]
        )


def add_cover(workbook: Any, plan: PricedPlan) -> None:
    sheet = SheetWriter(workbook, "Cover", [_width(plan), 13, 18, 24, 26, 17, 16])
    ordered: dict[str, int] = {}
    for line in plan.lines:
        ordered[line.component.name] = ordered.get(line.component.name, 0) + line.quantity
    parts = zip(plan.problem.components, plan.figures, plan.component_service_levels, strict=True)
    whole = all(isinstance(component.demand, int) for component in plan.problem.components)
    columns = [
        SheetColumn("Component"),
        SheetColumn("Demand", WHOLE if whole else "#,##0.0#####"),
        SheetColumn("Ordered in all", WHOLE),
        SheetColumn("Expected good units", TENTHS),
        SheetColumn("Worst-case good units", TENTHS),
        SheetColumn("Service level", PERCENT),
        SheetColumn("Cost", plan.cost_form),
    ]
    rows: list[list[Value]] = [
        [
            component.name,
            component.demand,
            ordered.get(component.name, 0),
            whole_tenths(figures.expected_units[0]),
            whole_tenths(figures.worst_case_units[0]),
            service_level,
            plan.money(int(figures.cost.sum())),
        ]
        for component, figures, service_level in parts
    ]
    sheet.table(columns, rows)
    sheet.keep_header_in_view()


def add_changes(workbook: Any, plan: PricedPlan, current: PricedPlan) -> None:
    before, after = (
        {(line.component.name, line.supplier): (line.quantity, line.cost) for line in own.lines}
        for own in (current, plan)
    )
    rows: list[list[Value]] = []
    for key in ((c.name, offer.supplier) for c in plan.problem.components for offer in c.offers):
        (old, old_cost), (new, new_cost) = before.get(key, (0, 0)), after.get(key, (0, 0))
        if old != new:
            rows.append([*key, old, new, new - old, plan.money(new_cost - old_cost)])
    for supplier in sorted(plan.fixed_costs.keys() ^ current.fixed_costs.keys()):
        change = plan.fixed_costs.get(supplier, 0) - current.fixed_costs.get(supplier, 0)
        rows.append([_FIXED_COST, supplier, None, None, None, plan.money(change)])
    suppliers = name_width([*plan.by_supplier, *current.by_supplier])
    sheet = SheetWriter(workbook, "Changes", [_width(plan), suppliers, 15, 15, 12, 17])
    columns = [
        SheetColumn("Component"),
        SheetColumn("Supplier"),
        SheetColumn("Current plan", WHOLE),
        SheetColumn("Chosen plan", WHOLE),
        SheetColumn("Change", signed(WHOLE)),
        SheetColumn("Cost change", signed(plan.cost_form)),
    ]
    sheet.table(columns, rows)
    sheet.keep_header_in_view()


def _width(plan: PricedPlan) -> int:
    instance = plan.problem.instance
    return name_width([*instance.components, _FIXED_COST if instance.rules.suppliers else ""])


def _line_columns(plan: PricedPlan) -> list[SheetColumn]:
    amounts = ("Unit price", "Goods", "Transport and fixed", "Cost")
    return [
        SheetColumn("Component"),
        SheetColumn("Quantity", WHOLE),
        *(SheetColumn(heading, plan.cost_form) for heading in amounts),
        SheetColumn("Transport time", "General"),
    ]


def _line_values(plan: PricedPlan, line: OrderLine) -> list[Value]:
    goods = line.unit_price * line.quantity
    return [
        line.component.name,
        line.quantity,
        *map(plan.money, (line.unit_price, goods, line.cost - goods, line.cost)),
        plan.problem.time_scale.exact(line.transport_time),
    ]
