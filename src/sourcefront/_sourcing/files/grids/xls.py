"""Excel's older .xls workbooks, through xlrd, which shows a formula only as its saved value."""

import io
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any

import xlrd
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from sourcefront._core.limits import Tally
from sourcefront._sourcing.files.grids.grid import Grid, MergedRange
from sourcefront._sourcing.files.grids.number_formats import NumberFormat, number_format
from sourcefront._sourcing.files.grids.sheet import SheetBuilder, TextRun, formula_error


def read_xls(source: str, content: bytes, tally: Tally) -> list[Grid]:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [_grid(source, book, sheet, tally) for sheet in book.sheets()]


def _grid(source: str, book: Any, sheet: Any, tally: Tally) -> Grid:
    @cache
    def style(index: int) -> tuple[NumberFormat, bool]:
        own = book.xf_list[index]
        known = book.format_map[own.format_key]
        code = known.format_str or ("yyyy" if known.type == xlrd.FDT else "")
        epoch = MAC_EPOCH if book.datemode else WINDOWS_EPOCH
        return number_format(code, epoch), bool(book.font_list[own.font_index].struck_out)

    builder = SheetBuilder(source, sheet.name, bool(sheet.visibility), tally)
    for row in range(sheet.nrows):
        for position, cell in enumerate(sheet.row(row)):
            if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            shown_as, struck = style(cell.xf_index)
            if fonts := sheet.rich_text_runlist_map.get((row, position)):
                builder.put_runs(row + 1, position, list(_runs(book, cell.value, fonts, struck)))
            else:
                builder.put(row + 1, position, _value(cell, shown_as), struck)
    builder.hidden_rows = {row + 1 for row, own in sheet.rowinfo_map.items() if own.hidden}
    builder.hidden_columns = [
        range(position, position + 1)
        for position, own in sheet.colinfo_map.items()
        if own.hidden or not own.width
    ]
    builder.merged = [
        MergedRange(top + 1, end, left, right_end - 1)
        for top, end, left, right_end in sheet.merged_cells
    ]
    builder.comments = {(row + 1, at): note.text for (row, at), note in sheet.cell_note_map.items()}
    return builder.grid()


def _value(cell: Any, shown_as: NumberFormat) -> str:
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return str(cell.value).strip()
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return formula_error(xlrd.error_text_from_code[cell.value])
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE"
    return shown_as.cell(cell.value)


def _runs(
    book: Any, text: str, fonts: list[tuple[int, int]], cell_is_struck: bool
) -> Iterator[TextRun]:
    """`fonts` has the offset at which each font starts. Before the first, the cell's own holds."""
    yield TextRun(text[: fonts[0][0]], cell_is_struck)
    for (start, font), (end, _) in pairwise([*fonts, (len(text), 0)]):
        yield TextRun(text[start:end], bool(book.font_list[font].struck_out))
