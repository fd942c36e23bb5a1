"""Plan files, read and written."""

import re
from collections.abc import Collection, Iterable
from decimal import Decimal
from functools import cache, partial
from itertools import chain

from sourcefront._core.atomic import FilePath
from sourcefront._core.names import appearance, likely_meant
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.grid import Grid
from sourcefront._sourcing.files.grids.sources import TableInput
from sourcefront._sourcing.files.grids.writing import Row, table_output, write_table
from sourcefront._sourcing.files.table_kinds import PLAN
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.choices import Headings, ReadingChoices
from sourcefront._sourcing.files.tables.layout import nearest
from sourcefront._sourcing.files.tables.names import check_names
from sourcefront._sourcing.files.tables.reading import read_cells
from sourcefront._sourcing.model.breaks import quantity_scale, step_fault
from sourcefront._sourcing.model.columns import Kind
from sourcefront._sourcing.model.criteria import PAID
from sourcefront._sourcing.model.decimals import MAX_QUANTITY_PLACES, as_quantity, plain_quantity
from sourcefront._sourcing.model.instance import Instance, grouped_offers
from sourcefront._sourcing.model.offer import Offer, checked_quantity
from sourcefront._sourcing.model.plans import CodedOrders, Line, Orders, plan_records
from sourcefront._sourcing.model.rules.base import suppliers_of

_PRICED = ["unit_price", "cost"]
_WITH_CENTS = re.compile(r"\d+\.\d{2,}")

# Each suggestion compares a name with every other, which is slow for a wholly wrong file.
_MAX_SUGGESTIONS = 10


def read_plan(
    path: TableInput,
    instance: Instance | None = None,
    *,
    columns: Headings | None = None,
    ignore: Iterable[str] | None = None,
    accept: Iterable[str] | None = None,
    sheet: str | None = None,
    decimal_mark: str | None = None,
) -> dict[tuple[str, str], float]:
    """Read a plan file, with the columns component, supplier, quantity and any order_code.

    Args:
        path: A file or a DataFrame, as for `read_quotes`.
        instance: If given, a component that it does not have, or a misspelt supplier, is refused.
        columns: The heading that a column has in the file, as in {"quantity": "Buy"}.
        ignore: The headings of columns that are not to be read.
        accept: The kinds of doubt to take as the cells stand, such as "hidden".
        sheet: The workbook's sheet, where several could be the plan.
        decimal_mark: "." or ",", where the numbers do not show it, as with 1,250.

    Returns:
        {(component, supplier): quantity}, without the quantities of 0. As with a `Plan`, its
        `by_code` has the file's rows.

    Raises:
        InputError: The file cannot be read or has faults. One error lists them all.
    """
    choices = ReadingChoices([PLAN], columns, sheet, decimal_mark, ignore, accept)
    return plan_from(read_cells(path, PLAN, choices), instance)


def plan_from(cells: Cells, instance: Instance | None) -> CodedOrders:
    return CodedOrders((line, units) for line, units in order_rows(cells, instance) if units)


def order_rows(
    cells: Cells, instance: Instance | None, free: Collection[int] = (), advice: str = ""
) -> list[tuple[Line, float]]:
    """The rows at the indices `free` need not be offers. `advice` is for others that are none."""
    for column in PLAN.required:
        cells.require(column)
    keys = list(zip(cells.texts("component"), cells.texts("supplier"), strict=True))
    if instance is not None:
        keys = _as_quoted(keys, instance)
    else:
        for column in PLAN.keys:
            check_names(cells, column)
    # Where orders go in thousandths, 4,125 need not be thousands.
    is_fine = instance and quantity_scale(instance.offers).places == MAX_QUANTITY_PLACES
    quantities = cells.numbers("quantity", Kind.NUMBER if is_fine else None)
    codes: list[str | None] = [None] * cells.size
    if "order_code" in cells:
        codes = list(cells.texts("order_code"))
    lines = [(*key, code) for key, code in zip(keys, codes, strict=True)]
    first_index: dict[Line, int] = {}
    for index, line in enumerate(lines):
        if all(line[:2]) and (first := first_index.setdefault(line, index)) != index:
            earlier = f"already has an order for {shown(line[0])} in {cells.row_name(first, index)}"
            cells.fault(index, "supplier", f"{shown(line[1])} {earlier}. Keep one row")
    if instance is not None:
        bound = {line: index for line, index in first_index.items() if index not in free}
        quoted = grouped_offers(instance.offers)
        _check_offered(cells, bound, quoted, instance.unquoted, advice)
        for index, ((component, _), units) in enumerate(zip(keys, quantities, strict=True)):
            if units and units % 1 and component in quoted:
                scale = quantity_scale(chain(*quoted[component].values()))
                if fault := step_fault(units, scale):
                    cells.fault(
                        index, "quantity", f"{shown(cells.texts('quantity')[index])} {fault}"
                    )
    cells.finish()
    return [
        (line, plain_quantity(as_quantity(quantity or Decimal(0))))
        for line, quantity in zip(lines, quantities, strict=True)
    ]


def is_written_plan(grid: Grid, further: Collection[str | None] = ()) -> bool:
    """With `further` headings allowed. One with prices could be the user's own record of what was
    paid, unless it has its costs too, and both in the very form in which they are written here.
    """
    headings, *rows = (cells for _, cells in grid.records)
    others = [own for own in headings if own not in (*PLAN.required, "order_code", *further)]
    if not others:
        return set(PLAN.required) <= set(headings)
    if tuple(headings[:3]) != PLAN.required or others not in (_PRICED, [*_PRICED, PAID]):
        return False
    first = headings.index("unit_price")
    amounts = (cell for row in rows for cell in row[first : first + len(others)])
    return grid.sheet == PLAN.sheet or all(map(_WITH_CENTS.fullmatch, amounts))


PLAN_OUTPUT = table_output("plan", is_written_plan)


def write_plan(plan: Orders, path: FilePath) -> None:
    """Write a plan file, which `read_plan` and the command `verify` read.

    Args:
        plan: {(component, supplier): quantity}, such as the plan of a result's point. That of
            a result is written with its `unit_price` and `cost`.
        path: The file, which may replace only an earlier plan. It is xlsx, TSV or JSON if its
            name ends so, and otherwise CSV.

    Raises:
        InputError: A quantity is no whole number from 0 up, or the file cannot be written.
    """
    write_table(path, *plan_table(plan), PLAN.sheet, PLAN_OUTPUT)


def plan_table(plan: Orders) -> tuple[tuple[str, ...], list[Row]]:
    """The headings and rows."""
    records = plan_records(plan)
    for own in records:
        place = f"Order {own['component'], own['supplier']!r}"
        own["quantity"] = checked_quantity(own["quantity"], place)
    return tuple(records[0]) if records else PLAN.required, [[*own.values()] for own in records]


def _as_quoted(keys: list[tuple[str, str]], instance: Instance) -> list[tuple[str, str]]:
    """Each key in the quote table's spelling, where exactly one offer looks the same."""
    alike: dict[tuple[str, ...], list[tuple[str, str]]] = {}
    for key in dict.fromkeys((offer.component, offer.supplier) for offer in instance.offers):
        alike.setdefault(tuple(map(appearance, key)), []).append(key)
    matches = (alike.get(tuple(map(appearance, key)), []) for key in keys)
    return [found[0] if len(found) == 1 else key for key, found in zip(keys, matches, strict=True)]


def _check_offered(
    cells: Cells,
    lines: dict[Line, int],
    quoted: dict[str, dict[str, list[Offer]]],
    unquoted: Collection[str],
    advice: str,
) -> None:
    """A supplier with no offer may have left the quotes, unless its name is nearly another's."""
    count, meant = 0, cache(partial(likely_meant, known=suppliers_of(quoted)))
    for (component, supplier, code), index in lines.items():
        codes = {row.order_code for row in quoted.get(component, {}).get(supplier, ())}
        if component not in quoted and component not in unquoted:
            column, name, known = "component", component, list(quoted)
            reason = f"{shown(component)} is not in the quote table"
        elif not codes and (other := meant(supplier)):
            column, name, known = "supplier", supplier, [other]
            reason = f"{shown(supplier)} has no offer for {shown(component)} in the quote table"
        elif code and any(codes) and code not in codes:
            column, name, known = "order_code", code, sorted(filter(None, codes))
            reason = f"{shown(supplier)} has no code {shown(code)} for {shown(component)}"
        else:
            continue
        if (count := count + 1) <= _MAX_SUGGESTIONS:
            reason += f"; the nearest name is {shown(nearest(name, known, 0))}"
        cells.fault(index, column, reason + advice)
