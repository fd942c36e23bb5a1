"""Finding a table's header among the rows of a grid, and the column under each heading."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.grid import Record
from sourcefront._sourcing.files.tables.layout import Fit, Layout, Match
from sourcefront._sourcing.files.tables.options import ReadingChoices
from sourcefront._sourcing.files.tables.table import FoundColumn, TextTable, letters, nearest

# How many rows that are not empty are searched for the header.
HEADER_SEARCH_ROWS = 100
_HEADER_SEARCH_COLUMNS = 1000
_ENDS_IN_LOT = re.compile(r"(?:per|\D/)[ _]?1[0,.' ]*$", re.IGNORECASE)
_LONGEST_LOT = 16


class Header(NamedTuple):
    """`complete` if it has every required column. `known` counts those that it surely names."""

    complete: bool
    known: int
    place: int


def find_header(records: Iterable[Record], layout: Layout, choices: ReadingChoices) -> Header:
    """The first row that names every required column, or else the one that names most."""
    best = Header(False, 0, 0)
    for place, (_, cells) in enumerate(islice(records, HEADER_SEARCH_ROWS)):
        worded = filter(_may_be_heading, cells[:_HEADER_SEARCH_COLUMNS])
        likely = cells[:_HEADER_SEARCH_COLUMNS] if choices.headings else worded
        matches = [match for cell in likely if (match := choices.match(layout, cell))]
        known = len({match.column for match in matches if match.fit < Fit.LOOSE_NAME})
        if {match.column for match in matches}.issuperset(layout.required):
            return Header(True, known, place)
        if known > best.known:
            best = Header(False, known, place)
    return best


def _may_be_heading(cell: str) -> bool:
    """Of cells that end in a digit, only such as "Price per 100" are worth matching."""
    return not cell[-1:].isdigit() or _ENDS_IN_LOT.search(cell[-_LONGEST_LOT:]) is not None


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


def assign_columns(table: TextTable, choices: ReadingChoices, body: Sequence[Record]) -> None:
    """Give each column of the layout its heading, or record why that cannot be done."""
    candidates: dict[str, dict[int, Match]] = {}
    for position, heading in enumerate(table.headings):
        if match := choices.match(table.layout, heading):
            candidates.setdefault(match.column, {})[position] = match
    for column, found in candidates.items():
        several = column == "component" and len(found) > 1
        matches = _naming_parts(table, found, body) if several else found
        position = _likeliest(table, column, matches)
        table.columns[column] = FoundColumn(position, matches[position].unit)
        if matches[position].fit == Fit.CHOSEN:
            choices.used_columns.add(column)
    for column, heading in choices.headings.items():
        fits = [match.fit for match in candidates.get(column, {}).values()]
        needed = not choices.shared or (column in table.layout.required and not fits)
        if needed and Fit.CHOSEN not in fits:
            near = shown(nearest(heading, table.headings))
            reason = f"there is no heading {shown(heading)} for --column {column}"
            table.fault(table.header_row, f"{reason}; the nearest is {near}")


def _naming_parts(
    table: TextTable, matches: dict[int, Match], body: Sequence[Record]
) -> dict[int, Match]:
    """Without the columns that only number the lines or name a material, if another remains."""
    sure = {at for at, match in matches.items() if match.fit <= Fit.COMMON_NAME}
    if any(match.fit == Fit.CHOSEN for match in matches.values()):
        return matches
    rows = [cells for _, cells in body[:HEADER_SEARCH_ROWS]]
    names = {at: [row[at] for row in rows if at < len(row) and row[at]] for at in matches}
    weak = {at for at in sure if _numbers_lines(names[at])}
    materials = {
        at
        for at in sure
        if letters(table.headings[at]) == "material"
        and not all(re.search(r"\d{3}", name) for name in names[at])
    }
    if sure - weak - materials:
        return {at: match for at, match in matches.items() if at not in weak | materials}
    if others := [at for at in matches if at not in sure and materials]:
        heading, other = (shown(table.headings[at]) for at in (min(materials), others[0]))
        advice = f"If it says what a part is made of, use --column component={other}"
        remark = f"{heading} is taken as component, and {other} is not. {advice}"
        table.note(table.header_row, remark)
    return matches


def _numbers_lines(cells: list[str]) -> bool:
    """1, 2, 3 or 10, 20, 30, where a number may stand in several rows."""
    numbers = [cell.lstrip("0") for cell in dict.fromkeys(cells) if cell.isdigit()]
    counted = ([str(step * n) for n in range(1, len(numbers) + 1)] for step in (1, 10))
    return bool(numbers) and numbers in counted


def _likeliest(table: TextTable, column: str, matches: dict[int, Match]) -> int:
    best, *others = sorted(matches, key=lambda position: matches[position].fit)
    fit, heading = matches[best].fit, table.headings[best]
    rivals = [other for other in others if matches[other].fit <= max(fit, Fit.COMMON_NAME)]
    if fit == Fit.CHOSEN:
        rivals = [other for other in rivals if matches[other].fit == fit]
    if not rivals:
        if fit == Fit.LOOSE_NAME and column in table.layout.numbers:
            advice = f"If it is not, rename it, or use --column {column}=HEADING"
            remark = f"{shown(heading)} is taken as {column}. {advice}"
            table.note(table.header_row, remark, f"loose {column}")
        elif fit != Fit.CHOSEN and others and matches[others[0]].fit == Fit.SECOND_NAME:
            other = shown(table.headings[others[0]])
            advice = f"If it is, use --column {column}={other}"
            remark = f"{shown(heading)} is taken as {column}, and {other} is not. {advice}"
            table.note(table.header_row, remark)
        return best
    rival = table.headings[rivals[0]]
    first, second = (
        f"{shown(table.headings[position])} (column {table.grid.letter(position)})"
        for position in (best, rivals[0])
    )
    if letters(heading) == letters(rival):
        reason = f"the column {column} appears twice, as {first} and {second}. Keep one"
        table.fault(table.header_row, reason)
    elif fit < matches[rivals[0]].fit and (heading == column or column in table.layout.names):
        table.note(table.header_row, f"{first} is taken as {column}, and {second} is not")
    else:
        advice = f"Choose one, as with --column {column}={shown(heading)}"
        table.fault(table.header_row, f"{first} and {second} could both be {column}. {advice}")
    return best
