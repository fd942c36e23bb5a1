"""sourcefront check"""

import warnings
from typing import TYPE_CHECKING

import click

from sourcefront._cli import exit_codes
from sourcefront._cli.options import ModelOptions, format_option, model_options
from sourcefront._cli.output import show, warn
from sourcefront._errors import InputError, InputWarning

if TYPE_CHECKING:
    from sourcefront._files.contents import Contents
    from sourcefront._files.tables.cells import Cells


@click.command(short_help="Show how a table is understood, without solving.")
@click.argument("table")
@click.option(
    "--kind",
    type=click.Choice(["quotes", "plan", "history", "front"]),
    help="What the table holds.  [default: what its headings fit best]",
)
@model_options
@format_option
def check(table: str, kind: str | None, model: ModelOptions, form: str) -> int:
    """Show how TABLE is read: its sheet, header, columns, numbers and first rows, and any doubts.

    TABLE is a quote table, a plan, a delivery history or a front. As CSV, the result is the table
    as it was understood. The exit code is 2 if it has faults.
    """
    from sourcefront._files.layouts import LAYOUTS
    from sourcefront._files.tables.cells import Cells
    from sourcefront._files.tables.reading import check_one_standard_input, read_table
    from sourcefront._files.tables.writing import table_text
    from sourcefront._report.check import check_json, check_text

    check_one_standard_input([table, model.rules])
    layouts = list(LAYOUTS.values()) if kind is None else [LAYOUTS[kind]]
    choices = model.reading.choices(*layouts)
    # The layouts are candidates for one file, so every choice must fit that file.
    choices.shared = False
    cells = Cells(read_table(table, layouts, choices), choices.decimal_mark)
    contents = None
    faults: tuple[str, ...] = ()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            contents = _contents(cells, model)
        except InputError as error:
            faults = error.problems
    doubts = [str(warning.message) for warning in caught]
    if form == "text":
        show(check_text(cells, contents, len(doubts)))
    elif form == "json":
        show(check_json(cells, contents, doubts, faults), form)
    elif contents is not None:
        show(table_text(contents.headings, contents.rows, form), form)
    for doubt in doubts:
        warn(doubt)
    if faults:
        raise InputError(*faults)
    return exit_codes.SUCCESS


def _contents(cells: "Cells", model: ModelOptions) -> "Contents":
    from sourcefront._files.contents import other_contents, quote_contents
    from sourcefront._files.layouts import QUOTES

    if cells.table.layout is QUOTES:
        return quote_contents(model.problem(cells).instance)
    return other_contents(cells)
