"""What is wrong in a rules file that is not valid TOML, for someone who does not know TOML."""

import re
import unicodedata

_SHOWN_EACH_SIDE = 60


def explained(text: str, error: str) -> str:
    """TOML's own message, a hint for the slips that it does not explain, and the line itself."""
    lines = text.rstrip("\n \t").split("\n")
    place = re.search(r"at line (\d+), column (\d+)", error)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1]
    column = int(place[2]) - 1 if place else len(line)
    start, end = max(0, column - _SHOWN_EACH_SIDE), column + _SHOWN_EACH_SIDE
    shown = "".join(f"<U+{ord(c):04X}>" if _is_invisible(c) else c for c in line[start:end])
    shown = f"{'...' * (start > 0)}{shown.strip()}{'...' * (end < len(line))}"
    return f"{error}.{_hint(line, column)} Line {number} is: {shown}"


def _hint(line: str, column: int) -> str:
    code = line.partition("#")[0].strip()
    # Within quotes and comments, only the character that TOML stopped at is a fault.
    unquoted = re.sub(r"\"[^\"]*\"|'[^']*'|#.*", "", line)
    for character in line[column : column + 1] + unquoted:
        if _is_invisible(character):
            name = unicodedata.name(character, "control character").lower()
            return f" The line holds an invisible {name} (U+{ord(character):04X}); delete it."
    if re.search("[\u2018\u2019\u201c\u201d\u201e]", unquoted):
        return ' Write straight quotes, as in "S1", and not curly ones.'
    if re.match(r"\[\s*(components|suppliers|groups)\s*\.[^\"']*[^\w\"'\]-][^\"']*\]", code, re.A):
        return ' Put a name with spaces or signs in quotes, as in [components."*"].'
    if re.match(r"(require|exclude|suppliers|components)\s*=", code):
        return ' Write a list of names in quotes, such as ["S1"].'
    if re.search(r"=\s*[0-9.]+(\s*%|,[0-9])", code):
        return " Write a plain number, such as 0.6 or 1500."
    return ""


def _is_invisible(character: str) -> bool:
    return character != "\t" and not character.isprintable()
