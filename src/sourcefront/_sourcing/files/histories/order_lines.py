"""The lines of past orders: their statuses, those that came in parts, and those that never came."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Literal

from sourcefront._core.errors import InputError
from sourcefront._sourcing.risk.estimation.deliveries import Key

State = Literal["completed", "rejected", "open", "partial", "draft", "cancelled", "return"]
FINISHED = ("completed", "rejected")
UNFINISHED = ("open", "partial", "draft")
STATUS_CHOICES = "complete, rejected, open, cancelled or return"

# As common purchasing systems export them. "To bill" and its like mean that the goods are in.
_WORDS: dict[State, str] = {
    "completed": "complete completed closed received delivered fulfilled accepted done "
    "fullyreceived fullydelivered goodsreceived tobill pendingbill pendingbilling billed "
    "fullybilled invoiced finallyclosed closedforreceiving",
    "rejected": "rejected lost",
    "open": "open pending approved ordered confirmed shipped intransit backordered toreceive "
    "toreceiveandbill pendingreceipt openorder sent issued released submitted overdue",
    "partial": "partial partiallyreceived partiallydelivered partlyreceived partlydelivered "
    "pendingbillingpartiallyreceived",
    # The supplier owes nothing yet, however old the order is.
    "draft": "new draft onhold pendingapproval toapprove rfq rfqsent",
    "cancelled": "cancelled canceled void voided",
    "return": "return returned returns returnorder creditnote creditmemo",
}
_STATE_OF = {word: state for state, words in _WORDS.items() for word in words.split()}
# The usual tolerance of purchase orders for over- and under-delivery.
_TOLERANCE = Decimal("0.1")
# An open order is given up after twice its supplier's longest lead time, within these days.
_LEAST_WAIT, _MOST_WAIT = 90, 365
# Fewer open lines than this, or a smaller share of a supplier's, are ordinary stragglers.
_MANY_OPEN, _MANY_OPEN_SHARE = 3, 0.25


@dataclass(slots=True)
class OrderLine:
    """`index` is that of its first row. A quantity is None where its cell is empty or absent."""

    index: int
    offer: Key
    order_id: str
    state: State
    ordered: Decimal | None
    received: Decimal | None
    rejected: Decimal | None
    unit_price: Decimal | None
    ordered_on: date | None
    due_on: date | None
    received_on: date | None

    @property
    def days(self) -> int | None:
        start, end = self.ordered_on, self.received_on
        return (end - start).days if start and end else None

    @property
    def is_outstanding(self) -> bool:
        """Whether the supplier still owes it. Some systems call a line open until it is paid."""
        return self.state == "partial" or (
            self.state == "open" and not (self.received or self.received_on)
        )


def states_of(texts: set[str], statuses: Mapping[str, str] | None) -> dict[str, State | None]:
    """`statuses` maps the user's own words to known ones. None is for a word that is neither."""
    meanings = dict(_STATE_OF)
    for word, known in (statuses or {}).items():
        if (state := _STATE_OF.get(_plain(str(known)))) is None:
            raise InputError(f"--status {word}={known}: the meaning must be {STATUS_CHOICES}.")
        meanings[_plain(str(word))] = state
    return {text: meanings.get(_plain(text)) for text in texts}


def join_parts(lines: Sequence[OrderLine]) -> tuple[list[OrderLine], list[OrderLine]]:
    """The lines, with the receipts of each made one, and those that may or may not be parts.

    The rows of one order and offer can as well be several lines, so the quantities must tell.
    """
    groups: dict[object, list[OrderLine]] = defaultdict(list)
    for line in lines:
        order = line.order_id or line.ordered_on
        groups[(order, line.offer) if order else line.index].append(line)
    joined: list[OrderLine] = []
    unclear: list[OrderLine] = []
    for rows in groups.values():
        if len(rows) > 1 and (whole := _as_one_line(rows)):
            joined.append(whole)
            continue
        joined += rows
        finished = [row for row in rows if row.state in FINISHED]
        repeats = len(finished) > 1 and len({row.ordered for row in finished}) == 1
        if repeats and rows[0].order_id:
            unclear += filter(_is_short, finished)
    return sorted(joined, key=lambda line: line.index), unclear


def _as_one_line(rows: list[OrderLine]) -> OrderLine | None:
    """A part's row repeats the quantity ordered, leaves it out, or gives what was still due."""
    rows = sorted(rows, key=lambda row: -(row.ordered or 0))
    first, later = rows[0], rows[1:]
    if not (first.ordered and first.received):
        return None
    received = sum((row.received or Decimal(0) for row in rows), Decimal(0))
    repeated = all(row.ordered == first.ordered and row.received for row in later)
    remainders = all(
        row.ordered == (above.ordered or 0) - (above.received or 0) for above, row in pairwise(rows)
    )
    left_out = not any(row.ordered for row in later)
    # The date alone is weak evidence of one order, unless the parts add up to it.
    least = 0 if first.order_id else (1 - _TOLERANCE) * first.ordered
    adds_up = least <= received <= (1 + _TOLERANCE) * first.ordered
    if not (left_out or remainders or (repeated and adds_up)) or received < least:
        return None
    awaited = any(row.state in UNFINISHED and not row.received for row in rows)
    is_closed = not awaited and any(row.state in FINISHED for row in rows)
    return replace(
        first,
        index=min(row.index for row in rows),
        state="completed" if is_closed or received >= first.ordered else "partial",
        received=received,
        rejected=sum(map(rejected_units, rows), Decimal(0)),
        received_on=max((row.received_on for row in rows if row.received_on), default=None),
    )


def rejected_units(line: OrderLine) -> Decimal:
    if line.rejected is None and line.state == "rejected":
        return line.received or Decimal(0)
    return line.rejected or Decimal(0)


def _is_short(line: OrderLine) -> bool:
    return line.received is not None and line.received < (1 - _TOLERANCE) * (line.ordered or 0)


class Waiting:
    """How long the lines have been outstanding, on the last day that the history knows of."""

    def __init__(self, lines: Sequence[OrderLine]) -> None:
        self._lines = lines
        days = (day for line in lines for day in (line.ordered_on, line.received_on) if day)
        # A mistyped year must not make every open order old.
        self._last_day = max((day for day in days if day <= date.today()), default=date.min)
        self._longest: dict[str, int] = {}
        for line in lines:
            if line.days is not None:
                self._longest[line.offer[1]] = max(line.days, self._longest.get(line.offer[1], 0))
        self._longest_of_all = max(self._longest.values(), default=None)

    def is_overdue(self, line: OrderLine) -> bool:
        """So long that it will not come."""
        longest = self._longest_time(line)
        wait = _MOST_WAIT / 2 if longest is None else min(max(2 * longest, _LEAST_WAIT), _MOST_WAIT)
        limits = [(line.ordered_on, wait), (line.due_on, _LEAST_WAIT)]
        passed = [(self._last_day - day).days > limit for day, limit in limits if day]
        return bool(passed) and all(passed)

    def is_in_time(self, line: OrderLine) -> bool:
        """Not yet due, or no older than a delivery has taken."""
        if line.due_on:
            return line.due_on >= self._last_day
        longest = self._longest_time(line)
        if longest is None or line.ordered_on is None:
            return False
        return (self._last_day - line.ordered_on).days <= longest

    def unexplained(self) -> list[OrderLine]:
        """The outstanding lines that may never have come, of suppliers that have many."""
        suspect = [
            line
            for line in self._lines
            if line.is_outstanding and (not self.is_in_time(line) or _is_long_ago(line))
        ]
        own, every = (Counter(line.offer[1] for line in each) for each in (suspect, self._lines))
        many = {
            name for name in own if own[name] >= max(_MANY_OPEN, _MANY_OPEN_SHARE * every[name])
        }
        return [line for line in suspect if line.offer[1] in many]

    def _longest_time(self, line: OrderLine) -> int | None:
        return self._longest.get(line.offer[1], self._longest_of_all)


def _is_long_ago(line: OrderLine) -> bool:
    day = line.due_on or line.ordered_on
    return day is not None and (date.today() - day).days > _MOST_WAIT


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())
