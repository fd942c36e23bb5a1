"""Many changes to many plans, judged in one call of the evaluator."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Ints
from sourcefront._sourcing.methods.ties.alternatives import Alternatives
from sourcefront._sourcing.model.plans import PlanSet, Runs


class Changes(NamedTuple):
    """Each gives one component of one plan another row of its alternatives. Plans rise."""

    plan: Ints
    component: Ints
    row: Ints

    def select(self, chosen: Ints | Flags | slice) -> "Changes":
        return Changes(*(values[chosen] for values in self))


def trial_plans(
    plans: PlanSet, alternatives: Mapping[int, Alternatives], changes: Changes, cumulative: bool
) -> PlanSet:
    """A plan for each change: with it alone, or `cumulative` with the plan's earlier ones too."""
    size, components = len(changes.plan), []
    firsts = np.flatnonzero(np.diff(changes.plan, prepend=-1))
    by_component = np.argsort(changes.component, kind="stable")
    ends = np.cumsum(np.bincount(changes.component, minlength=len(plans.components)))
    for index, own in enumerate(np.split(by_component, ends[:-1])):
        runs, undone = plans.components[index], own[:0] if cumulative else own[own + 1 < size] + 1
        starts = np.unique(np.concatenate([firsts, own, undone]))
        rows = runs.rows_of(changes.plan[starts])
        rows[np.searchsorted(starts, own)] = changes.row[own]
        # Left as they are, the orders need not be evaluated again.
        unchanged = Runs(runs.quantities, starts, rows)
        components.append(
            Runs.compact(alternatives[index].orders, starts, rows) if len(own) else unchanged
        )
    return PlanSet(size, tuple(components))


def changed_plans(
    plans: PlanSet, alternatives: Mapping[int, Alternatives], changes: Changes
) -> PlanSet:
    components, every = list(plans.components), np.arange(plans.size)
    for index in np.unique(changes.component).tolist():
        own, rows = changes.select(changes.component == index), components[index].rows_of(every)
        rows[own.plan] = own.row
        components[index] = distinct_runs(alternatives[index].orders, every, rows)
    return PlanSet(plans.size, tuple(components))


def distinct_runs(orders: Ints, starts: Ints, rows: Ints) -> Runs:
    distinct, places = np.unique(orders, axis=0, return_inverse=True)
    return Runs.compact(distinct, starts, places.ravel()[rows])
