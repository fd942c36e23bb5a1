"""An order as its supplier may see it: what that supplier quoted, and nothing of the buyer's.

Everything on it is listed here by name. It shares no list of columns with the buyer's own tables,
so a column that is added to those, or to the quotes, never reaches a supplier.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple

from sourcefront._core.document import Block, Column, Section, Table
from sourcefront._sourcing.model.decimals import Quantity
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.order_lines import OrderLine
from sourcefront._sourcing.report.orders import Charge, by_supplier, detail_columns, of_lines
from sourcefront._sourcing.report.totals import FigureUnits, quantity_format

# The headings of the quote table that are passed on, in full: the description and the unit.
_PASSED_ON = re.compile(
    r"((item|part|product|material|component|article) )?(description|desc)"
    r"|(item|part|product|material|component|article) name|short text"
    r"|((base|order|purchase) )?(unit|unit of measure|uom|u m|um)|unit of issue"
)
_OTHER_CHARGES = "Taxes, and any charge or rebate that is not listed, are as quoted."


class _Item(NamedTuple):
    """Units at one price, in the currency of their quote."""

    offer: Offer
    quantity: Quantity
    unit_price: Decimal
    extras: Decimal

    @property
    def goods(self) -> Decimal:
        return self.quantity * self.unit_price

    @property
    def amount(self) -> Decimal:
        return self.goods + self.extras


def supplier_orders(
    instance: Instance, lines: Iterable[OrderLine], charges: Sequence[Charge], units: FigureUnits
) -> dict[str, Section]:
    """In alphabetical order."""
    orders = {}
    for supplier, own in by_supplier(lines).items():
        quoted = [charge for charge in charges if charge.supplier == supplier and charge.is_quoted]
        blocks: list[Block] = [*_tables(instance, own, quoted, units), _OTHER_CHARGES]
        orders[supplier] = Section(f"Order for {supplier}", blocks)
    return orders


def _tables(
    instance: Instance, lines: Sequence[OrderLine], charges: Sequence[Charge], units: FigureUnits
) -> Iterator[Table]:
    """One for each currency of the quotes, since a converted amount would show the buyer's rate."""
    items: dict[str, list[_Item]] = {}
    for line in lines:
        for place, (offer, quantity) in enumerate(line.tiers):
            if offer.quoted_price is None:
                transport = 0 if "transport_cost" in instance.assumed else offer.transport_cost
                fixed = 0 if place or "fixed_cost" in instance.assumed else offer.fixed_cost
                extras = Decimal(quantity * transport + fixed)
                items.setdefault("", []).append(_Item(offer, quantity, offer.unit_price, extras))
            else:
                item = _Item(offer, quantity, offer.quoted_price, Decimal(0))
                items.setdefault(offer.currency, []).append(item)
    for currency, own in items.items():
        yield _table(
            own, () if any(items) else charges, FigureUnits(currency) if currency else units
        )


def _table(items: Sequence[_Item], charges: Sequence[Charge], units: FigureUnits) -> Table:
    def summed(title: str, key: str, more: Iterable[Charge] = ()) -> Column:
        total = sum(getattr(item, key) for item in items) + sum(charge.cost for charge in more)
        return Column(title, key, units.money_format, total=total)

    details = of_lines(detail_columns([item.offer for item in items]))
    parts = [summed("Goods", "goods"), summed("Transport and fixed", "extras")]
    columns = [
        Column("Component", value=attrgetter("offer.component"), total="Total"),
        Column("Order code", value=attrgetter("offer.order_code"), optional=True),
        *(column for column in details if _is_passed_on(column.title or "")),
        Column("Quantity", "quantity", quantity_format(item.quantity for item in items)),
        Column("Unit price", "unit_price", units.price_format),
        *(parts if any(item.extras for item in items) else []),
        summed("Amount", "amount", charges),
    ]
    rows = ({"Component": charge.name, "Amount": charge.cost} for charge in charges)
    return Table(columns, items).followed_by(rows)


def _is_passed_on(heading: str) -> bool:
    words = re.findall(r"[^\W_]+", heading.casefold())
    return bool(_PASSED_ON.fullmatch(" ".join(words)))
