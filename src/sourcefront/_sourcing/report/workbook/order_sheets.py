"""The sheets that list the chosen plan."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from sourcefront._core.document import PERCENT, WHOLE, Column, NumberFormat, Table, fixed
from sourcefront._core.wording import figure
from sourcefront._sourcing.model.decimals import Quantity
from sourcefront._sourcing.report.content.reported_result import good_units, rule_surpluses
from sourcefront._sourcing.report.orders import is_plan_heading, of_lines, quoted_columns
from sourcefront._sourcing.report.workbook.priced_plan import PricedPlan
from sourcefront._sourcing.report.workbook.renderer import MAX_PAGES, Sheet
from sourcefront._sourcing.report.workbook.supplier_order import supplier_orders


def orders_sheet(plan: PricedPlan) -> Sheet:
    """One plain table, which reads back as a plan file."""
    lines = [line for own in plan.by_supplier.values() for line in own]
    columns = [
        Column("Supplier", "supplier"),
        Column("Component", "component"),
        Column("Quantity", "quantity", plan.quantity),
        Column("Unit price", "unit_price", plan.price),
        Column("Goods", "goods", plan.money),
        Column(
            "Transport and fixed", None, plan.money, value=lambda own: own.transport + own.fixed
        ),
        Column(
            "Charges on criteria",
            None,
            plan.money,
            value=lambda own: own.charges or None,
            optional=True,
        ),
        Column("Cost", "cost", plan.money),
        Column(plan.paid_title, "paid", plan.money),
        *plan.criterion_columns(lambda line: [line]),
        Column("Transport time", "transport_time", plan.reported.units.time_format()),
        Column("Order code", "order_code", optional=True),
        *map(_retitled_if_ambiguous, of_lines(quoted_columns([line.offer for line in lines]))),
    ]
    return Sheet("Orders", [Table(columns, lines)])


def _retitled_if_ambiguous(column: Column) -> Column:
    """A column carried from the quotes must not pass for one of ours when the sheet is read."""
    if is_plan_heading(column.title or ""):
        return replace(column, title=f"As quoted: {column.title}")
    return column


def supplier_sheets(plan: PricedPlan) -> Iterator[Sheet]:
    """Each supplier prints on a page of its own, so that none sees another's prices."""
    units = plan.reported.units
    orders = [*supplier_orders(plan.problem.instance, plan.lines, plan.charges, units).values()]
    for number, start in enumerate(range(0, len(orders), MAX_PAGES), start=1):
        title = f"By supplier {number}" if start else "By supplier"
        yield Sheet(title, orders[start : start + MAX_PAGES], paged=True)


def cover_sheet(plan: PricedPlan) -> Sheet:
    components, reported = plan.problem.components, plan.reported
    good = fixed(max(1, plan.problem.unit_scale.places))
    whole = all(isinstance(own.demand, int) for own in components)
    columns = [
        Column("Component"),
        Column("Demand", format=WHOLE if whole else NumberFormat(figure, "#,##0.0#####")),
        Column("Ordered in all", format=plan.quantity),
        Column("Expected good units", format=good),
        Column("Worst-case good units", format=good),
        Column("Service level", format=PERCENT, optional=True),
        Column("Cost", format=plan.money),
        Column("Remark", optional=True),
    ]
    ordered: dict[str, Quantity] = defaultdict(int)
    for line in plan.lines:
        ordered[line.component] += line.quantity
    no_chance = 0 if reported.uncertain else None
    rows: list[list[object]] = [
        [own.component, own.demand, 0, 0, 0, no_chance, 0, f"Not covered. {own.reason}"]
        for own in reported.uncovered
    ]
    for_rules, for_service = rule_surpluses(plan.front, 0), reported.service_surpluses(plan.front)
    parts = zip(components, plan.figures, plan.component_service_levels, for_service, strict=True)
    rows += (
        [
            component.name,
            component.demand,
            ordered[component.name],
            good_units(figures.expected_units[0], component),
            good_units(figures.worst_case_units[0], component),
            service_level,
            plan.problem.cost_scale.exact(int(figures.cost.sum())),
            for_rules.get(component.name, surplus[0]) or None,
        ]
        for component, figures, service_level, surplus in parts
    )
    return Sheet("Cover", [Table.of_rows(columns, rows)])
