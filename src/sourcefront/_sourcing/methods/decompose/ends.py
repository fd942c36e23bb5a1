"""The cheapest and the fastest plan under summed time, exactly, without the front between them."""

from functools import partial

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.methods.component.search import (
    ComponentFront,
    own_caps,
    searched,
    whole_box,
    within_cap,
)
from sourcefront._sourcing.methods.outcome import Outcome, no_plans
from sourcefront._sourcing.methods.thread_pool import StoppablePool
from sourcefront._sourcing.model.offer_tables import OfferTable
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.worst_case import lowest_transport_cap
from sourcefront._toolkit.fronts.dominance import nondominated
from sourcefront._toolkit.fronts.thinning import sample_gap


def exact_ends(tables: list[OfferTable], pool: StoppablePool) -> Outcome:
    lowest_cap = lowest_transport_cap(tables)
    found = pool.map(partial(_component_ends, pool, lowest_cap), tables, "Solving for the ends")
    if any(len(caps) == 0 for caps, _, _ in found):
        return no_plans(tables, "infeasible")
    caps = np.unique(np.concatenate([own for own, _, _ in found]))
    caps = caps[caps >= max(own[0] for own, _, _ in found)]
    rows = [np.searchsorted(own, caps, side="right") - 1 for own, _, _ in found]
    totals = sum(own[row] for (_, own, _), row in zip(found, rows, strict=True))
    assert isinstance(totals, np.ndarray)
    cost, time = totals[..., 0].ravel(), (totals[..., 1] + caps[:, None]).ravel()
    ends = nondominated(cost, time)[[0, -1]]
    ends = ends[: 1 if ends[0] == ends[1] else 2]
    cap, side = np.divmod(ends, 2)
    plans = PlanSet.listing(
        [own[row[cap], side] for (_, _, own), row in zip(found, rows, strict=True)]
    )
    if len(ends) == 1:
        return Outcome(plans, cost[ends], time[ends], "complete", gap=0.0)
    return Outcome(plans, cost[ends], time[ends], "sampled", sample_gap(cost[ends], time[ends]))


def _component_ends(
    pool: StoppablePool, lowest_cap: int, table: OfferTable
) -> tuple[Ints, Ints, Ints]:
    """The caps that have a plan, and for each and both ends, (cost, time) and the order."""
    caps, totals, orders = [], [], []
    for cap in own_caps(table, lowest_cap):
        ends = [_end(within_cap(table, cap), side, pool) for side in (0, 1)]
        if len(ends[0].cost):
            caps.append(cap)
            totals.append([(end.cost[0], end.time[0]) for end in ends])
            orders.append([end.plans[0] for end in ends])
    return np.array(caps), np.array(totals), np.array(orders)


def _end(table: OfferTable, side: int, pool: StoppablePool) -> ComponentFront:
    """Minimise one objective alone, then the other among the plans that equal it."""
    zeros, none = np.zeros_like(table.most), ComponentFront.none(len(table.mean))
    alone = table._replace(production_time=zeros)
    if side:
        alone = alone._replace(unit_cost=table.production_time, fixed_cost=zeros)
    best = searched(alone, whole_box(table), none, 0, pool.checkpoint)
    if len(best.cost) == 0:
        return best
    boxes = whole_box(table)
    boxes.window[0, side] = best.cost[0]
    front = searched(table, boxes, none, 0, pool.checkpoint)
    return ComponentFront(*(values[[-side]] for values in front))
