"""A document as text for a terminal, as CSV and as JSON."""

import json
import math
import re
import shutil
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Any

from sourcefront._core.document import Block, Document, Fact, Section, Table, members_of
from sourcefront._core.wording import name_text

# A spreadsheet runs such a cell as a formula, unless an apostrophe comes first. Apostrophes that
# are already there count too, so that taking one off always gives the name back.
FORMULA = re.compile(r"'*[=+\-@]")

_LINE_WIDTH = 100
# One long name must not widen every row.
_MAX_PADDING = 48
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
# A front can have a million points, so only this many rows are held as objects at once.
_BATCH = 10_000


def render(document: Document, form: str) -> str:
    """`form` is text, csv or json."""
    if form == "csv":
        return csv_text(document.table)
    return json_text(document.members) if form == "json" else plain_text(document.blocks)


def plain_text(blocks: Iterable[Block]) -> str:
    text = "\n\n".join(filter(None, map(_block_text, blocks)))
    return text and f"{text}\n"


def _block_text(block: Block) -> str:
    if isinstance(block, Section):
        return plain_text([block.title, *block.blocks]).rstrip("\n")
    if isinstance(block, Table):
        return _table_text(block)
    if isinstance(block, Fact):
        block = f"{block.label}: {block.text} {block.remark}"
    width = min(_LINE_WIDTH, shutil.get_terminal_size((_LINE_WIDTH, 0)).columns)
    wrapper = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
    return "\n".join(line if line[:1] == " " else wrapper.fill(line) for line in block.split("\n"))


def _table_text(table: Table) -> str:
    if not (shown := table.shown()):
        return ""
    rows = list(zip(*(map(column.text, cells) for column, cells in shown), strict=True))
    # A title may take several lines, which stand on the same last line.
    titles = [(column.title or "").split("\n")[::-1] for column, _ in shown]
    for line in range(max(map(len, titles))):
        if any(words := tuple(name_text("".join(title[line : line + 1])) for title in titles)):
            rows.insert(0, words)
    if any(column.total is not None for column, _ in shown):
        rows.append(tuple("" if own.total is None else own.text(own.total) for own, _ in shown))
    widths = [min(max(map(_width, cells)), _MAX_PADDING) for cells in zip(*rows, strict=True)]
    numeric = [column.format is not None for column, _ in shown]
    lines = ("  ".join(["", *map(_padded, row, widths, numeric)]).rstrip() for row in rows)
    return "\n".join([_block_text(table.caption), *lines] if table.caption else lines)


def _padded(cell: str, width: int, to_the_right: bool) -> str:
    padding = " " * (width - _width(cell))
    return padding + cell if to_the_right else cell + padding


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    spacing = (letter for letter in text if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in spacing)


def csv_text(table: Table) -> str:
    parts = [delimited_text([[column.key for column in table.columns if column.key is not None]])]
    for batch in _batches(table):
        rows = zip(*(map(csv_cell, cells) for cells in batch), strict=True)
        parts.append("\n".join(map(",".join, rows)) + "\n")
    return "".join(parts)


def delimited_text(rows: Iterable[Sequence[object]], delimiter: str = ",") -> str:
    return "".join(delimiter.join(map(csv_cell, row)) + "\n" for row in rows)


def csv_cell(value: object) -> str:
    """A string is written as text that no spreadsheet will run, and None as an empty cell."""
    if isinstance(value, Decimal):
        return f"{value:f}"
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = value.strip()
    if FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def json_text(value: object) -> str:
    """A dataclass is an object, and a float that is not finite null.

    A table among the members of a mapping is a list of objects.
    """
    if not isinstance(value, Mapping):
        return _json(value) + "\n"
    parts = []
    for key, member in value.items():
        parts += [", ", _json(key), ": "]
        parts += _json_rows(member) if isinstance(member, Table) else [_json(member)]
    return "".join(["{", *parts[1:], "}\n"])


def _json_rows(table: Table) -> list[str]:
    keys = (_json(own.key).replace("%", "%%") for own in table.columns if own.key is not None)
    row = "{" + ", ".join(f"{key}: %s" for key in keys) + "}"
    parts = []
    for batch in _batches(table):
        rows = zip(*(map(_json, cells) for cells in batch), strict=True)
        parts += [", ", ", ".join(map(row.__mod__, rows))]
    return ["[", *parts[1:], "]"]


def _json(value: object) -> str:
    # Nearly every cell of a long table is a float, and json.dumps takes five times as long on one.
    if type(value) is float and math.isfinite(value):
        return repr(value)
    return json.dumps(_plain(value), allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Decimal):
        return float(value)
    if is_dataclass(value):
        value = members_of(value)
    if isinstance(value, Mapping):
        return {key: _plain(member) for key, member in value.items()}
    if isinstance(value, tuple | list | Iterator):
        return list(map(_plain, value))
    if isinstance(value, date):
        return value.isoformat()
    # Arrays, without the time that importing numpy takes.
    return _plain(value.tolist()) if hasattr(value, "tolist") else value


def _batches(table: Table) -> Iterator[list[Iterable[Any]]]:
    """The cells of each column that has a key, some rows at a time."""
    records = iter(table.records)
    while batch := list(islice(records, _BATCH)):
        yield [column.cells(batch) for column in table.columns if column.key is not None]
