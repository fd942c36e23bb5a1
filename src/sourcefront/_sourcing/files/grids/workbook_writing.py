"""Writing workbooks, in which a name stays text whatever it holds."""

import io
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from sourcefront._core.atomic import FilePath, OutputKind, replacing
from sourcefront._core.errors import InputError
from sourcefront._core.limits import MAX_ROWS, MAX_WORKBOOK_CELLS
from sourcefront._sourcing.files.grids.grid import column_letter
from sourcefront._sourcing.files.grids.workbooks import own_title

_Value = str | Decimal | float | None

_WIDTH_SAMPLE_ROWS = 200
_MAX_WIDTH = 48
_MAX_TEXT = 32_767
# XML cannot hold these, or would change them, so workbooks spell them _xHHHH_. An underscore that
# would read as the start of such a code is spelled that way too.
_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


REPORT_OUTPUT = OutputKind("report", lambda file: own_title(file.read_bytes()) is not None)


def save_workbook(workbook: Any, path: FilePath, kind: OutputKind | None) -> None:
    content = workbook_bytes(workbook)
    with replacing(path, kind) as draft:
        draft.write_bytes(content)


def workbook_bytes(workbook: Any) -> bytes:
    """Put together in memory, to be written at once.

    If the disk fills during openpyxl's own `save`, the archive and the sheets' temporary files stay
    open, and each fails once more, with a traceback, when it is collected.
    """
    from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    class InMemoryWriter(ExcelWriter):  # type: ignore[misc]
        def write_worksheet(self, sheet: Any) -> None:
            sheet._drawing = SpreadsheetDrawing()
            sheet._drawing.charts = sheet._charts
            if workbook.write_only:
                sheet.close()
                writer = sheet._writer
            else:
                writer = WorksheetWriter(sheet, io.BytesIO())
                writer.write()
            sheet._rels = writer._rels
            self._archive.writestr(sheet.path[1:], writer.read())
            self.manifest.append(sheet)

    content = io.BytesIO()
    InMemoryWriter(workbook, ZipFile(content, "w", ZIP_DEFLATED)).save()
    return content.getvalue()


def write_workbook(
    path: FilePath,
    title: str,
    headings: Sequence[str],
    rows: Sequence[Sequence[_Value]],
    kind: OutputKind | None,
) -> None:
    from openpyxl import Workbook
    from openpyxl.worksheet._writer import WorksheetWriter

    if len(rows) >= MAX_ROWS or (len(rows) + 1) * len(headings) > MAX_WORKBOOK_CELLS:
        limit = f"{MAX_WORKBOOK_CELLS:,} cells and {MAX_ROWS:,} rows"
        raise InputError(f"Cannot write {path}: a workbook is limited to {limit}. Use .csv.")
    if any(isinstance(value, str) and len(value) > _MAX_TEXT for row in rows for value in row):
        raise InputError(f"Cannot write {path}: a cell holds {_MAX_TEXT:,} characters. Use .csv.")
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet(title)
    sheet.freeze_panes = "A2"
    for position, column in enumerate(zip(headings, *rows[:_WIDTH_SAMPLE_ROWS], strict=True)):
        width = min(max(len(str(value)) for value in column) + 3, _MAX_WIDTH)
        sheet.column_dimensions[column_letter(position)].width = width
    sheet._writer = WorksheetWriter(sheet, io.BytesIO())
    sheet._writer.write_top()
    sheet.append([heading_cell(sheet, heading) for heading in headings])
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row])
    save_workbook(workbook, path, kind)


def text_cell(sheet: Any, value: str) -> Any:
    """A cell for `sheet.append`, in a write-only or an ordinary openpyxl sheet."""
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _UNSAFE.sub(lambda found: f"_x{ord(found[0]):04X}_", value))
    # openpyxl takes =A1 for a formula and #N/A for an error.
    cell.data_type = "s"
    if value.startswith(("=", "+", "-", "@")):
        # So that it is still text after someone edits the cell.
        cell.quotePrefix = True
    return cell


def heading_cell(sheet: Any, heading: str, colour: str = "DDE5EE") -> Any:
    from openpyxl.styles import Font, PatternFill

    cell = text_cell(sheet, heading)
    cell.font, cell.fill = Font(name="Calibri", bold=True), PatternFill("solid", fgColor=colour)
    return cell


def _cell(sheet: Any, value: _Value) -> Any:
    if isinstance(value, str):
        return text_cell(sheet, value)
    # A spreadsheet keeps 15 digits of a number, so a longer one survives only as text.
    if value is not None and Decimal(f"{float(value):.15g}") != Decimal(str(value)):
        return text_cell(sheet, str(value))
    return value
