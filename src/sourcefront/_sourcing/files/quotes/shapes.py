"""From quotes in any shape to tables that each have a row for each offer or price break."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, repeat

from sourcefront._core.errors import InputError
from sourcefront._sourcing.files.grids.grid import Grid
from sourcefront._sourcing.files.grids.sources import Source, TableFile, TableInput, read_source
from sourcefront._sourcing.files.grids.units import words
from sourcefront._sourcing.files.quotes.price_grid import find_price_grid
from sourcefront._sourcing.files.quotes.quote_options import QuoteOptions
from sourcefront._sourcing.files.quotes.side_by_side import Tabulation, extracts, find_tabulation
from sourcefront._sourcing.files.quotes.vocabulary import is_no_bidder
from sourcefront._sourcing.files.table_kinds import PLAN, PRICE_GRID, QUOTES, SUPPLIER_QUOTES
from sourcefront._sourcing.files.tables.choices import EVERY_SHEET, ReadingChoices, option
from sourcefront._sourcing.files.tables.framing import frame
from sourcefront._sourcing.files.tables.header import find_header, numbers_lines
from sourcefront._sourcing.files.tables.layout import Fit, Layout, letters
from sourcefront._sourcing.files.tables.numbers import rough_count, rough_value
from sourcefront._sourcing.files.tables.reading import choose_sheet, expecting
from sourcefront._sourcing.files.tables.table import (
    Doubt,
    Extract,
    FoundColumn,
    Note,
    Row,
    TextTable,
)
from sourcefront._sourcing.model.columns import MAKERS_NUMBER

_OWN_OUTPUT = "this is an output of sourcefront, and no quote"
_UNNAMED_SHEET = re.compile(r"(?:sheet|page|table|tab|tabelle|feuil)? ?\d*", re.IGNORECASE)
_MAY_NAME_SUPPLIER = re.compile(
    r"supp?l\w*r|vend[oe]r|source|provider|store|shop|lieferant|fournisseur|proveedor"
)
_MAKERS_NUMBERS = set(map(letters, MAKERS_NUMBER.split(",")))
_MINIMUM_AND_MULTIPLE = re.compile(r"(?:min|minimum|moq) (?:mult|multiple)\b.*")
_YEARS = range(1990, 2100)


@dataclass
class Sheets:
    """The grids that may hold quotes, and a note for each file or sheet that is left out."""

    name: str
    is_several: bool
    grids: list[Grid] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def quote_layouts(options: QuoteOptions) -> list[Layout]:
    """By which the delimiter and the sheet are chosen."""
    return [QUOTES, PRICE_GRID if options.side_by_side else SUPPLIER_QUOTES]


def read_quote_source(
    path: TableInput, layouts: Sequence[Layout], choices: ReadingChoices, options: QuoteOptions
) -> Source:
    """The demands may lie in the folder of quotes."""
    others = [] if options.demands is None else [options.demands]
    return read_source(path, expecting(layouts, choices, PLAN.json_member, "points"), others)


def quote_sheets(source: Source, choices: ReadingChoices, options: QuoteOptions) -> Sheets:
    every = EVERY_SHEET in choices.sheets
    is_several = source.is_folder or (every and bool(source.files[0].grids[0].sheet))
    sheets = Sheets(source.name, is_several)
    remark = "this is no table, and is left out. If it holds quotes, save it as .xlsx or as CSV"
    sheets.notes += [Note(name, remark) for name in source.other_files]
    for file in source.files:
        if is_own_output(file, source.is_folder):
            if not source.is_folder:
                raise InputError(f"{file.name}: {_OWN_OUTPUT}. Name the table of quotes.")
            sheets.notes.append(Note(file.name, f"{_OWN_OUTPUT}, so it is left out"))
            continue
        if every and file.grids[0].sheet:
            choices.used_sheets.add(EVERY_SHEET)
            grids = [grid for grid in file.grids if grid.records]
            hidden = (grid.source for grid in grids if grid.hidden)
            sheets.notes += [Note(name, "this sheet is hidden, and is left out") for name in hidden]
            grids = [grid for grid in grids if not grid.hidden]
        else:
            grid, _, notes = choose_sheet(file, quote_layouts(options), choices, source.is_folder)
            grids = [grid]
            sheets.notes += notes
        for grid in grids if source.is_folder or not every else ():
            grid.name = file.stem
        sheets.grids += grids
    return sheets


def quote_tables(
    sheets: Sheets, choices: ReadingChoices, options: QuoteOptions, needed: Collection[str]
) -> list[TextTable]:
    """A table for each file, sheet or supplier. `needed` are components that are known to exist."""
    shaped: list[tuple[Grid, Layout, Extract | None]] = []
    doubts = []
    for grid in sheets.grids:
        has_suppliers = find_header(grid.records, QUOTES, choices).complete
        tabulation = None if has_suppliers else _tabulation(grid, choices, options)
        header = find_header(grid.records, SUPPLIER_QUOTES, choices)
        if tabulation:
            shaped += [(grid, SUPPLIER_QUOTES, own) for own in extracts(grid, tabulation)]
        elif header.complete and not has_suppliers:
            shaped.append((grid, SUPPLIER_QUOTES, None))
        elif has_suppliers or not sheets.is_several:
            shaped.append((grid, QUOTES, None))
        elif _holds_numbers(grid) and (header.known or not grid.sheet):
            cause = f"{grid.source} has no headings for both component and unit_price. If it holds "
            cause += "quotes, name them with --column"
            doubts.append(Doubt({}, None, cause, "unread-table", ()))
        else:
            sheets.notes.append(Note(grid.source, "this holds no quotes, and is left out"))
    if not shaped:
        raise InputError(
            f"{sheets.name} has no table with the columns component and unit_price. Name their "
            "headings with --column COLUMN=HEADING, or use --side-by-side."
        )
    names = set(needed)
    # A part that one supplier leaves unpriced stands alone in its row, as a title would.
    for grid, _, extract in shaped if len(shaped) > 1 else ():
        records = (extract or grid).records
        names.update(*(cells for _, cells in records if len(cells) - cells.count("") > 1))
        if "demand" in options.fills:
            # With no column of demands, so does one that nobody prices. A note is longer.
            rows = (row for (above, _), (number, row) in pairwise(records) if number == above + 1)
            names.update(cell for row in rows for cell in row if cell.count(" ") < 3)
    names.discard("")
    tables = [frame(grid, layout, choices, names, own) for grid, layout, own in shaped]
    tables[0].notes += sheets.notes
    tables[0].doubts += doubts
    _match_by_makers_number(tables, needed)
    for table in tables:
        if table.layout is SUPPLIER_QUOTES and "supplier" not in table.columns:
            _name_supplier(table, is_alone=len(tables) == 1 and not sheets.is_several)
        table.layout = QUOTES
        if table.is_complete:
            _doubt_line_numbers(table)
            _split_minimum_and_multiple(table)
            _unfold_breaks(table)
        elif len(tables) == 1 and table.columns.keys() & {*QUOTES.required} == {"component"}:
            table.fault(0, "if each supplier has a column of prices, use --side-by-side")
    return tables


def is_own_output(file: TableFile, in_folder: bool) -> bool:
    """A workbook with our mark, or a plan or a front by the headings that we write."""
    if file.own_output:
        return True
    header = next((cells for _, cells in file.grids[0].records), [])
    if tuple(header[:3]) != PLAN.required:
        return in_folder and {"cost", "time"} <= set(header) and "component" not in header
    matches = (QUOTES.match(heading) for heading in header if heading != "quoted_price")
    is_priced = any(match and match.column == "unit_price" for match in matches)
    return {"unit_price", "cost"} <= set(header) or (in_folder and not is_priced)


def _holds_numbers(grid: Grid) -> bool:
    rows = (cells for _, cells in grid.records if len(cells) - cells.count("") > 1)
    return any(any(map(rough_value, cells)) for cells in rows)


def _tabulation(grid: Grid, choices: ReadingChoices, options: QuoteOptions) -> Tabulation | None:
    if several := find_tabulation(grid, choices):
        return several
    if options.side_by_side:
        return find_price_grid(grid, choices, options.where) or find_tabulation(grid, choices, 1)
    # On a later page of a tabulation one bidder may stand alone. A title would begin further left.
    one = find_tabulation(grid, choices, 1)
    bidder = one.bidders[0] if one and len(one.bidders) == 1 else None
    is_page = grid.sheet and _UNNAMED_SHEET.fullmatch(grid.name)
    if bidder and (is_no_bidder(bidder.name) or is_page) and min(bidder.headings) > 1:
        return one
    return None


def _name_supplier(table: TextTable, is_alone: bool) -> None:
    """By its file or sheet. A table that is read alone may yet have its suppliers in a column."""
    components = table.texts("component")
    for position, heading in table.unread():
        said, cells = " ".join(words(heading)), table.cells(position)
        if letters(heading).startswith(letters(table.name)) and said.endswith(("part", "no")):
            table.columns.setdefault("order_code", FoundColumn(position))
        if not is_alone or table.extract or rough_value(cells[0] if cells else ""):
            continue
        pairs = {pair for pair in zip(components, cells, strict=True) if pair[1]}
        competes = len(pairs) > len({component for component, _ in pairs})
        if competes and said == "manufacturer":
            table.columns["supplier"] = FoundColumn(position)
            return
        if competes or (_MAY_NAME_SUPPLIER.fullmatch(said) and any(cells)):
            cause = "may be a supplier, as there is no column supplier"
            table.doubt_unread(table.rows, position, cause, "supplier")
    titles = (" ".join(cells).strip() for _, cells in table.titles_and_notes)
    is_unnamed = not table.extract and _UNNAMED_SHEET.fullmatch(table.name)
    name = next(filter(is_no_bidder, titles), "") if is_unnamed and not is_alone else ""
    table.add_column("supplier", repeat(name or table.name))


def _match_by_makers_number(tables: Sequence[TextTable], needed: Collection[str]) -> None:
    """Each distributor has part numbers of its own, so carts compete by the manufacturer's."""
    makers = {
        table: position
        for table in tables
        if "component" in table.columns and table.columns["component"].fit != Fit.CHOSEN
        for position, heading in table.unread()
        if letters(heading.replace("#", "no").replace("'", "")) in _MAKERS_NUMBERS
    }

    def overlap(by_maker: bool) -> int:
        columns = (
            table.cells(makers[table]) if by_maker and table in makers else table.texts("component")
            for table in tables
        )
        names = [set(needed), *(set(column) - {""} for column in columns)]
        return sum(map(len, names)) - len(set().union(*names))

    if makers and overlap(by_maker=True) > overlap(by_maker=False):
        for table, position in makers.items():
            own = table.columns["component"]
            for row in table.rows:
                row[position] = row[position] or row[own.position]
            table.columns["component"] = FoundColumn(position)
            if own.fit <= Fit.COMMON_NAME and not numbers_lines(table.cells(own.position)):
                table.columns.setdefault("order_code", own)


def _doubt_line_numbers(table: TextTable) -> None:
    """Where "Item" numbers the rows, every offer would be ordered as a component of its own."""
    names, found = table.texts("component"), table.columns["component"]
    if found.fit == Fit.CHOSEN or not numbers_lines(names[:3]) or len(set(names)) < len(names):
        return
    for position, heading in table.unread():
        match = QUOTES.match(heading)
        offers = set(zip(table.cells(position), table.texts("supplier"), strict=True))
        competes = len(offers) > len({description for description, _ in offers})
        if match and match.column == "component" and competes and numbers_lines(names):
            cause = "may only number its row, and then no two offers compete"
            named = option("column", f"component={heading}")
            table.doubt(table.rows, found.position, cause, "odd-name", named)


def _split_minimum_and_multiple(table: TextTable) -> None:
    """A distributor's "Min./Mult." holds both, as in "500 / 100"."""
    for position, heading in table.unread():
        if _MINIMUM_AND_MULTIPLE.fullmatch(" ".join(words(heading))):
            pairs = [re.split(r" *[/\\] *", cell, maxsplit=1) for cell in table.cells(position)]
            for side, column in ((0, "min_order"), (-1, "pack_size")):
                if column not in table.columns:
                    table.add_column(column, (pair[side] for pair in pairs), heading)
            table.settled.add(position)


def _break_columns(table: TextTable) -> dict[int, int | str]:
    """For each price of a break, the position of its least quantity, or that quantity as text."""
    price = table.columns["unit_price"].position
    headings = [(price, table.headings[price]), *table.unread()]
    matches = {at: QUOTES.match(heading) for at, heading in headings}
    numbered = {at: match for at, match in matches.items() if match and match.fit == Fit.NUMBERED}
    quantities = {own.number: at for at, own in numbered.items() if own.column == "min_order"}
    prices = {at: own for at, own in numbered.items() if own.column == "unit_price"}
    # Unmarked numbers may also be those of suppliers or of years.
    numbers = [own.number for own in prices.values()]
    are_counts = len(numbers) > 1 and max(numbers) >= 10 and min(numbers) not in _YEARS
    return {
        at: quantities.get(own.number, str(own.number))
        for at, own in prices.items()
        if own.number in quantities or own.is_marked or are_counts
    }


def _unfold_breaks(table: TextTable) -> None:
    """Give each price break that has a column of its own a row of its own."""
    if not (breaks := _break_columns(table)):
        return
    price = table.columns["unit_price"].position
    table.settled.update(breaks, (least for least in breaks.values() if isinstance(least, int)))
    if "min_order" not in table.columns:
        table.add_column("min_order", repeat(""))
    least, rows = table.columns["min_order"].position, []
    for row, most in zip(table.rows, table.texts("max_order"), strict=True):
        ladder: dict[float, tuple[str, str]] = {}
        struck = {at for at in (price, *breaks) if table.is_struck(row, at)}
        own = (
            (start if isinstance(start, str) else row[start], row[at])
            for at, start in ({price: ""} | breaks).items()
            if at not in struck
        )
        for start, cell in sorted(own, key=lambda pair: rough_count(pair[0])):
            # A break below the row's minimum holds from that minimum on.
            start = max(row[least], start, key=rough_count)
            is_price = any(map(str.isdigit, cell)) or cell.startswith("=")
            if is_price and rough_count(start) <= (
                rough_count(most) if rough_value(most) else float("inf")
            ):
                ladder[rough_count(start)] = start, cell
        is_void = row in table.void and price not in struck
        if ladder and not is_void:
            table.void.pop(row, None)
        for place, (start, cell) in enumerate(() if is_void else ladder.values()):
            rows.append(Row(row.number, row) if place else row)
            rows[-1][least], rows[-1][price] = start, cell
        if is_void or not ladder:
            rows.append(row)
    table.rows = rows
    table.remarks.append("Each price break in a column is read as a row of its own.")
