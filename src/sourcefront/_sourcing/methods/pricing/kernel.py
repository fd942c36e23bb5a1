"""The kernel that gives many components their best order for one linear objective."""

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.kernels import kernel, subkernel, whole
from sourcefront._sourcing.methods.component.branch_and_bound import search_boxes
from sourcefront._sourcing.methods.component.quantities import break_of, has_codes, is_last_code
from sourcefront._sourcing.methods.component.state import BEYOND, Rates, Scratch
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.methods.pricing.candidates import (
    MARGIN,
    best_single_source,
    raise_gainful,
    rule_out,
    set_values,
    value_of,
)
from sourcefront._sourcing.methods.pricing.shared_rows import draw, fit_to_slack
from sourcefront._sourcing.methods.pricing.state import (
    Candidates,
    PricedOrders,
    PricingSpace,
    PricingTask,
    SharedRows,
)
from sourcefront._sourcing.model.offer_tables import OfferTable

# A search that takes more boxes than this triples its tolerance, up to a limit.
_BOXES_PER_TOLERANCE = 4000
_MAX_SHRINK = 0.5
# Prices are scaled to whole numbers, for the search of one component, with this as their total.
_LARGEST_VALUE = 2.0**58


@subkernel
def _own_table(arrays: OfferArrays, component: int) -> OfferTable:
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
        arrays.needed[first:last],
        arrays.first[first + component : last + component + 1],
        arrays.least[low:high],
        arrays.most[low:high],
        arrays.pack[low:high],
        arrays.unit_price[low:high],
        arrays.unit_cost[low:high],
        arrays.fixed_cost[low:high],
        arrays.production_time[low:high],
        arrays.transport_time[low:high],
    )


@subkernel
def _remaining_table(
    table: OfferTable, scale: float, exact: bool, space: PricingSpace
) -> OfferTable:
    """The candidates that are left, with their values as costs. Notes each offer's `place`."""
    own, rows, mean, deviation = space.candidates, space.whole, space.real[0], space.real[1]
    supplier, forced, first, least, most = rows[0], rows[1], rows[2], rows[3], rows[4]
    pack, unit, fixed, no_time, transport = rows[5], rows[6], rows[7], rows[8], rows[9]
    needed = rows[10]
    offers = breaks = 0
    for offer in range(len(table.mean)):
        for row in range(table.first[offer], table.first[offer + 1]):
            if own.most[row]:
                least[breaks], most[breaks] = own.least[row], own.most[row]
                pack[breaks], transport[breaks] = table.pack[row], table.transport_time[row]
                unit[breaks] = table.unit_cost[row] if exact else int(own.unit[row] * scale)
                fixed[breaks] = table.fixed_cost[row] if exact else int(own.fixed[row] * scale)
                breaks += 1
        if breaks > first[offers]:
            mean[offers], deviation[offers] = table.mean[offer], table.deviation[offer]
            own.place[offers], supplier[offers] = offer, table.supplier[offer]
            forced[offers], needed[offers] = own.forced[offer], table.needed[offer]
            offers += 1
            first[offers] = breaks
        elif own.forced[offer] or (
            table.needed[offer]
            and is_last_code(table, offer)
            and (offers == 0 or supplier[offers - 1] != table.supplier[offer])
        ):
            offers = breaks = 0
            break
    return OfferTable(
        table.required,
        table.gamma,
        table.min_suppliers,
        table.max_suppliers,
        table.min_share,
        table.max_share,
        mean[:offers],
        deviation[:offers],
        supplier[:offers],
        forced[:offers],
        needed[:offers],
        first[: offers + 1],
        least[:breaks],
        most[:breaks],
        pack[:breaks],
        unit[:breaks],
        unit[:breaks],
        fixed[:breaks],
        no_time[:breaks],
        transport[:breaks],
    )


@subkernel
def _exact_cost(table: OfferTable, order: Ints) -> int:
    cost = 0
    for offer in range(len(table.mean)):
        if order[offer]:
            row = break_of(table, offer, order[offer])
            cost += table.unit_cost[row] * order[offer] + table.fixed_cost[row]
    return cost


@subkernel
def _searched(
    table: OfferTable, best: float, shrink: float, task: PricingTask, space: PricingSpace
) -> tuple[float, int]:
    """Improve on the order of value `best`. Returns a bound, and the ticks: boxes × offers."""
    own, front, boxes = space.candidates, space.front, space.boxes
    total = best if best < np.inf else 0.0
    for row in range(len(table.most)):
        total += own.unit[row] * own.most[row] + abs(own.fixed[row]) if own.most[row] else 0.0
    scale = 1.0 if task.exact or total < 1e-200 else _LARGEST_VALUE / total
    left = _remaining_table(table, scale * (1 - 1e-14), task.exact, space)
    count = len(left.mean)
    if count == 0:
        return best * (1 - shrink), 0
    # One objective: the staircase holds at most the best order, between its two sentinels.
    front.cost[1], front.time[1], front.used[0], front.used[1] = BEYOND, -1, 2, 0
    if best < np.inf:
        front.cost[1] = _exact_cost(table, own.order) if task.exact else int(best * scale)
        front.time[1], front.row[1] = 0, -1
        front.cost[2], front.time[2], front.used[0] = BEYOND, -1, 3
    for offer in range(count):
        boxes.low[0, offer], boxes.high[0, offer] = 0, left.most[left.first[offer + 1] - 1]
    boxes.window[0, 0], boxes.window[0, 1], boxes.height[0] = BEYOND, BEYOND, 1
    rates, scratch = space.rates, space.scratch
    rates = Rates(rates.cost, rates.time, rates.step, rates.least, rates.twin[:count], rates.base)
    scratch = Scratch(
        scratch.plan[:count], scratch.losses, scratch.corner_cost, scratch.corner_time
    )
    budget, ticks = whole(_BOXES_PER_TOLERANCE), 0
    while boxes.height[0] and not task.halt[0]:
        ticks += budget
        budget = search_boxes(left, front, boxes, rates, space.lp, scratch, shrink, budget)
        ticks -= budget
        if front.used[0] > 2 and front.row[1] >= 0:
            for offer in range(len(table.mean)):
                own.order[offer] = 0
            for offer in range(count):
                own.order[own.place[offer]] = front.plans[front.row[1], offer]
        # Only the best order matters, so the staircase needs no plans.
        front.row[1], front.used[1] = -1, 0
        if budget == 0:
            budget = _BOXES_PER_TOLERANCE
            if boxes.height[0] and front.used[0] > 2:
                shrink = min(3 * shrink, _MAX_SHRINK)
    return front.cost[1] / scale * (1 - shrink) if front.used[0] > 2 else np.inf, ticks * count


@subkernel
def _copy_ranges(
    table: OfferTable, first: int, base: int, task: PricingTask, own: Candidates
) -> None:
    for row in range(len(table.most)):
        own.least[row], own.most[row] = task.ranges.least[base + row], task.ranges.most[base + row]
    for offer in range(len(table.mean)):
        own.forced[offer] = task.ranges.forced[first + offer]


@kernel
def price_components(
    arrays: OfferArrays,
    components: Ints,
    task: PricingTask,
    rows: SharedRows,
    found: PricedOrders,
    space: PricingSpace,
) -> int:
    """Returns the ticks spent. A component for which no order is found keeps the one that it had.

    With shared rows, an order changes only if that does less harm to them, or no more at less cost.
    """
    own, shared, ticks = space.candidates, len(rows.slack) > 0, 0
    for component in components:
        table = _own_table(arrays, component)
        first, base = arrays.start[component], arrays.break_start[component]
        order = found.plan[first : first + len(table.mean)]
        _copy_ranges(table, first, base, task, own)
        unit, fixed = task.prices.unit[base:], task.prices.fixed[base:]
        before, harm = np.inf, 0.0
        if shared:
            before = value_of(table, unit, fixed, own, order)
            harm = draw(table, base, order, -1.0, rows)
            fit_to_slack(table, base, order, own, rows)
        added = set_values(table, task.prices, base, own)
        best, gainful = np.inf, added > 0
        for offer in range(len(order)):
            own.order[offer] = order[offer]
        if found.valid[component]:
            best = value_of(table, own.unit, own.fixed, own, order)
        if table.required <= 0 and table.min_suppliers == 0:
            for offer in range(len(order)):
                space.scratch.plan[offer] = 0
            if value_of(table, own.unit, own.fixed, own, space.scratch.plan) == 0:
                best, own.order[:] = 0.0, 0
        bound = best = best_single_source(table, own, best)
        for row in range(len(table.most)):
            gainful |= unit[row] < 0
        if task.exact or table.max_suppliers > 1 or table.required <= 0 or has_codes(table):
            shrink = task.shrink[component]
            cutoff = best * (1 - shrink) * (1 + MARGIN)
            bound = rule_out(table, own, cutoff)
            if bound <= cutoff and best > 0:
                searched, boxes = _searched(table, best, shrink, task, space)
                bound, ticks = max(bound, searched), ticks + boxes
        if task.halt[0]:
            return ticks
        _copy_ranges(table, first, base, task, own)
        found.bound[component] = min(bound, best) * (1 - MARGIN) - added * (1 + MARGIN)
        if bound < np.inf:
            if gainful and not shared:
                raise_gainful(table, task.prices, base, own, space.scratch.losses)
            value, better = value_of(table, unit, fixed, own, own.order), True
            if shared and found.valid[component]:
                harm += draw(table, base, own.order, 1.0, rows)
                draw(table, base, own.order, -1.0, rows)
                better = harm < -MARGIN or (harm <= MARGIN and value < before)
            for offer in range(len(order) if better else 0):
                order[offer] = own.order[offer]
            found.valid[component], found.value[component] = True, value
        if shared:
            draw(table, base, order, 1.0, rows)
        ticks += len(table.most)
    return ticks
