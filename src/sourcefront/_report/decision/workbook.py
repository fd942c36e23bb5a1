"""A workbook to hand on: a summary, the chosen plan's orders, and the front."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from openpyxl import Workbook

from sourcefront._files.atomic import FilePath, replacing
from sourcefront._report.decision import order_sheets, wording
from sourcefront._report.decision.front_sheets import add_fronts, front_title
from sourcefront._report.decision.priced_plan import PricedPlan
from sourcefront._report.decision.reported_result import ReportedResult
from sourcefront._report.decision.sheet import (
    PERCENT,
    WHOLE,
    SheetColumn,
    SheetWriter,
    Value,
    name_width,
)
from sourcefront._report.service import LOW_LEVEL

# Shared by the results.
MAX_POINTS = 20_000


def write_workbook(path: FilePath, results: Sequence[ReportedResult], chosen: int) -> None:
    """The orders are those at the index `chosen` of the first result that has plans."""
    solved = [reported for reported in results if reported.plans]
    first, count = solved[0], MAX_POINTS // len(solved)
    fronts = [(own, own.sample(count, chosen if own is first else None)) for own in solved]
    plan = PricedPlan(first, first.front.select(np.array([chosen])))
    current = PricedPlan(first, first.baseline) if first.baseline else None
    workbook = Workbook()
    workbook.remove(workbook.active)
    workbook.properties.creator, workbook.properties.title = "sourcefront", "Sourcing report"

    summary = SheetWriter(
        workbook, "Summary", [max(24, name_width(plan.by_supplier)), 16, 16, 16, 16, 16]
    )
    summary.title("Sourcing report", size=18)
    summary.fact("Result", f"{first.name}: {wording.headline(first)} {wording.caption(first)}.")
    _summarise_plan(summary, first, plan, chosen)
    if current:
        _summarise_saving(summary, first, plan, current)
    _summarise_suppliers(summary, plan)
    for title, items in wording.assumptions(results):
        summary.title("Status and assumptions" + f": {title}" * (len(results) > 1))
        for heading, text in items:
            summary.fact(heading, text)
    summary.title("Fronts")
    for place, (reported, kept) in enumerate(fronts):
        note = wording.thinning_note(reported, kept)
        summary.fact(f"Sheet {front_title(place)}", note or f"Every plan of {reported.name}.")

    _add_plan_sheets(workbook, plan, current)
    add_fronts(
        workbook, fronts, {"Chosen plan": plan} | ({"Current plan": current} if current else {})
    )
    with replacing(path) as draft:
        workbook.save(draft)


def _add_plan_sheets(workbook: Any, plan: PricedPlan, current: PricedPlan | None) -> None:
    order_sheets.add_orders(workbook, plan)
    order_sheets.add_supplier_lists(workbook, plan)
    order_sheets.add_cover(workbook, plan)
    if current:
        order_sheets.add_changes(workbook, plan, current)


def _summarise_plan(
    sheet: SheetWriter, reported: ReportedResult, plan: PricedPlan, chosen: int
) -> None:
    hint = wording.TIME_HINTS[reported.problem.instance.time_model]
    sheet.title("The chosen plan")
    sheet.fact(
        "Plan number", chosen + 1, WHOLE, f"of {reported.plans:,}, counted from the cheapest"
    )
    sheet.fact("Total cost", plan.cost, plan.cost_form)
    sheet.fact("Time", plan.time, plan.time_form, hint)
    met = f"of {len(plan.covered):,} demands met in the worst case planned for"
    sheet.fact("Worst-case cover", sum(plan.covered), WHOLE, met)
    chance = "simulated chance that every demand is met"
    sheet.fact("Service level", plan.service_level, PERCENT, chance)
    if not reported.uncertain:
        sheet.fact("Take care", wording.NO_DEVIATIONS)
    elif plan.service_level < LOW_LEVEL and not reported.result.service:
        sheet.fact("Take care", wording.LOW_SERVICE)


def _summarise_saving(
    sheet: SheetWriter, reported: ReportedResult, plan: PricedPlan, current: PricedPlan
) -> None:
    saving = current.cost - plan.cost
    share = f"{abs(saving) / current.cost:.1%} of the current cost" if current.cost else None
    sheet.title("Against the current plan")
    sheet.fact("Current cost", current.cost, plan.cost_form)
    sheet.fact("Saving" if saving >= 0 else "Extra cost", abs(saving), plan.cost_form, share)
    sheet.fact("Current time", current.time, plan.time_form)
    sheet.fact("Current service level", current.service_level, PERCENT)
    if reported.violations:
        lines = ["The current plan does not meet the same requirements:"]
        sheet.fact("Take care", "\n".join(lines + wording.shortened(reported.violations)))


def _summarise_suppliers(sheet: SheetWriter, plan: PricedPlan) -> None:
    columns = [
        SheetColumn("Supplier"),
        SheetColumn("Orders", WHOLE),
        SheetColumn("Units in all", WHOLE),
        SheetColumn("Spend", plan.cost_form),
        SheetColumn("Share", PERCENT),
    ]
    rows: list[list[Value]] = []
    for supplier, lines in plan.by_supplier.items():
        cost, units = plan.supplier_cost(supplier), sum(line.quantity for line in lines)
        rows.append([supplier, len(lines), units, cost, float(cost / (plan.cost or 1))])
    units = sum(line.quantity for line in plan.lines)
    sheet.title("Spend by supplier")
    sheet.table(columns, rows, ["Total", len(plan.lines), units, plan.cost, 1 if plan.cost else 0])
