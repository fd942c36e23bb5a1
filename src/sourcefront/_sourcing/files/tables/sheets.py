"""Choosing the sheet that holds the table."""

from collections.abc import Sequence

from sourcefront._core.errors import InputError
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.tables.header import HEADER_SEARCH_ROWS, Header, find_header
from sourcefront._sourcing.files.tables.layout import Layout
from sourcefront._sourcing.files.tables.options import EVERY_SHEET, ReadingChoices
from sourcefront._sourcing.files.tables.table import CellGrid, Note, appearance
from sourcefront._sourcing.files.tables.workbook.parts import SheetEntry, WorkbookParts
from sourcefront._sourcing.files.tables.workbook.rows import SheetRows


def chosen_sheet(
    workbook: WorkbookParts, layouts: Sequence[Layout], choices: ReadingChoices
) -> tuple[CellGrid, Layout]:
    source = workbook.archive.source
    named = {s: name for name in choices.sheets for s in workbook.sheets if _same(s.name, name)}
    if not choices.shared and (absent := set(choices.sheets) - set(named.values())):
        raise InputError(
            f"{source} has no sheet {shown(min(absent))}; it has {_listed(workbook.sheets)}."
        )
    sheets = list(named) if named and not choices.shared else workbook.sheets
    starts = {sheet: SheetRows(workbook, sheet, HEADER_SEARCH_ROWS).records for sheet in sheets}

    def headers(layout: Layout) -> dict[SheetEntry, Header]:
        return {sheet: find_header(starts[sheet], layout, choices) for sheet in sheets}

    def fit(layout: Layout) -> tuple[int, bool, int]:
        return max(
            (
                header.complete * (2 - layout.fallback),
                header.complete and _same(sheet.name, layout.sheet),
                header.known,
            )
            for sheet, header in headers(layout).items()
        )

    layout = max(layouts, key=fit)
    found = headers(layout)
    fitting = [sheet for sheet in sheets if found[sheet].complete]
    # Of the sheets that fit, those that were asked for, that show, and that have rows to read.
    fitting = [s for s in fitting if s in named] or fitting
    fitting = [s for s in fitting if not s.hidden] or fitting
    fitting = [s for s in fitting if len(starts[s]) > found[s].place + 1] or fitting
    ours = [sheet for sheet in fitting if _same(sheet.name, layout.sheet)]
    if len(fitting) > 1 and not ours:
        every = ', or read them all with --sheet "*"' if layout.kind == "quotes" else ""
        raise InputError(
            f"{source}: the sheets {_listed(fitting)} could each be the table. "
            f"Choose one with --sheet NAME{every}."
        )
    nearest = max(sheets, key=lambda s: (s in named, found[s].known, bool(starts[s])))
    sheet = [*ours, *fitting, nearest][0]
    grid = sheet_grid(workbook, sheet)
    if sheet in named:
        choices.used_sheets.add(named[sheet])
    elif sheet.hidden:
        grid.notes.append(Note(grid.source, "this sheet is hidden, but no other fits better"))
    others = [other for other in fitting if other != sheet]
    if others and EVERY_SHEET not in choices.sheets:
        advice = f"For {_listed(others)} instead, use --sheet NAME"
        grid.notes.append(Note(source, f"only the sheet {shown(sheet.name)} is read. {advice}"))
    return grid, layout


def sheet_grid(workbook: WorkbookParts, sheet: SheetEntry) -> CellGrid:
    rows, source = SheetRows(workbook, sheet), workbook.archive.source
    if len(workbook.sheets) > 1:
        source += f", sheet {shown(sheet.name)}"
    grid = CellGrid(source, "a workbook", rows.records, typed=True, name=sheet.name.strip())
    for numbers, doubt in (
        (rows.hidden, "the row is hidden or filtered out"),
        (rows.struck, "a cell is struck through"),
    ):
        if numbers:
            remark = f"{doubt}, but is read. To leave it out, delete it"
            grid.notes.append(Note(f"{source}, row {min(numbers)}", remark, len(numbers)))
    return grid


def _same(first: str, second: str) -> bool:
    return appearance(first).casefold() == appearance(second).casefold()


def _listed(sheets: Sequence[SheetEntry]) -> str:
    return ", ".join(shown(sheet.name) for sheet in sheets)
