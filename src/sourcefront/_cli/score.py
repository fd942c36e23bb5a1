"""sourcefront score"""

from collections.abc import Callable

import click

from sourcefront._cli.option_groups import Command
from sourcefront._cli.options import format_option
from sourcefront._cli.output import show_document
from sourcefront._cli.table_options import TableOptions, table_options


def listed(_context: click.Context, _option: click.Parameter, text: str | None) -> list[str]:
    return [] if text is None else [part.strip() for part in text.split(",")]


def senses_option(purpose: str) -> Callable[[Command], Command]:
    def senses(context: click.Context, option: click.Parameter, text: str | None) -> object:
        return listed(context, option, text) if text and "," in text else text

    return click.option("--senses", metavar="min,max", callback=senses, help=purpose)


@click.command(short_help="Score any algorithm's front against a reference.")
@click.argument("front")
@click.option("--reference", required=True, metavar="FRONT", help="The best front known.")
@senses_option("For each objective, or one for all, where no stored front says.  [default: min]")
@click.option(
    "--objectives",
    metavar="A,B,...",
    callback=listed,
    help="The headings of the columns to score.  [default: a stored result's objectives, or cost "
    "and time, or else all]",
)
@table_options
@format_option
def score(
    front: str,
    reference: str,
    senses: str | list[str] | None,
    objectives: list[str],
    reading: TableOptions,
    form: str,
) -> None:
    """Give the error ratio, hypervolume ratio, IGD+, epsilon and spread of FRONT.

    Each front is a table with a row for each point and a column for each objective, or what solve
    or front printed or stored.
    """
    from sourcefront._sourcing.files.results.fronts import read_fronts
    from sourcefront._sourcing.files.table_kinds import FRONT
    from sourcefront._sourcing.files.tables.reading import check_one_standard_input
    from sourcefront._toolkit.fronts.output import score_document
    from sourcefront._toolkit.fronts.score import score_given

    check_one_standard_input([front, reference])
    choices = reading.choices(FRONT, FRONT)
    scored, best = read_fronts([front, reference], choices, objectives)
    choices.check_used()
    indicators = score_given(scored, best, senses)
    names = best.objectives or scored.objectives
    show_document(score_document(indicators, len(scored.points), len(best.points), names), form)
