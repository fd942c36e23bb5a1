"""Names that may be one name in two spellings, or no name at all."""

import re
import unicodedata
from typing import Protocol

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.tables.table import appearance

# What a word processor makes of a typed hyphen, apostrophe or inch sign.
_TYPOGRAPHY = str.maketrans("\u2010\u2012–—−\u2018’“”", "-----''\"\"")
_LEADING_ZEROS = re.compile(r"0+(?=[0-9]+$)")
_FORMULA_ERROR = re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|NV|BEZUG!|WERT!|#+)")
_ROUNDED_CODE = re.compile(r"[1-9][.,][0-9]+E\+[1-9][0-9]")
_SUMMARY = re.compile(
    r"(?:lowest|highest|cheapest|minimum|maximum|median|avg|target|savings?|difference)\W?"
    r"|(?:lowest|highest|cheapest|best|min|max|average|target)\.? (?:price|bid|offer|quote)\W?",
    re.IGNORECASE,
)


class NameColumns(Protocol):
    def texts(self, column: str) -> list[str]: ...

    def fault(self, index: int, column: str, reason: str) -> None: ...

    def note(self, indices: list[int], column: str, remark: str, kind: str = "") -> None: ...


def check_names(cells: NameColumns, column: str, typed: bool) -> None:
    """Each name is reported once, in its first row. `typed` files mark their formulas' errors."""
    texts = cells.texts(column)
    faults, doubts = {}, {}
    first_spelling: dict[str, str] = {}
    for name in dict.fromkeys(texts):
        if doubt := _why_no_name(name, column, typed):
            doubts[name] = doubt
        plain = plain_name(name)
        if (other := first_spelling.setdefault(plain, name)) == name or not plain:
            continue
        differs = f"differs from {shown(other)} only in"
        advice = f"Spell them alike if they are one {column}, or else rename one"
        if name.endswith(".") != other.endswith("."):
            doubts[name] = f"{differs} a full stop, but counts as another {column}"
        elif _folded(name).rstrip(".") == _folded(other).rstrip("."):
            faults[name] = f"{differs} case or spacing. {advice}"
        elif plain.isdigit():
            doubts[name] = f"{differs} leading zeros, but counts as another {column}"
        else:
            faults[name] = f"{differs} the kind of dash or quotation mark. {advice}"
    for index, name in enumerate(texts if faults or doubts else ()):
        if name in faults:
            cells.fault(index, column, f"{shown(name)} {faults.pop(name)}")
        if name in doubts:
            doubt = doubts.pop(name)
            cells.note([index], column, f"{shown(name)} {doubt}", doubt.rpartition(" only in ")[2])


def plain_name(name: str) -> str:
    """Equal for names that may well be one name in two spellings."""
    plain = _folded(name)
    plain = (plain if plain.isascii() else plain.translate(_TYPOGRAPHY)).rstrip(".")
    zeros = _LEADING_ZEROS.match(plain) if plain.startswith("0") else None
    return plain[zeros.end() :] if zeros else plain


def _folded(name: str) -> str:
    return appearance(unicodedata.normalize("NFKC", name)).casefold()


def _why_no_name(name: str, column: str, typed: bool) -> str:
    # A workbook marks its errors, but the text that is saved from it does not.
    if not typed and _FORMULA_ERROR.fullmatch(name):
        return "is read as a name, but looks like a formula's error. If so, write the name"
    if _ROUNDED_CODE.fullmatch(name):
        return "looks like a long code that a spreadsheet has rounded, so that several may be one"
    if column == "supplier" and _SUMMARY.fullmatch(name):
        return "is read as a supplier, but the row looks like a summary. If so, delete it"
    return ""
