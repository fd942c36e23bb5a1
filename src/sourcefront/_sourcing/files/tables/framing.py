"""From a grid to its table: without the titles, units, totals and notes around the data."""

import re
from collections.abc import Container
from itertools import pairwise, zip_longest

from sourcefront._core.errors import InputError
from sourcefront._core.wording import and_more, shown
from sourcefront._sourcing.files.grids.grid import Coded, Grid, Record, Unusable
from sourcefront._sourcing.files.grids.units import unit_of, words
from sourcefront._sourcing.files.tables import header
from sourcefront._sourcing.files.tables.choices import ReadingChoices, option
from sourcefront._sourcing.files.tables.layout import Layout, letters
from sourcefront._sourcing.files.tables.qualifiers import find_qualifiers
from sourcefront._sourcing.files.tables.table import Extract, Row, TextTable
from sourcefront._sourcing.files.tables.totals import drop_totals

_DITTO = re.compile(r"""-? ?(?:["”“„〃]|''|ditto) ?-?|(?:same )?as above""", re.IGNORECASE)
# Also with a currency before it, and a formula that stands for one.
_NUMBER_START = re.compile(r"=|(?!per\b)[^\d/]{0,4}\d", re.IGNORECASE)
# One of these over several components may be for each, or for all together.
_DIVISIBLE = ("fixed_cost", "demand", "min_order", "max_order", "stock", "quantity", "on_hand")


def frame(
    grid: Grid,
    layout: Layout,
    choices: ReadingChoices,
    names: Container[str] = (),
    extract: Extract | None = None,
) -> TextTable:
    """A row with nothing but one of `names` is a row of data, and no title or note."""
    records = extract.records if extract else grid.records
    if not records and grid.form == "JSON":
        records = [(0, list(layout.required))]
    if not records:
        needed = ", ".join(layout.required)
        raise InputError(f"{grid.source} is empty. It needs the columns {needed}.")
    place = header.find_header(records, layout, choices).place
    (number, top), body = records[place], records[place + 1 :]
    table = TextTable(grid, layout, choices, number, list(map(str, top)), extract)
    table.faults += grid.faults
    if place:
        table.remarks.append(f"The rows above row {number} are titles.")
        table.titles_and_notes += records[:place]
        if records[place - 1][0] == number - 1:
            above = records[place - 1][1][: len(top)]
            table.headings = header.under_groups(above, table.headings, layout, choices)
    if body and _continues_header(table, body[0][1]):
        table.remarks.append(f"Row {body[0][0]} is a part of the header.")
        table.headings = _with_units(table, body.pop(0)[1])
    rivals = header.assign_columns(table, body)
    _drop_footnotes(table, body, names)
    _add_rows(table, top, body)
    titles = map(table.title, range(len(table.headings)))
    choices.seen_headings |= {letters(title): title for title in titles}
    if table.is_complete:
        spanning = _spanning_keys(table)
        drop_totals(table, spanning)
        for key in layout.keys:
            _resolve_dittos(table, key)
        _name_price_breaks(table)
        for key in spanning:
            _fill_down(table, key)
        _drop_section_titles(table, names)
    if grid.typed:
        _read_appearance(table)
    header.join_chosen(table)
    header.doubt_rivals(table, rivals)
    find_qualifiers(table)
    header.doubt_misspellings(table)
    return table


def _continues_header(table: TextTable, cells: list[str]) -> bool:
    """Whether a row has neither names nor numbers, as a row of units has not."""
    layout, said = table.layout, []
    for heading, cell in zip(table.headings, cells, strict=False):
        match = table.choices.match(layout, heading)
        if not cell or cell == heading:
            continue
        if match and match.column in layout.keys and words(cell) not in ([], ["text"], ["name"]):
            return False
        if match and match.column in layout.numbers and _NUMBER_START.match(cell):
            return False
        said.append(cell)
    # Without names to go by, only known units tell such a row from a faulty one.
    return bool(said) and (bool(layout.keys) or not unit_of(words(" ".join(said))).others)


def _with_units(table: TextTable, lower: list[str]) -> list[str]:
    layout, headings = table.layout, []
    joined = header.under_groups(table.headings, lower, layout, table.choices)
    for top, below, both in zip_longest(table.headings, lower, joined, fillvalue=""):
        is_chosen = table.choices.match(layout, top) != layout.match(top)
        if below == top or not words(below) or is_chosen:
            headings.append(top)
        else:
            headings.append(both if both != below or not top else f"{top} ({below})")
    return headings


def _drop_footnotes(table: TextTable, body: list[Record], names: Container[str]) -> None:
    """Take out the rows at the end with one cell of text, or with no numbers and after a gap."""
    numbers = _number_positions(table)
    end = len(body)
    for index in range(len(body) - 1, 0, -1):
        number, cells = body[index]
        filled = [position for position, cell in enumerate(cells) if cell]
        if any(position in numbers and _NUMBER_START.match(cells[position]) for position in filled):
            break
        lone = len(filled) == 1
        if _is_named(table, cells, names) or (not lone and (not numbers or numbers & {*filled})):
            break
        if (lone and end == index + 1) or body[index - 1][0] < number - 1:
            end = index
    if end < len(body):
        table.remarks.append(f"The rows from row {body[end][0]} on are notes.")
    table.titles_and_notes += body[end:]
    del body[end:]


def _add_rows(table: TextTable, top: list[str], body: list[Record]) -> None:
    delimiter = table.grid.delimiter
    if not delimiter:
        # In a sheet no value can have slipped, so one beyond the header merely has no heading.
        widest = max((len(cells) for _, cells in body), default=0)
        table.headings += [""] * (widest - len(table.headings))
    width, long, repeats = len(table.headings), [], []
    for number, cells in body:
        if cells == top:
            repeats.append(number)
        elif len(cells) == width:
            table.rows.append(Row(number, cells))
        elif any(cells[width:]):
            stray = shown(next(filter(None, cells[width:])))
            advice = f"Put quotes around a value that holds {delimiter!r}"
            table.fault(number, f"{stray} lies beyond the header's {width} columns. {advice}")
        else:
            table.rows.append(Row(number, cells[:width] + [""] * (width - len(cells))))
            if delimiter and len(cells) > width:
                long.append(table.rows[-1])
    if repeats:
        table.remarks.append(f"Row {repeats[0]}{and_more(len(repeats))} repeats the header.")
    # Some programs end every row but the header with a delimiter.
    if len(long) < len(table.rows):
        cause = f"there are more cells than in the header, as where a value holds {delimiter!r}"
        table.doubt(long, None, cause, "row-length")


def _read_appearance(table: TextTable) -> None:
    """What a workbook shows: codes in their formats, and struck, hidden and merged cells."""
    grid = table.grid
    for position in set(range(len(table.headings))) - _number_positions(table):
        for row in table.rows:
            if type(cell := row[position]) is Coded:
                row[position] = cell.code
    hidden = [row for row in table.rows if row.number in grid.hidden_rows]
    table.doubt(hidden, None, "the row is hidden or filtered out. Show it, or delete it", "hidden")
    for name, (position, *_) in table.columns.items():
        struck = [row for row in table.rows if grid.struck and table.is_struck(row, position)]
        if name in table.layout.required:
            table.void |= {row: "it is struck through" for row in struck if row[position]}
        elif name in table.layout.numbers:
            table.doubt(struck, position, "is struck through. Delete it if it is void", "struck")
        if table.sheet_position(position) in grid.hidden_columns and name in table.layout.numbers:
            is_needed = name in table.layout.required
            options = [] if is_needed else [option("ignore", table.title(position))]
            filled = [row for row in table.rows if row[position].strip("0.,% ")]
            table.doubt(filled, position, "is in a hidden column", "hidden", *options)
        if name in _DIVISIBLE and "component" in table.columns:
            _doubt_merged(table, position)


def _doubt_merged(table: TextTable, position: int) -> None:
    on_sheet, component = table.sheet_position(position), table.columns["component"].position
    ranges = [own for own in table.grid.merged if own.left == on_sheet and own.top < own.bottom]
    by_number = {row.number: row for row in table.rows} if ranges else {}
    for top, bottom, *_ in ranges:
        rows = [by_number[n] for n in range(top, bottom + 1) if n in by_number]
        if len({row[component] for row in rows}) > 1 and rows[0][position].strip("0.,$€£ "):
            cause = "is merged over several components, and may be for all of them together"
            table.doubt(rows, position, cause, "merged")


def _spanning_keys(table: TextTable) -> list[str]:
    """The names that may be written once for several rows: the supplier only if it comes first."""
    if len(table.layout.keys) < 2:
        return []
    component, supplier = (table.columns[key].position for key in table.layout.keys)
    repeats = any(one[supplier] == two[supplier] != "" for one, two in pairwise(table.rows))
    return ["supplier", "component"] if supplier < component and not repeats else ["component"]


def _resolve_dittos(table: TextTable, key: str) -> None:
    position = table.columns[key].position
    marks = set(filter(_DITTO.fullmatch, set(table.cells(position))))
    name = ""
    for row in table.rows if marks else ():
        if row[position] in marks and name:
            row[position] = name
        name = row[position] or name


def _name_price_breaks(table: TextTable) -> None:
    """Give the last name above to each row that has a min_order of its own, but no name."""
    if "min_order" not in table.columns:
        return
    first, last = (table.columns[table.layout.keys[end]].position for end in (0, -1))
    least, named = table.columns["min_order"].position, []
    for above, row in pairwise(table.rows):
        if not (row[first] or row[last]) and above[last] and row[least] not in ("", above[least]):
            row[first], row[last] = above[first], above[last]
            named.append(row)
            table.continues[row] = above
    table.remark(named, "has no names, and is a price break of the offer above")


def _fill_down(table: TextTable, key: str) -> None:
    position = table.columns[key].position
    if all(table.cells(position)):
        return
    [partner] = (table.columns[other].position for other in table.layout.keys if other != key)
    # Where other rows repeat their names, an empty cell may as well be an oversight.
    repeats = any(
        one[position] == two[position] != "" and one[partner] != two[partner]
        for one, two in pairwise(table.rows)
    )
    filled, captions = {}, []
    for above, row in pairwise(table.rows):
        name = above[position]
        if name and row[partner] and not row[position] and not isinstance(name, Unusable):
            row[position], filled[row] = name, above
            if _hand_down_caption(table, above, row):
                captions.append(above)
    # Among quotes, a part without a number would compete with the one above.
    is_plain = captions or table.layout.kind != "quotes" or (filled and _is_habit(table, filled))
    if key == "component" and (repeats or not is_plain):
        cause = "is taken from the row above, as the cell is empty. If it is another, name it"
        table.doubt(list(filled), position, cause, "empty-name")
    if key == "supplier":
        table.continues |= filled
    table.remark(filled, f"takes its {key} from the row above")
    table.drop_rows(captions)


def _is_habit(table: TextTable, filled: dict[Row, Row]) -> bool:
    """Whether the table names a component once for all its rows. `filled` has each row's above."""
    component, demand = table.columns["component"].position, table.columns.get("demand")
    grouped, every = len({row[component] for row in filled}), len(set(table.cells(component)))
    for position, heading in table.unread():
        match = table.layout.match(heading)
        pairs = ((above[position], row[position]) for row, above in filled.items())
        if match and match.column == "component" and any(a and b not in ("", a) for a, b in pairs):
            return False
    if demand and any(table.texts("demand")) and not any(row[demand.position] for row in filled):
        return 4 * grouped >= every
    return 2 * grouped >= every and (grouped > 1 or len(filled) > every or every == 1)


def _hand_down_caption(table: TextTable, above: Row, row: Row) -> bool:
    """Whether `above` has only one name and at most a demand, which then goes to `row`."""
    filled = [name for name, found in table.columns.items() if above[found.position]]
    if set(filled) != {"component", "demand"}:
        return sum(map(bool, above)) == 1
    demand = table.columns["demand"].position
    row[demand] = row[demand] or above[demand]
    return row[demand] == above[demand]


def _drop_section_titles(table: TextTable, names: Container[str]) -> None:
    """Rows with one cell of text, in the table's first column, above a row with more."""
    first = next(position for position, heading in enumerate(table.headings) if heading)
    empty = len(table.headings) - 1
    if first in _number_positions(table):
        return
    sparse = (row for row in table.rows if row.count("") == empty and row[first])
    lone = {row for row in sparse if not _is_named(table, row, names)}
    titles = [row for row, below in pairwise(table.rows) if row in lone and below not in lone]
    table.titles_and_notes += [(row.number, row) for row in titles]
    table.drop_rows(titles, "is the title of a section")


def _is_named(table: TextTable, cells: list[str], names: Container[str]) -> bool:
    column = table.columns.get("component")
    return column is not None and any(name in names for name in cells[column.position :][:1])


def _number_positions(table: TextTable) -> set[int]:
    return {own.position for name, own in table.columns.items() if name in table.layout.numbers}
