"""From a file's name to its bytes and its text."""

import math
import os
import stat
import sys
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO

from sourcefront._core.atomic import STANDARD_INPUT, FilePath
from sourcefront._core.errors import InputError
from sourcefront._core.limits import MAX_STREAM_MEGABYTES, MEGABYTE

_EXAMPLE = "example:"
# Left to choose among all encodings, or to reject text as messy, charset-normalizer misreads
# small tables.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
_OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "a workbook or another document of Office",
    b"\x1f\x8b": "a compressed file",
    b"%PDF-": "a PDF document",
}


def located(path: FilePath, suffix: str = ".csv") -> FilePath:
    """The bundled file that `example:NAME` stands for, and any other path as it is."""
    if not str(path).startswith(_EXAMPLE):
        return path
    package = Path(__file__).parents[1]
    # A wheel holds them in the package, and a checkout beside src/.
    folder = package / "_instances"
    if not folder.is_dir():
        folder = package.parents[1] / "instances"
    examples = {_EXAMPLE + file.stem: file for file in sorted(folder.glob(f"*{suffix}"))}
    if str(path) not in examples:
        kind = {".toml": "rules file ", ".mop": "model file "}.get(suffix, "")
        raise InputError(f"There is no {kind}{path}; choose from {', '.join(examples)}.")
    return examples[str(path)]


def source_name(path: FilePath) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)


def is_folder(path: FilePath) -> bool:
    # Path.is_dir raises for a name that is too long.
    return path != STANDARD_INPUT and os.path.isdir(path)  # noqa: PTH112


def read_bytes(path: FilePath, max_megabytes: int, wanted: str = "one file") -> bytes:
    """`wanted` is what to ask for if the path is a folder, such as "the rules file"."""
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
        reason = f"it is a folder. Name {wanted}" if is_folder(path) else error.strerror or error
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


def decoded(source: str, content: bytes, advice: str) -> tuple[str, str]:
    """The text, and the name of its encoding. `advice` says how to save the file instead."""
    from charset_normalizer import from_bytes

    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"{source} is {kind}, which is not supported. {advice}.")
    matches = from_bytes(content, cp_isolation=_ENCODINGS, threshold=math.inf)
    # Its own ranking can take a short file's UTF-8 for Windows-1252, and its ASCII for Chinese.
    match = min(matches, key=lambda each: _beyond_ascii(str(each)), default=None)
    if match is None or "\0" in str(match):
        raise InputError(
            f"{source} holds zero bytes, or is not text in a known encoding. {advice} in UTF-8."
        )
    return str(match).lstrip("\ufeff"), match.encoding.upper().replace("_", "-").replace(
        "CP", "Windows-"
    )


def _beyond_ascii(text: str) -> int:
    return len(text) - len(text.encode("ascii", "ignore")) + text.count("\0")
