"""The kernel that makes offspring where rules or fixed costs tie the components together."""

from typing import NamedTuple

import numpy as np

from sourcefront._arrays import Flags, Floats, Ints
from sourcefront._kernels import kernel, subkernel, whole
from sourcefront._methods.nsga2.activities import (
    DESCEND,
    KICK,
    NUDGE,
    OPEN,
    UNBOUND,
    Activities,
    RefitOptions,
    add_activity,
    all_rules_hold,
    refit,
)
from sourcefront._methods.nsga2.coupled_repair import (
    can_help,
    close_suppliers,
    place,
    restore_feasibility,
    sweep,
    update_multipliers,
)
from sourcefront._methods.nsga2.draws import below, uniform
from sourcefront._methods.nsga2.matings import NO_CAP
from sourcefront._methods.nsga2.orders import copy_order
from sourcefront._methods.nsga2.totals import plan_totals, totals
from sourcefront._methods.nsga2.workspace import Records, Scalarisation, Workspace
from sourcefront._methods.shared.offer_arrays import OfferArrays

_PARTNERS = 3
_TRADES = 2


class RepairSettings(NamedTuple):
    """What every child's repair starts from. A spread is how much a component's offers differ."""

    suppliers: Records
    max_suppliers: int
    patience: int
    multiplier_rounds: int
    cost_spread: float
    time_spread: float
    typical_price: float
    backup: Ints


@subkernel
def _value(goal: Scalarisation, sums: tuple[int, int, int]) -> float:
    """The weighted value, which is infinite above the cap."""
    cost, time, cap = sums
    return goal.cost_weight * cost + goal.time_weight * time if cap <= goal.cap else np.inf


@subkernel
def _cross(arrays: OfferArrays, state: Activities, father: Ints, parallel: bool) -> None:
    """Take each component in which the father is better, multipliers included, if open."""
    child = state.child
    for component in range(len(arrays.required)):
        start, end = arrays.start[component], arrays.start[component + 1]
        advantage, allowed = 0.0, True
        for offer in range(start, end):
            supplier = arrays.supplier[offer]
            multiplier = state.multipliers[supplier, 0] - state.multipliers[supplier, 1]
            advantage += state.multiplier_unit * multiplier * (child[offer] - father[offer])
            allowed &= father[offer] == 0 or state.standing[supplier] == OPEN
        advantage += _value(state.goal, totals(arrays, parallel, component, child[start:end]))
        rival = totals(arrays, parallel, component, father[start:end])
        if allowed and advantage > _value(state.goal, rival):
            copy_order(father[start:end], child[start:end])


@subkernel
def _recount(arrays: OfferArrays, state: Activities) -> None:
    for supplier in range(len(state.suppliers)):
        state.suppliers[supplier].units = state.suppliers[supplier].spend = 0
    for component in range(len(arrays.required)):
        add_activity(arrays, state, component, whole(1))


@subkernel
def _trade(
    arrays: OfferArrays, state: Activities, greedy: bool, backup: Ints, work: Workspace
) -> None:
    """Change one component regardless of the others, and let a few of them make way.

    Undone if a rule stays broken, or if it is greedy and gains nothing.
    """
    count, random, admitted = len(arrays.required), work.random, whole(OPEN)
    copy_order(state.child, backup)
    leader, weight = below(random, count), uniform(random) * 1.5
    change = below(random, whole(2)) * KICK if greedy else whole(NUDGE)
    if not refit(arrays, state, leader, RefitOptions(UNBOUND, weight, 0.0, admitted, change), work):
        return
    for step in range(_PARTNERS + 1):
        if all_rules_hold(state.suppliers, state.max_suppliers):
            break
        partner = below(random, count) if step < _PARTNERS else leader
        if can_help(arrays, state, partner):
            options = RefitOptions(1.0, uniform(random), 0.0, admitted, whole(DESCEND))
            refit(arrays, state, partner, options, work)
    keep = all_rules_hold(state.suppliers, state.max_suppliers)
    if keep and greedy:
        refit(arrays, state, leader, RefitOptions(0.0, 0.0, 0.0, admitted, whole(DESCEND)), work)
        before = _value(state.goal, plan_totals(arrays, work.parallel, backup))
        keep = _value(state.goal, plan_totals(arrays, work.parallel, state.child)) <= before
    if not keep:
        copy_order(backup, state.child)
        _recount(arrays, state)


@kernel
def breed_coupled(
    arrays: OfferArrays,
    settings: RepairSettings,
    parents: Ints,
    matings: Records,
    standings: Ints,
    multipliers: Floats,
    children: Ints,
    feasible: Flags,
    work: Workspace,
) -> None:
    """Fill each row of `children` and adjust its multipliers, and say if it meets every rule."""
    for row in range(len(children)):
        mating = matings[row]
        goal = Scalarisation(mating.cost_weight, mating.time_weight, mating.cap)
        state = Activities(
            children[row],
            goal,
            settings.suppliers,
            standings[row],
            multipliers[row],
            goal.cost_weight * settings.cost_spread + goal.time_weight * settings.time_spread,
            settings.typical_price,
            settings.max_suppliers,
            settings.patience,
        )
        afresh = mating.old_cap == NO_CAP
        copy_order(parents[mating.mother], state.child)
        _cross(arrays, state, parents[mating.father], work.parallel)
        _recount(arrays, state)
        feasible[row] = False
        if not place(arrays, state, afresh * len(arrays.required), work):
            continue
        if not close_suppliers(arrays, state, 0.0, work):
            continue
        rounds = settings.multiplier_rounds * afresh
        update_multipliers(arrays, state, rounds, work)
        if not restore_feasibility(arrays, state, work):
            continue
        # Falling multipliers hand what capacity is left to the components that gain most by it.
        for step in range(3 if rounds else 0):
            weight = 0.8 - 0.4 * step
            sweep(arrays, state, RefitOptions(0.0, weight, 0.0, whole(OPEN), whole(DESCEND)), work)
        for _ in range((_TRADES if mating.greedy else 1) * mating.mutated):
            _trade(arrays, state, mating.greedy, settings.backup, work)
        feasible[row] = all_rules_hold(state.suppliers, state.max_suppliers)
