"""Kernels for the bank of good orders, which lets one chromosome's find serve every other."""

import numpy as np

from sourcefront._arrays import Ints
from sourcefront._kernels import subkernel
from sourcefront._methods.nsga2.chance import below
from sourcefront._methods.nsga2.orders import copy_order
from sourcefront._methods.nsga2.state import Aim, Bank, RandomState


@subkernel
def deposit(
    bank: Bank,
    component: int,
    start: int,
    order: Ints,
    sums: tuple[int, int, int],
    random: RandomState,
) -> None:
    """Keep an order unless one is as good, and drop those it beats, or a random one if full."""
    cost, time, level = sums[0], sums[1], max(sums[2], bank.lowest_transport_cap)
    held, size, end = bank.totals[component], bank.size[component], start + len(order)
    for slot in range(size):
        if (held[slot, 0] <= cost) & (held[slot, 1] <= time) & (held[slot, 2] <= level):
            return
    for slot in range(size - 1, -1, -1):
        if (cost <= held[slot, 0]) & (time <= held[slot, 1]) & (level <= held[slot, 2]):
            size -= 1
            copy_order(held[size], held[slot])
            copy_order(bank.quantities[size][start:end], bank.quantities[slot][start:end])
    slot = size if size < len(held) else below(random, size)
    held[slot, 0], held[slot, 1], held[slot, 2] = cost, time, level
    copy_order(order, bank.quantities[slot][start:end])
    bank.size[component] = min(size + 1, len(held))


@subkernel
def best_held(bank: Bank, component: int, aim: Aim, stride: int, random: RandomState) -> int:
    """The slot with the least weighted value among every `stride`-th, or -1 if none fits."""
    held, chosen, best = bank.totals[component], -1, np.inf
    for slot in range(below(random, stride), bank.size[component], stride):
        value = aim.on_cost * held[slot, 0] + aim.on_time * held[slot, 1]
        if value < best and held[slot, 2] <= aim.level:
            chosen, best = slot, value
    return chosen


@subkernel
def withdraw(bank: Bank, slot: int, start: int, end: int, child: Ints) -> bool:
    """Give a child the offers from `start` up to `end` of a slot, unless that is -1."""
    if slot >= 0:
        copy_order(bank.quantities[slot][start:end], child[start:end])
    return slot >= 0
