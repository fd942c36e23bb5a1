"""Kernels that keep a child's constraint activities, and refit one component against them."""

from typing import NamedTuple

import numpy as np

from sourcefront._arrays import Floats, Ints
from sourcefront._kernels import shared_subkernel, subkernel, whole
from sourcefront._methods.nsga2.local_search import descend, kick, nudge
from sourcefront._methods.nsga2.orders import copy_order, subproblem_of
from sourcefront._methods.nsga2.repair import repair
from sourcefront._methods.nsga2.totals import break_at
from sourcefront._methods.nsga2.workspace import Records, Scalarisation, Subproblem, Workspace
from sourcefront._methods.shared.offer_arrays import OfferArrays

# A supplier's standing. A search admits those up to a given one.
OPEN, CLOSED, BARRED = range(3)
# How a refit changes an order once it is repaired.
DESCEND, KICK, NUDGE = range(3)
# As a push, this leaves capacities and minimum spends to the multipliers alone.
UNBOUND = -1.0


class Activities(NamedTuple):
    """One child, with an entry for each supplier.

    `suppliers` has each one's `capacity` and `min_spend`, and the child's `units` and `spend`.
    `multipliers` has the Lagrange multipliers of the two, in multiples of `multiplier_unit`.
    """

    child: Ints
    goal: Scalarisation
    suppliers: Records
    standing: Ints
    multipliers: Floats
    multiplier_unit: float
    typical_price: float
    max_suppliers: int
    patience: int


class RefitOptions(NamedTuple):
    """How a refit treats the suppliers' rules.

    It keeps those that hold, and must remove the share `push` of each that is broken.
    """

    push: float
    multiplier_weight: float
    penalty: float
    admitted: int
    change: int


@subkernel
def add_activity(arrays: OfferArrays, state: Activities, component: int, sign: int) -> None:
    """Add one component's order to the activities, or take it off."""
    for offer in range(arrays.start[component], arrays.start[component + 1]):
        quantity = state.child[offer]
        if quantity:
            row = break_at(arrays, component, offer, quantity)
            activity = state.suppliers[arrays.supplier[offer]]
            activity.units += sign * quantity
            activity.spend += sign * quantity * arrays.unit_price[row]


@subkernel
def spend_shortfall(suppliers: Records, supplier: int) -> int:
    """By how much a supplier in use is under its minimum spend."""
    activity = suppliers[supplier]
    return int(max(activity.min_spend - activity.spend, 0)) if activity.units else 0


@subkernel
def all_rules_hold(suppliers: Records, max_suppliers: int) -> bool:
    """Whether every rule across components holds."""
    used = 0
    for supplier in range(len(suppliers)):
        if suppliers[supplier].units > suppliers[supplier].capacity or spend_shortfall(
            suppliers, supplier
        ):
            return False
        used += suppliers[supplier].units > 0
    return used <= max_suppliers


@subkernel
def augmented_multipliers(
    suppliers: Records, multipliers: Floats, supplier: int, penalty: float
) -> tuple[float, float]:
    """A supplier's two multipliers, moved by how far it is from its limits."""
    activity = suppliers[supplier]
    over = min(activity.units / max(activity.capacity, 1) - 1, 1.0)
    under = max(1 - activity.spend / activity.min_spend, -1.0) if activity.min_spend else 0.0
    return (
        max(multipliers[supplier, 0] + penalty * over, 0.0),
        max(multipliers[supplier, 1] + penalty * under, 0.0),
    )


@subkernel
def _bind(
    arrays: OfferArrays, state: Activities, component: int, sub: Subproblem, options: RefitOptions
) -> None:
    """Price the offers by the multipliers, and narrow them to what the other components leave."""
    start, dearest = arrays.start[component], 0.0
    prices = arrays.unit_price[arrays.break_start[component] :]
    for row in range(sub.first[0], sub.first[len(sub.mean)]):
        dearest += sub.rate[row] * sub.most[row] + sub.fee[row]
    for offer in range(len(sub.mean)):
        supplier, held = arrays.supplier[start + offer], state.child[start + offer]
        activity, standing = state.suppliers[supplier], state.standing[supplier]
        on_units, on_spend = augmented_multipliers(
            state.suppliers, state.multipliers, supplier, options.penalty
        )
        allowed, spend = activity.capacity, whole(0)
        if options.push != UNBOUND:
            slack = activity.capacity - activity.units
            allowed = held + (
                slack if slack >= 0 else -int(np.ceil(options.push * min(-slack, held)))
            )
            if activity.min_spend:
                own = held * arrays.unit_price[break_at(arrays, component, start + offer, held)]
                spend = _spend_needed(sub, prices, state, supplier, offer, own, options.push)
                if spend > 0 and activity.units > held:
                    sub.forced[offer] = 1
        for row in range(sub.first[offer], sub.first[offer + 1]):
            price, pack = prices[row], sub.pack[row]
            multiplier = on_units - on_spend * price / state.typical_price
            sub.rate[row] = max(
                sub.rate[row] + options.multiplier_weight * state.multiplier_unit * multiplier, 0.0
            )
            if standing != OPEN:
                sub.fee[row] += dearest
            if spend > 0 and price:
                sub.least[row] = max(sub.least[row], -(-spend // (price * pack)) * pack)
            if allowed < sub.most[row]:
                sub.most[row] = allowed // pack * pack
            futile = spend > 0 and not price
            if futile or standing > options.admitted or sub.most[row] < sub.least[row]:
                sub.most[row] = 0


@subkernel
def _spend_needed(
    sub: Subproblem,
    prices: Ints,
    state: Activities,
    supplier: int,
    offer: int,
    own: int,
    push: float,
) -> int:
    """What one offer, if it is used, must spend in place of its `own` spend now."""
    activity = state.suppliers[supplier]
    lacking = spend_shortfall(state.suppliers, supplier)
    if not lacking:
        return int(activity.min_spend - activity.spend + own)
    possible = 0
    for row in range(sub.first[offer], sub.first[offer + 1]):
        possible = max(possible, sub.most[row] * prices[row])
    return int(own + np.ceil(push * min(lacking, possible - own)))


@shared_subkernel
def refit(
    arrays: OfferArrays, state: Activities, component: int, options: RefitOptions, work: Workspace
) -> bool:
    """Repair and change one component's order. False, with nothing changed, if that fails."""
    start, end = arrays.start[component], arrays.start[component + 1]
    sub, trial = subproblem_of(arrays, component, state.goal, work), work.spare[: end - start]
    _bind(arrays, state, component, sub, options)
    copy_order(state.child[start:end], trial)
    if options.change == KICK:
        kick(sub, trial, work.random)
    if not repair(sub, trial, work.queue, work.random):
        return False
    if options.change != NUDGE:
        descend(sub, trial)
    elif not nudge(sub, trial, work.random):
        return False
    add_activity(arrays, state, component, whole(-1))
    copy_order(trial, state.child[start:end])
    add_activity(arrays, state, component, whole(1))
    return True
