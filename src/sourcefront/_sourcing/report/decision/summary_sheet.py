"""The workbook's summary of the chosen plan."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from sourcefront._sourcing.report.decision import wording
from sourcefront._sourcing.report.decision.baseline import Baseline
from sourcefront._sourcing.report.decision.priced_plan import PricedPlan
from sourcefront._sourcing.report.decision.reported_result import ReportedResult
from sourcefront._sourcing.report.decision.saving import against_baseline
from sourcefront._sourcing.report.decision.sheet import (
    PERCENT,
    WHOLE,
    SheetColumn,
    SheetWriter,
    Value,
    name_width,
)
from sourcefront._sourcing.report.service import LOW_LEVEL
from sourcefront._sourcing.risk.supplier_failure import supplier_failures


def add_summary(workbook: Any, results: Sequence[ReportedResult], plan: PricedPlan) -> SheetWriter:
    reported = plan.reported
    widths = [max(26, name_width(reported.quoted)), 21, 12, 14, 21, 10, 16, 14, 14]
    sheet = SheetWriter(workbook, "Summary", widths)
    sheet.title("Sourcing report", size=18)
    if one_plan := wording.one_plan_text(reported):
        sheet.fact("One plan", one_plan)
    sheet.fact(
        "Result", f"{reported.name}: {wording.headline(reported)} {wording.caption(reported)}."
    )
    _summarise_plan(sheet, plan)
    if reported.baseline and plan.current:
        _summarise_saving(sheet, plan, plan.current, reported.baseline)
    _summarise_suppliers(sheet, plan)
    for title, items in wording.assumptions(results):
        sheet.title("Status and assumptions" + f": {title}" * (len(results) > 1))
        for heading, text in items:
            sheet.fact(heading, text)
    return sheet


def _summarise_plan(sheet: SheetWriter, plan: PricedPlan) -> None:
    reported = plan.reported
    sheet.title("The chosen plan")
    place = f"of {reported.plans:,}, counted from the cheapest"
    sheet.fact("Plan number", reported.chosen + 1, WHOLE, place)
    sheet.fact("Total cost", plan.cost, plan.cost_form)
    sheet.fact("Time", plan.time, plan.time_form, wording.time_hint(reported))
    demands = len(plan.covered) + len(reported.uncovered)
    met = f"of {demands:,} demands met in the worst case planned for"
    sheet.fact("Worst-case cover", sum(plan.covered), WHOLE, met)
    sheet.fact("Service level", plan.service_level, PERCENT, wording.service_hint(reported))
    is_low = plan.service_level < LOW_LEVEL and not reported.result.service
    for caution in wording.cautions(reported) + [wording.LOW_SERVICE] * is_low:
        sheet.fact("Take care", caution)


def _summarise_saving(
    sheet: SheetWriter, plan: PricedPlan, current: PricedPlan, baseline: Baseline
) -> None:
    def compare(label: str, before: Decimal, against: str) -> None:
        saving = before - plan.cost
        sheet.fact(label, before, plan.cost_form)
        sheet.fact(
            ("Saving" if saving >= 0 else "Extra cost") + against, abs(saving), plan.cost_form
        )

    sheet.title("Against the current plan")
    sheet.fact("In short", "\n".join(against_baseline(plan)))
    if baseline.paid is None:
        compare("Current cost", baseline.today, "")
    else:
        compare("Paid", baseline.paid, " on what was paid")
        compare("Current cost, today", baseline.today, " at today's quotes")
    if not baseline.unquoted:
        sheet.fact("Current time", current.time, plan.time_form)
        sheet.fact("Current service level", current.service_level, PERCENT)
    for note in baseline.notes():
        sheet.fact("Note", note)
    if baseline.violations:
        lines = ["The current plan does not meet the same requirements:"]
        sheet.fact("Take care", "\n".join(lines + wording.shortened(baseline.violations)))


def _summarise_suppliers(sheet: SheetWriter, plan: PricedPlan) -> None:
    """Everyone who quoted, the largest first."""
    quoted = plan.reported.quoted
    failures = {own.supplier: own for own in supplier_failures(plan.problem, plan.orders)}
    columns = [
        SheetColumn("Supplier"),
        SheetColumn("Components quoted", WHOLE),
        SheetColumn("Orders", WHOLE),
        SheetColumn("Units in all", WHOLE),
        SheetColumn("Cost", plan.cost_form),
        SheetColumn("Share of cost", PERCENT),
        SheetColumn("Rebate taken off", plan.cost_form),
        SheetColumn("Components short if it fails", WHOLE),
        SheetColumn("Chance that it fails", PERCENT),
    ]
    rows: list[list[Value]] = []
    for supplier in sorted(quoted, key=lambda name: (-plan.supplier_cost(name), name.casefold())):
        lines, cost = plan.by_supplier.get(supplier, []), plan.supplier_cost(supplier)
        rebate, failure = plan.rebates.get(supplier), failures.get(supplier)
        rows.append(
            [
                *(supplier, quoted[supplier], len(lines), sum(line.quantity for line in lines)),
                *(cost, float(cost / (plan.cost or 1)), rebate and plan.money(rebate)),
                len(failure.components) if failure else 0,
                (failure.disruption_probability or None) if failure else None,
            ]
        )
    total: list[Value] = ["Total", sum(quoted.values()), len(plan.lines), sum(plan.orders.values())]
    total += [plan.cost, 1 if plan.cost else 0, plan.money(sum(plan.rebates.values())), None, None]
    sheet.title("Suppliers")
    sheet.table(columns, rows, total, without_empty=True)
