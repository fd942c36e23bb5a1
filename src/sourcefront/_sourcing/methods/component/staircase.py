"""Kernels for the front found so far, and for the corners under which new points must lie."""

from sourcefront._core.arrays import Ints
from sourcefront._core.kernels import subkernel
from sourcefront._sourcing.methods.component.quantities import break_of
from sourcefront._sourcing.methods.component.state import Rates, Scratch, Staircase
from sourcefront._sourcing.model.offer_tables import UNLIMITED, OfferTable


@subkernel
def record(table: OfferTable, front: Staircase, plan: Ints) -> None:
    """Add a feasible plan, unless a point is as good, and drop the points that it dominates."""
    cost = time = 0
    for offer in range(len(plan)):
        if plan[offer]:
            row = break_of(table, offer, plan[offer])
            cost += table.unit_cost[row] * plan[offer] + table.fixed_cost[row]
            time += table.production_time[row] * plan[offer]
    size = front.used[0]
    before, after = 0, size - 1
    while after - before > 1:
        middle = (before + after) >> 1
        if front.cost[middle] <= cost:
            before = middle
        else:
            after = middle
    if front.time[before] <= time:
        return
    place = before if front.cost[before] == cost else after
    while front.time[after] >= time:
        after += 1
    shift = place + 1 - after
    if shift != 0:
        for step in range(size - after):
            source = size - 1 - step if shift > 0 else after + step
            front.cost[source + shift] = front.cost[source]
            front.time[source + shift] = front.time[source]
            front.row[source + shift] = front.row[source]
    row = front.used[1]
    front.cost[place], front.time[place], front.row[place] = cost, time, row
    for offer in range(len(plan)):
        front.plans[row, offer] = plan[offer]
    front.used[0], front.used[1] = size + shift, row + 1


@subkernel
def _common_step(rates: Ints, steps: Ints, low: Ints, high: Ints) -> tuple[int, int]:
    """An objective's least value in a box, and a step that divides all its changes."""
    least = step = 0
    for offer in range(len(low)):
        least += rates[offer] * low[offer]
        if low[offer] < high[offer] and step != 1:
            rest = rates[offer] * steps[offer] if steps[offer] else 1
            while rest:
                step, rest = rest, step % rest
    return least, step


@subkernel
def _just_under(value: int, shrink: float) -> int:
    """The largest total that `value` does not match within the tolerance."""
    return value - 1 - int(value * shrink)


@subkernel
def collect_corners(
    rates: Rates,
    front: Staircase,
    low: Ints,
    high: Ints,
    window: Ints,
    shrink: float,
    scratch: Scratch,
) -> int:
    """List the front's inner corners within the window, by rising cost, and return their number.

    A plan of the box improves the front only if it is at or under one of them in both objectives.
    Their costs are listed without the box's base cost.
    """
    least_cost, cost_step = _common_step(rates.cost, rates.step, low, high)
    least_time, time_step = _common_step(rates.time, rates.step, low, high)
    least_cost += rates.base[0]
    # With no step, an objective is the same throughout the box.
    most_cost = min(window[0], UNLIMITED if cost_step else least_cost)
    most_time = min(window[1], UNLIMITED if time_step else least_time)
    cost_step, time_step = max(cost_step, 1), max(time_step, 1)
    point, after = 0, front.used[0] - 1
    while after - point > 1:
        middle = (point + after) >> 1
        if _just_under(front.time[middle], shrink) >= most_time:
            point = middle
        else:
            after = middle
    count = 0
    while True:
        cost = min(_just_under(front.cost[point + 1], shrink), most_cost)
        time = min(_just_under(front.time[point], shrink), most_time)
        if time < least_time:
            return count
        if cost >= least_cost:
            scratch.corner_cost[count] = cost - (cost - least_cost) % cost_step - rates.base[0]
            scratch.corner_time[count] = time - (time - least_time) % time_step
            count += 1
        if cost == most_cost:
            return count
        point += 1
