"""sourcefront solve"""

import os
from typing import TYPE_CHECKING, Any

import click

from sourcefront._cli import exit_codes
from sourcefront._cli.option_groups import nsga2_options
from sourcefront._cli.options import ModelOptions, distribution_option, format_option, model_options
from sourcefront._cli.output import check_plot, command_line, show, show_document, tell, warn
from sourcefront._core.errors import InputError
from sourcefront._sourcing.methods.registry import AUTO, CHOICES, METHODS

if TYPE_CHECKING:
    from sourcefront._sourcing.model.result import Result


@click.command(short_help="Find the front of a quote table.")
@click.argument("table")
@model_options
@click.option(
    "--method",
    type=click.Choice(CHOICES),
    default=AUTO,
    help="; ".join(f"{name} {method.summary}" for name, method in METHODS.items()) + ".",
    show_default=True,
)
@click.option("--points", type=int, metavar="N", help="Keep N points, both ends among them.")
@click.option(
    "--tolerance",
    type=float,
    metavar="T",
    help="Accept a front proven to be within this share of the best; 0 asks for the complete one.",
)
@click.option(
    "--service-level",
    type=float,
    metavar="P",
    help="Find plans that meet all demand with probability P.",
)
@distribution_option
@click.option(
    "--on-time",
    type=float,
    metavar="Q",
    help="Make each time a promise that its plan keeps with probability Q.",
)
@click.option(
    "--partial",
    is_flag=True,
    help="Leave out the components that cannot be covered, and name them.",
)
@click.option("--time-limit", type=float, metavar="SECONDS", help="Stop and keep what was found.")
@click.option("--workers", type=int, metavar="N", help="Threads to use.  [default: all cores]")
@nsga2_options
@click.option("--seed", type=int, metavar="N", help="Of the random numbers.  [default: 0]")
@click.option("--evaluations", type=int, metavar="N", help="For nsga2: end after this many.")
@click.option("--out", metavar="RESULT", help="Store the result, as JSON, for pick.")
@click.option("--plot", metavar="FILE", help="Draw the front, as .png, .svg or .pdf.")
@click.option("--verbose", is_flag=True, help="Show each stage as it runs, and why.")
@format_option
def solve(
    table: str,
    model: ModelOptions,
    out: str | None,
    plot: str | None,
    verbose: bool,
    form: str,
    **options: Any,
) -> int:
    """Find every best trade-off between cost and time, or other --objectives, in TABLE.

    TABLE is a CSV, TSV or JSON file, a workbook, a folder of those, or a bundled table such as
    example:case.
    """
    from sourcefront._cli.progress import showing_progress
    from sourcefront._core.atomic import check_output
    from sourcefront._core.versioned_json import check_result_name
    from sourcefront._core.watch import Watch
    from sourcefront._sourcing.files.results.stored import STORED_RESULT, save_result
    from sourcefront._sourcing.model.shortfall import shortfalls
    from sourcefront._sourcing.solve import solve as find_front

    if out is not None:
        check_output(out, model.inputs(table), STORED_RESULT.output)
        check_result_name(out)
    if plot is not None:
        check_plot(plot, model.inputs(table))
        if out is not None and os.path.realpath(out) == os.path.realpath(plot):
            raise InputError(f"--out and --plot both name {plot}; give each its own file.")
    reading = Watch(options["time_limit"])
    problem = model.read(table, protects=options["service_level"] is None)
    if options["time_limit"] is not None:
        # Reading counts towards the limit, but leaves the search at least half of it.
        options["time_limit"] = max(reading.remaining, options["time_limit"] / 2)
    with showing_progress(verbose) as progress:
        result = find_front(
            problem.instance,
            gamma=model.gamma,
            deviation=model.deviation,
            progress=progress,
            **options,
        )
    saving = Watch()
    try:
        if out is not None:
            # Ctrl-C just after the search must not cost the user its result.
            with saving.catching_interrupts():
                save_result(result, out)
    finally:
        # A full disk should not cost the user the answer too.
        _print(result, form)
    if result.status == "infeasible":
        components = {*problem.instance.unquoted, *problem.instance.demand}
        if not options["partial"] and 0 < len(shortfalls(problem)) < len(components):
            tell("To award the other components, add --partial.")
        return exit_codes.NO_PLAN
    if plot is not None:
        from sourcefront._sourcing.report.front_and_sweep_plots import plot_front

        plot_front(plot, result, table)
    if form == "text":
        show(_next_step(out, result))
    interrupted = "interrupt" in (result.stopped_by, saving.stop_reason)
    return exit_codes.INTERRUPTED if interrupted else exit_codes.SUCCESS


def _print(result: "Result", form: str) -> None:
    from sourcefront._sourcing.report.solved_front import result_document
    from sourcefront._sourcing.report.status import uncovered_text

    show_document(result_document(result), form)
    if result.status == "infeasible":
        tell(result.message)
    if result.uncovered:
        names = ", ".join(each.component for each in result.uncovered)
        in_full = form == "text" and result.status != "infeasible"
        warn(f"The plans do not cover {names}." if in_full else uncovered_text(result))


def _next_step(out: str | None, result: "Result") -> str:
    if out is not None:
        is_usual = result.objectives == ("cost", "time")
        ways = "--point, --max-cost or --max-time" if is_usual else "--point, --max or --weights"
        choice = f", or choose another with {ways}" if len(result.values) > 1 else ""
        return (
            f"\nNext, write out that plan{choice}:"
            f"\n{command_line('pick', out)} --out plan.csv"
            "\nOr explore the front in a browser:"
            f"\n{command_line('report', out)} --out report.html\n"
        )
    typed = click.get_current_context().obj
    return (
        "\nNext, store the front and pick a plan from it:"
        f"\n{command_line(*typed)} --out result.json"
        "\n  sourcefront pick result.json --out plan.csv\n"
    )
