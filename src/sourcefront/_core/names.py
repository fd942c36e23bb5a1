"""When two names or cells count as the same."""

import unicodedata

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
