"""Suppliers' fixed costs and a limit on their number: within one set, components separate."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import combinations, islice

import numpy as np

from sourcefront._core.arrays import Flags, Ints
from sourcefront._sourcing.methods.outcome import Outcome, no_plans
from sourcefront._sourcing.model.offer_tables import OfferTable, largest_orders
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.rules.base import LinkingRule, Rule, SupplierSetLimits
from sourcefront._toolkit.fronts.dominance import nondominated

MAX_SETS = 4096


@dataclass(frozen=True)
class SupplierSets:
    """Each choice of the suppliers that charge, filled up to the limit with those that do not."""

    fixed_cost: Ints
    limit: int

    @staticmethod
    def stand_for(rule: Rule) -> bool:
        return isinstance(rule, LinkingRule) and rule.restrict_sets(SupplierSetLimits({}, 0))

    @classmethod
    def of(cls, problem: Problem) -> "SupplierSets":
        names = problem.suppliers
        limits = SupplierSetLimits(dict.fromkeys(names, Decimal(0)), len(names))
        for rule in problem.instance.rules.each:
            if isinstance(rule, LinkingRule):
                rule.restrict_sets(limits)
        costs = [problem.cost_scale.steps(cost) for cost in limits.fixed_costs.values()]
        return cls(np.array(costs), limits.max_suppliers)

    @cached_property
    def too_many(self) -> bool:
        return next(islice(self, MAX_SETS, None), None) is not None

    def __iter__(self) -> Iterator[Flags]:
        charging, free = (np.flatnonzero((self.fixed_cost > 0) == side) for side in (True, False))
        for count in range(min(len(charging), self.limit), -1, -1):
            for paid in combinations(charging, count):
                for others in combinations(free, min(len(free), self.limit - count)):
                    chosen = np.zeros(len(self.fixed_cost), dtype=bool)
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
    sets: SupplierSets,
    complete_front: Callable[[list[OfferTable]], Outcome],
    keep: Callable[[PlanSet], None],
) -> Outcome:
    """The best of all sets' complete fronts. `keep` is given the best plans after each set.

    A plan that leaves a charging supplier unused is overpriced here, and loses to itself in the
    smaller set.
    """
    best = no_plans(tables, "infeasible")
    for chosen in sets:
        if (narrowed := restricted(tables, chosen)) is None:
            continue
        own = complete_front(narrowed)
        if own.plans.size == 0:
            continue
        if chosen.all() and not sets.fixed_cost.any():
            return own
        assert own.cost is not None and own.time is not None
        assert best.cost is not None and best.time is not None
        cost = np.concatenate([best.cost, own.cost + sets.fixed_cost[chosen].sum()])
        time = np.concatenate([best.time, own.time])
        kept = nondominated(cost, time)
        plans = PlanSet.joined([best.plans, own.plans]).select(kept)
        best = Outcome(plans, cost[kept], time[kept], "complete", gap=0.0)
        keep(plans)
    return best
