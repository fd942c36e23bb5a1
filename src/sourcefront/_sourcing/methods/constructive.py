"""The constructive heuristic: orders that cover demand, at once and with no compiled code."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.methods.outcome import ComponentPlans, Outcome
from sourcefront._sourcing.model.offer_tables import UNLIMITED, OfferTable
from sourcefront._sourcing.model.plans import PlanSet, Runs
from sourcefront._sourcing.model.worst_case import lowest_transport_cap, worst_case_units

_TRADE_OFFS = 65
# Plans × components: keeps a stop within a second or so on the largest tables.
_MAX_CHOICES = 30_000


def constructed_outcome(
    tables: list[OfferTable],
    found: Sequence[ComponentPlans | None] = (),
) -> Outcome:
    """For a range of trade-offs, each component's best known plan, or else a greedy one.

    One series is free of transport time, and one keeps to the shortest.
    """
    count = max(2, min(_TRADE_OFFS, _MAX_CHOICES // len(tables) // 2))
    weights, shortest = _trade_offs(tables, count), lowest_transport_cap(tables)
    known = dict(enumerate(found))
    unknown = [i for i in range(len(tables)) if (own := known.get(i)) is None or not len(own.cost)]
    series = [
        greedy_orders([tables[index] for index in unknown], weights, cap)
        for cap in (UNLIMITED, shortest)
    ]
    greedy = {index: np.concatenate(own) for index, *own in zip(unknown, *series, strict=True)}
    every, components = np.arange(2 * count), []
    for index in range(len(tables)):
        if (own := known.get(index)) is None or index in greedy:
            components.append(Runs(greedy[index], every, every))
            continue
        values = weights @ np.array([own.cost, own.time])
        quick = np.where(own.cap == own.cap.min(), values, np.inf)
        rows = np.concatenate([values.argmin(axis=1), quick.argmin(axis=1)])
        components.append(Runs(own.quantities[rows], every, every))
    return Outcome(PlanSet(2 * count, tuple(components)), None, None, "partial")


def _trade_offs(tables: list[OfferTable], count: int) -> Floats:
    """Weights from all cost to all time, on the scale of a typical plan's totals."""
    sample = tables[:: 1 + len(tables) // 1000]
    cost = sum(table.required * np.median(table.unit_cost) for table in sample)
    time = sum(table.required * np.median(table.production_time) for table in sample)
    share = np.linspace(1e-6, 1 - 1e-6, count)
    return np.column_stack([(1 - share) / (cost or 1), share / (time or 1)])


def greedy_plan(tables: Sequence[OfferTable]) -> list[Ints]:
    """A cheap order for each component."""
    return [own[0] for own in greedy_orders(list(tables), np.array([[1.0, 0.0]]), UNLIMITED)]


def greedy_orders(tables: list[OfferTable], weights: Floats, max_transport: int) -> list[Ints]:
    """For each component and each row of (cost, time) weights, fill the best offers first.

    Each offer keeps to its largest break. Shares, the most suppliers and the rules across
    components are not heeded, so the orders are only candidates until they are evaluated.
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
    required, pack = column("required")[..., 0], column("pack")
    supplier, forced = column("supplier"), column("forced") | column("needed")
    most = np.where(column("transport_time") <= max_transport, column("most"), 0)
    value = weights[:, :1] * column("unit_cost") + weights[:, 1:] * column("production_time")
    order = np.argsort(value / np.maximum(mean, 1e-300), axis=-1, kind="stable")
    usable = np.take_along_axis(most, order, axis=-1) > 0
    first_few = usable & (usable.cumsum(axis=-1) <= column("min_suppliers"))
    forced = forced | np.take_along_axis(first_few, order.argsort(), axis=-1)
    sorted_most = np.take_along_axis(most, order, axis=-1)
    ahead = np.take_along_axis(sorted_most.cumsum(axis=-1) - sorted_most, order.argsort(), axis=-1)

    def orders(units: Ints) -> Ints:
        share = np.clip(units[..., None] - ahead, forced, most)
        return np.where(share > 0, np.maximum(-(-share // pack) * pack, least), 0)

    enough = sorted_most.sum(axis=-1)
    too_few = np.full_like(enough, -1)
    while (enough - too_few > 1).any():
        middle = (too_few + enough + 1) // 2
        covers = worst_case_units(mean, deviation, gamma, supplier, orders(middle)) >= required
        enough, too_few = np.where(covers, middle, enough), np.where(covers, too_few, middle)
    return orders(enough)
