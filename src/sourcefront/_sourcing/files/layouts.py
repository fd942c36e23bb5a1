"""The kinds of table, under the headings that buyers and their systems give them."""

from dataclasses import replace

from sourcefront._sourcing.files.tables.layout import Layout
from sourcefront._sourcing.model.offer import AMOUNTS, SHARES

KEYS = ("component", "supplier")
ORDER_LIMITS = ("min_order", "max_order")
# Written only where some offer departs from the default that is given here.
OCCASIONAL: dict[str, int | None] = {
    "fixed_cost": 0,
    "pack_size": 1,
    "disruption_probability": 0,
    "transport_time_sd": 0,
    "tail_sd": 0,
    "stock": None,
}
OFFER_NUMBERS = (
    *ORDER_LIMITS,
    *(n for n in (*AMOUNTS, *SHARES) if n not in OCCASIONAL),
    *OCCASIONAL,
)
# They change the unit_price, and are not kept.
PRICE_TERMS = ("price_per", "discount")
DELIVERY_QUANTITIES = ("ordered", "received", "rejected")
RECEIPT_DATES = ("receipt_date", "received_date")

_COMMON_KEYS = {
    "component": "components, part, parts, part number, part no, part id, part code, pn, item, "
    "item number, item no, item id, item code, sku, product, product code, product id, material, "
    "material number, material no, article, article number, article no",
    "supplier": "suppliers, supplier name, vendor, vendor name, seller, bidder",
}
_SECOND_KEYS = {
    "component": "pay item, pay item no, pay item number, pay item code, bid item, bid item no, "
    "bid item number, line item, stock code",
    "supplier": "bidder name, contractor, contractor name, tenderer, offeror, distributor",
}
_VOLUMES = "annual volume, annual demand, annual quantity, annual qty, annual usage, eau"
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
    names=(*KEYS, "currency", "order_code", "valid_until"),
    numbers=("demand", *OFFER_NUMBERS, *PRICE_TERMS),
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
        "unit_price": "cost, rate, bid",
        "transport_cost": "shipping",
    },
    second={
        **_SECOND_KEYS,
        "demand": f"{_VOLUMES}, estimated quantity, estimated qty, est quantity, est qty, "
        "approx quantity, approx qty, bid quantity, bid qty",
        "unit_price": "list price, bid price, unit bid, unit bid price, bid unit price, unit rate",
        "min_order": "break quantity, break qty, quantity break, qty break, from quantity, "
        "from qty, quantity from, qty from",
        "stock": "in stock, stock quantity, stock qty, supplier stock, available stock, "
        "available quantity, available qty, quantity available, qty available",
        "discount": "disc, discount rate, trade discount",
        "valid_until": "valid to, valid till, valid through, valid thru, quote valid until, "
        "price valid until, end date, expires, expiry, expiry date, expiration, expiration date, "
        "quote expiry",
        "order_code": "ordering code, supplier part number, supplier part no, supplier part, "
        "supplier pn, supplier sku, supplier item number, supplier item no, supplier product code, "
        "vendor part number, vendor part no, vendor part, vendor pn, vendor sku, "
        "vendor item number, vendor item no, vendor product code, distributor part number, "
        "distributor sku, catalog number, catalog no, catalogue number, catalogue no",
    },
    by_content=("price_per",),
)

# In a folder or among sheets, a column such as "Manufacturer" does not say who quotes.
SOME_QUOTES = replace(QUOTES, loose={**QUOTES.loose, "supplier": "supplier id, vendor id, company"})
# The file, the sheet or a cell above the headings names the supplier.
SUPPLIER_QUOTES = replace(SOME_QUOTES, required=("component", "unit_price"), fallback=True)
# A quantity that stands once beside all the suppliers' prices can only be the demand.
SIDE_BY_SIDE = replace(
    SUPPLIER_QUOTES,
    second={**QUOTES.second, "demand": f"{QUOTES.second['demand']}, quantity, qty"},
)
# Each supplier's name stands for the heading of its price.
PRICE_GRID = replace(SIDE_BY_SIDE, required=("component",))

DEMANDS = Layout(
    kind="demands",
    names=("component",),
    numbers=("demand", "per_unit", "on_hand"),
    required=("component", "demand"),
    json_member="demands",
    sheet="Demands",
    common={
        "component": _COMMON_KEYS["component"],
        "demand": QUOTES.common["demand"],
        "per_unit": ", ".join(
            f"{quantity} per {product}".strip()
            for quantity in ("qty", "quantity", "usage", "units", "count", "")
            for product in ("", "unit", "assembly", "assy", "board", "pcb", "product", "kit", "set")
            if quantity or product
        )
        + ", qty unit, quantity unit, qty assembly, qty assy, qty board, unit qty, unit quantity, "
        "demand per unit, required per unit",
        "on_hand": "stock, in stock, inventory, qty on hand, quantity on hand, stock on hand, "
        "on hand qty, on hand quantity, stock qty, stock quantity, qty in stock, current stock",
    },
    second={
        "component": _SECOND_KEYS["component"],
        "demand": f"{_VOLUMES}, quantity, qty, total quantity, total qty",
    },
    loose={"component": f"{_LOOSE_KEYS['component']}, mpn, manufacturer part number"},
    warns_of_unknown=False,
)
# With a number of products to build, a bare quantity is that of one product.
BILL_OF_MATERIALS = replace(
    DEMANDS,
    required=("component", "per_unit"),
    sheet="BOM",
    second={
        **DEMANDS.second,
        "demand": f"{_VOLUMES}, total quantity, total qty",
        "per_unit": "quantity, qty",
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
    second=_SECOND_KEYS,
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
    second=_SECOND_KEYS,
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
