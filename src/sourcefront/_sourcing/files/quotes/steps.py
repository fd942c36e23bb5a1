"""The steps from quotes as they arrive to the one table, with a row for each offer or break."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain

from sourcefront._core.errors import InputError
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.demands import Demands, demands_from, read_demand_table
from sourcefront._sourcing.files.layouts import PRICE_GRID, QUOTES, SUPPLIER_QUOTES
from sourcefront._sourcing.files.quotes import no_offers
from sourcefront._sourcing.files.quotes.carried_columns import unknown_column_notes
from sourcefront._sourcing.files.quotes.listed_components import keep_listed
from sourcefront._sourcing.files.quotes.options import QuoteOptions
from sourcefront._sourcing.files.quotes.shapes import quote_tables
from sourcefront._sourcing.files.quotes.side_columns import find_side_columns, spell_out_lots
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.joined import JoinedCells
from sourcefront._sourcing.files.tables.layout import Layout
from sourcefront._sourcing.files.tables.numbers import shown_mark
from sourcefront._sourcing.files.tables.options import ReadingChoices
from sourcefront._sourcing.files.tables.row_filter import keep_matching, position_of
from sourcefront._sourcing.files.tables.sources import Sources
from sourcefront._sourcing.files.tables.table import Note, TextTable

_LISTED = 12


@dataclass(frozen=True)
class QuoteRows:
    """`rows` all give demands, and `offers` are those of them that can be ordered from.

    `quoted` has the components and suppliers of each table before any row was left out, and
    `steps` says what was done, in sentences.
    """

    rows: JoinedCells
    offers: JoinedCells
    demands: Demands | None
    quoted: list[tuple[list[str], list[str]]]
    steps: list[str]


def quote_layouts(options: QuoteOptions) -> list[Layout]:
    """By which the delimiter and the sheet are chosen."""
    return [QUOTES, PRICE_GRID if options.side_by_side else SUPPLIER_QUOTES]


def quote_rows(sources: Sources, choices: ReadingChoices, options: QuoteOptions) -> QuoteRows:
    demands, where = None, options.where
    if options.demands is not None:
        table = read_demand_table(options.demands, options.build, where, choices)
        demands = demands_from(
            Cells(table, choices.decimal_mark, keeps_unknown=True),
            options.build,
            options.fills.get("demand"),
        )
        if sources.layout is None:
            sources.grids = [grid for grid in sources.grids if grid.source != table.grid.source]
    tables = quote_tables(sources, choices, options, demands.units if demands else ())
    steps = list(_shape_steps(sources, tables))
    quoted = [(table.texts("component"), table.texts("supplier")) for table in tables]
    for table in tables:
        no_offers.drop_nameless(table)
        find_side_columns(table)
    if where:
        steps.append(_filter(tables, options, demands))
    if demands:
        before = _size(tables)
        keep_listed(tables, demands)
        steps.append(_demand_step(demands, options, before - _size(tables)))
    left_out = _without_offers(
        tables, "unit_price" in options.fills, options.as_of, sources.notes, steps
    )
    parts = _parts(tables, choices.decimal_mark)
    notes = [*sources.notes, *unknown_column_notes(parts, where)]
    rows = JoinedCells(sources.name, parts, notes)
    order: Sequence[int] = range(rows.size)
    if len(parts) > 1:
        # As in the one table, each component's rows stand together.
        names = rows.texts("component")
        rank = {name: place for place, name in enumerate(dict.fromkeys(names))}
        order = sorted(order, key=lambda index: rank[names[index]])
    elif not left_out:
        return QuoteRows(rows, rows, demands, quoted, steps)
    offers = rows.select(index for index in order if index not in left_out)
    return QuoteRows(rows.select(order), offers, demands, quoted, steps)


def _size(tables: Collection[TextTable]) -> int:
    return sum(len(table.rows) for table in tables)


def _shape_steps(sources: Sources, tables: list[TextTable]) -> Iterator[str]:
    if sources.layout is None:
        count = len({table.grid.source for table in tables})
        yield (
            f"{count:,} files or sheets are read as one table."
            if count > 1
            else "One table is found."
        )
    named = [
        table
        for table in tables
        if "supplier" in table.columns and not table.headings[table.columns["supplier"].position]
    ]
    for sentence, own in (
        ("Suppliers side by side", [table for table in named if table.grid.extract]),
        (
            "Suppliers named by their file or sheet",
            [table for table in named if not table.grid.extract],
        ),
    ):
        if names := list(dict.fromkeys(shown(table.grid.name) for table in own)):
            more = f" and {len(names) - _LISTED:,} more" * (len(names) > _LISTED)
            yield f"{sentence}: {', '.join(names[:_LISTED])}{more}."


def _filter(tables: list[TextTable], options: QuoteOptions, demands: Demands | None) -> str:
    def is_for_quotes(name: str) -> bool:
        in_demands = demands and position_of(demands.cells.parts[0].table, name) is not None
        return not in_demands or any(position_of(table, name) is not None for table in tables)

    before = _size(tables)
    own = {name: values for name, values in options.where.items() if is_for_quotes(name)}
    if faults := keep_matching(tables, own):
        raise InputError(*dict.fromkeys(faults))
    return f"--where keeps {_size(tables):,} of {before:,} rows."


def _demand_step(demands: Demands, options: QuoteOptions, left_out: int) -> str:
    times = (
        f", for {options.build:,f} products"
        if options.build and "per_unit" in demands.cells
        else ""
    )
    less = ", less what is on hand" * ("on_hand" in demands.cells)
    needed = sum(map(bool, demands.units.values()))
    return (
        f"The demands are those of {demands.cells.source}{times}{less}. Components to buy: "
        f"{needed:,} of {len(demands.units):,}. Rows of quotes for others, left out: {left_out:,}."
    )


def _without_offers(
    tables: list[TextTable], filled: bool, as_of: date, notes: list[Note], steps: list[str]
) -> set[int]:
    """The rows that offer nothing, counted through all the tables."""
    for table in tables:
        no_offers.repeat_codes(table)
    unpriced = [no_offers.unpriced_rows(table, filled) for table in tables]
    notes += no_offers.unpriced_note(tables, unpriced)
    left_out: set[int] = set()
    start = 0
    for table, own in zip(tables, unpriced, strict=True):
        expired = no_offers.expired_rows(table, as_of, own)
        notes += no_offers.expired_note(table, expired, as_of)
        notes += no_offers.early_notes(table, as_of, own | expired)
        no_offers.clear_terms(table, own | expired)
        left_out.update(start + index for index in own | expired)
        start += len(table.rows)
    if count := sum(map(len, unpriced)):
        steps.append(f"Rows with no bid: {count:,}.")
    if any("valid_until" in table.columns for table in tables):
        steps.append(f"Rows that ended before {as_of}, left out: {len(left_out) - count:,}.")
    return left_out


def _parts(tables: list[TextTable], decimal_mark: str | None) -> list[Cells]:
    """Each file or sheet has its own decimal mark, which suppliers side by side share."""
    sheets: dict[str, list[Cells]] = {}
    for table in tables:
        spell_out_lots(table)
        part = Cells(table, decimal_mark, keeps_unknown=True)
        part.number_columns.has_one_currency = False
        sheets.setdefault(part.source, []).append(part)
    for own in sheets.values():
        if len(own) > 1 and decimal_mark is None:
            mark = shown_mark(chain.from_iterable(p.number_columns.typed_numbers() for p in own))
            for part in own:
                part.number_columns.decimal_mark = mark
    return list(chain.from_iterable(sheets.values()))
