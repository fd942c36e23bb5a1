"""Names that may be one name in two spellings, or no name at all."""

import re
from collections.abc import Container

from sourcefront._core.names import folded
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.tables.cells import Cells

# Not a point or a comma between digits: 1.5 mm is not 15 mm.
_PUNCTUATION = re.compile(r"(?<!\d)[.,]|[.,](?!\d)|[\s_'\"’\u2018“”\-\u2010-\u2015−]")
_BETWEEN_DIGITS = re.compile(r"(?<=\d)[\s_\-\u2010-\u2015−]+(?=\d)")
_LEGAL_FORM = re.compile(
    r"[ ,]+(?:inc|incorporated|ltd|limited|llc|corp|corporation|co|company|gmbh|plc)\.?$"
)
# As in the name of a second file from one supplier.
_REVISION = re.compile(r"[ _(-]+(?:(?:rev|revision|v|version)[ .]?\d+|revised|copy|old|final)\)?$")
_FORMULA_ERROR = re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|NV|BEZUG!|WERT!|#+)")
_ROUNDED_CODE = re.compile(r"[1-9][.,][0-9]+E\+[1-9][0-9]")


def check_names(cells: Cells, column: str, across_components: bool = True) -> None:
    """A supplier's name in another case or spacing is respelt. Other likenesses are doubts.

    Unless `across_components`, two spellings of a supplier matter only where they compete.
    """
    texts, is_supplier = cells.texts(column), column == "supplier"
    spellings: dict[str, str] = {}
    if is_supplier:
        first: dict[str, str] = {}
        spellings = {name: first.setdefault(folded(name), name) for name in dict.fromkeys(texts)}
        texts[:] = map(spellings.__getitem__, texts)
    first, doubts = {}, {}
    for name in dict.fromkeys(texts):
        plain = plain_name(_firm(name, spellings) if is_supplier else name)
        if _FORMULA_ERROR.fullmatch(name):
            doubts[name] = "looks like a formula's error, and no name", "odd-name", ""
        elif _ROUNDED_CODE.fullmatch(name):
            doubts[name] = "looks like a long code that a spreadsheet has rounded", "odd-name", ""
        elif plain and (other := first.setdefault(plain, name)) != name:
            cause = f"is nearly {shown(other)}. Spell them alike if they are one {column}"
            doubts[name] = cause, "similar-names", other
    pairs = set(zip(cells.texts("component"), texts, strict=True)) if doubts else set()
    for index, name in enumerate(texts if doubts else ()):
        if name in doubts:
            cause, kind, other = doubts[name]
            competes = (cells.texts("component")[index], other) in pairs
            if competes or across_components or not (is_supplier and other):
                cells.doubt([index], column, cause, kind)


def _firm(name: str, names: Container[str]) -> str:
    """Without a legal form or a revision. A browser saves a second "Acme" as "Acme (1)"."""
    original = re.sub(r" \(\d\)$", "", name)
    return _LEGAL_FORM.sub("", _REVISION.sub("", folded(original if original in names else name)))


def plain_name(name: str) -> str:
    """Equal for names that may well be one name in two spellings."""
    plain = name.lower() if name.isascii() else folded(name)
    if not plain.isalnum():
        # Between digits a dash stays, as the items 1-11 and 11-1 differ.
        plain = _PUNCTUATION.sub("", _BETWEEN_DIGITS.sub("|", plain))
    return plain.lstrip("0") if plain.isdigit() else plain
