"""Gathering a sheet's cells into a grid, whichever library opened the workbook."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from sourcefront._core.limits import MAX_COLUMNS, MAX_ROWS, MAX_WORKBOOK_CELLS, Tally, check_limit
from sourcefront._sourcing.files.grids.grid import Grid, MergedRange, Unusable

_NUMBER = re.compile(r"\W*\d[\d\W]*")


class TextRun(NamedTuple):
    """A stretch of a cell's text that has one font."""

    text: str
    struck: bool


def formula_error(text: str) -> Unusable:
    return Unusable(text, "is a formula's error; correct the formula, or write the value")


def formula_without_value(formula: str) -> Unusable:
    advice = "open the workbook in a spreadsheet, make its calculation automatic, and save it"
    return Unusable(formula, f"is a formula with no saved value; {advice}")


class SheetBuilder:
    """`tally` holds all the sheets of a workbook, or of a folder, to one limit."""

    def __init__(self, source: str, name: str, hidden: bool, tally: Tally) -> None:
        self.hidden_rows: set[int] = set()
        self.hidden_columns: list[range] = []
        self.merged: list[MergedRange] = []
        self.comments: dict[tuple[int, int], str] = {}
        self._grid = Grid(
            source, "a workbook", [], typed=True, name=name.strip(), sheet=name, hidden=hidden
        )
        self._rows: dict[int, list[str]] = {}
        self._tally = tally

    def put(self, number: int, position: int, cell: str, struck: bool = False) -> None:
        if not cell:
            return
        check_limit(self._grid.source, number, MAX_ROWS, "rows")
        check_limit(self._grid.source, position + 1, MAX_COLUMNS, "columns")
        row = self._rows.setdefault(number, [])
        added = position + 1 - len(row)
        self._tally.add(max(added, 1), MAX_WORKBOOK_CELLS, "cells in sheets")
        row += [""] * added
        row[position] = cell
        if struck:
            self._grid.struck.add((number, position))

    def put_runs(self, number: int, position: int, runs: Sequence[TextRun]) -> None:
        """A number that is struck through gives way to one that is written beside it."""
        whole = "".join(run.text for run in runs).strip()
        struck = "".join(run.text for run in runs if run.struck).strip()
        kept = "".join(run.text for run in runs if not run.struck).strip()
        if not (struck and kept):
            self.put(number, position, whole, bool(struck))
        elif not _NUMBER.fullmatch(struck):
            reason = "is partly struck through; delete the part that no longer holds"
            self.put(number, position, Unusable(whole, reason))
        elif any(map(str.isdigit, kept)):
            self.put(number, position, kept)
        else:
            self.put(number, position, whole, struck=True)

    def grid(self) -> Grid:
        grid, numbers = self._grid, sorted(self._rows)
        for merged in self.merged:
            self._repeat_down(merged, numbers)
        grid.records = [(number, self._rows[number]) for number in numbers]
        grid.comments = self.comments
        grid.hidden_rows = self.hidden_rows & self._rows.keys()
        width = max(map(len, self._rows.values()), default=0)
        for columns in self.hidden_columns:
            grid.hidden_columns.update(range(columns.start, min(columns.stop, width)))
        return grid

    def _repeat_down(self, merged: MergedRange, numbers: list[int]) -> None:
        first_row = self._rows.get(merged.top, [])
        if merged.left >= len(first_row) or not first_row[merged.left]:
            return
        self._grid.merged.append(merged)
        struck = (merged.top, merged.left) in self._grid.struck
        below = slice(bisect_left(numbers, merged.top + 1), bisect_right(numbers, merged.bottom))
        for number in numbers[below]:
            self.put(number, merged.left, first_row[merged.left], struck)
