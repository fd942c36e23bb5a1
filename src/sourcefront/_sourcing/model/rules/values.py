"""The values that rules take, read and written. A reader's ValueError says what it must be."""

import difflib
import json
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any

from sourcefront._sourcing.model.columns import MAX_TOTAL
from sourcefront._sourcing.model.decimals import (
    MAX_PLACES,
    MAX_QUANTITY_PLACES,
    Quantity,
    as_quantity,
    places,
    rounded,
    to_decimal,
)


def number(value: Any) -> Decimal:
    try:
        read = to_decimal(value)
    except InvalidOperation:
        raise ValueError("a number") from None
    if not read.is_finite() or not 0 <= read <= MAX_TOTAL:
        raise ValueError(f"a number from 0 to {MAX_TOTAL:.0e}")
    return read


def amount(value: Any) -> Decimal:
    return rounded(number(value))


def count(value: Any) -> int:
    if places(read := number(value)):
        raise ValueError("a whole number")
    return int(read)


def units(value: Any) -> Quantity:
    if places(read := number(value)) > MAX_QUANTITY_PLACES:
        raise ValueError(f"a number with at most {MAX_QUANTITY_PLACES} decimals")
    return as_quantity(read)


def share(value: Any) -> Decimal:
    if (read := number(value)) > 1 or places(read) > MAX_PLACES:
        raise ValueError(f"a share from 0 to 1 with at most {MAX_PLACES} decimals, such as 0.6")
    return rounded(read)


def names(value: Any) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or not all(isinstance(name, str) for name in value):
        raise ValueError('a list of names in quotes, such as ["S1"]')
    return tuple(dict.fromkeys(value))


def conditions(value: Any) -> tuple[tuple[str, tuple[str, ...]], ...]:
    """Each heading with the cells that it may have. A single one needs no list."""
    every = value.items() if isinstance(value, Mapping) else ()
    lists = [(str(key), own if isinstance(own, list | tuple) else [own]) for key, own in every]
    if not lists or not all(
        own and all(type(cell) in (str, int) for cell in own) for _, own in lists
    ):
        raise ValueError('headings with their cells in quotes, such as { origin = ["CN", "VN"] }')
    return tuple((key, tuple(dict.fromkeys(map(str, own)))) for key, own in lists)


def column_heading(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError('a heading in quotes, such as "kg CO2e"')
    return value


def nearest(name: object, known: Iterable[str]) -> str:
    by_case = {candidate.casefold(): candidate for candidate in known}
    return by_case[difflib.get_close_matches(str(name)[:80].casefold(), by_case, 1, cutoff=0)[0]]


def in_words(value: Any) -> str:
    """A number or a list of names, as a sentence has it."""
    if isinstance(value, tuple):
        return ", ".join(value)
    return f"{Decimal(str(value)).normalize():,f}"


def percent(part: Decimal) -> str:
    return f"{in_words(part * 100)}%"


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_value(name)


def toml_value(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, Mapping):
        pairs = (f"{toml_key(key)} = {toml_value(own)}" for key, own in value.items())
        return f"{{ {', '.join(pairs)} }}"
    # TOML's strings are JSON's, except that they must escape this character too.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def heading(section: str, name: str) -> str:
    """A table's heading, as it is written in TOML."""
    return "[order]" if section == "order" else f"[{section}.{toml_key(name)}]"
