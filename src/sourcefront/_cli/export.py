"""sourcefront export"""

import click

from sourcefront._cli import exit_codes
from sourcefront._cli.options import ModelOptions, format_option, model_options
from sourcefront._cli.output import show


@click.command(short_help="Write the robust model for another solver.")
@click.argument("table")
@model_options
@click.option("--out", required=True, metavar="MODEL", help="A name that ends in .lp or .mps.")
@format_option
def export(
    table: str,
    model: ModelOptions,
    out: str,
    form: str,
) -> int:
    """Write the robust counterpart of TABLE, minimising cost, as an LP or MPS file."""
    import json

    from sourcefront._core.atomic import check_output
    from sourcefront._core.render import delimited_text
    from sourcefront._sourcing.files.export import export_model
    from sourcefront._sourcing.report.status import model_text

    check_output(out, model.inputs(table))
    problem = model.read(table)
    export_model(problem.instance, out, gamma=model.gamma, deviation=model.deviation)
    summary = {
        "out": out,
        "gamma": model.gamma,
        "deviation": model.deviation,
        "time_model": model.time_model,
    }
    if form == "csv":
        show(delimited_text([list(summary), list(summary.values())]), form)
    elif form == "json":
        show(json.dumps(summary) + "\n", form)
    else:
        show(f"Wrote the model at {model_text(problem)}, minimising cost, to {out}.\n")
    return exit_codes.SUCCESS
