"""Fronts that any program wrote: a table of cost and time, or one of our own results."""

import json
import re
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import get_args

import numpy as np

from sourcefront._files.atomic import STANDARD_INPUT, FilePath
from sourcefront._files.layouts import FRONT
from sourcefront._files.limits import MAX_TABLE_MEGABYTES
from sourcefront._files.results.stored import FORMAT, MAX_RESULT_MEGABYTES, parse_result
from sourcefront._files.tables.cells import Cells
from sourcefront._files.tables.options import ReadingChoices
from sourcefront._files.tables.reading import parse_table
from sourcefront._files.text import decode, read_bytes, source_name
from sourcefront._pareto.status import Status
from sourcefront._studies.score import GivenFront

_RESULT_START = re.compile(rf'\W*\{{\s*"format":\s*"{FORMAT}"'.encode())
_START_LENGTH = 400


def read_front(path: FilePath, choices: ReadingChoices | None = None) -> GivenFront:
    source, choices = source_name(path), choices or ReadingChoices([FRONT])
    content = read_bytes(path, _max_megabytes(path))
    if _is_result(content):
        return GivenFront.of(parse_result(source, content))
    table = parse_table(source, content, [FRONT], choices)
    points = front_from(Cells(table, choices.decimal_mark))
    document = json.loads(decode(source, content)[0]) if table.grid.form == "JSON" else None
    status = document.get("status") if isinstance(document, dict) else None
    known = status if status in get_args(Status) else None
    return GivenFront(np.array(points, dtype=float).T, status=known)


def front_from(cells: Cells) -> list[list[Decimal | None]]:
    """The costs, and the times."""
    for column in FRONT.required:
        cells.require(column)
    columns = [cells.numbers(column) for column in FRONT.required]
    cells.finish()
    return columns


def _max_megabytes(path: FilePath) -> int:
    """A pipe can be read only once, so a look at its start must wait until all of it is read."""
    if path == STANDARD_INPUT or not Path(path).is_file():
        return MAX_RESULT_MEGABYTES
    with suppress(OSError), Path(path).open("rb") as file:
        if _is_result(file.read(_START_LENGTH)):
            return MAX_RESULT_MEGABYTES
    return MAX_TABLE_MEGABYTES


def _is_result(content: bytes) -> bool:
    # Without its zero bytes, UTF-16 reads as ASCII.
    return _RESULT_START.match(content[:_START_LENGTH].replace(b"\0", b"")) is not None
