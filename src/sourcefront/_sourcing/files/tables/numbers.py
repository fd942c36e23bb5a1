"""Numbers as they are typed into cells."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from sourcefront._sourcing.files.grids.grid import Stored
from sourcefront._sourcing.files.grids.units import Unit, unit_of, words
from sourcefront._sourcing.model.columns import Column, Kind


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(words, re.IGNORECASE)


# Typed for "none", and also how a spreadsheet's accounting formats show a 0.
DASH = re.compile(r"[$€£¥]?\s*[-–—]\s*[$€£¥]?")
_FREE = {_any_of(r"free|incl\.?|included|inclusive|none|nil|no charge|n/c|prepaid"): "0"}
# The words that stand for a number, or for an empty cell, in each column.
AS_NUMBER = {
    "min_order": {_any_of("none|n/?a|no min(?:imum)?|no moq"): ""},
    "max_order": {_any_of("unlimited|no limit|none|n/?a|no max(?:imum)?"): ""},
    "transport_cost": _FREE,
    "fixed_cost": _FREE,
    "discount": {_any_of("none|nil|net|n/?a"): "0"},
    "stock": {
        _any_of("in stock|available|yes|y|true|unlimited|no limit"): "",
        _any_of("out of stock|no stock|not in stock|non-?stock|none|no|n|false"): "0",
        _any_of(r"(?:in stock:? |> ?)?([\d,.' ]*\d)\+?(?: in stock| available)?"): r"\1",
    },
}
_MAX_LENGTH = 400
_NO_UNIT = Unit()
_PLAIN = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_CELL = re.compile(
    r"(?P<before>[^0-9]*?)(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?(?:[eE][+-]?[0-9]{1,3})?)"
    r"(?:[.,]-{0,2})?(?P<after>[^0-9]*)"
)
# A minus sign, or the brackets that accountants put for one.
_SIGN = re.compile(r"[-(]")
_STRAY = re.compile(r"[^\w\s$€£¥%฿\u20a0-\u20bf/.]")
_WITH_MARK = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{group}' ])(?:(?:[0-9]{{2}}\1)*|(?:[0-9]{{3}}\1)*)"
        rf"[0-9]{{3}})(?:[{mark}][0-9]+)?(?:[eE][+-]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}
_DECIMAL_OR_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity|∞)", re.IGNORECASE)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?([./])\d\d?\1\d\d")
_IS_A_DATE = "is a date, which a spreadsheet may have made of what was typed; write the number"
_TYPOGRAPHY = str.maketrans("−–—’", "---'")


class NumberError(ValueError):
    """Why a cell cannot be used, in words that follow its value."""


class Typed(NamedTuple):
    """A cell taken apart. `digits` still has its separators."""

    digits: str
    negative: bool = False
    unit: Unit = _NO_UNIT

    @property
    def ambiguous(self) -> bool:
        """Whether its one separator could mark decimals or thousands."""
        return _DECIMAL_OR_THOUSANDS.fullmatch(self.digits) is not None


def taken_apart(cell: str) -> Typed | None:
    """None unless the cell is one number, with at most a sign and a known unit."""
    if len(cell) > _MAX_LENGTH:
        return None
    if _PLAIN.fullmatch(cell):
        return Typed(cell)
    # NFKC makes full-width digits and no-break spaces plain, but would also turn 10² into 102.
    if any(unicodedata.category(letter) == "No" for letter in cell):
        return None
    parts = _CELL.fullmatch(unicodedata.normalize("NFKC", cell).translate(_TYPOGRAPHY))
    if not parts:
        return None
    before, digits, after = parts.groups()
    if digits[0] == "." and before[-1:].isalpha():
        # The point of "Rs.50" ends the currency.
        digits = digits[1:]
    negative = bool(_SIGN.search(before))
    around = f"{_SIGN.sub('', before.replace('+', ''), 1)} {after.rstrip(')' * negative)}"
    unit = unit_of(words(around)) if around.strip() else _NO_UNIT
    if unit.others or unit.scale or _STRAY.search(around):
        return None
    return Typed(digits, negative, unit)


def shown_mark(numbers: Iterable[Typed]) -> str | None:
    """The decimal mark of most of the numbers that can be read in only one way."""
    lead = 0
    seen = False
    for digits, _, _ in numbers:
        if not digits.isdigit():
            point, comma = (_WITH_MARK[mark].fullmatch(digits) is not None for mark in ".,")
            lead += point - comma
            seen = seen or point != comma
    return None if not seen else "." if lead >= 0 else ","


def number_value(
    column: Column, cell: str, typed: Typed | None, mark: str | None, in_percent: bool = False
) -> Decimal:
    """The value of a cell that is not empty, checked against its column's range."""
    if typed is None:
        raise NumberError(_why_no_number(column, cell))
    unit, stored = typed.unit, isinstance(cell, Stored)
    if column.kind is not Kind.ANY_UNIT and (
        (unit.percent and column.kind is not Kind.SHARE)
        or (unit.time and column.kind is not Kind.TIME)
        # A currency format is often dragged over a whole sheet.
        or (unit.currency and column.kind is not Kind.MONEY and not stored)
    ):
        raise NumberError(f"is not a plain number; its unit does not fit {column.name}")
    value = Decimal(typed.digits if stored else _plain_digits(typed, mark))
    if in_percent and not unit.percent and column.name.endswith("reliability") and 0 < value <= 1:
        raise NumberError(
            f"is ambiguous under a heading in percent; write {value.scaleb(2):f}% or {value}%"
        )
    if unit.percent or in_percent:
        value = value.scaleb(-2)
    if typed.negative and value:
        value = value.copy_negate()
    if fault := column.fault(value):
        if column.kind is Kind.SHARE and not (unit.percent or in_percent) and 1 < value <= 100:
            fault += f"; for a percentage write {cell}%, or put (%) in the heading"
        raise NumberError(fault)
    return value


def rough_value(cell: str, marks: str = ".,") -> float:
    """The cell's number, under the first decimal mark that fits, and 0 if it has none."""
    typed = taken_apart(cell)
    marks = "." if isinstance(cell, Stored) else marks
    mark = next((own for own in marks if typed and _WITH_MARK[own].fullmatch(typed.digits)), None)
    return float(_plain_digits(typed, mark)) if typed and mark else 0


def rough_count(cell: str) -> float:
    """Only to put breaks in order: the larger reading of a quantity, and at least 1."""
    return max(rough_value(cell, ".,"), rough_value(cell, ",."), 1)


def _plain_digits(typed: Typed, mark: str | None) -> str:
    digits = typed.digits
    if digits.isdigit() or (mark == "." and _PLAIN.fullmatch(digits)):
        return digits
    if mark is None and typed.ambiguous:
        whole, fraction = re.split("[.,]", digits)
        raise NumberError(
            f"is ambiguous; write {whole}{fraction} for thousands or {digits}0 for decimals, "
            "or give --decimal-mark"
        )
    mark, other = (",", ".") if mark == "," else (".", ",")
    if _WITH_MARK[mark].fullmatch(digits):
        return re.sub(f"[{other}' ]", "", digits).replace(",", ".")
    if _WITH_MARK[other].fullmatch(digits):
        raise NumberError(f"has {other!r} as its decimal mark; use {mark!r} throughout")
    if _DATE.match(digits):
        raise NumberError(_IS_A_DATE)
    raise NumberError("has separators that mark neither decimals nor thousands; write one number")


def _why_no_number(column: Column, text: str) -> str:
    advice = "; for no limit leave the cell empty" if column.name == "max_order" else ""
    if _NOT_FINITE.fullmatch(text):
        return f"must be a finite number{advice}"
    if text.startswith(("=", "#")):
        return "is a formula or a formula's error; write the value"
    if _DATE.match(text):
        return _IS_A_DATE
    if any(letter.isdigit() for letter in text):
        if column.kind is Kind.ANY_UNIT:
            return "is not a plain number; write one number, in one unit for the whole column"
        return "is not a plain number; write one number, with at most its currency or unit"
    return f"is not a number; write it in digits{advice}"
