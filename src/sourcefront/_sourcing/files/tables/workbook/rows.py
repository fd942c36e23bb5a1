"""The cells of one sheet, as text."""

import re
from bisect import bisect_left, bisect_right

from openpyxl.utils.cell import column_index_from_string

from sourcefront._core.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_limit
from sourcefront._sourcing.files.grids.grid import Record, Unusable
from sourcefront._sourcing.files.grids.number_formats import NumberFormat
from sourcefront._sourcing.files.tables.workbook.archive import Attributes
from sourcefront._sourcing.files.tables.workbook.parts import (
    TRUE,
    SheetEntry,
    Strings,
    WorkbookParts,
)
from sourcefront._sourcing.files.tables.workbook_text import cell_text

_RANGE = re.compile(r"([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})")
_GENERAL = NumberFormat()
_UNSAVED = "is a formula with no saved value; open the workbook in a spreadsheet, and save it"


class SheetRows:
    """The rows that are not empty. With `at_least`, reading stops soon after that many."""

    def __init__(
        self, workbook: WorkbookParts, sheet: SheetEntry, at_least: int = MAX_ROWS + 1
    ) -> None:
        self.records: list[Record] = []
        self.hidden: list[int] = []
        self.struck: set[int] = set()
        self._workbook = workbook
        self._source = workbook.archive.source
        self._inline = Strings()
        self._numbers: dict[tuple[str, str], str] = {}
        self._merged: list[str] = []
        self._size = self._number = self._column = 0
        self._row: list[str] = []
        self._row_is_hidden = False
        self._cell: Attributes = {}
        self._saved: str | None = None
        self._formula: str | None = None
        workbook.archive.parse(sheet.part, self, lambda: len(self.records) >= at_least)
        self._spread_merged()

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self._cell, self._saved, self._formula = attributes, None, None
        elif tag == "row":
            self._number = int(attributes.get("r", self._number + 1))
            check_limit(self._source, self._number, MAX_ROWS, "rows")
            self._row, self._column = [], 0
            self._row_is_hidden = attributes.get("hidden") in TRUE
        elif tag == "mergeCell":
            self._merged.append(attributes.get("ref", ""))
        elif tag == "rPh":
            self._inline.start(tag, attributes)

    def end(self, tag: str, text: str) -> None:
        if tag == "v":
            self._saved = text
        elif tag == "c":
            letters = self._cell.get("r", "").rstrip("0123456789")
            self._column = column_index_from_string(letters) if letters else self._column + 1
            check_limit(self._source, self._column, MAX_COLUMNS, "columns")
            if value := self._value():
                self._put(self._row, self._column - 1, value)
                if self._cell.get("s") in self._workbook.struck:
                    self.struck.add(self._number)
        elif tag == "f":
            self._formula = text
        elif tag == "row":
            if self._row:
                self.records.append((self._number, self._row))
                self.hidden += [self._number] * self._row_is_hidden
        else:
            self._inline.end(tag, text)

    def _value(self) -> str:
        kind, saved = self._cell.get("t", "n"), self._saved
        if self._inline.found:
            return self._inline.found.pop()
        if self._formula is not None:
            missing = saved is None or (not saved and kind != "str")
            if missing or (saved == "0" and self._workbook.uncalculated):
                return Unusable(f"={self._formula}", _UNSAVED)
        if not saved:
            return ""
        if kind == "n":
            key = self._cell.get("s", "0"), saved
            if key not in self._numbers:
                self._numbers[key] = self._workbook.formats.get(key[0], _GENERAL).cell(saved)
            return self._numbers[key]
        if kind == "s":
            return self._workbook.strings[int(saved)]
        if kind == "e":
            return Unusable(saved, "is a formula's error; correct the formula, or write the value")
        if kind == "b":
            return "TRUE" if saved in TRUE else "FALSE"
        return cell_text(saved).strip()

    def _put(self, row: list[str], position: int, value: str) -> None:
        self._size += max(1, position + 1 - len(row))
        check_limit(self._source, self._size, MAX_CELLS, "cells")
        if position < len(row):
            row[position] = value
        else:
            row += [""] * (position - len(row))
            row.append(value)

    def _spread_merged(self) -> None:
        """A merged cell's value holds for each of its rows, in its first column."""
        numbers = [number for number, _ in self.records]
        for found in filter(None, map(_RANGE.fullmatch, self._merged)):
            position, top = column_index_from_string(found[1]) - 1, int(found[2])
            first, end = bisect_left(numbers, top), bisect_right(numbers, int(found[3]))
            if first < end and numbers[first] == top and position < len(self.records[first][1]):
                for _, row in self.records[first + 1 : end]:
                    self._put(row, position, self.records[first][1][position])
