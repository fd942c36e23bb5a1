"""The columns that the model has no use for, which go on to the orders that a buyer sends."""

from collections.abc import Collection
from functools import cache, partial

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.layouts import QUOTES
from sourcefront._sourcing.files.quotes.price_breaks import PriceBreaks
from sourcefront._sourcing.files.quotes.side_columns import is_side_column
from sourcefront._sourcing.files.quotes.wording import is_extension
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.joined import JoinedCells
from sourcefront._sourcing.files.tables.table import Note, TextTable, letters, nearest

Details = tuple[tuple[str, str], ...]

_LISTED = 10


def carried_positions(table: TextTable) -> dict[str, int]:
    """By heading. Not a second price or a line's total, which would belie the order."""
    carried: dict[str, int] = {}
    for position, heading in table.unread():
        match = QUOTES.match(heading)
        is_rival = match and match.column not in QUOTES.keys and not is_side_column(table, heading)
        if heading and not is_rival and not is_extension(heading):
            carried.setdefault(heading, position)
    return carried


def unknown_column_notes(parts: Collection[Cells], asked: Collection[str]) -> list[Note]:
    """One for all the headings that may be misspelt. `asked` are those that an option names."""
    known, unknown, notes = set(map(letters, asked)), dict[str, str](), []
    for table in (part.table for part in parts):
        for heading in carried_positions(table):
            if not (
                QUOTES.match(heading) or is_side_column(table, heading) or letters(heading) in known
            ):
                unknown.setdefault(heading, table.grid.source)
        for position, heading in table.unread():
            if not heading and any(row[position] for row in table.rows):
                number = table.grid.extract.positions[position] if table.grid.extract else position
                remark = f"column {number + 1} has no heading, and is ignored"
                notes.append(Note(table.grid.source, remark, kind="no heading"))
    if not unknown:
        return notes
    hints = {heading: nearest(heading, QUOTES.columns, 0.62) for heading in list(unknown)[:100]}
    # Those that are like a known name matter most.
    first, *others = sorted(hints, key=lambda heading: not hints[heading])
    remark = f"the unknown column {shown(first)} is ignored"
    remark += f"; the nearest known name is {hints[first]}" if hints[first] else ""
    if others:
        listed = [
            shown(h) + (f" (nearest: {hints[h]})" if hints[h] else "") for h in others[:_LISTED]
        ]
        rest = len(unknown) - 1 - len(listed)
        remark += f". Likewise {', '.join(listed)}{f' and {rest:,} more' * bool(rest)}"
    return [*notes, Note(unknown[first], f"{remark}. Such columns are only shown on the orders")]


def offer_details(rows: JoinedCells, offers: JoinedCells, breaks: PriceBreaks) -> list[Details]:
    """For each of `offers`, or none at all. A description in any of `rows` serves its component."""
    positions = {part: carried_positions(part.table) for part in rows.parts}
    headings = list(dict.fromkeys(heading for own in positions.values() for heading in own))

    def texts(heading: str, part: Cells) -> list[str]:
        at = positions[part].get(heading)
        return [""] * part.size if at is None else [str(row[at]) for row in part.table.rows]

    columns = []
    for heading in headings:
        column = breaks.repeated(offers.gathered(partial(texts, heading)))
        match = QUOTES.match(heading)
        if match and match.column == "component" and not all(column):
            pairs = zip(
                rows.texts("component"), rows.gathered(partial(texts, heading)), strict=True
            )
            given = {name: text for name, text in reversed(list(pairs)) if text}
            names = offers.texts("component")
            column = [text or given.get(name, "") for name, text in zip(names, column, strict=True)]
        columns.append(column)

    @cache
    def details(cells: tuple[str, ...]) -> Details:
        return tuple((heading, cell) for heading, cell in zip(headings, cells, strict=True) if cell)

    return list(map(details, zip(*columns, strict=True)))
