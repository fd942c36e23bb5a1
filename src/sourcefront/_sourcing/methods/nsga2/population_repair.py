"""The presets' repair of one order, applied to whole plans that another algorithm bred."""

import numpy as np

from sourcefront._core.arrays import Flags, Ints
from sourcefront._core.kernels import kernel
from sourcefront._sourcing.methods.nsga2.orders import subproblem_of
from sourcefront._sourcing.methods.nsga2.repair import repair
from sourcefront._sourcing.methods.nsga2.workspace import Scalarisation, Workspace
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.model.tables import UNLIMITED


def repaired_orders(
    arrays: OfferArrays, plans: Ints, allowed: Ints, rng: np.random.Generator
) -> tuple[Ints, Flags]:
    """The plans within the units `allowed` from each supplier, and whether their orders hold."""
    units = np.zeros(allowed.shape[::-1])
    np.add.at(units, arrays.supplier, plans.T)
    shares = (allowed / units.T.clip(min=1)).clip(max=1)
    plans = np.ascontiguousarray(plans * shares[:, arrays.supplier], dtype=np.int64)
    covered = np.zeros((len(plans), len(arrays.required)), dtype=bool)
    goal, work = Scalarisation(1.0, 0.0, UNLIMITED), Workspace.sized(arrays, False, rng)
    _repair_plans(arrays, plans, allowed.copy(), covered, goal, work)
    return plans, np.asarray(covered.all(axis=1))


@kernel
def _repair_plans(
    arrays: OfferArrays,
    plans: Ints,
    left: Ints,
    covered: Flags,
    goal: Scalarisation,
    work: Workspace,
) -> None:
    """First each order keeps to the suppliers that it has. Those that fall short then add others.

    `left` is what each plan may still take from each supplier.
    """
    for row in range(len(plans)):
        done = covered[row]
        for offer in range(len(arrays.supplier)):
            left[row, arrays.supplier[offer]] -= plans[row, offer]
        for step in range(2 * len(done)):
            component, adding = step % len(done), step >= len(done)
            if adding and done[component]:
                continue
            start, end = arrays.start[component], arrays.start[component + 1]
            order, sub = plans[row, start:end], subproblem_of(arrays, component, goal, work)
            for offer in range(end - start):
                left[row, arrays.supplier[start + offer]] += order[offer]
                most = left[row, arrays.supplier[start + offer]] if adding or order[offer] else 0
                for own in range(sub.first[offer], sub.first[offer + 1]):
                    top = min(sub.most[own], most // sub.pack[own] * sub.pack[own])
                    sub.most[own] = top if top >= sub.least[own] else 0
            done[component] = repair(sub, order, work.queue, work.random)
            for offer in range(end - start):
                left[row, arrays.supplier[start + offer]] -= order[offer]
