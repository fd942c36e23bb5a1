"""Suppliers side by side, each with one column of prices under its name.

A supplier's other columns are known by its name in their headings, as in "Acme lead time", or by
a heading above the names.
"""

import re
from collections.abc import Collection, Iterator
from itertools import pairwise, zip_longest

from sourcefront._core.errors import InputError
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.grid import Grid, column_letter
from sourcefront._sourcing.files.grids.units import words
from sourcefront._sourcing.files.quotes.side_by_side import Bidder, Tabulation, name_and_unit
from sourcefront._sourcing.files.quotes.vocabulary import is_extension, says_no_bid
from sourcefront._sourcing.files.table_kinds import PRICE_GRID
from sourcefront._sourcing.files.tables.choices import ReadingChoices
from sourcefront._sourcing.files.tables.header import HEADER_SEARCH_ROWS
from sourcefront._sourcing.files.tables.layout import MAX_HEADING, letters
from sourcefront._sourcing.files.tables.numbers import taken_apart

_SEPARATOR = re.compile(r"[\s_:/|(]+(?:[-–—]\s+)?")
_NO_SUPPLIER = re.compile(
    r"(?:lowest|low|highest|high|cheapest|best|average|avg|mean|median|target|awarded|winning"
    r"|min|max|minimum|maximum)(?: (?:unit )?(?:price|bid|offer|quote|cost))?"
    r"|savings?|difference|delta|spread|variance|spend|annual spend|(?:unit |net )?weight(?: \w+)?"
    r"|(?:line|lot|pos|position|rev|revision|rank|year|drawing|bids|quotes)(?: no| number)?|no|id"
    r"|(?:qty )?on hand|length|width|height|diameter|size"
)


def find_price_grid(
    grid: Grid, choices: ReadingChoices, others: Collection[str]
) -> Tabulation | None:
    """`others` are headings that are known to be no supplier's. None without a component."""
    headers = [
        (sum(map(bool, cells)), -place)
        for place, (_, cells) in enumerate(grid.records[:HEADER_SEARCH_ROWS])
        if "component" in (_column(cell, choices) for cell in cells)
    ]
    place = -max(headers)[1] if headers else _name_empty_corner(grid)
    if place is None:
        return None
    place = _join_names_below(grid, place, choices)
    number, header = grid.records[place]
    first = [_column(cell, choices) for cell in header].index("component")
    known = {*map(letters, others), *choices.ignore}
    columns = [at for at, heading in enumerate(header) if heading and letters(heading) not in known]
    # Numbers to the left of the component are more likely its line or lot, if there are others.
    bidders = _bidders(grid, place, [at for at in columns if at > first], choices)
    bidders = bidders or _bidders(grid, place, [at for at in columns if at < first], choices)
    if not bidders:
        if "unit_price" in (_column(cell, choices) for cell in header):
            return None
        raise InputError(
            f"{grid.source}, row {number}: --side-by-side finds no column of prices beside "
            f"{shown(header[first])}. Give each supplier one, under its name."
        )
    taken = {at for bidder in bidders for at in bidder.headings}
    shared = {at: str(heading) for at, heading in enumerate(header) if at not in taken}
    return Tabulation(place, place, shared, bidders)


def _name_empty_corner(grid: Grid) -> int | None:
    """The place of a header that has no heading above the components, which it is given."""
    for place, ((_, header), (_, below)) in enumerate(pairwise(grid.records[:HEADER_SEARCH_ROWS])):
        first = next(position for position, cell in enumerate(below) if cell)
        if not any(header[: first + 1]) and sum(map(bool, header)) > 1:
            header[first] = "component"
            return place
    return None


def _join_names_below(grid: Grid, place: int, choices: ReadingChoices) -> int:
    """The place of the header, which is the next row where that names the suppliers."""
    header = grid.records[place][1]
    for number, cells in grid.records[place + 1 : place + 2]:
        pairs = list(zip_longest(header, cells, fillvalue=""))
        has_component = any(low for top, low in pairs if _column(top, choices) == "component")
        names = [cell for cell in cells if cell[:1].isalpha() and not says_no_bid(cell)]
        has_price = "unit_price" in (_column(cell, choices) for cell in header)
        if has_price and len(set(names)) > 1 and not has_component:
            grid.records[place + 1] = number, [low or top for top, low in pairs]
            return place + 1
    return place


def _column(heading: str, choices: ReadingChoices) -> str:
    match = choices.match(PRICE_GRID, heading)
    return match.column if match else ""


def _bidders(
    grid: Grid, place: int, candidates: list[int], choices: ReadingChoices
) -> list[Bidder]:
    number, header = grid.records[place]
    groups = list(_groups_above(grid, place, choices))
    owners: dict[int, tuple[str, str]] = {}
    for at in candidates:
        heading = str(header[at])
        if _NO_SUPPLIER.fullmatch(" ".join(words(heading))) or is_extension(heading):
            continue
        if both := _name_and_heading(heading, choices):
            owners[at] = both
        elif not _column(heading, choices) and _holds_prices(grid, place, at):
            name, unit = name_and_unit(heading)
            owners[at] = name, (groups[at] or "unit_price") + unit
    priced = {
        name for name, heading in owners.values() if _column(heading, choices) == "unit_price"
    }
    bidders: dict[str, Bidder] = {}
    for at, owner in owners.items():
        name, heading = owner
        if name not in priced:
            if _column(header[at], choices) or groups[at] or not _holds_prices(grid, place, at):
                continue
            # So "Acme Freight" is a supplier, where there is no Acme.
            name, heading = name_and_unit(header[at])[0], "unit_price"
        bidder = bidders.setdefault(name, Bidder(name, f"{column_letter(at)}{number}", {}))
        bidder.headings[at] = heading
    return list(bidders.values())


def _groups_above(grid: Grid, place: int, choices: ReadingChoices) -> Iterator[str]:
    """For each column, a heading such as "Lead time" that reaches over it in the row above."""
    above, group = grid.records[place - 1][1] if place else [], ""
    for at in range(len(grid.records[place][1])):
        if cell := "".join(above[at : at + 1]):
            is_heading = _column(cell, choices) in PRICE_GRID.numbers or is_extension(cell)
            group = cell if is_heading and _column(cell, choices) != "demand" else ""
        yield group


def _name_and_heading(heading: str, choices: ReadingChoices) -> tuple[str, str] | None:
    """From "Acme unit price" or "Unit price (Acme)"."""
    whole = choices.match(PRICE_GRID, heading)
    if len(heading) > MAX_HEADING or (whole and (not whole.unit.others or "per" in words(heading))):
        return None
    splits = [
        (heading[: gap.start()], heading[gap.end() :]) for gap in _SEPARATOR.finditer(heading)
    ]
    splits += [(after, before) for before, after in splits]
    for name, own in sorted(splits, key=lambda split: -len(split[1])):
        match = choices.match(PRICE_GRID, own)
        column = match.column if match and not match.unit.others else ""
        if name.strip(")") and (
            column not in ("", *PRICE_GRID.keys, "supplier") or is_extension(own)
        ):
            return name.removesuffix(")" * ("(" not in name)).strip(), own
    return None


def _holds_prices(grid: Grid, place: int, position: int) -> bool:
    rows = (cells[position : position + 1] for _, cells in grid.records[place + 1 :])
    cells = {cell for row in rows for cell in row if cell}
    numbers = sum(taken_apart(cell) is not None for cell in cells)
    texts = len(cells) - numbers - sum(map(says_no_bid, cells))
    return bool(cells) and 2 * numbers >= texts
