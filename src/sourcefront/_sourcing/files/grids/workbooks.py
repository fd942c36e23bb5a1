"""Opening a workbook with the library for its format, once it is known to be within the limits."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from sourcefront._core.document import OUTPUT_MARK
from sourcefront._core.errors import InputError
from sourcefront._core.limits import (
    MAX_ROWS,
    MAX_UNPACKED_MEGABYTES,
    MAX_WORKBOOK_CELLS,
    MAX_WORKBOOK_PARTS,
    MEGABYTE,
    Tally,
    check_limit,
)
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.grid import Grid

_ZIP_START = b"PK\x03\x04"
_ZIP_ENTRY = b"PK\x01\x02"
# The container of an .xls workbook, and of any that has a password.
_COMPOUND_START = b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_ADVICE = "Save the table as an ordinary .xlsx workbook, or as CSV."
_ROW_TAGS = (b"<row", b":row ", b"<table:table-row")
_CELL_TAGS = (b"<c ", b"<c>", b":c ", b"<table:table-cell")


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP_START, _COMPOUND_START))


def check_workbook_size(source: str, content: bytes, tally: Tally) -> None:
    """Counts tags without parsing them, which is hundreds of times as fast."""
    if not content.startswith(_ZIP_START):
        return
    check_limit(source, content.count(_ZIP_ENTRY), MAX_WORKBOOK_PARTS, "parts")
    with _blamed_on_damage(source), ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        # With these two methods, zipfile unpacks no more than a part declares.
        if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in parts):
            raise ValueError("it is packed in an unusual way")
        unpacked = sum(part.file_size for part in parts)
        tally.add(unpacked, MAX_UNPACKED_MEGABYTES, "MB when it is unpacked", MEGABYTE)
        for part in parts:
            if re.search(r"sheet[^/]*\.xml$|^content\.xml$", part.filename, re.IGNORECASE):
                with archive.open(part) as xml:
                    while chunk := xml.read(MEGABYTE):
                        tally.add(sum(map(chunk.count, _ROW_TAGS)), MAX_ROWS, "rows")
                        cells = sum(map(chunk.count, _CELL_TAGS))
                        tally.add(cells, MAX_WORKBOOK_CELLS, "cells in sheets")


def read_workbook(source: str, content: bytes, tally: Tally) -> list[Grid]:
    """A grid for each sheet."""
    with _blamed_on_damage(source):
        grids = _sheets(source, content, tally)
    if not grids:
        raise InputError(f"{source} is no .xlsx, .xls or .ods workbook that can be read. {_ADVICE}")
    if len(grids) > 1:
        for grid in grids:
            grid.source += f", sheet {shown(grid.sheet)}"
    return grids


def own_title(content: bytes) -> str | None:
    """That of a workbook that was written here, which says what kind it is. Otherwise None."""
    from openpyxl.packaging.core import DocumentProperties
    from openpyxl.xml.functions import fromstring

    with suppress(Exception), ZipFile(io.BytesIO(content)) as archive:
        properties = DocumentProperties.from_tree(fromstring(archive.read("docProps/core.xml")))
        if properties.keywords == OUTPUT_MARK or properties.creator == "sourcefront":
            return str(properties.title or "")
    return None


def _sheets(source: str, content: bytes, tally: Tally) -> list[Grid]:
    if content.startswith(_COMPOUND_START):
        from sourcefront._sourcing.files.grids.xls import read_xls

        if _ENCRYPTED in content:
            raise InputError(f"{source} has a password. Save a copy without one.")
        return read_xls(source, content, tally)
    with ZipFile(io.BytesIO(content)) as archive:
        parts = archive.namelist()
    if "content.xml" in parts:
        from sourcefront._sourcing.files.grids.ods import read_ods

        return read_ods(source, content, tally)
    if any(part.endswith("workbook.xml") for part in parts):
        from sourcefront._sourcing.files.grids.xlsx import read_xlsx

        return read_xlsx(source, content, tally)
    return []


@contextmanager
def _blamed_on_damage(source: str) -> Iterator[None]:
    """On a damaged file, the libraries raise whatever their code runs into."""
    try:
        yield
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:
        cause = str(error.__cause__ or error).partition("\n")[0][:200]
        raise InputError(f"{source} is a damaged workbook ({cause}). {_ADVICE}") from error
