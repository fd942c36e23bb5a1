"""sourcefront report"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from sourcefront._cli.output import show, warn
from sourcefront._cli.plan_choice import PlanChoice, choice_options
from sourcefront._cli.table_options import TableOptions, table_options


@click.command(short_help="Write a page to choose a plan on, or a workbook to hand on.")
@click.argument("stored", metavar="RESULT...", nargs=-1, required=True)
@click.option("--out", required=True, metavar="FILE", help="The report, as .html or .xlsx.")
@click.option(
    "--baseline",
    metavar="PLAN",
    help="The current plan, with any unit_price paid, to show the saving.",
)
@click.option("--currency", metavar="CODE", help="A label for amounts, if the table named none.")
@click.option("--time-unit", metavar="UNIT", help="A label for times, such as days, likewise.")
@click.option(
    "--explain-seconds",
    type=click.FloatRange(min=0),
    default=50.0,
    show_default=True,
    metavar="SECONDS",
    help="The most to spend on what each rule costs. 0 leaves that out.",
)
@table_options
@choice_options
def report(
    stored: tuple[str, ...],
    out: str,
    baseline: str | None,
    reading: TableOptions,
    choice: PlanChoice,
    **options: Any,
) -> None:
    """Write a report on RESULT, a file from solve --out. Several stand side by side.

    The page opens at the chosen plan of the first result, and the workbook lists its orders. With
    no choice it is the compromise. Both hold every supplier's prices: for files to send to
    suppliers, use pick --orders.
    """
    from sourcefront._cli.progress import showing_progress
    from sourcefront._core.atomic import check_output
    from sourcefront._sourcing.files.results.stored import load_result
    from sourcefront._sourcing.files.table_kinds import BASELINE
    from sourcefront._sourcing.model.result import front_of
    from sourcefront._sourcing.report.totals import FigureUnits, totals_text
    from sourcefront._sourcing.report.write_report import (
        check_report_name,
        current_plan,
        first_with_plans,
        write_report,
    )

    check_output(out, stored if baseline is None else [*stored, baseline])
    check_report_name(out)
    results = {name: load_result(path) for name, path in _names(stored).items()}
    first = first_with_plans(list(results.values()))
    plan = choice.plan_of(first)
    choices = reading.choices(BASELINE)
    current = None if baseline is None else current_plan(baseline, choices, first)
    choices.check_used()
    with showing_progress() as progress:
        write_report(results, out, plan=plan, baseline=current, progress=progress, **options)
    for name, result in results.items():
        if result.status == "infeasible":
            warn(f"{name} has no plans, so the report only says why.")
    units = FigureUnits.of(first.instance, options["currency"], options["time_unit"])
    show(f"Wrote {out}, at point {plan.point}: {totals_text(front_of(first), plan, units)}.\n")


def _names(paths: Sequence[str]) -> dict[str, str]:
    """A report is sent to others, so it names folders only where it must."""
    short = {Path(path).stem: path for path in paths}
    return short if len(short) == len(set(paths)) else {path: path for path in paths}
