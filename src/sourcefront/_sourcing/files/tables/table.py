"""A table as rows of text under its headings, and what was found in reading it."""

from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple

from sourcefront._core.wording import and_more, shown
from sourcefront._sourcing.files.grids.grid import Grid, Record, column_letter
from sourcefront._sourcing.files.grids.units import Unit
from sourcefront._sourcing.files.tables.choices import ReadingChoices, option
from sourcefront._sourcing.files.tables.layout import Fit, Layout, letters


class Row(list[str]):
    """Its cells, and its number as a spreadsheet shows it. A row equals only itself."""

    __slots__ = ("number",)
    __hash__ = object.__hash__  # type: ignore[assignment]
    __eq__ = object.__eq__

    def __init__(self, number: int, cells: Iterable[str]) -> None:
        self.extend(cells)
        self.number = number


# What a row's cell may amount to. Rivals that have a reading in common are affected alike.
Readings = Set[Hashable]
# For a cell that matters even if every rival has the same.
BY_ITSELF: Readings = frozenset()


class Doubt(NamedTuple):
    """Something that can be read in two ways, or that looks like a term and is not read.

    With a `position`, `cause` follows the value of the cell there. With no `rows`, it names its
    own place. `--accept kind` settles it, if it has a kind, and so does each of the `options`.
    """

    rows: Mapping[Row, Readings]
    position: int | None
    cause: str
    kind: str
    options: tuple[str, ...]


class Note(NamedTuple):
    """What is left out or rounded. Those with one remark become one warning.

    With `of_rows`, the remark follows their number, as in "3 rows left out".
    """

    place: str
    remark: str
    cells: int = 1
    of_rows: bool = False


class Extract(NamedTuple):
    """One supplier's part of a sheet on which several stand side by side.

    `positions` has the place of each column on the sheet. The first `shared` are every supplier's.
    """

    records: list[Record]
    positions: list[int]
    shared: int
    supplier: str
    name_cell: str


class FoundColumn(NamedTuple):
    position: int
    unit: Unit = Unit()
    fit: Fit = Fit.OWN_NAME


@dataclass(eq=False)
class TextTable:
    """The rows of data in a grid, each with one cell for each heading.

    `void` has the rows that do not count, each with the reason. `remarks` say what was passed over
    or filled in where there is no doubt about it.
    """

    grid: Grid
    layout: Layout
    choices: ReadingChoices
    header_row: int
    headings: list[str]
    extract: Extract | None = None
    columns: dict[str, FoundColumn] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    titles_and_notes: list[Record] = field(default_factory=list)
    void: dict[Row, str] = field(default_factory=dict)
    # The rows that take their supplier from the row above, each with that row.
    continues: dict[Row, Row] = field(default_factory=dict)
    # The positions that are accounted for, though they are none of the layout's columns.
    settled: set[int] = field(default_factory=set)
    remarks: list[str] = field(default_factory=list)
    faults: list[tuple[int, str]] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    @property
    def name(self) -> str:
        """The supplier's, where no column gives it."""
        return self.extract.supplier if self.extract else self.grid.name

    @property
    def is_complete(self) -> bool:
        return all(column in self.columns for column in self.layout.required)

    def unread(self) -> list[tuple[int, str]]:
        """The position and heading of each column that is neither read nor ignored."""
        used = {column.position for column in self.columns.values()} | self.settled
        return [
            (position, heading)
            for position, heading in enumerate(self.headings)
            if position not in used and letters(self.title(position)) not in self.choices.ignore
        ]

    def title(self, position: int) -> str:
        """What an option calls a column."""
        return self.headings[position] or f"column {self.letter(position)}"

    def heading(self, column: str) -> str:
        return self.headings[self.columns[column].position] if column in self.columns else ""

    def cells(self, position: int) -> list[str]:
        return list(map(itemgetter(position), self.rows))

    def texts(self, column: str) -> list[str]:
        """Empty cells if the table has no such column."""
        found = self.columns.get(column)
        return self.cells(found.position) if found else [""] * len(self.rows)

    def add_column(self, column: str, texts: Iterable[str], heading: str = "") -> None:
        """One that the file does not have."""
        self.columns[column] = FoundColumn(len(self.headings))
        self.headings.append(heading)
        for row, text in zip(self.rows, texts, strict=False):
            row.append(text)

    def drop_rows(self, rows: Iterable[Row], remark: str = "") -> None:
        if dropped := set(rows):
            self.rows = [row for row in self.rows if row not in dropped]
            self.remark(dropped, remark)

    def remark(self, rows: Iterable[Row], remark: str) -> None:
        if remark and (numbers := [row.number for row in rows]):
            self.remarks.append(f"Row {min(numbers)}{and_more(len(numbers))} {remark}.")

    def fault(self, number: int, reason: str) -> None:
        self.faults.append((number, f"{self.place(number)}: {reason}."))

    def doubt(
        self, rows: Iterable[Row], position: int | None, cause: str, kind: str, *options: str
    ) -> None:
        """About these rows, if there are any. They may come with their `Readings`."""
        if own := rows if isinstance(rows, Mapping) else dict.fromkeys(rows, BY_ITSELF):
            self.doubts.append(Doubt(own, position, cause, kind, options))

    def doubt_unread(self, rows: Iterable[Row], position: int, cause: str, *columns: str) -> None:
        """It is settled by reading the cells as one of these columns, or by ignoring them."""
        named = (option("column", f"{column}={self.title(position)}") for column in columns)
        self.doubt(rows, position, cause, "", *named, option("ignore", self.title(position)))

    def void_by_reason(self) -> dict[str, list[Row]]:
        reasons: dict[str, list[Row]] = {}
        for row in filter(self.void.__contains__, self.rows):
            reasons.setdefault(self.void[row], []).append(row)
        return reasons

    def sheet_position(self, position: int) -> int | None:
        """None for a supplier's column that was added in reading."""
        if self.extract is None:
            return position
        return next(iter(self.extract.positions[position:]), None)

    def is_struck(self, row: Row, position: int) -> bool:
        return (row.number, self.sheet_position(position)) in self.grid.struck

    def letter(self, position: int) -> str:
        on_sheet = self.sheet_position(position)
        return "" if on_sheet is None else column_letter(on_sheet)

    def place(self, number: int, position: int | None = None) -> str:
        """Of a row or a cell, as a message names it. The keys of JSON objects are in no row."""
        place = f"{self.grid.source}, row {number}" if number else self.grid.source
        if position is None:
            return place
        names = [name for name, found in self.columns.items() if found.position == position]
        heading, extract = self.headings[position], self.extract
        place += f", column {names[0] if names else self.letter(position)}"
        if extract and names == ["supplier"]:
            return f"{place} (named in cell {extract.name_cell})"
        if extract and extract.shared <= position < len(extract.positions):
            cell = f"cell {self.letter(position)}{number}" if names else shown(heading)
            return f"{place} ({cell}, of {shown(extract.supplier)})"
        return place if heading in (*names, "") else f"{place} ({shown(heading)})"
