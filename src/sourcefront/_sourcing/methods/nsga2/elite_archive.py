"""Kernels for the elite archive of orders, which lets one chromosome's find serve every other."""

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.kernels import subkernel
from sourcefront._sourcing.methods.nsga2.draws import below
from sourcefront._sourcing.methods.nsga2.orders import copy_order
from sourcefront._sourcing.methods.nsga2.workspace import EliteArchive, RandomState, Scalarisation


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
    slot = size if size < len(held) else below(random, size)
    held[slot, 0], held[slot, 1], held[slot, 2] = cost, time, cap
    copy_order(order, archive.quantities[slot][start:end])
    archive.size[component] = min(size + 1, len(held))


@subkernel
def best_elite(
    archive: EliteArchive, component: int, goal: Scalarisation, stride: int, random: RandomState
) -> int:
    """The slot with the least weighted value among every `stride`-th, or -1 if none fits."""
    held, chosen, best = archive.totals[component], -1, np.inf
    for slot in range(below(random, stride), archive.size[component], stride):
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
