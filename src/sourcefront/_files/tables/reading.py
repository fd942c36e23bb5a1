"""The one reader of tables: from a file in any form to its cells."""

import re
from collections.abc import Iterable, Sequence

from sourcefront._errors import InputError
from sourcefront._files.atomic import STANDARD_INPUT, FilePath
from sourcefront._files.examples import located
from sourcefront._files.limits import MAX_TABLE_MEGABYTES, MEGABYTE, check_limit
from sourcefront._files.tables.cells import Cells
from sourcefront._files.tables.delimited import parse_delimited
from sourcefront._files.tables.framing import frame
from sourcefront._files.tables.header import find_header
from sourcefront._files.tables.json_table import parse_json_table
from sourcefront._files.tables.layout import Layout
from sourcefront._files.tables.options import ReadingChoices
from sourcefront._files.tables.table import CellGrid, Record, TextTable
from sourcefront._files.text import decoded, encoding_notes, read_bytes, source_name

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
    check_limit(source, -(-len(content) // MEGABYTE), MAX_TABLE_MEGABYTES, "MB")
    if content.startswith(_ZIP_START):
        from sourcefront._files.tables.workbook.sheets import chosen_sheet

        return frame(*chosen_sheet(source, content, layouts, choices), choices)
    if choices.sheets and not choices.shared:
        raise InputError(f"{source} is not a workbook, so it has no sheets. Leave out --sheet.")
    grid = _text_grid(source, content, layouts, choices)
    layout = max(layouts, key=lambda each: find_header(grid.records, each, choices)[:2])
    return frame(grid, layout, choices)


def check_one_standard_input(paths: Iterable[FilePath | None]) -> None:
    if list(paths).count(STANDARD_INPUT) > 1:
        raise InputError("Only one file can come from standard input; name the others.")


def _text_grid(
    source: str, content: bytes, layouts: Sequence[Layout], choices: ReadingChoices
) -> CellGrid:
    def header_fit(records: list[Record]) -> tuple[bool, int]:
        return max(find_header(records, layout, choices)[:2] for layout in layouts)

    text, encoding = decoded(source, content)
    if _MARKUP_START.match(text):
        raise InputError(f"{source} is a web page or XML. Save the table as .xlsx, or as CSV.")
    if source.lower().endswith(".json") or _JSON_START.match(text):
        grid = parse_json_table(source, text, layouts)
    else:
        grid = parse_delimited(source, text, encoding, header_fit)
    grid.notes += encoding_notes(source, encoding)
    return grid
