"""OpenDocument's .ods workbooks, through odfdo.

Rows and cells are walked as they are stored, each with its count of repeats, since a sheet
usually ends in a million empty rows of a thousand cells.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from odfdo import Document

from sourcefront._core.limits import MAX_COLUMNS, MAX_WORKBOOK_CELLS, Tally, check_limit
from sourcefront._sourcing.files.grids.grid import Grid, MergedRange, Unusable
from sourcefront._sourcing.files.grids.number_formats import number_format
from sourcefront._sourcing.files.grids.sheet import (
    SheetBuilder,
    TextRun,
    formula_error,
    formula_without_value,
)

_SHOWN_NUMBER = re.compile(r"(\d(?:[\d.,'\s]*\d)?(?:E[+-]?\d+)?)")
_DEFAULT_STYLE = "table:default-cell-style-name"


def read_ods(source: str, content: bytes, tally: Tally) -> list[Grid]:
    workbook = _Workbook(Document(io.BytesIO(content)))
    return [workbook.grid(source, table, tally) for table in workbook.tables]


class _Workbook:
    def __init__(self, document: Any) -> None:
        self.tables = document.body.get_elements("table:table")
        self._document = document
        self._style_property = cache(self._inherited)

    def grid(self, source: str, table: Any, tally: Tally) -> Grid:
        hidden = self._style_property("table", table.style, "table:display") == "false"
        builder = SheetBuilder(source, table.name, hidden, tally)
        column_styles: dict[int, str] = {}
        for positions, column in _repeated(table.get_elements(".//table:table-column"), 0):
            own = range(positions.start, min(positions.stop, MAX_COLUMNS))
            column_styles |= dict.fromkeys(own, column.get_attribute_string(_DEFAULT_STYLE))
            if _is_hidden(column):
                builder.hidden_columns.append(positions)
        for numbers, row in _repeated(table.get_elements(".//table:table-row"), 1):
            for positions, cell in _repeated(row.children, 0):
                if cell.tag == "table:table-cell" and (cell.type or cell.formula or cell.children):
                    repeats = len(numbers) * len(positions)
                    check_limit(source, repeats, MAX_WORKBOOK_CELLS, "cells in sheets")
                    style = cell.style or row.get_attribute_string(_DEFAULT_STYLE)
                    for position in positions:
                        own_style = style or column_styles.get(position)
                        self._put(builder, numbers, position, cell, own_style)
                    if _is_hidden(row):
                        builder.hidden_rows.update(numbers)
        return builder.grid()

    def _put(
        self, builder: SheetBuilder, numbers: range, position: int, cell: Any, style: str | None
    ) -> None:
        struck = self._is_struck("table-cell", style, False)
        runs = [
            run
            for paragraph in cell.get_elements("text:p")
            for run in (*self._runs(paragraph, struck), TextRun("\n", struck))
        ]
        value = _typed_value(cell, "".join(run.text for run in runs).strip())
        for number in numbers:
            if value is None:
                builder.put_runs(number, position, runs)
            else:
                builder.put(number, position, value, struck)
        if comment := cell.xpath("office:annotation/text:p//text()"):
            builder.comments[numbers.start, position] = " ".join(map(str, comment))
        down, across = (
            cell.get_attribute_integer(f"table:number-{side}-spanned") or 1
            for side in ("rows", "columns")
        )
        if down * across > 1:
            top = numbers.start
            builder.merged.append(MergedRange(top, top + down - 1, position, position + across - 1))

    def _runs(self, element: Any, struck: bool) -> Iterator[TextRun]:
        yield TextRun(element.text, struck)
        for child in element.children:
            style = child.get_attribute_string("text:style-name")
            yield from self._runs(child, self._is_struck("text", style, struck))
            yield TextRun(child.tail or "", struck)

    def _is_struck(self, family: str, style: str | None, otherwise: bool) -> bool:
        """LibreOffice gives the line's style for a cell, but only its type for a run of text."""
        names = ("style:text-line-through-style", "style:text-line-through-type")
        lines = [line for name in names if (line := self._style_property(family, style, name))]
        return "none" not in lines if lines else otherwise

    def _inherited(self, family: str, name: str | None, attribute: str) -> str | None:
        style = self._document.get_style(family, name) if name else None
        if style is None:
            return None
        own = style.xpath(f"*/@{attribute}")
        return str(own[0]) if own else self._inherited(family, style.parent_style, attribute)


def _repeated(elements: list[Any], start: int) -> Iterator[tuple[range, Any]]:
    for element in elements:
        side = "rows" if element.tag == "table:table-row" else "columns"
        count = element.get_attribute_integer(f"table:number-{side}-repeated") or 1
        yield range(start, start + count), element
        start += count


def _is_hidden(row_or_column: Any) -> bool:
    return row_or_column.get_attribute_string("table:visibility") in ("collapse", "filter")


def _typed_value(cell: Any, text: str) -> str | None:
    """None for a cell of text."""
    if cell.get_attribute_string("calcext:value-type") == "error":
        return formula_error(text)
    if cell.type in ("float", "percentage", "currency"):
        shown_as = number_format(_format_code(text))
        if cell.type != "float":
            percent = cell.type == "percentage"
            shown_as = replace(shown_as, percent=percent, unit=cell.currency or shown_as.unit)
        return shown_as.cell(float(cell.get_attribute_string("office:value")))
    if cell.type == "date":
        return str(cell.get_attribute_string("office:date-value")).partition("T")[0]
    if cell.type == "time":
        return Unusable(text, "is formatted as a duration; format it as a number")
    if cell.type == "boolean":
        return str(cell.value).upper()
    if cell.formula and not cell.type and not cell.children:
        return formula_without_value(cell.formula.removeprefix("of:"))
    return None


def _format_code(text: str) -> str:
    """The number format, as Excel writes it, under which a number would show as this text."""
    # A code such as 012-345 has its digits in several places, but the 100 of "/100" is a word.
    is_code = not re.search(r"/|\bper\b", text, re.IGNORECASE)
    pieces = _SHOWN_NUMBER.split(text.replace('"', ""), maxsplit=0 if is_code else 1)
    pieces[::2] = [f'"{words}"' if words else "" for words in pieces[::2]]
    pieces[1::2] = ["0" * len(number) if number.isdigit() else "0.00" for number in pieces[1::2]]
    return "".join(pieces)
