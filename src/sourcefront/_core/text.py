"""From a file, open or named, to its bytes and its text."""

import math
import os
import stat
import sys
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import IO, Any, TypeVar

from sourcefront._core.atomic import STANDARD_INPUT, FilePath
from sourcefront._core.errors import InputError
from sourcefront._core.limits import MAX_STREAM_MEGABYTES, MEGABYTE

FileInput = FilePath | IO[str] | IO[bytes]

_T = TypeVar("_T")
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


def located(path: _T, suffix: str = ".csv") -> _T | Path:
    """The bundled file that `example:NAME` stands for, and any other path as it is."""
    if not (isinstance(path, str | os.PathLike) and str(path).startswith(_EXAMPLE)):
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


def source_name(path: FileInput) -> str:
    if isinstance(path, str | os.PathLike):
        return "standard input" if path == STANDARD_INPUT else str(path)
    name = getattr(path, "name", None)
    return str(name) if name and isinstance(name, str | os.PathLike) else "the open file"


def is_folder(path: object) -> bool:
    if not isinstance(path, str | os.PathLike):
        return False
    # Path.is_dir raises for a name that is too long.
    return path != STANDARD_INPUT and os.path.isdir(path)  # noqa: PTH112


def read_bytes(path: FileInput, max_megabytes: int, wanted: str = "one file") -> bytes:
    """`wanted` is what to ask for if the path is a folder, such as "the rules file".

    An open file is read from where it stands, and is left open. Its text is given as UTF-8.
    """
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
                chunks.append(chunk.encode(errors="replace") if isinstance(chunk, str) else chunk)
                read += len(chunks[-1])
    except FileNotFoundError:
        raise InputError(f"Cannot read {source}: there is no such file.") from None
    except UnicodeDecodeError as error:
        advice = f'it is not text in {error.encoding}. Open it with mode "rb"'
        raise InputError(f"Cannot read {source}: {advice}.") from None
    except OSError as error:
        reason = f"it is a folder. Name {wanted}" if is_folder(path) else error.strerror or error
        raise InputError(f"Cannot read {source}: {reason}.") from error
    raise InputError(f"{source} is larger than the limit of {limit:,} MB.")


def _opened(path: FileInput) -> AbstractContextManager[IO[Any]]:
    if not isinstance(path, str | os.PathLike):
        if not hasattr(path, "read"):
            raise InputError(f"Expected a file, or its name, not {type(path).__name__}.")
        if getattr(path, "closed", False) or not getattr(path, "readable", lambda: True)():
            raise OSError("it is closed, or is not open for reading")
        return nullcontext(path)
    if path != STANDARD_INPUT:
        return Path(path).open("rb")
    if not hasattr(sys.stdin, "buffer"):
        raise OSError("it is closed, or holds no bytes")
    return nullcontext(sys.stdin.buffer)


def _size(file: IO[Any]) -> int | None:
    with suppress(OSError, AttributeError):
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
