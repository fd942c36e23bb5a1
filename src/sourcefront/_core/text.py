"""From a file's bytes to its text."""

import codecs
import os
import stat
import sys
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO

from sourcefront._core.atomic import STANDARD_INPUT, FilePath
from sourcefront._core.errors import InputError
from sourcefront._core.limits import MAX_STREAM_MEGABYTES, MEGABYTE

_ASSUMED = "Windows-1252"
_ADVICE = "Save the table as .xlsx, or as CSV"
_IS_A_FOLDER = (
    "it is a folder, and one file is needed here. To make one table of a folder of quotes, "
    "save what `sourcefront check FOLDER --format csv` prints"
)

# UTF-32 first, since its little-endian mark begins with that of UTF-16.
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"\x1f\x8b": "a compressed file",
    b"%PDF-": "a PDF document",
}


def source_name(path: FilePath) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)


def is_folder(path: FilePath) -> bool:
    # Path.is_dir raises for a name that is too long.
    return path != STANDARD_INPUT and os.path.isdir(path)  # noqa: PTH112


def read_bytes(path: FilePath, max_megabytes: int) -> bytes:
    source = source_name(path)
    chunks: list[bytes] = []
    try:
        with _opened(path) as file:
            size = _size(file)
            limit = min(max_megabytes, MAX_STREAM_MEGABYTES) if size is None else max_megabytes
            read = 0
            while max(size or 0, read) <= limit * MEGABYTE:
                if not (chunk := file.read(MEGABYTE)):
                    return b"".join(chunks)
                chunks.append(chunk)
                read += len(chunk)
    except FileNotFoundError:
        raise InputError(f"Cannot read {source}: there is no such file.") from None
    except OSError as error:
        reason = _IS_A_FOLDER if is_folder(path) else error.strerror or error
        raise InputError(f"Cannot read {source}: {reason}.") from error
    raise InputError(f"{source} is larger than the limit of {limit:,} MB.")


def _opened(path: FilePath) -> AbstractContextManager[BinaryIO]:
    if path != STANDARD_INPUT:
        return Path(path).open("rb")
    if not hasattr(sys.stdin, "buffer"):
        raise OSError("it is closed, or holds no bytes")
    return nullcontext(sys.stdin.buffer)


def _size(file: BinaryIO) -> int | None:
    with suppress(OSError):
        if stat.S_ISREG((status := os.fstat(file.fileno())).st_mode):
            return status.st_size
    return None


def decode(source: str, content: bytes, advice: str = _ADVICE) -> tuple[str, list[str]]:
    """The text, and a note where its encoding had to be assumed."""
    text, encoding = decoded(source, content, advice)
    return text, [f"{note}." for note in encoding_notes(source, encoding)]


def decoded(source: str, content: bytes, advice: str = _ADVICE) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"{source} is {kind}, which is not supported. {advice}.")
    for encoding in _encodings(content):
        try:
            text = content.decode(encoding).lstrip("\ufeff")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text, _ASSUMED if encoding == "cp1252" else encoding.upper()
    raise InputError(
        f"{source} holds zero bytes, or is not text in a known encoding. {advice} in UTF-8."
    )


def encoding_notes(source: str, encoding: str) -> list[str]:
    assumed = f"{source} is not UTF-8, and was read as {_ASSUMED}. Check its names"
    return [assumed] if encoding == _ASSUMED else []


def _encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKED_ENCODINGS:
        if content.startswith(mark):
            return (encoding,)
    if content[:2].count(0) == 1:
        return ("utf-16-be" if content[0] == 0 else "utf-16-le",)
    return ("utf-8", "cp1252")
