"""A plan file as the baseline of a report, with the unit prices that were paid."""

from collections.abc import Collection
from decimal import Decimal

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.sources import TableInput
from sourcefront._sourcing.files.grids.units import meanings
from sourcefront._sourcing.files.plans import order_rows
from sourcefront._sourcing.files.table_kinds import BASELINE
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.choices import ReadingChoices
from sourcefront._sourcing.files.tables.reading import read_table
from sourcefront._sourcing.model.columns import Kind
from sourcefront._sourcing.model.decimals import rounded
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.plans import CodedOrders, Line


def read_baseline(
    path: TableInput, choices: ReadingChoices, instance: Instance, left_out: Collection[str]
) -> tuple[CodedOrders, dict[Line, Decimal]]:
    """The orders and their prices. One with a price, or for `left_out`, need not be an offer."""
    table = read_table(path, [BASELINE], choices)
    if "quoted_price" in table.headings:
        # In a plan that was written here, the currency is that of the quoted price alone.
        table.columns.pop("currency", None)
    cells = Cells(table)
    prices = _prices(cells, instance.currency) if "unit_price" in cells else [None] * cells.size
    components = cells.texts("component")
    free = {
        row for row, price in enumerate(prices) if price is not None or components[row] in left_out
    }
    advice = ". If it is no longer quoted, give the unit_price that was paid"
    rows = order_rows(cells, instance, free, advice)
    paid = {line: price for (line, _), price in zip(rows, prices, strict=True) if price is not None}
    return CodedOrders((line, units) for line, units in rows if units), paid


def _prices(cells: Cells, currency: str | None) -> list[Decimal | None]:
    prices, lots = cells.numbers("unit_price"), cells.numbers("price_per")
    paid_in = cells.one_unit(Kind.MONEY)
    if currency and paid_in and not meanings(paid_in) & meanings(currency):
        cells.table_fault(
            f"prices in {shown(paid_in)} cannot be compared with those in {shown(currency)}. "
            "Convert them, or delete the column of prices"
        )
    return [
        None if price is None else rounded(price / (lot or 1))
        for price, lot in zip(prices, lots, strict=True)
    ]
