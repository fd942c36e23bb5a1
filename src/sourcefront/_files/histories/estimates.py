"""From a delivery history to a quote table."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from sourcefront._errors import InputError, InputWarning
from sourcefront._files.atomic import FilePath, check_output
from sourcefront._files.examples import located
from sourcefront._files.histories.history import history_from
from sourcefront._files.histories.quote_sheet import QuoteSheet, priced_sheet, read_sheet
from sourcefront._files.layouts import HISTORY, QUOTES
from sourcefront._files.tables.options import ReadingChoices
from sourcefront._files.tables.reading import check_one_standard_input, read_cells
from sourcefront._files.tables.table import shown
from sourcefront._files.tables.writing import write_table
from sourcefront._files.text import source_name
from sourcefront._studies.estimate import Key, OfferEstimate, estimate_offers

_FACTORS = (("production_reliability", "production_sd"), ("transport_reliability", "transport_sd"))


@dataclass(frozen=True)
class Estimation:
    """What `estimate` found. The counts are of rows of the history.

    Attributes:
        deliveries: The finished orders that the estimates rest on.
        open_orders, cancelled_orders: Those left out.
        over_deliveries: Deliveries above their order, each counted as exactly in full.
        unquoted_deliveries: Deliveries that match no offer of `quotes`.
        offers: For each offer of the table: `component`, `supplier`, the estimates under their
            column names, the `deliveries` behind them, and their `basis`, which is "deliveries",
            "supplier", "overall" or "quoted".
    """

    deliveries: int
    open_orders: int
    cancelled_orders: int
    over_deliveries: int
    unquoted_deliveries: int
    offers: tuple[OfferEstimate, ...] = field(repr=False)
    _sheet: QuoteSheet = field(repr=False, compare=False)


def estimate(
    history: FilePath,
    *,
    quotes: FilePath | None = None,
    out: FilePath | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | Sequence[str] | None = None,
    decimal_mark: str | None = None,
) -> Estimation:
    """Estimate each offer's yield and lead time from a file of past deliveries.

    An offer with few deliveries is drawn towards its supplier's figures, and those towards all.

    Args:
        history: A table with a row for each line of a past order: `component`, `supplier`,
            `ordered`, `received` and `rejected`, and perhaps `status`, `order_date`,
            `receipt_date` and `unit_price`.
        quotes: A quote table to put the estimates into. Without it, the offers are those of the
            history, at the latest prices paid.
        out: Where to write the quote table with the estimates. No input is overwritten.
        columns, sheet, decimal_mark: As for `read_quotes`. Each applies to the file that it fits.

    Returns:
        An `Estimation`, with each offer's figures and the counts of rows used and left out.

    Raises:
        InputError: A file cannot be read or written, or the history has no finished order. The
            message names the file, row and column.
    """
    table = None if quotes is None else located(quotes)
    inputs = [history] if table is None else [history, table]
    check_one_standard_input(inputs)
    if out is not None:
        check_output(out, inputs)
    choices = ReadingChoices([HISTORY, QUOTES][: len(inputs)], columns, sheet, decimal_mark)
    quoted = None if table is None else read_sheet(table, choices)
    cells = read_cells(history, HISTORY, choices)
    past = history_from(cells, list(quoted.offers) if quoted else None)
    choices.check_used()
    written = quoted or priced_sheet(past.prices)
    found = estimate_offers(past.deliveries, list(written.offers))
    if written.time_unit not in ("", "days") and any(o.transport_time is not None for o in found):
        raise InputError(
            f"{quotes} has its times in {written.time_unit}, but a history gives days. "
            "Convert the table's times to days."
        )
    offers = tuple(_merged(written, offer) for offer in found)
    unquoted = [each.offer for each in past.deliveries if each.offer not in written.offers]
    history = source_name(history)
    if unquoted:
        _warn(
            f"{history}: {len(unquoted):,} of the deliveries match no offer in {quotes}, such as "
            f"{_offer_text(unquoted[0])}. They count only for their supplier and overall."
        )
    if table is None and (unpriced := [key for key, price in past.prices.items() if not price]):
        _warn(
            f"{history} has no unit_price for {len(unpriced):,} of the offers, such as "
            f"{_offer_text(unpriced[0])}. Fill it in before solving, or use --quotes TABLE."
        )
    if out is not None:
        write_table(out, written.headings, written.rows, sheet=QUOTES.sheet)
    over = sum(each.received > each.ordered for each in past.deliveries)
    counts = (len(past.deliveries), past.open_orders, past.cancelled_orders, over, len(unquoted))
    return Estimation(*counts, offers, written)


def sheet_of(estimation: Estimation) -> QuoteSheet:
    return estimation._sheet


def _merged(sheet: QuoteSheet, offer: OfferEstimate) -> OfferEstimate:
    """Put the estimate into the sheet, except where a quoted figure is better evidence."""
    key = offer.component, offer.supplier
    quoted = {} if offer.deliveries else _quoted_yield(sheet, key)
    changes: dict[str, Any] = {"basis": "quoted"} if quoted else {}
    if quoted and "correlation" not in quoted:
        changes["correlation"] = 0.0
    if not offer.timed_deliveries and (time := sheet.given(key, "transport_time")) is not None:
        quoted["transport_time"] = float(time)
    offer = replace(offer, **changes, **quoted)
    for column in (*_FACTORS[0], *_FACTORS[1], "correlation", "transport_time"):
        if column not in quoted and (value := getattr(offer, column)) is not None:
            sheet.put(key, column, value)
    return offer


def _quoted_yield(sheet: QuoteSheet, key: Key) -> dict[str, Any]:
    """A reliability of 1 with no deviation says no more than empty cells, and would win unseen."""
    columns = [
        column
        for reliability, sd in _FACTORS
        if sheet.given(key, reliability) not in (None, 1) or sheet.given(key, sd)
        for column in (reliability, sd, "correlation")
    ]
    given = {column: sheet.given(key, column) for column in columns}
    return {column: float(value) for column, value in given.items() if value is not None}


def _offer_text(key: Key) -> str:
    return f"{shown(key[0])} from {shown(key[1])}"


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
