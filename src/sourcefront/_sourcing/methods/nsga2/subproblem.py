"""One component under a scalarisation, and the kernels that complete its order with one offer."""

from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.kernels import subkernel, whole
from sourcefront._sourcing.methods.component.quantities import (
    break_of,
    completions,
    round_down,
)
from sourcefront._sourcing.methods.nsga2.random_draws import RandomState
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.model.offer_tables import UNLIMITED

NO_QUANTITY = -1
SWAPS = 32


class Subproblem(NamedTuple):
    """One component under a scalarisation: an `OfferTable` within the cap, with one objective.

    A break costs `rate` a unit, plus `fee`. The objective is `stepped` if it has price breaks or
    fixed costs, so that a long move can gain where every short one loses.
    """

    required: float
    gamma: float
    min_suppliers: int
    max_suppliers: int
    min_share: int
    max_share: int
    stepped: bool
    mean: Floats
    deviation: Floats
    supplier: Ints
    forced: Ints
    needed: Ints
    first: Ints
    least: Ints
    most: Ints
    pack: Ints
    rate: Floats
    fee: Floats
    losses: Floats
    evaluations_left: Ints


class Scalarisation(NamedTuple):
    """One objective in place of two: the least weighted sum of cost and time, within a cap.

    The cap is on transport time, or on the latest arrival where suppliers work in parallel.
    """

    cost_weight: float
    time_weight: float
    cap: int


class SearchContext(NamedTuple):
    """Working space, the random state, and what is left of the budget of evaluations.

    `limits` and `values` hold, row by row, the arrays of the one `Subproblem` that is in use.
    `parallel` is the time model. `evaluations_left` has the present child's, and then the run's.
    """

    parallel: bool
    limits: Ints
    values: Floats
    spare: Ints
    queue: Ints
    swaps: Ints
    random: RandomState
    evaluations_left: Ints

    @classmethod
    def sized(
        cls,
        arrays: OfferArrays,
        parallel: bool,
        rng: np.random.Generator,
        budget: int | None = None,
    ) -> "SearchContext":
        width = np.diff(arrays.break_start).max() + 2
        spare, queue = np.zeros((2, np.diff(arrays.start).max()), dtype=np.int64)
        return cls(
            parallel,
            np.zeros((3, width), dtype=np.int64),
            np.zeros((3, width)),
            spare,
            queue,
            np.empty((SWAPS, 5), dtype=np.int64),
            rng.integers(2**64, size=1, dtype=np.uint64),
            np.full(2, min(budget or UNLIMITED, UNLIMITED)),
        )


@subkernel
def subproblem_of(
    arrays: OfferArrays, component: int, goal: Scalarisation, context: SearchContext
) -> Subproblem:
    """It holds until the next call, which reuses the context's arrays."""
    start, end = arrays.start[component], arrays.start[component + 1]
    rules, first_row = arrays.rules[component], arrays.break_start[component]
    least, most, rate, fee = (
        context.limits[1],
        context.limits[2],
        context.values[0],
        context.values[1],
    )
    rows = arrays.break_start[component + 1] - first_row
    stepped = rows > end - start
    for offer in range(start, end):
        context.limits[0, offer - start] = arrays.forced[offer]
    for own in range(rows):
        row = first_row + own
        top, pack, pace = arrays.most[row], arrays.pack[row], arrays.production_time[row]
        leeway = goal.cap - arrays.transport_time[row]
        if context.parallel and pace:
            top = min(top, leeway // pace // pack * pack)
        least[own] = arrays.least[row]
        most[own] = top if leeway >= 0 and top >= least[own] else 0
        rate[own] = goal.cost_weight * arrays.unit_cost[row] + goal.time_weight * pace
        fee[own] = goal.cost_weight * arrays.fixed_cost[row]
        stepped |= arrays.fixed_cost[row] > 0
    return Subproblem(
        arrays.required[component],
        arrays.gamma[component],
        rules[0],
        rules[1],
        rules[2],
        rules[3],
        stepped,
        arrays.mean[start:end],
        arrays.deviation[start:end],
        arrays.supplier[start:end],
        context.limits[0],
        arrays.needed[start:end],
        arrays.first[start + component : end + component + 1],
        least,
        most,
        arrays.pack[first_row:],
        rate,
        fee,
        context.values[2],
        context.evaluations_left,
    )


@subkernel
def count_evaluation(evaluations_left: Ints) -> bool:
    """Count one evaluation: of a child, or of a neighbour in a search. False if none is left."""
    if evaluations_left[0] == 0:
        return False
    evaluations_left[0] -= 1
    evaluations_left[1] -= 1
    return True


@subkernel
def count_child(evaluations_left: Ints, allowance: int) -> bool:
    evaluations_left[0] = min(allowance, evaluations_left[1])
    return count_evaluation(evaluations_left)


@subkernel
def copy_order(source: Ints, target: Ints) -> None:
    for offer in range(len(target)):
        target[offer] = source[offer]


@subkernel
def largest(sub: Subproblem, offer: int) -> int:
    return round_down(sub, offer, whole(UNLIMITED))


@subkernel
def value(sub: Subproblem, offer: int, quantity: int) -> float:
    row = break_of(sub, offer, quantity)
    return float(sub.rate[row] * quantity + sub.fee[row]) if quantity else 0.0


@subkernel
def best_quantity(sub: Subproblem, order: Ints, offer: int) -> int:
    """The offer's quantity of least value that makes the order feasible, or NO_QUANTITY.

    That can be more than demand needs, where it reaches a better price break.
    """
    unused, least, most = completions(sub, order, offer, sub.losses)
    if unused:
        return 0
    chosen, best = NO_QUANTITY, np.inf
    for row in range(sub.first[offer], sub.first[offer + 1]):
        quantity = max(least, sub.least[row])
        if sub.pack[row] > 1:
            quantity += -quantity % sub.pack[row]
        worth = sub.rate[row] * quantity + sub.fee[row]
        if quantity <= min(most, sub.most[row]) and worth < best:
            chosen, best = quantity, worth
    return chosen


@subkernel
def complete(sub: Subproblem, order: Ints, offer: int) -> bool:
    """Raise or trim one quantity to its best. False, with nothing changed, if none will do."""
    quantity = best_quantity(sub, order, offer)
    if quantity != NO_QUANTITY:
        order[offer] = quantity
    return quantity != NO_QUANTITY
