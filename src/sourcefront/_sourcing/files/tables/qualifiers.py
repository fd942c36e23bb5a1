"""The headings, titles and columns that say what a number is for: its lot, currency or unit."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import repeat

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.currencies import code_of_name, iso_codes
from sourcefront._sourcing.files.grids.units import is_currency, unit_of, words
from sourcefront._sourcing.files.tables.table import FoundColumn, TextTable

# Such as "Per", "Price unit", "Purchase UoM" and "Lead time unit".
_UNIT_HEADING = re.compile(
    r"(?P<of>.*?) ?\b(?:per(?: qty| quantity)?|basis|units?(?: of (?:measure|issue))?|u ?o? ?m)"
    r"(?: id| code| name| items)*"
)
_OF_ORDERS = re.compile(
    r"(?:purchas(?:e|ing)|order(?:ing)?|base|buy|sales|product|item|pay|po|quote|bid|vendor)?"
)
# "Cost per unit" is a second price.
_PER_UNIT = re.compile(r"(?:/|per)[\W_]*unit", re.IGNORECASE)
_PER = re.compile(r"(?:per\b|/) ?", re.IGNORECASE)
_COUNT = re.compile(r"[0-9][0-9.,' ]*")
_ONE = re.compile(r"1(?:[.,]0{1,2})? ?")
_LOTS = {"dozen": "12", "doz": "12", "hundred": "100", "thousand": "1000", "k": "1000"}
# In the electrical and printing trades. Without the others, M is more likely a metre.
_TRADE_LOTS = {"E": "1", "C": "100", "M": "1000"}
_LOT = r"(?:\bper|/) ?(?:(1(?:0{1,2}|[,.' ]?000))(?![\d]|[.,]\d)|(dozen|hundred|thousand))"
_LOT_IN_HEADING = re.compile(_LOT, re.IGNORECASE)
_LOT_IN_TITLE = re.compile(
    rf"\b(?:prices?|costs?|rates?)(?: [^\W\d]+){{0,3}} {_LOT}", re.IGNORECASE
)
_SCALED = re.compile(
    r"(?<!as )\bper (?:100+|1[,.' ]000|hundred|thousand|dozen)\b"
    r"|\bin (?:thousands|millions|cents|pence)\b|(?<![\w.,])['’]?000s?\b"
    r"|\b[kt] ?(?P<currency>[a-z]{3}\b|[$€£])",
    re.IGNORECASE,
)
_CURRENCY_WORDS = frozenset({"currency", "curr", "ccy", "währung", "waers", "devise", "moneda"})
_STATES_CURRENCY = re.compile(
    r"(?:(?<!base )(?<!company )(?<!local )\b(?:currency|währung|devise|moneda)\b(?: code)?"
    r"|\b(?:prices?|pricing|amounts|costs|values|figures|quoted|preise)(?: [^\W\d]+){0,3}? in\b)"
    r"[ :=(]*(?=(.{1,40}))",
    re.IGNORECASE,
)


def find_qualifiers(table: TextTable) -> None:
    """Make `price_per` and `currency` of what is these in all but name, and doubt other scales."""
    is_priced = "unit_price" in table.columns and "price_per" in table.layout.columns
    if is_priced:
        _read_lots(table)
    if "currency" in table.layout.columns and "currency" not in table.columns:
        for position in _currency_positions(table):
            table.columns.setdefault("currency", FoundColumn(position))
    for number, cells in table.titles_and_notes:
        text = " ".join(cells)
        if is_priced and "price_per" not in table.columns and (lot := _LOT_IN_TITLE.search(text)):
            _add_lot(table, lot, f"row {number}")
            continue
        for found in _SCALED.finditer(text):
            is_scale = not found["currency"] or unit_of(words(found["currency"])).currency
            if is_scale and not ("price_per" in table.columns and "per" in words(found[0])):
                cause = f"row {number} says {shown(found[0])}, but numbers are read as they stand"
                table.doubt(table.rows, None, f"{cause}. Give them in plain units", "note")


def stated_currency(table: TextTable) -> str:
    """As in the title "All prices in GBP" or "Currency: GBP". Empty unless just one is stated."""
    stated = set()
    for _, cells in table.titles_and_notes:
        for text in _STATES_CURRENCY.findall(" ".join(" ".join(cells).split())):
            said = words(text)
            names = (code_of_name(" ".join(said[:end])) for end in (3, 2))
            sign = said[0] if said and is_currency(said[0]) else ""
            stated.add(sign or next(filter(None, names), "").casefold())
    stated.discard("")
    return stated.pop() if len(stated) == 1 else ""


def unit_positions(table: TextTable, *columns: str) -> list[int]:
    """The unread columns that give the unit of these, the first first. "" is for the order's."""
    own = [(_qualified(table, heading), position) for position, heading in table.unread()]
    return [position for wanted in columns for column, position in own if column == wanted]


def _qualified(table: TextTable, heading: str) -> str | None:
    found = _UNIT_HEADING.fullmatch(" ".join(words(heading)))
    if not found or _PER_UNIT.search(heading):
        return None
    if found["of"] == "pricing" or (not found["of"] and found[0].startswith("per")):
        return "unit_price"
    if _OF_ORDERS.fullmatch(found["of"]):
        return ""
    match = table.layout.match(found["of"])
    return match.column if match else None


def _read_lots(table: TextTable) -> None:
    """Leave only numbers under `price_per`. A measure such as "box" stays in its own column."""
    given = table.columns.get("price_per")
    for position in [given.position] if given else unit_positions(table, "unit_price"):
        cells, heading = table.cells(position), table.headings[position]
        distinct = set(cells)
        lots = {cell: _lot(cell, not distinct.isdisjoint("CE")) for cell in distinct}
        if all(lot == cell or _ONE.fullmatch(cell) for cell, lot in lots.items()):
            table.columns.setdefault("price_per", FoundColumn(position))
            return
        if given or any(lots.values()):
            # Where the text is unchanged, the cell must stay a stored number.
            texts = (c if lots[c] == c else lots[c] or "1" * bool(c) for c in cells)
            table.add_column("price_per", texts, heading)
            return
    price, heading = table.columns["unit_price"], table.heading("unit_price")
    found = _LOT_IN_HEADING.search(heading)
    if found and not unit_of(words(_LOT_IN_HEADING.sub(" ", heading, 1))).scale:
        others = tuple(word for word in price.unit.others if word != "1")
        unit = replace(price.unit, scale="", others=others)
        table.columns["unit_price"] = price._replace(unit=unit)
        _add_lot(table, found, "its heading")


def _add_lot(table: TextTable, found: re.Match[str], source: str) -> None:
    lot = re.sub(r"\D", "", found[1]) if found[1] else _LOTS[found[2].casefold()]
    table.add_column("price_per", repeat(lot))
    table.remarks.append(f"Each price is for {lot} units, as {source} says.")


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


def _currency_positions(table: TextTable) -> Iterator[int]:
    """By a heading such as "Quote currency", or else by cells that are all currencies' codes."""
    filled = {at: set(table.cells(at)) - {""} for at, _ in table.unread()}
    for position, heading in table.unread():
        said = words(heading)
        rest = table.layout.match(" ".join(word for word in said if word not in _CURRENCY_WORDS))
        of_price = not rest or rest.column in ("unit_price", "supplier")
        is_name = of_price and not {"rate", "exchange", "company", "base", "local"} & set(said)
        if is_name and _CURRENCY_WORDS.intersection(said) and filled[position]:
            yield position
    for position, heading in table.unread():
        cells = filled[position]
        coded = len(cells) > 1 and all(re.fullmatch("[A-Z]{3}", cell) for cell in cells)
        if coded and cells <= iso_codes() and not _CURRENCY_WORDS.intersection(words(heading)):
            yield position
