"""The mutation that is not greedy: archived orders, chosen to lead the best points seen so far."""

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.kernels import subkernel, whole
from sourcefront._sourcing.methods.nsga2.draws import below
from sourcefront._sourcing.methods.nsga2.elite_archive import best_elite, copy_elite
from sourcefront._sourcing.methods.nsga2.orders import spend
from sourcefront._sourcing.methods.nsga2.totals import plan_totals, totals
from sourcefront._sourcing.methods.nsga2.workspace import (
    SWAPS,
    EliteArchive,
    Scalarisation,
    Workspace,
)
from sourcefront._sourcing.methods.offer_arrays import OfferArrays

_COMBINATIONS = 96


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
    work: Workspace,
) -> None:
    """Try up to three good archived orders at a time, and keep those that lead the front most."""
    starts, random = arrays.start, work.random
    cost, time, cap = plan_totals(arrays, work.parallel, child)
    swaps, count = work.swaps, whole(1)
    # Row 0 is the swap that changes nothing.
    swaps[0, 0], swaps[0, 1], swaps[0, 2], swaps[0, 3], swaps[0, 4] = 0, -1, 0, 0, 0
    for _ in range(SWAPS - 1):
        component = below(random, len(arrays.required))
        slot = best_elite(archive, component, goal, 1 << below(random, whole(7)), random)
        if slot >= 0:
            order = child[starts[component] : starts[component + 1]]
            own_cost, own_time, _ = totals(arrays, work.parallel, component, order)
            held, swap = archive.totals[component, slot], swaps[count]
            swap[0], swap[1], swap[4] = component, slot, held[2]
            swap[2], swap[3] = held[0] - own_cost, held[1] - own_time
            count += 1
    best, chosen = _lead(cost, time + cap, seen_cost, seen_time), (0, 0, 0)
    for attempt in range(_COMBINATIONS):
        a = below(random, count)
        b = below(random, count) if attempt % 4 > 0 else 0
        c = below(random, count) if attempt % 4 > 2 else 0
        if (b and swaps[b, 0] == swaps[a, 0]) or (c and swaps[c, 0] in (swaps[a, 0], swaps[b, 0])):
            continue
        if not spend(work.evaluations_left):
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
