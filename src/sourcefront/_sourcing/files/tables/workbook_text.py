"""Names in a workbook, which stay text whatever they hold."""

import re
from typing import Any

# XML cannot hold these, or would change them, so workbooks spell them _xHHHH_. An underscore that
# would read as the start of such a code is spelled that way too.
_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_CODE = re.compile(r"_x([0-9A-Fa-f]{4})_")


def text_cell(sheet: Any, value: str) -> Any:
    """A cell for `sheet.append`, in a write-only or an ordinary openpyxl sheet."""
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _UNSAFE.sub(lambda found: f"_x{ord(found[0]):04X}_", value))
    # openpyxl takes =A1 for a formula and #N/A for an error.
    cell.data_type = "s"
    if value.startswith(("=", "+", "-", "@")):
        # So that it is still text after someone edits the cell.
        cell.quotePrefix = True
    return cell


def cell_text(stored: str) -> str:
    """The text that a workbook's string stands for."""
    if "_x" not in stored:
        return stored
    text = _CODE.sub(lambda code: chr(int(code[1], 16)), stored)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
