"""Writing a table in the format that its file name asks for."""

import json
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from pathlib import Path

from sourcefront._core.atomic import FilePath, OutputKind, write_text
from sourcefront._core.errors import InputError
from sourcefront._core.render import delimited_text
from sourcefront._sourcing.files.grids.grid import Grid
from sourcefront._sourcing.files.grids.sources import read_file
from sourcefront._sourcing.files.grids.workbook_writing import write_workbook

Row = Sequence[str | Decimal | float | None]

# No program would open CSV under such a name.
_OTHER_FORMATS = (
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
    ".html",
    ".htm",
    ".pdf",
    ".docx",
    ".png",
    ".svg",
)


def table_output(noun: str, is_earlier: Callable[[Grid], bool]) -> OutputKind:
    """A kind of table, known by its one grid, which has records. A report may go for it too."""

    def holds_earlier(path: Path) -> bool:
        try:
            file = read_file(path, noun)
        except InputError:
            return False
        grid, *others = file.grids
        return file.own_output or (not others and bool(grid.records) and is_earlier(grid))

    return OutputKind(noun, holds_earlier)


def write_table(
    path: FilePath,
    headings: Sequence[str],
    rows: Iterable[Row],
    sheet: str = "Table",
    kind: OutputKind | None = None,
) -> None:
    suffix = Path(path).suffix.lower()
    if suffix in _OTHER_FORMATS:
        raise InputError(f"Cannot write {path}: {suffix} is not supported. Use .xlsx or .csv.")
    if suffix == ".xlsx":
        write_workbook(path, sheet, headings, list(rows), kind)
        return
    form = suffix[1:] if suffix in (".json", ".tsv") else "csv"
    write_text(path, table_text(headings, rows, form), kind)


def table_text(headings: Sequence[str], rows: Iterable[Row], form: str) -> str:
    """`form` is csv, tsv or json."""
    if form == "json":
        return "[" + ",".join(f"\n  {_json_object(headings, row)}" for row in rows) + "\n]\n"
    if form == "tsv":
        return delimited_text([headings, *(list(map(_unambiguous, row)) for row in rows)], "\t")
    return delimited_text([headings, *rows])


def _json_object(headings: Sequence[str], row: Row) -> str:
    # A decimal is written digit for digit, where json would go through a float.
    values = (str(value) if isinstance(value, Decimal) else json.dumps(value) for value in row)
    members = zip(map(json.dumps, headings), values, strict=True)
    return "{" + ", ".join(f"{key}: {value}" for key, value in members) + "}"


def _unambiguous(value: str | Decimal | float | None) -> object:
    """Between tabs 1.250 could be read as thousands, and 1.2500 cannot."""
    if isinstance(value, Decimal | float) and value >= 1 and str(value)[-4:-3] == ".":
        return Decimal(f"{value}0")
    return value
