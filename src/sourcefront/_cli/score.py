"""sourcefront score"""

import click

from sourcefront._cli import exit_codes
from sourcefront._cli.options import format_option
from sourcefront._cli.output import show
from sourcefront._cli.table_options import TableOptions, table_options


@click.command(short_help="Score any algorithm's front against a reference.")
@click.argument("front")
@click.option("--reference", required=True, metavar="FRONT", help="The best front known.")
@table_options
@format_option
def score(front: str, reference: str, reading: TableOptions, form: str) -> int:
    """Give the error ratio, hypervolume ratio, IGD+ and epsilon of FRONT.

    Each front is a table with the columns cost and time, or a stored result.
    """
    from sourcefront._files.layouts import FRONT
    from sourcefront._files.results.fronts import read_front
    from sourcefront._files.tables.reading import check_one_standard_input
    from sourcefront._report import score as report
    from sourcefront._studies.score import score_given

    check_one_standard_input([front, reference])
    choices = reading.choices(FRONT, FRONT)
    scored, best = read_front(front, choices), read_front(reference, choices)
    choices.check_used()
    indicators = score_given(scored, best)
    if form == "text":
        show(report.score_text(indicators, len(scored.points), len(best.points)))
    else:
        show((report.score_csv if form == "csv" else report.score_json)(indicators), form)
    return exit_codes.SUCCESS
