"""sourcefront check"""

import warnings
from typing import TYPE_CHECKING

import click

from sourcefront._cli import exit_codes
from sourcefront._cli.options import ModelOptions, format_option, model_options
from sourcefront._cli.output import show_document, warn
from sourcefront._core.errors import InputError, InputWarning

if TYPE_CHECKING:
    from sourcefront._sourcing.files.contents import Contents
    from sourcefront._sourcing.files.quotes.quote_table import QuoteRows
    from sourcefront._sourcing.files.tables.table import TextTable


@click.command(short_help="Show how a table is understood, without solving.")
@click.argument("table")
@click.option(
    "--kind",
    type=click.Choice(["quotes", "plan", "history", "front", "demands"]),
    help="What the table holds.  [default: what its headings fit best]",
)
@model_options
@format_option
def check(table: str, kind: str | None, model: ModelOptions, form: str) -> int:
    """Show how TABLE is read: its sheet, header, columns, numbers and first rows, and any doubts.

    TABLE is a quote table, a plan, a delivery history, a front or demands. As CSV, the result is
    the table as it was understood. The exit code is 2 if it has faults.
    """
    from sourcefront._sourcing.files.tables.reading import check_one_standard_input
    from sourcefront._sourcing.report.check import check_document

    check_one_standard_input([table, model.rules, model.shape.demands])
    contents = None
    faults: tuple[str, ...] = ()
    reading = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            reading = _read(table, kind, model)
            contents = _contents(reading, model)
        except InputError as error:
            faults = error.problems
    doubts = [str(warning.message) for warning in caught]
    if reading is not None and (contents is not None or form != "csv"):
        show_document(check_document(reading, contents, doubts, faults), form)
    for doubt in doubts:
        warn(doubt)
    if faults:
        raise InputError(*faults)
    return exit_codes.SUCCESS


def _read(table: str, kind: str | None, model: ModelOptions) -> "QuoteRows | TextTable":
    from sourcefront._sourcing.files.contents import candidate_layouts, read_as_best_fits

    options = model.quote_options
    layouts = candidate_layouts(kind, options)
    choices = model.choices(*layouts)
    # The layouts are candidates for one file, so without a second every choice must fit that one.
    choices.shared = options.demands is not None
    reading = read_as_best_fits(table, layouts, choices, options)
    if choices.shared:
        choices.check_used()
    return reading


def _contents(reading: "QuoteRows | TextTable", model: ModelOptions) -> "Contents":
    from sourcefront._sourcing.files.contents import other_contents, quote_contents
    from sourcefront._sourcing.files.tables.table import TextTable

    if isinstance(reading, TextTable):
        return other_contents(reading, model.quote_options)
    return quote_contents(model.problem(reading).instance)
