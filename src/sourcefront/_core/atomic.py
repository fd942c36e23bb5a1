"""Writing a file whole or not at all."""

import errno
import os
import shutil
import stat
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sourcefront._core.errors import InputError

FilePath = str | os.PathLike[str]
STANDARD_INPUT = "-"


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yield an empty file with the same suffix, which becomes `path` if the block succeeds."""
    with _draft(path) as draft:
        yield draft
        if _is_stream(Path(path)):
            with draft.open("rb") as content, Path(path).open("wb") as stream:
                shutil.copyfileobj(content, stream)
        else:
            with suppress(FileNotFoundError):
                shutil.copymode(path, draft)
            draft.replace(os.path.realpath(path))


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def check_output(path: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Refuse, before any work is done, an output that cannot be written or that is an input."""
    for source in inputs:
        with suppress(OSError):
            # Standard input may be redirected from the very file.
            read = os.fstat(0) if source == STANDARD_INPUT else Path(source).stat()
            if Path(path).is_file() and os.path.samestat(Path(path).stat(), read):
                raise InputError(f"Writing {path} would replace the input; choose another name.")
    with _draft(path):
        pass


@contextmanager
def _draft(path: FilePath) -> Iterator[Path]:
    try:
        folder = _draft_folder(path)
        draft = folder / f".sourcefront-{os.urandom(6).hex()}{Path(path).suffix}"
        draft.touch(exist_ok=False)
        try:
            yield draft
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        reason = "its folder does not exist" if error.errno == errno.ENOENT else error.strerror
        raise InputError(f"Cannot write {path}: {reason or error}.") from error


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
