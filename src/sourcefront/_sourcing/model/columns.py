"""The columns of the quote table, each described once, and the kinds of doubt about a table.

The reader, `Offer`'s checks, the template, `write_quotes`, the stored result and the manual's table
all follow from `QUOTE_COLUMNS`.
"""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from enum import Enum, auto

from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.decimals import MAX_QUANTITY_PLACES, places

MAX_QUANTITY = 10**12
MAX_AMOUNT = 10**12
MAX_TOTAL = 10**19
REQUIRED = "required"
BREAK_TYPES = ("all-units", "incremental")


class Kind(Enum):
    TEXT = auto()
    DATE = auto()
    NUMBER = auto()
    QUANTITY = auto()
    MONEY = auto()
    TIME = auto()
    SHARE = auto()
    # A plain number, an amount, a time or a percentage.
    ANY_UNIT = auto()


class Scope(Enum):
    """The rows that share one value, so that any of them may give it. Each names their columns."""

    ROW = ()
    # An empty cell of a higher price break repeats the one below, but they may differ.
    BREAK = ("component", "supplier", "order_code", "min_order")
    CODE = ("component", "supplier", "order_code")
    OFFER = ("component", "supplier")
    SUPPLIER = ("supplier",)
    COMPONENT = ("component",)


@dataclass(frozen=True)
class Column:
    """One column of a kind of table.

    Attributes:
        meaning: What it holds, for the template and the manual.
        if_empty: What an empty cell means, in words. For a cost, time or risk it is a number.
        headings: Its other headings, with commas between them.
        second: Headings that count only where the table has no better one.
        loose: Headings that count last, and that may well mean something else.
        default_wins: The default is the best value there is, so an empty cell would win the award.
        dash: The cell that a dash stands for, if it is no fault.
        occasional: It is written only where some offer departs from the default.
        examples: The template's rows.
    """

    name: str
    kind: Kind = Kind.TEXT
    meaning: str = ""
    if_empty: str = ""
    _: KW_ONLY
    headings: str = ""
    second: str = ""
    loose: str = ""
    least: int | Decimal = 0
    most: int = MAX_AMOUNT
    scope: Scope = Scope.ROW
    default_wins: bool = False
    dash: str | None = None
    occasional: bool = False
    examples: tuple[str | float | None, ...] = (None, None, None)

    @property
    def is_number(self) -> bool:
        return self.kind not in (Kind.TEXT, Kind.DATE)

    def fault(self, value: Decimal) -> str | None:
        """What is wrong with a value, if anything, in words that follow it."""
        if not value.is_finite():
            return "must be a finite number"
        if self.kind is Kind.SHARE:
            return None if self.least <= value <= 1 else f"must be between {self.least} and 1"
        if value < 0:
            return "must not be negative"
        if value < self.least:
            return f"must be at least {self.least}" if value else "must be above 0"
        if value > self.most:
            return f"must be at most {self.most:,}"
        if self.kind is Kind.QUANTITY and places(value) > MAX_QUANTITY_PLACES:
            return f"must have at most {MAX_QUANTITY_PLACES} decimals"
        return None


def each(*slots: str) -> str:
    """Every heading with one word from each slot, whose words are separated by bars."""
    headings = [""]
    for slot in slots:
        headings = [f"{start} {word}".strip() for start in headings for word in slot.split("|")]
    return ", ".join(filter(None, headings))


QTY = "quantity|qty"
MAKERS_NUMBER = "mpn, mfr no, mfg no, " + each(
    "manufacturer|manufacturers|manufacture|mfr|mfg", "part number|part no|part|pn"
)

COMPONENT = Column(
    "component",
    Kind.TEXT,
    "What is bought. Spell it the same way in every row.",
    REQUIRED,
    headings="components, parts, pn, sku, "
    + each("part|item|product|material|article", "|number|no|id|code"),
    second="line item, stock code, product template, product tmpl id, matnr, "
    f"{each('pay item|bid item', '|no|number|code')}, {MAKERS_NUMBER}",
    loose=f"{each('component', 'id|code|no|number')}, product variant, "
    f"{each('component|part|item|product|material', 'name')}, "
    + each("|item|part|product|material", "description"),
    examples=("Example bolt", "Example bolt", "Example nut"),
)
SUPPLIER = Column(
    "supplier",
    Kind.TEXT,
    "Who supplies it. One name is one supplier for every component.",
    REQUIRED,
    headings="suppliers, supplier name, vendor, vendor name, seller, bidder, partner id",
    second="bidder name, contractor, contractor name, tenderer, offeror, distributor, lifnr",
    loose=f"{each('supplier|vendor', 'id|code|no|number')}, company, company name, firm",
    examples=("Acme", "Birch", "Acme"),
)
DEMAND = Column(
    "demand",
    Kind.NUMBER,
    "The good units needed. One of the component's rows is enough.",
    "--demand N",
    headings=f"requirement, need, needed, units needed, {each('required|demand', QTY)}, "
    + each(QTY, "required|needed"),
    second=f"eau, {each('annual', f'volume|demand|usage|{QTY}')}, "
    + each("estimated|est|approx|bid|requested|rfq", QTY),
    loose=each("|order|item", QTY),
    scope=Scope.COMPONENT,
    examples=(400, 400, 150),
)
UNIT_PRICE = Column(
    "unit_price",
    Kind.MONEY,
    "The price of one unit.",
    "no bid",
    headings="price, unit cost, cost per unit, cost each, piece price, purchase cost, "
    "purchase price, net price, net unit price, quoted price, quoted unit price, your price",
    second="rate, bid price, unit bid, unit bid price, bid unit price, unit rate, offer price, "
    "vendor price, supplier price, netpr, direct unit cost",
    loose="cost, bid, list price, price list rate",
    scope=Scope.BREAK,
    examples=(1.2, 1.35, 0.4),
)
PRICE_PER = Column(
    "price_per",
    Kind.NUMBER,
    "For how many units the unit_price is, such as 100.",
    "1",
    headings="peinh",
    least=1,
    scope=Scope.BREAK,
)
CURRENCY = Column(
    "currency",
    Kind.TEXT,
    "That of the row's costs. A mix needs --rate.",
    headings="cur, curr, ccy, crcy, currency code, currency id, price currency",
)
QUANTITY = Column(
    "quantity",
    Kind.QUANTITY,
    "The units to order. Offers left out get none.",
    REQUIRED,
    headings="qty, order quantity, order qty, purchase quantity",
    loose="units, ordered, quantity ordered, qty ordered, order",
    dash="0",
    examples=(300, 130, 175),
)


def _share(name: str, meaning: str, default: str, headings: str, *examples: float) -> Column:
    return Column(
        name,
        Kind.SHARE,
        meaning,
        default,
        headings=headings,
        scope=Scope.OFFER,
        default_wins=True,
        examples=examples,
    )


_SD = "std|std dev|standard deviation"
# In the order in which they are written.
_QUOTE_COLUMNS = (
    COMPONENT,
    SUPPLIER,
    DEMAND,
    Column(
        "min_order",
        Kind.QUANTITY,
        "The smallest order, in units. A further row with a higher one is a price break.",
        "1",
        headings="moq, minbm, " + each("min|minimum|minimal", "|order", f"|capacity|{QTY}"),
        second=f"{each('break|from|tier', QTY)}, {each(QTY, 'break|from')}",
        dash="",
        examples=(50, 20, 100),
    ),
    Column(
        "max_order",
        Kind.QUANTITY,
        "The largest order, in units.",
        "no limit",
        headings="capacity, " + each("max|maximum", "|order", f"|capacity|{QTY}"),
        second=f"{each('to|up to', QTY)}, {each(QTY, 'to')}",
        dash="",
        examples=(500, 450, None),
    ),
    UNIT_PRICE,
    Column(
        "transport_cost",
        Kind.MONEY,
        "The cost of shipping one unit.",
        "0",
        headings="transportation cost, freight, freight cost, shipping cost, delivery cost",
        loose="shipping",
        scope=Scope.BREAK,
        default_wins=True,
        dash="0",
        examples=(0.1, 0.15, 0.02),
    ),
    Column(
        "production_time",
        Kind.TIME,
        "The time to make one unit.",
        "0",
        headings="manufacturing time, processing time, cycle time",
        scope=Scope.BREAK,
        default_wins=True,
        examples=(0.02, 0.01, 0.01),
    ),
    Column(
        "transport_time",
        Kind.TIME,
        "The lead time of a shipment, whatever its size.",
        "0",
        headings=each("transportation|lead|delivery|shipping|transit|delivery lead", "time"),
        second="delay, delivery days, lead days, lead weeks, delivery weeks, vendor lead time, "
        "supplier lead time, planned delivery time, plnd deliv time, aplfz",
        scope=Scope.BREAK,
        default_wins=True,
        examples=(14, 6, 5),
    ),
    _share(
        "production_reliability",
        "The mean share of units that are made good: 0.97 or 97%.",
        "1",
        "production yield, yield",
        *(0.97, 0.99, 0.98),
    ),
    _share(
        "transport_reliability",
        "The mean share of those that arrive undamaged.",
        "1",
        "transportation reliability, delivery reliability",
        *(0.99, 0.995, 0.99),
    ),
    _share(
        "production_sd",
        "The standard deviation of production_reliability, from delivery to delivery.",
        "0",
        each("production", f"{_SD}|deviation|reliability sd"),
        *(0.02, 0.01, 0.01),
    ),
    _share(
        "transport_sd",
        "That of transport_reliability.",
        "0",
        f"{each('transport', f'{_SD}|deviation|reliability sd')}, transportation sd",
        *(0.01, 0.005, 0.01),
    ),
    Column(
        "correlation",
        Kind.SHARE,
        "Pearson's, between the two shares: from -1 to 1.",
        "0",
        least=-1,
        scope=Scope.OFFER,
        examples=(0.2, 0, 0),
    ),
    Column(
        "fixed_cost",
        Kind.MONEY,
        "Paid once if any of the offer is ordered.",
        "0",
        headings="fixed costs, setup cost, fixed charge, setup charge, setup fee, "
        + each("freight|shipping|transport|delivery", "|cost|charge", "per", "shipment|order"),
        scope=Scope.BREAK,
        default_wins=True,
        dash="0",
        occasional=True,
        examples=(25, 0, 0),
    ),
    Column(
        "pack_size",
        Kind.QUANTITY,
        "Orders are multiples of this many units.",
        "1",
        headings="pack quantity, pack qty, order multiple, spq",
        second="package size, multiple, multiples, mult, order increment, packing unit",
        least=Decimal(1).scaleb(-MAX_QUANTITY_PLACES),
        scope=Scope.BREAK,
        dash="",
        occasional=True,
        examples=(10, 1, 25),
    ),
    Column(
        "disruption_probability",
        Kind.SHARE,
        "The chance that the supplier delivers nothing at all. One value for each supplier.",
        "0",
        # Not "failure rate", which usually means defects.
        headings="probability of disruption, disruption chance, disruption prob",
        scope=Scope.SUPPLIER,
        default_wins=True,
        occasional=True,
        examples=(0, 0, 0),
    ),
    Column(
        "transport_time_sd",
        Kind.TIME,
        "The standard deviation of transport_time, which is then its mean.",
        "0",
        headings=f"lead time sd, {each('lead time|transport time', _SD)}",
        scope=Scope.BREAK,
        default_wins=True,
        occasional=True,
        examples=(3, 1, 1),
    ),
    Column(
        "tail_sd",
        Kind.SHARE,
        "A wider deviation of the good share, for rare heavy losses. From estimate.",
        "0",
        scope=Scope.OFFER,
        default_wins=True,
        occasional=True,
    ),
    Column(
        "stock",
        Kind.QUANTITY,
        "The most that can be ordered under the row's code, whatever the break.",
        "no limit",
        second="in stock, supplier stock, available stock, availability, available, "
        f"{each('stock|available', QTY)}, {each(QTY, 'available|in stock')}",
        scope=Scope.CODE,
        dash="0",
        occasional=True,
    ),
    Column(
        "break_type",
        Kind.TEXT,
        "Or incremental: the row's price is paid only for the units from its min_order on.",
        "all-units",
        headings="tier type, price break type",
        occasional=True,
    ),
    PRICE_PER,
    Column(
        "discount",
        Kind.SHARE,
        "The share taken off unit_price, such as 5%.",
        "0",
        second="disc, discount rate, trade discount, discount percentage, discount 1",
        scope=Scope.BREAK,
        dash="0",
    ),
    Column(
        "valid_from",
        Kind.DATE,
        "The first day on which the row holds.",
        "always",
        second="start date, starting date, date start, from date, effective date, gültig ab, "
        + each("|quote|price", "valid|validity|effective", "from|start", "|date"),
    ),
    Column(
        "valid_until",
        Kind.DATE,
        "The last day on which it holds.",
        "always",
        second="end date, ending date, date end, to date, expires, expires on, quote expiry, "
        f"gültig bis, {each('expiry|expiration', '|date')}, "
        + each("|quote|price", "valid|effective", "until|to|till|upto|through|thru", "|date"),
    ),
    CURRENCY,
    Column(
        "order_code",
        Kind.TEXT,
        "The supplier's own code, which is shown on its orders.",
        second=f"ordering code, {each('catalog|catalogue', 'number|no')}, "
        + each(
            "supplier|vendor|distributor",
            "part number|part no|part|pn|sku|item number|item no|product code",
        ),
        occasional=True,
    ),
)
QUOTE_COLUMNS = {column.name: column for column in _QUOTE_COLUMNS}

# What --accept takes, and what each then means.
DOUBT_KINDS = {
    "zero-price": "A price of 0 is meant",
    "pack-price": "A price that looks like that of a pack is for one unit",
    "unit-freight": "Freight that looks like that of a shipment is for one unit",
    "discount": "A discount comes off a price that is called net",
    "currency": "A price or a criterion that names no currency is in that of the result",
    "units": "Rivals' units of measure or of time are the same",
    "percent": "A deviation or a criterion with no % is not a percentage",
    "shared-stock": "A part that serves several components has its stock for each",
    "ungrouped": "An offer with an empty cell under a group's heading is not in the group",
    "status": "An offer with an unknown status holds",
    "hidden": "Hidden rows and columns count",
    "struck": "A term that is struck through holds",
    "merged": "A merged cell holds for each of its rows",
    "row-length": "No value has slipped in a row of another length",
    "empty-name": "An empty name is that of the row above",
    "odd-name": "What looks like an error, a total or a line number is a name",
    "similar-names": "Names that are nearly alike are different",
    "heading": "Of two headings for one column, the first is it",
    "note": "A title, a note or a comment changes nothing",
    "periods": "The demands of several periods are added up",
    "unread-table": "A file or sheet with no known price heading holds no quotes",
    "open-orders": "A history's open orders are still to come, however old",
    "order-parts": "An order's rows for one component are lines of their own",
    "rejected-order": "The units of a rejected order are good, unless they are listed as rejected",
    "no-deviations": "Yields with no deviations are certain",
    "no-time-deviations": "Times with no deviations are certain",
}


def accepted_kinds(kinds: Iterable[str] | str | None) -> frozenset[str]:
    accepted = frozenset([kinds] if isinstance(kinds, str) else map(str, kinds or ()))
    if unknown := sorted(accepted - set(DOUBT_KINDS)):
        listed = ", ".join(DOUBT_KINDS)
        raise InputError(f"--accept {unknown[0]}: there is no such kind; they are {listed}.")
    return accepted
