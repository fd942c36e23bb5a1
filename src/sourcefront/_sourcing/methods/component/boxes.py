"""Kernels that narrow a box of quantities to what the rules allow, and price what is left."""

from sourcefront._core.arrays import Ints
from sourcefront._core.kernels import subkernel, whole
from sourcefront._sourcing.methods.component.quantities import (
    break_of,
    has_rules,
    is_last_code,
    round_down,
    round_up,
)
from sourcefront._sourcing.methods.component.state import Rates
from sourcefront._sourcing.model.offer_tables import WHOLE_SHARE, OfferTable

_RULE_ROUNDS = 4


@subkernel
def _is_sole_code(table: OfferTable, offer: int) -> bool:
    return is_last_code(table, offer) and (offer == 0 or is_last_code(table, offer - 1))


@subkernel
def find_twins(table: OfferTable, twin: Ints) -> None:
    """For each offer, the interchangeable one just before it by transport time and place, or -1."""
    for offer in range(len(twin)):
        twin[offer], row = -1, table.first[offer]
        if table.first[offer + 1] > row + 1 or table.pack[row] > 1:
            continue
        if not _is_sole_code(table, offer):
            continue
        latest = -1
        for other in range(len(twin)):
            its = table.first[other]
            if (
                table.unit_cost[its] == table.unit_cost[row]
                and (table.transport_time[its], other) < (table.transport_time[row], offer)
                and table.transport_time[its] >= latest
                and table.first[other + 1] == its + table.pack[its] == its + 1
                and table.production_time[its] == table.production_time[row]
                and table.fixed_cost[its] == table.fixed_cost[row]
                and table.least[its] == table.least[row]
                and table.most[its] == table.most[row]
                and table.mean[other] == table.mean[offer]
                and table.gamma * (table.deviation[other] - table.deviation[offer]) == 0
                and table.forced[other] == table.forced[offer]
                and table.needed[other] == table.needed[offer]
                and _is_sole_code(table, other)
            ):
                twin[offer], latest = other, table.transport_time[its]


@subkernel
def _equalise_twins(twin: Ints, low: Ints, high: Ints) -> None:
    """Worst-case units are concave, so twins do best sharing equally.

    Of two that are used the earlier takes the same or one more, and the later is never used alone.
    """
    for offer in range(len(low)):
        earlier = twin[offer]
        if earlier >= 0:
            high[offer] = min(high[offer], high[earlier])
            if low[offer] > 0:
                low[earlier] = max(low[earlier], low[offer])
                low[offer] = max(low[offer], low[earlier] - 1)
                high[earlier] = min(high[earlier], high[offer] + 1)


@subkernel
def _least_rate(table: OfferTable, row: int, most: int) -> int:
    """The least that a unit of a break costs, with its share of the fixed cost."""
    fixed = table.fixed_cost[row]
    return int(table.unit_cost[row] + fixed // (most if fixed >= 0 else table.least[row]))


@subkernel
def _snap(table: OfferTable, low: Ints, high: Ints, rates: Rates) -> bool:
    """Move each side onto quantities that the offer takes, and set its rates. False if empty."""
    rates.base[0] = 0
    for offer in range(len(low)):
        top = high[offer] = round_down(table, offer, high[offer])
        bottom = round_up(table, offer, low[offer])
        if low[offer] > 0 or table.forced[offer]:
            low[offer] = bottom
        if low[offer] > top:
            return False
        first, last = break_of(table, offer, min(bottom, top)), break_of(table, offer, top)
        cost, time = table.unit_cost[last], table.production_time[last]
        rates.least[offer], rates.step[offer] = bottom, table.pack[last]
        if first == last and low[offer] > 0:
            rates.base[0] += table.fixed_cost[last]
        elif top > 0 and (first < last or table.fixed_cost[last] != 0):
            cost, rates.step[offer] = _least_rate(table, last, top), 0
            for row in range(first, last):
                if table.most[row]:
                    cost = min(cost, _least_rate(table, row, table.most[row]))
                    time = min(time, table.production_time[row])
        rates.cost[offer], rates.time[offer] = cost, time
    return True


@subkernel
def _affordable_units(rates: Ints, limit: int, low: Ints, high: Ints) -> int:
    """The most units that a plan of the box can order within a limit on one objective."""
    units = most = 0
    cheapest = -1
    for offer in range(len(low)):
        units, most = units + low[offer], most + high[offer]
        limit -= rates[offer] * low[offer]
        if low[offer] < high[offer] and not 0 <= cheapest <= rates[offer]:
            cheapest = rates[offer]
    return min(most, units + max(limit, 0) // cheapest) if cheapest > 0 else most


@subkernel
def _supplier_range(table: OfferTable, low: Ints, high: Ints, start: int) -> tuple[int, int, int]:
    """Where the codes of one supplier end, and their least and most units together."""
    end, lowest, highest = start + 1, low[start], high[start]
    while not is_last_code(table, end - 1):
        end, lowest, highest = end + 1, lowest + low[end], highest + high[end]
    return end, lowest, highest


@subkernel
def _apply_rules(table: OfferTable, low: Ints, high: Ints, window: Ints, rates: Rates) -> int:
    """Narrow by supplier counts and shares. Returns -1 if the box is empty, and 1 if it changed."""
    used = usable = fewest = largest = available = 0
    best_yield = 1e-300
    most = min(
        _affordable_units(rates.cost, window[0] - rates.base[0], low, high),
        _affordable_units(rates.time, window[1], low, high),
    )
    start = whole(0)
    while start < len(low):
        end, lowest, highest = _supplier_range(table, low, high, start)
        lowest = max(lowest, table.needed[start])
        used, usable = used + (lowest > 0), usable + (highest > 0)
        fewest, available = fewest + lowest, available + highest
        largest = max(largest, lowest)
        best_yield = max(best_yield, table.mean[start] if highest else 0.0)
        if lowest and table.min_share:
            most = min(most, highest * WHOLE_SHARE // table.min_share)
        start = end
    fewest = max(fewest, int(min(table.required / best_yield, available + 1.0)))
    if table.max_share < WHOLE_SHARE:
        fewest = max(fewest, largest * WHOLE_SHARE // max(table.max_share, 1))
    if used > table.max_suppliers or usable < table.min_suppliers or fewest > most:
        return -1
    smallest = -(-table.min_share * fewest // WHOLE_SHARE) if table.min_share else 0
    ceiling = table.max_share * most // WHOLE_SHARE if table.max_share < WHOLE_SHARE else most
    changed, start = 0, whole(0)
    while start < len(low):
        end, lowest, highest = _supplier_range(table, low, high, start)
        bottom, top = max(lowest, table.needed[start]), min(highest, ceiling)
        if top < smallest or (used == table.max_suppliers and bottom == 0):
            top = 0
        bottom = max(bottom, fewest - available + highest)
        if usable == table.min_suppliers and highest:
            bottom = max(bottom, 1)
        bottom = max(bottom, smallest) if bottom else 0
        if bottom > top:
            return -1
        for offer in range(start, end):
            own_low = max(low[offer], bottom - highest + high[offer])
            own_high = min(high[offer], top - lowest + low[offer])
            changed |= (own_low != low[offer]) | (own_high != high[offer])
            low[offer], high[offer] = own_low, own_high
        start = end
    return changed


@subkernel
def settle(table: OfferTable, low: Ints, high: Ints, window: Ints, rates: Rates) -> bool:
    """Narrow a box and set its rates. False if it holds no plan of interest."""
    _equalise_twins(rates.twin, low, high)
    rounds = whole(_RULE_ROUNDS) if has_rules(table) else 0
    while _snap(table, low, high, rates):
        changed = _apply_rules(table, low, high, window, rates) if rounds else 0
        if changed <= 0:
            return changed == 0
        rounds -= 1
    return False
