"""Columns of a quote table that are not read, but change the meaning of one that is."""

import re

from sourcefront._files.tables.cells import Cells
from sourcefront._files.tables.numbers import TIMES
from sourcefront._files.tables.table import and_more, shown
from sourcefront._files.tables.units import unit_of, words

# Such as "Per", "Price unit", "UoM" and "Lead time unit".
_UNIT_HEADING = re.compile(
    r"(?P<of>.*?) ?\b(?:per(?: qty| quantity)?|basis|units?(?: of measure)?|uo ?m)"
)
# "Cost per unit" is a second price.
_PER_UNIT = re.compile(r"(?:/|per)[\W_]*unit", re.IGNORECASE)
_COUNT = re.compile(r"(?:per |/ ?)?([0-9][0-9.,' ]*)", re.IGNORECASE)
_ONE = re.compile(r"1(?:[.,]0{1,2})? ?")


def check_side_columns(cells: Cells) -> None:
    table = cells.table
    for position, heading in table.unread():
        match = table.layout.match(heading)
        if match and match.column == "component":
            _check_line_numbers(cells, position)
        found = _UNIT_HEADING.fullmatch(" ".join(words(heading)))
        if not found or _PER_UNIT.search(heading):
            continue
        match = table.layout.match(found["of"])
        of_price = match is not None and match.column == "unit_price"
        if of_price or (not found["of"] and found[0].startswith("per")):
            _check_price_basis(cells, position)
        if cells.faultless and (of_price or not found["of"]):
            _check_measures(cells, position)
        if not found["of"] or (match and match.column in TIMES):
            _check_time_units(cells, position)


def _filled(cells: Cells, position: int) -> dict[int, str]:
    return {index: row[position] for index, row in enumerate(cells.table.rows) if row[position]}


def _check_price_basis(cells: Cells, position: int) -> None:
    said = _filled(cells, position)
    lots = set(filter(_is_lot, set(said.values())))
    if indices := [index for index, text in said.items() if text in lots]:
        value = f"{shown(said[indices[0]])}{and_more(len(indices))}"
        reason = f"{shown(cells.table.headings[position])} is {value}, so this is no price per unit"
        cells.fault(indices[0], "unit_price", f"{reason}. Convert it, and delete that column")


def _is_lot(text: str) -> bool:
    count = _COUNT.match(text)
    return not _ONE.fullmatch(count[1]) if count else bool(unit_of(words(text)).scale)


def _check_measures(cells: Cells, position: int) -> None:
    """A box is a fine unit, as long as all of a component's offers are for one."""
    said, components = _filled(cells, position), cells.texts("component")
    measures = {text: _measure(text) for text in set(said.values())}
    first: dict[str, int] = {}
    for index, text in said.items():
        other = first.setdefault(components[index], index)
        if measures[text] != measures[said[other]]:
            heading = shown(cells.table.headings[position])
            both = f"{shown(text)}, but {shown(said[other])} in row {cells.row_numbers[other]}"
            cells.note([index], "unit_price", f"{heading} is {both}. Give both in one unit")
            return


def _measure(text: str) -> tuple[str, ...]:
    """Empty for a bare number, and for every spelling of one piece."""
    unit = unit_of(words(text))
    measure = (word.removesuffix("s") for word in (unit.scale, *unit.others))
    return (
        tuple(word for word in measure if word not in ("", "1"))
        if any(map(str.isalpha, text))
        else ()
    )


def _check_time_units(cells: Cells, position: int) -> None:
    column = next((name for name in reversed(TIMES) if name in cells), None)
    said = _filled(cells, position)
    units = {text: unit_of(words(text)).time for text in set(said.values())}
    if column is None or not all(units.values()):
        return
    first = next(iter(said), 0)
    if others := [index for index, text in said.items() if units[text] != units[said[first]]]:
        heading, row = shown(cells.table.headings[position]), cells.row_numbers[first]
        both = f"{shown(said[others[0]])}, but {shown(said[first])} in row {row}"
        cells.fault(others[0], column, f"{heading} is {both}. Convert all to one unit of time")


def _check_line_numbers(cells: Cells, position: int) -> None:
    """Where "Item" numbers the rows, every offer would be ordered as a component of its own."""
    names, described = cells.texts("component"), _filled(cells, position)
    step = names[0] if names else ""
    if not re.fullmatch("0{0,4}10?", step) or len(set(described.values())) == len(described):
        return
    if all(name.lstrip("0") == str(int(step) * n) for n, name in enumerate(names, start=1)):
        table = cells.table
        heading, other = (table.headings[n] for n in (table.columns["component"][0], position))
        advice = f"If it only numbers the rows, use --column component={shown(other)}"
        remark = f"{shown(heading)} is taken as component, so no two offers compete. {advice}"
        table.note(table.header_row, remark)
