"""Kernels that make any quantities into a feasible order for one component."""

from sourcefront._arrays import Ints
from sourcefront._kernels import subkernel, whole
from sourcefront._methods.nsga2.chance import below, shuffle, uniform
from sourcefront._methods.nsga2.orders import complete, largest
from sourcefront._methods.nsga2.state import Part, RandomState
from sourcefront._methods.shared.choices import round_down, round_up
from sourcefront._sourcing.tables import WHOLE_SHARE

_EVEN_SPLITS = 9


@subkernel
def repair(part: Part, order: Ints, queue: Ints, random: RandomState) -> bool:
    """Top up random offers until one completes the order, then trim any surplus.

    Where counts or shares defeat that, try even splits among a few sets of suppliers. False if the
    order is still infeasible. Only for a part that is not `ruled` does that prove anything.
    """
    offers = queue[: len(order)]
    shuffle(offers, random)
    for offer in offers:
        order[offer] = round_down(part, offer, order[offer])
        if part.forced[offer] and not order[offer]:
            if not largest(part, offer):
                return False
            order[offer] = round_up(part, offer, whole(1))
    done = False
    for topping_up in range(0 if part.ruled else 1, 2):
        for offer in offers:
            done = done or complete(part, order, offer)
            if topping_up and not done:
                order[offer] = largest(part, offer)
    for attempt in range(_EVEN_SPLITS if part.ruled else 0):
        done = done or _split_evenly(part, order, offers, attempt % 2 == 1, random)
    for offer in offers:
        if done and order[offer]:
            complete(part, order, offer)
    return done


@subkernel
def _split_evenly(part: Part, order: Ints, offers: Ints, large: bool, random: RandomState) -> bool:
    """Raise a set of offers together, since equal quantities suit every share, until one fits."""
    count = _choose_suppliers(part, order, offers, large, random)
    each, rising = 1 + int(part.required / max(count, 1) * (0.5 + 0.5 * uniform(random))), True
    while rising:
        rising = False
        for offer in offers[:count]:
            order[offer] = min(round_up(part, offer, each), largest(part, offer))
            rising |= each < largest(part, offer)
        for offer in offers[: max(count, 1)]:
            if complete(part, order, offer):
                return True
        each += 1 + each // 8
    return False


@subkernel
def _choose_suppliers(
    part: Part, order: Ints, offers: Ints, large: bool, random: RandomState
) -> int:
    """Empty the order, and put first the offers to use: forced ones, then large or random ones."""
    forced = usable = 0
    for place in range(len(offers)):
        best, chosen = -1.0, place
        for other in range(place, len(offers)):
            size = largest(part, offers[other])
            rank = (4 + uniform(random)) * (size if large else min(size, 1))
            rank += 1e30 * part.forced[offers[other]]
            if rank > best:
                best, chosen = rank, other
        offers[place], offers[chosen] = offers[chosen], offers[place]
        order[offers[place]] = 0
        forced, usable = forced + part.forced[offers[place]], usable + (best > 0)
    fewest = max(forced, part.min_suppliers, -(-WHOLE_SHARE // max(part.max_share, 1)))
    most = min(usable, part.max_suppliers, WHOLE_SHARE // max(part.min_share, 1))
    # Too few would leave out a forced offer, which completing an order takes for granted.
    if fewest > most:
        return max(forced, most)
    return most if large else fewest + below(random, most - fewest + 1)
