"""A table written as a JSON list of objects."""

import json
import re
from array import array
from collections.abc import Sequence
from functools import cache
from itertools import accumulate

from sourcefront._core.errors import InputError
from sourcefront._core.limits import MAX_CELLS, MAX_COLUMNS, MAX_NESTING, MAX_ROWS, check_limit
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.grid import NO_TEXT, Grid, Stored, plain_cell

_SPACING = re.compile(r"[\s_.\-]+")
_NO_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_DEPTH_CHANGES = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")


class _Members(list[tuple[str, object]]):
    """A JSON object as its pairs, so that a repeated key is seen."""


def parse_json_table(source: str, text: str, names: Sequence[str]) -> Grid:
    """In an object with several members, the list is under the first of `names` that it has."""
    _check_size(source, text)
    objects = _objects(source, _parsed(source, text), names)
    keys = dict.fromkeys(key for members in objects for key, _ in members)
    check_limit(source, len(keys), MAX_COLUMNS, "columns")
    check_limit(source, len(keys) * len(objects), MAX_CELLS, "cells")
    spellings: dict[str, str] = {}
    heading_of = {key: spellings.setdefault(_SPACING.sub("", key.casefold()), key) for key in keys}
    headings = list(spellings.values())
    header = [NO_TEXT.sub("\ufffd", heading).strip() for heading in headings]
    grid = Grid(source, "JSON", [(0, header)] if header else [], point_may_group=False, typed=True)
    for number, members in enumerate(objects, start=1):
        cells: dict[str, str] = {}
        for key, value in members:
            if heading_of[key] in cells:
                fault = f"{source}, row {number}: the key {shown(key)} is given twice; keep one."
                grid.faults.append((number, fault))
            cells[heading_of[key]] = value if type(value) is Stored else plain_cell(value)
        if any(cells.values()):
            grid.records.append((number, [cells.get(heading, "") for heading in headings]))
    return grid


def _check_size(source: str, text: str) -> None:
    """From the brackets alone, since parsing takes many times the memory of the text."""
    check_limit(source, text.count(","), MAX_CELLS, "cells")
    unescaped = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = unescaped.translate(None, _NO_STRUCTURE).replace(b'""', b"")
    most_marks = 6 * MAX_ROWS
    brackets = b"".join(marks[:most_marks].split(b'"')[::2])
    if max(accumulate(array("b", brackets.translate(_DEPTH_CHANGES))), default=0) > MAX_NESTING:
        raise InputError(f"{source} is nested too deeply: the limit is {MAX_NESTING} levels.")
    check_limit(source, max(brackets.count(b"{"), len(marks) // 6), MAX_ROWS, "rows")
    check_limit(source, brackets.count(b"["), MAX_ROWS, "lists")


def _parsed(source: str, text: str) -> object:
    try:
        # Numbers stay as they were written, to be read as exact decimals.
        return json.loads(
            text,
            object_pairs_hook=_Members,
            parse_float=cache(Stored),
            parse_int=cache(Stored),
            parse_constant=str,
        )
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}, character {error.colno}: not valid JSON ({error.msg})."
        ) from None


def _objects(source: str, document: object, names: Sequence[str]) -> list[_Members]:
    if isinstance(document, _Members):
        members = dict(document)
        if members.get("format") == "sourcefront-result":
            raise InputError(f"{source} is a stored result, not a table. Open it with pick.")
        named = (members[name] for name in names if name in members)
        document = document[0][1] if len(document) == 1 else next(named, None)
    if type(document) is not list or not all(isinstance(row, _Members) for row in document):
        raise InputError(f"{source} must be a list of objects, one for each row.")
    return document
