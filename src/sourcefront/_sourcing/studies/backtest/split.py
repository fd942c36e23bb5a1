"""What was known on a date, what came after it, and the order that can be replayed."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from statistics import median
from typing import NamedTuple

from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.risk.estimation.deliveries import Delivery, Recorded
from sourcefront._sourcing.risk.estimation.estimate import (
    ESTIMATED,
    estimate_offers,
    unknown_columns,
)


class SplitHistory(NamedTuple):
    """A line in neither list has no date, or was under way on the day, and so not yet known."""

    earlier: list[Delivery]
    later: list[Delivery]


def split_history(deliveries: Sequence[Delivery], day: date) -> SplitHistory:
    by_order_date = any(line.ordered_on for line in deliveries)
    finished = [(line.received_on or line.ordered_on, line) for line in deliveries]
    started = [
        (line.ordered_on if by_order_date else line.received_on, line) for line in deliveries
    ]
    days = [when for when, _ in finished if when]
    if not days:
        raise InputError("A back-test needs an order_date or a receipt_date in the history.")
    earlier = [line for when, line in finished if when and when < day]
    later = [line for when, line in started if when and when >= day]
    if not (earlier and later):
        raise InputError(
            f"No order was {'placed from' if earlier else 'finished before'} {day}. The history "
            f"runs from {min(days)} to {max(days)}; split it between those."
        )
    return SplitHistory(earlier, later)


def typical_order(earlier: Sequence[Delivery], demand: float | None) -> Instance:
    """Each offer at its latest price, and each component at its median quantity."""
    by_date = sorted(earlier, key=lambda line: line.ordered_on or date.min)
    prices = {line.offer: line.unit_price for line in by_date if line.unit_price}
    if not prices:
        raise InputError("The history has no unit_price before the split. Use --quotes TABLE.")
    quantities: dict[str, list[float]] = {component: [] for component, _ in prices}
    for line in earlier:
        quantities.get(line.offer[0], []).append(line.ordered)
    offers = [Offer(component=c, supplier=s, unit_price=price) for (c, s), price in prices.items()]
    demands = {name: median(own) if demand is None else demand for name, own in quantities.items()}
    return Instance(offers, demands)


def with_estimates(
    offers: Sequence[Offer], earlier: Sequence[Delivery], recorded: Recorded, timed: bool
) -> list[Offer]:
    """Quoted figures are replaced too, since they may have seen the later deliveries."""
    keys = list(dict.fromkeys((offer.component, offer.supplier) for offer in offers))
    found = dict(zip(keys, estimate_offers(earlier, keys, recorded), strict=True))
    known = [name for name in ESTIMATED if name not in unknown_columns(recorded, timed)]
    return [
        replace(
            offer, **{name: getattr(found[offer.component, offer.supplier], name) for name in known}
        )
        for offer in offers
    ]


def confined(instance: Instance, offers: Sequence[Offer]) -> Instance:
    """With these offers, and the demands of the components that they are for."""
    demands = {offer.component: instance.demand[offer.component] for offer in offers}
    return replace(instance, offers=tuple(offers), demand=demands, unquoted={})
