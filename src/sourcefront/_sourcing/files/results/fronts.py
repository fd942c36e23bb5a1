"""Fronts that any program wrote: a table of objective values, or one of our own stored files."""

import json
import warnings
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import get_args

import numpy as np

from sourcefront._core.atomic import STANDARD_INPUT, FilePath
from sourcefront._core.errors import InputError, InputWarning
from sourcefront._core.limits import MAX_TABLE_MEGABYTES
from sourcefront._core.text import decoded, read_bytes, source_name
from sourcefront._core.versioned_json import MAX_RESULT_MEGABYTES, START_LENGTH
from sourcefront._sourcing.files.grids.sources import parse_file
from sourcefront._sourcing.files.results.stored import STORED_RESULT, parse_result
from sourcefront._sourcing.files.results.value_tables import read_values
from sourcefront._sourcing.files.table_kinds import FRONT
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.choices import ReadingChoices
from sourcefront._sourcing.files.tables.reading import choose_sheet, expecting, table_of
from sourcefront._sourcing.files.tables.table import TextTable
from sourcefront._sourcing.model.criteria import PAID
from sourcefront._toolkit.fronts.front import Status
from sourcefront._toolkit.fronts.given_front import COST_AND_TIME, GivenFront
from sourcefront._toolkit.fronts.stored_front import STORED_FRONT, parse_front


def read_fronts(
    paths: Sequence[FilePath],
    choices: ReadingChoices | None = None,
    objectives: Sequence[str] = (),
    usual: Sequence[str] = COST_AND_TIME,
) -> list[GivenFront]:
    """Unless `objectives` are named, a table with cost and time gives the `usual` columns.

    Where one of the fronts is a stored result, those are its objectives.
    """
    contents = [read_bytes(path, _max_megabytes(path), "the file of the front") for path in paths]
    files = list(zip(map(source_name, paths), contents, strict=True))
    stored: dict[int, GivenFront] = {}
    for place, (source, content) in enumerate(files):
        if STORED_RESULT.starts(content):
            stored[place] = GivenFront.of(parse_result(source, content))
            usual = stored[place].objectives
        elif STORED_FRONT.starts(content):
            stored[place] = GivenFront.of(parse_front(source, content))
    choices = choices or ReadingChoices([FRONT])
    return [
        stored.get(place) or _from_table(*file, choices, objectives, tuple(usual))
        for place, file in enumerate(files)
    ]


def _from_table(
    source: str,
    content: bytes,
    choices: ReadingChoices,
    objectives: Sequence[str],
    usual: tuple[str, ...],
) -> GivenFront:
    if objectives:
        return read_values(source, content, objectives, choices.decimal_mark)
    # A workbook, or --column, can only mean cost and time.
    of_costs = bool(choices.headings) or content.startswith(b"PK")
    try:
        file = parse_file(source, content, expecting([FRONT], choices))
        table = table_of(*choose_sheet(file, [FRONT], choices), choices)
        of_costs = of_costs or set(FRONT.required) <= set(table.columns)
        if of_costs and usual != COST_AND_TIME:
            return read_values(source, content, usual, choices.decimal_mark)
        if of_costs:
            return _costs_and_times(table, content)
    except InputError as error:
        if of_costs:
            # A model's objectives may have these names too, and be negative.
            if "negative" not in str(error):
                raise
            with suppress(InputError):
                return read_values(source, content, (), choices.decimal_mark)
            raise
    return read_values(source, content, (), choices.decimal_mark)


def _costs_and_times(table: TextTable, content: bytes) -> GivenFront:
    source = table.grid.source
    points = np.array(front_from(Cells(table)), dtype=float).T
    if others := [heading for _, heading in table.unread() if heading not in ("", PAID)]:
        message = (
            f"Of {source}, only cost and time are scored. If {others[0]} is an objective too, "
            "name them all with --objectives."
        )
        warnings.warn(message, InputWarning, stacklevel=1)
    is_json = table.grid.form == "JSON"
    document = is_json and json.loads(decoded(source, content, "Save it as JSON")[0])
    status = document.get("status") if isinstance(document, dict) else None
    known = status if status in get_args(Status) else None
    return GivenFront(points, status=known, objectives=COST_AND_TIME)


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
        start = file.read(START_LENGTH)
        if STORED_RESULT.starts(start) or STORED_FRONT.starts(start):
            return MAX_RESULT_MEGABYTES
    return MAX_TABLE_MEGABYTES
