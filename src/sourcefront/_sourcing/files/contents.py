"""What a table of any kind comes to once it is read, as a clean table."""

from dataclasses import dataclass, replace

from sourcefront._core.atomic import FilePath
from sourcefront._core.errors import InputError
from sourcefront._sourcing.files.grids.writing import Row
from sourcefront._sourcing.files.plans import plan_from, plan_table
from sourcefront._sourcing.files.quotes.demands import demand_layouts, demands_from
from sourcefront._sourcing.files.quotes.quote_options import QuoteOptions
from sourcefront._sourcing.files.quotes.quote_table import QuoteRows, quote_rows, quote_table
from sourcefront._sourcing.files.quotes.shapes import (
    is_own_output,
    quote_layouts,
    read_quote_source,
)
from sourcefront._sourcing.files.quotes.side_by_side import find_tabulation
from sourcefront._sourcing.files.table_kinds import (
    DELIVERY_QUANTITIES,
    DEMANDS,
    FRONT,
    HISTORY,
    LAYOUTS,
    PLAN,
    QUOTES,
    SUPPLIER_QUOTES,
)
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.choices import EVERY_SHEET, ReadingChoices
from sourcefront._sourcing.files.tables.header import find_header
from sourcefront._sourcing.files.tables.layout import Layout
from sourcefront._sourcing.files.tables.reading import choose_sheet, table_of
from sourcefront._sourcing.files.tables.table import TextTable
from sourcefront._sourcing.model.instance import Instance


@dataclass(frozen=True)
class Contents:
    """`counts` has the number of each thing, such as "offer"."""

    headings: tuple[str, ...]
    rows: list[Row]
    counts: dict[str, int]
    currency: str | None = None
    time_unit: str | None = None


def candidate_layouts(kind: str | None, options: QuoteOptions) -> list[Layout]:
    """For a file of this kind, or of any."""
    demands = demand_layouts(options.build)
    if kind == DEMANDS.kind:
        return demands
    if kind == QUOTES.kind or (kind is None and (options.side_by_side or options.demands)):
        return quote_layouts(options)
    if kind:
        return [LAYOUTS[kind]]
    return [*LAYOUTS.values(), SUPPLIER_QUOTES, *(replace(own, fallback=True) for own in demands)]


def read_as_best_fits(
    path: FilePath, layouts: list[Layout], choices: ReadingChoices, options: QuoteOptions
) -> QuoteRows | TextTable:
    source = read_quote_source(path, layouts, choices, options)
    if source.is_folder or EVERY_SHEET in choices.sheets:
        if QUOTES not in layouts:
            raise InputError(
                f"{source.name}: only quotes can be read from several files or sheets."
            )
        return quote_rows(source, choices, options)
    if PLAN in layouts and is_own_output(source.files[0], in_folder=False):
        layouts = [PLAN, FRONT]
    grid, layout, notes = choose_sheet(source.files[0], layouts, choices)
    if layout.fallback and not find_tabulation(grid, choices):
        # A table of another kind with a column missing fits such a layout too.
        layout = max(layouts, key=lambda each: find_header(grid.records, each, choices).known)
    if layout.kind == QUOTES.kind:
        return quote_rows(source, choices, options)
    return table_of(grid, layout, notes, choices)


def quote_contents(instance: Instance) -> Contents:
    headings, rows = quote_table(instance)
    offers = {(offer.component, offer.supplier) for offer in instance.offers}
    counts = {
        "offer": len(offers),
        "component": len(instance.demand) + len(instance.unquoted),
        "supplier": len({supplier for _, supplier in offers}),
    }
    return Contents(headings, list(rows), counts, instance.currency, instance.time_unit)


def other_contents(table: TextTable, options: QuoteOptions) -> Contents:
    """Of a plan, a history, a front or demands."""
    from sourcefront._sourcing.files.histories.history import history_from
    from sourcefront._sourcing.files.results.fronts import front_from

    if table.layout.kind == DEMANDS.kind:
        demands = demands_from(table, options)
        demands.cells.finish()
        needs: list[Row] = list(demands.units.items())
        return Contents(DEMANDS.required, needs, {"component": len(needs)})
    cells = Cells(table)
    if table.layout is PLAN:
        plan = plan_from(cells, None)
        return _with_names(*plan_table(plan), {"order": len(plan)})
    if table.layout is FRONT:
        points: list[Row] = list(zip(*front_from(cells), strict=True))
        return Contents(FRONT.required, points, {"point": len(points)})
    past = history_from(cells, None)
    rows: list[Row] = [
        (*offer, *(int(n) if n.is_integer() else n for n in (ordered, received, rejected)), days)
        for offer, ordered, received, rejected, days, *_ in past.deliveries
    ]
    counts = {
        "finished order": len(rows),
        "open order": past.open_orders,
        "cancelled order": past.cancelled_orders,
    }
    return _with_names((*HISTORY.keys, *DELIVERY_QUANTITIES, "days"), rows, counts)


def _with_names(headings: tuple[str, ...], rows: list[Row], counts: dict[str, int]) -> Contents:
    names = {headings[side]: len({row[side] for row in rows}) for side in (0, 1)}
    return Contents(headings, rows, counts | names)
