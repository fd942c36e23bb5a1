"""The workbook's sheets in their order: a summary, the chosen plan's orders, and the fronts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sourcefront._core.atomic import FilePath
from sourcefront._core.document import Fact, Section
from sourcefront._sourcing.files.grids.workbook_writing import REPORT_OUTPUT, save_workbook
from sourcefront._sourcing.report.content.assumptions import thinning_note
from sourcefront._sourcing.report.content.reported_result import ReportedResult
from sourcefront._sourcing.report.totals import point_table
from sourcefront._sourcing.report.workbook.chart import add_charts
from sourcefront._sourcing.report.workbook.comparison_sheets import changes_sheet, results_sheet
from sourcefront._sourcing.report.workbook.order_sheets import (
    cover_sheet,
    orders_sheet,
    supplier_sheets,
)
from sourcefront._sourcing.report.workbook.priced_plan import PricedPlan
from sourcefront._sourcing.report.workbook.renderer import Sheet, render_workbook
from sourcefront._sourcing.report.workbook.summary_sheet import summary_sheet

# Shared by the results.
MAX_POINTS = 20_000


def write_workbook(path: FilePath, results: Sequence[ReportedResult]) -> None:
    """The orders are those of the chosen plan of the first result that has plans."""
    plans = [PricedPlan.chosen(reported) for reported in results if reported.plans]
    fronts: dict[ReportedResult, Sheet] = {}
    notes = []
    for number, reported in enumerate((plan.reported for plan in plans), start=1):
        title = f"Front {number}" if fronts else "Front"
        kept = reported.sample(MAX_POINTS // len(plans))
        points = point_table(reported.front, kept, reported.units)
        fronts[reported] = Sheet(title, [replace(points, records=list(points.records))])
        note = thinning_note(reported, kept) or f"Every plan of {reported.name}."
        notes.append(Fact(f"Sheet {title}", note))
    sheets = [*_sheets(results, plans, Section("Fronts", notes)), *fronts.values()]
    workbook = render_workbook("Sourcing report", sheets)
    add_charts(workbook, {own: workbook[sheet.title] for own, sheet in fronts.items()}, plans)
    save_workbook(workbook, path, REPORT_OUTPUT)


def _sheets(
    results: Sequence[ReportedResult], plans: Sequence[PricedPlan], fronts: Section
) -> Iterator[Sheet]:
    plan = plans[0]
    if len(results) > 1:
        yield results_sheet(results, plans)
    yield summary_sheet(results, plan, fronts)
    yield orders_sheet(plan)
    yield from supplier_sheets(plan)
    yield cover_sheet(plan)
    if plan.current and plan.reported.baseline:
        yield changes_sheet(plan, plan.current, plan.reported.baseline)
    if rule_costs := [own.rule_costs for own in results if own.rule_costs]:
        sections = [replace(own, title=f"What the rules cost at {own.title}") for own in rule_costs]
        yield Sheet("Rules", sections)
