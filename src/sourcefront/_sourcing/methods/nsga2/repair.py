"""Kernels that make any quantities into a feasible order, or many into feasible plans."""

import numpy as np

from sourcefront._core.arrays import Flags, Ints
from sourcefront._core.kernels import kernel, subkernel, whole
from sourcefront._sourcing.methods.component.quantities import has_rules, round_down, round_up
from sourcefront._sourcing.methods.nsga2.random_draws import (
    RandomState,
    random_below,
    shuffle,
    uniform,
)
from sourcefront._sourcing.methods.nsga2.subproblem import (
    Scalarisation,
    SearchContext,
    Subproblem,
    complete,
    largest,
    subproblem_of,
    value,
)
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.model.offer_tables import UNLIMITED, WHOLE_SHARE

_EVEN_SPLITS = 9
# About what a descent takes for each pair of offers.
_DESCENT_EVALUATIONS = 3


@subkernel
def repair(sub: Subproblem, order: Ints, queue: Ints, random: RandomState) -> bool:
    """Top up random offers until one completes the order, then trim any surplus.

    Where too few evaluations are left for a local search to follow, the best offers come first.
    Where counts or shares defeat that, try even splits among a few sets of suppliers. False if the
    order is still infeasible. Only without such rules does that prove anything.
    """
    offers = queue[: len(order)]
    shuffle(offers, random)
    if sub.evaluations_left[0] < _DESCENT_EVALUATIONS * len(order) ** 2:
        _sort_by_value(sub, offers)
    for offer in offers:
        order[offer] = round_down(sub, offer, order[offer])
        if sub.forced[offer] and not order[offer]:
            if not largest(sub, offer):
                return False
            order[offer] = round_up(sub, offer, whole(1))
    done = False
    for topping_up in range(0 if has_rules(sub) else 1, 2):
        for offer in offers:
            done = done or complete(sub, order, offer)
            if topping_up and not done:
                order[offer] = largest(sub, offer)
    for attempt in range(_EVEN_SPLITS if has_rules(sub) else 0):
        done = done or _split_evenly(sub, order, offers, attempt % 2 == 1, random)
    for offer in offers:
        if done and order[offer]:
            complete(sub, order, offer)
    return done


@subkernel
def _sort_by_value(sub: Subproblem, offers: Ints) -> None:
    """By that of a good unit in the offer's largest order."""
    for place in range(1, len(offers)):
        for own in range(place, 0, -1):
            if _unit_value(sub, offers[own]) < _unit_value(sub, offers[own - 1]):
                offers[own], offers[own - 1] = offers[own - 1], offers[own]


@subkernel
def _unit_value(sub: Subproblem, offer: int) -> float:
    quantity = largest(sub, offer)
    good_units = quantity * (sub.mean[offer] - min(sub.gamma, 1) * sub.deviation[offer] / 2)
    return value(sub, offer, quantity) / good_units if good_units else np.inf


@subkernel
def _split_evenly(
    sub: Subproblem, order: Ints, offers: Ints, large: bool, random: RandomState
) -> bool:
    """Raise a set of offers together, since equal quantities suit every share, until one fits."""
    count = _choose_suppliers(sub, order, offers, large, random)
    each, rising = 1 + int(sub.required / max(count, 1) * (0.5 + 0.5 * uniform(random))), True
    while rising:
        rising = False
        for offer in offers[:count]:
            rising |= _order_from_supplier(sub, order, offer, each)
        for offer in offers[: max(count, 1)]:
            if complete(sub, order, offer):
                return True
        each += 1 + each // 8
    return False


@subkernel
def _order_from_supplier(sub: Subproblem, order: Ints, offer: int, units: int) -> bool:
    """From one code first, and the rest from the supplier's others. False if it has no more."""
    room = -units
    for turn in range(len(order)):
        code = (offer + turn) % len(order)
        if sub.supplier[code] == sub.supplier[offer]:
            if units > 0:
                order[code] = min(round_up(sub, code, units), largest(sub, code))
            units, room = units - order[code], room + largest(sub, code)
    return room > 0


@subkernel
def _choose_suppliers(
    sub: Subproblem, order: Ints, offers: Ints, large: bool, random: RandomState
) -> int:
    """Empty the order, and put first the offers to use: forced ones, then large or random ones.

    One code stands for each supplier.
    """
    forced = usable = 0
    for place in range(len(offers)):
        best, chosen = -1.0, place
        for other in range(place, len(offers)):
            size = largest(sub, offers[other])
            for earlier in offers[:place]:
                size *= sub.supplier[earlier] != sub.supplier[offers[other]]
            rank = (4 + uniform(random)) * (size if large else min(size, 1))
            rank += 1e30 * (sub.forced[offers[other]] or (size and sub.needed[offers[other]]))
            if rank > best:
                best, chosen = rank, other
        offers[place], offers[chosen] = offers[chosen], offers[place]
        order[offers[place]] = 0
        forced, usable = forced + (best >= 1e30), usable + (best > 0)
    fewest = max(forced, sub.min_suppliers, -(-WHOLE_SHARE // max(sub.max_share, 1)))
    most = min(usable, sub.max_suppliers, WHOLE_SHARE // max(sub.min_share, 1))
    # Too few would leave out a forced offer, which completing an order takes for granted.
    if fewest > most:
        return max(forced, most)
    return most if large else fewest + random_below(random, most - fewest + 1)


def repaired_orders(
    arrays: OfferArrays, plans: Ints, allowed: Ints, rng: np.random.Generator
) -> tuple[Ints, Flags]:
    """The plans within the units `allowed` from each supplier, and whether their orders hold."""
    units = np.zeros(allowed.shape[::-1])
    np.add.at(units, arrays.supplier, plans.T)
    shares = (allowed / units.T.clip(min=1)).clip(max=1)
    plans = np.ascontiguousarray(plans * shares[:, arrays.supplier], dtype=np.int64)
    covered = np.zeros((len(plans), len(arrays.required)), dtype=bool)
    goal, context = Scalarisation(1.0, 0.0, UNLIMITED), SearchContext.sized(arrays, False, rng)
    _repair_plans(arrays, plans, allowed.copy(), covered, goal, context)
    return plans, np.asarray(covered.all(axis=1))


@kernel
def _repair_plans(
    arrays: OfferArrays,
    plans: Ints,
    left: Ints,
    covered: Flags,
    goal: Scalarisation,
    context: SearchContext,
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
            order, sub = plans[row, start:end], subproblem_of(arrays, component, goal, context)
            for offer in range(end - start):
                left[row, arrays.supplier[start + offer]] += order[offer]
                most = left[row, arrays.supplier[start + offer]] if adding or order[offer] else 0
                for own in range(sub.first[offer], sub.first[offer + 1]):
                    top = min(sub.most[own], most // sub.pack[own] * sub.pack[own])
                    sub.most[own] = top if top >= sub.least[own] else 0
            done[component] = repair(sub, order, context.queue, context.random)
            for offer in range(end - start):
                left[row, arrays.supplier[start + offer]] -= order[offer]
