"""The complete front under parallel time: the cheapest plan for each deadline, latest first."""

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.methods.outcome import Outcome, no_plans
from sourcefront._sourcing.methods.pricing.pricer import Pricer
from sourcefront._sourcing.methods.pricing.state import PricedOrders, Ranges
from sourcefront._sourcing.methods.thread_pool import StoppablePool
from sourcefront._sourcing.model.offer_tables import UNLIMITED, OfferTable
from sourcefront._sourcing.model.plans import PlanSet, Runs
from sourcefront._toolkit.fronts.dominance import nondominated


def deadline_front(tables: list[OfferTable], pool: StoppablePool) -> Outcome:
    """Each step asks only the components that arrive last to be quicker, until one cannot."""
    arrays = OfferArrays.of(tables)
    pricer = Pricer(arrays, pool, pool.workers)
    answers, late, deadline = PricedOrders.blank(arrays), pricer.components, UNLIMITED
    changes: list[list[tuple[int, Ints]]] = [[] for _ in tables]
    points: list[tuple[int, int]] = []
    while deadline >= 0:
        ranges = Ranges.up_to(arrays, arrays.within(deadline, parallel=True))
        if pricer.solve(None, ranges, 0, answers, late) == np.inf:
            break
        for component in late.tolist():
            order = answers.plan[arrays.start[component] : arrays.start[component + 1]]
            changes[component].append((len(points), order.copy()))
        figures = arrays.figures(answers.plan, parallel=True)
        points.append((int(figures.cost.sum()), int(figures.cap.max())))
        deadline = points[-1][1] - 1
        late = np.flatnonzero(figures.cap > deadline)
        pool.watch.report("Tightening the deadline", len(points))
        pool.checkpoint(len(points))
    if not points:
        return no_plans(tables, "infeasible")
    runs = (
        Runs(
            np.array([order for _, order in own]),
            np.array([s for s, _ in own]),
            np.arange(len(own)),
        )
        for own in changes
    )
    cost, time = np.array(points).T
    kept = nondominated(cost, time)
    plans = PlanSet(len(points), tuple(runs)).select(kept)
    return Outcome(plans, cost[kept], time[kept], "complete", gap=0.0)
