"""sourcefront estimate"""

from typing import TYPE_CHECKING

import click

from sourcefront._cli import exit_codes
from sourcefront._cli.options import format_option
from sourcefront._cli.output import command_line, show, show_document
from sourcefront._cli.table_options import TableOptions, by_column, table_options

if TYPE_CHECKING:
    from sourcefront._sourcing.files.histories.quote_sheet import QuoteSheet


_SERVICE_HINT = (
    "For a probability of delivery, add --service-level 0.95, and for a time\n"
    "that can be promised, --on-time 0.9.\n"
)

status_option = click.option(
    "--status",
    multiple=True,
    callback=by_column('"Booked in=complete"'),
    metavar="WORD=MEANING",
    help="What a status means: complete, rejected, open, cancelled or return. May be repeated.",
)


@click.command(short_help="Find reliabilities from past deliveries.")
@click.argument("history")
@click.option("--quotes", metavar="TABLE", help="The quote table to put the estimates into.")
@click.option("--out", metavar="TABLE", help="Write the table with the estimates to this file.")
@status_option
@table_options
@format_option
def estimate(
    history: str,
    quotes: str | None,
    out: str | None,
    status: dict[str, str],
    reading: TableOptions,
    form: str,
) -> int:
    """Estimate each offer's yield, disruption probability and lead time from the orders in HISTORY.

    HISTORY has the columns component and supplier, with ordered and received or rejected for
    yields, and order_date and receipt_date for lead times. It may also have order_id, status,
    due_date, unit_price and price_per. As CSV, it prints the quote table.
    """
    from sourcefront._sourcing.files.histories import estimates
    from sourcefront._sourcing.report.estimation import estimation_document

    estimation = estimates.estimate(
        history,
        quotes=quotes,
        out=out,
        statuses=status,
        columns=reading.column,
        ignore=reading.ignore,
        accept=reading.accept,
        sheet=reading.sheet,
        decimal_mark=reading.decimal_mark,
    )
    show_document(estimation_document(estimation), form)
    if form == "text":
        show(_next_step(out, quotes is not None, estimates.sheet_of(estimation)))
    return exit_codes.SUCCESS


def _next_step(out: str | None, has_quotes: bool, sheet: "QuoteSheet") -> str:
    if out is None:
        return "\nNext, add --out TABLE to write a quote table with these figures.\n"
    lacks = "" if has_quotes else ", with the latest prices paid, and no order limits or demands"
    priced = all(sheet.given(offer, "unit_price") is not None for offer in sheet.offers)
    step = "Next" if priced else "Fill in the missing unit_price, and then"
    has_demand = any(sheet.given(offer, "demand") is not None for offer in sheet.offers)
    demand = "" if has_demand else " --demand N"
    command = command_line("solve", out) + demand
    return f"\nWrote {out}{lacks}. {step}:\n{command}\n{_SERVICE_HINT}"
