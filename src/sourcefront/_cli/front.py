"""sourcefront front"""

from typing import Any

import click

from sourcefront._cli import exit_codes
from sourcefront._cli.options import format_option
from sourcefront._cli.output import check_plot, show_document
from sourcefront._cli.score import listed, senses_option
from sourcefront._core.errors import InputError


@click.command(short_help="Find the front of any model in a multi-objective MPS file.")
@click.argument("model_file", metavar="MODEL.mop")
@click.option(
    "--method",
    type=click.Choice(["exact", "nsga2"]),
    default="exact",
    show_default=True,
    help="exact proves what it finds; nsga2 is a heuristic.",
)
@click.option("--tolerance", type=float, metavar="T", help="Stop at this proven gap.")
@click.option("--points", type=int, metavar="N", help="Find only this many points.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Then print what was found.")
@click.option(
    "--steps",
    metavar="A,B",
    callback=listed,
    help="What each objective is a whole multiple of; leave one empty to have it inferred.",
)
@senses_option("In place of the file's one sense for all objectives.")
@click.option("--workers", type=int, metavar="N", help="Threads for the solves.  [default: 1]")
@click.option("--solver", metavar="NAME", help="Any that Pyomo knows.  [default: highs]")
@click.option("--seed", type=int, metavar="N", help="For nsga2.")
@click.option("--population", type=int, metavar="N", help="For nsga2.")
@click.option("--generations", type=int, metavar="N", help="For nsga2.")
@click.option("--evaluations", type=int, metavar="N", help="For nsga2: stop after this many.")
@click.option("--archive", is_flag=True, help="For nsga2: list every nondominated point it met.")
@click.option("--variables", is_flag=True, help="Also print each point's solution.")
@click.option("--out", metavar="FRONT", help="Store the front, with its solutions, as JSON.")
@click.option("--plot", metavar="FILE", help="Draw the front, as .png, .svg or .pdf.")
@format_option
def front(
    model_file: str,
    steps: list[str],
    senses: str | list[str] | None,
    variables: bool,
    out: str | None,
    plot: str | None,
    form: str,
    **options: Any,
) -> int:
    """Find the nondominated points of a linear or mixed-integer model with several objectives.

    MODEL.mop is an MPS file in which every N row is an objective. Try example:knapsack.
    """
    import pyomo.environ as pyo

    from sourcefront._cli.progress import showing_progress
    from sourcefront._core.atomic import check_output
    from sourcefront._core.text import located
    from sourcefront._core.versioned_json import check_result_name
    from sourcefront._toolkit.fronts.output import front_document
    from sourcefront._toolkit.fronts.stored_front import STORED_FRONT, save_front
    from sourcefront._toolkit.pareto_front import pareto_front
    from sourcefront._toolkit.program.mps.model import read_mop

    inputs = [located(model_file, ".mop")]
    if out is not None:
        check_result_name(out)
        check_output(out, inputs, STORED_FRONT.output)
    if plot is not None:
        check_plot(plot, inputs)
    given = {name: value for name, value in options.items() if value is not None}
    declared = [_step(step) for step in steps] or None
    model, objectives = read_mop(model_file, senses=senses)
    with showing_progress() as progress:
        found = pareto_front(model, objectives, steps=declared, progress=progress, **given)
    if out is not None:
        save_front(found, out)
    columns = model.component_objects(pyo.Var) if variables else ()
    names = {column.name: column.local_name for column in columns}
    show_document(front_document(found, names), form)
    if plot is not None and len(found):
        from sourcefront._core.figures import label
        from sourcefront._toolkit.fronts.plot import plot_front

        plot_front(found, plot, title=label(model_file))
    if found.stopped_by == "interrupt":
        return exit_codes.INTERRUPTED
    return exit_codes.NO_PLAN if found.status == "infeasible" else exit_codes.SUCCESS


def _step(text: str) -> float | None:
    try:
        return float(text) if text else None
    except ValueError:
        raise InputError(f"--steps: {text!r} is not a number. Give them as in 1,0.01.") from None
