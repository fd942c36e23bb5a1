"""Kernels for one component's order: what an aim allows, and completing it with one offer."""

import numpy as np

from sourcefront._arrays import Ints
from sourcefront._kernels import subkernel, whole
from sourcefront._methods.nsga2.state import Aim, Catalogue, Part, Workshop
from sourcefront._methods.shared.choices import break_of, completions, round_down
from sourcefront._methods.shared.cover import completing_quantity
from sourcefront._sourcing.tables import UNLIMITED

NO_QUANTITY = -1


@subkernel
def part_of(catalogue: Catalogue, component: int, aim: Aim, work: Workshop) -> Part:
    """It holds until the next call, which reuses the workshop's arrays."""
    start, end = catalogue.start[component], catalogue.start[component + 1]
    rules = catalogue.components[component]
    part = Part(
        rules.required,
        rules.gamma,
        rules.min_suppliers,
        rules.max_suppliers,
        rules.min_share,
        rules.max_share,
        rules.ruled,
        rules.stepped,
        catalogue.mean[start:end],
        catalogue.deviation[start:end],
        work.limits[0],
        catalogue.first[start : end + 1],
        work.limits[1],
        work.limits[2],
        work.limits[3],
        work.values[0],
        work.values[1],
        work.values[2],
        work.evaluations,
    )
    for offer in range(start, end):
        part.forced[offer - start] = catalogue.offers[offer].forced
    for row in range(catalogue.first[start], catalogue.first[end]):
        terms = catalogue.breaks[row]
        most, pack, leeway = terms.most, terms.pack, aim.level - terms.transport_time
        if catalogue.parallel and terms.production_time:
            most = min(most, leeway // terms.production_time // pack * pack)
        part.least[row], part.pack[row] = terms.least, pack
        part.most[row] = most if leeway >= 0 and most >= terms.least else 0
        part.rate[row] = aim.on_cost * terms.unit_cost + aim.on_time * terms.production_time
        part.fee[row] = aim.on_cost * terms.fixed_cost
    return part


@subkernel
def copy_order(source: Ints, target: Ints) -> None:
    for offer in range(len(target)):
        target[offer] = source[offer]


@subkernel
def largest(part: Part, offer: int) -> int:
    return round_down(part, offer, whole(UNLIMITED))


@subkernel
def value(part: Part, offer: int, quantity: int) -> float:
    row = break_of(part, offer, quantity)
    return float(part.rate[row] * quantity + part.fee[row]) if quantity else 0.0


@subkernel
def best_quantity(part: Part, order: Ints, offer: int) -> int:
    """The offer's quantity of least value that makes the order feasible, or NO_QUANTITY.

    That can be more than demand needs, where it reaches a better price break.
    """
    part.evaluations[0] += 1
    if part.ruled:
        unused, least, most = completions(part, order, offer, part.losses)
    else:
        least = int(min(completing_quantity(part, order, offer, part.losses), UNLIMITED))
        unused, most = least == 0 and not part.forced[offer], UNLIMITED
    if unused:
        return 0
    chosen, best = NO_QUANTITY, np.inf
    for row in range(part.first[offer], part.first[offer + 1]):
        quantity = max(least, part.least[row])
        if part.pack[row] > 1:
            quantity += -quantity % part.pack[row]
        worth = part.rate[row] * quantity + part.fee[row]
        if quantity <= min(most, part.most[row]) and worth < best:
            chosen, best = quantity, worth
    return chosen


@subkernel
def complete(part: Part, order: Ints, offer: int) -> bool:
    """Raise or trim one quantity to its best. False, with nothing changed, if none will do."""
    quantity = best_quantity(part, order, offer)
    if quantity != NO_QUANTITY:
        order[offer] = quantity
    return quantity != NO_QUANTITY
