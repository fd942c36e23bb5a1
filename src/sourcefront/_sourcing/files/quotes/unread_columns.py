"""Telling the labels among the columns that are not read from the terms of an offer.

A term is known by words in its heading or its cells. Its doubt gives each row's `Readings`, by
which `open_doubts` decides whether it could change the award.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from itertools import islice
from typing import NamedTuple

from sourcefront._core.names import folded
from sourcefront._sourcing.files.grids.dates import possible_dates
from sourcefront._sourcing.files.grids.units import unit_of, words
from sourcefront._sourcing.files.quotes.notes import (
    CHARGES,
    PERIOD,
    RESERVATION,
    has_lapsed,
    names_currency,
    quote_dates,
    term_in_text,
)
from sourcefront._sourcing.files.quotes.vocabulary import NO, VOID_STATUS, is_marked_void
from sourcefront._sourcing.files.tables.choices import option
from sourcefront._sourcing.files.tables.layout import Fit
from sourcefront._sourcing.files.tables.numbers import rough_count, rough_value, taken_apart
from sourcefront._sourcing.files.tables.qualifiers import unit_positions
from sourcefront._sourcing.files.tables.table import BY_ITSELF, Readings, Row, TextTable
from sourcefront._sourcing.model.rules.values import toml_key, toml_value


class Context(NamedTuple):
    """What a cell is held against: its row's price and date, and its component's demand."""

    heading: str
    price: float
    demand: float
    quoted_on: str
    as_of: date


class Term(NamedTuple):
    """A heading that has the words `shows`, and none of `unless`. It may be meant as `column`.

    `readings` gives None for a cell that changes nothing.
    """

    noun: str
    shows: str
    unless: str
    readings: Callable[[str, Context], Readings | None]
    column: str = ""


def _amount(cell: str, context: Context) -> Readings | None:
    """The same amount for all rivals favours none, and nor does the same share of the price."""
    if not (value := rough_value(cell)):
        is_worded = _EXTRA.fullmatch(cell) or (re.search("[1-9]", cell) and _MONEY.search(cell))
        is_excluded = "incl" in context.heading.lower() and cell.lower() in NO - {"0"}
        return {folded(cell)} if is_worded or is_excluded else None
    if "%" in context.heading + cell or not context.price:
        return {value}
    return {value, f"{value / context.price:.2g} of the price"}


def _value(cell: str, _: Context) -> Readings | None:
    return {rough_value(cell) or folded(cell)} if re.search("[1-9]", cell) else None


def _factor(cell: str, _: Context) -> Readings | None:
    return None if rough_value(cell) in (0, 1) else {rough_value(cell)}


def _text(cell: str, _: Context) -> Readings | None:
    return {folded(cell)}


def _nonzero(cell: str, _: Context) -> Readings | None:
    return BY_ITSELF if rough_value(cell) else None


def _units(cell: str, context: Context) -> float:
    """A limit in money, as units."""
    in_money = _OF_MONEY.search(context.heading) or unit_of(words(context.heading + cell)).currency
    count = rough_count(cell) if rough_value(cell) else 0
    return count / (context.price or 1) if in_money else count


def _least(cell: str, context: Context) -> Readings | None:
    if (units := _units(cell, context)) <= 1:
        return None
    return BY_ITSELF if units > context.demand else {rough_value(cell)}


def _multiple(cell: str, context: Context) -> Readings | None:
    if (units := rough_count(cell)) == 1:
        return None
    return BY_ITSELF if context.demand % units else None


def _most(cell: str, context: Context) -> Readings | None:
    # Twice the demand leaves room for losses and for whole packs.
    is_ample = not taken_apart(cell) or _units(cell, context) >= 2 * context.demand
    return None if is_ample else BY_ITSELF


def _ended(cell: str, context: Context) -> Readings | None:
    if has_lapsed(context.quoted_on, cell, context.as_of, context.heading):
        return BY_ITSELF
    return BY_ITSELF if any(day < context.as_of for day in possible_dates([cell])[cell]) else None


def _not_begun(cell: str, context: Context) -> Readings | None:
    return BY_ITSELF if any(day > context.as_of for day in possible_dates([cell])[cell]) else None


def _buyer_ships(cell: str, _: Context) -> Readings | None:
    return {"collected"} if _COLLECTED.match(cell) else None


_IDENTIFIER = re.compile(
    r".*\b(?:id|no|number|code|name|type|class|category|group|ref|reference|url|template|account"
    r"|address|method|carrier|country|description|mode|score|rating|rank|index|grade|center|centre"
    r"|location|point|port|zone|list|terms|by|contact|uom|currency|plant|site|warehouse|note"
    r"|element|supplier|vendor)|(?:hs|hts) .*|handling unit"
)
_PHYSICAL = (
    r"weight|mass|kg|g|co 2\w*|co|carbon|emissions?|distance|km|miles|length|width|height|mm|cm|m 3"
    r"|temp\w*|voltage|power|load|pressure|speed|on time|otd|performance|score|rating|accuracy"
)
_REFERENCE = (
    r"target|budget\w*|estimated?|est|last|previous|prior|old|historic\w*|standard|std|best|low"
    r"|lowest|highest|high|average|avg|mean|median|list|retail|msrp|rrp|sales?|selling|savings?"
    r"|variance|difference|diff|delta|should|baseline|benchmark|incumbent|valuation|margin|market"
    r"|engineers?|vs|ref|reference|company currency|base|paid|revenue|turnover|bond|change|current"
    r"|total|subtotal|ext|extended|extension|amount|line|sum|spend|value|score|rank|min|max"
)
# What is measured in percent, and is not added to a price or taken off it.
_PROPORTIONS = (
    r"share|content|recycled|purity|moisture|tolerance|quality|defect\w*|reject\w*|scrap|fail\w*"
    r"|returns?|late|fill|service|risk|probability|complete\w*|utili[sz]ation|growth|participation"
    r"|goal|[dmsw]be|local|renewable|weighting|of|over|above|below|otif|ppm|advance|retention"
)
_SUMS = "value|spend|amount|invoice|billing"
_OF_ORDERS = rf"orders?|qty|quantity|units|buy|lot|batch|purchase|supply|{_SUMS}"
_OF_MONEY = re.compile(rf"\b(?:{_SUMS}|mov)\b", re.IGNORECASE)
_MONEY = re.compile(r"[$€£¥%]|\b(?:usd|eur|gbp)\b", re.IGNORECASE)
_EXTRA = re.compile(
    r"extra|excluded|excl\.?|not included|additional|at cost|tb[acd]", re.IGNORECASE
)
_COLLECTED = re.compile(r"(?:exw|ex works|fca|fas|fob(?! dest)|collect)\b", re.IGNORECASE)
_DISCOUNTS = r"discounts?|disc|rebates?|off|allowance|cashback|deduct\w*|rabatt|skonto|remise"
_TIME = r"time|days?|weeks?|date|reliability|sd"
# These say how a charge is counted, and not what the column measures.
_BASIS = re.compile(r"\b(?:one time|per [^\W\d]+)\b")
_FURTHER_PRICE = "a further price or cost"
# The first that a heading shows is taken.
_TERMS = (
    Term("a variant of the component", r"variants?", "", _text, "component"),
    Term(
        "a sign that freight is not included",
        r"incoterms?|(?:delivery|freight|shipping) terms",
        "",
        _buyer_ships,
    ),
    Term(
        "a validity that has not begun",
        r"valid\w* (?:from|start)|effective|starts?|begins?",
        "end|to|until|project|production",
        _not_begun,
        "valid_from",
    ),
    Term(
        "a validity that has ended",
        r"valid|validity|expir\w+|until|ends?|(?:good|held|firm) (?:thru|through|till|to)"
        rf"|(?:{VOID_STATUS.pattern}|eol|cancellation|withdrawal) (?:on|at|since|date)"
        rf"|date (?:{VOID_STATUS.pattern})|last time buy|accept by|deadline for acceptance",
        "",
        _ended,
        "valid_until",
    ),
    Term("a discount", _DISCOUNTS, "one|cut|sign", _amount, "discount"),
    Term(
        "a rate that converts the price", r"(?:exchange|fx|conversion) (?:rate|factor)", "", _factor
    ),
    Term(
        "a least order",
        rf"moq|mov|mindest\w+|(?:min|minimum) (?:\w+ )?(?:{_OF_ORDERS})|order (?:min|minimum)",
        "charges?|fees?",
        _least,
        "min_order",
    ),
    Term(
        "a limit",
        rf"(?:max|maximum) (?:\w+ )?(?:{_OF_ORDERS})|capacity|allocation|quota|ceiling|limit|cap"
        r"|avail\w*|atp|can supply"
        r"|(?:supplier|vendor|factory|distributor|total) (?:stock|inventory)|^stock",
        rf"{_PHYSICAL}|{_TIME}|credit|m?ah|k?wh?|l|ml|gb|uom|utili[sz]ation|%",
        _most,
        "max_order",
    ),
    Term(
        "a pack",
        r"multiples?|increments?|(?:lot|batch|case|box|carton|reel|pack) (?:size|qty|quantity)"
        r"|(?:units|pieces|pcs|qty|quantity) (?:per )?(?:pack|box|case|carton|reel|bag)|^pack$"
        r"|mpq|(?:std|standard) (?:pack|package)|rounding|sold in",
        _PHYSICAL,
        _multiple,
        "pack_size",
    ),
    Term("a need", r"on hand|on order|inventory|safety stock", _TIME, _nonzero),
    Term(
        "a lead time", r"lead ?times?|lt|lieferzeit|deliv\w* (?:in )?(?:days|weeks)", "sd", _value
    ),
    Term("a charge", "tooling|nre|set ?up", f"{_PHYSICAL}|{_TIME}", _amount, "fixed_cost"),
    Term("a charge", CHARGES, f"{_PHYSICAL}|{_TIME}|total incl|rated?s? of", _amount),
    Term(
        _FURTHER_PRICE,
        r"prices?|costs?|preis|bafo|negotiated|(?:final|revised|counter) (?:offer|bid|quote)",
        f"{_REFERENCE}|per$|unit$",
        _amount,
    ),
    Term(
        "a quantity",
        r"qty|quantity|demand|menge",
        f"{_REFERENCE}|backorder\\w*|annual",
        _value,
        "min_order",
    ),
)
_REMARKS = re.compile(
    r"(?!payment)(?:\w+ )?(?:notes?|comments?|remarks?|conditions|terms|exceptions|memo|info)|"
)
_SAMPLE = 50


def doubt_unread_columns(
    table: TextTable, prices: Mapping[Row, float], demands: Mapping[Row, float], as_of: date
) -> None:
    """The rows in `prices` are the offers."""
    rows, dates = [row for row in table.rows if row in prices], quote_dates(table)
    for position, heading in table.unread():
        if term := _term_of(table, position):
            if term.noun == _FURTHER_PRICE and _is_line_total(position, rows[:_SAMPLE], prices):
                continue
            readings = {}
            for row in (row for row in rows if row[position]):
                context = Context(heading, prices[row], demands[row], dates[row], as_of)
                if (own := term.readings(row[position], context)) is not None:
                    readings[row] = own
            cause = f"looks like {term.noun}, and is not read"
            if term.noun.startswith("a charge") and not term.column:
                cause += _as_criterion(table, position)
            options = _options(table, position, term.column)
            table.doubt(readings, position, cause, "", *options)
            if readings:
                continue
        if terms := _terms_in_cells(table, position, dates, as_of):
            noted = {
                row: terms[key] for row in rows if (key := (row[position], dates[row])) in terms
            }
            cause = "looks like a term of the offer, and is not read. If it holds, correct the row"
            table.doubt_unread(noted, position, cause)


def _term_of(table: TextTable, position: int) -> Term | None:
    heading = table.headings[position]
    said = " ".join(words(heading))
    if position in unit_positions(table, "unit_price", "", "transport_time", "production_time"):
        return None
    measured = " ".join(_BASIS.sub("", said).split()) if _has(CHARGES, said) else said
    for place, term in enumerate(_TERMS):
        if place > 2 and _IDENTIFIER.fullmatch(said):
            return None
        if _has(term.shows, said) and not (term.unless and _has(term.unless, measured)):
            return None if _is_covered(table, term, said) else term
    cells = islice(filter(None, (row[position] for row in table.rows)), _SAMPLE)
    typed = [taken_apart(cell) for cell in cells]
    if typed and all(own and own.unit.currency for own in typed) and not _has(_REFERENCE, said):
        return Term("a charge", "", "", _amount)
    # A percentage that only some rows bear is a duty or a discount, by whatever name.
    in_percent = "%" in heading or any(own and own.unit.percent for own in typed)
    is_proportion = _has(f"{_PHYSICAL}|{_REFERENCE}|{_PROPORTIONS}|{_TIME}", said)
    has_zero = any(own and not own.digits.strip("0.,") for own in typed)
    if in_percent and all(typed) and has_zero and not is_proportion:
        return Term("a charge or a discount", "", "", _amount)
    return None


def _is_line_total(position: int, rows: Sequence[Row], prices: Mapping[Row, float]) -> bool:
    """Whether it is the price times a quantity in another column, whatever its heading."""

    def is_product(at: int) -> bool:
        pairs = ((rough_value(row[position]), prices[row] * rough_value(row[at])) for row in rows)
        return all(math.isclose(total, product, abs_tol=0.01) for total, product in pairs)

    quantities = (at for at in range(len(rows[0]) if rows else 0) if at != position)
    return any(is_product(at) for at in quantities if rough_value(rows[0][at]) > 1)


def _is_covered(table: TextTable, term: Term, said: str) -> bool:
    """Whether a column that is read already says what this one would."""
    if term.readings is _buyer_ships:
        return "transport_cost" in table.columns or "fixed_cost" in table.columns
    if term.readings is _factor:
        is_of_units = "factor" in said
        return bool(unit_positions(table, "")) if is_of_units else "currency" in table.columns
    if term.noun == "a lead time":
        return "transport_time" in table.columns
    # Beside a plain price, "Price 2023" is what was paid then.
    is_past = re.search(r"\b(?:20\d\d|fy \d\d)\b", said) and _has("prices?|costs?", said)
    return bool(is_past) and table.columns["unit_price"].fit < Fit.NUMBERED


def _terms_in_cells(
    table: TextTable, position: int, dates: Mapping[Row, str], as_of: date
) -> dict[tuple[str, str], Readings]:
    """Of each cell with its row's date. Only a remark is searched for a term."""
    said = " ".join(words(table.headings[position]))
    is_remark, is_of_time = _REMARKS.fullmatch(said), _has(_TIME, said)
    terms: dict[tuple[str, str], Readings] = {}
    for cell, quoted_on in {(row[position], dates[row]) for row in table.rows if row[position]}:
        plain = cell.lower()
        if is_remark:
            is_term = bool(term_in_text(cell, quoted_on, as_of)) or names_currency(table, cell)
        else:
            is_term = bool(RESERVATION.fullmatch(plain)) and not is_of_time
        if plain == "incremental" and not is_remark:
            terms[cell, quoted_on] = BY_ITSELF
        elif is_term or VOID_STATUS.fullmatch(plain) or is_marked_void(cell):
            terms[cell, quoted_on] = {folded(cell)}
    return terms


def _options(table: TextTable, position: int, column: str) -> Iterator[str]:
    heading = table.title(position)
    if column == "component":
        yield option("column", f"component={table.heading(column)}+{heading}")
    elif column and column not in table.columns and _fits(column, heading, table.cells(position)):
        yield option("column", f"{column}={heading}")
    yield option("ignore", heading)


def _as_criterion(table: TextTable, position: int) -> str:
    """The rules that add a charge to the cost. A small plain number could be a share."""
    heading, filled = table.headings[position], set(table.cells(position)) - {""}
    if not all(map(taken_apart, filled)):
        return ""
    name = "_".join(word for word in words(heading) if word.isalnum()) or "charge"
    keys = f"column = {toml_value(heading)} and cost = 1 under [criteria.{toml_key(name)}]"
    advice = f". To add it to the cost of each unit, put {keys} in a rules file"
    if "%" in heading or any("%" in cell for cell in filled):
        return f'{advice}, with per = "spend"'
    could_be_share = all(rough_value(cell) < 1 for cell in filled)
    return advice + ', with per = "spend" if it is a share of the price' * could_be_share


def _fits(column: str, heading: str, cells: Sequence[str]) -> bool:
    """Whether the cells could be read as that column with no further option."""
    filled = set(cells) - {""}
    if column.startswith("valid"):
        are_periods = any(map(PERIOD.fullmatch, filled))
        return not are_periods and all(len(days) == 1 for days in possible_dates(filled).values())
    if not all(map(taken_apart, filled)):
        return False
    in_percent = ["%" in heading + cell for cell in filled if rough_value(cell)]
    if column == "discount":
        return all(in_percent) and all(rough_value(cell) < 100 for cell in filled)
    if column == "fixed_cost":
        return (
            all(cells) and not any(in_percent) and not re.search(r"(?i)/|\b(?:per|unit)", heading)
        )
    return not (_OF_MONEY.search(heading) or unit_of(words(heading)).currency)


def _has(pattern: str, said: str) -> bool:
    return re.search(rf"(?<!\S)(?:{pattern})(?!\S)", said) is not None
