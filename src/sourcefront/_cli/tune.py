"""sourcefront tune"""

from typing import Any

import click

from sourcefront._cli.campaign import campaign_options, conclude, read_instances
from sourcefront._cli.options import ModelOptions, format_option, model_options
from sourcefront._cli.output import show_document
from sourcefront._core.errors import InputError


def _levels(
    _context: click.Context, _option: click.Parameter, given: tuple[str, ...]
) -> dict[str, list[float]]:
    levels = {}
    for text in given:
        name, _, values = text.partition("=")
        if (factor := name.replace("-", "_")) in levels:
            raise InputError(f"--levels {name}: {name} is given twice; keep one.")
        try:
            numbers = [float(value) for value in values.split(",")]
        except ValueError:
            raise InputError(
                f"--levels {text}: write FACTOR=A,B,C, such as population=50,100,150."
            ) from None
        levels[factor] = [int(number) if number.is_integer() else number for number in numbers]
    return levels


@click.command(short_help="Find NSGA-II's best settings by a Taguchi design.")
@click.argument("table")
@model_options
@click.option(
    "--preset",
    type=click.Choice(["default", "paper"]),
    default="paper",
    show_default=True,
    help="The operators to tune.",
)
@click.option(
    "--levels",
    multiple=True,
    callback=_levels,
    metavar="FACTOR=A,B,C",
    help="Other levels than the paper's of population, generations, crossover-rate or "
    "mutation-rate. May be repeated.",
)
@campaign_options
@format_option
def tune(table: str, model: ModelOptions, out: str | None, form: str, **options: Any) -> int:
    """Run the paper's L9 design on TABLE, and give the best level of each setting."""
    from sourcefront._cli.progress import showing_progress
    from sourcefront._sourcing.benchmark import campaigns
    from sourcefront._sourcing.benchmark.tune_output import tuning_document

    instances = read_instances([table], model, out)
    with showing_progress() as progress:
        study = campaigns.tune(
            instances,
            gamma=model.gamma,
            deviation=model.deviation,
            out=out,
            progress=progress,
            **options,
        )
    show_document(tuning_document(study), form)
    return conclude(study, out)
