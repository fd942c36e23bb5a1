"""Telling the user the doubts and faults that were found in reading."""

import warnings
from collections.abc import Iterable

from sourcefront._core.errors import InputError, InputWarning
from sourcefront._core.wording import and_more
from sourcefront._sourcing.files.tables.table import Note

_MAX_LISTED = 200


def report_findings(source: str, notes: Iterable[Note], faults: Iterable[str]) -> None:
    """Give one warning for each kind of note, and then raise the faults together."""
    kinds: dict[str, list[Note]] = {}
    # Suppliers side by side share columns, and so repeat what is found in those.
    for note in dict.fromkeys(notes):
        kinds.setdefault(note.kind or note.remark, []).append(note)
    doubts = [
        f"{alike[0].place}{and_more(sum(note.cells for note in alike))}: {alike[0].remark}."
        for alike in kinds.values()
    ]
    for doubt in _listed(source, doubts, "warnings"):
        warnings.warn(doubt, InputWarning, stacklevel=5)
    if distinct := list(dict.fromkeys(faults)):
        raise InputError(*_listed(source, distinct, "faults"))


def _listed(source: str, messages: list[str], noun: str) -> list[str]:
    rest = len(messages) - _MAX_LISTED
    more = [f"{source}: {rest:,} more {noun} are not listed."] if rest > 0 else []
    return messages[:_MAX_LISTED] + more
