"""When two names or cells count as the same."""

import difflib
import re
import unicodedata
from collections.abc import Collection

# What comes along, unseen, with text that is pasted from a web page or a PDF.
_UNSEEN = str.maketrans("\xa0\u202f", "  ", "\xad\u200b\u200e\u200f\u2060\ufeff")


def as_seen(name: str) -> str:
    """Equal for names that no one can tell apart."""
    return name if name.isascii() else unicodedata.normalize("NFC", name).translate(_UNSEEN)


def appearance(name: str) -> str:
    """Equal for names that look the same, however their accents and spaces are encoded."""
    return " ".join(as_seen(name).split())


def folded(name: str) -> str:
    """Equal for names that differ only in case, width or spacing."""
    return appearance(unicodedata.normalize("NFKC", name)).casefold()


def likely_meant(name: str, known: Collection[str]) -> str | None:
    """The known name that this one looks like a slip for, unless it is known itself."""
    if name in known:
        return None
    return next((other for other in known if folded(other) == folded(name)), None) or next(
        (other for other in known if _is_slip(_words(name), _words(other))), None
    )


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])
    return [word.lstrip("0") or "0" for word in re.findall(r"[^\W\d_]+|\d+", folded(spaced))]


def _is_slip(words: list[str], others: list[str]) -> bool:
    """Only the words that differ count, so that Supplier A is not B, nor S10 S11."""
    if [*filter(str.isdigit, words)] != [*filter(str.isdigit, others)] or not (words and others):
        return False
    one = "".join(word for word in words if word not in others)
    other = "".join(word for word in others if word not in words)
    if not (one and other):
        return True
    if len(one) == len(other) > 2 and sum(a != b for a, b in zip(one, other, strict=True)) == 1:
        return True
    return difflib.SequenceMatcher(None, one, other).ratio() >= 0.75
