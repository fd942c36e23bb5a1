"""Quote tables, read and written."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import chain
from typing import Any

from sourcefront._core.atomic import FilePath
from sourcefront._core.collector import collector_paused
from sourcefront._sourcing.files.grids.grid import Grid
from sourcefront._sourcing.files.grids.writing import Row, table_output, write_table
from sourcefront._sourcing.files.layouts import DEMANDS, KEYS, OCCASIONAL, OFFER_NUMBERS, QUOTES
from sourcefront._sourcing.files.quotes.instance import instance_from
from sourcefront._sourcing.files.quotes.options import QuoteOptions, quote_options
from sourcefront._sourcing.files.quotes.steps import QuoteRows, quote_layouts, quote_rows
from sourcefront._sourcing.files.tables.layout import Fit
from sourcefront._sourcing.files.tables.options import ReadingChoices
from sourcefront._sourcing.files.tables.reading import check_one_standard_input
from sourcefront._sourcing.files.tables.sources import read_sources
from sourcefront._sourcing.model.decimals import Number
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.rules import Rules


def read_quotes(
    path: FilePath,
    *,
    demand: Number | None = None,
    fill: Mapping[str, Number] | None = None,
    rules: FilePath | Rules | Mapping[str, Any] | None = None,
    time_model: str = "serial",
    columns: Mapping[str, str] | None = None,
    sheet: str | Sequence[str] | None = None,
    decimal_mark: str | None = None,
    side_by_side: bool = False,
    where: Mapping[str, object] | None = None,
    demands: FilePath | None = None,
    build: Number | None = None,
    currency: str | None = None,
    rates: Mapping[str, Number] | None = None,
    as_of: date | str | None = None,
) -> Instance:
    """Read quotes: one table, suppliers side by side, or a sheet or a file for each supplier.

    Args:
        path: A CSV, TSV, xlsx or JSON file, a folder of them, "-" for standard input, or a bundled
            table such as "example:case".
        demand: The demand of each component whose rows give none.
        fill: The value of a column's empty cells, as in {"transport_time": 30}.
        rules: A TOML file of sourcing rules, or nested dictionaries of the same shape.
        time_model: "serial" for the suppliers' summed workload, or "parallel" for the latest
            arrival.
        columns: The heading that a column has in the file, as in {"unit_price": "Net EUR"}.
        sheet: The workbook's sheet, where several could be the table, or "*" for all of them.
            A list names the sheet of the demands too.
        decimal_mark: "." or ",", where the numbers do not show it, as with 1,250.
        side_by_side: Each supplier has one column of prices, under its name.
        where: Only the rows with these values, as in {"Contract": "K2"}. A list allows several.
        demands: A file that lists what is needed: `component`, with `demand` or `per_unit`, less
            `on_hand`. Quotes for other components are left out.
        build: The number of products, by which `per_unit` is multiplied.
        currency: The code of the currency that all costs are converted to, such as "USD".
        rates: The value in it of one unit of each other currency, as in {"CNY": 0.14}.
        as_of: Rows whose `valid_until` is before this day are left out. By default it is today.

    Returns:
        The instance, ready for `solve`. What is needed but has no offer is in its `unquoted`.

    Raises:
        InputError: The file cannot be read or has faults. One error lists them all, each with
            its row and column. What is only doubtful is reported as an `InputWarning`.
    """
    options = quote_options(
        demand=demand,
        fill=fill,
        side_by_side=side_by_side,
        where=where,
        demands=demands,
        build=build,
        currency=currency,
        rates=rates,
        as_of=as_of,
    )
    layouts = [QUOTES] if demands is None else [QUOTES, DEMANDS]
    choices = ReadingChoices(layouts, columns, sheet, decimal_mark)
    with collector_paused():
        quotes = read_quote_rows(path, choices, options)
        if choices.shared:
            choices.check_used()
        instance = instance_from(quotes, options, rules, time_model)
        # Freed now, so that the collector need not go through the rows once it resumes.
        del quotes
    return instance


def read_quote_rows(path: FilePath, choices: ReadingChoices, options: QuoteOptions) -> QuoteRows:
    check_one_standard_input([path, options.demands])
    others = [] if options.demands is None else [options.demands]
    return quote_rows(read_sources(path, quote_layouts(options), choices, others), choices, options)


def _is_written_table(grid: Grid) -> bool:
    always = [name for name in (*KEYS, "demand", *OFFER_NUMBERS) if name not in OCCASIONAL]
    return [name for name in grid.records[0][1] if name not in OCCASIONAL][: len(always)] == always


def _is_generated_table(grid: Grid) -> bool:
    suppliers = {"".join(cells[1:2]) for _, cells in grid.records[1:]}
    return _is_written_table(grid) and all(re.fullmatch(r"S\d+", name) for name in suppliers)


QUOTES_OUTPUT = table_output("quote table written by sourcefront", _is_written_table)
GENERATED_OUTPUT = table_output("generated table", _is_generated_table)


def write_quotes(instance: Instance, path: FilePath) -> None:
    """Write an instance's offers and demands as a table that `read_quotes` reads back.

    Args:
        instance: What to write. Its rules are no part of the table; `write_rules` writes those.
        path: The file, which may replace only a table with the columns that are written here.
            It is xlsx, TSV or JSON if its name ends so, and otherwise CSV.

    Raises:
        InputError: The file cannot be written, or the table is too large for a workbook.
    """
    write_table(path, *quote_table(instance), QUOTES.sheet, QUOTES_OUTPUT)


def quote_table(instance: Instance) -> tuple[tuple[str, ...], Iterator[Row]]:
    """The headings, and a row for each offer or price break."""
    offers = instance.offers
    numbers = [
        column
        for column in OFFER_NUMBERS
        if column not in OCCASIONAL or any(getattr(o, column) != OCCASIONAL[column] for o in offers)
    ]
    codes = ["order_code"] * any(offer.order_code for offer in offers)
    carried = dict.fromkeys(heading for offer in offers for heading, _ in offer.details)
    details = [h for h in carried if not (match := QUOTES.match(h)) or match.fit == Fit.LOOSE_NAME]
    currency = {"currency": instance.currency} if instance.currency else {}
    rows: Iterator[Row] = (
        (
            *(o.component, o.supplier, instance.demand[o.component]),
            *(getattr(o, name) for name in (*numbers, *codes)),
            *currency.values(),
            *map(dict(o.details).get, details),
        )
        for o in offers
    )
    headings = (*KEYS, "demand", *numbers, *codes, *currency, *details)
    unquoted: Iterator[Row] = (
        (name, None, units, *[None] * (len(headings) - 3))
        for name, units in instance.unquoted.items()
    )
    return headings, chain(rows, unquoted)
