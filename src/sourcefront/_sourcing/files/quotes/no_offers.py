"""Rows that name a component, but offer nothing: those without a price, and those that expired."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise

from sourcefront._core.wording import and_more, shown
from sourcefront._sourcing.files.grids.dates import possible_dates
from sourcefront._sourcing.files.grids.units import words
from sourcefront._sourcing.files.quotes.wording import says_no_bid
from sourcefront._sourcing.files.tables.table import Note, TextTable

_NEVER = re.compile(
    r"[-–—]*|n/?a|none|never|open(?:[ -]ended)?|no (?:end|expiry|limit)|unlimited|indefinite(?:ly)?"
    r"|until further notice|null|(?:.*\D)?(?:2[1-9]\d\d|9999)(?:\D.*)?|99991231|2958465",
    re.IGNORECASE,
)
_VALID_FROM = re.compile(
    r"(?:(?:quote|price) )?(?:valid(?:ity)?|effective) (?:from|start)(?: date)?"
    r"|(?:start|effective|from) date|date (?:start|from)|gültig ab"
)
_THOUSANDS = re.compile(r"[.,' ](?=\d{3}(?!\d))")
_KEPT = ("component", "supplier", "demand")


def drop_nameless(table: TextTable) -> None:
    """Rows with no component and no number, such as the second line of a description."""
    if not {"component", "unit_price"} <= set(table.columns) or all(table.texts("component")):
        return
    filled = [
        position
        for name, (position, _) in table.columns.items()
        if name == "component"
        or name in table.layout.numbers
        or (name == "supplier" and table.headings[position])
    ]
    if empty := {n for n, row in enumerate(table.rows) if not any(row[at] for at in filled)}:
        number = table.row_numbers[min(empty)]
        table.remarks.append(f"Row {number}{and_more(len(empty))} has only text, and is left out.")
        table.drop_rows(empty)


def repeat_codes(table: TextTable) -> None:
    """A higher break with no order code has that of the row above."""
    codes = table.texts("order_code")
    if all(codes) or not any(codes):
        return
    position, least = table.columns["order_code"].position, _minimums(table)
    offers = list(zip(table.texts("component"), table.texts("supplier"), strict=True))
    for index, (above, row) in enumerate(pairwise(table.rows), start=1):
        if offers[index] == offers[index - 1] and least[index] > least[index - 1]:
            row[position] = row[position] or above[position]


def unpriced_rows(table: TextTable, filled: bool) -> set[int]:
    """Not a higher break whose empty price repeats the one below, nor one that --fill prices."""
    if "unit_price" not in table.columns:
        return set()
    prices = table.texts("unit_price")
    declined = {
        text for text in set(prices) if text and not text[-1].isdigit() and says_no_bid(text)
    }
    if not declined and all(prices):
        return set()
    unpriced = {n for n, text in enumerate(prices) if text in declined or not (text or filled)}
    for lower, higher in _breaks(table):
        if not prices[higher] and lower not in unpriced:
            unpriced.discard(higher)
    return unpriced


def expired_rows(table: TextTable, as_of: date, unpriced: set[int]) -> set[int]:
    texts = table.texts("valid_until")
    if not any(texts):
        return set()
    for lower, higher in _breaks(table):
        texts[higher] = texts[higher] or texts[lower]
    days = possible_dates(text for text in set(texts) if not _NEVER.fullmatch(text))
    expired, faulted = set(), set()
    for index, text in enumerate(texts):
        if index in unpriced or text not in days:
            continue
        ended = {day < as_of for day in days[text]}
        if ended == {True}:
            expired.add(index)
        elif len(ended) != 1 and text not in faulted:
            faulted.add(text)
            why = "could be day or month first" if ended else "is not a date"
            reason = f"{shown(text)} {why}. Write it as 2024-12-31, or leave the cell empty"
            place = table.cell_place(index, "valid_until")
            table.grid.faults.append((table.row_numbers[index], f"{place}: {reason}."))
    return expired


def unpriced_note(tables: Sequence[TextTable], rows: Sequence[set[int]]) -> Iterator[Note]:
    for table, own in zip(tables, rows, strict=True):
        if own:
            count = sum(map(len, rows))
            offers = "1 row has" if count == 1 else f"{count:,} rows have"
            remark = f"{offers} no price, which is taken as no bid"
            yield Note(table.cell_place(min(own), "unit_price"), remark, count)
            return


def expired_note(table: TextTable, rows: set[int], as_of: date) -> Iterator[Note]:
    if rows:
        first = min(rows)
        component, supplier = (shown(table.texts(name)[first]) for name in _KEPT[:2])
        remark = (
            f"the quote of {supplier} for {component} ended before {as_of}, and is left out. To "
            "use it, give an earlier --as-of DATE"
        )
        yield Note(table.cell_place(first, "valid_until"), remark, len(rows), "expired")


def early_notes(table: TextTable, as_of: date, left_out: set[int]) -> Iterator[Note]:
    """Such a quote is kept, since an award is often made before its contract starts."""
    for position, heading in table.unread():
        if not _VALID_FROM.fullmatch(" ".join(words(heading))):
            continue
        days = possible_dates({row[position] for row in table.rows})
        later = {text for text, own in days.items() if own and min(own) > as_of}
        rows = [n for n, row in enumerate(table.rows) if row[position] in later]
        if rows := [n for n in rows if n not in left_out]:
            component, supplier = (shown(table.texts(name)[rows[0]]) for name in _KEPT[:2])
            remark = (
                f"the quote of {supplier} for {component} can win, but {shown(heading)} is after "
                f"{as_of}. Delete it, or give the day of the order with --as-of DATE"
            )
            place = f"{table.grid.source}, row {table.row_numbers[rows[0]]}"
            yield Note(place, remark, len(rows), "not yet valid")


def clear_terms(table: TextTable, rows: set[int]) -> None:
    """Such a row still gives its component's demand. Its other cells often repeat "no bid"."""
    for name, (position, _) in table.columns.items():
        for row in map(table.rows.__getitem__, rows):
            if name not in _KEPT or (name == "demand" and says_no_bid(row[position])):
                row[position] = ""


def _minimums(table: TextTable) -> list[int]:
    """Only to put breaks in order. The numbers are read properly later."""
    texts = table.texts("min_order")
    found = {text: re.search(r"\d{1,15}", _THOUSANDS.sub("", text)) for text in set(texts)}
    return [int(digits[0]) if digits else 1 for digits in map(found.get, texts)]


def _breaks(table: TextTable) -> Iterator[tuple[int, int]]:
    """Each higher break, after the one below it."""
    if "min_order" not in table.columns:
        return
    least, ladders = _minimums(table), dict[tuple[str, ...], list[int]]()
    names = map(table.texts, ("component", "supplier", "order_code"))
    for index, key in enumerate(zip(*names, strict=True)):
        ladders.setdefault(key, []).append(index)
    for ladder in ladders.values():
        steps = pairwise(sorted(ladder, key=least.__getitem__))
        yield from ((lower, higher) for lower, higher in steps if least[lower] < least[higher])
