"""Kernels for the linear relaxation of a box: the least weighted value that covers demand.

Take a price π ≥ 0 on demand and a scenario u (0 ≤ u ≤ 1, Σ u ≤ Γ). Every robust plan in the box
has w·x ≥ π·demand + Σ r·x, with reduced costs r = w − π·(μ − u·d). Any π and u give a valid bound,
so stopping early or rounding badly can weaken it but never make it wrong. A supplier's codes share
one u.

Under a largest share, every plan can be cut to one that still covers demand and has at most `cap`
from each supplier. So the relaxation may keep to that.
"""

from sourcefront._core.arrays import Ints
from sourcefront._core.kernels import subkernel
from sourcefront._sourcing.methods.component.quantities import has_codes
from sourcefront._sourcing.methods.component.state import Rates, Relaxation
from sourcefront._sourcing.model.offer_tables import UNLIMITED, OfferTable

_MAX_PRICES = 24
_CONVERGED = 1e-10
# Far above the rounding error of the bound's sum, relative to the size of its terms.
_SAFETY = 1e-13


@subkernel
def rank_codes(table: OfferTable, low: Ints, high: Ints, cap: int, lp: Relaxation) -> None:
    """A supplier's codes are filled cheapest first, up to `cap` in all.

    For each, find the cheapest one, what the others hold `beside` it, and its own `top`.
    """
    start = 0
    for offer in range(len(low)):
        if table.supplier[offer] != table.supplier[start]:
            start = offer
        cheapest, beside, least, other = offer, 0, 0, start
        while other < len(low) and table.supplier[other] == table.supplier[offer]:
            if other != offer:
                is_cheaper = (lp.unit_weight[other], other) < (lp.unit_weight[offer], offer)
                beside, least = beside + (high if is_cheaper else low)[other], least + low[other]
                if (lp.unit_weight[other], other) < (lp.unit_weight[cheapest], cheapest):
                    cheapest = other
            other += 1
        beside = max(min(beside, cap - low[offer]), least)
        lp.cheapest_code[offer], lp.beside[offer] = cheapest, beside
        lp.top[offer] = max(min(high[offer], cap - beside), low[offer])


@subkernel
def _sort_pieces(table: OfferTable, low: Ints, high: Ints, lp: Relaxation) -> None:
    """Order the supplier's loss with offer i at high (piece 2i) and at low (2i + 1), largest first.

    With any code but the cheapest at low, the loss is that with the next cheaper one at high.
    """
    for piece in range(2 * len(low)):
        offer = piece >> 1
        units = lp.beside[offer] + (low[offer] if piece & 1 else high[offer])
        is_repeat = piece & 1 and lp.cheapest_code[offer] != offer
        slope = 0.0 if is_repeat else table.deviation[offer] * units
        place = piece
        while place > 0 and lp.piece_slope[place - 1] < slope:
            lp.piece_slope[place] = lp.piece_slope[place - 1]
            lp.piece_offer[place] = lp.piece_offer[place - 1]
            place -= 1
        lp.piece_slope[place], lp.piece_offer[place] = slope, piece


@subkernel
def _respond(
    table: OfferTable, low: Ints, high: Ints, price: float, lp: Relaxation
) -> tuple[float, float]:
    """The saddle point at a price: the worst scenario `hit`, and the best quantities `trial`.

    An offer stays at `high` until its share of the budget reaches the `knee`, where its reduced
    cost turns positive. So the budget is spent greedily on the sorted pieces. Returns the
    quantities' weighted value and worst-case units.
    """
    for offer in range(len(low)):
        gain = price * table.mean[offer] - lp.unit_weight[offer]
        at_risk = price * table.deviation[offer]
        lp.knee[offer] = 0.0 if gain <= 0 else 1.0 if gain >= at_risk else gain / at_risk
        lp.hit[offer] = 0.0
    budget, threshold = table.gamma, 0.0
    for place in range(2 * len(low)):
        piece = lp.piece_offer[place]
        code = lp.cheapest_code[piece >> 1]
        length = max((1.0 if piece & 1 else lp.knee[piece >> 1]) - lp.hit[code], 0.0)
        if length > budget:
            lp.hit[code] += budget
            threshold = lp.piece_slope[place]
            break
        lp.hit[code] += length
        budget -= length
    value = units = 0.0
    for offer in range(len(low)):
        lp.hit[offer] = lp.hit[lp.cheapest_code[offer]]
        quantity = float(low[offer] if lp.knee[offer] == 0 else high[offer])
        if 0 < lp.knee[offer] < 1:
            at_threshold = threshold / table.deviation[offer] - lp.beside[offer]
            quantity = max(min(at_threshold, quantity), float(low[offer]))
        lp.trial[offer] = quantity
        value += lp.unit_weight[offer] * quantity
        units += (table.mean[offer] - lp.hit[offer] * table.deviation[offer]) * quantity
    return value, units


@subkernel
def _price_caps(high: Ints, lp: Relaxation, row: int) -> None:
    """Add each cap's price to its codes' reduced costs: what the best unit that it bars gains."""
    prices = lp.trial
    for offer in range(len(high)):
        prices[offer] = 0.0
    for offer in range(len(high)):
        if lp.top[offer] < high[offer]:
            code = lp.cheapest_code[offer]
            prices[code] = max(prices[code], -lp.reduced[row, offer])
    for offer in range(len(high)):
        lp.reduced[row, offer] += prices[lp.cheapest_code[offer]]


@subkernel
def relax(
    table: OfferTable,
    rates: Rates,
    low: Ints,
    high: Ints,
    required: float,
    short_units: float,
    ample_units: float,
    cap: int,
    lp: Relaxation,
    row: int,
) -> None:
    """Solve for `weights[row]`, and fill that row of bound, reduced, solution and point.

    `low` gives `short_units`, and `high` within the cap gives `ample_units` ≥ `required`. The price
    is where the dual's tangents at a short and an ample solution cross, and their mix is the
    primal.
    """
    for offer in range(len(low)):
        weight = lp.weights[row, 0] * rates.cost[offer] + lp.weights[row, 1] * rates.time[offer]
        lp.unit_weight[offer] = weight
    top = lp.top
    if row == 0 or has_codes(table):
        rank_codes(table, low, high, cap, lp)
        _sort_pieces(table, low, top, lp)
    short_value = ample_value = price = 0.0
    for offer in range(len(low)):
        lp.short[offer], lp.ample[offer], lp.hit[offer] = low[offer], top[offer], 0.0
        short_value += lp.unit_weight[offer] * low[offer]
        ample_value += lp.unit_weight[offer] * top[offer]
    for _ in range(_MAX_PRICES if short_units < required else 0):
        price = max((ample_value - short_value) / (ample_units - short_units), 0.0)
        value, units = _respond(table, low, top, price, lp)
        gain = short_value - value + price * (units - short_units)
        if gain <= _CONVERGED * short_value:
            break
        if units >= required:
            ample_value, ample_units, kept = value, units, lp.ample
        else:
            short_value, short_units, kept = value, units, lp.short
        for offer in range(len(low)):
            kept[offer] = lp.trial[offer]
    mix = (required - short_units) / (ample_units - short_units) if short_units < required else 0.0
    bound = magnitude = price * required
    cost = time = 0.0
    for offer in range(len(low)):
        worth = price * (table.mean[offer] - lp.hit[offer] * table.deviation[offer])
        reduced = lp.unit_weight[offer] - worth
        bound += reduced * (low[offer] if reduced > 0 else top[offer])
        magnitude += (lp.unit_weight[offer] + price * table.mean[offer]) * top[offer]
        quantity = lp.short[offer] + mix * (lp.ample[offer] - lp.short[offer])
        lp.reduced[row, offer], lp.solution[row, offer] = reduced, quantity
        cost += rates.cost[offer] * quantity
        time += rates.time[offer] * quantity
    if cap < UNLIMITED:
        _price_caps(high, lp, row)
    lp.bound[row] = bound - _SAFETY * magnitude
    lp.point[row, 0], lp.point[row, 1] = cost, time


@subkernel
def aim_at(cost: int, time: int, lp: Relaxation, solved: int) -> bool:
    """Set the next row's weights to those most likely to cut off a corner.

    False if a mix of the solutions so far already reaches it, so that no weights can.
    """
    left = right = -1
    for row in range(solved):
        if lp.point[row, 0] <= cost + _CONVERGED * cost:
            if left < 0 or lp.point[row, 1] < lp.point[left, 1]:
                left = row
        elif right < 0 or lp.point[row, 0] < lp.point[right, 0]:
            right = row
    if left < 0:
        on_cost, on_time = 1.0, 0.0
    elif lp.point[left, 1] <= time + _CONVERGED * time:
        return False
    elif right < 0 or lp.point[right, 1] >= lp.point[left, 1]:
        on_cost, on_time = 0.0, 1.0
    else:
        on_cost = lp.point[left, 1] - lp.point[right, 1]
        on_time = lp.point[right, 0] - lp.point[left, 0]
        reached = on_cost * lp.point[left, 0] + on_time * lp.point[left, 1]
        if on_cost * cost + on_time * time >= reached - _CONVERGED * reached:
            return False
    lp.weights[solved, 0], lp.weights[solved, 1] = on_cost, on_time
    return True
