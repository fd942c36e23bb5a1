"""What a cell's number format says about its number: a date, a percentage or a currency."""

import re
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import WINDOWS_EPOCH, from_excel

from sourcefront._sourcing.files.grids.currencies import UNKNOWN, iso_codes, local_currencies
from sourcefront._sourcing.files.grids.grid import Coded, Stored, Unusable
from sourcefront._sourcing.files.grids.units import Unit, meanings, unit_of, words

_LITERAL = re.compile(r'"([^"]*)"|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|\\(.)|[_*].|([$€£¥])')
_BEFORE_DIGITS = re.compile(rf"^(?:{_LITERAL.pattern}| )*")
_MAX_CODE = 255
_LOCAL_SIGN = re.compile(r"\[\$([^\]-]+)(?:-([^\],]*))?[^\]]*\]")
_ELAPSED = re.compile(r"\[(h|m|s)\1*\]", re.IGNORECASE)
_DURATIONS = {"h": ("hours", 24), "m": ("minutes", 24 * 60), "s": ("seconds", 24 * 60 * 60)}
# Letters that mean nothing in a format may stand in it without quotes.
_CODE_PIECE = re.compile(r'([0#])|"([^"]*)"|\\(.)|([-() ACFI-LN-RT-XZ])')


@dataclass(frozen=True)
class NumberFormat:
    """`epoch` is set for dates, and `per_day` for durations, which are stored in days.

    `code` has the digits and the text of a format such as "P"0000, which may show a part number.
    """

    epoch: datetime | None = None
    percent: bool = False
    unit: str = ""
    per_day: int = 0
    code: tuple[str | int, ...] = ()
    # Why no number in this format can be used.
    fault: str = ""

    def cell(self, number: float) -> str:
        # A spreadsheet shows 15 digits, and what lies beyond is the noise of binary fractions.
        digits = str(number) if isinstance(number, int) else f"{number:.15g}"
        if self.fault:
            return Unusable(digits, self.fault)
        if self.epoch:
            return self._date(digits)
        if self.percent:
            return Stored(f"{Decimal(digits).scaleb(2):f}%")
        if self.per_day:
            digits = f"{number * self.per_day:.12g}"
        text = f"{digits} {self.unit}" if self.unit else digits
        return Coded(text, self._coded(digits)) if self.code and digits.isdigit() else Stored(text)

    def _coded(self, digits: str) -> str:
        """Digits fill the places from the right, and the first place takes any that are left."""
        places = [n for n, piece in enumerate(self.code) if isinstance(piece, int)]
        pieces = [piece if isinstance(piece, str) else "0" * piece for piece in self.code]
        for place in reversed(places):
            taken = digits if place == places[0] else digits[-1:]
            pieces[place], digits = taken or pieces[place], digits[:-1]
        return "".join(pieces).strip()

    def _date(self, digits: str) -> str:
        try:
            moment = from_excel(float(digits), self.epoch)
        except (OverflowError, ValueError):
            moment = None
        if isinstance(moment, datetime):
            return moment.date().isoformat()
        return Unusable(digits, "is formatted as a date or a time of day; format it as a number")


def _unit(code: str) -> Unit:
    return unit_of(words("".join("".join(parts) for parts in _LITERAL.findall(code))))


def number_format(code: str, epoch: datetime = WINDOWS_EPOCH) -> NumberFormat:
    """`epoch` is the day from which the workbook counts its dates."""
    code = code[:_MAX_CODE].split(";")[0]
    bare = _LITERAL.sub("", code)
    if elapsed := _ELAPSED.search(code):
        if not bare.strip():
            time, per_day = _DURATIONS[elapsed[1].lower()]
            return NumberFormat(unit=time, per_day=per_day)
        return NumberFormat(fault="is formatted as a duration; format it as a number")
    if is_date_format(bare):
        return NumberFormat(epoch=epoch)
    # A comma after the digits makes the format itself divide, so that the number is a plain one.
    scale = _unit(_BEFORE_DIGITS.sub("", code)).scale
    if scale and not re.search(r"[0#],(?![0#])", bare):
        return NumberFormat(fault=f"is scaled by {scale!r} in its format; give it in plain units")
    unit = _unit(code)
    sign = "%" if unit.percent else _currency(code, unit.currency).upper() or unit.time
    return NumberFormat(percent="%" in bare, unit=sign, code=_code_pieces(code))


def _currency(code: str, spelling: str) -> str:
    """In [$sign-locale], the locale says which of the currencies with that sign is meant."""
    found = _LOCAL_SIGN.search(code)
    if not found:
        # Some programs write a currency's letters without quotes.
        return spelling or unit_of(words(_LITERAL.sub("", code))).currency
    sign = found[1].strip()
    if spelling and len(meanings(spelling)) == 1:
        return min(meanings(spelling))
    local = local_currencies(found[2]) if found[2] else {}
    if spelling:
        latest = next(iter(local), "")
        return latest if latest in meanings(spelling) or sign == local.get(latest) else spelling
    alike = [own for own, written in local.items() if words(written) == words(sign)]
    return next((own for own in (*alike, *local) if own in iso_codes()), UNKNOWN)


def _code_pieces(code: str) -> tuple[str | int, ...]:
    """Text, 1 for a place that always shows a digit, and 0 for one that need not."""
    if not re.fullmatch(f"(?:{_CODE_PIECE.pattern})+", code) or code in ("0", "#"):
        return ()
    found = _CODE_PIECE.findall(code)
    pieces = tuple(int(digit == "0") if digit else "".join(text) for digit, *text in found)
    return pieces if 1 in pieces else ()
