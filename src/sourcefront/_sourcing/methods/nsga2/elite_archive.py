"""The elite archive of orders, which lets one chromosome's find serve every other.

`swap_in` is the mutation that is not greedy: it takes archived orders that lead the front.
"""

from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.kernels import subkernel, whole
from sourcefront._sourcing.methods.nsga2.population import plan_totals, totals
from sourcefront._sourcing.methods.nsga2.random_draws import RandomState, random_below
from sourcefront._sourcing.methods.nsga2.subproblem import (
    SWAPS,
    Scalarisation,
    SearchContext,
    copy_order,
    count_evaluation,
)
from sourcefront._sourcing.methods.offer_arrays import OfferArrays

_COMBINATIONS = 96
_ARCHIVE_ORDERS = 512
_ARCHIVE_GENES = 16_000_000


class EliteArchive(NamedTuple):
    """For each component, the orders seen so far that no other beats in cost, time and cap.

    Order k of component c has `totals[c, k]`, and that component's columns of `quantities[k]`.
    Caps below `lowest_transport_cap` are all alike, since no whole plan is quicker.
    """

    totals: Ints
    quantities: Ints
    size: Ints
    lowest_transport_cap: int

    @classmethod
    def empty(cls, arrays: OfferArrays, lowest_transport_cap: int) -> "EliteArchive":
        components, offers = len(arrays.required), len(arrays.mean)
        capacity = max(8, min(_ARCHIVE_ORDERS, _ARCHIVE_GENES // offers))
        return cls(
            np.empty((components, capacity, 3), dtype=np.int64),
            np.empty((capacity, offers), dtype=np.int64),
            np.zeros(components, dtype=np.int64),
            lowest_transport_cap,
        )


@subkernel
def add_elite(
    archive: EliteArchive,
    component: int,
    start: int,
    order: Ints,
    sums: tuple[int, int, int],
    random: RandomState,
) -> None:
    """Keep an order unless one is as good, and drop those it beats, or a random one if full."""
    cost, time, cap = sums[0], sums[1], max(sums[2], archive.lowest_transport_cap)
    held, size, end = archive.totals[component], archive.size[component], start + len(order)
    for slot in range(size):
        if (held[slot, 0] <= cost) & (held[slot, 1] <= time) & (held[slot, 2] <= cap):
            return
    for slot in range(size - 1, -1, -1):
        if (cost <= held[slot, 0]) & (time <= held[slot, 1]) & (cap <= held[slot, 2]):
            size -= 1
            copy_order(held[size], held[slot])
            copy_order(archive.quantities[size][start:end], archive.quantities[slot][start:end])
    slot = size if size < len(held) else random_below(random, size)
    held[slot, 0], held[slot, 1], held[slot, 2] = cost, time, cap
    copy_order(order, archive.quantities[slot][start:end])
    archive.size[component] = min(size + 1, len(held))


@subkernel
def best_elite(
    archive: EliteArchive, component: int, goal: Scalarisation, stride: int, random: RandomState
) -> int:
    """The slot with the least weighted value among every `stride`-th, or -1 if none fits."""
    held, chosen, best = archive.totals[component], -1, np.inf
    for slot in range(random_below(random, stride), archive.size[component], stride):
        value = goal.cost_weight * held[slot, 0] + goal.time_weight * held[slot, 1]
        if value < best and held[slot, 2] <= goal.cap:
            chosen, best = slot, value
    return chosen


@subkernel
def copy_elite(archive: EliteArchive, slot: int, start: int, end: int, child: Ints) -> bool:
    """Give a child the offers from `start` up to `end` of a slot, unless that is -1."""
    if slot >= 0:
        copy_order(archive.quantities[slot][start:end], child[start:end])
    return slot >= 0


@subkernel
def _lead(cost: int, time: int, seen_cost: Ints, seen_time: Ints) -> float:
    """How far a point lies under the best points seen: 0 on one of them, negative if dominated."""
    before, after = -1, len(seen_cost)
    while after - before > 1:
        middle = (before + after) >> 1
        if seen_cost[middle] <= cost:
            before = middle
        else:
            after = middle
    if before < 0 or (before == len(seen_cost) - 1 and time < seen_time[before]):
        return np.inf
    lead = float(seen_time[before] - time)
    return lead - 0.5 if seen_cost[before] < cost else lead


@subkernel
def swap_in(
    arrays: OfferArrays,
    archive: EliteArchive,
    child: Ints,
    goal: Scalarisation,
    seen_cost: Ints,
    seen_time: Ints,
    context: SearchContext,
) -> None:
    """Try up to three good archived orders at a time, and keep those that lead the front most."""
    starts, random = arrays.start, context.random
    cost, time, cap = plan_totals(arrays, context.parallel, child)
    swaps, count = context.swaps, whole(1)
    # Row 0 is the swap that changes nothing.
    swaps[0, 0], swaps[0, 1], swaps[0, 2], swaps[0, 3], swaps[0, 4] = 0, -1, 0, 0, 0
    for _ in range(SWAPS - 1):
        component = random_below(random, len(arrays.required))
        slot = best_elite(archive, component, goal, 1 << random_below(random, whole(7)), random)
        if slot >= 0:
            order = child[starts[component] : starts[component + 1]]
            own_cost, own_time, _ = totals(arrays, context.parallel, component, order)
            held, swap = archive.totals[component, slot], swaps[count]
            swap[0], swap[1], swap[4] = component, slot, held[2]
            swap[2], swap[3] = held[0] - own_cost, held[1] - own_time
            count += 1
    best, chosen = _lead(cost, time + cap, seen_cost, seen_time), (0, 0, 0)
    for attempt in range(_COMBINATIONS):
        a = random_below(random, count)
        b = random_below(random, count) if attempt % 4 > 0 else 0
        c = random_below(random, count) if attempt % 4 > 2 else 0
        if (b and swaps[b, 0] == swaps[a, 0]) or (c and swaps[c, 0] in (swaps[a, 0], swaps[b, 0])):
            continue
        if not count_evaluation(context.evaluations_left):
            break
        lead = _lead(
            cost + swaps[a, 2] + swaps[b, 2] + swaps[c, 2],
            time
            + (swaps[a, 3] + swaps[b, 3] + swaps[c, 3])
            + max(cap, swaps[a, 4], swaps[b, 4], swaps[c, 4]),
            seen_cost,
            seen_time,
        )
        if lead >= best:
            best, chosen = lead, (a, b, c)
    for row in chosen:
        copy_elite(archive, swaps[row, 1], starts[swaps[row, 0]], starts[swaps[row, 0] + 1], child)
