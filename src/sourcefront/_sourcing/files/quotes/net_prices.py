"""From the costs as they are quoted to those of one unit, after discount, in one currency."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.units import words
from sourcefront._sourcing.files.quotes.exchange import COSTS, Exchange
from sourcefront._sourcing.files.quotes.price_breaks import Values
from sourcefront._sourcing.files.tables.joined import JoinedCells
from sourcefront._sourcing.model.decimals import MAX_PLACES, places, rounded
from sourcefront._sourcing.model.offer import number_fault

# Rounding a computed price by less than this share of it is not worth a warning.
_NOTABLE_ROUNDING = Decimal("0.0001")


class NetPrices(NamedTuple):
    """`columns` replace those that were read. `currencies` are empty where nothing is converted."""

    columns: dict[str, Values]
    currencies: list[str]
    steps: list[str]


def net_prices(
    cells: JoinedCells,
    columns: Mapping[str, Values],
    exchange: Exchange,
    fills: Mapping[str, Decimal],
) -> NetPrices:
    prices, steps = columns["unit_price"], []
    if any(columns["price_per"]):
        lots = columns["price_per"]
        prices = [
            _tidy(p / n, p) if p and n and n != 1 else p for p, n in zip(prices, lots, strict=True)
        ]
        steps.append(
            f"Prices for several units, divided: {sum(n not in (None, 1) for n in lots):,}."
        )
    if any(columns["discount"]):
        shares = _discounts(cells, columns["discount"])
        prices = [
            _tidy(p * (1 - s), p) if p and s else p for p, s in zip(prices, shares, strict=True)
        ]
        steps.append(f"Prices with a discount taken off: {sum(map(bool, shares)):,}.")
    net, currencies = {"unit_price": prices}, []
    if exchange.codes:
        currencies = [
            code if code in exchange.rates else "" for code in exchange.codes["unit_price"]
        ]
        net["quoted_price"] = [
            _within(price, 2 * MAX_PLACES) if code else None
            for price, code in zip(prices, currencies, strict=True)
        ]
        for name, codes in exchange.codes.items():
            rates = map(exchange.rates.get, codes)
            # The value of an option is in the currency of the results already.
            net[name] = [
                _tidy(value * rate, value)
                if value and rate and value is not fills.get(name)
                else value
                for value, rate in zip(net.get(name, columns[name]), rates, strict=True)
            ]
        used = set().union(*exchange.codes.values())
        listed = ", ".join(
            f"1 {code} = {rate:f}" for code, rate in exchange.rates.items() if code in used
        )
        steps.append(f"Costs are converted to {exchange.currency}: {listed}.")
    for name in COSTS:
        if net.get(name, columns[name]) is not columns[name]:
            _check(cells, name, net[name])
    return NetPrices(net, currencies, steps)


def _discounts(cells: JoinedCells, shares: Values) -> Values:
    given = [index for index, share in enumerate(shares) if share]
    if net := [index for index in given if "net" in words(cells.heading(index, "unit_price"))]:
        heading = shown(cells.heading(net[0], "unit_price"))
        remark = (
            f"this is not taken off {heading}, which is net. If it should be, rename that column"
        )
        cells.note(net, "discount", remark)
        left_out = set(net)
        return [None if index in left_out else share for index, share in enumerate(shares)]
    texts = cells.texts("discount")
    if all((shares[index] or 0) < Decimal("0.01") and "%" not in texts[index] for index in given):
        text, percent = texts[given[0]], (shares[given[0]] or Decimal(0)).scaleb(2)
        if text:
            remark = f"{shown(text)} is read as {percent:f}%. If more is meant, write it with a %"
            cells.note(given, "discount", remark)
    return shares


def _tidy(value: Decimal, like: Decimal) -> Decimal:
    """Without the zeros that multiplying adds, but with the decimals that were written."""
    decimals = max(places(value), -int(like.as_tuple().exponent), 0)
    return value if decimals > 2 * MAX_PLACES else Decimal(f"{value:.{decimals}f}")


def _within(value: Decimal | None, decimals: int) -> Decimal | None:
    return value if value is None or places(value) <= decimals else Decimal(f"{value:.{decimals}f}")


def _check(cells: JoinedCells, column: str, values: Values) -> None:
    coarse = []
    for index, value in enumerate(values):
        if value and (fault := number_fault(column, value)):
            cells.fault(index, column, f"this comes to {value:,.0f}, but {fault}")
        elif value and abs(rounded(value) - value) > value * _NOTABLE_ROUNDING:
            coarse.append(index)
    if coarse:
        remark = f"this comes to {values[coarse[0]]:.9g}, which is rounded to {MAX_PLACES} decimals"
        cells.note(coarse, column, remark)
