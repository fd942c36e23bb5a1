"""Names that may be one name in two spellings, or no name at all."""

import re
import unicodedata

from sourcefront._files.tables.table import appearance, shown
from sourcefront._files.tables.text_columns import TextColumns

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


def check_names(cells: TextColumns, column: str) -> None:
    """Each name is reported once, in its first row."""
    texts = cells.texts(column)
    faults, doubts = {}, {}
    first_spelling: dict[str, str] = {}
    for name in dict.fromkeys(texts):
        if doubt := _why_no_name(name, column, cells.table.grid.typed):
            doubts[name] = doubt
        plain = _folded(name).translate(_TYPOGRAPHY).rstrip(".")
        if plain.startswith("0") and (zeros := _LEADING_ZEROS.match(plain)):
            plain = plain[zeros.end() :]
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
            cells.note([index], column, f"{shown(name)} {doubts.pop(name)}")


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
