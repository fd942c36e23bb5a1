"""What commands put out: on streams of any encoding, whoever reads them, and as plots."""

import codecs
import errno
import io
import os
import shlex
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from sourcefront._core.atomic import FilePath, check_output
from sourcefront._core.document import Document
from sourcefront._core.errors import InputError
from sourcefront._core.render import plain_text, render
from sourcefront._core.wording import printable

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")
_SPELL_OUT = "sourcefront.spell_out"
_SPELLINGS = {"Γ": "Gamma", "ε": "epsilon", "−": "-", "–": "-", "×": "x", "≥": ">=", "≤": "<="}
_SPELLINGS |= {"\N{NO-BREAK SPACE}": " ", "€": "EUR ", "£": "GBP ", "₹": "INR "}


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    characters = error.object[error.start : error.end]
    return "".join(_SPELLINGS.get(each) or ascii(each)[1:-1] for each in characters), error.end


codecs.register_error(_SPELL_OUT, _spelled_out)


def spell_out_what_cannot_be_encoded() -> None:
    """For text that others print, such as --help. A pipe on Windows is cp1252, which has no Γ."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELL_OUT)


def show_document(document: Document, form: str) -> None:
    show(render(document, form), form)
    if form == "csv" and (notes := plain_text(["\n".join(filter(None, document.notes))])):
        tell(notes.rstrip("\n"))
    if form != "text":
        for warning in filter(None, document.warnings):
            warn(warning)


def show(text: str, form: str = "text") -> None:
    """Print a result. CSV and JSON that go to a file or a pipe are UTF-8, with names unchanged."""
    stream = sys.stdout
    if stream is None:
        return
    if form != "text" and isinstance(stream, io.TextIOWrapper) and not stream.isatty():
        stream.reconfigure(encoding="utf-8", newline="")
    else:
        text = _readable(text, stream)
    try:
        _write(text, stream)
    except OSError as error:
        # The reader, such as `head`, has all that it wants. Windows reports that as EINVAL.
        if error.errno == errno.EPIPE or (error.errno, sys.platform) == (errno.EINVAL, "win32"):
            return
        raise InputError(f"Cannot write to standard output: {error.strerror}.") from error


def tell(message: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            _write(_readable(message + "\n", sys.stderr), sys.stderr)


def warn(message: str) -> None:
    tell(f"Warning: {message}")


def _readable(text: str, stream: TextIO) -> str:
    encoding = stream.encoding or "utf-8"
    return printable(text).encode(encoding, _SPELL_OUT).decode(encoding)


def _write(text: str, stream: TextIO) -> None:
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        # Python would try the unwritten text again as it exits, and complain.
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())
        raise


def command_line(*words: str) -> str:
    """A command to suggest, indented, and quoted so that the user's shell reads it as meant."""
    # To cmd.exe a single quote is part of the name, and a backslash needs no quoting.
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return f"  sourcefront {join(words)}"


def check_plot(plot: str, inputs: Iterable[FilePath]) -> None:
    """Before the work, and without the time that importing matplotlib takes."""
    if Path(plot).suffix.lower() not in _PLOT_SUFFIXES:
        raise InputError(f"--plot {plot}: end the name in one of {', '.join(_PLOT_SUFFIXES)}.")
    check_output(plot, inputs)
