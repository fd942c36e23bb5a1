"""Suppliers' fixed costs and a limit on their number: within one set, components separate."""

from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from sourcefront._arrays import Flags
from sourcefront._methods.shared.outcome import Outcome, no_plans
from sourcefront._pareto.dominance import nondominated
from sourcefront._sourcing.plans import PlanSet
from sourcefront._sourcing.tables import Coupling, OfferTable, largest_orders


def supplier_sets(coupling: Coupling) -> Iterator[Flags]:
    """Each choice of the suppliers that charge, filled up to the limit with those that do not."""
    charging, free = (np.flatnonzero((coupling.fixed_cost > 0) == side) for side in (True, False))
    for count in range(min(len(charging), coupling.max_suppliers), -1, -1):
        for paid in combinations(charging, count):
            for others in combinations(free, min(len(free), coupling.max_suppliers - count)):
                chosen = np.zeros(len(coupling.names), dtype=bool)
                chosen[[*paid, *others]] = True
                yield chosen


def restricted(tables: list[OfferTable], chosen: Flags) -> list[OfferTable] | None:
    """The tables with only these suppliers, or None where they plainly cannot cover demand."""
    if chosen.all():
        return tables
    narrowed = []
    for table in tables:
        most = table.most * np.repeat(chosen[table.supplier], np.diff(table.first))
        narrowed.append(table._replace(most=most))
        if table.mean @ largest_orders(narrowed[-1]) < table.required * (1 - 1e-12):
            return None
    return narrowed


def front_over_sets(
    tables: list[OfferTable],
    coupling: Coupling,
    complete_front: Callable[[list[OfferTable]], Outcome],
    finished: list[PlanSet],
) -> Outcome:
    """The best of all sets' complete fronts. `finished` gains each set's plans as it goes.

    A plan that leaves a charging supplier unused is overpriced here, and loses to itself in the
    smaller set.
    """
    best = no_plans(tables, "infeasible")
    for chosen in supplier_sets(coupling):
        if (narrowed := restricted(tables, chosen)) is None:
            continue
        own = complete_front(narrowed)
        if own.plans.size == 0:
            continue
        if chosen.all() and not coupling.fixed_cost.any():
            return own
        assert own.cost is not None and own.time is not None
        assert best.cost is not None and best.time is not None
        cost = np.concatenate([best.cost, own.cost + coupling.fixed_cost[chosen].sum()])
        time = np.concatenate([best.time, own.time])
        kept = nondominated(cost, time)
        plans = PlanSet.joined([best.plans, own.plans]).select(kept)
        best = Outcome(plans, cost[kept], time[kept], "complete", gap=0.0)
        finished[:] = [plans]
    return best
