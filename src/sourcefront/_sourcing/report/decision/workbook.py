"""A workbook to hand on: a summary, the chosen plan's orders, and the front."""

from collections.abc import Sequence

from openpyxl import Workbook

from sourcefront._core.atomic import FilePath, replacing
from sourcefront._sourcing.report.decision import order_sheets, wording
from sourcefront._sourcing.report.decision.comparison_sheets import (
    add_changes,
    add_results,
    add_rule_costs,
)
from sourcefront._sourcing.report.decision.front_sheets import add_fronts, front_title
from sourcefront._sourcing.report.decision.priced_plan import PricedPlan
from sourcefront._sourcing.report.decision.reported_result import ReportedResult
from sourcefront._sourcing.report.decision.summary_sheet import add_summary

# Shared by the results.
MAX_POINTS = 20_000


def write_workbook(path: FilePath, results: Sequence[ReportedResult]) -> None:
    """The orders are those of the chosen plan of the first result that has plans."""
    plans = [PricedPlan.chosen(reported) for reported in results if reported.plans]
    fronts = [(own.reported, own.reported.sample(MAX_POINTS // len(plans))) for own in plans]
    plan, marked = plans[0], {"Chosen plan": plans[0]}
    workbook = Workbook()
    workbook.remove(workbook.active)
    workbook.properties.creator, workbook.properties.title = "sourcefront", "Sourcing report"
    if len(results) > 1:
        add_results(workbook, results, plans)
    summary = add_summary(workbook, results, plan)
    summary.title("Fronts")
    for place, (reported, kept) in enumerate(fronts):
        note = wording.thinning_note(reported, kept)
        summary.fact(f"Sheet {front_title(place)}", note or f"Every plan of {reported.name}.")
    order_sheets.add_orders(workbook, plan)
    order_sheets.add_supplier_lists(workbook, plan)
    order_sheets.add_cover(workbook, plan)
    if plan.current and plan.reported.baseline:
        add_changes(workbook, plan, plan.current, plan.reported.baseline)
        if not plan.reported.baseline.unquoted:
            marked["Current plan"] = plan.current
    add_rule_costs(workbook, plans)
    add_fronts(workbook, fronts, marked)
    with replacing(path) as draft:
        workbook.save(draft)
