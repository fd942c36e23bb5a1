"""What a table comes to once it is read, as a clean table."""

from dataclasses import dataclass, replace

from sourcefront._core.atomic import FilePath
from sourcefront._core.errors import InputError
from sourcefront._sourcing.files.demands import demand_layouts, demands_from
from sourcefront._sourcing.files.grids.writing import Row
from sourcefront._sourcing.files.layouts import (
    DELIVERY_QUANTITIES,
    DEMANDS,
    FRONT,
    HISTORY,
    LAYOUTS,
    PLAN,
    QUOTES,
    SUPPLIER_QUOTES,
)
from sourcefront._sourcing.files.plans import plan_from, plan_rows
from sourcefront._sourcing.files.quotes.options import QuoteOptions
from sourcefront._sourcing.files.quotes.quote_table import quote_table
from sourcefront._sourcing.files.quotes.side_by_side import find_tabulation
from sourcefront._sourcing.files.quotes.steps import QuoteRows, quote_layouts, quote_rows
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.framing import frame
from sourcefront._sourcing.files.tables.header import find_header
from sourcefront._sourcing.files.tables.layout import Layout
from sourcefront._sourcing.files.tables.options import ReadingChoices
from sourcefront._sourcing.files.tables.sources import read_sources
from sourcefront._sourcing.model.instance import Instance


@dataclass(frozen=True)
class Contents:
    """`counts` has the number of each thing, such as "offer"."""

    headings: tuple[str, ...]
    rows: list[Row]
    counts: dict[str, int]
    currency: str | None = None


def candidate_layouts(kind: str | None, options: QuoteOptions) -> list[Layout]:
    """For a file of this kind, or of any."""
    demands = demand_layouts(options.build)
    if kind == DEMANDS.kind:
        return demands
    if kind == QUOTES.kind or (kind is None and (options.side_by_side or options.demands)):
        return quote_layouts(options)
    return (
        [LAYOUTS[kind]]
        if kind
        else [
            *LAYOUTS.values(),
            SUPPLIER_QUOTES,
            *(replace(each, fallback=True) for each in demands),
        ]
    )


def read_as_best_fits(
    path: FilePath, layouts: list[Layout], choices: ReadingChoices, options: QuoteOptions
) -> QuoteRows | Cells:
    sources = read_sources(path, layouts, choices, [options.demands] if options.demands else [])
    if QUOTES not in layouts and sources.layout is None:
        raise InputError(f"{sources.name}: only quotes can be read from several files or sheets.")
    layout = sources.layout or QUOTES
    if layout.fallback and not find_tabulation(sources.grids[0], choices):
        # A table of another kind with a column missing fits such a layout too.
        headers = ((each, find_header(sources.grids[0].records, each, choices)) for each in layouts)
        layout = max(headers, key=lambda pair: pair[1].known)[0]
    if layout.kind != QUOTES.kind:
        return Cells(
            frame(sources.grids[0], layout, choices),
            choices.decimal_mark,
            layout.kind == DEMANDS.kind,
        )
    quotes = quote_rows(sources, choices, options)
    if choices.shared:
        choices.check_used()
    return quotes


def quote_contents(instance: Instance) -> Contents:
    headings, rows = quote_table(instance)
    offers = {(offer.component, offer.supplier) for offer in instance.offers}
    counts = {
        "offer": len(offers),
        "component": len(instance.demand) + len(instance.unquoted),
        "supplier": len({supplier for _, supplier in offers}),
    }
    return Contents(headings, list(rows), counts, instance.currency)


def other_contents(cells: Cells, options: QuoteOptions) -> Contents:
    """Of a plan, a history, a front or demands."""
    from sourcefront._sourcing.files.histories.history import history_from
    from sourcefront._sourcing.files.results.fronts import front_from

    if cells.table.layout.kind == DEMANDS.kind:
        needs: list[Row] = list(
            demands_from(cells, options.build, options.fills.get("demand")).units.items()
        )
        return Contents(DEMANDS.required, needs, {"component": len(needs)})
    if cells.table.layout is PLAN:
        plan = plan_from(cells, None)
        return _with_names(PLAN.required, list(plan_rows(plan)), {"order": len(plan)})
    if cells.table.layout is FRONT:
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
