"""The one reader of tables: from a file in any form to its cells."""

from collections.abc import Iterable, Sequence

from sourcefront._core.atomic import STANDARD_INPUT, FilePath
from sourcefront._core.errors import InputError
from sourcefront._sourcing.files.grids.delimited import HeaderFit
from sourcefront._sourcing.files.grids.sources import TableFile, parse_file, read_file
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.framing import frame
from sourcefront._sourcing.files.tables.header import layout_fit
from sourcefront._sourcing.files.tables.layout import Layout
from sourcefront._sourcing.files.tables.options import ReadingChoices
from sourcefront._sourcing.files.tables.sheets import chosen_sheet
from sourcefront._sourcing.files.tables.table import CellGrid, TextTable


def read_cells(path: FilePath, layout: Layout, choices: ReadingChoices) -> Cells:
    return Cells(read_table(path, [layout], choices), choices.decimal_mark)


def read_table(path: FilePath, layouts: Sequence[Layout], choices: ReadingChoices) -> TextTable:
    """Every column, known or not, as text, under the one of `layouts` that fits best."""
    members = [layout.json_member for layout in layouts]
    file = read_file(path, layouts[0].kind, header_fit(layouts, choices), members)
    return frame(*chosen_grid(file, layouts, choices), choices)


def parse_table(
    source: str, content: bytes, layouts: Sequence[Layout], choices: ReadingChoices
) -> TextTable:
    members = [layout.json_member for layout in layouts]
    file = parse_file(source, content, header_fit(layouts, choices), members)
    return frame(*chosen_grid(file, layouts, choices), choices)


def chosen_grid(
    file: TableFile, layouts: Sequence[Layout], choices: ReadingChoices
) -> tuple[CellGrid, Layout]:
    """The cells of the file, or of its sheet that fits best, and the layout that they fit."""
    if file.grids[0].sheet:
        return chosen_sheet(file, layouts, choices)
    if choices.sheets and not choices.shared:
        raise InputError(f"{file.name} is not a workbook, so it has no sheets. Leave out --sheet.")
    grid = CellGrid(**vars(file.grids[0]))
    if grid.form == "JSON" and not grid.records:
        grid.records = [(0, list(layouts[0].required))]
    return grid, max(layouts, key=lambda each: layout_fit(grid.records, each, choices))


def header_fit(layouts: Sequence[Layout], choices: ReadingChoices) -> HeaderFit:
    return lambda records: max(layout_fit(records, layout, choices) for layout in layouts)


def check_one_standard_input(paths: Iterable[FilePath | None]) -> None:
    if list(paths).count(STANDARD_INPUT) > 1:
        raise InputError("Only one file can come from standard input; name the others.")
