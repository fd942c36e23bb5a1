"""A pandas DataFrame as a grid. It is known by its members, so pandas is never imported."""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from numbers import Integral, Rational, Real
from typing import Any, Protocol, runtime_checkable

from sourcefront._core.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_limit
from sourcefront._sourcing.files.grids.grid import Grid, Stored, plain_cell

DATA_FRAME = "the DataFrame"

# What pandas' readers call a column with no heading, and a second one with the same.
_UNNAMED = re.compile(r"Unnamed: \d+(?:_level_\d+)?")
_NUMBERED = re.compile(r"(.+)\.\d+")
_LARGEST_EXACT_FLOAT = 2**53


@runtime_checkable
class DataFrame(Protocol):
    @property
    def columns(self) -> Any: ...

    @property
    def index(self) -> Any: ...

    @property
    def iloc(self) -> Any: ...


def data_frame_grid(frame: DataFrame) -> Grid:
    """Rows are numbered as in the file that `to_csv` would write."""
    check_limit(DATA_FRAME, len(frame.index), MAX_ROWS, "rows")
    check_limit(DATA_FRAME, len(frame.columns), MAX_COLUMNS, "columns")
    check_limit(DATA_FRAME, len(frame.index) * len(frame.columns), MAX_CELLS, "cells")
    levels = [level for level in _levels(frame.index) if _holds_data(level, frame.columns)]
    columns = [*levels, *(frame.iloc[:, position] for position in range(len(frame.columns)))]
    header = [[""] * len(levels) + row for row in _header(frame.columns)]
    if header:
        header[-1][: len(levels)] = [_cell(level.name) for level in levels]
    rows = [*header, *map(list, zip(*map(_cells, columns), strict=True))]
    records = [(number, row) for number, row in enumerate(rows, start=1) if any(row)]
    return Grid(DATA_FRAME, "a DataFrame", records, typed=True, name=DATA_FRAME)


def _levels(index: Any) -> Iterator[Any]:
    return map(index.get_level_values, range(index.nlevels))


def _holds_data(level: Any, headings: Any) -> bool:
    """Unnamed integers only count the rows, and `set_index(drop=False)` repeats a column."""
    return level.dtype.kind not in "iu" if level.name is None else level.name not in list(headings)


def _header(headings: Any) -> list[list[str]]:
    """A row for each level, and none if the columns are only counted, as with `header=None`."""
    if list(headings) == list(range(len(headings))):
        return []
    *groups, names = (
        ["" if _UNNAMED.fullmatch(cell) else cell for cell in _cells(level)]
        for level in _levels(headings)
    )
    return [*map(_named_once, groups), _as_typed(names)]


def _named_once(groups: Sequence[str]) -> list[str]:
    """A group's name stands above its first column, as in a sheet."""
    before = ["", *groups]
    return ["" if name == last else name for name, last in zip(groups, before, strict=False)]


def _as_typed(names: Sequence[str]) -> list[str]:
    texts = {name for name in names if not isinstance(name, Stored)}
    matches = map(_NUMBERED.fullmatch, names)
    return [
        own[1] if own and own[1] in texts else name
        for name, own in zip(names, matches, strict=True)
    ]


def _cells(column: Any) -> list[str]:
    """Each kind of column has its own missing value: None, NaN, NA or NaT."""
    pairs = zip(column.array, column.isna().tolist(), strict=True)
    return ["" if is_missing else _cell(value) for value, is_missing in pairs]


def _cell(value: object) -> str:
    if isinstance(value, str):
        return plain_cell(value)
    if str(value) in ("True", "False"):
        return str(value).upper()
    if isinstance(value, Integral | Decimal):
        return Stored(value)
    if isinstance(value, Real) and not isinstance(value, Rational):
        # By way of its text, or 1.2 in 32 bits would be 1.2000000477.
        return _number(float(str(value)))
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    if isinstance(value, timedelta):
        return Stored(f"{value / timedelta(days=1):.12g} days")
    return plain_cell(value)


def _number(value: float) -> str:
    if value == math.inf:
        return "unlimited"
    # One missing value turns a column of integers into floats, and part 1001 into 1001.0.
    if value.is_integer() and abs(value) <= _LARGEST_EXACT_FLOAT:
        return Stored(int(value))
    # What lies beyond 15 digits is the noise of binary fractions.
    return Stored(f"{value:.15G}")
