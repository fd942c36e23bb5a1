"""The cells of one text file or one sheet, and what a person who opens it would see."""

import json
import re
from dataclasses import dataclass, field
from typing import NamedTuple, Self

# A row's number as a spreadsheet shows it, and its stripped cells.
Record = tuple[int, list[str]]
# JSON and Python can escape these, but no text file can hold them.
NO_TEXT = re.compile(r"[\x00\ud800-\udfff]")


class Stored(str):
    """A number that the file holds as a number, so that its point is surely a decimal point."""

    __slots__ = ()


class Coded(Stored):
    """A stored number that its format shows as a code, such as P0042."""

    code: str

    def __new__(cls, text: str, code: str) -> Self:
        cell = super().__new__(cls, text)
        cell.code = code
        return cell


class Unusable(str):
    """A cell that can be neither a name nor a number."""

    reason: str

    def __new__(cls, text: str, reason: str) -> Self:
        cell = super().__new__(cls, text)
        cell.reason = reason
        return cell


def plain_cell(value: object) -> str:
    """For a value of JSON or of Python that is no number."""
    if value is None:
        return ""
    if isinstance(value, str) and not NO_TEXT.search(value):
        return value.strip()
    text = json.dumps(value, default=str, skipkeys=True)
    return Unusable(text, "cannot be used; give one number or plain text")


class MergedRange(NamedTuple):
    """Its first and last row numbers, and its first and last positions in a row."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Grid:
    """Rows are known by their numbers, from 1, and columns by their positions, from 0.

    Attributes:
        source: The file, and the sheet if it has several, as a message names them.
        form: The format, in words.
        records: The rows that are not empty. They need not be of one length.
        delimiter: What separates the cells of a text file.
        point_may_group: Whether 1.250 can mean 1250, as outside JSON and comma-separated text.
        typed: Whether any cell may be Stored or Unusable.
        faults: Messages about rows that cannot be read, each with its row number.
        name: That of the sheet, or else of the file without its suffix.
        sheet: The sheet's name; empty for a text file.
        hidden: Whether the whole sheet is hidden.
        struck: The row and column of each cell that is struck through.
        hidden_rows: Those of the records that are hidden or filtered out.
        hidden_columns: The hidden columns, as far as the longest record reaches.
        merged: The value of each is repeated down its first column.
        comments: The note that is attached to a cell, by its row and column.
    """

    source: str
    form: str
    records: list[Record]
    delimiter: str = ""
    point_may_group: bool = True
    typed: bool = False
    faults: list[tuple[int, str]] = field(default_factory=list)
    name: str = ""
    sheet: str = ""
    hidden: bool = False
    struck: set[tuple[int, int]] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[MergedRange] = field(default_factory=list)
    comments: dict[tuple[int, int], str] = field(default_factory=dict)


def column_letter(position: int) -> str:
    before, last = divmod(position, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)
