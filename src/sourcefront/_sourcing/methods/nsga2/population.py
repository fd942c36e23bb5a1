"""A plan as an individual of the NSGA-II loop, and its objectives."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._core.kernels import kernel, subkernel
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.model.evaluate import evaluate_plans
from sourcefront._sourcing.model.offer_tables import criterion_terms
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.rules.linking import LinkingRows
from sourcefront._toolkit.evolution.loop import Objectives


class PlanChromosome:
    """Step 1: a gene for each offer, which is its quantity.

    Where rules tie the components, its children start from its `multipliers`, and from which
    of the linking rows' binary variables are `ones`.
    """

    __slots__ = ("fitness", "multipliers", "ones", "quantities")
    multipliers: Floats
    ones: Flags

    def __init__(self, quantities: Ints) -> None:
        # A view would keep its whole generation in memory.
        self.quantities, self.fitness = quantities.copy(), Objectives()


def quantities_of(plans: Sequence[PlanChromosome]) -> Ints:
    return np.array([plan.quantities for plan in plans])


def objectives_of(plans: Sequence[PlanChromosome]) -> Ints:
    """A row for each objective, in the problem's scaled steps."""
    return -np.array([plan.fitness.wvalues for plan in plans], dtype=np.int64).T


def crowding_of(plans: Sequence[PlanChromosome]) -> Floats:
    return np.array([plan.fitness.crowding_dist for plan in plans])


@subkernel
def break_at(arrays: OfferArrays, component: int, offer: int, quantity: int) -> int:
    """The break for a positive quantity that the offer takes. Both count from the first of all."""
    row = arrays.break_start[component] + arrays.first[offer + component]
    while quantity > arrays.most[row]:
        row += 1
    return int(row)


@subkernel
def totals(
    arrays: OfferArrays, parallel: bool, component: int, order: Ints
) -> tuple[int, int, int]:
    """Cost, summed production time and the least cap of one component's order."""
    cost = time = cap = 0
    for offer in range(len(order)):
        quantity = order[offer]
        if quantity:
            row = break_at(arrays, component, arrays.start[component] + offer, quantity)
            workload = arrays.production_time[row] * quantity
            cost += arrays.unit_cost[row] * quantity + arrays.fixed_cost[row]
            time += 0 if parallel else workload
            cap = max(cap, arrays.transport_time[row] + (workload if parallel else 0))
    return cost, time, cap


@subkernel
def plan_totals(arrays: OfferArrays, parallel: bool, plan: Ints) -> tuple[int, int, int]:
    """As `totals`, over all components."""
    cost = time = cap = 0
    for component in range(len(arrays.required)):
        order = plan[arrays.start[component] : arrays.start[component + 1]]
        own = totals(arrays, parallel, component, order)
        cost, time, cap = cost + own[0], time + own[1], max(cap, own[2])
    return cost, time, cap


@dataclass(frozen=True)
class PlanObjectives:
    """Step 3: the objectives of whole plans."""

    problem: Problem
    arrays: OfferArrays
    linking: LinkingRows

    @cached_property
    def criterion(self) -> OfferArrays | None:
        """With three objectives, arrays whose costs are the third."""
        if len(names := self.problem.objectives) == 2:
            return None
        rates, once = np.hstack(criterion_terms(self.problem, names[2]))
        return self.arrays._replace(unit_cost=rates.copy(), fixed_cost=once.copy())

    def evaluate(self, plans: Sequence[PlanChromosome]) -> list[tuple[int, ...]]:
        quantities, (variable, offer, _) = quantities_of(plans), self.linking.indicators
        parallel = self.problem.parallel
        indicators, starts = np.unique(variable, return_index=True)
        if np.delete(self.linking.cost, indicators).any():
            # Only the rules themselves know the values of other variables, such as rebates.
            figures = evaluate_plans(self.problem, PlanSet.listing(self.arrays.split(quantities)))
            cost, time = figures.cost, figures.time
        else:
            cost, workload, cap = plan_sums(self.arrays, parallel, quantities)
            time = workload + cap
            if self.linking.cost.any():
                used = np.logical_or.reduceat((quantities > 0)[:, offer], starts, axis=1)
                cost = cost + used @ self.linking.cost[indicators]
        values = [cost, time]
        if self.criterion is not None:
            values.append(plan_sums(self.criterion, parallel, quantities)[0])
        return list(zip(*(own.tolist() for own in values), strict=True))


def plan_sums(arrays: OfferArrays, parallel: bool, quantities: Ints) -> Ints:
    """Rows of each plan's cost in its offers alone, its production time and its least cap."""
    sums = np.empty((3, len(quantities)), dtype=np.int64)
    _add_up(arrays, parallel, quantities, sums)
    return sums


@kernel
def _add_up(arrays: OfferArrays, parallel: bool, quantities: Ints, sums: Ints) -> None:
    for row in range(len(quantities)):
        sums[0, row], sums[1, row], sums[2, row] = plan_totals(arrays, parallel, quantities[row])
