"""sourcefront explain"""

from typing import Any

import click

from sourcefront._cli.options import format_option
from sourcefront._cli.output import show_document, warn
from sourcefront._cli.plan_choice import PlanChoice, choice_options


@click.command(short_help="Say what each rule costs, and what price would have won.")
@click.argument("stored", metavar="RESULT")
@choice_options
@click.option(
    "--supplier",
    metavar="NAME",
    multiple=True,
    help="Also price each offer that this supplier lost. May be repeated.",
)
@click.option(
    "--time-limit",
    type=float,
    default=50.0,
    show_default=True,
    metavar="SECONDS",
    help="For all the solves. What is left open gets a range.",
)
@click.option("--workers", type=int, metavar="N", help="Threads to use.  [default: all cores]")
@format_option
def explain(stored: str, choice: PlanChoice, form: str, **options: Any) -> None:
    """Say how much cheaper the chosen plan of RESULT could be without each of its rules.

    Every figure is about the cheapest plan that is no worse than the chosen one in time, or in the
    other objectives. With no choice that is the compromise.
    """
    from sourcefront._cli.progress import showing_progress
    from sourcefront._sourcing.explain.explain import explain as find_explanation
    from sourcefront._sourcing.files.results.stored import load_result
    from sourcefront._sourcing.report.explanation import explanation_document
    from sourcefront._sourcing.report.status import uncovered_text

    result = load_result(stored)
    with showing_progress() as progress:
        found = find_explanation(result, choice.plan_of(result), progress=progress, **options)
    show_document(explanation_document(result, found), form)
    if result.uncovered:
        warn(uncovered_text(result))
