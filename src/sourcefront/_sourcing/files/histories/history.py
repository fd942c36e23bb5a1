"""Delivery histories: one row for each line of a past order, or for each of its receipts."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from sourcefront._core.names import folded
from sourcefront._core.wording import and_more, shown
from sourcefront._sourcing.files.grids.dates import possible_dates
from sourcefront._sourcing.files.grids.units import words
from sourcefront._sourcing.files.histories.order_lines import (
    FINISHED,
    STATUS_CHOICES,
    UNFINISHED,
    OrderLine,
    State,
    Waiting,
    join_parts,
    rejected_units,
    states_of,
)
from sourcefront._sourcing.files.table_kinds import HISTORY, KEYS
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.choices import option
from sourcefront._sourcing.files.tables.names import check_names, plain_name
from sourcefront._sourcing.risk.estimation.deliveries import Delivery, Key, Recorded

# Also as accountants write it: 5- and (5).
_NEGATIVE = re.compile(r"(?=.*[1-9])(?:[-−–]\s*[\d.,].*|[\d.,' ]+-|\([\d.,' ]+\))")
_QUANTITY = re.compile(r"(?:\d[\d,' ]*(?:\.\d+)?)?")
# Words in the heading of a column that may hold these units, under a name that is not known.
_SIGNS = {
    "received": re.compile(r"received|delivered|rcvd|recd|accepted|short(?:age)?|missing"),
    "rejected": re.compile(
        r"(?:reject|defect|scrap|damage|return|fail|nonconform|quarantine)\w*|faulty|bad|nok"
    ),
}


@dataclass(frozen=True)
class DeliveryHistory:
    """`prices` has each offer that was ever ordered from, with its latest price if it has one."""

    deliveries: list[Delivery]
    recorded: Recorded
    prices: dict[Key, Decimal | None]
    open_orders: int
    cancelled_orders: int
    returns: int
    unreadable_dates: int
    early_receipts: int
    overdue_orders: int


def history_from(
    cells: Cells,
    quoted: Sequence[Key] | None,
    statuses: Mapping[str, str] | None = None,
    dated: bool = False,
) -> DeliveryHistory:
    """With `quoted`, names take the quote table's spelling, and prices are not read.

    `statuses` gives words their meanings. With `dated`, the order dates matter in any case.
    """
    has_units = "received" in cells or "rejected" in cells
    for column in KEYS:
        cells.require(column)
    if has_units:
        cells.require("ordered", among=())
    if not all(column in cells for column in KEYS) or (has_units and "ordered" not in cells):
        cells.finish()
    _doubt_unread_units(cells)
    states = _states(cells, statuses)
    prices = _unit_prices(cells) if quoted is None else [None] * cells.size
    needs_dates = dated or any(prices) or any(cells.texts("receipt_date"))
    dates, unreadable = _dates(cells, states, needs_dates or not set(states).isdisjoint(UNFINISHED))
    fields = zip(
        _offers(cells, quoted),
        cells.texts("order_id"),
        states,
        *map(cells.numbers, ("ordered", "received", "rejected")),
        prices,
        *dates,
        strict=True,
    )
    rows = [OrderLine(index, *row) for index, row in enumerate(fields)]
    rows = [row for row in rows if row.state not in ("cancelled", "return")]
    early = [row for row in rows if (row.days or 0) < 0]
    remark = "it is before the order_date, and gives no lead time"
    cells.note([row.index for row in early], "receipt_date", remark)
    for row in early:
        row.received_on = None
    lines, unclear = join_parts(rows)
    cause = "is short, and may be a part of the order's other row for this component. Join parts"
    cells.doubt([line.index for line in unclear], "received", cause, "order-parts")
    overdue = _settle_outstanding(cells, lines)
    deliveries = _deliveries(cells, [line for line in lines if line.state in FINISHED])
    lost = bool(overdue) or "rejected" in states
    recorded = Recorded("received" in cells, "rejected" in cells, has_units or lost)
    if not deliveries and cells.faultless:
        cells.table_fault("there is no finished order to estimate from. Give one row for each")
    elif cells.faultless and not (any(recorded) or any(d.days is not None for d in deliveries)):
        cells.table_fault(
            "there is nothing to estimate from. Add received, rejected, or order_date and "
            "receipt_date, or name a heading as with --column received=HEADING"
        )
    cells.finish()
    counts, still_open = Counter(states), sum(line.state in UNFINISHED for line in lines)
    left_out = still_open, counts["cancelled"], counts["return"], unreadable, len(early)
    return DeliveryHistory(deliveries, recorded, _latest_prices(rows), *left_out, overdue)


def _doubt_unread_units(cells: Cells) -> None:
    """Without its shortages or rejects, a supplier would look better than it is."""
    table = cells.table
    for position, heading in table.unread():
        said, own = set(words(heading)), set(table.cells(position))
        if said & {"date", "id", "code"} or not all(map(_QUANTITY.fullmatch, own)):
            continue
        for column, signs in _SIGNS.items():
            if column not in cells and any(map(signs.fullmatch, said)):
                rows = [row for row in table.rows if row[position].strip("0.,")]
                table.doubt_unread(
                    rows, position, f"is not read, but may be units {column}", column
                )


def _offers(cells: Cells, quoted: Sequence[Key] | None) -> list[Key]:
    names = []
    for side, column in enumerate(KEYS):
        if quoted is None:
            check_names(cells, column)
        names.append(_as_quoted(cells, column, {key[side] for key in quoted or ()}))
    return list(zip(names[0], names[1], strict=True))


def _as_quoted(cells: Cells, column: str, quoted: set[str]) -> list[str]:
    texts, spellings = cells.texts(column), {}
    alike: dict[str, list[str]] = {}
    for name in sorted(quoted):
        alike.setdefault(plain_name(name), []).append(name)
    for text in set(texts) - quoted:
        near = alike.get(plain_name(text), [])
        if len(same := [name for name in near if folded(name) == folded(text)]) == 1:
            spellings[text] = same[0]
        elif near:
            cause = (
                f"is nearly the quote table's {shown(near[0])}. Spell them alike if they are one"
            )
            cells.doubt([texts.index(text)], column, cause, "similar-names")
    return [spellings.get(text, text) for text in texts]


def _states(cells: Cells, statuses: Mapping[str, str] | None) -> list[State]:
    """With no status, a line is open until it has units received, or else a date of receipt."""
    texts = cells.texts("status")
    meanings = states_of(set(texts), statuses)
    states = [meanings[text] for text in texts]
    if not any(texts):
        sign = "received" if "received" in cells else "receipt_date"
        arrivals = cells.texts(sign if any(cells.texts(sign)) or sign == "received" else "supplier")
        states = ["completed" if text else "open" for text in arrivals]
    units = zip(cells.texts("ordered"), cells.texts("received"), strict=True)
    for index, (ordered, received) in enumerate(units):
        # A negative order of which units were received is a fault instead.
        if _NEGATIVE.fullmatch(received if re.search("[1-9]", received) else ordered):
            states[index] = "return"
    unknown = Counter(text for text, state in zip(texts, states, strict=True) if state is None)
    for text, count in unknown.items():
        what = f"{shown(text)} is no known status" if text else "the cell is empty"
        named = option("status", f"{text if text.isprintable() else 'WORD'}=complete")
        reason = f"{what}{and_more(count)}. Say what it means, as with {named}: {STATUS_CHOICES}"
        cells.fault(texts.index(text), "status", reason)
    returns = [index for index, state in enumerate(states) if state == "return"]
    remark = "a return is left out. If its units were faulty, add them to their order's rejected"
    cells.note(returns, "ordered", remark)
    # Their numbers are not read, since a negative one would be a fault.
    for column in HISTORY.numbers:
        for index in returns:
            cells.texts(column)[index] = ""
    return [state or "cancelled" for state in states]


def _unit_prices(cells: Cells) -> list[Decimal | None]:
    lots = zip(cells.numbers("unit_price"), cells.numbers("price_per"), strict=True)
    return [price / lot if price and lot else price for price, lot in lots]


def _dates(cells: Cells, states: list[State], needed: bool) -> tuple[list[list[date | None]], int]:
    """The days ordered, due and received, and how many finished rows have text in place of one."""
    columns = ("order_date", "due_date", "receipt_date")
    if not needed:
        return [[None] * cells.size] * len(columns), 0
    meanings = possible_dates({text for column in columns for text in cells.texts(column) if text})
    day_of = {text: min(days) for text, days in meanings.items() if len(days) == 1}
    unreadable = set()
    for column in ("order_date", "receipt_date"):
        texts = cells.texts(column)
        unused = [index for index, text in enumerate(texts) if text and text not in day_of]
        if ambiguous := [index for index in unused if meanings[texts[index]]]:
            text = shown(texts[ambiguous[0]]) + and_more(len(ambiguous))
            reason = "cannot be read, since the dates do not show if day or month is first"
            cells.fault(ambiguous[0], column, f"{text} {reason}. Write dates as 2024-12-31")
        elif unused := [index for index in unused if states[index] in FINISHED]:
            remark = f"{shown(texts[unused[0]])} is no date, and is left out. The row's units count"
            cells.note(unused, column, remark)
        unreadable.update(unused)
    return [list(map(day_of.get, cells.texts(column))) for column in columns], len(unreadable)


def _settle_outstanding(cells: Cells, lines: list[OrderLine]) -> int:
    """Close the lines that will not come, with what did arrive, and return their number."""
    waiting = Waiting(lines)
    if not any(cells.texts("status")):
        for line in lines:
            if line.received == 0 and not line.received_on and waiting.is_in_time(line):
                line.state = "open"
    if "open-orders" in cells.table.choices.accept:
        return 0
    overdue = [line for line in lines if line.is_outstanding and waiting.is_overdue(line)]
    for line in overdue:
        if line.state == "open":
            line.state, line.received = "completed", Decimal(0)
        elif line.received is not None:
            line.state = "completed"
    cause = "has many open orders that may never have come. Close any such, with 0 received"
    cells.doubt([line.index for line in waiting.unexplained()], "supplier", cause, "open-orders")
    return sum(line.state == "completed" for line in overdue)


def _deliveries(cells: Cells, lines: list[OrderLine]) -> list[Delivery]:
    deliveries = []
    unordered = [line.index for line in lines if line.ordered == 0]
    cells.note(unordered, "ordered", "an order of 0 units is left out")
    for line in (line for line in lines if line.ordered != 0):
        needed = ["ordered"] if "received" in cells or "rejected" in cells else []
        if "received" in cells and line.received is None and line.state != "rejected":
            needed.append("received")
        for column in (column for column in needed if not cells.texts(column)[line.index]):
            reason = "the cell is empty, but the order is finished. Give the units, or 0"
            cells.fault(line.index, column, reason)
        # Where only the dates are known, any quantity serves.
        ordered = line.ordered or Decimal(1)
        received = line.received = ordered if line.received is None else line.received
        rejected = rejected_units(line)
        if rejected > received and line.ordered:
            reason = f"{rejected} is more than the {received} received. Count them as received too"
            cells.fault(line.index, "rejected", reason)
        elif line.state == "rejected" and received and not rejected:
            cause = "makes all its units good, but the order is rejected"
            cells.doubt([line.index], "rejected", cause, "rejected-order")
        units = float(ordered), float(received), float(rejected)
        when = line.order_id, line.ordered_on, line.received_on
        days = line.days if received else None
        deliveries.append(Delivery(line.offer, *units, days, *when, line.unit_price))
    return deliveries


def _latest_prices(lines: list[OrderLine]) -> dict[Key, Decimal | None]:
    """A free sample or replacement must not win the award."""
    by_date = sorted(lines, key=lambda line: line.ordered_on or date.min)
    paid = {line.offer: line.unit_price for line in by_date if line.unit_price}
    return {line.offer: paid.get(line.offer) for line in lines}
