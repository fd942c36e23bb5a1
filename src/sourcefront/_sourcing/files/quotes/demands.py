"""Each component's demand: from the quote table, or from a list or a bill of materials."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from sourcefront._core.names import appearance
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.units import words
from sourcefront._sourcing.files.quotes.alternatives import alternative_uses
from sourcefront._sourcing.files.quotes.quote_options import QuoteOptions
from sourcefront._sourcing.files.quotes.vocabulary import says_no_bid
from sourcefront._sourcing.files.quotes.void_rows import find_cancelled
from sourcefront._sourcing.files.table_kinds import BILL_OF_MATERIALS, DEMANDS
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.choices import ReadingChoices, option
from sourcefront._sourcing.files.tables.layout import Fit, Layout
from sourcefront._sourcing.files.tables.names import check_names, plain_name
from sourcefront._sourcing.files.tables.numbers import rough_value
from sourcefront._sourcing.files.tables.qualifiers import unit_positions
from sourcefront._sourcing.files.tables.reading import (
    keep_matching,
    leave_out_void,
    position_of,
    read_table,
)
from sourcefront._sourcing.files.tables.table import Row, TextTable
from sourcefront._sourcing.model.columns import DEMAND

DEMAND_ADVICE = "Add it, or use --demand N or --column demand=HEADING, or --demands FILE"
_OF_STOCK = re.compile(r"\b(?:hand|stock|inventory|available|qoh|soh|oh|balance|bestand)\b")
_CHANGES_NEED = re.compile(
    r"\b(?:in transit|open (?:po|orders?)|ordered|incoming|allocated|reserved|scrap|attrition"
    r"|wast(?:ag)?e|overage|spares?|safety|buffer|extra|shrinkage|yield|backorder(?:ed|s)?"
    r"|(?:qty|quantity|units|already) (?:received|delivered|issued|cancell?ed)"
    r"|(?:received|delivered|issued|cancell?ed|open|remaining|outstanding) (?:qty|quantity))\b"
)
_SOURCING = re.compile(r"make (?:or )?buy|(?:procurement|supply|replenishment) \w+|source|sourcing")
_NOT_BOUGHT = re.compile(
    r"make|made|manufactured?|in house|phantom|consigned|free issue|customer (?:supplied|provided)"
)
_NO_QUANTITY = re.compile(r".*\b(?:no|number|code|id|location|bin|uom|unit|date|value|price|cost)")
_PERIOD = re.compile(r"\b(?:month|week|quarter|year|period|date|day|due|(?:required|need\w*) by)\b")


@dataclass(frozen=True)
class Demands:
    """The units to buy of each component, and the index of the row that first gives its need.

    `measures` has the unit of measure of those that name one.
    """

    cells: Cells
    units: dict[str, Decimal]
    given_in: dict[str, int]
    description: str = ""
    measures: dict[str, str] = field(default_factory=dict)


def table_demands(offers: Cells, default: Decimal | None) -> Demands:
    """A row that is no offer still gives a demand, where no offer does."""
    cells = _with_void_rows(offers)
    names, values = cells.texts("component"), cells.numbers("demand")

    def advice(index: int) -> str:
        table, one = cells.owners[index], f"Give {shown(names[index])} one demand"
        least = option("column", f"min_order={table.heading('demand')}")
        is_vague = table.columns["demand"].fit >= Fit.LOOSE_NAME
        return one + f". If this is the least order, use {least} with --demand N" * is_vague

    stated_in = cells.first_given("demand", names, values, advice)
    first_row = {name: index for index, name in reversed(list(enumerate(names))) if name}
    unstated = [name for name in dict.fromkeys(names) if name and name not in stated_in]
    if default is None and "demand" not in cells:
        cells.require("demand", DEMAND_ADVICE, among=())
    elif default is None:
        for name in filter(set(offers.texts("component")).__contains__, unstated):
            reason = f"{shown(name)} has no demand. Give it in one of its rows, or use --demand N"
            cells.fault(first_row[name], "demand", reason)
    elif stated_in and not unstated:
        _doubt_unused_default(cells, default, [n for n, v in enumerate(values) if v != default])
    stated = {name: values[index] for name, index in stated_in.items()}
    demands = ((name, stated.get(name, default)) for name in dict.fromkeys(names) if name)
    units = {name: demand for name, demand in demands if demand is not None}
    return Demands(cells, units, first_row | stated_in)


def demand_layouts(build: Decimal | None) -> list[Layout]:
    """The first wins where both fit, as they do with a bare "Qty"."""
    return [DEMANDS, BILL_OF_MATERIALS] if build is None else [BILL_OF_MATERIALS, DEMANDS]


def read_demands(choices: ReadingChoices, options: QuoteOptions) -> Demands | None:
    """Its faults stop the run at once. Its doubts wait for those of the quotes."""
    if options.demands is None:
        return None
    table = read_table(options.demands, demand_layouts(options.build), choices)
    demands = demands_from(table, options)
    if table.faults:
        demands.cells.finish()
    return demands


def demands_from(table: TextTable, options: QuoteOptions) -> Demands:
    """Only the conditions of --where on columns that the file has apply to it."""
    where = options.where.items()
    keep_matching(
        [table], {name: own for name, own in where if position_of(table, name) is not None}
    )
    find_cancelled(table)
    leave_out_void(table)
    cells = Cells(table)
    cells.require("component")
    check_names(cells, "component")
    names, units, given_in = cells.texts("component"), dict[str, Decimal](), dict[str, int]()
    for index, (name, need) in enumerate(zip(names, _needs(cells, options), strict=True)):
        given_in.setdefault(name, index)
        units[name] = units.get(name, Decimal(0)) + (need or 0)
    for column in ("on_hand", "on_order"):
        for name, stock in _given_once(cells, column).items():
            units[name] = max(units[name] - stock, Decimal(0))
    for name, need in units.items():
        if fault := DEMAND.fault(need):
            cells.fault(given_in[name], "demand", f"the demand comes to {need:,f}, but {fault}")
    if cells.faultless and not any(units.values()):
        cells.table_fault("nothing is needed beyond what is on hand, so there is nothing to order")
    _doubt_unread_needs(table, names, given_in)
    products = f", for {options.build or 1:,} products" if "per_unit" in cells else ""
    less = ", less what is on hand" if "on_hand" in cells else ""
    description = (
        f"The demands are those of {cells.source}{products}{less}. Components to buy: "
        f"{sum(map(bool, units.values())):,} of {len(units):,}."
    )
    measures = [dict(zip(names, table.cells(at), strict=True)) for at in unit_positions(table, "")]
    return Demands(cells, units, given_in, description, next(iter(measures), {}))


def keep_listed(tables: Sequence[TextTable], demands: Demands) -> dict[str, list[str]]:
    """Components are spelt as the demands spell them, and a table's own demands are not read.

    Returns the `alternative_uses` of the other parts that are kept.
    """
    listed = {appearance(name): name for name in demands.units}
    needed = {name: name for name, units in demands.units.items() if units}
    quoted = {appearance(name) for table in tables for name in set(table.texts("component"))}
    uses = alternative_uses(demands.cells.table, quoted - {""}, needed)
    # Each name that is wanted, with the component in whose row it stands.
    wanted = {part: names[0] for part, names in uses.items()} | needed
    similar = {plain_name(name): component for name, component in wanted.items()}
    for table in tables:
        table.columns.pop("demand", None)
        position, unwanted = table.columns["component"].position, list[Row]()
        looks = {name: appearance(name) for name in set(table.cells(position))}
        for row in table.rows:
            look = looks[row[position]]
            if listed.get(look) in needed or look in uses:
                row[position] = listed.get(look, row[position])
            elif row[position]:
                unwanted.append(row)
                if look not in listed and (near := similar.get(plain_name(look))):
                    is_own = plain_name(near) == plain_name(look)
                    cause = (
                        f"{'is' if is_own else 'has an alternative that is'} nearly "
                        f"{shown(row[position])} in {table.place(row.number)}, which "
                        "would be left out. Spell them alike if they are one component"
                    )
                    demands.cells.doubt(
                        [demands.given_in[near]], "component", cause, "similar-names"
                    )
        table.drop_rows(unwanted)
    return {part: names for part, names in uses.items() if part in quoted}


def _with_void_rows(offers: Cells) -> Cells:
    """Not those whose component is struck through, or has its demand in an offer's row."""
    if not any(table.void for table in offers.tables):
        return offers
    stated = {
        name for name, text in zip(*map(offers.texts, ("component", "demand")), strict=True) if text
    }
    without = set()
    for table in offers.tables:
        component, demand = table.columns["component"].position, table.columns.get("demand")
        for row in table.void:
            is_declined = demand is not None and says_no_bid(row[demand.position])
            if is_declined or row[component] in stated or table.is_struck(row, component):
                without.add(row)
    return Cells(*offers.tables, without=without)


def _doubt_unused_default(cells: Cells, default: Decimal, differing: list[int]) -> None:
    """Beside --demand, a bare "Quantity" may well be the least order."""
    found = cells.owners[differing[0]].columns.get("demand") if differing else None
    if found and found.fit == Fit.LOOSE_NAME:
        heading = cells.owners[differing[0]].heading("demand")
        options = option("column", f"min_order={heading}"), option("ignore", heading)
        cause = f"would be the demand, and not --demand {default}"
        cells.doubt(differing, "demand", cause, "", *options)
    elif differing:
        cells.table_note(f"--demand {default} is not used, since the table gives every demand")


def _needs(cells: Cells, options: QuoteOptions) -> list[Decimal | None]:
    """Each row's. Of demand and per_unit, --build chooses per_unit."""
    build, default = options.build, options.fills.get("demand")
    if "per_unit" not in cells and default is None:
        cells.require("demand", "Add it or per_unit, or use --column demand=HEADING", among=())
    if "demand" in cells and "per_unit" not in cells and build is not None:
        named = option("column", f"per_unit={cells.table.heading('demand')}")
        cells.table_fault(f"--build needs a column per_unit. Leave it out, or use {named}")
    order = ["demand", "per_unit"] if build is None else ["per_unit", "demand"]
    values = {name: cells.numbers(name) for name in order if name in cells}
    needs = []
    for index in range(cells.size):
        column = next((name for name in values if cells.texts(name)[index]), "")
        if not column and values and default is None:
            cells.fault(
                index, next(iter(values)), "the cell is empty. Give a number, or delete the row"
            )
        need = values[column][index] if column else default
        needs.append(need * build if need and build and column == "per_unit" else need)
    return needs


def _given_once(cells: Cells, column: str) -> dict[str, Decimal]:
    """A stock counts once, however many rows list the component."""
    names, values = cells.texts("component"), cells.numbers(column)
    stated_in = cells.first_given(
        column, names, values, lambda index: f"Give the {column} of {shown(names[index])} once"
    )
    return {name: values[index] or Decimal(0) for name, index in stated_in.items()}


def _doubt_unread_needs(table: TextTable, names: list[str], given_in: dict[str, int]) -> None:
    """The columns by which a buyer would need more or less than is read, or need it in parts."""
    for position, heading in table.unread():
        said, cells = " ".join(words(heading)), table.cells(position)
        ignore = option("ignore", heading)
        is_stock = "on_hand" not in table.columns and _OF_STOCK.search(said)
        if (is_stock or _CHANGES_NEED.search(said)) and not _NO_QUANTITY.fullmatch(said):
            columns = [] if _CHANGES_NEED.search(said) else ["on_hand"]
            rows = [row for row in table.rows if rough_value(row[position])]
            table.doubt_unread(rows, position, "may change the need, and is not read", *columns)
        elif _SOURCING.fullmatch(said):
            rows = [r for r in table.rows if _NOT_BOUGHT.fullmatch(" ".join(words(r[position])))]
            others = sorted(set(cells) - {row[position] for row in rows})
            options = [option("where", f"{heading}={others[0]}")] if len(others) == 1 else []
            table.doubt(rows, position, "may mean that it is not bought", "", *options, ignore)
        elif said == "variant" and len(set(cells) - {""}) > 1:
            where = option("where", f"{heading}={next(filter(None, cells))}")
            rows = [row for row in table.rows if row[position]]
            cause = "is one of several, which would all be bought"
            table.doubt(rows, position, cause, "", where, ignore)
        elif said in ("level", "bom level") and len(set(cells) - {"", "0"}) > 1:
            cause = "is one of several, but no quantity is multiplied by that of its assembly"
            table.doubt_unread(_below_top_level(table, position), position, cause)
        elif _PERIOD.search(said):
            own = zip(table.rows, names, strict=True)
            rows = [row for row, name in own if row[position] != cells[given_in[name]]]
            where = option("where", f"{heading}={cells[0]}")
            cause = (
                "is a further period, whose need would be added to the first and ordered with it"
            )
            table.doubt(rows, position, cause, "periods", where)


def _below_top_level(table: TextTable, position: int) -> list[Row]:
    """In an indented bill of materials, the parts of an assembly that is needed more than once."""
    rows, multiple = [], float("inf")
    quantities = table.texts("per_unit" if "per_unit" in table.columns else "demand")
    for row, quantity in zip(table.rows, quantities, strict=True):
        # Levels are written as 2, as ..2, or as 1.1.
        *parents, last = row[position].lstrip(".").split(".")
        depth = len(parents) + 1 if parents else rough_value(last)
        if depth > multiple:
            rows.append(row)
        else:
            multiple = float("inf") if rough_value(quantity) == 1 else depth
    return rows
