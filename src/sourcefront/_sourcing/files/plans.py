"""Plan files, read and written."""

from collections.abc import Collection, Iterable, Iterator

from sourcefront._core.atomic import FilePath
from sourcefront._core.names import appearance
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
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.offer import checked_number
from sourcefront._sourcing.model.plans import Orders

PLAN_HEADINGS = PLAN.required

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
) -> dict[tuple[str, str], int]:
    """Read a plan file, with the columns component, supplier and quantity.

    Args:
        path: A file or a DataFrame, as for `read_quotes`.
        instance: If given, each order must be for one of its offers.
        columns: The heading that a column has in the file, as in {"quantity": "Buy"}.
        ignore: The headings of columns that are not to be read.
        accept: The kinds of doubt to take as the cells stand, such as "hidden".
        sheet: The workbook's sheet, where several could be the plan.
        decimal_mark: "." or ",", where the numbers do not show it, as with 1,250.

    Returns:
        {(component, supplier): quantity}, without the quantities of 0.

    Raises:
        InputError: The file cannot be read or has faults. One error lists them all.
    """
    choices = ReadingChoices([PLAN], columns, sheet, decimal_mark, ignore, accept)
    return plan_from(read_cells(path, PLAN, choices), instance)


def plan_from(cells: Cells, instance: Instance | None) -> dict[tuple[str, str], int]:
    return {key: quantity for key, quantity in order_rows(cells, instance) if quantity}


def order_rows(
    cells: Cells, instance: Instance | None, free: Collection[int] = (), advice: str = ""
) -> list[tuple[tuple[str, str], int]]:
    """The rows at the indices `free` need not be offers. `advice` is for others that are none."""
    for column in PLAN_HEADINGS:
        cells.require(column)
    keys = list(zip(cells.texts("component"), cells.texts("supplier"), strict=True))
    if instance is not None:
        keys = _as_quoted(keys, instance)
    else:
        for column in PLAN.keys:
            check_names(cells, column)
    quantities = cells.numbers("quantity")
    first_index: dict[tuple[str, str], int] = {}
    for index, key in enumerate(keys):
        if all(key) and (first := first_index.setdefault(key, index)) != index:
            earlier = f"already has an order for {shown(key[0])} in row {cells.row_numbers[first]}"
            cells.fault(index, "supplier", f"{shown(key[1])} {earlier}. Keep one row")
    if instance is not None:
        bound = {key: index for key, index in first_index.items() if index not in free}
        _check_offered(cells, bound, instance, advice)
    cells.finish()
    return [(key, int(quantity or 0)) for key, quantity in zip(keys, quantities, strict=True)]


def _is_written_plan(grid: Grid) -> bool:
    """With a price, it could as well be a table of quotes."""
    return set(grid.records[0][1]) - {"order_code"} == {*PLAN_HEADINGS}


PLAN_OUTPUT = table_output("plan", _is_written_plan)


def write_plan(plan: Orders, path: FilePath) -> None:
    """Write a plan file, which `read_plan` and the command `verify` read.

    Args:
        plan: {(component, supplier): quantity}, such as the plan of a result's point.
        path: The file, which may replace only an earlier plan. It is xlsx, TSV or JSON if its
            name ends so, and otherwise CSV.

    Raises:
        InputError: A quantity is no whole number from 0 up, or the file cannot be written.
    """
    write_table(path, PLAN_HEADINGS, plan_rows(plan), PLAN.sheet, PLAN_OUTPUT)


def plan_rows(plan: Orders) -> Iterator[Row]:
    for key, quantity in plan.items():
        yield (*key, int(checked_number("quantity", quantity, f"Order {key!r}")))


def _as_quoted(keys: list[tuple[str, str]], instance: Instance) -> list[tuple[str, str]]:
    """Each key in the quote table's spelling, where exactly one offer looks the same."""
    alike: dict[tuple[str, ...], list[tuple[str, str]]] = {}
    for key in dict.fromkeys((offer.component, offer.supplier) for offer in instance.offers):
        alike.setdefault(tuple(map(appearance, key)), []).append(key)
    matches = (alike.get(tuple(map(appearance, key)), []) for key in keys)
    return [found[0] if len(found) == 1 else key for key, found in zip(keys, matches, strict=True)]


def _check_offered(
    cells: Cells, orders: dict[tuple[str, str], int], instance: Instance, advice: str
) -> None:
    suppliers: dict[str, set[str]] = {name: set() for name in instance.components}
    for offer in instance.offers:
        suppliers[offer.component].add(offer.supplier)
    unknown = [key for key in orders if key[1] not in suppliers.get(key[0], ())]
    for count, (component, supplier) in enumerate(unknown):
        if component in suppliers:
            column, name, known = "supplier", supplier, sorted(suppliers[component])
            reason = f"{shown(supplier)} has no offer for {shown(component)} in the quote table"
        else:
            column, name, known = "component", component, list(suppliers)
            reason = f"{shown(component)} is not in the quote table"
        if count < _MAX_SUGGESTIONS:
            reason += f"; the nearest name is {shown(nearest(name, known, 0))}"
        cells.fault(orders[component, supplier], column, reason + advice)
