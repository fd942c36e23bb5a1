"""sourcefront export"""

import click

from sourcefront._cli.options import ModelOptions, format_option, model_options
from sourcefront._cli.output import show_document


@click.command(short_help="Write the robust model for another solver.")
@click.argument("table")
@model_options
@click.option("--out", required=True, metavar="MODEL", help="A name that ends in .lp or .mps.")
@format_option
def export(table: str, model: ModelOptions, out: str, form: str) -> None:
    """Write the robust counterpart of TABLE, minimising cost, as an LP or MPS file."""
    from sourcefront._core.atomic import check_output
    from sourcefront._core.document import Document, Table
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
    sentence = f"Wrote the model at {model_text(problem)}, minimising cost, to {out}."
    row = Table.of_rows(summary, [list(summary.values())])
    show_document(Document([sentence], row, summary), form)
