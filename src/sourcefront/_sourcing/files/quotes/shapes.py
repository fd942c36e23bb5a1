"""From quotes in any shape to tables that each have a row for each offer."""

from collections.abc import Collection, Iterator
from itertools import pairwise

from sourcefront._core.errors import InputError
from sourcefront._sourcing.files.layouts import QUOTES, SIDE_BY_SIDE, SOME_QUOTES, SUPPLIER_QUOTES
from sourcefront._sourcing.files.quotes.options import QuoteOptions
from sourcefront._sourcing.files.quotes.side_by_side import bidders_grids, find_tabulation
from sourcefront._sourcing.files.tables.framing import frame
from sourcefront._sourcing.files.tables.header import find_header
from sourcefront._sourcing.files.tables.layout import Layout
from sourcefront._sourcing.files.tables.options import ReadingChoices
from sourcefront._sourcing.files.tables.sources import Sources
from sourcefront._sourcing.files.tables.table import CellGrid, Note, TextTable


def quote_tables(
    sources: Sources, choices: ReadingChoices, options: QuoteOptions, needed: Collection[str]
) -> list[TextTable]:
    """A table for each file, sheet or supplier. `needed` are components that are known to exist."""
    shaped = [each for grid in sources.grids for each in _shaped(grid, sources, choices, options)]
    if not shaped:
        raise InputError(
            f"{sources.name} has no table with the columns component and unit_price. Name their "
            "headings with --column COLUMN=HEADING, or use --side-by-side."
        )
    # A part that one supplier leaves unpriced stands alone in its row, as a title would.
    names = set(needed)
    for grid, _ in shaped if len(shaped) > 1 else ():
        names.update(*(cells for _, cells in grid.records if len(cells) - cells.count("") > 1))
    for grid, _ in shaped if "demand" in options.fills and len(shaped) > 1 else ():
        # With no column of demands, so does one that nobody prices. A note is longer, or set off.
        rows = (row for (above, _), (number, row) in pairwise(grid.records) if number == above + 1)
        names.update(cell for row in rows for cell in row if cell.count(" ") < 3)
    names.discard("")
    tables = [frame(grid, layout, choices, names) for grid, layout in shaped]
    for table in tables:
        if table.layout.fallback and "supplier" not in table.columns:
            table.add_column("supplier", table.grid.name)
        table.layout = QUOTES
    return tables


def _shaped(
    grid: CellGrid, sources: Sources, choices: ReadingChoices, options: QuoteOptions
) -> Iterator[tuple[CellGrid, Layout]]:
    has_suppliers = find_header(grid.records, SOME_QUOTES, choices).complete
    tabulation = None if has_suppliers else find_tabulation(grid, choices)
    if options.side_by_side and not (has_suppliers or tabulation):
        from sourcefront._sourcing.files.quotes.price_grid import find_price_grid

        tabulation = find_price_grid(grid, choices, options.where) or find_tabulation(
            grid, choices, 1
        )
    if tabulation:
        # A choice need fit only some of the suppliers.
        choices.shared = True
        yield from ((own, SIDE_BY_SIDE) for own in bidders_grids(grid, tabulation))
    elif sources.layout:
        yield grid, QUOTES
    elif has_suppliers:
        yield grid, SOME_QUOTES
    elif (
        grid.source not in sources.optional
        or find_header(grid.records, SUPPLIER_QUOTES, choices).complete
    ):
        yield grid, SUPPLIER_QUOTES
    else:
        advice = "If it holds quotes, name their headings with --column COLUMN=HEADING"
        remark = f"no row has headings for component and unit_price, so it is left out. {advice}"
        # One that has some of the headings may well be a supplier's, so each such is named.
        is_near = find_header(grid.records, SUPPLIER_QUOTES, choices).known > 0
        sources.notes.append(Note(grid.source, remark, kind=grid.source * is_near))
