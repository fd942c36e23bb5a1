"""Columns of a quote table that have no known heading, but change the meaning of one that has."""

import re
from collections.abc import Iterator
from dataclasses import replace

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.currencies import iso_codes
from sourcefront._sourcing.files.grids.units import Unit, unit_of, words
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.joined import JoinedCells
from sourcefront._sourcing.files.tables.numbers import TIMES
from sourcefront._sourcing.files.tables.table import FoundColumn, TextTable

# Such as "Per", "Price unit", "Purchase UoM" and "Lead time unit".
_UNIT_HEADING = re.compile(
    r"(?P<of>.*?) ?\b(?:per(?: qty| quantity)?|basis|units?(?: of (?:measure|issue))?|u ?o? ?m)"
    r"(?: id| code)*"
)
_OF_ORDERS = re.compile(r"(?:purchas(?:e|ing)|order(?:ing)?|base|buy|sales|product|item|pay|po)?")
# "Cost per unit" is a second price.
_PER_UNIT = re.compile(r"(?:/|per)[\W_]*unit", re.IGNORECASE)
_PER = re.compile(r"(?:per\b|/) ?", re.IGNORECASE)
_COUNT = re.compile(r"[0-9][0-9.,' ]*")
_ONE = re.compile(r"1(?:[.,]0{1,2})? ?")
_LOTS = {"dozen": "12", "doz": "12", "hundred": "100", "thousand": "1000", "k": "1000"}
# In the electrical and printing trades. Without the others, M is more likely a metre.
_TRADE_LOTS = {"E": "1", "C": "100", "M": "1000"}
_CURRENCY_WORDS = frozenset({"currency", "curr", "ccy", "währung", "waers", "devise", "moneda"})
_CODE = re.compile("[A-Z]{3}")
_LOT_IN_HEADING = re.compile(
    r"(?:\bper|/) ?(?:(1(?:0{1,2}|[,.' ]?000))(?![\d.,])|(dozen|hundred|thousand))", re.IGNORECASE
)


def find_side_columns(table: TextTable) -> None:
    """Make `price_per` and `currency` of the columns that are these in all but name."""
    for position, heading in table.unread():
        if "price_per" not in table.columns and _qualified(table, heading) == "unit_price":
            cells = {row[position] for row in table.rows}
            if any(_lot(cell, "C" in cells or "E" in cells) for cell in cells) or "per" in words(
                heading
            ):
                table.columns["price_per"] = FoundColumn(position, Unit())
    if "price_per" not in table.columns:
        _take_lot_from_heading(table)
    if "currency" not in table.columns:
        for position in _currency_positions(table):
            table.columns.setdefault("currency", FoundColumn(position, Unit()))


def spell_out_lots(table: TextTable) -> None:
    """Leave only numbers under `price_per`. A measure such as "box" moves to its own column."""
    if "price_per" not in table.columns:
        return
    position, cells = table.columns["price_per"].position, set(table.texts("price_per"))
    lots = {cell: _lot(cell, "C" in cells or "E" in cells) for cell in cells}
    measures = any(cell and not lot and _measure(cell) for cell, lot in lots.items())
    if measures:
        table.headings.append(table.headings[position])
    for row in table.rows:
        cell = row[position]
        row += ["" if lots[cell] else cell] * measures
        # Where the text is unchanged, the cell must stay a stored number.
        row[position] = cell if lots[cell] == cell else lots[cell] or "1" * bool(cell)


def is_side_column(table: TextTable, heading: str) -> bool:
    return _qualified(table, heading) is not None


def check_side_columns(cells: Cells) -> None:
    table = cells.table
    for position, heading in table.unread():
        match = table.layout.match(heading)
        if match and match.column == "component":
            _check_line_numbers(cells, position)
        if _qualified(table, heading) in ("", *TIMES):
            _check_time_units(cells, position)


def check_measures(cells: JoinedCells) -> None:
    """A box is a fine unit, as long as all of a component's offers are for one."""
    if not any(map(_measure_positions, cells.parts)):
        return
    said, components = cells.gathered(_measures), cells.texts("component")
    measures = {text: _measure(text) for _, text in set(said)}
    first: dict[str, int] = {}
    for index, (heading, text) in enumerate(said):
        other = first.setdefault(components[index], index) if text else index
        if measures[text] != measures[said[other][1]]:
            both = f"{shown(text)}, but {shown(said[other][1])} in {cells.row_name(other, index)}"
            advice = "Give both in one unit, or say in a column price_per how many each is for"
            cells.note([index], "unit_price", f"{shown(heading)} is {both}. {advice}", "measure")


def _qualified(table: TextTable, heading: str) -> str | None:
    """The column that a heading gives the unit of: "" for the order's, and None for no unit."""
    found = _UNIT_HEADING.fullmatch(" ".join(words(heading)))
    if not found or _PER_UNIT.search(heading):
        return None
    if found["of"] == "pricing" or (not found["of"] and found[0].startswith("per")):
        return "unit_price"
    if _OF_ORDERS.fullmatch(found["of"]):
        return ""
    match = table.layout.match(found["of"])
    return match.column if match else None


def _lot(cell: str, trade_codes: bool) -> str:
    """The number of units that a cell names, as text. Empty for one piece or a measure."""
    if trade_codes and cell in _TRADE_LOTS:
        return _TRADE_LOTS[cell]
    text = cell[found.end() :] if (found := _PER.match(cell)) else cell
    if count := _COUNT.match(text):
        return "" if _ONE.fullmatch(count[0]) else text
    said = words(text)
    lot = next(filter(None, (_LOTS.get(word.removesuffix("s")) for word in said)), "")
    # Any other scale is left for the reader of numbers to refuse.
    return lot or (text if unit_of(said).scale or (text and not said) else "")


def _take_lot_from_heading(table: TextTable) -> None:
    """As in "Price per 100"."""
    if "unit_price" not in table.columns:
        return
    position, unit = table.columns["unit_price"]
    heading = table.headings[position]
    found = _LOT_IN_HEADING.search(heading)
    if not found or unit_of(words(_LOT_IN_HEADING.sub(" ", heading, 1))).scale:
        return
    others = tuple(word for word in unit.others if word != "1")
    table.columns["unit_price"] = FoundColumn(position, replace(unit, scale="", others=others))
    lot = re.sub(r"\D", "", found[1]) if found[1] else _LOTS[found[2].casefold()]
    table.add_column("price_per", lot)
    table.remarks.append(f"Each price is for {lot} units, as its heading says.")


def _currency_positions(table: TextTable) -> Iterator[int]:
    """By a heading such as "currency_id/id", or else by cells that are all currencies' codes."""
    filled = {at: {row[at] for row in table.rows} - {""} for at, _ in table.unread()}
    for position, heading in table.unread():
        said = words(heading)
        rest = table.layout.match(" ".join(word for word in said if word not in _CURRENCY_WORDS))
        of_price = not rest or rest.column in ("unit_price", "supplier")
        is_name = of_price and not {"rate", "exchange", "company", "base", "local"} & set(said)
        if is_name and _CURRENCY_WORDS.intersection(said) and filled[position]:
            yield position
    for position, heading in table.unread():
        cells = filled[position]
        coded = len(cells) > 1 and all(map(_CODE.fullmatch, cells)) and cells <= iso_codes()
        if coded and not _CURRENCY_WORDS.intersection(words(heading)):
            yield position


def _filled(cells: Cells, position: int) -> dict[int, str]:
    return {index: row[position] for index, row in enumerate(cells.table.rows) if row[position]}


def _measure_positions(cells: Cells) -> list[int]:
    table = cells.table
    own = [(_qualified(table, heading), at) for at, heading in table.unread()]
    return [at for wanted in ("unit_price", "") for column, at in own if column == wanted]


def _measures(cells: Cells) -> list[tuple[str, str]]:
    """A price for a stated number of units is converted, whatever they are packed in."""
    positions, lots = _measure_positions(cells), cells.texts("price_per")
    if not positions:
        return [("", "")] * cells.size
    heading = cells.table.headings[positions[0]]
    rows = zip(cells.table.rows, lots, strict=True)
    return [(heading, row[positions[0]] if lot in ("", "1") else "") for row, lot in rows]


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
    column = next((name for name in ("transport_time", "production_time") if name in cells), None)
    said = _filled(cells, position)
    units = {text: unit_of(words(text)).time for text in set(said.values())}
    if column is None or not units or not all(units.values()):
        return
    first = next(iter(said), 0)
    if others := [index for index, text in said.items() if units[text] != units[said[first]]]:
        heading, row = shown(cells.table.headings[position]), cells.row_numbers[first]
        both = f"{shown(said[others[0]])}, but {shown(said[first])} in row {row}"
        cells.fault(others[0], column, f"{heading} is {both}. Convert all to one unit of time")
        return
    heading = f"the column {shown(cells.table.headings[position])}"
    if clash := cells.number_columns.clash("unit of time", units[said[first]], heading):
        cells.fault(first, column, f"{heading} {clash}")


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
