"""The one way from a file to its table: choose the sheet, frame it, and keep the rows asked for."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from sourcefront._core.atomic import STANDARD_INPUT
from sourcefront._core.errors import InputError
from sourcefront._core.names import folded
from sourcefront._core.wording import shown, some_names
from sourcefront._sourcing.files.grids.grid import Grid
from sourcefront._sourcing.files.grids.sources import Expected, TableFile, TableInput, read_file
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.choices import EVERY_SHEET, ReadingChoices
from sourcefront._sourcing.files.tables.framing import frame
from sourcefront._sourcing.files.tables.header import find_header, layout_fit
from sourcefront._sourcing.files.tables.layout import Layout, letters, nearest_hint
from sourcefront._sourcing.files.tables.table import Note, Row, TextTable

# For each column or heading, the values that a row may have.
Conditions = Mapping[str, Sequence[str]]
_LISTED = 8


def read_cells(path: TableInput, layout: Layout, choices: ReadingChoices) -> Cells:
    return Cells(read_table(path, [layout], choices))


def read_table(path: TableInput, layouts: Sequence[Layout], choices: ReadingChoices) -> TextTable:
    """Every column, known or not, as text, under the one of `layouts` that fits best."""
    file = read_file(path, layouts[0].kind, expecting(layouts, choices))
    return table_of(*choose_sheet(file, layouts, choices), choices)


def table_of(
    grid: Grid, layout: Layout, notes: Iterable[Note], choices: ReadingChoices
) -> TextTable:
    """Without the rows that are struck through."""
    table = frame(grid, layout, choices)
    table.notes += notes
    leave_out_void(table)
    return table


def leave_out_void(table: TextTable) -> None:
    for reason, rows in table.void_by_reason().items():
        place = table.place(rows[0].number)
        table.notes.append(Note(place, f"left out, as {reason}", len(rows), of_rows=True))
    table.drop_rows(table.void)


def expecting(layouts: Sequence[Layout], choices: ReadingChoices, *members: str) -> Expected:
    return Expected(
        lambda records: max(layout_fit(records, layout, choices) for layout in layouts),
        [*(layout.json_member for layout in layouts), *members],
    )


def check_one_standard_input(paths: Iterable[object]) -> None:
    if [path for path in paths if isinstance(path, str)].count(STANDARD_INPUT) > 1:
        raise InputError("Only one file can come from standard input; name the others.")


def choose_sheet(
    file: TableFile, layouts: Sequence[Layout], choices: ReadingChoices, several: bool = False
) -> tuple[Grid, Layout, list[Note]]:
    """The sheet and the layout that fit best. Among `several` files, --sheet need not fit."""
    asked = {folded(name): name for name in choices.sheets}
    named = [grid for grid in file.grids if grid.sheet and folded(grid.sheet) in asked]
    is_alone = not (choices.shared or several)
    if is_alone and asked and not file.grids[0].sheet:
        raise InputError(f"{file.name} is not a workbook, so it has no sheets. Leave out --sheet.")
    if is_alone and (absent := asked.keys() - {folded(grid.sheet) for grid in named}):
        name = shown(asked[min(absent)])
        raise InputError(f"{file.name} has no sheet {name}; it has {_sheets(file.grids)}.")
    grids = named if named and is_alone else file.grids

    def fit(layout: Layout, grid: Grid) -> tuple[int, bool, int]:
        complete, known = layout_fit(grid.records, layout, choices)
        return complete, bool(complete) and folded(grid.sheet) == folded(layout.sheet), known

    layout = max(layouts, key=lambda each: max(fit(each, grid) for grid in grids))
    found = [(grid, find_header(grid.records, layout, choices)) for grid in grids]

    def rank(place: int) -> tuple[bool, ...]:
        """Of the sheets that fit, those that were asked for, that show, and that have rows."""
        grid, header = found[place]
        is_named = any(grid is other for other in named)
        return header.complete, is_named, not grid.hidden, len(grid.records) > header.place + 1

    top = max(range(len(found)), key=lambda n: (rank(n)[:2], found[n][1].known, rank(n)))
    best = max(map(rank, range(len(found))))
    fitting = [grid for n, (grid, _) in enumerate(found) if best[0] and rank(n) == best]
    ours = [grid for grid in fitting if folded(grid.sheet) == folded(layout.sheet)]
    if len(fitting) > 1 and not ours:
        every = ', or read them all with --sheet "*"' if layout.kind == "quotes" else ""
        raise InputError(
            f"{file.name}: the sheets {_sheets(fitting)} could each be the table. "
            f"Choose one with --sheet NAME{every}."
        )
    grid = [*ours, *fitting, found[top][0]][0]
    if grid.sheet and folded(grid.sheet) in asked:
        choices.used_sheets.add(asked[folded(grid.sheet)])
    others = [other for other in fitting if other is not grid and EVERY_SHEET not in asked]
    remark = f"only the sheet {shown(grid.sheet)} is read. For {_sheets(others)}, use --sheet NAME"
    return grid, layout, [Note(file.name, remark)] if others else []


def position_of(table: TextTable, name: str) -> int | None:
    """Of a heading, or else of the column with this name."""
    for position, heading in enumerate(table.headings):
        if heading and letters(heading) == letters(name):
            return position
    column = table.columns.get(table.layout.column(name) or "")
    return column and column.position


def keep_matching(tables: Collection[TextTable], where: Conditions) -> None:
    """Keep the rows that --where asks for. Values match in any case and spacing."""
    faults, unwanted = [], set[Row]()
    for name, values in where.items():
        wanted, present = set(map(folded, values)), dict[str, str]()
        for table in tables:
            if (position := position_of(table, name)) is None:
                hint = nearest_hint(name, table.headings)
                faults.append(f"--where {name}: {table.grid.source} has no such column{hint}.")
                continue
            cells = table.cells(position) if "" in wanted else spanning_cells(table, position)
            plain = {cell: folded(cell) for cell in dict.fromkeys(cells)}
            present |= {own: cell for cell, own in plain.items()}
            pairs = zip(table.rows, cells, strict=True)
            unwanted.update(row for row, cell in pairs if plain[cell] not in wanted)
        listed = some_names(list(map(shown, present.values())), _LISTED)
        faults += [
            f"--where {name}={value}: no row has this value. The column has {listed}."
            for value in values
            if present and folded(value) not in present
        ]
    if faults:
        raise InputError(*dict.fromkeys(faults))
    for table in tables:
        table.drop_rows(unwanted)


def spanning_cells(table: TextTable, position: int) -> list[str]:
    """Left of the components, a value that is written once holds for the rows below it."""
    cells, component = table.cells(position), table.columns.get("component")
    filled = list(filter(None, cells))
    is_left = component is not None and position < component.position
    if is_left and filled and cells[0] and len(set(filled)) == len(filled):
        for index in range(1, len(cells)):
            cells[index] = cells[index] or cells[index - 1]
    return cells


def _sheets(grids: Sequence[Grid]) -> str:
    return ", ".join(shown(grid.sheet) for grid in grids)
