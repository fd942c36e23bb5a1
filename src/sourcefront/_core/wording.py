"""Names and figures, as messages and outputs give them."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

_MAX_SHOWN = 60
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
