"""The kernel that makes offspring where linking rows or fixed costs tie the components together."""

from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints, Records
from sourcefront._core.kernels import kernel, subkernel, whole
from sourcefront._sourcing.methods.nsga2.mating_selection import NO_CAP
from sourcefront._sourcing.methods.nsga2.population import plan_totals, totals
from sourcefront._sourcing.methods.nsga2.random_draws import random_below, uniform
from sourcefront._sourcing.methods.nsga2.subproblem import (
    Scalarisation,
    SearchContext,
    copy_order,
    count_child,
)
from sourcefront._sourcing.methods.nsga2.tied.child_state import (
    OPEN,
    ChildState,
    break_number,
    claim_rebates,
    count_afresh,
    is_one,
    offer_status,
    set_order,
    set_plan,
    term_of,
)
from sourcefront._sourcing.methods.nsga2.tied.feasibility import (
    can_help,
    reassign,
    repair_counts,
    restore_feasibility,
    update_multipliers,
)
from sourcefront._sourcing.methods.nsga2.tied.reoptimisation import (
    DESCEND,
    KICK,
    RANDOM_STEP,
    UNBOUND,
    SearchOptions,
    reoptimise,
    row_price,
)
from sourcefront._sourcing.methods.nsga2.tied.row_index import RowIndex
from sourcefront._sourcing.methods.offer_arrays import OfferArrays

_PARTNERS = 3
_EJECTIONS = 2


class RepairSettings(NamedTuple):
    """What every child's repair starts from, and its working space.

    A spread is how much a component's offers differ. `rows`, `units` and `broken` are as in
    `ChildState`.
    """

    patience: int
    multiplier_rounds: int
    cost_spread: float
    time_spread: float
    rows: Records
    units: Ints
    broken: Floats
    backup: Ints


class Offspring(NamedTuple):
    """A row for each child. It starts from its `statuses` and `multipliers`, and sets the rest."""

    statuses: Ints
    multipliers: Floats
    quantities: Ints
    ones: Flags
    feasible: Flags


@subkernel
def _value(goal: Scalarisation, sums: tuple[int, int, int]) -> float:
    """The weighted value, which is infinite above the cap."""
    cost, time, cap = sums
    return goal.cost_weight * cost + goal.time_weight * time if cap <= goal.cap else np.inf


@subkernel
def _priced_value(
    arrays: OfferArrays,
    index: RowIndex,
    state: ChildState,
    parallel: bool,
    component: int,
    plan: Ints,
) -> float:
    """One component of a plan, with what its orders add to the rows at the child's prices."""
    start, end = arrays.start[component], arrays.start[component + 1]
    value = _value(state.goal, totals(arrays, parallel, component, plan[start:end]))
    for offer in range(start, end):
        if plan[offer]:
            number = break_number(arrays, component, offer, plan[offer])
            for link in range(index.offers[offer].first, index.offers[offer].end):
                price = row_price(index, state, index.links[link].row, 1.0, 0.0)
                value += price * term_of(index, link, number, plan[offer])
    return value


@subkernel
def _cross(
    arrays: OfferArrays, index: RowIndex, state: ChildState, father: Ints, parallel: bool
) -> None:
    """Take each component in which the father is better, if all his offers in it are open."""
    for component in range(len(arrays.required)):
        start, end = arrays.start[component], arrays.start[component + 1]
        differs, allowed = False, True
        for offer in range(start, end):
            if father[offer] != state.child[offer]:
                differs = True
                allowed &= not father[offer] or offer_status(index, state, offer) == OPEN
        if differs and allowed:
            own = _priced_value(arrays, index, state, parallel, component, state.child)
            if own > _priced_value(arrays, index, state, parallel, component, father):
                set_order(arrays, index, state, component, father[start:end])


@subkernel
def _eject(
    arrays: OfferArrays,
    index: RowIndex,
    state: ChildState,
    greedy: bool,
    backup: Ints,
    context: SearchContext,
) -> None:
    """An ejection chain: change one component regardless of the others, and let a few make way.

    Undone if a row stays violated, or if it is greedy and gains nothing.
    """
    count, random, admitted = len(arrays.required), context.random, whole(OPEN)
    copy_order(state.child, backup)
    leader, weight = random_below(random, count), uniform(random) * 1.5
    change = random_below(random, whole(2)) * KICK if greedy else whole(RANDOM_STEP)
    options = SearchOptions(UNBOUND, weight, 0.0, admitted, change)
    if not reoptimise(arrays, index, state, leader, options, context):
        return
    for step in range(_PARTNERS + 1):
        if not state.broken[0]:
            break
        partner = random_below(random, count) if step < _PARTNERS else leader
        if can_help(arrays, index, state, partner):
            options = SearchOptions(1.0, uniform(random), 0.0, admitted, whole(DESCEND))
            reoptimise(arrays, index, state, partner, options, context)
    keep = not state.broken[0]
    if keep and greedy:
        options = SearchOptions(0.0, 0.0, 0.0, admitted, whole(DESCEND))
        reoptimise(arrays, index, state, leader, options, context)
        before = _value(state.goal, plan_totals(arrays, context.parallel, backup))
        keep = _value(state.goal, plan_totals(arrays, context.parallel, state.child)) <= before
    if not keep:
        set_plan(arrays, index, state, backup)


@kernel
def breed_tied(
    arrays: OfferArrays,
    index: RowIndex,
    settings: RepairSettings,
    parents: Ints,
    matings: Records,
    offspring: Offspring,
    context: SearchContext,
) -> None:
    """Make each child, adjust its multipliers, and say if it meets every row."""
    for row in range(len(matings)):
        if not count_child(context.evaluations_left, matings[row].allowance):
            return
        mating = matings[row]
        goal = Scalarisation(mating.cost_weight, mating.time_weight, mating.cap)
        state = ChildState(
            offspring.quantities[row],
            goal,
            settings.rows,
            offspring.statuses[row],
            settings.units,
            offspring.multipliers[row],
            goal.cost_weight * settings.cost_spread + goal.time_weight * settings.time_spread,
            settings.broken,
            settings.patience,
        )
        afresh = mating.old_cap == NO_CAP
        copy_order(parents[mating.mother], state.child)
        count_afresh(arrays, index, state)
        claim_rebates(index, state)
        _cross(arrays, index, state, parents[mating.father], context.parallel)
        if not reassign(arrays, index, state, afresh * len(arrays.required), context):
            continue
        if not repair_counts(arrays, index, state, 0.0, context):
            continue
        if afresh:
            claim_rebates(index, state)
            update_multipliers(arrays, index, state, settings.multiplier_rounds, context)
        if not restore_feasibility(arrays, index, state, context):
            continue
        for _ in range((_EJECTIONS if mating.greedy else 1) * mating.mutated):
            _eject(arrays, index, state, mating.greedy, settings.backup, context)
        offspring.feasible[row] = not state.broken[0]
        for variable in range(len(state.units)):
            offspring.ones[row, variable] = is_one(state, variable)
