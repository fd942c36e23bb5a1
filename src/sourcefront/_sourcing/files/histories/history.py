"""Delivery histories: one row for each line of a past order."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.histories.order_dates import order_dates, receipt_column
from sourcefront._sourcing.files.histories.order_status import State, order_states, status_meanings
from sourcefront._sourcing.files.layouts import DELIVERY_QUANTITIES, HISTORY, KEYS
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.names import check_names
from sourcefront._sourcing.files.tables.table import appearance
from sourcefront._sourcing.risk.estimation.deliveries import Delivery, Key, Recorded

_FINISHED = ("completed", "rejected")


@dataclass(frozen=True)
class DeliveryHistory:
    """`prices` has each offer that was ever ordered from, with its latest price if it has one."""

    deliveries: list[Delivery]
    recorded: Recorded
    open_orders: int
    cancelled_orders: int
    returns: int
    unreadable_dates: int
    early_receipts: int
    prices: dict[Key, Decimal | None]


def history_from(
    cells: Cells,
    quoted: Sequence[Key] | None,
    statuses: Mapping[str, str] | None = None,
    dated: bool = False,
) -> DeliveryHistory:
    """With `quoted`, names take the quote table's spelling, and prices are not read.

    `statuses` gives words their meanings. With `dated`, order dates are read even without receipts.
    """
    meanings = status_meanings(statuses)
    for column in KEYS:
        cells.require(column)
    if "ordered" not in cells:
        cells.require("ordered")
    if not all(column in cells for column in HISTORY.required):
        cells.finish()
    components, suppliers = (
        _names(cells, column, {key[side] for key in quoted or ()})
        for side, column in enumerate(KEYS)
    )
    keys, receipts = list(zip(components, suppliers, strict=True)), receipt_column(cells)
    states = order_states(
        cells, meanings, "received" if "received" in cells else receipts or "ordered"
    )
    _blank_returns(cells, states)
    finished = [index for index, state in enumerate(states) if state in _FINISHED]
    priced = quoted is None and any(cells.texts("unit_price"))
    dates = order_dates(cells, receipts, finished, priced or dated)
    paid = cells.numbers("unit_price") if priced else [None] * cells.size
    order_ids = cells.texts("order_id")
    deliveries = [
        Delivery(
            keys[index],
            *units,
            dates.days(index) if units[1] else None,
            order_ids[index],
            dates.ordered_on[index],
            dates.received_on[index],
            paid[index],
        )
        for index, units in _quantities(cells, states)
    ]
    _note_repeats(cells, keys, states)
    placed = [index for index, state in enumerate(states) if state not in ("cancelled", "return")]
    prices = dict.fromkeys(keys[index] for index in placed)
    # A free sample or replacement must not win the award.
    by_date = sorted(placed, key=lambda index: dates.ordered_on[index] or date.min)
    prices |= {keys[index]: paid[index] for index in by_date if paid[index]}
    recorded = _recorded(cells, states)
    if not deliveries and cells.faultless:
        cells.table_fault("there is no finished order to estimate from. Give one row for each")
    elif cells.faultless and not (any(recorded) or any(d.days is not None for d in deliveries)):
        cells.table_fault(
            "there is nothing to estimate from. Add received, rejected, or order_date and "
            "receipt_date, or name a heading as with --column received=HEADING"
        )
    cells.finish()
    counts = Counter(states)
    left_out = counts["open"], counts["cancelled"], counts["return"]
    return DeliveryHistory(
        deliveries, recorded, *left_out, dates.unreadable, dates.early_receipts, prices
    )


def _blank_returns(cells: Cells, states: list[State | None]) -> None:
    """Their numbers are not read, since a negative one would be a fault."""
    returns = [index for index, state in enumerate(states) if state == "return"]
    for column in HISTORY.numbers if returns else ():
        texts = cells.texts(column)
        for index in returns:
            texts[index] = ""
    remark = "a return is left out. If its units were faulty, add them to their order's rejected"
    cells.note(returns, "ordered", remark)


def _recorded(cells: Cells, states: list[State | None]) -> Recorded:
    shortages, rejections = "received" in cells, "rejected" in cells
    if not shortages:
        cells.table_note(
            "with no received column, it cannot show short deliveries or orders that never came"
        )
    if not rejections:
        cells.table_note("with no rejected column, it cannot show faulty units")
    return Recorded(shortages, rejections, shortages or rejections or "rejected" in states)


def _names(cells: Cells, column: str, quoted: set[str]) -> list[str]:
    texts = cells.texts(column)
    if not quoted:
        check_names(cells, column)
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


def _quantities(
    cells: Cells, states: list[State | None]
) -> Iterator[tuple[int, tuple[float, float, float]]]:
    """The rows that count, with their units ordered, received and rejected."""
    doubts: dict[tuple[str, str], list[int]] = {}
    has_status = any(cells.texts("status"))
    given = ["ordered", "received"] if "received" in cells else ["ordered"]
    numbers = {column: cells.numbers(column) for column in DELIVERY_QUANTITIES}
    rows = zip(numbers["ordered"], numbers[given[-1]], numbers["rejected"], strict=True)
    for index, (ordered, received, rejected) in enumerate(rows):
        if states[index] not in _FINISHED:
            continue
        for column in given:
            if not cells.texts(column)[index]:
                reason = "the cell is empty, but the order is finished. Give the units, or 0"
                cells.fault(index, column, reason)
        if ordered is None or received is None:
            continue
        doubt, refused = None, states[index] == "rejected"
        if rejected is None:
            rejected = received if refused else Decimal(0)
            if received and "rejected" in cells and not cells.texts("rejected")[index]:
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
            yield index, (float(ordered), float(received), float(rejected))
    for (column, remark), indices in doubts.items():
        cells.note(indices, column, remark)


def _note_repeats(cells: Cells, keys: list[Key], states: list[State | None]) -> None:
    """An order that came in parts would read as several short deliveries."""
    first_index: dict[tuple[str, Key], int] = {}
    repeats = [
        index
        for index, line in enumerate(zip(cells.texts("order_id"), keys, strict=True))
        if line[0] and states[index] in _FINISHED and first_index.setdefault(line, index) != index
    ]
    remark = (
        "the order has an earlier row for this component, and each counts as an order of its own. "
        "Join the rows of an order that came in parts"
    )
    cells.note(repeats, "order_id", remark)
