"""From the costs as they are quoted to those of one unit, after discount, in one currency."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.units import currency_named, is_currency, meanings, words
from sourcefront._sourcing.files.quotes.offer_values import OfferValues
from sourcefront._sourcing.files.quotes.quote_options import QuoteOptions
from sourcefront._sourcing.files.tables.cells import Cells, Values
from sourcefront._sourcing.files.tables.choices import option
from sourcefront._sourcing.files.tables.layout import Fit
from sourcefront._sourcing.files.tables.numbers import rough_value
from sourcefront._sourcing.files.tables.qualifiers import stated_currency
from sourcefront._sourcing.files.tables.table import TextTable
from sourcefront._sourcing.model.columns import QUOTE_COLUMNS, Kind
from sourcefront._sourcing.model.decimals import MAX_PLACES, places, rounded
from sourcefront._sourcing.model.offer import Offer

_COSTS = [name for name, column in QUOTE_COLUMNS.items() if column.kind is Kind.MONEY]
_CODE_AFTER_NAME = re.compile(r"(?<=[ _(-])[A-Z]{3}(?![^\W_])")
# Rounding a computed price by less than this share of it is not worth a warning.
_NOTABLE_ROUNDING = Decimal("0.0001")
_PER_UNIT = {"unit", "units", "each", "ea", "pc", "pcs", "piece"}
_PACKS = {"pack", "box", "case", "carton", "reel", "bag", "pallet"}
# Smaller differences in price are too common to be put down to a pack.
_LEAST_PACK_RATIO = 1.8
# Below this, it takes more: divided by their packs, all of a component's prices agree closely.
_CLEAR_PACK_RATIO, _CLOSE = 4, 1.25
# It takes this much to doubt a heading that says per unit.
_RATIO_DESPITE_HEADING = 10


class NetPrices:
    """`columns` replace those that were read, and `steps` says what was done.

    `currency` is that of the results, and `codes` has each row's own where it was converted.
    """

    def __init__(self, cells: Cells, values: OfferValues, options: QuoteOptions) -> None:
        self._cells, self._values, self._options = cells, values, options
        self.steps: list[str] = []
        self.codes: list[str] = []
        self.currency = options.currency
        self.columns = {"unit_price": self._net_of_terms()}
        if codes := self._currencies():
            self._convert(codes)
        for name in _COSTS:
            if self.columns.get(name, values.columns[name]) is not values.columns[name]:
                self._check(name)

    def _net_of_terms(self) -> Values:
        prices, lots = (self._values.columns[name] for name in ("unit_price", "price_per"))
        if count := sum(1 for lot in filter(None, lots) if lot != 1):
            pairs = zip(prices, lots, strict=True)
            prices = [_tidy(price / lot, price) if price and lot else price for price, lot in pairs]
            self.steps.append(f"Prices for several units, divided: {count:,}.")
        if any(self._values.columns["discount"]):
            pairs = zip(prices, shares := self._discounts(), strict=True)
            prices = [_tidy(p * (1 - share), p) if p and share else p for p, share in pairs]
            self.steps.append(f"Prices with a discount taken off: {sum(map(bool, shares)):,}.")
        return prices

    def _discounts(self) -> Values:
        """None comes off a price that a list price beside it shows to be net already."""
        cells, shares = self._cells, list(self._values.columns["discount"])
        others = {
            table: [at for at, heading in table.unread() if {"price", "rate"} & {*words(heading)}]
            for table in cells.tables
        }
        for index, price in enumerate(self._values.columns["unit_price"]):
            if not (price and (share := shares[index])):
                continue
            table = cells.owners[index]
            listed = (rough_value(cells.rows[index][at]) for at in others[table])
            nets = (own * float(1 - share) for own in listed if own != float(price))
            if any(math.isclose(net, price, rel_tol=0.002, abs_tol=0.005) for net in nets):
                shares[index] = None
            elif "net" in words(heading := table.heading("unit_price")):
                cause = f"may or may not have been taken off {shown(heading)}"
                ignore = option("ignore", table.heading("discount"))
                cells.doubt([index], "discount", cause, "discount", ignore)
        return shares

    def _currencies(self) -> dict[str, list[str]]:
        """Each cost's currency, by column, if any needs a rate."""
        cells, rates = self._cells, self._options.rates
        spelt = {
            name: self._values.repeated(self._spellings(name)) for name in _COSTS if name in cells
        }
        # Each currency, with the row and column that first has it.
        mentions = {
            spelling: (spelt[column].index(spelling), column)
            for column in reversed(spelt)
            for spelling in filter(None, dict.fromkeys(spelt[column]))
        }
        mentions = dict(sorted(mentions.items(), key=lambda mention: mention[1][0]))
        unrated = {name: own for name, own in mentions.items() if not meanings(name) & {*rates}}
        if rates and not mentions:
            cells.table_note("--rate is not used, since no price says which currency it is in")
        target = self.currency = self.currency or self._one_currency(unrated)
        if mentions and not target:
            cells.table_fault("every currency has a --rate. Name the results' with --currency CODE")
        if not target or not (self._options.currency or len(unrated) < len(mentions)):
            return {}
        codes = {name: self._code(name, *mention, target) for name, mention in mentions.items()}
        if set(codes.values()) <= {target}:
            return {}
        columns = {name: [codes.get(each, "") for each in own] for name, own in spelt.items()}
        prices = self._completed(columns["unit_price"], target)
        # A cost that names no currency is in that of its row's price.
        return {n: [a or b for a, b in zip(own, prices, strict=True)] for n, own in columns.items()}

    def _spellings(self, column: str) -> list[str]:
        """What each row says most exactly: in its cell, heading or currency, or else in a title."""
        cells, is_price = self._cells, column == "unit_price"
        titles = {table: self._title_currency(table) for table in cells.tables}
        units, named = cells.units(column), cells.texts("currency" if is_price else "")
        if not (any(units) or any(named) or any(titles.values())):
            return units
        rows, spellings = list(zip(cells.owners, units, named, strict=True)), {}
        for key in dict.fromkeys(rows):
            table, unit, name = key
            heading = table.columns[column].unit.currency if column in table.columns else ""
            said = [own for own in (unit, name and currency_named(name), heading) if own]
            if other := next((own for own in said if not meanings(own) & meanings(said[0])), ""):
                whose = f"the heading {shown(table.heading(column))}" if other == heading else ""
                reason = f"the cell is in {said[0].upper()}, but {whose or 'its currency'} is in"
                cells.fault(rows.index(key), column, f"{reason} {other.upper()}. Correct one")
            exact, title = min(said, key=_vagueness, default=""), titles[table]
            is_told = meanings(title) < meanings(exact) if exact else is_price
            spellings[key] = title if title and is_told else exact
        return list(map(spellings.__getitem__, rows))

    def _title_currency(self, table: TextTable) -> str:
        """A code in a name, as in "Leeds GBP.csv", counts if the user has named that currency."""
        known = {*self._options.rates, self._options.currency}
        code = _code_in_name(table) if len(self._cells.tables) > 1 else ""
        return stated_currency(table) or (code.casefold() if code in known else "")

    def _one_currency(self, mentions: Mapping[str, tuple[int, str]]) -> str | None:
        """Its code, or its sign where that could be several. A second currency is a fault."""
        cells, first = self._cells, next(iter(mentions), "")
        for spelling, (index, column) in mentions.items():
            common = meanings(first) & meanings(spelling)
            vague, exact = sorted((first, spelling), key=_vagueness, reverse=True)
            # A table that marks some dollars as Canadian is likely to mean others by a bare sign.
            if not common or (vague in ("$", "¥") and vague != exact and common != {"USD"}):
                other = f"{cells.row_name(mentions[first][0], index)}, column {mentions[first][1]}"
                is_named = column == "unit_price" and cells.texts("currency")[index]
                own = "currency" if is_named else column
                reason = f"{shown(cells.texts(own)[index])} is in {spelling.upper()}, but {other}"
                advice = f"Convert them with --currency {_code_of(first)} and --rate "
                advice += f"{_code_of(spelling)}=VALUE"
                if common:
                    advice = "Say which currency the sign means with --currency CODE"
                cells.fault(index, own, f"{reason} is in {first.upper()}. {advice}")
            elif _vagueness(spelling) < _vagueness(first):
                first = spelling
        return (_code_of(first) if _vagueness(first) == 1 else first.upper()) or None

    def _code(self, spelling: str, index: int, column: str, target: str) -> str:
        """The target, or the one currency with a rate that a spelling can mean."""
        cells, rated = self._cells, sorted(meanings(spelling) & set(self._options.rates))
        price, name = shown(cells.texts(column)[index]), spelling.upper()
        if meanings(spelling) & meanings(target):
            if rated:
                cause = f"would be taken as {target}, but {name} may be {rated[0]}. Write its code"
                cells.doubt([index], column, cause, "currency")
            return target
        if not rated:
            advice = (
                f"Give the value of one {name} in {target} with --rate {_code_of(spelling)}=VALUE"
            )
            cells.fault(index, column, f"{price} is in {name}, which has no rate. {advice}")
        elif len(rated) > 1:
            reason = f"{price} is in {name}, which could be {' or '.join(rated)}. Write its code"
            cells.fault(index, column, reason)
        return rated[0] if rated else target

    def _completed(self, codes: list[str], target: str) -> list[str]:
        """A table that names no currency is in --currency. Any other bare price is a doubt."""
        cells = self._cells
        naming = {table for table, code in zip(cells.owners, codes, strict=True) if code}
        bare = [index for index, code in enumerate(codes) if not code]
        bare = [n for n in bare if cells.owners[n] in naming or not self._options.currency]
        cause = f"names no currency, but others do. It would be taken as {target}"
        cells.doubt(bare, "unit_price", cause, "currency")
        return [code or target for code in codes]

    def _convert(self, codes: Mapping[str, list[str]]) -> None:
        rates, fills = self._options.rates, self._options.fills
        self.codes = [code if code in rates else "" for code in codes["unit_price"]]
        self.columns["quoted_price"] = [
            _within(price, 2 * MAX_PLACES) if code and price is not None else None
            for price, code in zip(self.columns["unit_price"], self.codes, strict=True)
        ]
        for name, own in codes.items():
            amounts = self.columns.get(name, self._values.columns[name])
            # The value of an option is in the currency of the results already.
            self.columns[name] = [
                _tidy(value * rate, value)
                if value and rate and value is not fills.get(name)
                else value
                for value, rate in zip(amounts, map(rates.get, own), strict=True)
            ]
        used = set().union(*codes.values())
        listed = ", ".join(f"1 {code} = {rate:f}" for code, rate in rates.items() if code in used)
        self.steps.append(f"Costs are converted to {self.currency}: {listed}.")

    def _check(self, name: str) -> None:
        coarse = []
        for index, value in enumerate(self.columns[name]):
            if value and (fault := QUOTE_COLUMNS[name].fault(value)):
                self._cells.fault(index, name, f"this comes to {value:,.0f}, but {fault}")
            elif value and abs(rounded(value) - value) > value * _NOTABLE_ROUNDING:
                coarse.append(index)
        self._cells.note(coarse, name, f"rounded to {MAX_PLACES} decimals")


def doubt_prices(cells: Cells, offers: Mapping[int, Offer], currency: str | None) -> None:
    """Prices that may not be for what they seem. `offers` are those that can win, by their rows."""
    free = [index for index, offer in offers.items() if not offer.unit_price]
    for index in free:
        offer = offers[index]
        cause = f"lets {shown(offer.supplier)} supply {shown(offer.component)} for nothing"
        cells.doubt([index], "unit_price", f"{cause}. For no bid, leave it empty", "zero-price")
    if "pack_size" in cells:
        _doubt_pack_prices(cells, offers)
    if "transport_cost" in cells:
        _doubt_freight(cells, offers)
    _doubt_currencies_in_names(cells, offers, currency)


def _doubt_currencies_in_names(
    cells: Cells, offers: Mapping[int, Offer], currency: str | None
) -> None:
    """A code in a supplier's name, as in "Leeds GBP.csv", may as well be a part of that name."""
    codes = {table: _code_in_name(table) for table in cells.tables}
    if not currency and len(set(codes.values())) == 1:
        return
    for table, code in codes.items():
        is_told = "currency" in table.columns or stated_currency(table)
        if code and code != currency and not is_told:
            units = cells.units("unit_price")
            own = (n for n in offers if cells.owners[n] is table)
            bare = [n for n in own if not units[n] and not offers[n].currency]
            cause = f"names no currency, but {shown(table.name)} says {code}. If so, give its rate"
            cells.doubt(bare, "unit_price", cause, "currency")


def _doubt_pack_prices(cells: Cells, offers: Mapping[int, Offer]) -> None:
    rivals: dict[str, list[int]] = {}
    lots = cells.texts("price_per")
    for index, offer in offers.items():
        if offer.unit_price:
            rivals.setdefault(offer.component, []).append(index)
        per = cells.owners[index].columns["unit_price"].unit.others
        if offer.pack_size > 1 and not lots[index] and _PACKS.intersection(per):
            _doubt_pack_price(cells, index, "is headed as the price of a pack")
    for own in rivals.values():
        cheapest = min((offers[index] for index in own), key=lambda offer: offer.unit_price)
        dear = [index for index in own if _is_for_a_pack(offers[index], cheapest)]
        each = [float(offers[n].unit_price / max(offers[n].pack_size, 1)) for n in own if dear]
        for index in (index for index in dear if not lots[index]):
            offer, heading = offers[index], cells.owners[index].heading("unit_price")
            ratio = offer.unit_price / cheapest.unit_price
            is_likely = ratio >= _CLEAR_PACK_RATIO or max(each) <= _CLOSE * min(each)
            if _PER_UNIT & {*words(heading)}:
                is_likely = ratio >= _RATIO_DESPITE_HEADING
            if offer.supplier != cheapest.supplier and is_likely:
                rival = f"where {shown(cheapest.supplier)} asks {cheapest.unit_price:f}"
                _doubt_pack_price(cells, index, f"may be for a pack of {offer.pack_size}, {rival}")


def _doubt_pack_price(cells: Cells, index: int, cause: str) -> None:
    heading = cells.owners[index].heading("pack_size")
    options = [option("column", f"price_per={heading}")] if heading else []
    cells.doubt([index], "unit_price", cause, "pack-price", *options)


def _is_for_a_pack(offer: Offer, cheapest: Offer) -> bool:
    """Whether the two prices come much closer when each is taken to be for its pack."""
    if offer.pack_size <= max(cheapest.pack_size, 1):
        return False
    ratio = float(offer.unit_price / cheapest.unit_price)
    divided = (
        ratio * float(own) / float(offer.pack_size) for own in (1, max(cheapest.pack_size, 1))
    )
    closest = min(abs(math.log(each)) for each in divided)
    return ratio >= _LEAST_PACK_RATIO and closest < math.log(ratio) / 2


def _doubt_freight(cells: Cells, offers: Mapping[int, Offer]) -> None:
    """Freight above the price, or a large one that is the same for parts of any price."""
    texts = cells.texts("transport_cost")
    large = [n for n, o in offers.items() if texts[n] and 0 < o.unit_price <= 4 * o.transport_cost]
    prices: dict[tuple[str, str], set[Decimal]] = {}
    for index in large:
        prices.setdefault((offers[index].supplier, texts[index]), set()).add(
            offers[index].unit_price
        )
    charges = set(zip(cells.texts("supplier"), texts, strict=True)) if large else ()
    rates = Counter(supplier for supplier, _ in charges)
    for index in large:
        offer, table = offers[index], cells.owners[index]
        heading = table.heading("transport_cost")
        is_flat = rates[offer.supplier] == 1 and len(prices[offer.supplier, texts[index]]) > 1
        is_doubtful = is_flat or offer.transport_cost > offer.unit_price
        if heading == "transport_cost":
            is_doubtful = offer.transport_cost > _RATIO_DESPITE_HEADING * offer.unit_price
        is_said = _PER_UNIT & {*words(heading)} or table.columns["transport_cost"].fit == Fit.CHOSEN
        if is_doubtful and not is_said:
            cause = f"would be charged for every unit, beside a price of {offer.unit_price:f}"
            once = (
                [] if "fixed_cost" in table.columns else [option("column", f"fixed_cost={heading}")]
            )
            cells.doubt([index], "transport_cost", cause, "unit-freight", *once)


def _code_in_name(table: TextTable) -> str:
    codes = _CODE_AFTER_NAME.findall(table.name)
    return next((code for code in codes if is_currency(code.casefold())), "")


def _vagueness(spelling: str) -> int:
    return len(meanings(spelling))


def _code_of(spelling: str) -> str:
    return min(meanings(spelling)) if _vagueness(spelling) == 1 else "CODE"


def _tidy(value: Decimal, like: Decimal) -> Decimal:
    """Without the zeros that multiplying adds, but with the decimals that were written."""
    decimals = max(places(value), -int(like.as_tuple().exponent), 0)
    return value if decimals > 2 * MAX_PLACES else Decimal(f"{value:.{decimals}f}")


def _within(value: Decimal, decimals: int) -> Decimal:
    return value if places(value) <= decimals else Decimal(f"{value:.{decimals}f}")
