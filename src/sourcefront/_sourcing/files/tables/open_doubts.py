"""The one place that decides which doubts stop the run, and says what was left out."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from operator import itemgetter

from sourcefront._core.errors import PYTHON_HINT, InputError, InputWarning
from sourcefront._core.wording import and_more, counted, shown
from sourcefront._sourcing.files.tables.choices import as_keyword, option
from sourcefront._sourcing.files.tables.table import Doubt, Note, Readings, Row, TextTable

# The rows that compete for one need, each with its supplier.
Rivals = Mapping[Row, str]
_MAX_LISTED = 200
_UNAFFECTED: Readings = frozenset([None])


def warn_and_refuse(tables: Sequence[TextTable], contests: Iterable[Rivals] | None = None) -> None:
    """Warn of what is left out, and raise the faults and the open doubts together.

    Only the rows in `contests` can change the award. Without it, every row can.
    """
    source, choices = tables[0].grid.source, tables[0].choices
    for text in _listed(source, _warnings(tables), "warnings"):
        warnings.warn(text, InputWarning, stacklevel=4)
    faults = [text for table in tables for _, text in sorted(table.faults, key=itemgetter(0))]
    if not choices.shared:
        faults[:0] = choices.unused()
    problems = _listed(source, list(dict.fromkeys(faults)), "faults")
    problems += _listed(source, _open_doubts(tables, contests), "doubts")
    for table in tables:
        table.notes.clear()
        table.doubts.clear()
    if problems:
        raise InputError(*problems)


def _warnings(tables: Sequence[TextTable]) -> list[str]:
    alike: dict[str, list[Note]] = {}
    # Suppliers side by side share columns, and so repeat what is found in those.
    for note in dict.fromkeys(note for table in tables for note in table.notes):
        alike.setdefault(note.remark, []).append(note)
    texts = []
    for remark, own in alike.items():
        count = sum(note.cells for note in own)
        rows = f"{counted(count, 'row')} " if own[0].of_rows else ""
        texts.append(f"{own[0].place}{and_more(count)}: {rows}{remark}.")
    return texts


def _open_doubts(tables: Sequence[TextTable], contests: Iterable[Rivals] | None) -> list[str]:
    """One message for all the doubts that the same options settle."""
    groups: dict[tuple[str, ...], list[tuple[TextTable, Doubt]]] = {}
    for table in tables:
        for doubt in table.doubts:
            if doubt.kind not in table.choices.accept:
                accept = [option("accept", doubt.kind)] if doubt.kind else []
                groups.setdefault((*doubt.options, *accept), []).append((table, doubt))
    if not groups:
        return []
    if contests is None:
        contests = ({row: ""} for table in tables for row in table.rows)
    contest_of = {row: rivals for rivals in contests for row in rivals}
    messages: list[str] = []
    for options, group in groups.items():
        every = [pair for _, doubt in group for pair in doubt.rows.items()]
        # What matters by itself is not outweighed by another doubt that all rivals share.
        readings = dict(every) | {row: own for row, own in every if not own}
        deciding = _deciding_rows(readings, contest_of)
        # Of each cause, the first cell is named.
        firsts: dict[object, str] = {}
        for table, doubt in group:
            rows = [row for row in doubt.rows if row in deciding]
            key = doubt.kind if rows and doubt.position is not None else doubt.cause
            if (rows or not doubt.rows) and doubt.cause and key not in firsts:
                count = len(deciding) if key == doubt.kind else len(rows)
                firsts[key] = _message(table, doubt, rows[:1], count, options)
        messages += firsts.values()
    return messages


def _deciding_rows(readings: Mapping[Row, Readings], contest_of: Mapping[Row, Rivals]) -> set[Row]:
    """Those that could change the award: by themselves, or by differing from a rival."""
    deciding, differs = set(), dict[int, bool]()
    for row, own in readings.items():
        if (rivals := contest_of.get(row)) is None:
            continue
        if own and id(rivals) not in differs:
            common = set(own).intersection(*(readings.get(each, _UNAFFECTED) for each in rivals))
            differs[id(rivals)] = not common and len(set(rivals.values())) > 1
        if not own or (differs[id(rivals)] and None not in own):
            deciding.add(row)
    return deciding


def _message(
    table: TextTable, doubt: Doubt, first: list[Row], count: int, options: Sequence[str]
) -> str:
    place, cause = table.place(first[0].number if first else 0, doubt.position), doubt.cause
    if first and doubt.position is not None:
        cell = first[0][doubt.position]
        cause = f"{shown(cell) if cell else 'the empty cell'} {cause}"
    about = f"{place}{and_more(count)}: " if first else ""
    message = f"{about}{cause}. Settle it with {' or with '.join(options)}"
    return f"{message}{PYTHON_HINT}{' or '.join(map(as_keyword, options))})"


def _listed(source: str, messages: list[str], noun: str) -> list[str]:
    rest = len(messages) - _MAX_LISTED
    more = [f"{source}: {rest:,} more {noun} are not listed."] if rest > 0 else []
    return messages[:_MAX_LISTED] + more
