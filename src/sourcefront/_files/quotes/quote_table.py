"""Quote tables, read and written."""

import os
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, cast

from sourcefront._errors import InputError
from sourcefront._files.atomic import FilePath
from sourcefront._files.layouts import KEYS, OCCASIONAL, OFFER_NUMBERS, ORDER_LIMITS, QUOTES
from sourcefront._files.quotes.empty_cells import fill_values, offer_column
from sourcefront._files.quotes.price_breaks import PriceBreaks, Values
from sourcefront._files.quotes.risk_columns import check_time_deviations, disruption_column
from sourcefront._files.quotes.side_columns import check_side_columns
from sourcefront._files.rules import read_rules
from sourcefront._files.tables.cells import Cells
from sourcefront._files.tables.options import ReadingChoices
from sourcefront._files.tables.reading import read_cells
from sourcefront._files.tables.table import shown
from sourcefront._files.tables.writing import Row, write_table
from sourcefront._sourcing.decimals import Number
from sourcefront._sourcing.instance import Instance, grouped_offers
from sourcefront._sourcing.offer import SHARES, Offer, offers_from_columns
from sourcefront._sourcing.rules import Rules

_Columns = Mapping[str, Values]


def read_quotes(
    path: FilePath,
    *,
    demand: Number | None = None,
    fill: Mapping[str, Number] | None = None,
    rules: FilePath | Rules | Mapping[str, Any] | None = None,
    time_model: str = "serial",
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal_mark: str | None = None,
) -> Instance:
    """Read a quote table, with one row for each offer or price break.

    Args:
        path: A CSV, TSV, xlsx or JSON file, "-" for standard input, or a bundled table such as
            "example:case".
        demand: The demand of each component whose rows give none.
        fill: The value of a column's empty cells, as in {"transport_time": 30}.
        rules: A TOML file of sourcing rules, or nested dictionaries of the same shape.
        time_model: "serial" for the suppliers' summed workload, or "parallel" for the latest
            arrival.
        columns: The heading that a column has in the file, as in {"unit_price": "Net EUR"}.
        sheet: The workbook's sheet, where several could be the table.
        decimal_mark: "." or ",", where the numbers do not show it, as with 1,250.

    Returns:
        The instance, ready for `solve`.

    Raises:
        InputError: The file cannot be read or has faults. One error lists them all, each with
            its row and column. What is only doubtful is reported as an `InputWarning`.
    """
    fills = fill_values(fill or {}, demand)
    cells = read_cells(path, QUOTES, ReadingChoices([QUOTES], columns, sheet, decimal_mark))
    return instance_from(cells, fills, rules, time_model)


def instance_from(
    cells: Cells,
    fills: Mapping[str, Decimal],
    rules: FilePath | Rules | Mapping[str, Any] | None,
    time_model: str,
) -> Instance:
    for column in KEYS:
        cells.require(column)
        cells.check_similar_names(column)
    columns = _offer_columns(cells, fills)
    check_side_columns(cells)
    if "component" in cells and not ("supplier" in cells or "unit_price" in cells):
        cells.table_fault("if the suppliers stand side by side, give each offer a row of its own")
    demands = _demands(cells, fills.get("demand"))
    offers = _offers(cells, columns)
    if cells.size == 0 and cells.faultless:
        cells.table_fault("there are no offers. Give one row for each")
    cells.finish()
    if isinstance(rules, str | os.PathLike):
        rules = read_rules(rules, grouped_offers(offers))
    return Instance(offers, demands, rules, time_model)


def write_quotes(instance: Instance, path: FilePath) -> None:
    """Write an instance's offers and demands as a table that `read_quotes` reads back.

    Args:
        instance: What to write. Its rules are no part of the table; `write_rules` writes those.
        path: The file, which is replaced whole or not at all. It is xlsx, TSV or JSON if its
            name ends so, and otherwise CSV.

    Raises:
        InputError: The file cannot be written, or the table is too large for a workbook.
    """
    write_table(path, *quote_table(instance), sheet=QUOTES.sheet)


def quote_table(instance: Instance) -> tuple[tuple[str, ...], Iterator[Row]]:
    """The headings, and a row for each offer or price break."""
    offers = instance.offers
    numbers = [
        column
        for column in OFFER_NUMBERS
        if column not in OCCASIONAL or any(getattr(o, column) != OCCASIONAL[column] for o in offers)
    ]
    rows: Iterator[Row] = (
        (o.component, o.supplier, instance.demand[o.component], *(getattr(o, n) for n in numbers))
        for o in offers
    )
    return (*KEYS, "demand", *numbers), rows


def _offer_columns(cells: Cells, fills: Mapping[str, Decimal]) -> _Columns:
    columns = {name: offer_column(cells, name, fills.get(name)) for name in ORDER_LIMITS}
    _admit_unavailable(cells, columns)
    breaks = PriceBreaks(cells, columns["min_order"])
    _check_order_limits(cells, columns)
    for name in OFFER_NUMBERS:
        if name == "disruption_probability":
            columns[name] = disruption_column(cells, fills.get(name))
        elif name not in ORDER_LIMITS:
            columns[name] = offer_column(cells, name, fills.get(name), breaks)
    check_time_deviations(cells, columns)
    breaks.note_unusable(columns)
    return columns


def _admit_unavailable(cells: Cells, columns: _Columns) -> None:
    """An offer with only a max_order of 0 is unavailable, and no fault."""
    texts = cells.texts("min_order")
    for index, most in enumerate(columns["max_order"]):
        if most == 0 and not texts[index]:
            columns["min_order"][index] = Decimal(0)


def _check_order_limits(cells: Cells, columns: _Columns) -> None:
    minimums = columns["min_order"]
    for index, (least, most) in enumerate(zip(minimums, columns["max_order"], strict=True)):
        if least is not None and most is not None and least > most:
            reason = f"{least} is above the max_order of {most}. Correct one of them"
            cells.fault(index, "min_order", reason)
            # So that the checks of packs do not report it again.
            minimums[index] = most


def _demands(cells: Cells, default: Decimal | None) -> dict[str, float]:
    components, texts, values = (
        cells.texts("component"),
        cells.texts("demand"),
        cells.numbers("demand"),
    )
    first_row: dict[str, int] = {}
    stated_in: dict[str, int] = {}
    for index, name in enumerate(components):
        if not name:
            continue
        first_row.setdefault(name, index)
        if not texts[index]:
            continue
        first = stated_in.setdefault(name, index)
        if values[first] is values[index]:
            continue
        if None not in (values[first], values[index]) and values[first] != values[index]:
            reason = (
                f"{shown(texts[index])} conflicts with {shown(texts[first])} in row "
                f"{cells.row_numbers[first]}. Give {shown(name)} one demand"
            )
            cells.fault(index, "demand", reason)
    unstated = [name for name in first_row if name not in stated_in]
    if default is None and "demand" not in cells:
        cells.require("demand", "Add it, or use --demand N or --column demand=HEADING")
    elif default is None:
        for name in unstated:
            reason = f"{shown(name)} has no demand. Give it in one of its rows, or use --demand N"
            cells.fault(first_row[name], "demand", reason)
    elif stated_in and not unstated:
        cells.table_note(f"--demand {default} is not used, since the table gives every demand")
    demands = {
        name: values[stated_in[name]] if name in stated_in else default for name in first_row
    }
    return {name: float(demand) for name, demand in demands.items() if demand is not None}


def _offers(cells: Cells, columns: _Columns) -> list[Offer]:
    """Only from a table without faults, since the cells that have one are None."""
    for index, correlation in enumerate(columns["correlation"]):
        if correlation and correlation < 0:
            shares = {name: float(v) for name in SHARES if (v := columns[name][index]) is not None}
            try:
                Offer(component="-", supplier="-", unit_price=Decimal(0), **cast(Any, shares))
            except InputError:
                reason = f"{correlation} makes the mean yield negative. Check the deviations"
                cells.fault(index, "correlation", reason)
    if not cells.faultless:
        return []
    return offers_from_columns(cells.texts("component"), cells.texts("supplier"), columns, {})
