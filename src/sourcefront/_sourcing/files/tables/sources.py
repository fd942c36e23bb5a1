"""The grids of a table that is spread over a folder's files or a workbook's sheets."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from sourcefront._core.atomic import FilePath
from sourcefront._core.errors import InputError
from sourcefront._core.examples import located
from sourcefront._core.limits import (
    MAX_CELLS,
    MAX_FOLDER_FILES,
    MAX_ROWS,
    MAX_TABLE_MEGABYTES,
    MEGABYTE,
    Tally,
    check_limit,
)
from sourcefront._core.text import is_folder, read_bytes, source_name
from sourcefront._sourcing.files.tables.layout import Layout
from sourcefront._sourcing.files.tables.options import EVERY_SHEET, ReadingChoices
from sourcefront._sourcing.files.tables.reading import is_workbook, parse_grid
from sourcefront._sourcing.files.tables.table import CellGrid, Note

_SUFFIXES = (".csv", ".tsv", ".txt", ".json", ".xlsx", ".xlsm")
# What systems and open spreadsheets leave in a folder, and our own rules files.
_NO_TABLES = (".*", "~$*", "thumbs.db", "desktop.ini", "*.toml")


@dataclass
class Sources:
    """`layout` is that of a single table, and None for a folder or for every sheet.

    `optional` are the sources that may well hold no table, such as a workbook's cover sheet.
    """

    name: str
    grids: list[CellGrid] = field(default_factory=list)
    layout: Layout | None = None
    optional: set[str] = field(default_factory=set)
    notes: list[Note] = field(default_factory=list)


def read_sources(
    path: FilePath,
    layouts: Sequence[Layout],
    choices: ReadingChoices,
    other_inputs: Collection[FilePath] = (),
) -> Sources:
    """`other_inputs` may lie in a folder, and are then no part of its table."""
    path = located(path)
    sources = Sources(source_name(path))
    tally = Tally(sources.name)
    if is_folder(path):
        # A choice need fit only some of the files.
        choices.shared = True
        contents = _folder_contents(Path(path), sources, tally, other_inputs)
        for file, content in contents.items():
            for grid in _grids(str(file), content, layouts, choices, sources):
                grid.name = file.stem.strip()
                sources.grids.append(_counted(grid, tally))
        return sources
    content = read_bytes(path, MAX_TABLE_MEGABYTES)
    if EVERY_SHEET in choices.sheets and is_workbook(content):
        choices.shared = True
        _count_unparsed(sources.name, content, tally)
        grids = _grids(sources.name, content, layouts, choices, sources)
        sources.grids = [_counted(grid, tally) for grid in grids]
    else:
        grid, sources.layout = parse_grid(sources.name, content, layouts, choices)
        sources.grids = [grid]
    return sources


def folder_entries(folder: Path) -> list[Path]:
    """By name, without hidden files."""
    try:
        entries = sorted(folder.iterdir(), key=lambda entry: (entry.name.casefold(), entry.name))
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror or error}.") from error
    return [e for e in entries if not any(map(Path(e.name.casefold()).match, _NO_TABLES))]


def is_table(entry: Path) -> bool:
    return entry.suffix.lower() in _SUFFIXES and entry.is_file()


def _folder_contents(
    folder: Path, sources: Sources, tally: Tally, other_inputs: Collection[FilePath]
) -> dict[Path, bytes]:
    """Every file is held to the limits before any is parsed."""
    others = {Path(other).resolve() for other in other_inputs}
    entries = folder_entries(folder)
    check_limit(sources.name, len(entries), MAX_FOLDER_FILES, "files")
    entries = [entry for entry in entries if entry.resolve() not in others]
    remark = "this is no table, and is left out. If it holds quotes, save it as .xlsx or as CSV"
    sources.notes += [Note(str(entry), remark) for entry in entries if not is_table(entry)]
    files = list(filter(is_table, entries))
    if not files:
        raise InputError(
            f"The folder {folder} holds no tables. They end in {', '.join(_SUFFIXES)}."
        )
    sources.optional |= {str(file) for file in files if file.suffix.lower() == ".txt"}
    contents = {}
    for file in files:
        contents[file] = read_bytes(file, MAX_TABLE_MEGABYTES)
        tally.add(len(contents[file]), MAX_TABLE_MEGABYTES, "MB", MEGABYTE)
    for file, content in contents.items():
        _count_unparsed(str(file), content, tally)
    return contents


def _count_unparsed(source: str, content: bytes, tally: Tally) -> None:
    if is_workbook(content):
        from sourcefront._sourcing.files.tables.workbook.parts import WorkbookParts

        WorkbookParts(source, content, tally)
        return
    row_marks = (b"{",) if source.lower().endswith(".json") else (b"\n", b"\r")
    tally.add(max(map(content.count, row_marks)), MAX_ROWS, "rows")
    tally.add(max(map(content.count, b",;\t|")), MAX_CELLS, "cells")


def _counted(grid: CellGrid, tally: Tally) -> CellGrid:
    """A file need not hold its empty cells, so only parsing shows how many there are."""
    widest = max((len(cells) for _, cells in grid.records), default=0)
    tally.add(len(grid.records) * widest, MAX_CELLS, "cells, with the empty ones")
    return grid


def _grids(
    source: str,
    content: bytes,
    layouts: Sequence[Layout],
    choices: ReadingChoices,
    sources: Sources,
) -> Iterator[CellGrid]:
    if EVERY_SHEET not in choices.sheets or not is_workbook(content):
        yield parse_grid(source, content, layouts, choices)[0]
        return
    from sourcefront._sourcing.files.tables.sheets import sheet_grid
    from sourcefront._sourcing.files.tables.workbook.parts import WorkbookParts

    choices.used_sheets.add(EVERY_SHEET)
    workbook = WorkbookParts(source, content)
    for sheet in workbook.sheets:
        grid = sheet_grid(workbook, sheet)
        if grid.records and sheet.hidden:
            sources.notes.append(Note(grid.source, "this sheet is hidden, and is left out"))
        elif grid.records:
            sources.optional.add(grid.source)
            yield grid
