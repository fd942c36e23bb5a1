"""Writing a file whole or not at all, and never over one that holds the user's own data."""

import errno
import os
import re
import shutil
import stat
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from sourcefront._core.errors import InputError

FilePath = str | os.PathLike[str]
STANDARD_INPUT = "-"

_SAMPLE_BYTES = 1 << 16
# Every table has a delimiter, every rule an equals sign, and every workbook a zero byte.
_SIGN_OF_DATA = re.compile(rb"[,;\t|=\0]")


class OutputKind(NamedTuple):
    """An output that can be given the name of a table or a rules file, such as a plan.

    It replaces a file that may hold data only if `is_earlier` recognises an earlier such output.
    A plot or a page needs no kind, since no input has their suffixes.
    """

    noun: str
    is_earlier: Callable[[Path], bool]


@contextmanager
def replacing(path: FilePath, kind: OutputKind | None = None) -> Iterator[Path]:
    """Yield an empty file with the same suffix, which becomes `path` if the block succeeds."""
    with _draft(path, kind) as draft:
        yield draft
        if _is_stream(Path(path)):
            with draft.open("rb") as content, Path(path).open("wb") as stream:
                shutil.copyfileobj(content, stream)
        else:
            with suppress(FileNotFoundError):
                shutil.copymode(path, draft)
            draft.replace(os.path.realpath(path))


def write_text(path: FilePath, text: str, kind: OutputKind | None = None) -> None:
    with replacing(path, kind) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def check_output(
    path: FilePath, inputs: Iterable[object] = (), kind: OutputKind | None = None
) -> None:
    """Refuse, before any work is done, an output that cannot be written or would lose data."""
    for source in inputs:
        with suppress(OSError):
            read = _status(source)
            if read and Path(path).is_file() and os.path.samestat(Path(path).stat(), read):
                raise InputError(f"Writing {path} would replace the input; choose another name.")
    with _draft(path, kind):
        pass


def _status(source: object) -> os.stat_result | None:
    """Of the file behind an input. Standard input may be redirected from one."""
    if isinstance(source, str | os.PathLike):
        return os.fstat(0) if source == STANDARD_INPUT else Path(source).stat()
    is_open = hasattr(source, "read") and not getattr(source, "closed", False)
    return os.fstat(source.fileno()) if is_open and hasattr(source, "fileno") else None


def file_start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_SAMPLE_BYTES)


@contextmanager
def _draft(path: FilePath, kind: OutputKind | None) -> Iterator[Path]:
    try:
        folder = _draft_folder(path)
        if kind is not None:
            _refuse_to_lose_data(Path(path), kind)
        draft = folder / f".sourcefront-{os.urandom(6).hex()}{Path(path).suffix}"
        draft.touch(exist_ok=False)
        try:
            yield draft
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        reason = "its folder does not exist" if error.errno == errno.ENOENT else error.strerror
        raise InputError(f"Cannot write {path}: {reason or error}.") from error


def _refuse_to_lose_data(target: Path, kind: OutputKind) -> None:
    if (
        target.is_file()
        and _SIGN_OF_DATA.search(file_start(target))
        and not kind.is_earlier(target)
    ):
        raise InputError(
            f"Writing {target} would replace a file that is no earlier {kind.noun}. "
            "Choose another name, or delete that file first."
        )


def _draft_folder(path: FilePath) -> Path:
    target = Path(path)
    if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise IsADirectoryError(errno.EISDIR, "it is a folder; give a file name")
    # A rename would replace a read-only file without complaint.
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")
    if _is_stream(target):
        return Path(tempfile.gettempdir())
    _refuse_if_locked(target)
    return Path(os.path.realpath(target)).parent


def _refuse_if_locked(target: Path) -> None:
    """Windows lets nobody write or replace a file that Excel has open."""
    try:
        os.close(os.open(target, os.O_WRONLY))
    except FileNotFoundError:
        pass
    except PermissionError:
        reason = "another program, such as Excel, may have it open; close it there"
        raise PermissionError(errno.EACCES, reason) from None


def _is_stream(target: Path) -> bool:
    """Whether it is a device or a pipe, which must be written to and never replaced."""
    try:
        return not stat.S_ISREG(target.stat().st_mode)
    except FileNotFoundError:
        return False
