"""The currency of each amount in a quote table, and its rate."""

import re
from collections.abc import Mapping
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.units import currency_named, is_currency, meanings
from sourcefront._sourcing.files.quotes.options import QuoteOptions
from sourcefront._sourcing.files.quotes.price_breaks import PriceBreaks
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.joined import JoinedCells
from sourcefront._sourcing.files.tables.table import Note

COSTS = ("unit_price", "transport_cost", "fixed_cost")

_CODE_AFTER_NAME = re.compile(r"(?<=[ _(-])[A-Z]{3}(?![^\W_])")
_ADVICE = "Convert them with --currency CODE and --rate CODE=VALUE"


class Exchange(NamedTuple):
    """`currency` is that of the results. `codes` has each cell's, for columns that need a rate."""

    currency: str | None
    codes: dict[str, list[str]]
    rates: Mapping[str, Decimal]


class _Mention(NamedTuple):
    """The first cell that is in a currency."""

    row: int
    column: str


def find_exchange(cells: JoinedCells, breaks: PriceBreaks, options: QuoteOptions) -> Exchange:
    spelt = {
        column: breaks.repeated(cells.gathered(partial(_spellings, column)))
        for column in COSTS
        if column in cells
    }
    mentions: dict[str, _Mention] = {}
    for column, spellings in spelt.items():
        for spelling in filter(None, dict.fromkeys(spellings)):
            mentions.setdefault(spelling, _Mention(spellings.index(spelling), column))
    _note_named_currencies(cells, options.currency)
    if not mentions:
        if options.rates:
            cells.table_note("--rate is not used, since no price says which currency it is in")
        return Exchange(options.currency, {}, {})
    rated = {s for s in mentions if meanings(s) & set(options.rates)}
    target = options.currency or _one_currency(
        cells, {s: m for s, m in mentions.items() if s not in rated}
    )
    if not target:
        cells.table_fault(
            "every currency has a --rate. Say in which they are, with --currency CODE"
        )
    if not target or not (rated or options.currency):
        return Exchange(target or None, {}, {})
    codes = {s: _code(cells, s, mention, target, options.rates) for s, mention in mentions.items()}
    if set(codes.values()) == {target}:
        return Exchange(target, {}, {})
    columns = {name: [codes.get(s, "") for s in spellings] for name, spellings in spelt.items()}
    prices = _completed(cells, columns.pop("unit_price", [target] * cells.size), target)
    # A cost that names no currency is in that of its row's price.
    others = {
        name: [a or b for a, b in zip(own, prices, strict=True)] for name, own in columns.items()
    }
    return Exchange(target, {"unit_price": prices, **others}, options.rates)


def _spellings(column: str, part: Cells) -> list[str]:
    """What each row says most exactly: in the cell, the heading or, for a price, its currency."""
    if column not in part:
        return [""] * part.size
    position, unit = part.table.columns[column]
    heading, title = unit.currency, part.table.title_currency
    signs = part.number_columns.currencies(column)
    named = part.texts("currency") if column == "unit_price" and "currency" in part else []
    if not signs and not named:
        return [_with_title(heading, title, column)] * part.size
    pairs = list(zip(signs or [""] * part.size, named or [""] * part.size, strict=True))
    spellings = {}
    for sign, name in dict.fromkeys(pairs):
        said = {
            "the cell": sign,
            "its currency": name and currency_named(name),
            f"the heading {shown(part.table.headings[position])}": heading,
        }
        (where, first), *others = [(k, s) for k, s in said.items() if s] or [("", "")]
        for other, spelling in others:
            if not meanings(first) & meanings(spelling):
                reason = f"{where} is in {first.upper()}, but {other} is in {spelling.upper()}"
                part.fault(pairs.index((sign, name)), column, f"{reason}. Correct one of them")
        exact = min(filter(None, said.values()), key=_vagueness, default="")
        spellings[sign, name] = _with_title(exact, title, column)
    return [spellings[pair] for pair in pairs]


def _with_title(spelling: str, title: str, column: str) -> str:
    """A title gives the currency of prices that name none, and says what a bare sign means."""
    if not spelling:
        return title if column == "unit_price" else ""
    return title if title and meanings(title) < meanings(spelling) else spelling


def _note_named_currencies(cells: JoinedCells, target: str | None) -> None:
    """A code in a supplier's name, as in "Leeds GBP.csv", may as well be a part of that name."""
    named = {}
    for part in cells.parts if len(cells.parts) > 1 else ():
        codes = _CODE_AFTER_NAME.findall(part.table.grid.name)
        code = next((code for code in codes if is_currency(code.casefold())), "")
        if code and not any(_spellings("unit_price", part)):
            named[part] = code
    alike = len(named) == len(cells.parts) and len(set(named.values())) == 1
    for part, code in named.items():
        if code != target and (target or not alike):
            remark = (
                f"the name {shown(part.table.grid.name)} says {code}, but its prices name no "
                f"currency, and are not converted. If they are in it, add ({code}) to their heading"
            )
            part.table.grid.notes.append(Note(part.source, remark, kind="currency in a name"))


def _vagueness(spelling: str) -> int:
    return len(meanings(spelling))


def _one_currency(cells: JoinedCells, mentions: dict[str, _Mention]) -> str:
    """Its code, or its sign where that could be several. A second currency is a fault."""
    if not mentions:
        return ""
    first = next(iter(mentions))
    for spelling, (row, column) in mentions.items():
        common = meanings(first) & meanings(spelling)
        vague, exact = sorted((first, spelling), key=_vagueness, reverse=True)
        # A table that marks some dollars as Canadian is likely to mean others by a bare sign.
        doubtful = vague in ("$", "¥") and vague != exact and common != {"USD"}
        if not common or doubtful:
            other = f"{cells.row_name(mentions[first].row, row)}, column {mentions[first].column}"
            part, place = cells.origin(row)
            own = "currency" if column == "unit_price" and part.texts("currency")[place] else column
            text = shown(cells.texts(own)[row])
            reason = f"{text} is in {spelling.upper()}, but {other} is in {first.upper()}"
            advice = "Say which currency the sign means with --currency CODE" if common else _ADVICE
            cells.fault(row, own, f"{reason}. {advice}")
        elif _vagueness(spelling) < _vagueness(first):
            first = spelling
    return min(meanings(first)) if _vagueness(first) == 1 else first.upper()


def _code(
    cells: JoinedCells, spelling: str, mention: _Mention, target: str, rates: Mapping[str, Decimal]
) -> str:
    """The target, or the one currency with a rate that a spelling can mean."""
    rated, (row, column) = sorted(meanings(spelling) & set(rates)), mention
    price, name = shown(cells.texts(column)[row]), spelling.upper()
    if meanings(spelling) & meanings(target):
        if rated:
            remark = (
                f"{name} is taken as {target}, and not as {rated[0]}. If it is that, write its code"
            )
            cells.note([row], column, remark)
        return target
    if not rated:
        code = min(meanings(spelling)) if _vagueness(spelling) == 1 else "CODE"
        advice = f"Give the value of one {name} in {target} with --rate {code}=VALUE"
        cells.fault(row, column, f"{price} is in {name}, which has no rate. {advice}")
    elif len(rated) > 1:
        cells.fault(
            row,
            column,
            f"{price} is in {name}, which could be {' or '.join(rated)}. Write its code",
        )
    return rated[0] if rated else target


def _completed(cells: JoinedCells, codes: list[str], target: str) -> list[str]:
    """A price that names no currency is taken to be in the target, where that is likely."""
    if all(codes):
        return codes
    parts = [cells.origin(index)[0] for index in range(cells.size)]
    named: dict[Cells, set[str]] = {part: set() for part in cells.parts}
    for part, code in zip(parts, codes, strict=True):
        named[part] |= {code} - {""}
    assumed = []
    for index in [index for index, code in enumerate(codes) if not code]:
        own, part = named[parts[index]], parts[index]
        if len(own) > 1 or (own and "currency" in part):
            column = "currency" if "currency" in part else "unit_price"
            cells.fault(index, column, "this price names no currency, but others do. Give its own")
        else:
            assumed.append(index)
        codes[index] = target
    if assumed:
        remark = (
            f"this price names no currency, and is taken to be in {target}. If not, give its own"
        )
        cells.note(assumed, "unit_price", remark)
    return codes
