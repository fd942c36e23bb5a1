"""From a file, a folder or a DataFrame to its grids. Only a file's content tells its format."""

import os
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from sourcefront._core.errors import InputError
from sourcefront._core.limits import (
    MAX_CELLS,
    MAX_FOLDER_FILES,
    MAX_ROWS,
    MAX_TABLE_MEGABYTES,
    MEGABYTE,
    Tally,
    check_limit,
)
from sourcefront._core.text import FileInput, decoded, is_folder, located, read_bytes, source_name
from sourcefront._sourcing.files.grids.data_frame import DATA_FRAME, DataFrame, data_frame_grid
from sourcefront._sourcing.files.grids.delimited import HeaderFit, parse_delimited
from sourcefront._sourcing.files.grids.grid import Grid
from sourcefront._sourcing.files.grids.json_table import parse_json_table
from sourcefront._sourcing.files.grids.workbooks import (
    check_workbook_size,
    is_workbook,
    own_title,
    read_workbook,
)

TableInput = FileInput | DataFrame

_SUFFIXES = (".csv", ".tsv", ".txt", ".json", ".xlsx", ".xlsm", ".xls", ".ods")
# What systems and open spreadsheets leave in a folder, and our own rules files and reports.
_NO_TABLES = (".*", "~$*", "thumbs.db", "desktop.ini", "*.toml", "*.html")
# A title such as "[Draft] Quotes" also starts with a bracket.
_JSON_START = re.compile(r'\s*(?:\[\s*[\[\]{]|\{\s*["}])')
_MARKUP_START = re.compile(r"\s*<(?:\?xml|!doctype|html|table)", re.IGNORECASE)
_STORED_START = re.compile(rb'\s*\{\s*"format":\s*"sourcefront-')
_ADVICE = "Save the table as .xlsx, or as CSV"


class Expected(NamedTuple):
    """By which a text's delimiter is chosen, and the member of a JSON object that has the rows."""

    header_fit: HeaderFit
    json_members: Sequence[str] = ()


# A table that was written here starts with its header.
_WRITTEN_HERE = Expected(lambda records: tuple(len(cells) for _, cells in records[:1]))


@dataclass
class TableFile:
    """A workbook has a grid for each sheet, even an empty one, and any other file has one.

    `own_output` marks a report or an order workbook that sourcefront wrote.
    """

    name: str
    grids: list[Grid]
    own_output: bool = False

    @property
    def stem(self) -> str:
        return Path(self.name).stem.strip()


@dataclass
class Source:
    """`other_files` are those in a folder whose names are not those of tables."""

    name: str
    is_folder: bool
    files: list[TableFile]
    other_files: list[str] = field(default_factory=list)


def read_source(path: TableInput, expected: Expected, others: Collection[TableInput]) -> Source:
    """The `others` may lie in a folder, and are then no part of its table."""
    path = located(path)
    name = table_name(path)
    if not is_folder(path):
        return Source(name, False, [read_file(path, "table", expected)])
    entries = folder_entries(Path(name))
    check_limit(name, len(entries), MAX_FOLDER_FILES, "files")
    taken = {Path(table_name(other)).resolve() for other in others}
    entries = [entry for entry in entries if entry.resolve() not in taken]
    source = Source(name, True, [], [str(entry) for entry in entries if not is_table(entry)])
    tally = Tally(name)
    for file, content in _contents(name, list(filter(is_table, entries))).items():
        if not _STORED_START.match(content):
            source.files.append(parse_file(file, content, expected, tally))
    return source


def read_file(path: TableInput, kind: str, expected: Expected = _WRITTEN_HERE) -> TableFile:
    """Where a folder will not do. `kind` is what the table holds, such as "plan"."""
    if isinstance(path, DataFrame):
        return TableFile(DATA_FRAME, [data_frame_grid(path)])
    if not (isinstance(path, str | os.PathLike) or hasattr(path, "read")):
        raise InputError(
            f"Expected the {kind} as a file's name, an open file or a pandas DataFrame, "
            f"not {type(path).__name__}."
        )
    path, wanted = located(path), f"the file of the {kind}"
    if kind == "quotes":
        wanted = "one table. To make one, save what `sourcefront check FOLDER --format csv` prints"
    content = read_bytes(path, MAX_TABLE_MEGABYTES, wanted)
    if not (content or isinstance(path, str | os.PathLike)):
        advice = "If it has been read or written already, call seek(0) on it first"
        raise InputError(f"Nothing is left to read in {source_name(path)}. {advice}.")
    return parse_file(source_name(path), content, expected)


def table_name(path: TableInput) -> str:
    return DATA_FRAME if isinstance(path, DataFrame) else source_name(path)


def parse_file(
    name: str, content: bytes, expected: Expected, tally: Tally | None = None
) -> TableFile:
    """With `tally`, the file shares the limits of one table with others."""
    check_limit(name, -(-len(content) // MEGABYTE), MAX_TABLE_MEGABYTES, "MB")
    tally = tally or Tally(name)
    if is_workbook(content):
        check_workbook_size(name, content, Tally(name))
        file = TableFile(name, read_workbook(name, content, tally), own_title(content) is not None)
    else:
        file = TableFile(name, [_text_grid(name, content, expected)])
        file.grids[0].name = file.stem
    for grid in file.grids:
        # A file need not hold its empty cells, so only parsing shows how many there are.
        widest = max((len(cells) for _, cells in grid.records), default=0)
        tally.add(len(grid.records) * widest, MAX_CELLS, "cells, with the empty ones")
    return file


def folder_entries(folder: Path) -> list[Path]:
    """By name, without hidden files."""
    try:
        entries = sorted(folder.iterdir(), key=lambda entry: (entry.name.casefold(), entry.name))
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror or error}.") from error
    return [e for e in entries if not any(map(Path(e.name.casefold()).match, _NO_TABLES))]


def is_table(entry: Path) -> bool:
    return entry.suffix.lower() in _SUFFIXES and entry.is_file()


def _contents(folder: str, files: list[Path]) -> dict[str, bytes]:
    """Every file is held to the limits before any is parsed."""
    if not files:
        raise InputError(
            f"The folder {folder} holds no tables. They end in {', '.join(_SUFFIXES)}."
        )
    tally, contents = Tally(folder), {}
    for file in map(str, files):
        content = contents[file] = read_bytes(file, MAX_TABLE_MEGABYTES)
        tally.add(len(content), MAX_TABLE_MEGABYTES, "MB", MEGABYTE)
        if is_workbook(content):
            check_workbook_size(file, content, tally)
        else:
            row_marks = (b"{",) if file.lower().endswith(".json") else (b"\n", b"\r")
            tally.add(max(map(content.count, row_marks)), MAX_ROWS, "rows")
            tally.add(max(map(content.count, b",;\t|")), MAX_CELLS, "cells")
    return contents


def _text_grid(name: str, content: bytes, expected: Expected) -> Grid:
    text, encoding = decoded(name, content, _ADVICE)
    if _MARKUP_START.match(text):
        raise InputError(f"{name} is a web page or XML. {_ADVICE}.")
    if name.lower().endswith(".json") or _JSON_START.match(text):
        return parse_json_table(name, text, expected.json_members)
    return parse_delimited(name, text, encoding, expected.header_fit)
