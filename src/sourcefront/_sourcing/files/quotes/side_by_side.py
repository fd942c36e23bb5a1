"""Suppliers side by side, each name above its own headings, as in a bid tabulation."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise, takewhile
from typing import NamedTuple

from sourcefront._core.limits import MAX_CELLS, check_limit
from sourcefront._sourcing.files.grids.grid import Grid, Record, column_letter
from sourcefront._sourcing.files.grids.units import is_currency, is_unit_word, words
from sourcefront._sourcing.files.table_kinds import SUPPLIER_QUOTES
from sourcefront._sourcing.files.tables.choices import ReadingChoices
from sourcefront._sourcing.files.tables.header import HEADER_SEARCH_ROWS
from sourcefront._sourcing.files.tables.layout import Fit, letters
from sourcefront._sourcing.files.tables.numbers import taken_apart
from sourcefront._sourcing.files.tables.table import Extract

# A supplier's name may be followed by its address and the like.
_NAME_ROWS = 8
_RANK = re.compile(
    r"(?:apparent )?(?:\d+\w{0,2} |second |third )?low(?:est)?(?: bid(?:der)?)?"
    r"|(?:bid(?:der)?|rank|no\.?) ?(?:no\.? ?)?#? ?\d+",
    re.IGNORECASE,
)
_ADDRESS = re.compile(
    r"^\d+\w? \w|\d{4}|@|www\.|^(?:attn|tel|phone)\b|\bp\.? ?o\.? box|, [A-Z]{2}$", re.IGNORECASE
)
# Above two prices, these tell one supplier's prices apart.
_KIND_OF_PRICE = re.compile(r"list|net|gross|old|new|min|max|from|to|unit|total", re.IGNORECASE)
_UNIT_AFTER = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]")


class Bidder(NamedTuple):
    """`cell` is where its name stands, and `headings` has those of its own columns, by position."""

    name: str
    cell: str
    headings: dict[int, str]


class Tabulation(NamedTuple):
    """`place` is the header's among the grid's records, and `titles` end before `title_end`."""

    place: int
    title_end: int
    shared: dict[int, str]
    bidders: list[Bidder]


def find_tabulation(grid: Grid, choices: ReadingChoices, fewest: int = 2) -> Tabulation | None:
    """Of at least `fewest` suppliers, in a grid that has no column for the supplier."""
    records = grid.records
    for place, (_, header) in enumerate(records[:HEADER_SEARCH_ROWS]):
        prices = _price_positions(header, choices) if place else []
        if len(prices) < fewest:
            continue
        above = range(max(0, place - _NAME_ROWS), place)
        named = {
            n: names for n in above if (names := _names(records[n][1], header, prices, choices))
        }
        if not named:
            continue
        row = _likeliest_row(grid, named, choices)
        bidders = list(_bidders(records[row], named[row], header, prices))
        shared = {
            position: header[position] or _heading_above(records[row:place], position)
            for position in range(min(bidders[0].headings))
        }
        shared |= _shared_on_the_right(records[row : place + 1], bidders, choices)
        matches = (choices.match(SUPPLIER_QUOTES, heading) for heading in shared.values())
        if any(match and match.column == "component" for match in matches):
            return Tabulation(place, min(named), shared, bidders)
    return None


def extracts(grid: Grid, tabulation: Tabulation) -> Iterator[Extract]:
    """For each supplier, the shared columns and its own."""
    place, title_end, shared, bidders = tabulation
    width = sum(len(shared) + len(bidder.headings) for bidder in bidders)
    check_limit(grid.source, width * len(grid.records), MAX_CELLS, "cells")
    titles = [(number, [" ".join(cells)]) for number, cells in grid.records[:title_end]]
    number = grid.records[place][0]
    # On later pages the rows of names and headings may stand again.
    repeated = {tuple(cells) for _, cells in grid.records[: place + 1]}
    body = [record for record in grid.records[place + 1 :] if tuple(record[1]) not in repeated]
    _check_widths(grid, body, max(len(cells) for _, cells in grid.records[: place + 1]))
    for name, cell, headings in bidders:
        positions = [*shared, *headings]
        rows = (
            (n, [cells[at] if at < len(cells) else "" for at in positions]) for n, cells in body
        )
        records = [*titles, (number, [*shared.values(), *headings.values()])]
        records += [record for record in rows if any(record[1])]
        yield Extract(records, positions, len(shared), name, cell)


def name_and_unit(cell: str) -> tuple[str, str]:
    """A supplier's name without the address below it, and a currency in brackets after it."""
    first, *others = (line.strip() for line in str(cell).splitlines() if line.strip())
    name = " ".join([first, *takewhile(lambda line: not _ADDRESS.search(line), others)])
    found = _UNIT_AFTER.fullmatch(name)
    said = words(found[2]) if found else []
    if found and any(map(is_currency, said)) and all(map(is_unit_word, said)):
        return found[1], f" ({found[2]})"
    return name, ""


def _check_widths(grid: Grid, body: list[Record], width: int) -> None:
    """In text, a delimiter within a value gives each price after it to the next supplier."""
    for number, cells in body if grid.delimiter else ():
        if any(cells[width:]):
            advice = f"Put quotes around a value that holds {grid.delimiter!r}"
            reason = f"a cell lies beyond the header's {width} columns. {advice}"
            grid.faults.append((number, f"{grid.source}, row {number}: {reason}."))


def _price_positions(cells: list[str], choices: ReadingChoices) -> list[int]:
    matches = enumerate(choices.match(SUPPLIER_QUOTES, cell) for cell in cells)
    fits = {at: match.fit for at, match in matches if match and match.column == "unit_price"}
    chosen = [at for at, fit in fits.items() if fit == Fit.CHOSEN]
    return chosen or [at for at, fit in fits.items() if fit < Fit.LOOSE_NAME] or list(fits)


def _names(
    cells: list[str], header: list[str], prices: list[int], choices: ReadingChoices
) -> list[int]:
    """Where a row has a name for each price: at or before it if possible, and else after it."""
    runs = (next(run) for _, run in groupby(enumerate(cells), key=lambda pair: pair[1]))
    labels = [
        at
        for at, cell in runs
        if cell and [cell] != header[at : at + 1] and not choices.match(SUPPLIER_QUOTES, cell)
    ]
    found: list[int] = []
    for before, price, after in zip([-1, *prices], prices, [*prices[1:], len(cells)], strict=False):
        start = max([before, *found[-1:]])
        left = [at for at in labels if start < at <= price and (at or price < 2)]
        if not (own := left[-1:] or [at for at in labels if price < at < after][:1]):
            return []
        found += own
    names = [name_and_unit(cells[at])[0] for at in found]
    if len(set(names)) < len(names) or any(map(_is_no_name, names)):
        return []
    return found


def _is_no_name(text: str) -> bool:
    is_unit = all(map(is_currency, words(text))) and len(text) > 1
    return bool(
        (taken_apart(text) and not text[0].isalpha()) or is_unit or _KIND_OF_PRICE.fullmatch(text)
    )


def _likeliest_row(grid: Grid, named: dict[int, list[int]], choices: ReadingChoices) -> int:
    """One that is labelled as the suppliers', or else the first without ranks or addresses."""

    def unlikeliness(row: int) -> tuple[bool, bool, bool]:
        cells = grid.records[row][1]
        names = [name_and_unit(cells[at])[0] for at in named[row]]
        labels = (choices.match(SUPPLIER_QUOTES, cell) for cell in cells[: named[row][0]])
        return (
            any(map(_RANK.fullmatch, names)),
            not any(label and label.column == "supplier" for label in labels),
            any(map(_ADDRESS.search, names)),
        )

    return min(named, key=unlikeliness)


def _bidders(
    row: Record, names: list[int], header: list[str], prices: list[int]
) -> Iterator[Bidder]:
    # Where the same headings come before every price, they belong to it.
    lead, gap = 0, min((b - a for a, b in pairwise(prices)), default=1)
    while lead + 1 < min(gap, prices[0] + 1) and _all_alike(
        header, [at - lead - 1 for at in prices]
    ):
        lead += 1
    starts = [min(price - lead, name) for price, name in zip(prices, names, strict=True)]
    number, cells = row
    for at, price, start, end in zip(
        names, prices, starts, [*starts[1:], len(header)], strict=True
    ):
        name, unit = name_and_unit(cells[at])
        # Another label, such as "Average", ends the supplier's columns.
        others = (
            n
            for n in range(max(at, price) + 1, end)
            if cells[n : n + 1] not in ([], [""], [cells[at]])
        )
        headings = {n: str(header[n]) for n in range(start, next(others, end))}
        headings[price] += unit
        yield Bidder(name, f"{column_letter(at)}{number}", headings)


def _shared_on_the_right(
    header_rows: Sequence[Record], bidders: list[Bidder], choices: ReadingChoices
) -> dict[int, str]:
    """Takes from the suppliers the columns of the component, which stand only once."""
    width = max(len(cells) for _, cells in header_rows)
    headings = [_heading_above(header_rows, at) for at in range(width)]
    shared = {}
    for at in range(min(bidders[0].headings), width):
        match = choices.match(SUPPLIER_QUOTES, headings[at])
        if match and match.column in ("component", "demand") and headings.count(headings[at]) == 1:
            shared[at] = headings[at]
            for bidder in bidders:
                bidder.headings.pop(at, None)
    return shared


def _all_alike(header: list[str], positions: list[int]) -> bool:
    return len({letters(header[at]) for at in positions}) == 1 and bool(header[positions[0]])


def _heading_above(records: Sequence[Record], position: int) -> str:
    """A heading that is merged over the header's rows is saved as text in the first of them."""
    cells = (cell for _, row in reversed(records) for cell in row[position : position + 1])
    return next(filter(None, cells), "")
