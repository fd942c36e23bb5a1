"""An order as its supplier may see it.

Everything on it is listed here by name. It shares no list of columns with the buyer's own tables,
so a column that is added to those, or to the quotes, never reaches a supplier.
"""

import re
from decimal import Decimal

from sourcefront._core.document import WHOLE, Column, Section, Table
from sourcefront._sourcing.report.orders import of_lines, quoted_columns
from sourcefront._sourcing.report.workbook.priced_plan import PricedPlan, cost_of

# The headings of the quote table that are passed on, in full: the description and the unit.
_PASSED_ON = re.compile(
    r"((item|part|product|material|component|article) )?(description|desc)"
    r"|(item|part|product|material|component|article) name|short text"
    r"|((base|order|purchase) )?(unit|unit of measure|uom|u m|um)|unit of issue"
)


def supplier_order(plan: PricedPlan, supplier: str) -> Section:
    lines, charges, money = plan.by_supplier[supplier], plan.charges_of(supplier), plan.money
    offers = [line.offer for line in lines]
    goods = sum((line.goods for line in lines), Decimal(0))
    columns = [
        Column("Component", "component", total="Total"),
        Column("Quantity", "quantity", WHOLE, total=sum(line.quantity for line in lines)),
        Column("Unit price", "unit_price", plan.price),
        Column("Goods", "goods", money, total=goods),
        Column("Transport and fixed", "extras", money, total=cost_of(lines) - goods),
        Column("Cost", "cost", money, total=plan.supplier_cost(supplier)),
        *of_lines(quoted_columns(offers, _is_passed_on)),
    ]
    rows = ({"Component": charge.name, "Cost": charge.cost} for charge in charges)
    return Section(f"Order for {supplier}", [Table(columns, lines).followed_by(rows)])


def _is_passed_on(heading: str) -> bool:
    words = re.findall(r"[^\W_]+", heading.casefold())
    return bool(_PASSED_ON.fullmatch(" ".join(words)))
