"""From results to a page or a workbook."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from sourcefront._errors import InputError
from sourcefront._files.atomic import FilePath, check_output, write_text
from sourcefront._report.decision.reported_result import ReportedResult
from sourcefront._report.text import name_text
from sourcefront._sourcing.plans import Orders, Plan
from sourcefront._sourcing.result import Result

_SUFFIXES = (".html", ".htm", ".xlsx")


def write_report(
    results: Result | Sequence[Result] | Mapping[str, Result],
    path: FilePath,
    *,
    plan: Plan | None = None,
    baseline: Orders | None = None,
) -> None:
    """Write a page to explore (.html) or a workbook to hand on (.xlsx).

    Args:
        results: A result of `solve`, or several to compare side by side: a list, or a mapping from
            the name to show for each. An infeasible one appears with its reason.
        path: The file to write or replace. Its suffix chooses between the page and the workbook.
        plan: The plan at which the page opens, and whose orders the workbook lists. It comes from
            `pick` on the first result that has plans, and is by default the compromise.
        baseline: The current plan, as {(component, supplier): quantity} or from `read_plan`. The
            report then shows what the chosen plan changes and saves.

    Raises:
        InputError: The suffix is unknown, the file cannot be written, `plan` is not a plan of that
            result, or the baseline names an offer that a result does not have.
        NoPlanError: No result has a plan.
    """
    check_report_name(path)
    check_output(path)
    named = _named(results)
    chosen = _index(leading([result for _, result in named]), plan)
    reported = [_reported(name, result, baseline) for name, result in named]
    if Path(path).suffix.lower() == ".xlsx":
        from sourcefront._report.decision.workbook import write_workbook

        write_workbook(path, reported, chosen)
    else:
        from sourcefront._report.decision.page import page_text

        write_text(path, page_text(reported, chosen).encode(errors="replace").decode())


def check_report_name(path: FilePath) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: end the name in .html for a page, or in .xlsx for a workbook.")


def leading(results: Sequence[Result]) -> Result:
    """The result that a plan is chosen from: the first that has any."""
    return next((result for result in results if result.status != "infeasible"), results[0])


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


def _index(result: Result, plan: Plan | None) -> int:
    if plan is None:
        return result.pick().point - 1
    if not isinstance(plan, Plan) or result.pick(point=plan.point) != plan:
        raise InputError("plan must come from the first result's pick(); give another as baseline.")
    return plan.point - 1


def _reported(name: str, result: Result, baseline: Orders | None) -> ReportedResult:
    try:
        return ReportedResult(name, result, baseline)
    except InputError as error:
        raise InputError(f"The baseline does not fit {name}. {error.problems[0]}") from None
