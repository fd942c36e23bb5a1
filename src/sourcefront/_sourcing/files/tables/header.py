"""Finding a table's header among the rows of a grid, and the column under each heading."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.dates import possible_dates
from sourcefront._sourcing.files.grids.grid import Record
from sourcefront._sourcing.files.grids.units import words
from sourcefront._sourcing.files.tables.choices import ReadingChoices, option
from sourcefront._sourcing.files.tables.layout import Fit, Layout, Match, letters
from sourcefront._sourcing.files.tables.numbers import AS_NUMBER, taken_apart
from sourcefront._sourcing.files.tables.table import BY_ITSELF, FoundColumn, TextTable
from sourcefront._sourcing.model.columns import Kind

# How many rows that are not empty are searched for the header.
HEADER_SEARCH_ROWS = 100
_HEADER_SEARCH_COLUMNS = 1000
_BARE_NUMBER = re.compile(r"[\d.,% -]*")
_PER_MEASURE = re.compile(r"(?:\bper\b|/) ?[^\W\d]", re.IGNORECASE)
_BARE_LIMIT = re.compile(r"(?:min|max|minimum|maximum|capacity)\W*[(\[]", re.IGNORECASE)


class Header(NamedTuple):
    """`complete` if it has every required column. `known` counts those that it surely names."""

    complete: bool
    known: int
    place: int


def find_header(records: Iterable[Record], layout: Layout, choices: ReadingChoices) -> Header:
    """The first row that names every required column, or else the one that names most."""
    best = Header(False, 0, 0)
    for place, (_, cells) in enumerate(islice(records, HEADER_SEARCH_ROWS)):
        likely = cells[:_HEADER_SEARCH_COLUMNS]
        if not choices.headings:
            likely = [cell for cell in likely if not _BARE_NUMBER.fullmatch(cell)]
        matches = [match for cell in likely if (match := choices.match(layout, cell))]
        known = len({match.column for match in matches if match.fit < Fit.LOOSE_NAME})
        if {match.column for match in matches}.issuperset(layout.required):
            return Header(True, known, place)
        if known > best.known:
            best = Header(False, known, place)
    return best


def layout_fit(
    records: Iterable[Record], layout: Layout, choices: ReadingChoices
) -> tuple[int, int]:
    """Greater for the layout that the rows fit better."""
    header = find_header(records, layout, choices)
    return header.complete * (2 - layout.fallback), header.known


def under_groups(
    groups: Sequence[str], headings: Sequence[str], layout: Layout, choices: ReadingChoices
) -> list[str]:
    """The headings, each joined to the group above it where only both name a column."""
    joined, group = [], ""
    for above, heading in zip_longest(groups, headings, fillvalue=""):
        group = above or group
        alone, both = choices.match(layout, heading), layout.match(f"{group} {heading}")
        unsure = alone is None or alone.fit == Fit.LOOSE_NAME
        # A group that is a column's name by itself does not reach over its neighbours.
        reaches = bool(above) or not layout.match(group)
        joined.append(f"{group} {heading}" if heading and unsure and both and reaches else heading)
    return joined


def assign_columns(table: TextTable, body: Sequence[Record]) -> dict[str, list[int]]:
    """Give each column its likeliest heading. Returns the positions of others as likely."""
    layout, choices = table.layout, table.choices
    keys = [letters(heading.partition("/")[0]) for heading in table.headings]
    dialect = {
        letters(heading): column
        for sign, own in layout.dialects.items()
        if letters(sign) in keys
        for heading, column in own.items()
    }
    candidates: dict[str, dict[int, Match]] = {}
    for position, heading in enumerate(table.headings):
        match, plain = choices.match(layout, heading), layout.match(heading)
        if match == plain and keys[position] in dialect:
            match = layout.match(dialect[keys[position]])
            table.settled.update([] if match else [position])
        # The heading of a pack's size may also be chosen as what the price is for.
        is_pack = match and plain and (match.column, plain.column) == ("price_per", "pack_size")
        for each in filter(None, (match, plain if is_pack else None)):
            if each.fit == Fit.CHOSEN or _suits(layout, each, heading, _sample(body, position)):
                candidates.setdefault(each.column, {})[position] = each
    rivals = {}
    for column, matches in candidates.items():
        ranks = {at: _rank(table, at, match, _sample(body, at)) for at, match in matches.items()}
        best = min(matches, key=lambda at: (ranks[at], matches[at].fit))
        table.columns[column] = FoundColumn(best, matches[best].unit, matches[best].fit)
        if matches[best].fit in (Fit.COMMON_NAME, Fit.OWN_NAME, Fit.SECOND_NAME):
            rivals[column] = [at for at in matches if at != best and ranks[at] == ranks[best]]
    present = {letters(heading) for heading in table.headings}
    for column, own in choices.headings.items():
        for heading in own if column in layout.columns else ():
            if letters(heading) in present or set(map(letters, heading.split("+"))) <= present:
                choices.used_headings.add((column, heading))
    return rivals


def join_chosen(table: TextTable) -> None:
    """Make the one name that --column COLUMN=A+B asks for."""
    positions = {letters(heading): at for at, heading in enumerate(table.headings)}
    for column, own in table.choices.headings.items():
        for heading in own if column in table.columns else ():
            parts = list(map(letters, heading.split("+")))
            if len(parts) > 1 and letters(heading) not in positions and set(parts) <= {*positions}:
                joined = [positions[part] for part in parts]
                names = [" ".join(filter(None, (row[at] for at in joined))) for row in table.rows]
                table.add_column(column, names, heading)
                table.settled.update(joined)


def doubt_rivals(table: TextTable, rivals: dict[str, list[int]]) -> None:
    """Two headings for one column are no doubt where both come to the same."""
    for column, others in rivals.items():
        own, first = table.texts(column), table.heading(column)
        for position in others:
            theirs, second = table.cells(position), table.headings[position]
            pairs = {pair for pair in zip(own, theirs, strict=True) if pair[1]}
            if column in table.layout.keys:
                # Names agree unless the second tells apart, or joins, what the first does not.
                is_alike = len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})
                is_alike = is_alike or first == column
            else:
                is_alike = column not in table.layout.numbers or all(a == b for a, b in pairs)
            if is_alike:
                continue
            table.settled.add(position)
            both = f"{shown(first)} (column {table.letter(table.columns[column].position)})"
            both += f" and {shown(second)} (column {table.letter(position)})"
            if letters(first) == letters(second):
                reason = f"the column {column} appears twice, as {both}. Keep one"
                table.fault(table.header_row, reason)
            else:
                options = (option("column", f"{column}={each}") for each in (first, second))
                cause = f"{both} could both be {column}"
                table.doubt(table.rows, None, cause, "", *options)


def doubt_misspellings(table: TextTable) -> None:
    """Of the columns that the table lacks, where the cells would fit."""
    for position, heading in table.unread()[:_HEADER_SEARCH_COLUMNS]:
        name = None if table.choices.match(table.layout, heading) else table.layout.nearly(heading)
        if name is None or name in table.columns or name in table.layout.required:
            continue
        column, cells = table.layout.columns[name], set(table.cells(position)) - {""}
        numbers = {cell for cell in cells if taken_apart(cell)}
        dated = column.kind is Kind.DATE and any(possible_dates(cells).values())
        if not (dated or (column.is_number and numbers and 2 * len(numbers) >= len(cells))):
            continue
        # A cost, a time or a discount that all rivals share favours none of them.
        is_relative = column.kind in (Kind.MONEY, Kind.TIME) or name == "discount"
        filled = (row for row in table.rows if row[position])
        rows = {row: {row[position]} if is_relative else BY_ITSELF for row in filled}
        table.doubt_unread(rows, position, f"is not read, but its heading is nearly {name}", name)
        table.settled.add(position)


def _sample(body: Sequence[Record], position: int) -> list[str]:
    rows = islice(body, HEADER_SEARCH_ROWS)
    return [cells[position] for _, cells in rows if position < len(cells) and cells[position]]


def _suits(layout: Layout, match: Match, heading: str, cells: list[str]) -> bool:
    """Not "Freight (%)", "Min order (EUR)" or "Max (°C)", nor "Shipping" that names carriers."""
    column, unit = layout.columns[match.column], match.unit
    if match.fit == Fit.NUMBERED:
        return match.column == "unit_price"
    if not column.is_number or match.column in layout.required:
        return True
    if (unit.percent and column.kind is not Kind.SHARE) or (
        unit.currency and column.kind is not Kind.MONEY
    ):
        return False
    is_per = _PER_MEASURE.search(heading) is not None
    if unit.others and (is_per if column.kind is Kind.MONEY else _BARE_LIMIT.match(heading)):
        return False
    known = AS_NUMBER.get(match.column, {})
    numbers = (re.search(r"\d", c) or any(p.fullmatch(c) for p in known) for c in cells)
    return match.fit < Fit.SECOND_NAME or not cells or any(numbers)


def _rank(table: TextTable, position: int, match: Match, cells: list[str]) -> tuple[int, ...]:
    """The lowest wins. A column that is empty, numbers the lines or names a material gives way."""
    if match.fit == Fit.CHOSEN:
        return (0,)
    fit = max(match.fit, Fit.COMMON_NAME)
    is_material = words(table.headings[position]) == ["material"] and not all(
        re.search(r"\d{3}", cell) for cell in cells
    )
    if match.column == "component" and table.headings[position] != "component":
        if is_material:
            fit = Fit.NUMBERED
        elif numbers_lines(cells):
            return (1, not cells, max(fit, Fit.SECOND_NAME), 1)
    return (1, not cells and bool(match.column in table.layout.keys), fit, bool(match.unit.others))


def numbers_lines(cells: list[str]) -> bool:
    """1, 2, 3 or 10, 20, 30, where a number may stand in several rows."""
    numbers = [cell.lstrip("0") for cell in dict.fromkeys(cells) if cell.isdigit()]
    counted = ([str(step * n) for n in range(1, len(numbers) + 1)] for step in (1, 10))
    return bool(numbers) and numbers in counted
