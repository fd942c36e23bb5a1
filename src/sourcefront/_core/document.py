"""An output as data: paragraphs, facts and tables, which each renderer turns into its own format.

A column says in one place what it is called, where its values come from and how they are shown,
so the text, the CSV, the JSON, a page and a workbook cannot disagree.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from sourcefront._core.wording import figure, name_text, percent

# In the keywords of every workbook that is a report, so that none is ever read as quotes.
OUTPUT_MARK = "sourcefront output"


class NumberFormat(NamedTuple):
    """How people see a number: as text, and as the format of a spreadsheet's cell."""

    text: Callable[[Any], str]
    spreadsheet: str = "General"


def fixed(places: int) -> NumberFormat:
    """With thousands separators and this many decimals."""
    return NumberFormat(f"{{:,.{places}f}}".format, f"#,##0.{'0' * places}".rstrip("."))


def formatted(specification: str, spreadsheet: str = "General") -> NumberFormat:
    """By one of Python's format specifications, such as ".3g"."""
    return NumberFormat(f"{{:{specification}}}".format, spreadsheet)


WHOLE = NumberFormat("{:,}".format, "#,##0")
PERCENT = NumberFormat(percent, "0.0%")
EVERY_DIGIT = NumberFormat(figure)


@dataclass(frozen=True)
class Column:
    """People see the columns that have a `title`, and CSV and JSON hold those that have a `key`.

    A cell is `value(record)`, by default the record's attribute `key`. A column with a `format` is
    one of numbers, though any cell may be text, or None, which people see as `missing`. They do not
    see an `optional` column in which every cell is None or empty. A cell that needs a format of its
    own is a `Fact`.
    """

    title: str | None
    key: str | None = None
    format: NumberFormat | None = None
    _: KW_ONLY
    value: Callable[[Any], Any] | None = None
    total: Any = None
    missing: str = ""
    optional: bool = False

    def cell(self, record: Any) -> Any:
        return self.value(record) if self.value else getattr(record, self.key or "")

    def cells(self, records: Iterable[Any]) -> Iterable[Any]:
        return map(self.value or attrgetter(self.key or ""), records)

    def text(self, cell: Any) -> str:
        if isinstance(cell, Fact):
            return cell.text
        return self.missing if cell is None else _text(cell, self.format)


@dataclass(frozen=True)
class Table:
    """A row for each record. `records` may be an iterator if the table is only rendered once."""

    columns: Sequence[Column]
    records: Iterable[Any]
    caption: str = ""

    @classmethod
    def of_rows(
        cls, columns: Iterable[Column | str], rows: Iterable[Sequence[Any]], caption: str = ""
    ) -> "Table":
        """For rows that list their cells in order. A plain heading is both title and key."""
        whole = (Column(own, own) if isinstance(own, str) else own for own in columns)
        return cls(
            [replace(own, value=itemgetter(at)) for at, own in enumerate(whole)], rows, caption
        )

    @classmethod
    def of_fields(cls, record_type: type, records: Iterable[Any]) -> "Table":
        """For CSV and JSON: a column for each public field of a dataclass."""
        return cls([Column(None, name) for name in public_fields(record_type)], records)

    def captioned(self, caption: str) -> "Table":
        return replace(self, caption=caption)

    def followed_by(self, rows: Iterable[Mapping[str, Any]]) -> "Table":
        """For people: with further rows that are no records, given as {title: cell}."""
        records, titled = list(self.records), [own for own in self.columns if own.title is not None]
        first = zip(*(column.cells(records) for column in titled), strict=True)
        rest = ([row.get(column.title or "") for column in titled] for row in rows)
        return Table.of_rows(titled, [*first, *rest], self.caption)

    def keyed(self) -> tuple[list[str], list[list[Any]]]:
        """The headings and the rows of the CSV, for a writer of another format."""
        columns = {own.key: own for own in self.columns if own.key is not None}
        return list(columns), [[own.cell(row) for own in columns.values()] for row in self.records]

    def shown(self) -> list[tuple[Column, list[Any]]]:
        """The columns that people see, each with its cells. A table with no rows has none."""
        records = list(self.records)
        titled = ((own, list(own.cells(records))) for own in self.columns if own.title is not None)
        return [
            (column, cells)
            for column, cells in titled
            if cells and not (column.optional and all(cell in (None, "") for cell in cells))
        ]


@dataclass(frozen=True)
class Fact:
    """A labelled figure or text."""

    label: str
    value: Any
    format: NumberFormat | None = None
    remark: str = ""

    @property
    def text(self) -> str:
        return self.value if isinstance(self.value, str) else _text(self.value, self.format)


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence["Block"]


# A string is prose. Each of its lines is wrapped, unless it is indented, as a command or a list is.
# An empty string and a table with no rows are left out.
Block = str | Fact | Table | Section


@dataclass(frozen=True)
class Document:
    """All that one command prints.

    Attributes:
        blocks: What people read. A generator spares CSV and JSON the work behind it.
        table: What the CSV holds.
        members: What the JSON holds: a dataclass, or a mapping whose values may be tables.
        notes: What the CSV has no place for, and so goes to standard error beside it.
        warnings: What the reader of CSV or JSON must not miss. The blocks say it too.
    """

    blocks: Iterable[Block]
    table: Table
    members: object
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


def public_fields(record: Any) -> list[str]:
    return [field.name for field in fields(record) if not field.name.startswith("_")]


def members_of(record: Any) -> dict[str, Any]:
    """A dataclass's public fields, to add to or to change."""
    return {name: getattr(record, name) for name in public_fields(record)}


def _text(value: Any, number_format: NumberFormat | None) -> str:
    if number_format is None or isinstance(value, str):
        return name_text(str(value))
    return number_format.text(value)
