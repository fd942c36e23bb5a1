"""The dates of a delivery history. One that cannot be used is left out and counted."""

from dataclasses import dataclass
from datetime import date

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.dates import possible_dates
from sourcefront._sourcing.files.layouts import RECEIPT_DATES
from sourcefront._sourcing.files.tables.cells import Cells

_Dates = list[date | None]


@dataclass(frozen=True)
class OrderDates:
    """The counts are of rows of finished orders."""

    ordered_on: _Dates
    received_on: _Dates
    unreadable: int = 0
    early_receipts: int = 0

    def days(self, index: int) -> int | None:
        start, end = self.ordered_on[index], self.received_on[index]
        return (end - start).days if start and end else None


def receipt_column(cells: Cells) -> str | None:
    receipts = [column for column in RECEIPT_DATES if any(cells.texts(column))]
    if len(receipts) > 1:
        cells.table_fault(f"{' and '.join(receipts)} mean the same. Keep one")
    return receipts[0] if receipts else None


def order_dates(
    cells: Cells, receipts: str | None, finished: list[int], needed: bool
) -> OrderDates:
    """With no receipts, the order dates are read only if they are `needed`."""
    nothing: _Dates = [None] * cells.size
    if not (receipts or needed):
        return OrderDates(nothing, nothing)
    if receipts and not any(cells.texts("order_date")):
        cells.table_note(f"{receipts} gives no lead times without an order_date")
    columns = ["order_date", receipts] if receipts else ["order_date"]
    meanings = possible_dates({text for column in columns for text in cells.texts(column) if text})
    day_of = {text: min(days) for text, days in meanings.items() if len(days) == 1}
    unreadable: set[int] = set()
    for column in columns:
        texts = cells.texts(column)
        unused = [index for index in finished if texts[index] and texts[index] not in day_of]
        if ambiguous := [index for index in unused if meanings[texts[index]]]:
            more = f" (and {len(ambiguous) - 1:,} more)" if ambiguous[1:] else ""
            reason = "cannot be read, since the dates do not show if day or month is first"
            text = shown(texts[ambiguous[0]])
            cells.fault(ambiguous[0], column, f"{text}{more} {reason}. Write dates as 2024-12-31")
        elif unused:
            remark = f"{shown(texts[unused[0]])} is no date, and is left out. The row's units count"
            cells.note(unused, column, remark)
        unreadable.update(unused)
    ordered_on, received_on = (
        list(map(day_of.get, cells.texts(c or ""))) for c in ("order_date", receipts)
    )
    read = OrderDates(ordered_on, received_on)
    early = [index for index in finished if (read.days(index) or 0) < 0]
    remark = "the receipt is before the order_date, so it gives no lead time. The row's units count"
    cells.note(early, receipts or "", remark)
    for index in early:
        received_on[index] = None
    return OrderDates(ordered_on, received_on, len(unreadable), len(early))
