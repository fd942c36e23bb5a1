"""Past deliveries, and the orders that they were lines of."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

Key = tuple[str, str]


class Delivery(NamedTuple):
    """A line of a finished order. `ordered` is above 0, and `days` run from order to receipt."""

    offer: Key
    ordered: float
    received: float
    rejected: float
    days: float | None
    order_id: str = ""
    ordered_on: date | None = None
    received_on: date | None = None
    unit_price: Decimal | None = None

    @property
    def good_share(self) -> float:
        """An over-delivery counts as in full, since it makes up for no other order's shortage."""
        arrived = min(self.received / self.ordered, 1)
        return arrived * (1 - self.rejected / self.received) if self.received else 0.0


class Recorded(NamedTuple):
    """What a history shows: units that did not arrive, units rejected, and orders lost whole."""

    shortages: bool = True
    rejections: bool = True
    whole_losses: bool = True


def orders_of(deliveries: Iterable[Delivery]) -> list[list[Delivery]]:
    """A supplier's lines with one `order_id` are one order, and a line with none is its own."""
    orders: dict[tuple[str, str] | int, list[Delivery]] = {}
    for number, line in enumerate(deliveries):
        orders.setdefault((line.offer[1], line.order_id) if line.order_id else number, []).append(
            line
        )
    return list(orders.values())


def is_lost_whole(order: Iterable[Delivery]) -> bool:
    return not any(line.good_share for line in order)
