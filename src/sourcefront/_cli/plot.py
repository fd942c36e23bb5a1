"""The check of a --plot file, which must not wait for matplotlib."""

from collections.abc import Iterable
from pathlib import Path

from sourcefront._core.atomic import FilePath, check_output
from sourcefront._core.errors import InputError

_SUFFIXES = (".png", ".svg", ".pdf")


def check_plot(plot: str, inputs: Iterable[FilePath]) -> None:
    if Path(plot).suffix.lower() not in _SUFFIXES:
        raise InputError(f"--plot {plot}: end the name in one of {', '.join(_SUFFIXES)}.")
    check_output(plot, inputs)
