"""Quote tables, read and written. `quote_rows` and `instance_from` are the way through."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from functools import cache
from itertools import chain
from typing import Any

from sourcefront._core.atomic import FilePath
from sourcefront._core.collector import collector_paused
from sourcefront._core.wording import shown, some_names
from sourcefront._sourcing.files.grids.grid import Grid
from sourcefront._sourcing.files.grids.sources import Source, TableInput
from sourcefront._sourcing.files.grids.writing import Row, table_output, write_table
from sourcefront._sourcing.files.quotes import measures, notes, shapes, unread_columns
from sourcefront._sourcing.files.quotes.alternatives import add_as_codes
from sourcefront._sourcing.files.quotes.criteria import (
    claim_columns,
    criterion_values,
    group_tags,
    written_value,
)
from sourcefront._sourcing.files.quotes.demands import (
    DEMAND_ADVICE,
    Demands,
    keep_listed,
    read_demands,
    table_demands,
)
from sourcefront._sourcing.files.quotes.offer_values import OfferValues
from sourcefront._sourcing.files.quotes.prices import NetPrices, doubt_prices
from sourcefront._sourcing.files.quotes.quote_options import QuoteOptions
from sourcefront._sourcing.files.quotes.vocabulary import is_extension
from sourcefront._sourcing.files.quotes.void_rows import find_void_rows
from sourcefront._sourcing.files.rules import WrittenRules
from sourcefront._sourcing.files.table_kinds import DEMANDS, QUOTES
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.choices import Headings, ReadingChoices
from sourcefront._sourcing.files.tables.layout import Fit, letters
from sourcefront._sourcing.files.tables.names import check_names
from sourcefront._sourcing.files.tables.open_doubts import Rivals, warn_and_refuse
from sourcefront._sourcing.files.tables.qualifiers import unit_positions
from sourcefront._sourcing.files.tables.reading import (
    check_one_standard_input,
    keep_matching,
    position_of,
)
from sourcefront._sourcing.files.tables.table import TextTable
from sourcefront._sourcing.model.columns import QUOTE_COLUMNS
from sourcefront._sourcing.model.decimals import Number
from sourcefront._sourcing.model.instance import Instance, grouped_offers
from sourcefront._sourcing.model.offer import Offer, offers_from_columns
from sourcefront._sourcing.model.rules import Rules

_LISTED = 12
_DEFAULTS = {field.name: field.default for field in fields(Offer)}
# The columns that are written for each offer, after its names and its demand.
_TERMS = [n for n in QUOTE_COLUMNS if n in _DEFAULTS and n not in (*QUOTES.keys, "currency")]
_OCCASIONAL = {name for name in _TERMS if QUOTE_COLUMNS[name].occasional}


@dataclass(frozen=True)
class QuoteRows:
    """The tables of quotes, and any file of demands. `steps` says what was done, in sentences.

    `quoted` has each component and supplier before any row was left out.
    """

    source: str
    tables: list[TextTable]
    demands: Demands | None
    quoted: list[tuple[list[str], list[str]]]
    steps: list[str]

    @property
    def every_table(self) -> list[TextTable]:
        return [*self.tables, *(self.demands.cells.tables if self.demands else ())]


def read_quotes(
    path: TableInput,
    *,
    demand: Number | None = None,
    fill: Mapping[str, Number] | None = None,
    rules: FilePath | Rules | Mapping[str, Any] | None = None,
    time_model: str = "serial",
    objectives: Sequence[str] | None = None,
    columns: Headings | None = None,
    ignore: Iterable[str] | None = None,
    accept: Iterable[str] | None = None,
    sheet: str | Sequence[str] | None = None,
    decimal_mark: str | None = None,
    side_by_side: bool = False,
    where: Mapping[str, object] | None = None,
    demands: TableInput | None = None,
    build: Number | None = None,
    currency: str | None = None,
    rates: Mapping[str, Number] | None = None,
    as_of: date | str | None = None,
) -> Instance:
    """Read quotes: one table, suppliers side by side, or a sheet or a file for each supplier.

    Args:
        path: A CSV, TSV or JSON file or a workbook, named or open; a folder of them; a pandas
            DataFrame; "-" for standard input; or a bundled table such as "example:case".
        demand: The demand of each component whose rows give none.
        fill: The value of a column's empty cells, as in {"transport_time": 30}.
        rules: A TOML file of sourcing rules, or nested dictionaries of the same shape.
        time_model: "serial" for the suppliers' summed workload, or "parallel" for the latest
            arrival.
        objectives: Two or three of "cost", "time" and any columns of numbers, cost first, as in
            ["cost", "co2"]. By default they are cost and time.
        columns: The heading that a column has in the file, as in {"unit_price": "Net EUR"}. A
            list allows several, for files that differ, and "A+B" joins two headings into one name.
        ignore: The headings of columns that are not to be read.
        accept: The kinds of doubt to take as the cells stand, such as "zero-price".
        sheet: The workbook's sheet, where several could be the table, or "*" for all of them.
            A list names the sheet of the demands too.
        decimal_mark: "." or ",", where the numbers do not show it, as with 1,250.
        side_by_side: Each supplier has one column of prices, under its name.
        where: Only the rows with these values, as in {"Contract": "K2"}. A list allows several.
        demands: A table that lists what is needed: `component`, with `demand` or `per_unit`, less
            `on_hand`. Quotes for other components are left out.
        build: The number of products, by which `per_unit` is multiplied.
        currency: The code of the currency that all costs are converted to, such as "USD".
        rates: The value in it of one unit of each other currency, as in {"CNY": 0.14}.
        as_of: Rows that are not valid on this day are left out. By default it is today.

    Returns:
        The instance, ready for `solve`. What is needed but has no offer is in its `unquoted`.

    Raises:
        InputError: The file cannot be read, has faults, or leaves a doubt that could change the
            award. One error lists them all, each with its cell and what settles it. What is left
            out as no offer is counted in an `InputWarning`.
    """
    options = QuoteOptions(
        demand=demand,
        fill=fill,
        side_by_side=side_by_side,
        where=where,
        demands=demands,
        build=build,
        currency=currency,
        rates=rates,
        as_of=as_of,
        rules=rules,
        objectives=objectives,
    )
    layouts = [QUOTES] if demands is None else [QUOTES, DEMANDS]
    choices = ReadingChoices(layouts, columns, sheet, decimal_mark, ignore, accept)
    with collector_paused():
        quotes = read_quote_rows(path, choices, options)
        if choices.shared:
            choices.check_used()
        instance = instance_from(quotes, options, time_model)
        # Freed now, so that the collector need not go through the rows once it resumes.
        del quotes
    return instance


def read_quote_rows(path: TableInput, choices: ReadingChoices, options: QuoteOptions) -> QuoteRows:
    check_one_standard_input([path, options.demands])
    source = shapes.read_quote_source(path, shapes.quote_layouts(options), choices, options)
    return quote_rows(source, choices, options)


def quote_rows(source: Source, choices: ReadingChoices, options: QuoteOptions) -> QuoteRows:
    """From grids to tables with a row for each offer, of which those that do not hold are void."""
    sheets, where = shapes.quote_sheets(source, choices, options), options.where
    demands = read_demands(choices, options)
    if demands and sheets.is_several:
        sheets.grids = [grid for grid in sheets.grids if grid.source != demands.cells.source]
    tables = shapes.quote_tables(sheets, choices, options, demands.units if demands else ())
    quoted = [(table.texts("component"), table.texts("supplier")) for table in tables]
    quotes = QuoteRows(source.name, tables, demands, quoted, list(_shape_steps(tables)))
    if not all(table.is_complete for table in tables):
        return quotes
    if where:
        # A condition on a column that only the demands have is for them alone.
        def is_for_quotes(name: str) -> bool:
            has_it = [position_of(table, name) is not None for table in quotes.every_table]
            return any(has_it[: len(tables)]) or not any(has_it)

        before = _size(tables)
        keep_matching(tables, {name: own for name, own in where.items() if is_for_quotes(name)})
        quotes.steps.append(f"--where keeps {_size(tables):,} of {before:,} rows.")
    for table in tables:
        _drop_textual_rows(table)
        notes.doubt_charge_lines(table, demands.units if demands else ())
    uses: dict[str, list[str]] = {}
    if demands:
        before = _size(tables)
        uses = keep_listed(tables, demands)
        others = f"Rows of quotes for others, left out: {before - _size(tables):,}."
        quotes.steps.append(f"{demands.description} {others}")
    quotes.steps.extend(find_void_rows(tables, options))
    if demands and uses:
        add_as_codes(tables, uses, demands.units)
        quotes.steps.append(f"Alternative parts, read as further order codes: {len(uses):,}.")
    return quotes


def instance_from(quotes: QuoteRows, options: QuoteOptions, time_model: str) -> Instance:
    """From rows to offers. Adds what it does to the prices to the `steps` of the quotes."""
    tables, rules = quotes.tables, options.rules
    criteria = rules.criteria(options.objectives)
    for table in tables:
        claim_columns(table, criteria)
    void = {row for table in tables for row in table.void}
    cells = Cells(*tables, without=void, converts=True)
    for column in QUOTES.required:
        cells.require(column, among=None if column in QUOTES.keys else ())
    if not all(table.is_complete for table in tables):
        # The other faults are listed too, so that one round of mending will do.
        for column in QUOTES.numbers:
            cells.numbers(column)
        if not quotes.demands and "demand" not in options.fills:
            cells.require("demand", DEMAND_ADVICE, among=())
        warn_and_refuse(quotes.every_table, ())
    check_names(cells, "component")
    check_names(cells, "supplier", bool(rules.content) or "disruption_probability" in cells)
    demands = quotes.demands or table_demands(cells, options.fills.get("demand"))
    values = OfferValues(
        cells, options.fills, measures.divisible(tables, demands.units, demands.measures)
    )
    break_types = values.break_types()
    net = NetPrices(cells, values, options)
    quotes.steps.extend(net.steps)
    scores = criterion_values(cells, values, criteria, net)
    tags = group_tags(cells, values, rules.tables("groups"))
    _doubt_what_is_unread(cells, values, demands, options)
    if cells.size == 0 and cells.faultless:
        needed = f" for what {demands.cells.source} lists" if quotes.demands else ""
        cells.table_fault(f"there are no offers{needed}. Give one row for each")
    if not (cells.faultless and demands.cells.faultless):
        warn_and_refuse(quotes.every_table, _contests(cells, demands, range(cells.size)))
    names = cells.texts("component"), cells.texts("supplier")
    labels: dict[str, list[Any]] = {
        "order_code": cells.texts("order_code"),
        "break_type": break_types,
        "currency": net.codes,
        "details": _details(cells, values),
        "criteria": scores,
        "tags": tags,
    }
    offers = offers_from_columns(*names, values.columns | net.columns, labels)
    listed = dict.fromkeys(name for table in tables for name in table.texts("component"))
    rank, offered = {name: place for place, name in enumerate(listed)}, set(names[0])
    is_dated = "valid_from" in cells or "valid_until" in cells
    instance = Instance(
        # As in one table, each component's offers stand together.
        sorted(offers, key=lambda offer: rank[offer.component]) if len(tables) > 1 else offers,
        {name: float(units) for name, units in demands.units.items() if name in offered},
        _rules(rules, offers, quotes) if rules.content else None,
        time_model,
        {name: float(units) for name, units in demands.units.items() if name not in offered},
        net.currency,
        values.time_unit,
        cells.table.choices.accept,
        options.as_of if is_dated else None,
        options.objectives,
        options.fills,
    )
    able = _able_to_win(offers, instance)
    doubt_prices(cells, {index: offers[index] for index in able}, net.currency)
    warn_and_refuse(quotes.every_table, _contests(cells, demands, able))
    return instance


def label_positions(table: TextTable) -> dict[str, int]:
    """By heading. Not a hidden column, a second price or a line's total, which no order shows."""
    labels: dict[str, int] = {}
    units = unit_positions(table, "unit_price")
    for position, heading in table.unread():
        match = QUOTES.match(heading)
        is_rival = match and match.column not in QUOTES.keys and position not in units
        is_hidden = table.sheet_position(position) in table.grid.hidden_columns
        if heading and not (is_rival or is_hidden or is_extension(heading)):
            labels.setdefault(heading, position)
    return labels


def _is_written_table(grid: Grid) -> bool:
    # The template begins alike, but has every column.
    if "price_per" in grid.records[0][1]:
        return False
    always = [*QUOTES.keys, "demand", *(name for name in _TERMS if name not in _OCCASIONAL)]
    return [name for name in grid.records[0][1] if name not in _OCCASIONAL][: len(always)] == always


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
    unused = {
        name for name in _OCCASIONAL if all(getattr(o, name) == _DEFAULTS[name] for o in offers)
    }
    if any(units % 1 for units in instance.demand.values()):
        # Without it, such a demand would be read back as one that is met in fractions.
        unused.discard("pack_size")
    terms = [name for name in _TERMS if name not in unused]
    carried = dict.fromkeys(heading for o in offers for heading, _ in o.details)
    # A group may spell a heading in another way than the table does.
    known = set(map(letters, carried))
    carried |= dict.fromkeys(h for o in offers for h, _ in o.tags if letters(h) not in known)
    details = [h for h in carried if not (match := QUOTES.match(h)) or match.fit == Fit.LOOSE_NAME]
    currency = {"currency": instance.currency} if instance.currency else {}
    criteria = {c.column: c.name for c in instance.rules.criteria if c.column not in terms}
    rows: Iterator[Row] = (
        (
            *(o.component, o.supplier, instance.demand[o.component]),
            *(getattr(o, name) for name in terms),
            *currency.values(),
            *(written_value(dict(o.criteria)[name], own) for own, name in criteria.items()),
            *map(dict((*o.details, *o.tags)).get, details),
        )
        for o in offers
    )
    headings = (*QUOTES.keys, "demand", *terms, *currency, *criteria, *details)
    unquoted: Iterator[Row] = (
        (name, None, units, *[None] * (len(headings) - 3))
        for name, units in instance.unquoted.items()
    )
    return headings, chain(rows, unquoted)


def _size(tables: Sequence[TextTable]) -> int:
    return sum(len(table.rows) for table in tables)


def _shape_steps(tables: Sequence[TextTable]) -> Iterator[str]:
    if (count := len({table.grid.source for table in tables})) > 1:
        yield f"{count:,} files or sheets are read as one table."
    named = [t for t in tables if "supplier" in t.columns and not t.heading("supplier")]
    for sentence, side_by_side in (("side by side", True), ("named by their file or sheet", False)):
        names = dict.fromkeys(shown(t.name) for t in named if bool(t.extract) == side_by_side)
        if names:
            yield f"Suppliers {sentence}: {some_names(list(names), _LISTED)}."


def _drop_textual_rows(table: TextTable) -> None:
    """Rows with no component and no number, such as the second line of a description."""
    if not all(table.texts("component")):
        names = ["component", *QUOTES.numbers, *["supplier"] * bool(table.heading("supplier"))]
        filled = [found.position for name, found in table.columns.items() if name in names]
        empty = [row for row in table.rows if not any(row[at] for at in filled)]
        table.titles_and_notes += [(row.number, row) for row in empty]
        table.drop_rows(empty, "has only text, and is left out")


def _doubt_what_is_unread(
    cells: Cells, values: OfferValues, demands: Demands, options: QuoteOptions
) -> None:
    suppliers = list(set(cells.texts("supplier")))
    for table in cells.tables:
        notes.doubt_notes(table, suppliers, options.as_of)
    measures.doubt_measures(cells.tables, demands.measures)
    if any(table.unread() for table in cells.tables):
        quoted = (float(price or 0) for price in values.columns["unit_price"])
        needs = (float(demands.units.get(name, 1)) for name in cells.texts("component"))
        prices, units = (dict(zip(cells.rows, own, strict=True)) for own in (quoted, needs))
        for table in cells.tables:
            unread_columns.doubt_unread_columns(table, prices, units, options.as_of)


def _able_to_win(offers: Sequence[Offer], instance: Instance) -> list[int]:
    able = [n for n, offer in enumerate(offers) if offer.max_order != 0 != offer.stock]
    if not instance.rules:
        # Asking the rules would load NumPy.
        return able
    barred = {name: instance.rules.of_component(name).exclude or () for name in instance.demand}
    return [n for n in able if offers[n].supplier not in barred[offers[n].component]]


def _contests(cells: Cells, demands: Demands, able: Iterable[int]) -> Iterator[Rivals]:
    """The offers for each component, and each row of a file of demands by itself."""
    rivals: dict[str, dict[Any, str]] = {}
    components, suppliers = cells.texts("component"), cells.texts("supplier")
    for index in able:
        rivals.setdefault(components[index], {})[cells.rows[index]] = suppliers[index]
    yield from rivals.values()
    if demands.cells.table not in cells.tables:
        yield from ({row: ""} for row in demands.cells.rows)


def _details(cells: Cells, values: OfferValues) -> list[tuple[tuple[str, str], ...]]:
    """Each offer's labels, or nothing at all if there are none."""
    positions = {table: label_positions(table) for table in cells.tables}
    headings = list(dict.fromkeys(chain.from_iterable(positions.values())))

    def column(heading: str) -> list[str]:
        own = (
            (positions[t].get(heading), row)
            for t, row in zip(cells.owners, cells.rows, strict=True)
        )
        texts = values.repeated(["" if at is None else str(row[at]) for at, row in own])
        if all(texts) or not ((match := QUOTES.match(heading)) and match.column == "component"):
            return texts
        # A description serves its supplier's other codes too, but never a rival.
        offers = list(zip(cells.texts("component"), cells.texts("supplier"), strict=True))
        given = {offer: text for offer, text in zip(offers, texts, strict=True) if text}
        return [text or given.get(offer, "") for offer, text in zip(offers, texts, strict=True)]

    @cache
    def details(texts: tuple[str, ...]) -> tuple[tuple[str, str], ...]:
        return tuple((heading, text) for heading, text in zip(headings, texts, strict=True) if text)

    return list(map(details, zip(*map(column, headings), strict=True)))


def _rules(rules: WrittenRules, offers: list[Offer], quotes: QuoteRows) -> Rules:
    """A rule may name what was quoted or is needed, but has no offer in this order."""
    named: dict[str, dict[str, None]] | None = None
    offered = grouped_offers(offers)
    if quotes.demands or len(offers) != sum(len(names) for names, _ in quotes.quoted):
        named = {name: {} for name in (quotes.demands.units if quotes.demands else ())}
        named |= {name: dict.fromkeys(own) for name, own in offered.items()}
        for components, suppliers in quotes.quoted:
            for component, supplier in zip(components, suppliers, strict=True):
                named.setdefault(component, {})[supplier] = None
    return rules.parsed(offered, named, any(offer.pack_size % 1 for offer in offers))
