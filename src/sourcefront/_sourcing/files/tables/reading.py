"""The one reader of tables: from a file in any form to its cells."""

import re
from collections.abc import Iterable, Sequence

from sourcefront._core.atomic import STANDARD_INPUT, FilePath
from sourcefront._core.errors import InputError
from sourcefront._core.examples import located
from sourcefront._core.limits import MAX_TABLE_MEGABYTES, MEGABYTE, check_limit
from sourcefront._core.text import decoded, encoding_notes, read_bytes, source_name
from sourcefront._sourcing.files.grids.delimited import parse_delimited
from sourcefront._sourcing.files.grids.grid import Record
from sourcefront._sourcing.files.grids.json_table import parse_json_table
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.framing import frame
from sourcefront._sourcing.files.tables.header import layout_fit
from sourcefront._sourcing.files.tables.layout import Layout
from sourcefront._sourcing.files.tables.options import ReadingChoices
from sourcefront._sourcing.files.tables.table import CellGrid, Note, TextTable

_ZIP_START = b"PK\x03\x04"
# A title such as "[Draft] Quotes" also starts with a bracket.
_JSON_START = re.compile(r'\s*(?:\[\s*[\[\]{]|\{\s*["}])')
_MARKUP_START = re.compile(r"\s*<(?:\?xml|!doctype|html|table)", re.IGNORECASE)


def read_cells(path: FilePath, layout: Layout, choices: ReadingChoices) -> Cells:
    return Cells(read_table(path, [layout], choices), choices.decimal_mark)


def read_table(path: FilePath, layouts: Sequence[Layout], choices: ReadingChoices) -> TextTable:
    """Every column, known or not, as text, under the one of `layouts` that fits best."""
    path = located(path)
    return parse_table(source_name(path), read_bytes(path, MAX_TABLE_MEGABYTES), layouts, choices)


def parse_table(
    source: str, content: bytes, layouts: Sequence[Layout], choices: ReadingChoices
) -> TextTable:
    return frame(*parse_grid(source, content, layouts, choices), choices)


def parse_grid(
    source: str, content: bytes, layouts: Sequence[Layout], choices: ReadingChoices
) -> tuple[CellGrid, Layout]:
    """The cells of the file, or of its sheet that fits best, and the layout that they fit."""
    check_limit(source, -(-len(content) // MEGABYTE), MAX_TABLE_MEGABYTES, "MB")
    if is_workbook(content):
        from sourcefront._sourcing.files.tables.sheets import chosen_sheet
        from sourcefront._sourcing.files.tables.workbook.parts import WorkbookParts

        return chosen_sheet(WorkbookParts(source, content), layouts, choices)
    if choices.sheets and not choices.shared:
        raise InputError(f"{source} is not a workbook, so it has no sheets. Leave out --sheet.")
    grid = _text_grid(source, content, layouts, choices)
    return grid, max(layouts, key=lambda each: layout_fit(grid.records, each, choices))


def is_workbook(content: bytes) -> bool:
    return content.startswith(_ZIP_START)


def check_one_standard_input(paths: Iterable[FilePath | None]) -> None:
    if list(paths).count(STANDARD_INPUT) > 1:
        raise InputError("Only one file can come from standard input; name the others.")


def _text_grid(
    source: str, content: bytes, layouts: Sequence[Layout], choices: ReadingChoices
) -> CellGrid:
    def header_fit(records: list[Record]) -> tuple[int, int]:
        return max(layout_fit(records, layout, choices) for layout in layouts)

    text, encoding = decoded(source, content)
    if _MARKUP_START.match(text):
        raise InputError(f"{source} is a web page or XML. Save the table as .xlsx, or as CSV.")
    if source.lower().endswith(".json") or _JSON_START.match(text):
        grid = parse_json_table(source, text, layouts)
    else:
        grid = parse_delimited(source, text, encoding, header_fit)
    grid.notes += [Note(source, remark) for remark in encoding_notes("the file", encoding)]
    return grid
