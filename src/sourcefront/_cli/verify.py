"""sourcefront verify"""

import click

from sourcefront._cli import exit_codes
from sourcefront._cli.options import ModelOptions, distribution_option, format_option, model_options
from sourcefront._cli.output import show_document


@click.command(short_help="Check a plan against a quote table.")
@click.argument("table")
@click.argument("plan")
@model_options
@click.option(
    "--simulate", type=int, metavar="N", help="Find the service level from N random scenarios."
)
@click.option(
    "--due", type=float, metavar="T", help="Find the chance that the plan's time is at most T."
)
@distribution_option
@click.option("--seed", type=int, default=0, metavar="N", help="Of the scenarios.  [default: 0]")
@click.option(
    "--compare-seconds",
    type=float,
    default=2.0,
    metavar="SECONDS",
    help="How long to search the front for a better plan; 0 skips that.  [default: 2]",
)
@format_option
def verify(
    table: str,
    plan: str,
    model: ModelOptions,
    simulate: int | None,
    due: float | None,
    distribution: str,
    seed: int,
    compare_seconds: float,
    form: str,
) -> int:
    """Check that PLAN keeps to the limits in TABLE and any rules, and covers worst-case demand.

    Also say which deliveries fall short in that case, and whether a plan on the front is better.
    PLAN has the columns component, supplier and quantity. The exit code is 1 if it is infeasible.
    """
    from sourcefront._sourcing.files.plans import plan_from
    from sourcefront._sourcing.files.table_kinds import PLAN, QUOTES
    from sourcefront._sourcing.files.tables.reading import check_one_standard_input, read_cells
    from sourcefront._sourcing.report.verification import verification_document
    from sourcefront._sourcing.studies.assessment import assess_plan

    if form == "csv":
        # CSV has no place for the comparison.
        compare_seconds = 0
    check_one_standard_input([table, plan, model.rules, model.shape.demands])
    choices = model.choices(QUOTES, PLAN)
    problem = model.read(table, choices)
    orders = plan_from(read_cells(plan, PLAN, choices), problem.instance)
    choices.check_used()
    check = assess_plan(problem, orders, simulate, distribution, seed, compare_seconds, due)
    show_document(verification_document(problem, check), form)
    return exit_codes.SUCCESS if check.feasible else exit_codes.NO_PLAN
