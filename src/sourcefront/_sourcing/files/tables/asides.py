"""Text above, among and below a table's rows, which is no part of its data."""

import re
from collections.abc import Container

from sourcefront._core.wording import and_more, shown
from sourcefront._sourcing.files.grids.currencies import code_of_name
from sourcefront._sourcing.files.grids.grid import Record
from sourcefront._sourcing.files.grids.units import is_currency, unit_of, words
from sourcefront._sourcing.files.tables.table import TextTable

# Also with a currency before it, and a formula that stands for one.
NUMBER_START = re.compile(r"=|(?!per\b)[^\d/]{0,4}\d", re.IGNORECASE)

_CODE_FENCE = "```"
_SCALED = re.compile(
    r"\bper (?:100+|1[,.' ]000|hundred|thousand|dozen)\b"
    r"|\bin (?:thousands|millions|cents|pence)\b|(?<![\w.,])['’]?000s?\b"
    r"|\b[kt] ?(?P<currency>[a-z]{3}\b|[$€£])",
    re.IGNORECASE,
)
_STATES_CURRENCY = re.compile(
    r"(?:(?<!base )(?<!company )(?<!local )\b(?:currency|währung|devise|moneda)\b(?: code)?"
    r"|\b(?:prices?|pricing|amounts|costs|values|figures|quoted|preise)(?: [^\W\d]+){0,3}? in\b)"
    r"[ :=(]*(?=(.{1,40}))",
    re.IGNORECASE,
)


def stated_currency(asides: list[Record]) -> str:
    """As in "All prices in GBP" or "Currency: GBP". Empty unless just one is stated."""
    stated = set()
    for _, cells in asides:
        for text in _STATES_CURRENCY.findall(" ".join(" ".join(cells).split())):
            said = words(text)
            names = (code_of_name(" ".join(said[:end])) for end in (3, 2))
            sign = said[0] if said and is_currency(said[0]) else ""
            stated.add(sign or next(filter(None, names), "").casefold())
    stated.discard("")
    return stated.pop() if len(stated) == 1 else ""


def note_scaled_titles(table: TextTable, titles: list[Record]) -> None:
    for number, cells in titles:
        for found in _SCALED.finditer("\n".join(cells)):
            if not found["currency"] or unit_of(words(found["currency"])).currency:
                remark = "but numbers are read as they stand. Give them in plain units"
                table.note(number, f"a title says {shown(found[0])}, {remark}")
                return


def drop_footnotes(table: TextTable, body: list[Record], names: Container[str]) -> list[Record]:
    """Take out the rows at the end with one cell of text, or with no numbers and after a gap."""
    numbers = _number_positions(table)
    end = len(body)
    for index in range(len(body) - 1, 0, -1):
        number, cells = body[index]
        filled = [position for position, cell in enumerate(cells) if cell]
        if any(position in numbers and NUMBER_START.match(cells[position]) for position in filled):
            break
        if _is_named(table, cells, names):
            break
        lone = len(filled) == 1
        if not lone and (not numbers or numbers.intersection(filled)):
            break
        if (lone and end == index + 1) or body[index - 1][0] < number - 1:
            end = index
    texts = ((number, next(filter(None, cells))) for number, cells in body[end:])
    if notes := [(number, text) for number, text in texts if text != _CODE_FENCE]:
        number, text = notes[0]
        remark = "stands alone below the table, and is left out as a note"
        table.note(number, f"{shown(text)}{and_more(len(notes))} {remark}")
    footnotes = body[end:]
    del body[end:]
    return footnotes


def drop_section_titles(table: TextTable, names: Container[str]) -> None:
    """Rows with one cell of text, in the table's first column, above a row with more."""
    first = next(position for position, heading in enumerate(table.headings) if heading)
    if first in _number_positions(table):
        return
    rows, empty = table.rows, len(table.headings) - 1
    # Most rows are ruled out by one cell, with no need to count them all.
    other = min(_number_positions(table), default=None)
    sparse = ((n, row) for n, row in enumerate(rows) if other is None or not row[other])
    lone = {n for n, row in sparse if row.count("") == empty and row[first]}
    lone = {n for n in lone if not _is_named(table, rows[n], names)}
    if titles := {n for n in lone if n + 1 not in lone and n + 1 < len(rows)}:
        text = f"{shown(rows[min(titles)][first])}{and_more(len(titles))}"
        remark = "stands alone in its row, and is left out as the title of a section"
        table.note(table.row_numbers[min(titles)], f"{text} {remark}")
        table.drop_rows(titles)


def _is_named(table: TextTable, cells: list[str], names: Container[str]) -> bool:
    column = table.columns.get("component")
    return column is not None and any(name in names for name in cells[column.position :][:1])


def _number_positions(table: TextTable) -> set[int]:
    return {place for name, (place, _) in table.columns.items() if name in table.layout.numbers}
