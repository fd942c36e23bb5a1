"""From results to a page or a workbook."""

import time
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from sourcefront._core.atomic import FilePath, check_output, write_text
from sourcefront._core.document import Section
from sourcefront._core.errors import InputError, InputWarning
from sourcefront._core.watch import ProgressCallback
from sourcefront._core.wording import name_text
from sourcefront._sourcing.explain.explain import explain, why_unexplained
from sourcefront._sourcing.files.baseline import read_baseline
from sourcefront._sourcing.files.grids.sources import TableInput
from sourcefront._sourcing.files.grids.workbook_writing import REPORT_OUTPUT
from sourcefront._sourcing.files.table_kinds import BASELINE
from sourcefront._sourcing.files.tables.choices import ReadingChoices
from sourcefront._sourcing.model.plans import Orders, Plan
from sourcefront._sourcing.model.result import Result, chosen_index
from sourcefront._sourcing.report.content.baseline import Baseline, CurrentPlan
from sourcefront._sourcing.report.content.reported_result import ReportedResult, shared_objectives
from sourcefront._sourcing.report.explanation import RuleCostTable
from sourcefront._sourcing.report.totals import FigureUnits

_SUFFIXES = (".html", ".htm", ".xlsx")
# Enough to give each rule what is known of it without a solve.
_LEAST_SECONDS = 1e-3


def write_report(
    results: Result | Sequence[Result] | Mapping[str, Result],
    path: FilePath,
    *,
    plan: Plan | None = None,
    baseline: Orders | TableInput | CurrentPlan | None = None,
    currency: str | None = None,
    time_unit: str | None = None,
    explain_seconds: float = 50.0,
    progress: ProgressCallback | None = None,
) -> None:
    """Write a page to explore (.html) or a workbook to hand on (.xlsx).

    Args:
        results: A result of `solve`, or several to compare side by side: a list, or a mapping from
            the name to show for each. An infeasible one appears with its reason.
        path: The file to write or replace. Its suffix chooses between the page and the workbook.
        plan: The plan at which the page opens, and whose orders the workbook lists. It comes from
            `pick` on the first result that has plans, and is by default the compromise.
        baseline: The current plan, as {(component, supplier): quantity} or as a plan file or a
            DataFrame. The report then shows what the chosen plan changes and saves. A table's
            `unit_price` column is taken as what was paid, and allows a supplier that no longer
            quotes.
        currency: A label for amounts, such as "EUR", where the quote table named none.
        time_unit: Likewise for times, such as "days".
        explain_seconds: The most time to spend on what each rule costs, as `explain` finds it, for
            all the results together. With 0 that is left out.
        progress: Called with a `Progress` while the rules are priced.

    Raises:
        InputError: The suffix is unknown, the file cannot be written, `plan` is not a plan of that
            result, a label contradicts the table, or the baseline has an order with neither an
            offer nor a price.
        NoPlanError: No result has a plan.
    """
    check_report_name(path)
    is_workbook = Path(path).suffix.lower() == ".xlsx"
    check_output(path, [baseline], REPORT_OUTPUT if is_workbook else None)
    if not (isinstance(explain_seconds, int | float) and explain_seconds >= 0):
        raise InputError(
            f"explain_seconds is {explain_seconds!r}, but must be a number, 0 or more."
        )
    reported = [
        ReportedResult(name, result, FigureUnits.of(result.instance, currency, time_unit))
        for name, result in _named(results)
    ]
    chosen = chosen_index(first_with_plans([own.result for own in reported]), plan)
    first, *others = solved = [own for own in reported if own.plans]
    first.chosen = chosen
    for other in others:
        other.chosen = other.matching_point(first, shared_objectives(solved))
    if not isinstance(baseline, Mapping | CurrentPlan | None):
        baseline = current_plan(baseline, ReadingChoices([BASELINE]), first.result)
    if baseline is not None:
        _add_baseline(
            solved, baseline if isinstance(baseline, CurrentPlan) else CurrentPlan(baseline)
        )
    if explain_seconds:
        _add_explanations(solved, explain_seconds, progress)
    if is_workbook:
        from sourcefront._sourcing.report.workbook.sheets import write_workbook

        write_workbook(path, reported)
    else:
        from sourcefront._sourcing.report.page.html import page_text

        write_text(path, page_text(reported).encode(errors="replace").decode())


def check_report_name(path: FilePath) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: end the name in .html for a page, or in .xlsx for a workbook.")


def first_with_plans(results: Sequence[Result]) -> Result:
    return next((result for result in results if result.status != "infeasible"), results[0])


def current_plan(path: TableInput, choices: ReadingChoices, result: Result) -> CurrentPlan:
    left_out = {each.component for each in result.uncovered}
    return CurrentPlan(*read_baseline(path, choices, result.instance, left_out))


def _named(results: object) -> list[tuple[str, Result]]:
    if isinstance(results, Result):
        results = {"Result": results}
    elif isinstance(results, list | tuple):
        results = {f"Result {number}": own for number, own in enumerate(results, start=1)}
    if not (
        isinstance(results, Mapping)
        and results
        and all(isinstance(result, Result) for result in results.values())
    ):
        raise InputError("Expected a Result, a list of them or {name: Result}, and then a path.")
    return [
        (name_text(str(name)).encode(errors="replace").decode(), result)
        for name, result in results.items()
    ]


def _add_baseline(solved: Sequence[ReportedResult], current: CurrentPlan) -> None:
    currencies = {own.units.currency for own in solved} - {""}
    if current.prices and len(currencies) > 1:
        raise InputError("The prices paid cannot be compared with results in several currencies.")
    for own in solved:
        try:
            own.baseline = Baseline(
                own.problem, current, {each.component for each in own.uncovered}
            )
        except InputError as error:
            raise InputError(f"The baseline does not fit {own.name}. {error.problems[0]}") from None
    # A misspelt name looks just like a supplier that no longer quotes.
    for note in dict.fromkeys(n for own in solved if own.baseline for n in own.baseline.doubts()):
        warnings.warn(f"The baseline: {note}", InputWarning, stacklevel=3)


def _add_explanations(
    solved: Sequence[ReportedResult], seconds: float, progress: ProgressCallback | None
) -> None:
    ruled = [
        own for own in solved if own.problem.instance.rules and not why_unexplained(own.result)
    ]
    end = time.monotonic() + seconds
    for done, own in enumerate(ruled):
        share = max((end - time.monotonic()) / (len(ruled) - done), _LEAST_SECONDS)
        plan = own.front.plan(own.chosen)
        explanation = explain(own.result, plan, time_limit=share, progress=progress)
        if explanation.stopped_by == "interrupt":
            raise KeyboardInterrupt
        blocks = RuleCostTable(own.result, explanation, own.units).blocks()
        own.rule_costs = Section(f"plan {plan.point:,} of {own.name}", blocks)
