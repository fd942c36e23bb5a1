"""Kernels that optimise one component of a child again, priced and bounded by the linking rows."""

from typing import NamedTuple

import numpy as np

from sourcefront._core.kernels import shared_subkernel, subkernel
from sourcefront._sourcing.methods.nsga2.local_search import descend, kick, random_step
from sourcefront._sourcing.methods.nsga2.random_draws import uniform
from sourcefront._sourcing.methods.nsga2.repair import repair
from sourcefront._sourcing.methods.nsga2.subproblem import (
    SearchContext,
    Subproblem,
    copy_order,
    subproblem_of,
)
from sourcefront._sourcing.methods.nsga2.tied.child_state import (
    OPEN,
    ChildState,
    augmented_multiplier,
    break_number,
    excess,
    offer_status,
    set_order,
    term_of,
)
from sourcefront._sourcing.methods.nsga2.tied.row_index import RowIndex
from sourcefront._sourcing.methods.offer_arrays import OfferArrays

# How a search changes an order once it is repaired.
DESCEND, KICK, RANDOM_STEP = range(3)
# As a correction, this leaves the rows to their multipliers alone.
UNBOUND = -1.0


class SearchOptions(NamedTuple):
    """A search keeps the rows that hold, and removes the share `correction` of each violation.

    It uses offers up to the status that is `admitted`. `penalty` is the augmented Lagrangian's.
    """

    correction: float
    multiplier_weight: float
    penalty: float
    admitted: int
    change: int


@subkernel
def row_price(index: RowIndex, state: ChildState, row: int, weight: float, penalty: float) -> float:
    """What a unit of a row's activity adds to the weighted sum."""
    multiplier = weight * state.multiplier_unit * augmented_multiplier(index, state, row, penalty)
    return float(multiplier / index.rows[row].unit + state.goal.cost_weight * state.rows[row].price)


@subkernel
def _narrow(
    index: RowIndex,
    state: ChildState,
    sub: Subproblem,
    place: int,
    link: int,
    own: int,
    correction: float,
) -> None:
    """Keep one offer to what a row leaves it. It is at `place` in `sub`, and now adds `own`."""
    first, end, row = sub.first[place], sub.first[place + 1], index.links[link].row
    over = excess(index, state, row)
    allowed = own - over
    if over > 0:
        lowest = min(own, 0)
        for k in range(first, end):
            lowest = min(lowest, term_of(index, link, k - first, sub.most[k]))
        allowed = own - int(np.ceil(correction * min(over, own - lowest)))
    if allowed < 0:
        sub.forced[place] = 1
    for k in range(first, end):
        term, pack = index.break_terms[index.links[link].first + k - first], sub.pack[k]
        left = allowed - term.per_use
        if term.per_unit > 0 and left < term.per_unit * sub.most[k]:
            sub.most[k] = left // term.per_unit // pack * pack
        elif term.per_unit < 0 and left < 0:
            sub.least[k] = max(sub.least[k], -(left // (-term.per_unit * pack)) * pack)
        if sub.most[k] < sub.least[k] or (left < 0 and not term.per_unit):
            sub.most[k] = 0


@subkernel
def _bind(
    arrays: OfferArrays,
    index: RowIndex,
    state: ChildState,
    component: int,
    sub: Subproblem,
    options: SearchOptions,
    context: SearchContext,
) -> None:
    """Price the offers by their rows, and narrow them to what the other components leave."""
    dearest = 0.0
    for k in range(sub.first[len(sub.mean)]):
        dearest += sub.rate[k] * sub.most[k] + sub.fee[k]
    for place in range(len(sub.mean)):
        offer, first, end = arrays.start[component] + place, sub.first[place], sub.first[place + 1]
        status, held = offer_status(index, state, offer), state.child[offer]
        for k in range(first, end):
            sub.most[k] *= status <= options.admitted
        for link in range(index.offers[offer].first, index.offers[offer].end):
            own = index.links[link]
            price = row_price(index, state, own.row, options.multiplier_weight, options.penalty)
            for k in range(first, end):
                sub.rate[k] += price * index.break_terms[own.first + k - first].per_unit
            if options.correction != UNBOUND and (
                own.chance == 1 or uniform(context.random) < own.chance
            ):
                added = term_of(index, link, break_number(arrays, component, offer, held), held)
                _narrow(index, state, sub, place, link, added, options.correction)
        for k in range(first, end):
            sub.rate[k] = max(sub.rate[k], 0.0)
            if status > OPEN:
                sub.fee[k] += dearest


@shared_subkernel
def reoptimise(
    arrays: OfferArrays,
    index: RowIndex,
    state: ChildState,
    component: int,
    options: SearchOptions,
    context: SearchContext,
) -> bool:
    """Repair and change one component's order. False, with nothing changed, if that fails.

    Unless it is UNBOUND, it also fails where the rows would be violated more than before.
    """
    start, end = arrays.start[component], arrays.start[component + 1]
    sub, trial = subproblem_of(arrays, component, state.goal, context), context.spare[: end - start]
    _bind(arrays, index, state, component, sub, options, context)
    copy_order(state.child[start:end], trial)
    if options.change == KICK:
        kick(sub, trial, context.random)
    if not repair(sub, trial, context.queue, context.random):
        return False
    if options.change != RANDOM_STEP:
        descend(sub, trial)
    elif not random_step(sub, trial, context.random):
        return False
    before, broken, violation = context.queue[: end - start], state.broken[0], state.broken[1]
    copy_order(state.child[start:end], before)
    set_order(arrays, index, state, component, trial)
    worse = state.broken[0] > 0 and (not broken or state.broken[1] > violation + 1e-9)
    if worse and options.correction != UNBOUND:
        set_order(arrays, index, state, component, before)
        return False
    return True
