"""From the one table of quotes to an instance."""

import os
import warnings
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, cast

from sourcefront._core.atomic import FilePath
from sourcefront._core.errors import InputError, InputWarning
from sourcefront._core.wording import and_more, shown
from sourcefront._sourcing.files.layouts import KEYS, OFFER_NUMBERS, ORDER_LIMITS, PRICE_TERMS
from sourcefront._sourcing.files.quotes.carried_columns import offer_details
from sourcefront._sourcing.files.quotes.deviations import check_deviation_units
from sourcefront._sourcing.files.quotes.doubts import note_doubts
from sourcefront._sourcing.files.quotes.empty_cells import offer_column
from sourcefront._sourcing.files.quotes.exchange import find_exchange
from sourcefront._sourcing.files.quotes.net_prices import net_prices
from sourcefront._sourcing.files.quotes.options import QuoteOptions
from sourcefront._sourcing.files.quotes.price_breaks import PriceBreaks, Values
from sourcefront._sourcing.files.quotes.risk_columns import check_time_deviations, disruption_column
from sourcefront._sourcing.files.quotes.side_columns import check_measures, check_side_columns
from sourcefront._sourcing.files.quotes.stated_demands import note_fractions, table_demands
from sourcefront._sourcing.files.quotes.steps import QuoteRows
from sourcefront._sourcing.files.tables.joined import JoinedCells
from sourcefront._sourcing.model.instance import Instance, grouped_offers
from sourcefront._sourcing.model.offer import SHARES, Offer, offers_from_columns
from sourcefront._sourcing.model.rules import EVERY_COMPONENT, Rules
from sourcefront._sourcing.model.rules.values import heading

GivenRules = FilePath | Rules | Mapping[str, Any] | None
_Columns = Mapping[str, Values]


def instance_from(
    quotes: QuoteRows, options: QuoteOptions, rules: GivenRules, time_model: str
) -> Instance:
    """Adds what it does to the prices to the `steps` of the quotes."""
    cells = quotes.offers
    _check_names(quotes)
    columns, breaks = _offer_columns(cells, options.fills)
    exchange = find_exchange(cells, breaks, options)
    net = net_prices(cells, columns, exchange, options.fills)
    quotes.steps.extend(net.steps)
    for part in cells.parts:
        check_side_columns(part)
    check_measures(cells)
    time_unit = _time_unit(cells)
    offered = set(cells.texts("component"))
    demands = quotes.demands or table_demands(quotes.rows, offered, options.fills.get("demand"))
    _check_correlations(cells, columns)
    if cells.size == 0 and cells.faultless:
        needed = f" for what {demands.cells.source} lists" if quotes.demands else ""
        cells.table_fault(f"there are no offers{needed}. Give one row for each")
    cells.finish()
    others: dict[str, list[Any]] = {
        "order_code": cells.texts("order_code"),
        "currency": net.currencies,
        "details": offer_details(quotes.rows, cells, breaks),
    }
    offers = offers_from_columns(
        cells.texts("component"), cells.texts("supplier"), columns | net.columns, others
    )
    demand = {name: float(units) for name, units in demands.units.items() if name in offered}
    unquoted = {name: float(units) for name, units in demands.units.items() if name not in offered}
    checked = _rules(rules, offers, quotes) if rules else None
    instance = Instance(offers, demand, checked, time_model, unquoted, exchange.currency, time_unit)
    note_fractions(demands, offers)
    note_doubts(cells, instance)
    demands.cells.finish()
    cells.finish()
    _warn_of_lifted_bans(instance, f"{rules}: " if isinstance(rules, str | os.PathLike) else "")
    return instance


def _check_names(quotes: QuoteRows) -> None:
    quotes.rows.require("component")
    quotes.offers.require("supplier")
    for column in KEYS:
        quotes.rows.check_similar_names(column)
    [first, *others] = quotes.rows.parts
    if "component" in first and "supplier" not in first and not others:
        first.table_fault(
            "if the suppliers stand side by side, use --side-by-side. For one in each file, name "
            'their folder, and for one in each sheet, use --sheet "*"'
        )


def _offer_columns(
    cells: JoinedCells, fills: Mapping[str, Decimal]
) -> tuple[dict[str, Values], PriceBreaks]:
    columns = {name: offer_column(cells, name, fills.get(name)) for name in ORDER_LIMITS}
    _admit_unavailable(cells, columns)
    breaks = PriceBreaks(cells, columns["min_order"])
    _check_order_limits(cells, columns)
    for name in (*OFFER_NUMBERS, *PRICE_TERMS):
        if name == "disruption_probability":
            columns[name] = disruption_column(cells, fills.get(name))
        elif name not in ORDER_LIMITS:
            columns[name] = offer_column(cells, name, fills.get(name), breaks)
    check_time_deviations(cells, columns)
    check_deviation_units(cells, columns)
    breaks.note_unusable(columns)
    return columns, breaks


def _admit_unavailable(cells: JoinedCells, columns: _Columns) -> None:
    """An offer with only a max_order of 0 is unavailable, and no fault."""
    texts = cells.texts("min_order")
    for index, most in enumerate(columns["max_order"]):
        if most == 0 and not texts[index]:
            columns["min_order"][index] = Decimal(0)


def _check_order_limits(cells: JoinedCells, columns: _Columns) -> None:
    minimums = columns["min_order"]
    for index, (least, most) in enumerate(zip(minimums, columns["max_order"], strict=True)):
        if least is not None and most is not None and least > most:
            reason = f"{least} is above the max_order of {most}. Correct one of them"
            cells.fault(index, "min_order", reason)
            # So that the checks of packs do not report it again.
            minimums[index] = most


def _check_correlations(cells: JoinedCells, columns: _Columns) -> None:
    for index, correlation in enumerate(columns["correlation"]):
        if correlation and correlation < 0:
            shares = {name: float(v) for name in SHARES if (v := columns[name][index]) is not None}
            try:
                Offer(component="-", supplier="-", unit_price=Decimal(0), **cast(Any, shares))
            except InputError:
                reason = f"{correlation} makes the mean yield negative. Check the deviations"
                cells.fault(index, "correlation", reason)


def _time_unit(cells: JoinedCells) -> str | None:
    """Each part has checked that it has only one."""
    units = {part: part.number_columns.units.get("unit of time") for part in cells.parts}
    named = [(part, unit) for part, unit in units.items() if unit]
    if not named:
        return None
    first, wanted = named[0]
    for part, unit in units.items():
        times = f"the times of {shown(part.table.grid.name)}"
        others = f"those of {shown(first.table.grid.name)} are in {wanted}"
        if unit and unit != wanted:
            part.table_fault(
                f"{times} are in {unit}, but {others}. Convert all to one unit of time"
            )
        elif not unit and not wanted.endswith("days") and any(part.texts("transport_time")):
            part.table_note(f"{times} have no unit, and are read as {wanted}, since {others}")
    return wanted


def _rules(rules: GivenRules, offers: list[Offer], quotes: QuoteRows) -> Rules:
    """A rule may name what was quoted or is needed, but has no offer in this order."""
    from sourcefront._sourcing.files.rules import read_rules
    from sourcefront._sourcing.model.rules.parse import parse_rules

    named: dict[str, dict[str, None]] | None = None
    offered = grouped_offers(offers)
    if quotes.demands or len(offers) < sum(len(names) for names, _ in quotes.quoted):
        named = {name: dict.fromkeys(own) for name, own in offered.items()}
        named |= {
            name: {}
            for name in (quotes.demands.units if quotes.demands else ())
            if name not in named
        }
        for components, suppliers in quotes.quoted:
            for component, supplier in zip(components, suppliers, strict=True):
                named.setdefault(component, {})[supplier] = None
    if isinstance(rules, str | os.PathLike):
        return read_rules(rules, offered, named)
    return parse_rules(rules, offered, named)


def _warn_of_lifted_bans(instance: Instance, source: str) -> None:
    """A component's own exclude replaces the one for every component, and does not add to it."""
    rules = instance.rules
    if not (rules and (banned := rules.of_component(EVERY_COMPONENT).exclude)):
        return
    pairs = dict.fromkeys(
        (o.component, o.supplier) for o in instance.offers if o.supplier in banned
    )
    lifted = [
        (component, supplier)
        for component, supplier in pairs
        if supplier not in (*(own := rules.of_component(component)).exclude, *(own.require or ()))
    ]
    if lifted:
        component, supplier = lifted[0]
        warnings.warn(
            f"{source}{heading('components', component)} exclude replaces that of "
            f"{heading('components', EVERY_COMPONENT)}, so {shown(supplier)} can win "
            f"{shown(component)}{and_more(len(lifted))}. To keep the ban, list it there too.",
            InputWarning,
            stacklevel=4,
        )
