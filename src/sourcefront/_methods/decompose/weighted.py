"""The kernel that gives many components their best order for one weighted objective."""

from typing import NamedTuple

import numpy as np

from sourcefront._arrays import Flags, Floats, Ints
from sourcefront._kernels import kernel, subkernel, whole
from sourcefront._methods.decompose.branching import search_boxes
from sourcefront._methods.decompose.staircase import record
from sourcefront._methods.decompose.state import (
    BEYOND,
    Boxes,
    Rates,
    Relaxation,
    Scratch,
    Staircase,
)
from sourcefront._methods.shared.choices import break_of, round_down
from sourcefront._methods.shared.offer_arrays import OfferArrays
from sourcefront._sourcing.tables import OfferTable

_BOXES_PER_TOLERANCE = 4000
_MAX_SHRINK = 0.5


class PricingTask(NamedTuple):
    """`unit`, `fixed` and `most` stand in for the breaks' own, and `zeros` for their times.

    A component that takes long is allowed an ever wider tolerance, unless `shrink` is 0. With
    `shared`, each order draws on its supplier's `capacity` left and `spend` still owed.
    """

    unit: Ints
    fixed: Ints
    most: Ints
    zeros: Ints
    shrink: float
    shared: bool
    capacity: Ints
    spend: Ints
    halt: Flags


class PricedOrders(NamedTuple):
    """`plan` holds feasible orders where `valid`. `bound` is infinite where there can be none."""

    plan: Ints
    valid: Flags
    bound: Floats


class PricingSpace(NamedTuple):
    """Working space for the widest component."""

    front: Staircase
    boxes: Boxes
    rates: Rates
    lp: Relaxation
    scratch: Scratch


@subkernel
def _weighted_table(arrays: OfferArrays, component: int, task: PricingTask) -> OfferTable:
    first, last = arrays.start[component], arrays.start[component + 1]
    low, high = arrays.break_start[component], arrays.break_start[component + 1]
    rules = arrays.rules[component]
    return OfferTable(
        arrays.required[component],
        arrays.gamma[component],
        rules[0],
        rules[1],
        rules[2],
        rules[3],
        arrays.mean[first:last],
        arrays.deviation[first:last],
        arrays.supplier[first:last],
        arrays.forced[first:last],
        arrays.first[first + component : last + component + 1],
        arrays.least[low:high],
        task.most[low:high],
        arrays.pack[low:high],
        arrays.unit_price[low:high],
        task.unit[low:high],
        task.fixed[low:high],
        task.zeros[low:high],
        arrays.transport_time[low:high],
    )


@subkernel
def _draw(arrays: OfferArrays, component: int, plan: Ints, sign: int, task: PricingTask) -> None:
    """Take a component's orders from what its suppliers have left; sign -1 puts them back."""
    for row in range(arrays.break_start[component], arrays.break_start[component + 1]):
        offer = arrays.offer_of[row]
        if row + 1 == len(arrays.offer_of) or arrays.offer_of[row + 1] != offer:
            task.capacity[arrays.supplier[offer]] -= sign * plan[offer]
        if arrays.least[row] <= plan[offer] <= arrays.most[row]:
            task.spend[arrays.supplier[offer]] -= sign * plan[offer] * arrays.unit_price[row]


@subkernel
def _first_box(table: OfferTable, order: Ints, task: PricingTask, boxes: Boxes) -> bool:
    """Stack the box of all allowed orders, and say whether the present order lies in it."""
    inside = True
    for offer in range(len(order)):
        low, high = 0, round_down(table, offer, whole(BEYOND))
        if task.shared:
            supplier = table.supplier[offer]
            high = min(high, max(task.capacity[supplier], 0))
            price = table.unit_price[break_of(table, offer, high)]
            if task.spend[supplier] > 0 and price > 0:
                low = min(-(-task.spend[supplier] // price), round_down(table, offer, high))
        boxes.low[0, offer], boxes.high[0, offer] = low, high
        inside &= (
            low <= order[offer] <= high and round_down(table, offer, order[offer]) == order[offer]
        )
    boxes.window[0, 0], boxes.window[0, 1], boxes.height[0] = BEYOND, BEYOND, 1
    return inside


@kernel
def solve_weighted(
    arrays: OfferArrays,
    components: Ints,
    task: PricingTask,
    answers: PricedOrders,
    space: PricingSpace,
) -> None:
    """A component for which no order is found keeps the one that it had."""
    front, boxes = space.front, space.boxes
    for component in components:
        table = _weighted_table(arrays, component, task)
        first, count = arrays.start[component], len(table.mean)
        order = answers.plan[first : first + count]
        if task.shared:
            _draw(arrays, component, answers.plan, whole(-1), task)
        front.cost[1], front.time[1], front.used[0], front.used[1] = BEYOND, -1, 2, 0
        if _first_box(table, order, task, boxes) and answers.valid[component]:
            record(table, front, order)
        rates = space.rates
        rates = Rates(
            rates.cost, rates.time, rates.step, rates.least, rates.twin[:count], rates.base
        )
        scratch = space.scratch
        scratch = Scratch(
            scratch.plan[:count], scratch.losses, scratch.corner_cost, scratch.corner_time
        )
        shrink, budget = task.shrink, whole(_BOXES_PER_TOLERANCE)
        while boxes.height[0]:
            if task.halt[0]:
                return
            budget = search_boxes(table, front, boxes, rates, space.lp, scratch, shrink, budget)
            if front.used[0] > 2:
                # Only the best order matters, so its row can be the first again.
                for offer in range(count):
                    order[offer] = front.plans[0, offer] = front.plans[front.row[1], offer]
                front.row[1], front.used[1] = 0, 1
            if budget == 0 and boxes.height[0]:
                budget = _BOXES_PER_TOLERANCE
                shrink = min(3 * shrink, _MAX_SHRINK) if front.used[0] > 2 else shrink
        found = front.used[0] > 2
        answers.valid[component] |= found
        answers.bound[component] = front.cost[1] * (1 - shrink) if found else np.inf
        if task.shared:
            _draw(arrays, component, answers.plan, whole(1), task)
