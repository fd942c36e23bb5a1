"""A table as text cells, whatever file it came from."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.grid import Grid, column_letter
from sourcefront._sourcing.files.grids.units import Unit
from sourcefront._sourcing.files.tables.layout import Layout

_MAX_COMPARED = 60
# What comes along, unseen, with text that is pasted from a web page or a PDF.
_UNSEEN = str.maketrans("\xa0\u202f", "  ", "\xad\u200b\u200e\u200f\u2060\ufeff")


class Note(NamedTuple):
    """A doubt about some cells, of which `place` is the first.

    Notes with one `kind`, or else with one remark, become one warning.
    """

    place: str
    remark: str
    cells: int = 1
    kind: str = ""


class Extract(NamedTuple):
    """Of a grid that holds one supplier's columns: where each is in the sheet that it came from.

    The first `shared` columns belong to every supplier.
    """

    positions: list[int]
    shared: int
    supplier: str
    name_cell: str


@dataclass
class CellGrid(Grid):
    """A grid, and what was found in reading it."""

    notes: list[Note] = field(default_factory=list)
    extract: Extract | None = None

    def letter(self, position: int) -> str:
        """Of a column, as the user sees it. Empty for one that was added in reading."""
        if self.extract is None:
            return column_letter(position)
        return "".join(map(column_letter, self.extract.positions[position : position + 1]))


class FoundColumn(NamedTuple):
    position: int
    unit: Unit


@dataclass
class TextTable:
    """The rows of data in a grid, each with one cell for each heading.

    `remarks` say what was passed over or filled in where there is no doubt about it.
    """

    grid: CellGrid
    layout: Layout
    header_row: int
    headings: list[str]
    columns: dict[str, FoundColumn] = field(default_factory=dict)
    rows: list[list[str]] = field(default_factory=list)
    row_numbers: list[int] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    title_currency: str = ""

    def unread(self) -> list[tuple[int, str]]:
        """The position and heading of each column that is none of the layout's."""
        used = {column.position for column in self.columns.values()}
        return [(n, heading) for n, heading in enumerate(self.headings) if n not in used]

    def fault(self, row: int, reason: str) -> None:
        self.grid.faults.append((row, f"{self._place(row)}: {reason}."))

    def note(self, row: int, remark: str, kind: str = "") -> None:
        self.grid.notes.append(Note(self._place(row), remark, kind=kind))

    def texts(self, column: str) -> list[str]:
        """Empty cells if the table has no such column."""
        if column not in self.columns:
            return [""] * len(self.rows)
        return list(map(itemgetter(self.columns[column].position), self.rows))

    def add_column(self, column: str, text: str) -> None:
        """One that the file does not have, with the same text in each row."""
        self.columns[column] = FoundColumn(len(self.headings), Unit())
        self.headings.append("")
        for row in self.rows:
            row.append(text)

    def cell_place(self, index: int, column: str) -> str:
        number, extract = self.row_numbers[index], self.grid.extract
        place = f"{self.grid.source}, row {number}, column {column}"
        if column not in self.columns:
            return place
        position = self.columns[column].position
        if extract and column == "supplier":
            return f"{place} (named in cell {extract.name_cell})"
        if extract and extract.shared <= position < len(extract.positions):
            return (
                f"{place} (cell {self.grid.letter(position)}{number}, of {shown(extract.supplier)})"
            )
        heading = self.headings[position]
        return place if heading in (column, "") else f"{place} ({shown(heading)})"

    def drop_rows(self, indices: set[int]) -> None:
        self.rows = [row for n, row in enumerate(self.rows) if n not in indices]
        self.row_numbers = [row for n, row in enumerate(self.row_numbers) if n not in indices]

    def _place(self, row: int) -> str:
        # The keys of JSON objects are in no row.
        return f"{self.grid.source}, row {row}" if row else self.grid.source


def as_seen(name: str) -> str:
    """Equal for names that no one can tell apart."""
    return name if name.isascii() else unicodedata.normalize("NFC", name).translate(_UNSEEN)


def appearance(name: str) -> str:
    """Equal for names that look the same, however their accents and spaces are encoded."""
    return " ".join(as_seen(name).split())


def nearest(name: str, known: Iterable[str], likeness: float = 0) -> str:
    """The known name most like this one; empty if none is as alike as asked, from 0 to 1."""
    by_letters = {letters(candidate): candidate for candidate in known}
    wanted = letters(name[:_MAX_COMPARED])
    found = difflib.get_close_matches(wanted, by_letters, n=1, cutoff=likeness)
    return by_letters[found[0]] if found else ""


def letters(heading: str) -> str:
    """Equal for headings that differ only in case or spacing."""
    return re.sub(r"[\s_.\-\u200b\ufeff]+", "", unicodedata.normalize("NFKC", heading).casefold())
