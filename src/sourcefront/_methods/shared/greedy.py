"""Orders that cover demand, at once and with no compiled code, for a run that is stopped."""

from collections import defaultdict

import numpy as np

from sourcefront._arrays import Floats, Ints
from sourcefront._sourcing.tables import OfferTable


def worst_case_units(
    mean: Floats, deviation: Floats, gamma: float | Floats, orders: Ints
) -> Floats:
    """Of orders whose last axis runs over the offers."""
    losses = -np.sort(-deviation * orders, axis=-1)
    hit = np.clip(gamma - np.arange(orders.shape[-1]), 0, 1)
    units: Floats = (mean * orders).sum(axis=-1) - (hit * losses).sum(axis=-1)
    return units


def greedy_orders(tables: list[OfferTable], weights: Floats, max_transport: int) -> list[Ints]:
    """For each component and each row of (cost, time) weights, fill the best offers first.

    Each offer keeps to its largest break. Supplier counts and shares are not heeded.
    """
    by_size = defaultdict(list)
    for index, table in enumerate(tables):
        by_size[len(table.mean)].append(index)
    orders: dict[int, Ints] = {}
    for indices in by_size.values():
        filled = _fill([_largest_breaks(tables[i]) for i in indices], weights, max_transport)
        orders.update(zip(indices, filled, strict=True))
    return [orders[index] for index in range(len(tables))]


def _largest_breaks(table: OfferTable) -> OfferTable:
    if len(table.most) == len(table.mean):
        return table
    ends = zip(table.first[:-1], table.first[1:], strict=True)
    rows = [first + table.most[first:last].argmax() for first, last in ends]
    names = ("least", "most", "pack", "unit_cost", "production_time", "transport_time")
    return table._replace(**{name: getattr(table, name)[rows] for name in names})


def _fill(tables: list[OfferTable], weights: Floats, max_transport: int) -> Ints:
    """Bisect on the units ordered, over arrays of components × weights × offers."""

    def column(name: str) -> np.ndarray:
        return np.array([getattr(table, name) for table in tables]).reshape(len(tables), 1, -1)

    mean, deviation, gamma, least = map(column, ("mean", "deviation", "gamma", "least"))
    required, pack, forced = column("required")[..., 0], column("pack"), column("forced")
    most = np.where(column("transport_time") <= max_transport, column("most"), 0)
    value = weights[:, :1] * column("unit_cost") + weights[:, 1:] * column("production_time")
    order = np.argsort(value / np.maximum(mean, 1e-300), axis=-1, kind="stable")
    sorted_most = np.take_along_axis(most, order, axis=-1)
    ahead = np.take_along_axis(sorted_most.cumsum(axis=-1) - sorted_most, order.argsort(), axis=-1)

    def orders(units: Ints) -> Ints:
        share = np.clip(units[..., None] - ahead, forced, most)
        return np.where(share > 0, np.maximum(-(-share // pack) * pack, least), 0)

    enough = sorted_most.sum(axis=-1)
    too_few = np.full_like(enough, -1)
    while (enough - too_few > 1).any():
        middle = (too_few + enough + 1) // 2
        covers = worst_case_units(mean, deviation, gamma, orders(middle)) >= required
        enough, too_few = np.where(covers, middle, enough), np.where(covers, too_few, middle)
    return orders(enough)
