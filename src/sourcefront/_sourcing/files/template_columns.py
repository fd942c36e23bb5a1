"""Each column of a template, as it is explained to a buyer."""

from typing import NamedTuple

REQUIRED = "Required"


class Explained(NamedTuple):
    name: str
    meaning: str
    if_empty: str
    examples: tuple[str | float | None, ...]


_COMPONENT = Explained(
    "component",
    "The part that is bought. Spell it the same way in every row.",
    REQUIRED,
    ("Example bolt", "Example bolt", "Example nut"),
)
_SUPPLIER = Explained(
    "supplier",
    "Who supplies it. One name is the same supplier for every component.",
    REQUIRED,
    ("Acme", "Birch", "Acme"),
)
_ALL_OR_NONE = "Fill it in every row, or in none"

_QUOTES = (
    _COMPONENT,
    _SUPPLIER,
    Explained(
        "demand",
        "How many good units of the component are needed. One of its rows is enough.",
        "Required for each component",
        (400, 400, 150),
    ),
    Explained(
        "unit_price",
        "The price of one unit. Use one currency throughout.",
        REQUIRED,
        (1.2, 1.35, 0.4),
    ),
    Explained(
        "min_order",
        "The smallest order that the supplier takes, in units. For a price break, add a row with "
        "the same component and supplier, a higher min_order and its price.",
        "1",
        (50, 20, 100),
    ),
    Explained("max_order", "The most units that can be ordered.", "No limit", (500, 450, None)),
    Explained("pack_size", "Orders are multiples of this many units.", "1", (10, 1, 25)),
    Explained("transport_cost", "The cost of shipping one unit.", "0", (0.1, 0.15, 0.02)),
    Explained("fixed_cost", "Paid once if any of this offer is ordered.", "0", (25, 0, 0)),
    Explained(
        "production_time",
        "The time to make one unit, in the same unit of time as transport_time, such as days.",
        f"0. {_ALL_OR_NONE}",
        (0.02, 0.01, 0.01),
    ),
    Explained(
        "transport_time",
        "The lead time of a shipment, whatever its size.",
        f"0. {_ALL_OR_NONE}",
        (14, 6, 5),
    ),
    Explained(
        "production_reliability",
        "The average share of units that are made good, such as 97%.",
        f"100%. {_ALL_OR_NONE}",
        (0.97, 0.99, 0.98),
    ),
    Explained(
        "production_sd",
        "How much that share varies from one delivery to the next: its standard deviation.",
        f"0. {_ALL_OR_NONE}",
        (0.02, 0.01, 0.01),
    ),
    Explained(
        "transport_reliability",
        "The average share of units that arrive undamaged.",
        f"100%. {_ALL_OR_NONE}",
        (0.99, 0.995, 0.99),
    ),
    Explained(
        "transport_sd",
        "How much that share varies from one delivery to the next: its standard deviation.",
        f"0. {_ALL_OR_NONE}",
        (0.01, 0.005, 0.01),
    ),
    Explained(
        "correlation",
        "From -1 to 1: how closely bad production and bad transport go together.",
        "0",
        (0.2, 0, 0),
    ),
    Explained("stock", "The most that can be had, at any price break.", "No limit", (None,) * 3),
    Explained("price_per", "For how many units the unit_price is, such as 100.", "1", (None,) * 3),
    Explained(
        "discount", "The share that is taken off the unit_price, such as 5%.", "0", (None,) * 3
    ),
    Explained(
        "disruption_probability",
        "The chance that the supplier delivers nothing at all. One value for each supplier.",
        "0",
        (0, 0, 0),
    ),
    Explained(
        "transport_time_sd",
        "The standard deviation of transport_time, for a date that can be promised.",
        f"0. {_ALL_OR_NONE}",
        (3, 1, 1),
    ),
    Explained(
        "tail_sd",
        "A wider deviation of the good share, which covers rare heavy losses. From estimate.",
        "0",
        (None,) * 3,
    ),
)
_PLAN = (
    _COMPONENT,
    _SUPPLIER,
    Explained(
        "quantity", "The units to order. Offers left out get none.", REQUIRED, (300, 130, 175)
    ),
)
_HISTORY = (
    _COMPONENT,
    _SUPPLIER,
    Explained("ordered", "The units that were ordered.", REQUIRED, (500, 200, 300)),
    Explained(
        "received",
        "The units that arrived, including those that were then rejected.",
        "The order is still open",
        (480, 200, 300),
    ),
    Explained("rejected", "The received units that failed inspection.", "0", (12, 1, 4)),
    Explained(
        "status",
        "complete, rejected, open or cancelled. Only the first two are counted.",
        f"Complete once received is filled. {_ALL_OR_NONE}",
        ("complete",) * 3,
    ),
    Explained(
        "order_date",
        "The day of the order.",
        "No lead time",
        ("2024-03-01", "2024-04-02", "2024-04-08"),
    ),
    Explained(
        "receipt_date",
        "The day on which it arrived.",
        "No lead time",
        ("2024-03-15", "2024-04-09", "2024-04-13"),
    ),
    Explained("unit_price", "The price paid for one unit.", "No price", (1.2, 1.35, 0.4)),
)

EXPLAINED = {"quotes": _QUOTES, "plan": _PLAN, "history": _HISTORY}
