"""From a delivery history to a quote table."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from sourcefront._core.atomic import FilePath, check_output
from sourcefront._core.errors import InputError, InputWarning
from sourcefront._core.text import located
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.grid import Grid
from sourcefront._sourcing.files.grids.sources import TableInput, table_name
from sourcefront._sourcing.files.grids.writing import table_output, write_table
from sourcefront._sourcing.files.histories.history import history_from
from sourcefront._sourcing.files.histories.quote_sheet import QuoteSheet, priced_sheet, read_sheet
from sourcefront._sourcing.files.table_kinds import HISTORY, QUOTES
from sourcefront._sourcing.files.tables.choices import Headings, ReadingChoices
from sourcefront._sourcing.files.tables.reading import check_one_standard_input, read_cells
from sourcefront._sourcing.risk.estimation.deliveries import Key, is_lost_whole, orders_of
from sourcefront._sourcing.risk.estimation.estimate import (
    ESTIMATED,
    FACTORS,
    OfferEstimate,
    estimate_offers,
    unknown_columns,
)
from sourcefront._toolkit.robust.moments import product_moments


@dataclass(frozen=True)
class Estimation:
    """What `estimate` found. The counts are of order lines, each with all its receipts.

    Attributes:
        deliveries: The finished order lines that the estimates rest on.
        open_orders, cancelled_orders: Those left out.
        over_deliveries: Deliveries above their order, each counted as exactly in full.
        unquoted_deliveries: Deliveries that match no offer of `quotes`.
        offers: For each offer of the table: `component`, `supplier`, the estimates under their
            column names, the `deliveries` behind them, and their `basis`, which is "deliveries",
            "supplier", "overall" or "quoted". `disruption_probability`, `tail_sd` and the two
            figures of time are None where the history cannot show them.
        returns: Rows left out as goods that went back.
        unreadable_dates, early_receipts: Rows with text for a date, or with a receipt before
            their order. They give no lead time, but their units count.
        lost_orders: Orders, not rows, of which nothing good arrived.
        overdue_orders: Lines that were open for so long that they count as lost, or as short.
        unknown: The columns of a quote table that the history cannot show.
    """

    deliveries: int
    open_orders: int
    cancelled_orders: int
    over_deliveries: int
    unquoted_deliveries: int
    offers: tuple[OfferEstimate, ...] = field(repr=False)
    _sheet: QuoteSheet = field(repr=False, compare=False)
    returns: int = 0
    unreadable_dates: int = 0
    early_receipts: int = 0
    lost_orders: int = 0
    unknown: tuple[str, ...] = ()
    overdue_orders: int = 0


def estimate(
    history: TableInput,
    *,
    quotes: TableInput | None = None,
    out: FilePath | None = None,
    columns: Headings | None = None,
    ignore: Iterable[str] | None = None,
    accept: Iterable[str] | None = None,
    sheet: str | Sequence[str] | None = None,
    decimal_mark: str | None = None,
    statuses: Mapping[str, str] | None = None,
) -> Estimation:
    """Estimate each offer's yield, disruption probability and lead time from past deliveries.

    An offer with few deliveries is drawn towards its supplier's figures, and those towards all.

    Args:
        history: A table with a row for each line of a past order, or for each of its receipts:
            `component` and `supplier`, with `ordered` and `received` or `rejected` for yields, and
            `order_date` and `receipt_date` for lead times. It may also have `order_id`, `status`,
            `due_date`, `unit_price` and `price_per`. It is a file or a DataFrame.
        quotes: A quote table to put the estimates into. Without it, the offers are those of the
            history, at the latest prices paid.
        out: Where to write the quote table with the estimates. It replaces only an earlier one.
        columns, ignore, accept, sheet, decimal_mark: As for `read_quotes`. Each applies to the
            file that it fits.
        statuses: What the history's own words mean, as in {"Booked in": "complete"}. The meanings
            are "complete", "rejected", "open", "cancelled" and "return".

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
    choices = ReadingChoices(
        [HISTORY, QUOTES][: len(inputs)], columns, sheet, decimal_mark, ignore, accept
    )
    quoted = None if table is None else read_sheet(table, choices)
    cells = read_cells(history, HISTORY, choices)
    past = history_from(cells, list(quoted.offers) if quoted else None, statuses)
    choices.check_used()
    written = quoted or priced_sheet(past.prices)
    found = estimate_offers(past.deliveries, list(written.offers), past.recorded)
    if written.time_unit not in ("", "days") and any(o.transport_time is not None for o in found):
        raise InputError(
            f"The quotes have their times in {written.time_unit}, but a history gives days. "
            "Convert the table's times to days."
        )
    unknown = unknown_columns(past.recorded, timed=found[0].transport_time is not None)
    quoted_rates = {
        key[1]: float(rate)
        for key in written.offers
        if (rate := written.given(key, "disruption_probability")) is not None
    }
    offers = tuple(_merged(written, offer, unknown, quoted_rates) for offer in found)
    unquoted = [each.offer for each in past.deliveries if each.offer not in written.offers]
    source = table_name(history)
    if unquoted and quotes is not None:
        _warn(
            f"{source}: {len(unquoted):,} of the deliveries match no offer in "
            f"{table_name(quotes)}, such as {_offer_text(unquoted[0])}. They count only for "
            "their supplier and overall."
        )
    if table is None and (unpriced := [key for key, price in past.prices.items() if not price]):
        _warn(
            f"{source} has no unit_price for {len(unpriced):,} of the offers, such as "
            f"{_offer_text(unpriced[0])}. Fill it in before solving, or use --quotes TABLE."
        )
    if out is not None:
        kind = table_output("estimate", lambda grid: _is_estimate(grid, written))
        write_table(out, written.headings, written.rows, QUOTES.sheet, kind)
    over = sum(each.received > each.ordered for each in past.deliveries)
    counts = (len(past.deliveries), past.open_orders, past.cancelled_orders, over, len(unquoted))
    return Estimation(
        *counts,
        offers,
        written,
        past.returns,
        past.unreadable_dates,
        past.early_receipts,
        sum(map(is_lost_whole, orders_of(past.deliveries))),
        unknown,
        past.overdue_orders,
    )


def _is_estimate(grid: Grid, written: QuoteSheet) -> bool:
    """The estimates are added last, to every row, so a column after them is the user's."""
    headings, *rows = (cells for _, cells in grid.records)
    filled = all(len(cells) == len(headings) and cells[-1] for cells in rows)
    ends_alike = filled and headings[-1] in ("tail_sd", "transport_time_sd")
    return ends_alike or headings == written.headings


def sheet_of(estimation: Estimation) -> QuoteSheet:
    return estimation._sheet


def _merged(
    sheet: QuoteSheet, offer: OfferEstimate, unknown: tuple[str, ...], rates: Mapping[str, float]
) -> OfferEstimate:
    """Put the estimate into the sheet, except where a quoted figure is better evidence."""
    key = offer.component, offer.supplier
    quoted = {} if offer.deliveries else _quoted_yield(sheet, key)
    changes: dict[str, Any] = {"basis": "quoted"} if quoted else {}
    if quoted and "correlation" not in quoted:
        changes["correlation"] = 0.0
    kept = [column for column in unknown if getattr(offer, column) is not None]
    if not offer.timed_deliveries and (time := sheet.given(key, "transport_time")) is not None:
        kept += ["transport_time", "transport_time_sd"]
        if offer.transport_time and offer.transport_time_sd is not None:
            share = offer.transport_time_sd / offer.transport_time
            changes["transport_time_sd"] = round(share * float(time), 2)
    quoted |= {name: float(value) for name in kept if (value := sheet.given(key, name)) is not None}
    if not offer.supplier_orders and offer.supplier in rates:
        quoted["disruption_probability"] = rates[offer.supplier]
    if (offer.tail_sd is None or not offer.deliveries) and (tail := sheet.given(key, "tail_sd")):
        quoted["tail_sd"] = float(tail)
    elif offer.tail_sd and quoted:
        # Quoted deviations say nothing of the shape of losses, so they take the history's.
        ratio = _delivery_sd(replace(offer, **changes | quoted)) / _delivery_sd(offer)
        changes["tail_sd"] = round(min(offer.tail_sd * ratio, 1), 4)
    offer = replace(offer, **changes | quoted)
    for column in ESTIMATED:
        if column not in (*quoted, *unknown) and (value := getattr(offer, column)) is not None:
            sheet.put(key, column, value)
    return offer


def _delivery_sd(offer: OfferEstimate) -> float:
    ex, sx, ey, sy = (getattr(offer, column) for factor in FACTORS for column in factor)
    return product_moments(ex, sx, ey, sy, offer.correlation)[1]


def _quoted_yield(sheet: QuoteSheet, key: Key) -> dict[str, Any]:
    """A reliability of 1 with no deviation says no more than empty cells, and would win unseen."""
    columns = [
        column
        for reliability, sd in FACTORS
        if sheet.given(key, reliability) not in (None, 1) or sheet.given(key, sd)
        for column in (reliability, sd, "correlation")
    ]
    given = {column: sheet.given(key, column) for column in columns}
    return {column: float(value) for column, value in given.items() if value is not None}


def _offer_text(key: Key) -> str:
    return f"{shown(key[0])} from {shown(key[1])}"


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
