"""Sections and tables as the sheets of a workbook."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from sourcefront._core.document import OUTPUT_MARK, Block, Fact, NumberFormat, Section, Table
from sourcefront._sourcing.files.grids.workbook_writing import text_cell

# Excel allows one page break fewer on a sheet.
MAX_PAGES = 1024

_ACCENT = "0B5C8E"
_BOLD = Font(name="Calibri", size=11, bold=True)
# Heights are in points, and widths in letters.
_LINE_HEIGHT, _MAX_ROW_HEIGHT = 15, 409
_MIN_WIDTH, _MAX_WIDTH, _PADDING = 12, 48, 4
# The most that prints legibly across an upright page.
_PAGE_WIDTH = 110


class Sheet(NamedTuple):
    """With `paged`, each of its blocks prints on a page of its own."""

    title: str
    blocks: Sequence[Block]
    paged: bool = False


def render_workbook(title: str, sheets: Iterable[Sheet]) -> Any:
    """An openpyxl workbook, with the mark that keeps it from being read as quotes."""
    workbook = Workbook()
    workbook.remove(workbook.active)
    properties = workbook.properties
    properties.creator, properties.title, properties.keywords = "sourcefront", title, OUTPUT_MARK
    for sheet in sheets:
        _SheetWriter(workbook.create_sheet(sheet.title), sheet).write()
    return workbook


class _SheetWriter:
    def __init__(self, cells: Any, sheet: Sheet) -> None:
        self._cells, self._sheet, self._rows = cells, sheet, 0
        self._widths = _column_widths(sheet.blocks)

    def write(self) -> None:
        cells, (_, blocks, paged) = self._cells, self._sheet
        for number, width in enumerate(self._widths, start=1):
            cells.column_dimensions[get_column_letter(number)].width = width
        cells.sheet_view.showGridLines = False
        cells.sheet_properties.pageSetUpPr.fitToPage = True
        cells.page_setup.fitToHeight = 0
        cells.page_setup.orientation = "landscape" if sum(self._widths) > _PAGE_WIDTH else None
        if not paged:
            cells.oddFooter.center.text = "&A, page &P of &N"
        for block in blocks:
            if paged and self._rows:
                cells.row_breaks.append(Break(id=self._rows + 1))
            self._block(block)
        if len(blocks) == 1 and isinstance(blocks[0], Table):
            self._keep_header_in_view()

    def _block(self, block: Block) -> None:
        if isinstance(block, Section):
            if self._rows:
                self._add([])
            self._add([block.title])[0].font = Font("Calibri", 13, bold=True, color=_ACCENT)
            self._cells.row_dimensions[self._rows].height = 21
            for part in block.blocks:
                self._block(part)
        elif isinstance(block, Table):
            self._table(block)
        elif isinstance(block, Fact):
            label, value, _ = self._add([block.label, block, block.remark or None])
            label.font, label.alignment = _BOLD, Alignment(vertical="top")
            value.alignment = Alignment("left", "top")
            if isinstance(block.value, str):
                self._span(value)
        elif block:
            self._span(self._add([block])[0])

    def _table(self, table: Table) -> None:
        # The headings of an empty table still say what it would hold.
        shown = table.shown() or [(own, []) for own in table.columns if not own.optional]
        formats = [column.format for column, _ in shown]
        for cell, form in zip(self._add([own.title for own, _ in shown]), formats, strict=True):
            cell.font = Font("Calibri", 11, bold=True, color="FFFFFF")
            cell.fill = PatternFill("solid", fgColor=_ACCENT)
            cell.alignment = Alignment("right" if form else "left", "center", wrap_text=True)
        for row in zip(*(cells for _, cells in shown), strict=True):
            self._wrap(self._add(row, formats))
        if any(column.total is not None for column, _ in shown):
            for cell in self._add([column.total for column, _ in shown], formats):
                cell.font, cell.border = _BOLD, Border(top=Side("thin"))

    def _keep_header_in_view(self) -> None:
        self._cells.freeze_panes, self._cells.print_title_rows = "A2", "1:1"
        self._cells.auto_filter.ref = self._cells.dimensions
        for cell in self._cells[1]:
            if cell.alignment.horizontal == "right":
                # Clear of the filter's button.
                cell.alignment = Alignment("right", "center", wrap_text=True, indent=2)

    def _add(self, values: Sequence[Any], formats: Sequence[NumberFormat | None] = ()) -> list[Any]:
        pairs = [
            (value.value, value.format) if isinstance(value, Fact) else (value, form)
            for value, form in zip_longest(values, formats)
        ]
        self._cells.append(
            [text_cell(self._cells, v) if isinstance(v, str) else v for v, _ in pairs]
        )
        self._rows += 1
        cells = [self._cells.cell(self._rows, column + 1) for column in range(len(values))]
        for cell, (_, form) in zip(cells, pairs, strict=True):
            if form and cell.data_type == "n":
                cell.number_format = form.spreadsheet
            elif form:
                cell.alignment = Alignment("right")
        return cells

    def _span(self, cell: Any) -> None:
        """Across the columns to its right. A merged cell does not grow to fit its text."""
        cell.alignment = Alignment("left", "top", wrap_text=True)
        last = get_column_letter(len(self._widths))
        self._cells.merge_cells(f"{cell.coordinate}:{last}{cell.row}")
        self._set_height(_lines(cell.value, sum(self._widths[cell.column - 1 :])))

    def _wrap(self, cells: Sequence[Any]) -> None:
        """Not every spreadsheet grows a row to its text, which then runs into the row above."""
        widths = zip(cells, self._widths, strict=False)
        lines = [_lines(cell.value, width) for cell, width in widths if cell.data_type == "s"]
        if max(lines, default=1) > 1:
            self._set_height(max(lines))
            for cell in cells:
                cell.alignment = Alignment(vertical="top", wrap_text=cell.data_type == "s")

    def _set_height(self, lines: int) -> None:
        height = min(_MAX_ROW_HEIGHT, _LINE_HEIGHT * lines + 2)
        self._cells.row_dimensions[self._rows].height = height


def _lines(text: str, width: int) -> int:
    if len(text) <= width - 2 and "\n" not in text:
        return 1
    return sum(len(textwrap.wrap(line, width - 2)) or 1 for line in text.split("\n"))


def _column_widths(blocks: Sequence[Block]) -> list[int]:
    leaves = list(_leaves(blocks))
    needs = zip_longest(*map(_character_widths, leaves), fillvalue=0)
    widths = [min(max(max(own) + _PADDING, _MIN_WIDTH), _MAX_WIDTH) for own in needs]
    if not all(isinstance(leaf, Table) for leaf in leaves):
        # Prose spans the columns, and needs a page's width.
        widths += [_MIN_WIDTH] * ((_PAGE_WIDTH - sum(widths)) // _MIN_WIDTH)
    return widths


def _leaves(blocks: Sequence[Block]) -> Iterator[Block]:
    for block in blocks:
        yield from _leaves(block.blocks) if isinstance(block, Section) else [block]


def _character_widths(block: Block) -> list[int]:
    """What a block needs in each column."""
    if isinstance(block, Fact):
        return [len(block.label), 0 if isinstance(block.value, str) else len(block.text)]
    if not isinstance(block, Table):
        return []
    return [
        max(map(len, [column.title or "", *map(column.text, [*cells, column.total])]))
        for column, cells in block.shown()
    ]
