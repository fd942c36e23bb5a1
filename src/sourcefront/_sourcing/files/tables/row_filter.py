"""Keeping only the rows that --where asks for."""

from collections.abc import Mapping, Sequence

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.tables.table import TextTable, appearance, letters, nearest

# For each column or heading, the values that a row may have.
Conditions = Mapping[str, Sequence[str]]

_LISTED = 8


def position_of(table: TextTable, name: str) -> int | None:
    """Of a heading, or else of the column with this name."""
    for position, heading in enumerate(table.headings):
        if heading and letters(heading) == letters(name):
            return position
    column = table.columns.get(table.layout.column(name) or "")
    return column and column.position


def keep_matching(tables: Sequence[TextTable], where: Conditions) -> list[str]:
    """What is wrong with the conditions, if anything. Values match in any case and spacing."""
    faults = []
    dropped: list[set[int]] = [set() for _ in tables]
    for name, values in where.items():
        wanted, present = set(map(_folded, values)), dict[str, str]()
        for table, unwanted in zip(tables, dropped, strict=True):
            if (position := position_of(table, name)) is None:
                near = shown(nearest(name, table.headings))
                source = table.grid.source
                faults.append(
                    f"--where {name}: {source} has no such column; the nearest is {near}."
                )
                continue
            cells = _cells(table, position)
            folded = {cell: _folded(cell) for cell in dict.fromkeys(cells)}
            present |= {plain: cell for cell, plain in folded.items()}
            unwanted |= {index for index, cell in enumerate(cells) if folded[cell] not in wanted}
        listed = ", ".join(map(shown, list(present.values())[:_LISTED]))
        listed += " and more" * (len(present) > _LISTED)
        faults += [
            f"--where {name}={value}: no row has this value. The column has {listed}."
            for value in values
            if present and _folded(value) not in present
        ]
    for table, unwanted in zip(tables, dropped, strict=True):
        table.drop_rows(unwanted)
    return faults


def _cells(table: TextTable, position: int) -> list[str]:
    """Left of the components, a value that is written once holds for the rows below it."""
    cells = [row[position] for row in table.rows]
    empty = [index for index, cell in enumerate(cells) if not cell]
    component = table.columns.get("component")
    if not (empty and any(cells) and component and position < component.position):
        return cells
    filled, heading = list(filter(None, cells)), shown(table.headings[position])
    if cells[0] and len(set(filled)) == len(filled):
        for index in empty:
            cells[index] = cells[index - 1]
        remark = f"for --where, each empty cell under {heading} is taken from the row above"
    else:
        remark = f"the cell under {heading} is empty, so --where leaves the row out"
    table.note(table.row_numbers[empty[0]], remark)
    return cells


def _folded(value: str) -> str:
    return appearance(value).casefold()
