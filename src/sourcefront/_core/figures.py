"""What all plots share. They use no pyplot, so they need no display and leave no state."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sourcefront._core.atomic import FilePath, replacing
from sourcefront._core.errors import InputError
from sourcefront._core.wording import name_text

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_MARKERS = "os^Dv"
_MAX_LABEL = 60
_STYLE = {
    "axes.grid": True,
    "grid.alpha": 0.3,
    "axes.formatter.useoffset": False,
    # TrueType, since publishers refuse the default Type 3 fonts.
    "pdf.fonttype": 42,
}


@contextmanager
def drawing(path: FilePath | None, title: str, size: tuple[float, float]) -> Iterator[Figure]:
    """Yield a figure, which is saved if the block succeeds."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(figsize=size, dpi=150, layout="constrained")
        figure.suptitle(title, parse_math=False)
        formats = figure.canvas.get_supported_filetypes()
        if path is not None and Path(path).suffix[1:].lower() not in formats:
            raise InputError(f"Cannot write {path}: end a figure's name in .png, .svg or .pdf.")
        yield figure
        if path is not None:
            with replacing(path) as draft:
                figure.savefig(draft)


def look(index: int) -> tuple[str, str]:
    """The colour and the marker of a series."""
    return _COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)]


def label(name: str) -> str:
    """A user's name, shortened from the left, since paths differ at the end."""
    text = name_text(name).encode(errors="replace").decode()
    return text if len(text) <= _MAX_LABEL else "…" + text[1 - _MAX_LABEL :]


def add_legend(axes: Axes, **placing: Any) -> None:
    """Labels as plain text: `$` starts no formula, and a leading `_` hides nothing."""
    lines = [line for line in axes.lines if not str(line.get_label()).startswith("_child")]
    if lines:
        legend = axes.legend(lines, [" "] * len(lines), **placing)
        legend.set_in_layout(not placing)
        for text, line in zip(legend.get_texts(), lines, strict=True):
            text.set(text=line.get_label(), parse_math=False)
