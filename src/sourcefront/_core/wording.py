"""Names, figures and columns for a terminal."""

import math
import re
import shutil
import textwrap
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

TIME_MEANINGS = {
    "serial": "Time is the suppliers' summed workload plus the longest transport, not a delivery "
    "date. For the latest arrival, use --time-model parallel.",
    "parallel": "Time is the latest arrival: all orders are made at once, and each takes its "
    "production time and then its transport time.",
}
TIME_TITLES = {"serial": "Time (summed workload)", "parallel": "Time (latest arrival)"}

_LINE_WIDTH = 100
_MAX_SHOWN = 60
# One long name must not widen every row.
_MAX_PADDING = 48
# Control characters, line separators, and the marks that reverse the direction of text.
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Lines that a terminal shows and does not obey."""
    return _CONTROLS.sub(lambda control: ascii(control[0])[1:-1], text)


def name_text(name: str) -> str:
    return printable(name).replace("\n", "\\n")


def shown(value: str) -> str:
    """A cell or a name, as a message quotes it."""
    return repr(value[:_MAX_SHOWN] + ("..." if len(value) > _MAX_SHOWN else ""))


def and_more(count: int) -> str:
    """What follows the first of `count` like things."""
    return f" (and {count - 1:,} more)" if count > 1 else ""


def figure(value: Decimal | float) -> str:
    """Every digit, with thousands separators and never an exponent."""
    return f"{Decimal(str(value)):,f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float, places: int = 1) -> str:
    """Only none and all are shown as 0% and 100%."""
    step = 10.0 ** -(places + 2)
    if 0 < share < step / 2:
        return f"<{step:.{places}%}"
    return f">{1 - step:.{places}%}" if 1 - step / 2 <= share < 1 else f"{share:.{places}%}"


def gap_percent(gap: float) -> str:
    """Rounded up, so that the claim stays true."""
    return f"{math.ceil(gap * 100_000) / 1000:g}%"


def some_names(names: Sequence[str], most: int = 3, separator: str = ", ") -> str:
    """The first few, and how many more there are."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return separator.join(map(name_text, names[:most])) + rest


def paragraph(text: str) -> str:
    width = min(_LINE_WIDTH, shutil.get_terminal_size((_LINE_WIDTH, 0)).columns)
    return textwrap.fill(text, width, break_long_words=False, break_on_hyphens=False)


def sections(*parts: str) -> str:
    return "\n\n".join(filter(None, parts)) + "\n"


def columns(alignment: str, rows: Sequence[Sequence[str]]) -> str:
    """Indented rows, with `<` or `>` in `alignment` for each column."""
    cells = [[name_text(cell) for cell in row] for row in rows]
    widths = [min(max(map(_width, column)), _MAX_PADDING) for column in zip(*cells, strict=True)]
    lines = ("  ".join(["", *map(_padded, row, alignment, widths)]) for row in cells)
    return "\n".join(line.rstrip() for line in lines)


def _padded(cell: str, side: str, width: int) -> str:
    padding = " " * (width - _width(cell))
    return cell + padding if side == "<" else padding + cell


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    spacing = (letter for letter in text if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in spacing)
