"""Objective values as other programs write them: a row for each point, with or without headings."""

import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, get_args

from sourcefront._core.errors import InputError
from sourcefront._core.text import decoded
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.delimited import parse_delimited
from sourcefront._sourcing.files.grids.grid import Record
from sourcefront._sourcing.files.tables.layout import letters
from sourcefront._sourcing.model.criteria import PAID
from sourcefront._toolkit.fronts.front import Status
from sourcefront._toolkit.fronts.given_front import SOLVER_ERROR, GivenFront
from sourcefront._toolkit.fronts.indicators import SUMMING_ERROR
from sourcefront._toolkit.program.senses import checked_senses

_NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NOT_FINITE = ("nan", "inf", "-inf", "na")
# But not a spreadsheet's error in a first cell, such as #N/A or #DIV/0!.
_COMMENT = re.compile(r"^[ \t]*#(?!N/A|[A-Z/0]+[!?]|#+[,;\t]).*$", re.MULTILINE)
# What numbers the rows: our own heading, and those of pandas and R.
_COUNTERS = ("point", "", "index", "unnamed:0")


def read_values(
    source: str, content: bytes, objectives: Sequence[str], decimal_mark: str | None
) -> GivenFront:
    """With `objectives`, a table that has headings gives only those columns."""
    text, encoding = decoded(source, content, "Save the values as CSV")
    if re.match(r"\s*[\[{]", text):
        return _from_json(source, text, objectives)
    text = _COMMENT.sub("", text).replace("−", "-")
    grid = parse_delimited(source, text, encoding, _fit)
    records = grid.records
    if records and not _is_wide(records[-1][1]) and not any(_is_values(c) for _, c in records):
        # Programs that put spaces between numbers never group their digits.
        records = [(row, " ".join(cells).split()) for row, cells in records]
        decimal_mark = decimal_mark or "."
    first = next((n for n, (_, cells) in enumerate(records) if _is_values(cells)), len(records))
    # Titles are narrower than the headings, and units come after them.
    above = (cells for _, cells in records[:first] if _is_wide(cells))
    headings = max(above, key=lambda cells: sum(map(bool, cells)), default=[])
    body = records[first:]
    columns = _columns(source, headings, body, objectives)
    cells = [(row, n, own[n] if n < len(own) else "") for row, own in body for n in columns]
    mark = decimal_mark or ("." if grid.delimiter == "," else _decimal_mark(source, cells))
    values = [_number(source, *cell, mark) for cell in cells]
    rows = [values[start : start + len(columns)] for start in range(0, len(values), len(columns))]
    names = tuple(headings[n] for n in columns) if headings else ()
    front = GivenFront.of(rows)
    return replace(front, points=front.points.reshape(-1, len(columns)), objectives=names)


def _fit(records: list[Record]) -> tuple[bool, int]:
    widths = [len(cells) for _, cells in records if _is_values(cells)]
    return len(set(widths)) == 1, len(widths)


def _is_values(cells: list[str]) -> bool:
    """One number is enough, so that a row with a bad cell is refused and not taken for headings."""
    return _is_wide(cells) and _has_number(cells)


def _has_number(cells: list[str]) -> bool:
    return any(_NUMBER.fullmatch(cell) or cell.lower() in _NOT_FINITE for cell in cells)


def _is_text(column: list[str]) -> bool:
    """Remarks or an empty column. One with a digit may be an objective that is badly written."""
    return not _has_number(column) and not any(re.search(r"\d|^#", cell) for cell in column)


def _is_wide(cells: list[str]) -> bool:
    """A title, or a count of the points, has a row to itself."""
    return sum(map(bool, cells)) > 1


def _columns(
    source: str, headings: list[str], body: list[Record], objectives: Sequence[str]
) -> list[int]:
    width = max((n + 1 for _, cells in body for n, cell in enumerate(cells) if cell), default=0)
    if headings and objectives:
        places = {letters(heading): n for n, heading in enumerate(headings)}
        if missing := [name for name in objectives if letters(name) not in places]:
            raise InputError(
                f"{source} has no column {shown(missing[0])}; it has {', '.join(headings[:10])}."
            )
        return [places[letters(name)] for name in objectives]
    if headings and len(headings) < width:
        raise InputError(
            f"{source}, row {body[0][0]}: there are {width} columns, but {len(headings)} headings "
            "above them. Give each column a heading, or start that line with #."
        )
    counted = bool(headings) and letters(headings[0]) in _COUNTERS
    columns = list(range(counted, max(width, len(list(filter(None, headings))))))
    # `solve` prints what is paid after its objectives.
    if headings[:2] == ["point", "cost"] and headings[-1] == PAID:
        columns.pop()
    if headings and body:
        columns = [n for n in columns if not _is_text([own[n] for _, own in body if n < len(own)])]
    if len(columns) < 2:
        raise InputError(
            f"{source} holds no front. Give a row for each point, with a number for each objective."
        )
    return columns


def _decimal_mark(source: str, cells: list[tuple[int, int, str]]) -> str:
    marked = [(row, cell) for row, _, cell in cells if "." in cell or "," in cell]
    sure = next((cell for _, cell in marked if not _MAYBE_THOUSANDS.fullmatch(cell)), "")
    if marked and not sure:
        raise InputError(
            f"{source}, row {marked[0][0]}: {shown(marked[0][1])} could have decimals or "
            "thousands. Give --decimal-mark, and write no thousands separators."
        )
    return "," if "," in sure else "."


def _number(source: str, row: int, column: int, cell: str, mark: str) -> float:
    other = "," if mark == "." else "."
    plain = _NUMBER.fullmatch(cell) and other not in cell
    if plain and math.isfinite(value := float(cell.replace(",", "."))):
        return value
    raise InputError(
        f"{source}, row {row}, column {column + 1}: {shown(cell)} is not a plain, finite number. "
        "If that column is no objective, name those that are with --objectives."
    )


def _from_json(source: str, text: str, objectives: Sequence[str]) -> GivenFront:
    """A list of rows, or what `sourcefront front` or `solve` prints."""
    document: Any = None
    with suppress(ValueError, RecursionError):
        document = json.loads(text)
    if isinstance(document, list):
        document = {"values": document}
    try:
        if objectives and "values" not in document:
            rows = [[point[name] for name in objectives] for point in document["points"]]
            document |= {"values": rows, "objectives": objectives}
        front = GivenFront.of(document["values"])
        names = tuple(map(str, document.get("objectives", ())))
        points = front.points.reshape(len(front.points), len(names) or front.points.shape[1])
        senses = document.get("senses")
        segments = [(first, second) for first, second in document.get("segments", ())]
        points[segments]
        return GivenFront(
            points,
            status=document.get("status") if document.get("status") in get_args(Status) else None,
            objectives=names,
            senses=checked_senses(senses, points.shape[1]) if senses else (),
            segments=segments,
            tolerance=SOLVER_ERROR if None in document.get("steps", ()) else SUMMING_ERROR,
        )
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except (KeyError, TypeError, ValueError, IndexError):
        raise InputError(
            f'{source} holds no front. In JSON, give rows of numbers, alone or as "values".'
        ) from None
