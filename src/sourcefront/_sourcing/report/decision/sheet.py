"""A worksheet written row by row, in the report's one style."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import compress
from typing import Any, NamedTuple

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from sourcefront._sourcing.files.grids.workbook_writing import text_cell
from sourcefront._sourcing.report.units import FigureUnits

Value = str | Decimal | float | None

WHOLE = "#,##0"
TENTHS = "#,##0.0"
PERCENT = "0.0%"

_ACCENT = "0B5C8E"
_LINE_HEIGHT = 15
_MAX_ROW_HEIGHT = 409
# The most letters that print legibly across an upright page.
_PORTRAIT = 110


class SheetColumn(NamedTuple):
    """`form` is a number format, or empty for text."""

    heading: str
    form: str = ""


def decimals(places: int) -> str:
    return f"{WHOLE}.{'0' * places}" if places else WHOLE


def money_form(units: FigureUnits, places: int) -> str:
    return _literal(units.sign) + decimals(places)


def time_form(units: FigureUnits, form: str) -> str:
    return form + _literal(units.time and f" {units.time}")


def _literal(text: str) -> str:
    """Text within a number format."""
    return '"{}"'.format(text.replace('"', "")) if text else ""


def signed(form: str) -> str:
    return f"+{form};-{form};{form}"


def name_width(names: Iterable[str]) -> int:
    return min(44, max(14, max(map(len, names), default=0) + 3))


class SheetWriter:
    def __init__(self, workbook: Any, title: str, widths: Sequence[int]) -> None:
        self.cells = workbook.create_sheet(title)
        self.rows = 0
        self._widths = widths
        for number, width in enumerate(widths, start=1):
            self.cells.column_dimensions[get_column_letter(number)].width = width
        self.cells.sheet_view.showGridLines = False
        self.cells.sheet_properties.pageSetUpPr.fitToPage = True
        self.cells.page_setup.fitToHeight = 0
        self.cells.page_setup.orientation = "landscape" if sum(widths) > _PORTRAIT else "portrait"
        self.cells.oddFooter.center.text = "&A, page &P of &N"

    def title(self, text: str, size: int = 13) -> None:
        if self.rows:
            self.add([])
        self.add([text])[0].font = Font(name="Calibri", bold=True, size=size, color=_ACCENT)
        self.cells.row_dimensions[self.rows].height = size * 1.6

    def fact(self, label: str, value: Value, form: str = "", remark: str | None = None) -> None:
        """A labelled figure, or a labelled text that spans the other columns."""
        cells = self.add([label, value, remark], ["", form])
        cells[0].font = Font(name="Calibri", size=11, bold=True)
        cells[0].alignment = Alignment(vertical="top", wrap_text=True)
        cells[1].alignment = Alignment("left", "top", wrap_text=isinstance(value, str))
        cells[2].alignment = Alignment(vertical="top")
        if isinstance(value, str):
            row, width = self.rows, sum(self._widths[1:])
            self.cells.merge_cells(f"B{row}:{get_column_letter(len(self._widths))}{row}")
            # A merged cell does not grow to fit its text.
            lines = sum(math.ceil(len(line) / width) for line in value.split("\n"))
            lines = max(lines, math.ceil(len(label) / self._widths[0]))
            self._set_height(lines)

    def table(
        self,
        columns: Sequence[SheetColumn],
        rows: Iterable[Sequence[Value]],
        total: Sequence[Value] = (),
        without_empty: bool = False,
    ) -> None:
        if without_empty and (rows := list(rows)):
            filled = [any(cell is not None for cell in cells) for cells in zip(*rows, strict=True)]
            columns, total = list(compress(columns, filled)), list(compress(total, filled))
            rows = [list(compress(row, filled)) for row in rows]
        forms = [column.form for column in columns]
        for cell, form in zip(self.add([c.heading for c in columns]), forms, strict=True):
            cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
            cell.fill = PatternFill("solid", fgColor=_ACCENT)
            cell.alignment = Alignment("right" if form else "left", "center", wrap_text=True)
        for row in rows:
            self.row(row, forms)
        for cell in self.add(total, forms) if total else ():
            cell.font = Font(name="Calibri", size=11, bold=True)
            cell.border = Border(top=Side("thin"))

    def row(self, values: Sequence[Value], forms: Sequence[str]) -> None:
        self._wrap(self.add(values, forms))

    def keep_header_in_view(self) -> None:
        """For a sheet that is one table."""
        self.cells.freeze_panes = "A2"
        self.cells.print_title_rows = "1:1"
        self.cells.auto_filter.ref = self.cells.dimensions
        for cell in self.cells[1]:
            if cell.alignment.horizontal == "right":
                # Clear of the filter's button.
                cell.alignment = Alignment("right", "center", wrap_text=True, indent=2)

    def add(self, values: Sequence[Value], forms: Sequence[str] = ()) -> list[Any]:
        self.cells.append([text_cell(self.cells, v) if isinstance(v, str) else v for v in values])
        self.rows += 1
        cells = [self.cells.cell(self.rows, column + 1) for column in range(len(values))]
        for cell, form in zip(cells, forms, strict=False):
            if form and cell.data_type == "n":
                cell.number_format = form
        return cells

    def _wrap(self, cells: Sequence[Any]) -> None:
        """Not every spreadsheet grows a row to its text, which then runs into the row above."""
        lines = 1
        for cell, width in zip(cells, self._widths, strict=False):
            if cell.data_type == "s" and (len(cell.value) > width - 2 or "\n" in cell.value):
                parts = cell.value.split("\n")
                lines = max(lines, sum(len(textwrap.wrap(part, width - 2)) for part in parts))
        if lines > 1:
            self._set_height(lines)
            for cell in cells:
                cell.alignment = Alignment(vertical="top", wrap_text=cell.data_type == "s")

    def _set_height(self, lines: int) -> None:
        self.cells.row_dimensions[self.rows].height = min(_MAX_ROW_HEIGHT, _LINE_HEIGHT * lines + 2)
