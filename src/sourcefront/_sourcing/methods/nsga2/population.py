"""A plan as an individual of the NSGA-II loop, and lists of them as arrays."""

from collections.abc import Sequence

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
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
    """A row of their costs and a row of their times, in the problem's scaled steps."""
    weighted = np.array([plan.fitness.wvalues for plan in plans], dtype=np.int64)
    return -weighted.reshape(-1, 2).T


def crowding_of(plans: Sequence[PlanChromosome]) -> Floats:
    return np.array([plan.fitness.crowding_dist for plan in plans])
