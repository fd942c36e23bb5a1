"""The sheets that list the chosen plan."""

from collections.abc import Sequence
from typing import Any

from openpyxl.worksheet.pagebreak import Break

from sourcefront._sourcing.files.baseline import BASELINE
from sourcefront._sourcing.files.tables.layout import Fit
from sourcefront._sourcing.report.decision.priced_plan import PricedPlan
from sourcefront._sourcing.report.decision.reported_result import whole_tenths
from sourcefront._sourcing.report.decision.sheet import (
    PERCENT,
    TENTHS,
    WHOLE,
    SheetColumn,
    SheetWriter,
    Value,
    name_width,
    time_form,
)
from sourcefront._sourcing.report.order_lines import OrderLine, order_extras
from sourcefront._sourcing.report.plan import EXTRA_TITLES

FIXED_COST, REBATE = "Supplier's fixed cost", "Rebate"

_LINE_WIDTHS = (13, 16, 19, 24, 19, 19)
_EXTRA_WIDTH = 20
_EXTRA_TITLES = EXTRA_TITLES | {"currency": "Quoted in"}
_ANY_DECIMALS = "#,##0.00####"
# Excel's limit.
_MAX_PAGE_BREAKS = 1023


def add_orders(workbook: Any, plan: PricedPlan) -> None:
    """One plain table, which reads back as a plan file."""
    lines = [line for own in plan.by_supplier.values() for line in own]
    columns, rows = _line_table(plan, lines)
    sheet = SheetWriter(workbook, "Orders", [name_width(plan.by_supplier), *_widths(plan, columns)])
    sheet.table(
        [SheetColumn("Supplier"), *columns],
        ([line.supplier, *row] for line, row in zip(lines, rows, strict=True)),
    )
    sheet.keep_header_in_view()


def add_supplier_lists(workbook: Any, plan: PricedPlan) -> None:
    """Each supplier prints on a page of its own, so that none sees another's prices."""
    sheet = SheetWriter(workbook, "By supplier", _widths(plan, _line_table(plan, plan.lines)[0]))
    for number, (supplier, lines) in enumerate(plan.by_supplier.items()):
        if 0 < number <= _MAX_PAGE_BREAKS:
            sheet.cells.row_breaks.append(Break(id=sheet.rows + 1))
        columns, rows = _line_table(plan, lines)
        if fixed := plan.fixed_costs.get(supplier, 0):
            rows.append([FIXED_COST, None, None, None, *[plan.money(fixed)] * 2])
        if rebate := plan.rebates.get(supplier, 0):
            rows.append([REBATE, None, None, plan.money(-rebate), None, plan.money(-rebate)])
        units, cost = sum(line.quantity for line in lines), plan.supplier_cost(supplier)
        goods = plan.money(sum(line.unit_price * line.quantity for line in lines) - rebate)
        sheet.title(f"Order for {supplier}")
        sheet.table(columns, rows, ["Total", units, None, goods, cost - goods, cost, None])


def add_cover(workbook: Any, plan: PricedPlan) -> None:
    sheet = SheetWriter(workbook, "Cover", [component_width(plan), 13, 18, 24, 26, 17, 19, 60])
    ordered: dict[str, int] = {}
    for line in plan.lines:
        ordered[line.component.name] = ordered.get(line.component.name, 0) + line.quantity
    components, uncovered = plan.problem.components, plan.reported.uncovered
    parts = zip(
        components, plan.figures, plan.component_service_levels, plan.surplus_reasons, strict=True
    )
    whole = all(isinstance(own.demand, int) for own in components)
    columns = [
        SheetColumn("Component"),
        SheetColumn("Demand", WHOLE if whole else "#,##0.0#####"),
        SheetColumn("Ordered in all", WHOLE),
        SheetColumn("Expected good units", TENTHS),
        SheetColumn("Worst-case good units", TENTHS),
        SheetColumn("Service level", PERCENT),
        SheetColumn("Cost", plan.cost_form),
        SheetColumn("Remark"),
    ]
    rows: list[list[Value]] = [
        [own.component, own.demand, 0, 0, 0, 0, 0, f"Not covered. {own.reason}"]
        for own in uncovered
    ]
    rows += (
        [
            component.name,
            component.demand,
            ordered.get(component.name, 0),
            whole_tenths(figures.expected_units[0]),
            whole_tenths(figures.worst_case_units[0]),
            service_level,
            plan.money(int(figures.cost.sum())),
            surplus or None,
        ]
        for component, figures, service_level, surplus in parts
    )
    sheet.table(columns, rows, without_empty=True)
    sheet.keep_header_in_view()


def component_width(plan: PricedPlan) -> int:
    instance = plan.problem.instance
    return name_width([*instance.components, FIXED_COST if instance.rules.suppliers else ""])


def _widths(plan: PricedPlan, columns: Sequence[SheetColumn]) -> list[int]:
    widths = [component_width(plan), *_LINE_WIDTHS]
    return widths + [_EXTRA_WIDTH] * (len(columns) - len(widths))


def _line_table(
    plan: PricedPlan, lines: Sequence[OrderLine]
) -> tuple[list[SheetColumn], list[list[Value]]]:
    amounts = ("Unit price", "Goods", "Transport and fixed", "Cost")
    headings, extras = order_extras(lines)
    columns = [
        SheetColumn("Component"),
        SheetColumn("Quantity", WHOLE),
        *(SheetColumn(heading, plan.cost_form) for heading in amounts),
        SheetColumn("Transport time", time_form(plan.reported.units, "General")),
        *(SheetColumn(_extra_title(h), _ANY_DECIMALS * (h == "quoted_price")) for h in headings),
    ]
    rows: list[list[Value]] = []
    for line, extra in zip(lines, extras, strict=True):
        goods = line.unit_price * line.quantity
        money = map(plan.money, (line.unit_price, goods, line.cost - goods, line.cost))
        time = plan.problem.time_scale.exact(line.transport_time)
        rows.append([line.component.name, line.quantity, *money, time, *extra])
    return columns, rows


def _extra_title(heading: str) -> str:
    """A column carried from the quotes must not pass for one of ours when the sheet is read."""
    title = _EXTRA_TITLES.get(heading, heading)
    match = BASELINE.match(title)
    return f"As quoted: {title}" if match and match.fit != Fit.LOOSE_NAME else title
