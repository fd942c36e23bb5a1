"""Excel's .xlsx and .xlsm workbooks, through openpyxl.

Its public loaders give a formula or its saved value, never both, and only the one that holds the
whole workbook in memory gives hidden rows and merged ranges. The sheet parser behind them gives
all of these in one pass, so it is used directly, and openpyxl is held to one minor version.
"""

import io
import re
import warnings
from collections.abc import Iterator
from functools import cache
from typing import Any
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.comments.comment_sheet import CommentSheet
from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser
from openpyxl.xml.constants import COMMENTS_NS, SHEET_MAIN_NS
from openpyxl.xml.functions import fromstring

from sourcefront._core.limits import Tally
from sourcefront._sourcing.files.grids.grid import Grid, MergedRange
from sourcefront._sourcing.files.grids.number_formats import NumberFormat, number_format
from sourcefront._sourcing.files.grids.sheet import (
    SheetBuilder,
    TextRun,
    formula_error,
    formula_without_value,
)

# Programs that cannot calculate ask for one of these, and save 0 as each formula's value. openpyxl
# reports the first for every workbook.
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calcMode=["']manual""")
_TEXT_RUN = f"{{{SHEET_MAIN_NS}}}r"
# Built-in formats that openpyxl does not know.
_EAST_ASIAN_DATES = (*range(27, 37), *range(50, 59))


class _SheetParser(WorkSheetParser):  # type: ignore[misc]
    def parse_cell(self, element: Any) -> Any:
        # Read as rich text, a plain name would lose the escape that keeps _x0041_ from being A.
        self.rich_text = next(element.iter(_TEXT_RUN), None) is not None
        cell = super().parse_cell(element)
        cell["formula"] = element.findtext(FORMULA_TAG)
        return cell


def read_xlsx(source: str, content: bytes, tally: Tally) -> list[Grid]:
    with ZipFile(io.BytesIO(content)) as archive:
        settings = (name for name in archive.namelist() if name.endswith("workbook.xml"))
        uncalculated = any(_UNCALCULATED.search(archive.read(name)) for name in settings)
    # It warns of each feature that it would lose in saving.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        book = load_workbook(io.BytesIO(content), read_only=True, keep_links=False, rich_text=True)
        return [_grid(source, sheet, uncalculated, tally) for sheet in book.worksheets]


def _grid(source: str, sheet: Any, uncalculated: bool, tally: Tally) -> Grid:
    @cache
    def style(index: int) -> tuple[NumberFormat, bool]:
        cell = ReadOnlyCell(sheet, 1, 1, None, style_id=index)
        code = "yyyy" if cell.style_array.numFmtId in _EAST_ASIAN_DATES else cell.number_format
        return number_format(code, sheet.parent.epoch), bool(cell.font.strike)

    builder = SheetBuilder(source, _text(sheet.title), sheet.sheet_state != "visible", tally)
    with sheet._get_source() as xml:
        parser = _SheetParser(xml, sheet._shared_strings, data_only=True)
        for cell in (cell for _, cells in parser.parse() for cell in cells):
            place = cell["row"], cell["column"] - 1
            shown_as, struck = style(cell["style_id"] or 0)
            if isinstance(cell["value"], list | tuple):
                builder.put_runs(*place, list(_runs(cell["value"], struck)))
            else:
                builder.put(*place, _value(cell, shown_as, uncalculated), struck)
    builder.hidden_rows = {
        int(number) for number, row in parser.row_dimensions.items() if _is_hidden(row, "ht")
    }
    builder.hidden_columns = [
        range(int(columns["min"]) - 1, int(columns["max"]))
        for columns in parser.column_dimensions.values()
        if _is_hidden(columns, "width")
    ]
    builder.merged = [
        MergedRange(cells.min_row, cells.max_row, cells.min_col - 1, cells.max_col - 1)
        for cells in (parser.merged_cells.mergeCell if parser.merged_cells else ())
    ]
    builder.comments = dict(_comments(sheet))
    return builder.grid()


def _comments(sheet: Any) -> Iterator[tuple[tuple[int, int], str]]:
    archive, links = sheet.parent._archive, get_rels_path(sheet._worksheet_path)
    if links in archive.namelist():
        for link in get_dependents(archive, links).find(COMMENTS_NS):
            for cell, comment in CommentSheet.from_tree(
                fromstring(archive.read(link.target))
            ).comments:
                number, column = coordinate_to_tuple(cell)
                yield (number, column - 1), _text(comment.text)


def _value(cell: dict[str, Any], shown_as: NumberFormat, uncalculated: bool) -> str:
    kind, value = cell["data_type"], cell["value"]
    # A formula that gives empty text has the kind "str".
    missing = (value is None and kind != "str") or (uncalculated and value in (0, "0"))
    if cell["formula"] is not None and missing:
        return formula_without_value(f"={cell['formula']}")
    if value is None:
        return ""
    if kind == "n":
        return shown_as.cell(value)
    if kind == "e":
        return formula_error(value)
    if kind == "b":
        return str(value).upper()
    return _text(str(value)).strip()


def _runs(rich_text: Any, cell_is_struck: bool) -> Iterator[TextRun]:
    for run in rich_text:
        struck = cell_is_struck if isinstance(run, str) else bool(run.font.strike)
        yield TextRun(_text(str(run)), struck)


def _text(stored: str) -> str:
    if "_x" not in stored:
        return stored
    # A character may be escaped as the two halves that it has in UTF-16.
    return str(unescape(stored)).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in ("1", "true") or float(attributes.get(size, 1)) == 0
