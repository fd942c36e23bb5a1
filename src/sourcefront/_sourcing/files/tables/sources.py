"""The grids of a table that is spread over a folder's files or a workbook's sheets."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from sourcefront._core.atomic import FilePath
from sourcefront._sourcing.files.grids.sources import read_source
from sourcefront._sourcing.files.tables.layout import Layout
from sourcefront._sourcing.files.tables.options import EVERY_SHEET, ReadingChoices
from sourcefront._sourcing.files.tables.reading import chosen_grid, header_fit
from sourcefront._sourcing.files.tables.sheets import sheet_grid
from sourcefront._sourcing.files.tables.table import CellGrid, Note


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
    members = [layout.json_member for layout in layouts]
    source = read_source(path, header_fit(layouts, choices), other_inputs, members)
    remark = "this is no table, and is left out. If it holds quotes, save it as .xlsx or as CSV"
    sources = Sources(source.name, notes=[Note(name, remark) for name in source.other_files])
    # A choice need fit only some of the files.
    choices.shared |= source.is_folder
    for file in source.files:
        grids = []
        if EVERY_SHEET in choices.sheets and file.grids[0].sheet:
            choices.shared = True
            choices.used_sheets.add(EVERY_SHEET)
            for sheet in (sheet for sheet in file.grids if sheet.records):
                if sheet.hidden:
                    remark = "this sheet is hidden, and is left out"
                    sources.notes.append(Note(sheet.source, remark))
                else:
                    sources.optional.add(sheet.source)
                    grids.append(sheet_grid(sheet))
        else:
            grid, layout = chosen_grid(file, layouts, choices)
            grids, sources.layout = [grid], None if source.is_folder else layout
        for grid in grids:
            grid.name = file.stem if source.is_folder else grid.sheet.strip()
        if source.is_folder and file.name.lower().endswith(".txt"):
            sources.optional.add(file.name)
        sources.grids += grids
    return sources
