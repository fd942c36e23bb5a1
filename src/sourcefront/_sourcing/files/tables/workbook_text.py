import re

_CODE = re.compile(r"_x([0-9A-Fa-f]{4})_")


def cell_text(stored: str) -> str:
    """The text that a workbook's string stands for."""
    if "_x" not in stored:
        return stored
    text = _CODE.sub(lambda code: chr(int(code[1], 16)), stored)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
