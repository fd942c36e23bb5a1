"""What a cell's number format says about its number: a date, a percentage or a currency."""

import re
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from sourcefront._files.tables.table import Stored, Unusable
from sourcefront._files.tables.units import Unit, unit_of, words
from sourcefront._files.tables.workbook.archive import Attributes

_LITERAL = re.compile(r'"([^"]*)"|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|\\(.)|[_*].|([$€£¥])')
_BEFORE_DIGITS = re.compile(rf"^(?:{_LITERAL.pattern}| )*")
# These built-in formats show the currency of whoever opens the file.
_LOCAL_CURRENCY = ("5", "6", "7", "8", "42", "44")
_EAST_ASIAN_DATES = {str(number) for number in (*range(27, 37), *range(50, 59))}
_MAX_CODE = 255


@dataclass(frozen=True)
class NumberFormat:
    """`epoch` is set for dates, and `width` for codes that are shown with zeros before them."""

    epoch: datetime | None = None
    percent: bool = False
    unit: str = ""
    width: int = 0
    # Why no number in this format can be used.
    fault: str = ""

    def cell(self, saved: str) -> str:
        # A spreadsheet shows 15 digits, and what lies beyond is the noise of binary fractions.
        digits = saved if saved.isdigit() else f"{float(saved):.15g}"
        if self.fault:
            return Unusable(digits, self.fault)
        if self.epoch:
            return self._date(digits)
        if self.percent:
            return Stored(f"{Decimal(digits).scaleb(2):f}%")
        return Stored(f"{digits} {self.unit}" if self.unit else digits.zfill(self.width))

    def _date(self, digits: str) -> str:
        try:
            moment = from_excel(float(digits), self.epoch)
        except (OverflowError, ValueError):
            moment = None
        if isinstance(moment, datetime):
            return moment.date().isoformat()
        return Unusable(digits, "is formatted as a date or a time of day; format it as a number")


def number_formats(
    styles: list[tuple[str, Attributes]], starts_in_1904: bool
) -> dict[str, NumberFormat]:
    """By the index that a cell gives as its style."""
    codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
    codes |= dict.fromkeys(_LOCAL_CURRENCY, "0.00") | dict.fromkeys(_EAST_ASIAN_DATES, "yyyy")
    used: list[str] = []
    for tag, attributes in styles:
        if tag == "numFmt":
            codes[attributes.get("numFmtId", "")] = attributes.get("formatCode", "")[:_MAX_CODE]
        elif tag == "cellXfs":
            # Those before belong to named styles.
            used.clear()
        elif tag == "xf":
            used.append(codes.get(attributes.get("numFmtId", "0"), ""))
        elif tag == "dxfs":
            break
    epoch = MAC_EPOCH if starts_in_1904 else WINDOWS_EPOCH
    formats = {code: _format(code.split(";")[0], epoch) for code in set(used)}
    return {str(index): formats[code] for index, code in enumerate(used)}


def struck_styles(styles: list[tuple[str, Attributes]]) -> set[str]:
    """The indices of the styles whose text is struck through."""
    fonts, struck = -1, set()
    used: list[str] = []
    for tag, attributes in styles:
        if tag == "font":
            fonts += 1
        elif tag == "strike" and attributes.get("val") not in ("0", "false"):
            struck.add(str(fonts))
        elif tag == "cellXfs":
            used.clear()
        elif tag == "xf":
            used.append(attributes.get("fontId", "0"))
    return {str(index) for index, font in enumerate(used) if font in struck}


def _unit(code: str) -> Unit:
    return unit_of(words("".join("".join(parts) for parts in _LITERAL.findall(code))))


def _format(code: str, epoch: datetime) -> NumberFormat:
    bare = _LITERAL.sub("", code)
    if "[h" in code.lower():
        return NumberFormat(fault="is formatted as a duration; format it as a number")
    if is_date_format(bare):
        return NumberFormat(epoch=epoch)
    # A comma after the digits makes the format itself divide, so that the number is a plain one.
    scale = _unit(_BEFORE_DIGITS.sub("", code)).scale
    if scale and not re.search(r"[0#],(?![0#])", bare):
        return NumberFormat(fault=f"is scaled by {scale!r} in its format; give it in plain units")
    unit = _unit(code)
    width = len(code) if re.fullmatch("0+", code) else 0
    sign = "%" if unit.percent else unit.currency.upper() or unit.time
    return NumberFormat(percent="%" in bare, unit=sign, width=width)
