"""CSV and TSV, read."""

import csv
import io
import re
from collections.abc import Callable
from functools import cache
from itertools import islice

from sourcefront._core.errors import InputError
from sourcefront._core.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_limit
from sourcefront._core.render import FORMULA
from sourcefront._sourcing.files.grids.grid import Grid, Record

# How well some first rows hold the expected header; the larger the better.
HeaderFit = Callable[[list[Record]], tuple[int, ...]]

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_SAMPLE_LENGTH = 50_000
_SAMPLE_LINES = 100
_DECLARED_DELIMITER = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
# How some systems keep a spreadsheet from dropping the zeros of 007.
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def parse_delimited(source: str, text: str, encoding: str, fit: HeaderFit) -> Grid:
    """The delimiter is the one under which the first lines fit best, or else are widest."""
    check_limit(source, max(text.count("\n"), text.count("\r")), MAX_ROWS, "rows")
    if declared := _DECLARED_DELIMITER.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        samples = {option: _sample(text, option) for option in _DELIMITERS}
        delimiter = max(samples, key=lambda each: (fit(samples[each]), _widest(samples[each])))
    check_limit(source, text.count(delimiter), MAX_CELLS, "cells")
    form = f"{encoding} text with {_DELIMITERS.get(delimiter, repr(delimiter))} between the cells"
    records = _records(source, text, delimiter)
    return Grid(source, form, records, delimiter, point_may_group=delimiter != ",")


def _tidied(cell: str) -> str:
    cell = cell.strip()
    if cell[:1] == "'":
        return cell[1:] if FORMULA.match(cell) else cell
    return quoted[1] if (quoted := _TEXT_FORMULA.fullmatch(cell)) else cell


def _records(source: str, text: str, delimiter: str) -> list[Record]:
    # A StringIO would hold four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")
    # Splitting a line takes many times its memory, so long ones are counted first.
    counts = (line.count(delimiter) for line in lines if len(line) > MAX_COLUMNS)
    check_limit(source, max(counts, default=0) + 1, MAX_COLUMNS, "columns")
    lines.seek(0)
    # A table repeats few values, so each is tidied once and then shared, which also saves memory.
    tidied = cache(_tidied)
    records, number = [], 0
    try:
        for record in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            number += 1
            cells = list(map(tidied, record))
            if any(cells):
                records.append((number, cells))
    except csv.Error as error:
        raise InputError(
            f"{source}, row {number + 1}: a quotation mark is misplaced or never closed, or a cell "
            f"is too long ({error})."
        ) from None
    return records


def _sample(text: str, delimiter: str) -> list[Record]:
    lines = io.StringIO(text[:_SAMPLE_LENGTH], newline="")
    rows = filter(any, csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    return list(enumerate(islice(rows, _SAMPLE_LINES)))


def _widest(records: list[Record]) -> int:
    return max((len(cells) for _, cells in records), default=0)
