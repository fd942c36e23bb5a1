"""The four kinds of table, under the headings that buyers and their systems give them."""

from sourcefront._files.tables.layout import Layout
from sourcefront._sourcing.offer import AMOUNTS, SHARES

KEYS = ("component", "supplier")
ORDER_LIMITS = ("min_order", "max_order")
# Written only where some offer departs from the default that is given here.
OCCASIONAL = {"fixed_cost": 0, "pack_size": 1, "disruption_probability": 0, "transport_time_sd": 0}
OFFER_NUMBERS = (
    *ORDER_LIMITS,
    *(n for n in (*AMOUNTS, *SHARES) if n not in OCCASIONAL),
    *OCCASIONAL,
)
DELIVERY_QUANTITIES = ("ordered", "received", "rejected")
RECEIPT_DATES = ("receipt_date", "received_date")

_COMMON_KEYS = {
    "component": "components, part, parts, part number, part no, part id, part code, pn, item, "
    "item number, item no, item id, item code, sku, product, product code, product id, material, "
    "material number, material no, article, article number, article no",
    "supplier": "suppliers, supplier name, vendor, vendor name, seller, bidder",
}
_LOOSE_KEYS = {
    "component": "component name, component id, component code, component no, component number, "
    "part name, item name, product name, material name, description, item description, "
    "part description",
    "supplier": "supplier id, supplier code, supplier no, supplier number, vendor id, vendor code, "
    "vendor no, vendor number, manufacturer, company",
}
_COMMON_PRICE = {
    "unit_price": "price, unit cost, cost per unit, cost each, piece price, purchase cost, "
    "purchase price, net price, net unit price, quoted price",
    "currency": "cur, curr, ccy, crcy, currency code, price currency",
}

QUOTES = Layout(
    kind="quotes",
    names=(*KEYS, "currency"),
    numbers=("demand", *OFFER_NUMBERS),
    required=(*KEYS, "unit_price"),
    json_member="offers",
    sheet="Quotes",
    common={
        **_COMMON_KEYS,
        **_COMMON_PRICE,
        "demand": "requirement, required quantity, required qty, quantity required, qty required, "
        "quantity needed, qty needed, units needed, need, needed, demand quantity, demand qty",
        "min_order": "moq, min, minimum, minimum order, minimum order quantity, minimum order qty, "
        "min order quantity, min order qty, minimum quantity, min quantity, min qty, "
        "minimum capacity, min capacity",
        "max_order": "max, maximum, maximum order, maximum order quantity, maximum order qty, "
        "max order quantity, max order qty, maximum quantity, max quantity, max qty, "
        "maximum capacity, max capacity, capacity",
        "transport_cost": "transportation cost, freight, freight cost, shipping cost, "
        "delivery cost",
        "production_time": "manufacturing time, processing time, cycle time",
        "transport_time": "transportation time, lead time, delivery time, shipping time, "
        "transit time, delivery lead time",
        "production_reliability": "production yield, yield",
        "transport_reliability": "transportation reliability, delivery reliability",
        "production_sd": "production std, production std dev, production standard deviation, "
        "production deviation, production reliability sd",
        "transport_sd": "transport std, transport std dev, transport standard deviation, "
        "transport deviation, transport reliability sd, transportation sd",
        # Not "failure rate", which usually means defects.
        "disruption_probability": "probability of disruption, disruption chance, disruption prob",
        "transport_time_sd": "lead time sd, lead time std, lead time std dev, "
        "lead time standard deviation, transport time std, transport time standard deviation",
        "fixed_cost": "fixed costs, setup cost, fixed charge",
        "pack_size": "pack quantity, pack qty, package size, order multiple, spq",
    },
    loose={
        **_LOOSE_KEYS,
        "demand": "quantity, qty",
        "unit_price": "cost",
        "transport_cost": "shipping",
    },
)

PLAN = Layout(
    kind="plan",
    names=KEYS,
    numbers=("quantity",),
    required=(*KEYS, "quantity"),
    json_member="orders",
    sheet="Orders",
    common={**_COMMON_KEYS, "quantity": "qty, order quantity, order qty, purchase quantity"},
    loose={**_LOOSE_KEYS, "quantity": "units, ordered, quantity ordered, qty ordered, order"},
    warns_of_unknown=False,
)

HISTORY = Layout(
    kind="history",
    # Neither a ship date nor a due date says when an order arrived. They are known, and unused.
    names=(
        *(*KEYS, "status", "order_id", "order_date", *RECEIPT_DATES),
        *("ship_date", "due_date", "currency"),
    ),
    numbers=(*DELIVERY_QUANTITIES, "unit_price"),
    required=(*KEYS, "ordered"),
    json_member="deliveries",
    sheet="Deliveries",
    common={
        **_COMMON_KEYS,
        **_COMMON_PRICE,
        "ordered": "order quantity, order qty, ordered quantity, ordered qty, quantity ordered, "
        "qty ordered, units ordered",
        "received": "received quantity, received qty, quantity received, qty received, "
        "units received, delivered, delivered quantity, delivered qty, quantity delivered, "
        "qty delivered",
        "rejected": "rejected quantity, rejected qty, quantity rejected, qty rejected, "
        "units rejected, rejects, defective",
        "status": "order status, po status",
        "order_id": "order number, order no, po, po number, po no, purchase order",
        "order_date": "date ordered, ordered on, po date",
        "receipt_date": "date received, received on, goods receipt date, arrival date",
    },
    loose={**_LOOSE_KEYS, "ordered": "quantity, qty"},
)

FRONT = Layout(
    kind="front",
    names=("point",),
    numbers=("cost", "time"),
    required=("cost", "time"),
    json_member="points",
    sheet="Front",
    common={"cost": "total cost", "time": "total time"},
    warns_of_unknown=False,
)

LAYOUTS = {layout.kind: layout for layout in (QUOTES, PLAN, HISTORY, FRONT)}
