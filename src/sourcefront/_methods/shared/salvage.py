"""Candidate plans from whatever an unfinished search has found."""

from collections.abc import Sequence

import numpy as np

from sourcefront._arrays import Floats
from sourcefront._methods.shared.greedy import greedy_orders
from sourcefront._methods.shared.outcome import Outcome
from sourcefront._methods.shared.transport_caps import ComponentPlans, lowest_transport_cap
from sourcefront._sourcing.plans import PlanSet, Runs
from sourcefront._sourcing.problem import Problem
from sourcefront._sourcing.result import StoppedBy
from sourcefront._sourcing.tables import UNLIMITED, OfferTable

_TRADE_OFFS = 65
# Plans × components: keeps the stop within a second or so on the largest tables.
_MAX_CHOICES = 30_000


def stopped_outcome(
    problem: Problem,
    tables: list[OfferTable],
    stopped_by: StoppedBy | None,
    message: str,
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
        greedy_orders([tables[index] for index in unknown], weights, level)
        for level in (UNLIMITED, shortest)
    ]
    greedy = {index: np.concatenate(own) for index, *own in zip(unknown, *series, strict=True)}
    every, components = np.arange(2 * count), []
    for index in range(len(tables)):
        if (own := known.get(index)) is None or index in greedy:
            components.append(Runs(greedy[index], every, every))
            continue
        values = weights @ np.array([own.cost, own.time])
        quick = np.where(own.level == own.level.min(), values, np.inf)
        rows = np.concatenate([values.argmin(axis=1), quick.argmin(axis=1)])
        components.append(Runs(own.quantities[rows], every, every))
    return Outcome(
        PlanSet(2 * count, tuple(components)), None, None, "partial", None, stopped_by, message
    )


def _trade_offs(tables: list[OfferTable], count: int) -> Floats:
    """Weights from all cost to all time, on the scale of a typical plan's totals."""
    sample = tables[:: 1 + len(tables) // 1000]
    cost = sum(table.required * np.median(table.unit_cost) for table in sample)
    time = sum(table.required * np.median(table.production_time) for table in sample)
    share = np.linspace(1e-6, 1 - 1e-6, count)
    return np.column_stack([(1 - share) / (cost or 1), share / (time or 1)])
