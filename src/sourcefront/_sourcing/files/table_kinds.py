"""The kinds of table. The columns of quotes are in `model.columns`, and the others' are here."""

from dataclasses import replace

from sourcefront._sourcing.files.tables.layout import Layout
from sourcefront._sourcing.model.columns import (
    COMPONENT,
    CURRENCY,
    DEMAND,
    MAX_TOTAL,
    PRICE_PER,
    QTY,
    QUANTITY,
    QUOTE_COLUMNS,
    REQUIRED,
    SUPPLIER,
    UNIT_PRICE,
    Column,
    Kind,
    each,
)

KEYS = ("component", "supplier")
DELIVERY_QUANTITIES = ("ordered", "received", "rejected")

_ODOO_LABELS = {"Quantity": "min_order"}
QUOTES = Layout(
    "quotes",
    tuple(QUOTE_COLUMNS.values()),
    (*KEYS, "unit_price"),
    "offers",
    "Quotes",
    dialects={
        # In Odoo's price lists, the name and code of a product are the vendor's.
        "product_tmpl_id": {
            "product_code": "order_code",
            "product_name": "",
            "product_id": "Product Variant",
            "name": "supplier",
        },
        "Product Template": _ODOO_LABELS,
        "Vendor Product Name": _ODOO_LABELS,
        "Vendor Product Code": _ODOO_LABELS,
        # ERPNext repeats a line's figures in the stock's unit, and before their discount.
        "stock_uom": {"stock_qty": "", "stock_uom_rate": "", "net_rate": ""},
    },
)
# The file, the sheet or a cell above the headings names the supplier.
SUPPLIER_QUOTES = replace(QUOTES, required=("component", "unit_price"), fallback=True)
# Each supplier's name stands for the heading of its price.
PRICE_GRID = replace(SUPPLIER_QUOTES, required=("component",))

_PRODUCTS = "|unit|assembly|assy|board|pcb|product|kit|set"
_PER_UNIT = Column(
    "per_unit",
    Kind.NUMBER,
    headings=f"{each(f'{QTY}|usage|units|count', 'per', _PRODUCTS)}, "
    f"{each('per', _PRODUCTS[1:])}, {each(QTY, 'unit|assembly|assy|board')}, "
    f"{each('unit', QTY)}, {each('demand|required', 'per unit')}",
)
_STOCKS = (
    Column(
        "on_hand",
        Kind.NUMBER,
        headings=f"stock, in stock, inventory, current stock, {each(f'{QTY}|stock', 'on hand')}, "
        f"{each('on hand|stock', QTY)}, {each(QTY, 'in stock')}",
        dash="0",
    ),
    Column(
        "on_order",
        Kind.NUMBER,
        headings=f"{each(QTY, 'on order')}, {each('on order', QTY)}",
        dash="0",
    ),
)
_ALTERNATIVE = Column("alternative")
_NEED = replace(DEMAND, second=f"{DEMAND.second}, {each('total', QTY)}", loose="")
DEMANDS = Layout(
    "demands",
    (COMPONENT, replace(_NEED, loose=DEMAND.loose), _PER_UNIT, *_STOCKS, _ALTERNATIVE),
    ("component", "demand"),
    "demands",
    "Demands",
)
# With a number of products to build, a bare quantity is that of one product.
BILL_OF_MATERIALS = replace(
    DEMANDS,
    fields=(COMPONENT, _NEED, replace(_PER_UNIT, second=each(QTY)), *_STOCKS, _ALTERNATIVE),
    required=("component", "per_unit"),
    sheet="BOM",
)

_ORDER_CODE = Column(
    "order_code", Kind.TEXT, "The code to order under.", "the cheapest that will do"
)
PLAN = Layout(
    "plan", (COMPONENT, SUPPLIER, QUANTITY, _ORDER_CODE), (*KEYS, "quantity"), "orders", "Orders"
)
# "Cost" is not a price in a list of orders, which has each line's total under that heading.
# Nor is "quoted price" what was paid: our own plans have it, in the currency of the quote.
_PRICE_PAID = replace(
    UNIT_PRICE,
    meaning="The price paid for one unit.",
    if_empty="no price",
    headings=UNIT_PRICE.headings.replace(" quoted price,", "")
    + ", price paid, paid price, unit price paid",
    second="last price",
    loose="",
)
BASELINE = replace(PLAN, fields=(*PLAN.fields, _PRICE_PAID, PRICE_PER, CURRENCY))


def _delivered(participles: str, *others: str) -> str:
    return ", ".join([each(participles, f"|{QTY}"), each(f"{QTY}|units", participles), *others])


HISTORY = Layout(
    "history",
    (
        COMPONENT,
        SUPPLIER,
        Column(
            "ordered",
            Kind.NUMBER,
            "The units that were ordered.",
            REQUIRED,
            headings=_delivered("ordered", each("order", QTY)),
            loose=each(QTY),
            examples=(500, 200, 300),
        ),
        Column(
            "received",
            Kind.NUMBER,
            "The units that arrived, including those that were then rejected.",
            "the order is still open",
            headings=_delivered("received|delivered"),
            examples=(480, 200, 300),
        ),
        Column(
            "rejected",
            Kind.NUMBER,
            "The received units that failed inspection.",
            "0",
            headings=_delivered("rejected", "rejects", "defective"),
            dash="0",
            examples=(12, 1, 4),
        ),
        Column(
            "status",
            Kind.TEXT,
            "complete, rejected, open or cancelled. Only the first two are counted.",
            "complete once received is filled",
            headings="order status, po status",
            examples=("complete",) * 3,
        ),
        Column(
            "order_date",
            Kind.DATE,
            "The day of the order.",
            "no lead time",
            headings="date ordered, ordered on, po date",
            examples=("2024-03-01", "2024-04-02", "2024-04-08"),
        ),
        Column(
            "receipt_date",
            Kind.DATE,
            "The day on which it arrived.",
            "no lead time",
            headings="date received, received on, goods receipt date, arrival date",
            second="received date, delivered on, date delivered, actual delivery date",
            examples=("2024-03-15", "2024-04-09", "2024-04-13"),
        ),
        _PRICE_PAID,
        PRICE_PER,
        CURRENCY,
        Column("order_id", headings="order number, order no, po, po number, po no, purchase order"),
        # Neither of these says when an order arrived. A due date says whether it is overdue.
        Column("ship_date", Kind.DATE),
        Column("due_date", Kind.DATE, headings="promised date, expected date, required by"),
    ),
    (*KEYS, "ordered"),
    "deliveries",
    "Deliveries",
)

FRONT = Layout(
    "front",
    (
        Column("point"),
        Column("cost", Kind.MONEY, headings="total cost", most=MAX_TOTAL),
        Column("time", Kind.TIME, headings="total time", most=MAX_TOTAL),
    ),
    ("cost", "time"),
    "points",
    "Front",
)

LAYOUTS = {layout.kind: layout for layout in (QUOTES, PLAN, HISTORY, FRONT)}
