"""The rows that are plainly no offer: unpriced, not valid, cancelled, or an estimate."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from datetime import date
from itertools import pairwise

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.dates import possible_dates
from sourcefront._sourcing.files.grids.units import words
from sourcefront._sourcing.files.quotes.quote_options import QuoteOptions
from sourcefront._sourcing.files.quotes.vocabulary import (
    LIVE_STATUS,
    NO,
    VOID_STATUS,
    YES,
    is_marked_void,
    is_no_bidder,
    says_no_bid,
)
from sourcefront._sourcing.files.tables.choices import option
from sourcefront._sourcing.files.tables.numbers import rough_count, rough_value
from sourcefront._sourcing.files.tables.table import Note, Row, TextTable
from sourcefront._sourcing.model.columns import Scope

_NO_DATE = re.compile(
    r"[-–—]*|n/?a|none|never|open(?:[ -]ended)?|no (?:end|expiry|limit)|unlimited|indefinite(?:ly)?"
    r"|until further notice|null|false|now|immediately"
    r"|(?:.*\D)?(?:2[1-9]\d\d|9999|1900|1899)(?:\D.*)?|99991231|2958465",
    re.IGNORECASE,
)
_OF_THE_ROW = r"(?:(?:quote|quotation|bid|bidder|offer|price|supplier|vendor|line|item|doc) ?)?"
_STATUS = re.compile(rf"(?:{_OF_THE_ROW}|approval )status")
_MAY_BE_STATUS = re.compile(r"(?:(?:part|product|contract) )?(?:state|status|lifecycle)")
# ERPNext's numbers for a draft, a submitted and a cancelled document.
_DOCSTATUS = {"0": "draft", "1": "submitted", "2": "cancelled"}
_HOLDS_IF = re.compile(
    rf"(?:is )?{_OF_THE_ROW}(?:active|enabled|valid|approved|responsive|qualified|eligible|buying)"
    r"(?: supplier| vendor)?|fit(?:ted)?|populated?|(?:technically )?compliant"
    r"|meets (?:spec|specs|specifications?|requirements)|technical evaluation"
)
_VOID_IF = re.compile(
    rf"(?:is )?{_OF_THE_ROW}(?:{VOID_STATUS.pattern})|on hold|deletion|loekz|purchasing block"
    r"|dn[pfi]|do not (?:populate|place|fit|install|buy|order)|not (?:fitted|populated)"
    r"|exclude(?:d)?(?: from bom)?"
)


def find_void_rows(tables: Sequence[TextTable], options: QuoteOptions) -> list[str]:
    """Add to each table's `void`, with one warning for each reason. Returns what was done."""
    suppliers = {name for table in tables for name in set(table.texts("supplier"))}
    own_figures = set(filter(is_no_bidder, suppliers))
    own_figures = own_figures if suppliers - own_figures - {""} else set()
    no_bidders = own_figures | set(filter(is_marked_void, suppliers))
    counts: dict[str, int] = {}
    for table in tables:
        _repeat_codes(table)
        for name in table.columns.keys() & {"valid_from", "valid_until", "currency"}:
            _repeat_for_further_rows(table, table.columns[name].position)
        find_cancelled(table)
        pairs = zip(table.rows, table.texts("supplier"), strict=True)
        table.void |= {r: f"{shown(n)} is no bidder" for r, n in pairs if n in no_bidders}
        _find_unpriced(table, "unit_price" in options.fills)
        _find_out_of_date(table, options.as_of)
        for reason, rows in table.void_by_reason().items():
            counts[reason] = counts.get(reason, 0) + len(rows)
            names = (rows[0][table.columns[key].position] for key in table.layout.keys)
            offer = " from ".join(map(shown, filter(None, names)))
            place = f"{table.place(rows[0].number)}, {offer}"
            table.notes.append(Note(place, f"left out, as {reason}", len(rows), of_rows=True))
    return [f"Rows left out, as {reason}: {count:,}." for reason, count in counts.items()]


def find_cancelled(table: TextTable) -> None:
    """By a status, or by a column such as "Active" or "DNP". An unknown status is a doubt."""
    for position, heading in table.unread():
        name = " ".join(words(heading)).removesuffix(" flag").removesuffix(" indicator")
        is_status = _STATUS.fullmatch(name)
        is_flag = _HOLDS_IF.fullmatch(name) or _VOID_IF.fullmatch(name)
        if not (is_status or is_flag or _MAY_BE_STATUS.fullmatch(name)):
            continue
        if not is_flag:
            _repeat_for_further_rows(table, position)
        said = {cell: " ".join(words(cell)) for cell in set(table.cells(position))}
        if name == "docstatus":
            said = {cell: _DOCSTATUS.get(text, text) for cell, text in said.items()}
        marks = YES if _VOID_IF.fullmatch(name) else NO
        void = {
            cell
            for cell, text in said.items()
            if VOID_STATUS.fullmatch(text) or (is_flag and text in marks)
        }
        reason = f"{shown(heading)} rules it out"
        table.void |= {row: reason for row in table.rows if row[position] in void}
        known = {cell for cell, text in said.items() if LIVE_STATUS.fullmatch(text)}
        known |= {cell for cell, text in said.items() if is_flag and text in YES | NO}
        # A technical evaluation may as well be a score.
        known |= {cell for cell, text in said.items() if "evaluation" in name and rough_value(cell)}
        if is_status or is_flag:
            unknown = {r: {said[r[position]]} for r in table.rows if r[position] not in known}
            cause = "may mean that the row does not hold"
            table.doubt(unknown, position, cause, "status", option("ignore", heading))


def break_steps(keys: Iterable[Hashable], least: Sequence[float]) -> Iterator[tuple[int, int]]:
    """Each row of an offer's code that follows another by its least quantity, after that one."""
    ladders: dict[Hashable, list[int]] = {}
    for index, key in enumerate(keys):
        ladders.setdefault(key, []).append(index)
    for ladder in ladders.values():
        if len(ladder) > 1:
            yield from pairwise(sorted(ladder, key=least.__getitem__))


def _minimums(table: TextTable) -> list[float]:
    texts = table.texts("min_order")
    return list(map({text: rough_count(text) for text in set(texts)}.__getitem__, texts))


def _steps(table: TextTable) -> list[tuple[Row, Row]]:
    """Each higher break, after the one below it."""
    least, keys = _minimums(table), zip(*map(table.texts, Scope.CODE.value), strict=True)
    steps = break_steps(keys, least) if "min_order" in table.columns else ()
    return [(table.rows[low], table.rows[high]) for low, high in steps if least[low] < least[high]]


def _repeat_for_further_rows(table: TextTable, position: int) -> None:
    """What is written once for a supplier's quotation, as its name is, holds for all its rows."""
    if not any(row[position] for row in table.continues):
        for row in filter(table.continues.__contains__, table.rows):
            row[position] = table.continues[row][position]


def _repeat_codes(table: TextTable) -> None:
    """A higher break with no order code has that of the row above."""
    codes = table.texts("order_code")
    if all(codes) or not any(codes):
        return
    position, least = table.columns["order_code"].position, _minimums(table)
    offers = list(zip(*map(table.texts, Scope.OFFER.value), strict=True))
    for index, (above, row) in enumerate(pairwise(table.rows), start=1):
        if offers[index] == offers[index - 1] and least[index] > least[index - 1]:
            row[position] = row[position] or above[position]


def _find_unpriced(table: TextTable, filled: bool) -> None:
    """Not a higher break whose empty price repeats the one below, nor one that --fill prices."""
    position, prices = table.columns["unit_price"].position, set(table.texts("unit_price"))
    declined = {text for text in prices if not text[-1:].isdigit() and says_no_bid(text)}
    if not declined and "" not in prices:
        return
    unpriced = {row for row in table.rows if row[position] in declined or not row[position]}
    unpriced -= {row for row in unpriced if filled and not row[position]}
    for lower, higher in _steps(table):
        if not higher[position] and lower not in unpriced and lower not in table.void:
            unpriced.discard(higher)
    table.void = dict.fromkeys(unpriced, "there is no bid") | table.void


def _find_out_of_date(table: TextTable, as_of: date) -> None:
    positions = {
        name: table.columns[name].position
        for name in ("valid_from", "valid_until")
        if any(table.texts(name))
    }
    for lower, higher in _steps(table) if positions else ():
        if not any(higher[position] for position in positions.values()):
            for position in positions.values():
                higher[position] = lower[position]
    texts = {row[position] for position in positions.values() for row in table.rows}
    days = possible_dates(text for text in texts if not _NO_DATE.fullmatch(text))
    for name, position in positions.items():
        faulted = set()
        for row in (row for row in table.rows if row[position] in days and row not in table.void):
            text = row[position]
            outside = {day < as_of if name == "valid_until" else day > as_of for day in days[text]}
            if outside == {True}:
                table.void[row] = f"it is not valid on {as_of}. For another day, use --as-of DATE"
            elif len(outside) != 1 and text not in faulted:
                faulted.add(text)
                why = "could be day or month first" if outside else "is not a date"
                advice = f"Write it as 2024-12-31, or use {option('ignore', table.title(position))}"
                fault = f"{table.place(row.number, position)}: {shown(text)} {why}. {advice}."
                table.faults.append((row.number, fault))
    if "valid_from" in positions:
        starts = [days.get(text) or {date.min} for text in table.texts("valid_from")]
        _find_superseded(table, starts)


def _find_superseded(table: TextTable, starts: list[set[date]]) -> None:
    """In a price list, a price holds until a later one for the same break begins."""
    keys = zip(*map(table.texts, Scope.BREAK.value), strict=True)
    live = [own for own in zip(table.rows, keys, starts, strict=True) if own[0] not in table.void]
    latest: dict[Hashable, date] = {}
    for _, key, start in live:
        latest[key] = max(latest.get(key, date.min), min(start))
    reason = "a later price has replaced it"
    table.void |= {row: reason for row, key, start in live if max(start) < latest[key]}
