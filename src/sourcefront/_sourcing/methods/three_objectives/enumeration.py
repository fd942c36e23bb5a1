"""The complete front of a small order with independent components, from all their orders."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.methods.three_objectives.order_pool import order_figures
from sourcefront._sourcing.model.offer_tables import OfferTable
from sourcefront._sourcing.model.plans import PlanSet, Runs
from sourcefront._sourcing.model.problem import Component, Problem
from sourcefront._toolkit.fronts.dominance import nondominated_rows
from sourcefront._toolkit.fronts.sums.exact_sum import Checkpoint, exact_sum

_ORDERS_AT_ONCE = 2**16


def order_count(table: OfferTable) -> float:
    """How many orders of one component there are to try."""
    sizes = np.where(table.most > 0, (table.most - table.least) // table.pack + 1, 0)
    return math.prod(1.0 + own for own in np.add.reduceat(sizes, table.first[:-1]).tolist())


def enumerated_plans(
    problem: Problem, tables: list[OfferTable], most_effort: float, checkpoint: Checkpoint
) -> PlanSet | None:
    """Under each limit on the latest arrival, the front is the sum of the components' own.

    None if that is forecast to take too long.
    """
    parts = [
        _best_orders(problem, *own, checkpoint)
        for own in zip(problem.components, tables, strict=True)
    ]
    caps = np.unique(np.concatenate([figures[:, 3] for _, figures in parts]))
    caps = caps[caps >= max(figures[:, 3].min(initial=2**62) for _, figures in parts)]
    fronts = [[_front_within(figures, cap) for _, figures in parts] for cap in caps]
    effort = sum(sum(map(len, own)) ** 2 for own in fronts) * len(parts)
    if effort > most_effort:
        return None
    values: list[NDArray[Any]] = [figures[:, :3] for _, figures in parts]
    rows = exact_sum(values, np.outer(caps, [0, 1, 0]), fronts, checkpoint).solutions
    every = np.arange(len(rows))
    runs = (
        Runs.compact(own, every, at.astype(np.int64))
        for (own, _), at in zip(parts, rows.T[1:], strict=True)
    )
    return PlanSet(len(rows), tuple(runs))


def _front_within(figures: Ints, cap: int) -> Ints:
    rows = np.flatnonzero(figures[:, 3] <= cap)
    return rows[nondominated_rows(figures[rows, :3])]


def _best_orders(
    problem: Problem, component: Component, table: OfferTable, checkpoint: Checkpoint
) -> tuple[Ints, Ints]:
    """The nondominated orders, and their cost, workload, criterion and latest arrival."""
    ranges = [np.arange(*own) for own in zip(table.least, table.most + 1, table.pack, strict=True)]
    choices = [np.concatenate([[0], *ranges[a:b]]) for a, b in pairwise(table.first.tolist())]
    shape = list(map(len, choices))
    orders, figures = np.zeros((0, len(shape)), dtype=np.int64), np.zeros((0, 4), dtype=np.int64)
    for start in range(0, count := math.prod(shape), _ORDERS_AT_ONCE):
        checkpoint()
        places = np.unravel_index(np.arange(start, min(start + _ORDERS_AT_ONCE, count)), shape)
        tried = np.column_stack([own[at] for own, at in zip(choices, places, strict=True)])
        tried = tried[tried @ table.mean >= table.required * (1 - 1e-9)]
        own, feasible = order_figures(problem, component, tried)
        orders, figures = np.vstack([orders, tried[feasible]]), np.vstack([figures, own[feasible]])
        kept = nondominated_rows(figures)
        orders, figures = orders[kept], figures[kept]
    return orders, figures
