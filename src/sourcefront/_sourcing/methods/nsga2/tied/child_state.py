"""Kernels that keep a child's binary variables, and the left-hand sides of the linking rows."""

from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats, Ints, Records
from sourcefront._core.kernels import shared_subkernel, subkernel, whole
from sourcefront._sourcing.methods.nsga2.population import break_at
from sourcefront._sourcing.methods.nsga2.subproblem import Scalarisation
from sourcefront._sourcing.methods.nsga2.tied.row_index import RowIndex
from sourcefront._sourcing.methods.offer_arrays import OfferArrays

# A binary variable's status. It is 1 if it is HELD, or if it indicates an offer in use. A search
# admits offers whose indicators' status is at most a given one.
HELD, OPEN, CLOSED, BARRED = range(4)


class ChildState(NamedTuple):
    """One child. `rows` has each row's `activity`, and the `price` that a rebate puts on it.

    A variable has a `status`, and the `units` of the offers that it indicates. `multipliers` are
    the rows' Lagrange multipliers, in multiples of `multiplier_unit`. `broken` is the number of
    violated rows, and then the sum of their relative violations.
    """

    child: Ints
    goal: Scalarisation
    rows: Records
    status: Ints
    units: Ints
    multipliers: Floats
    multiplier_unit: float
    broken: Floats
    patience: int


@subkernel
def is_one(state: ChildState, variable: int) -> bool:
    return bool(state.units[variable] > 0 or state.status[variable] == HELD)


@subkernel
def excess(index: RowIndex, state: ChildState, row: int) -> int:
    return int(state.rows[row].activity - index.rows[row].limit)


@subkernel
def _add(index: RowIndex, state: ChildState, row: int, amount: int) -> None:
    before = max(excess(index, state, row), 0)
    state.rows[row].activity += amount
    after = max(excess(index, state, row), 0)
    if after != before:
        state.broken[0] += (after > 0) - (before > 0)
        state.broken[1] += (after - before) / index.rows[row].size


@subkernel
def _follow(index: RowIndex, state: ChildState, variable: int, was_one: bool) -> None:
    """Bring the activities up to date with a variable that may have changed."""
    if is_one(state, variable) != was_one:
        for term in index.variable_terms[
            index.variables[variable].first : index.variables[variable].end
        ]:
            _add(index, state, term.row, -term.coefficient if was_one else term.coefficient)


@subkernel
def set_status(index: RowIndex, state: ChildState, variable: int, status: int) -> None:
    was_one = is_one(state, variable)
    state.status[variable] = status
    _follow(index, state, variable, was_one)


@subkernel
def offer_status(index: RowIndex, state: ChildState, offer: int) -> int:
    status = whole(OPEN)
    for place in range(index.offers[offer].first_indicator, index.offers[offer].end_indicator):
        status = max(status, state.status[index.indicators[place]])
    return status


@subkernel
def break_number(arrays: OfferArrays, component: int, offer: int, quantity: int) -> int:
    """Which of the offer's own breaks a quantity falls in."""
    first = arrays.break_start[component] + arrays.first[offer + component]
    return int(break_at(arrays, component, offer, quantity) - first)


@subkernel
def term_of(index: RowIndex, link: int, number: int, quantity: int) -> int:
    """What a quantity in one of an offer's breaks adds to a link's row."""
    term = index.break_terms[index.links[link].first + number]
    return int(term.per_unit * quantity + term.per_use) if quantity else 0


@subkernel
def _count(
    arrays: OfferArrays, index: RowIndex, state: ChildState, component: int, offer: int, sign: int
) -> None:
    """Add one of the child's orders to the activities, or take it off."""
    quantity, own = state.child[offer], index.offers[offer]
    number = break_number(arrays, component, offer, quantity)
    for link in range(own.first, own.end):
        _add(index, state, index.links[link].row, sign * term_of(index, link, number, quantity))
    for variable in index.indicators[own.first_indicator : own.end_indicator]:
        was_one = is_one(state, variable)
        state.units[variable] += sign * quantity
        _follow(index, state, variable, was_one)


@shared_subkernel
def set_order(
    arrays: OfferArrays, index: RowIndex, state: ChildState, component: int, order: Ints
) -> None:
    start = arrays.start[component]
    for offer in range(start, start + len(order)):
        if state.child[offer] != order[offer - start]:
            for sign in range(-1, 2, 2):
                if sign > 0:
                    state.child[offer] = order[offer - start]
                if state.child[offer]:
                    _count(arrays, index, state, component, offer, sign)


@subkernel
def set_plan(arrays: OfferArrays, index: RowIndex, state: ChildState, plan: Ints) -> None:
    for component in range(len(arrays.required)):
        start, end, differs = arrays.start[component], arrays.start[component + 1], False
        for offer in range(start, end):
            differs |= state.child[offer] != plan[offer]
        if differs:
            set_order(arrays, index, state, component, plan[start:end])


@subkernel
def count_afresh(arrays: OfferArrays, index: RowIndex, state: ChildState) -> None:
    state.broken[0] = state.broken[1] = 0.0
    for row in range(len(state.rows)):
        state.rows[row].activity = index.rows[row].limit
        _add(index, state, row, -index.rows[row].limit)
    for variable in range(len(state.units)):
        state.units[variable] = 0
        _follow(index, state, variable, False)
    for component in range(len(arrays.required)):
        for offer in range(arrays.start[component], arrays.start[component + 1]):
            if state.child[offer]:
                _count(arrays, index, state, component, offer, whole(1))


@subkernel
def augmented_multiplier(index: RowIndex, state: ChildState, row: int, penalty: float) -> float:
    """A row's multiplier, moved by the penalty parameter times its relative excess."""
    if not penalty:
        return float(state.multipliers[row])
    over = min(max(excess(index, state, row) / index.rows[row].size, -1.0), 1.0)
    return float(max(state.multipliers[row] + penalty * over, 0.0))


@subkernel
def is_free(index: RowIndex, state: ChildState, variable: int) -> bool:
    """Whether a variable that is 0 can become 1 with no row violated by that."""
    own, free = index.variables[variable], True
    for term in index.variable_terms[own.first : own.end]:
        free &= term.coefficient < 0 or excess(index, state, term.row) + term.coefficient <= 0
    return free


@subkernel
def claim_rebates(index: RowIndex, state: ChildState) -> None:
    """Hold every variable that earns and that the plan allows, and price the rows by what it earns.

    A wider variable would move until a row stops it, so its cost falls on that row's activity.
    """
    for row in range(len(state.rows)):
        state.rows[row].price = 0.0
    # Of tiers that exclude each other, the last is the best.
    for variable in range(len(index.variables) - 1, -1, -1):
        earns = index.variables[variable].earns and not is_one(state, variable)
        if earns and state.status[variable] == CLOSED and is_free(index, state, variable):
            set_status(index, state, variable, whole(HELD))
    for own in index.variables:
        binding, nearest, price = -1, np.inf, 0.0
        for term in index.variable_terms[own.first : own.end]:
            if not own.binary and np.sign(term.coefficient) * np.sign(own.cost) < 0:
                reach = -excess(index, state, term.row) / abs(term.coefficient)
                if reach < nearest or (reach == nearest and index.rows[term.row].counts):
                    binding, nearest, price = term.row, reach, -own.cost / term.coefficient
        if binding >= 0 and not index.rows[binding].counts:
            state.rows[binding].price += price
