"""Delivery histories: one row for each line of a past order."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from sourcefront._files.histories.order_status import State, order_states
from sourcefront._files.layouts import DELIVERY_QUANTITIES, HISTORY, KEYS, RECEIPT_DATES
from sourcefront._files.tables.cells import Cells
from sourcefront._files.tables.dates import date_columns
from sourcefront._files.tables.table import appearance, shown
from sourcefront._studies.estimate import Delivery, Key

_Dates = list[date | None]


@dataclass(frozen=True)
class DeliveryHistory:
    """`prices` has each offer that was ever ordered from, with its latest price if it has one."""

    deliveries: list[Delivery]
    open_orders: int
    cancelled_orders: int
    prices: dict[Key, Decimal | None]


def history_from(cells: Cells, quoted: Sequence[Key] | None) -> DeliveryHistory:
    """With `quoted`, names take the quote table's spelling, and prices are not read."""
    for column in KEYS:
        cells.require(column)
    for column, advice in (("ordered", ""), ("received", ""), ("rejected", ", with 0 for none")):
        if column not in cells:
            cells.require(column, f"Add it{advice}, or use --column {column}=HEADING")
    if not all(column in cells for column in HISTORY.required):
        cells.finish()
    components, suppliers = (
        _names(cells, column, {key[side] for key in quoted or ()})
        for side, column in enumerate(KEYS)
    )
    keys, states = list(zip(components, suppliers, strict=True)), order_states(cells)
    priced = quoted is None and any(cells.texts("unit_price"))
    ordered_on, days = _dates(cells, priced)
    deliveries = list(_deliveries(cells, keys, states, days))
    _note_repeats(cells, keys, states)
    prices = dict.fromkeys(k for k, state in zip(keys, states, strict=True) if state != "cancelled")
    if priced:
        paid = cells.numbers("unit_price")
        for index in sorted(range(cells.size), key=lambda index: ordered_on[index] or date.min):
            # A free sample or replacement must not win the award.
            if paid[index] and states[index] != "cancelled":
                prices[keys[index]] = paid[index]
    if not deliveries and cells.faultless:
        cells.table_fault("there is no finished order to estimate from. Give one row for each")
    cells.finish()
    counts = Counter(states)
    return DeliveryHistory(deliveries, counts["open"], counts["cancelled"], prices)


def _names(cells: Cells, column: str, quoted: set[str]) -> list[str]:
    texts = cells.texts(column)
    if not quoted:
        cells.check_similar_names(column)
        return texts
    alike: dict[str, list[str]] = {}
    for name in quoted:
        alike.setdefault(appearance(name).casefold(), []).append(name)
    respelled = {
        text: found[0]
        for text in set(texts) - quoted
        if len(found := alike.get(appearance(text).casefold(), [])) == 1
    }
    if indices := [index for index, text in enumerate(texts) if text in respelled]:
        text = texts[indices[0]]
        remark = f"{shown(text)} is taken as the quote table's {shown(respelled[text])}"
        cells.note(indices, column, remark)
    return [respelled.get(text, text) for text in texts]


def _dates(cells: Cells, priced: bool) -> tuple[_Dates, list[int | None]]:
    """The order dates, and the days from each to the receipt. Unneeded dates are not read."""
    receipts = [column for column in RECEIPT_DATES if any(cells.texts(column))]
    if len(receipts) > 1:
        cells.table_fault(f"{' and '.join(receipts)} mean the same. Keep one")
    days: list[int | None] = [None] * cells.size
    if not receipts:
        return date_columns(cells, ["order_date"])[0] if priced else [None] * cells.size, days
    if not any(cells.texts("order_date")):
        cells.table_note(f"{receipts[0]} gives no lead times without an order_date")
    ordered_on, received_on = date_columns(cells, ["order_date", receipts[0]])
    for index, (start, end) in enumerate(zip(ordered_on, received_on, strict=True)):
        if start and end and end < start:
            reason = f"{end} is before the order_date, {start}. Correct one of them"
            cells.fault(index, receipts[0], reason)
        elif start and end:
            days[index] = (end - start).days
    return ordered_on, days


def _deliveries(
    cells: Cells, keys: list[Key], states: list[State | None], days: list[int | None]
) -> Iterator[Delivery]:
    doubts: dict[tuple[str, str], list[int]] = {}
    has_status = any(cells.texts("status"))
    rows = zip(*map(cells.numbers, DELIVERY_QUANTITIES), strict=True)
    for index, (ordered, received, rejected) in enumerate(rows):
        if states[index] not in ("completed", "rejected"):
            continue
        for column in ("ordered", "received"):
            if not cells.texts(column)[index]:
                reason = "the cell is empty, but the order is finished. Give the units, or 0"
                cells.fault(index, column, reason)
        if ordered is None or received is None:
            continue
        doubt, refused = None, states[index] == "rejected"
        if rejected is None:
            rejected = received if refused else Decimal(0)
            if received and not cells.texts("rejected")[index]:
                units = "all that was received, since the order is rejected" if refused else "0"
                doubt = "rejected", f"the empty cell is taken as {units}"
        elif rejected > received:
            reason = f"{rejected} is more than the {received} received. Count them as received too"
            cells.fault(index, "rejected", reason)
        elif refused and received and not rejected:
            doubt = "rejected", "the order is rejected, but with 0 here its units count as good"
        if not ordered:
            doubt = "ordered", "an order of 0 units is left out"
        elif not received and not has_status:
            doubt = "received", "0 counts as a failed delivery. For an open order leave it empty"
        if doubt:
            doubts.setdefault(doubt, []).append(index)
        if float(ordered):
            lead_time = days[index] if received else None
            yield Delivery(keys[index], float(ordered), float(received), float(rejected), lead_time)
    for (column, remark), indices in doubts.items():
        cells.note(indices, column, remark)


def _note_repeats(cells: Cells, keys: list[Key], states: list[State | None]) -> None:
    """An order that came in parts would read as several short deliveries."""
    first_index: dict[tuple[str, Key], int] = {}
    repeats = [
        index
        for index, line in enumerate(zip(cells.texts("order_id"), keys, strict=True))
        if line[0]
        and states[index] in ("completed", "rejected")
        and first_index.setdefault(line, index) != index
    ]
    remark = (
        "the order has an earlier row for this component, and each counts as an order of its own. "
        "Join the rows of an order that came in parts"
    )
    cells.note(repeats, "order_id", remark)
