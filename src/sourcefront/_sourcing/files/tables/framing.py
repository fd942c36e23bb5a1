"""From a grid to its table: without the titles, units, totals and notes around the data."""

import re
from collections.abc import Container
from itertools import pairwise, zip_longest

from sourcefront._core.errors import InputError
from sourcefront._core.limits import MAX_CELLS, check_limit
from sourcefront._core.wording import and_more, shown
from sourcefront._sourcing.files.grids.grid import Coded, Record, Unusable
from sourcefront._sourcing.files.grids.units import unit_of, words
from sourcefront._sourcing.files.tables.asides import (
    NUMBER_START,
    drop_footnotes,
    drop_section_titles,
    note_scaled_titles,
    stated_currency,
)
from sourcefront._sourcing.files.tables.header import assign_columns, find_header, under_groups
from sourcefront._sourcing.files.tables.layout import Layout
from sourcefront._sourcing.files.tables.options import ReadingChoices
from sourcefront._sourcing.files.tables.table import CellGrid, TextTable
from sourcefront._sourcing.files.tables.totals import drop_totals

_DITTO = re.compile(r"""-? ?(?:["”“„〃]|''|ditto) ?-?|(?:same )?as above""", re.IGNORECASE)


def frame(
    grid: CellGrid, layout: Layout, choices: ReadingChoices, names: Container[str] = ()
) -> TextTable:
    """A row with nothing but one of `names` is a row of data, and no title or note."""
    if not grid.records:
        needed = ", ".join(layout.required)
        raise InputError(f"{grid.source} is empty. It needs the columns {needed}.")
    place = find_header(grid.records, layout, choices).place
    (number, header), body = grid.records[place], grid.records[place + 1 :]
    table = TextTable(grid, layout, number, list(map(str, header)))
    if place:
        table.remarks.append(f"The rows above row {number} are titles.")
        note_scaled_titles(table, grid.records[:place])
        if grid.records[place - 1][0] == number - 1:
            above = grid.records[place - 1][1][: len(header)]
            table.headings = under_groups(above, table.headings, layout, choices)
    if body and _continues_header(table, body[0][1], choices):
        table.remarks.append(f"Row {body[0][0]} is a part of the header.")
        table.headings = _with_units(table, body.pop(0)[1], choices)
    assign_columns(table, choices, body)
    check_limit(grid.source, len(body) * len(table.headings), MAX_CELLS, "cells")
    footnotes = drop_footnotes(table, body, names)
    table.title_currency = stated_currency([*grid.records[:place], *footnotes])
    _add_rows(table, header, body)
    if grid.typed:
        _show_codes(table)
    if all(column in table.columns for column in layout.required):
        spanning = _spanning_keys(table)
        drop_totals(table, spanning)
        for key in layout.keys:
            _resolve_dittos(table, key)
        _name_price_breaks(table)
        for key in spanning:
            _fill_down(table, key)
        drop_section_titles(table, names)
    return table


def _continues_header(table: TextTable, cells: list[str], choices: ReadingChoices) -> bool:
    """Whether a row has neither names nor numbers, as a row of units has not."""
    layout, said = table.layout, []
    for heading, cell in zip(table.headings, cells, strict=False):
        match = choices.match(layout, heading)
        if not cell or cell == heading:
            continue
        if match and match.column in layout.keys and words(cell) not in ([], ["text"], ["name"]):
            return False
        if match and match.column in layout.numbers and NUMBER_START.match(cell):
            return False
        said.append(cell)
    # Without names to go by, only known units tell such a row from a faulty one.
    return bool(said) and (bool(layout.keys) or not unit_of(words(" ".join(said))).others)


def _with_units(table: TextTable, lower: list[str], choices: ReadingChoices) -> list[str]:
    joined = under_groups(table.headings, lower, table.layout, choices)
    headings = []
    for top, below, both in zip_longest(table.headings, lower, joined, fillvalue=""):
        if below == top or not words(below) or _is_chosen(table, top, choices):
            headings.append(top)
        else:
            headings.append(both if both != below or not top else f"{top} ({below})")
    return headings


def _is_chosen(table: TextTable, heading: str, choices: ReadingChoices) -> bool:
    return choices.match(table.layout, heading) != table.layout.match(heading)


def _add_rows(table: TextTable, header: list[str], body: list[Record]) -> None:
    delimiter = table.grid.delimiter
    if not delimiter:
        # In a sheet no value can have slipped, so one beyond the header merely has no heading.
        widest = max((len(cells) for _, cells in body), default=0)
        check_limit(table.grid.source, len(body) * widest, MAX_CELLS, "cells")
        table.headings += [""] * (widest - len(table.headings))
    width = len(table.headings)
    needed = max((column.position + 1 for column in table.columns.values()), default=0)
    short, long, repeats = [], [], []
    for number, cells in body:
        if cells == header:
            repeats.append(number)
            continue
        if len(cells) != width:
            if any(cells[width:]):
                stray = shown(next(filter(None, cells[width:])))
                advice = f"Put quotes around a value that holds {delimiter!r}"
                table.fault(number, f"{stray} lies beyond the header's {width} columns. {advice}")
                continue
            if delimiter and len(cells) < needed:
                short.append(number)
            elif delimiter and len(cells) > width:
                long.append(number)
            cells = cells[:width] + [""] * (width - len(cells))
        table.rows.append(cells)
        table.row_numbers.append(number)
    if repeats:
        table.remarks.append(f"Row {repeats[0]}{and_more(len(repeats))} repeats the header.")
    # Some programs end every row but the header with a delimiter.
    if 0 < len(long) < len(table.rows):
        advice = f"Check that no value has moved right, as one that holds {delimiter!r} would"
        table.note(long[0], f"more cells than the header{and_more(len(long))}. {advice}")
    if short:
        table.note(
            short[0],
            f"fewer cells than the header ({len(short):,} such rows in all). The last columns "
            "are taken as empty; check that no value has moved left",
        )


def _show_codes(table: TextTable) -> None:
    """Outside the columns of numbers, a cell is what its format shows."""
    numbers = {at for name, (at, _) in table.columns.items() if name in table.layout.numbers}
    for position in set(range(len(table.headings))) - numbers:
        for row in table.rows:
            if type(cell := row[position]) is Coded:
                row[position] = cell.code


def _spanning_keys(table: TextTable) -> list[str]:
    """The names that may be written once for several rows: the supplier only if it comes first."""
    if len(table.layout.keys) < 2:
        return []
    component, supplier = (table.columns[key].position for key in table.layout.keys)
    grouped = supplier < component and not _repeats(table, supplier)
    return ["supplier", "component"] if grouped else ["component"]


def _repeats(table: TextTable, position: int) -> bool:
    return any(one[position] == two[position] != "" for one, two in pairwise(table.rows))


def _resolve_dittos(table: TextTable, key: str) -> None:
    position = table.columns[key].position
    marks = set(filter(_DITTO.fullmatch, {row[position] for row in table.rows}))
    name, taken = "", []
    for index, row in enumerate(table.rows if marks else ()):
        if row[position] not in marks:
            name = row[position] or name
        elif name:
            row[position] = name
            taken.append(index)
    if taken:
        mark, name = f"the ditto mark{and_more(len(taken))}", table.rows[taken[0]][position]
        table.note(table.row_numbers[taken[0]], f"{mark} is taken as the {key} {shown(name)}")


def _name_price_breaks(table: TextTable) -> None:
    """Give the last name above to each row that has a min_order of its own, but no name."""
    if "min_order" not in table.columns:
        return
    first, last = (table.columns[table.layout.keys[end]].position for end in (0, -1))
    least = table.columns["min_order"].position
    named = []
    for number, (above, row) in zip(table.row_numbers[1:], pairwise(table.rows), strict=True):
        nameless = not (row[first] or row[last])
        if nameless and above[last] and row[least] not in ("", above[least]):
            row[last] = above[last]
            named.append(number)
    if named:
        remark = "is taken as a price break of the offer above"
        table.note(named[0], f"the row without names{and_more(len(named))} {remark}")


def _fill_down(table: TextTable, key: str) -> None:
    position = table.columns[key].position
    if all(row[position] for row in table.rows):
        return
    [partner] = (table.columns[other].position for other in table.layout.keys if other != key)
    # Where other rows repeat their names, an empty cell may as well be an oversight.
    repeats = _repeats(table, position)
    filled, captions = [], set()
    for index, (above, row) in enumerate(pairwise(table.rows), start=1):
        if row[position] or not row[partner] or not above[position]:
            continue
        if not isinstance(above[position], Unusable):
            row[position] = above[position]
            filled.append(index)
            if _hand_down_caption(table, above, row):
                captions.add(index - 1)
    if not filled:
        return
    number, name = table.row_numbers[filled[0]], shown(table.rows[filled[0]][position])
    taken = f"empty {key}{and_more(len(filled))} is taken from the row above, as {name}"
    if repeats or key == "supplier" or not (captions or _groups_rows(table, filled)):
        table.note(number, f"the {taken}. If it is another {key}, write its name")
    else:
        table.remarks.append(f"In row {number}, the {taken}.")
    table.drop_rows(captions)


def _groups_rows(table: TextTable, filled: list[int]) -> bool:
    """Whether the table makes a habit of naming a component once for all its rows."""
    components, demands = table.texts("component"), table.texts("demand")
    grouped, every = len({components[index] for index in filled}), len(set(components))
    for position, heading in table.unread():
        match = table.layout.match(heading)
        if match and match.column == "component":
            pairs = ((table.rows[n - 1][position], table.rows[n][position]) for n in filled)
            if any(above and own not in ("", above) for above, own in pairs):
                return False
    if any(demands) and not any(demands[index] for index in filled):
        return 4 * grouped >= every
    return 2 * grouped >= every and (grouped > 1 or len(filled) > every)


def _hand_down_caption(table: TextTable, above: list[str], row: list[str]) -> bool:
    """Whether `above` has only one name and at most a demand, which then goes to `row`."""
    filled = [name for name, (position, _) in table.columns.items() if above[position]]
    if set(filled) != {"component", "demand"}:
        return sum(map(bool, above)) == 1
    demand = table.columns["demand"].position
    row[demand] = row[demand] or above[demand]
    return row[demand] == above[demand]
