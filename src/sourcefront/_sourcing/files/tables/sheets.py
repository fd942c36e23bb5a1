"""Choosing the sheet that holds the table."""

from collections.abc import Sequence

from sourcefront._core.errors import InputError
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.grid import Grid
from sourcefront._sourcing.files.grids.sources import TableFile
from sourcefront._sourcing.files.tables.header import Header, find_header
from sourcefront._sourcing.files.tables.layout import Layout
from sourcefront._sourcing.files.tables.options import EVERY_SHEET, ReadingChoices
from sourcefront._sourcing.files.tables.table import CellGrid, Note, appearance


def chosen_sheet(
    file: TableFile, layouts: Sequence[Layout], choices: ReadingChoices
) -> tuple[CellGrid, Layout]:
    source = file.name
    grids = {grid.sheet: grid for grid in file.grids}
    named = {s: name for name in choices.sheets for s in grids if _same(s, name)}
    if not choices.shared and (absent := set(choices.sheets) - set(named.values())):
        raise InputError(
            f"{source} has no sheet {shown(min(absent))}; it has {_listed(list(grids))}."
        )
    sheets = list(named) if named and not choices.shared else list(grids)
    starts = {sheet: grids[sheet].records for sheet in sheets}

    def headers(layout: Layout) -> dict[str, Header]:
        return {sheet: find_header(starts[sheet], layout, choices) for sheet in sheets}

    def fit(layout: Layout) -> tuple[int, bool, int]:
        return max(
            (
                header.complete * (2 - layout.fallback),
                header.complete and _same(sheet, layout.sheet),
                header.known,
            )
            for sheet, header in headers(layout).items()
        )

    layout = max(layouts, key=fit)
    found = headers(layout)
    fitting = [sheet for sheet in sheets if found[sheet].complete]
    # Of the sheets that fit, those that were asked for, that show, and that have rows to read.
    fitting = [s for s in fitting if s in named] or fitting
    fitting = [s for s in fitting if not grids[s].hidden] or fitting
    fitting = [s for s in fitting if len(starts[s]) > found[s].place + 1] or fitting
    ours = [sheet for sheet in fitting if _same(sheet, layout.sheet)]
    if len(fitting) > 1 and not ours:
        every = ', or read them all with --sheet "*"' if layout.kind == "quotes" else ""
        raise InputError(
            f"{source}: the sheets {_listed(fitting)} could each be the table. "
            f"Choose one with --sheet NAME{every}."
        )
    nearest = max(sheets, key=lambda s: (s in named, found[s].known, bool(starts[s])))
    sheet = [*ours, *fitting, nearest][0]
    grid = sheet_grid(grids[sheet])
    if sheet in named:
        choices.used_sheets.add(named[sheet])
    elif grid.hidden:
        grid.notes.append(Note(grid.source, "this sheet is hidden, but no other fits better"))
    others = [other for other in fitting if other != sheet]
    if others and EVERY_SHEET not in choices.sheets:
        advice = f"For {_listed(others)} instead, use --sheet NAME"
        grid.notes.append(Note(source, f"only the sheet {shown(sheet)} is read. {advice}"))
    return grid, layout


def sheet_grid(sheet: Grid) -> CellGrid:
    grid, source = CellGrid(**vars(sheet)), sheet.source
    for numbers, doubt in (
        (grid.hidden_rows, "the row is hidden or filtered out"),
        ({row for row, _ in grid.struck}, "a cell is struck through"),
    ):
        if numbers:
            remark = f"{doubt}, but is read. To leave it out, delete it"
            grid.notes.append(Note(f"{source}, row {min(numbers)}", remark, len(numbers)))
    return grid


def _same(first: str, second: str) -> bool:
    return appearance(first).casefold() == appearance(second).casefold()


def _listed(sheets: Sequence[str]) -> str:
    return ", ".join(shown(sheet) for sheet in sheets)
