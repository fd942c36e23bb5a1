"""The kernel that searches one component: branch and bound on boxes of quantities.

Invariant: every feasible plan is matched, within the tolerance, by a point of the staircase, or
lies in a box on the stack and within that box's window.
"""

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.kernels import kernel, subkernel, whole
from sourcefront._sourcing.methods.component.boxes import find_twins, settle
from sourcefront._sourcing.methods.component.quantities import (
    break_of,
    completions,
    is_last_code,
    round_up,
    worst_case,
)
from sourcefront._sourcing.methods.component.relaxation import aim_at, rank_codes, relax
from sourcefront._sourcing.methods.component.staircase import collect_corners, record
from sourcefront._sourcing.methods.component.state import (
    MAX_RELAXATIONS,
    Boxes,
    Rates,
    Relaxation,
    Scratch,
    Staircase,
)
from sourcefront._sourcing.model.offer_tables import UNLIMITED, WHOLE_SHARE, OfferTable

# Trying this many plans costs about as much as bounding a box.
SMALL_BOX = 32
# The most plans that one box can add to the staircase, for each break of an offer.
PLANS_PER_BREAK = SMALL_BOX + MAX_RELAXATIONS
# A relaxed quantity below this counts as 0.
_ZERO = 1e-6


@subkernel
def _complete(
    table: OfferTable, front: Staircase, low: Ints, high: Ints, offer: int, scratch: Scratch
) -> None:
    """Record the scratch plan with one offer's least feasible quantity, in each of its breaks."""
    unused, least, most = completions(table, scratch.plan, offer, scratch.losses)
    unused &= low[offer] == 0
    quantity = 0 if unused else round_up(table, offer, max(least, low[offer]))
    while unused or quantity <= min(most, high[offer]):
        scratch.plan[offer] = quantity
        record(table, front, scratch.plan)
        if unused or table.first[offer] + 1 == table.first[offer + 1]:
            return
        quantity = round_up(table, offer, table.most[break_of(table, offer, quantity)] + 1)


@subkernel
def _enumerate_if_small(
    table: OfferTable, front: Staircase, low: Ints, high: Ints, rates: Rates, scratch: Scratch
) -> bool:
    """Try every plan of a box that is small apart from its widest side, which demand decides."""
    widest, widest_count, volume = whole(0), 1.0, 1.0
    for offer in range(len(low)):
        count = 1.0
        if high[offer]:
            count = (high[offer] - rates.least[offer]) / max(rates.step[offer], 1) + 1
            count += low[offer] == 0
        if count > widest_count:
            widest, widest_count, count = offer, count, widest_count
        volume *= count
    if volume > SMALL_BOX:
        return False
    plan = scratch.plan
    for offer in range(len(low)):
        plan[offer] = low[offer]
    while True:
        _complete(table, front, low, high, widest, scratch)
        offer = whole(0)
        while offer == widest or plan[offer] == high[offer]:
            plan[offer] = low[offer]
            offer += 1
            if offer == len(low):
                return True
        plan[offer] = round_up(table, offer, plan[offer] + 1)


@subkernel
def _round_solution(
    table: OfferTable,
    front: Staircase,
    low: Ints,
    high: Ints,
    lp: Relaxation,
    row: int,
    scratch: Scratch,
) -> None:
    """Record a plan near a relaxed solution. The offer with most slack takes up the difference."""
    loosest, most_slack = whole(0), -np.inf
    for offer in range(len(low)):
        relaxed = lp.solution[row, offer]
        quantity = max(min(int(relaxed + 0.5), high[offer]), low[offer])
        scratch.plan[offer] = round_up(table, offer, quantity) if quantity else 0
        slack = min(relaxed - low[offer], high[offer] - relaxed)
        if slack > most_slack and low[offer] < high[offer]:
            loosest, most_slack = offer, slack
    _complete(table, front, low, high, loosest, scratch)


@subkernel
def _attainable(table: OfferTable, low: Ints, high: Ints, units: float) -> float:
    """The requirement, raised to whole units where all free offers have the same certain yield."""
    shared = 0.0
    for offer in range(len(low)):
        if low[offer] < high[offer] and table.mean[offer] > 0:
            uncertain = table.gamma * table.deviation[offer] > 0
            if uncertain or (shared != 0 and shared != table.mean[offer]):
                return table.required
            shared = table.mean[offer]
    if shared == 0 or units >= table.required:
        return table.required
    slack = 1e-13 * table.required
    count = np.ceil((table.required - slack - units) / shared)
    return max(table.required, float(units + shared * count - slack))


@subkernel
def _under_largest_share(
    table: OfferTable, low: Ints, high: Ints, short_units: float, required: float
) -> tuple[float, int]:
    """Worst-case units that the box's plans must reach, and one share of enough for that.

    Each unit above `low` adds at least `assured` to its `short_units`.
    """
    assured, largest, units, ordered = 1e6, 0, 0, 0
    for offer in range(len(low)):
        if low[offer] < high[offer]:
            assured = min(assured, table.mean[offer] - min(table.gamma, 1) * table.deviation[offer])
        units, ordered = units + low[offer], ordered + low[offer]
        if is_last_code(table, offer):
            largest, units = max(largest, units), 0
    share = max(table.max_share, 1) / WHOLE_SHARE
    lacking = max(np.ceil(largest / share * (1 - 1e-13)) - ordered, 0.0)
    required = max(required, (short_units + assured * lacking) * (1 - 1e-13))
    enough = ordered + max(required - short_units, 0.0) / max(assured, 1e-200)
    return required, int(min(share * enough * (1 + 1e-13) + 1, UNLIMITED))


@subkernel
def _bound(
    table: OfferTable,
    front: Staircase,
    low: Ints,
    high: Ints,
    corners: int,
    rates: Rates,
    lp: Relaxation,
    scratch: Scratch,
) -> tuple[int, int]:
    """Drop the corners that the box cannot reach. Returns those left, and the relaxations used."""
    short_units = worst_case(table, low, scratch.losses)
    required, cap, top = _attainable(table, low, high, short_units), whole(UNLIMITED), high
    if table.max_share < WHOLE_SHARE:
        required, cap = _under_largest_share(table, low, high, short_units, required)
        rank_codes(table, low, high, cap, lp)
        top = lp.top[: len(low)]
    ample_units = worst_case(table, top, scratch.losses)
    if ample_units < table.required:
        return 0, 0
    required = min(required, ample_units)
    cost, time = scratch.corner_cost, scratch.corner_time
    lp.weights[0, 0] = time[0] - time[corners - 1] + 1
    lp.weights[0, 1] = cost[corners - 1] - cost[0] + 1
    solved = whole(0)
    while True:
        relax(table, rates, low, high, required, short_units, ample_units, cap, lp, solved)
        kept = 0
        for corner in range(corners):
            value = lp.weights[solved, 0] * cost[corner] + lp.weights[solved, 1] * time[corner]
            if value >= lp.bound[solved]:
                cost[kept], time[kept] = cost[corner], time[corner]
                kept += 1
        corners = kept
        if corners == 0:
            return 0, 0
        _round_solution(table, front, low, high, lp, solved, scratch)
        solved += 1
        if solved == MAX_RELAXATIONS or not (
            aim_at(cost[0], time[0], lp, solved)
            or aim_at(cost[corners - 1], time[corners - 1], lp, solved)
        ):
            return corners, solved


@subkernel
def _tighten(
    low: Ints, high: Ints, corners: int, lp: Relaxation, solved: int, scratch: Scratch
) -> None:
    """Cut off the quantities whose reduced cost alone would lift a bound above every corner."""
    for offer in range(len(low)):
        scratch.plan[offer] = low[offer]
        scratch.losses[offer] = high[offer]
    for row in range(solved):
        slack = 0.0
        for corner in range(corners):
            value = lp.weights[row, 0] * scratch.corner_cost[corner]
            value += lp.weights[row, 1] * scratch.corner_time[corner]
            slack = max(slack, value - lp.bound[row])
        for offer in range(len(low)):
            reduced = lp.reduced[row, offer]
            first, last = scratch.plan[offer], int(scratch.losses[offer])
            if abs(reduced) * (last - first) > slack:
                reach = int(slack / abs(reduced))
                if reduced > 0:
                    high[offer] = min(high[offer], first + reach)
                else:
                    low[offer] = max(low[offer], last - reach)


@subkernel
def _choose_split(
    table: OfferTable, low: Ints, high: Ints, rates: Rates, lp: Relaxation, solved: int
) -> tuple[int, int]:
    """An offer, and the largest quantity of its lower half.

    First comes a choice that the relaxations blur: which break, or whether to order at all. Then
    the widest side. Sides with the same yield and rates as another come last, since moving units
    between them changes no bound.
    """
    in_use, counted = 0, -1
    for offer in range(len(low)):
        if lp.solution[0, offer] > _ZERO and table.supplier[offer] != counted:
            in_use, counted = in_use + 1, table.supplier[offer]
    chosen, best = 0, -1.0
    for offer in range(len(low)):
        if low[offer] == high[offer]:
            continue
        largest, smallest = 0.0, float(high[offer])
        for row in range(solved):
            if lp.solution[row, offer] > _ZERO:
                largest = max(largest, lp.solution[row, offer])
                smallest = min(smallest, lp.solution[row, offer])
        if largest > 0 and rates.step[offer] == 0:
            return offer, max(table.least[break_of(table, offer, high[offer])] - 1, low[offer])
        if low[offer] == 0 and (
            smallest < rates.least[offer] - 1
            or rates.twin[offer] >= 0
            or (largest > 0 and (table.min_share > 0 or in_use > table.max_suppliers))
            or (largest == 0 and (in_use < table.min_suppliers or table.needed[offer]))
        ):
            return offer, 0
        score = float(high[offer] - low[offer])
        for other in range(len(low)):
            if (
                table.mean[other] == table.mean[offer]
                and rates.cost[other] == rates.cost[offer]
                and rates.time[other] == rates.time[offer]
                and other != offer
                and low[other] < high[other]
            ):
                score = 1 - 1 / (score + 1)
                break
        if score > best:
            chosen, best = offer, score
    return chosen, (low[chosen] + high[chosen]) >> 1


@kernel
def search_boxes(
    table: OfferTable,
    front: Staircase,
    boxes: Boxes,
    rates: Rates,
    lp: Relaxation,
    scratch: Scratch,
    shrink: float,
    budget: int,
) -> int:
    """Work off the stack, until it is empty, `budget` boxes are done, or the staircase is full.

    Returns what is left of the budget.
    """
    find_twins(table, rates.twin)
    spare = 0
    for offer in range(len(table.mean)):
        spare = max(spare, PLANS_PER_BREAK * (table.first[offer + 1] - table.first[offer]))
    top = boxes.height[0] - 1
    while top >= 0 and budget > 0 and front.used[1] + spare <= len(front.plans):
        budget -= 1
        low, high = boxes.low[top][: len(table.mean)], boxes.high[top][: len(table.mean)]
        window = boxes.window[top]
        top -= 1
        if not settle(table, low, high, window, rates):
            continue
        corners = collect_corners(rates, front, low, high, window, shrink, scratch)
        if corners == 0:
            continue
        corners, solved = _bound(table, front, low, high, corners, rates, lp, scratch)
        if corners == 0:
            continue
        window[0] = scratch.corner_cost[corners - 1] + rates.base[0]
        window[1] = scratch.corner_time[0]
        _tighten(low, high, corners, lp, solved, scratch)
        if not settle(table, low, high, window, rates):
            continue
        if _enumerate_if_small(table, front, low, high, rates, scratch):
            continue
        split, middle = _choose_split(table, low, high, rates, lp, solved)
        top += 2
        for offer in range(len(low)):
            boxes.low[top, offer], boxes.high[top, offer] = low[offer], high[offer]
        boxes.window[top, 0], boxes.window[top, 1] = window[0], window[1]
        # The half that holds the relaxed solution goes on top, to find good plans early.
        lower, upper = (top, top - 1) if lp.solution[0, split] <= middle else (top - 1, top)
        boxes.high[lower, split], boxes.low[upper, split] = middle, middle + 1
    boxes.height[0] = top + 1
    return budget
