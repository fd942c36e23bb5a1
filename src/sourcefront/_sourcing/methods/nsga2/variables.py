"""Kernels that set a child's auxiliary variables, such as the rebate tiers that it reaches."""

import numpy as np

from sourcefront._core.kernels import subkernel, whole
from sourcefront._sourcing.methods.nsga2.activities import (
    CLOSED,
    HELD,
    Activities,
    excess,
    is_one,
    set_standing,
)
from sourcefront._sourcing.methods.nsga2.row_index import RowIndex


@subkernel
def is_free(index: RowIndex, state: Activities, variable: int) -> bool:
    """Whether a variable that is 0 can become 1 with no row violated by that."""
    own, free = index.variables[variable], True
    for term in index.variable_terms[own.first : own.end]:
        free &= term.coefficient < 0 or excess(index, state, term.row) + term.coefficient <= 0
    return free


@subkernel
def claim_rebates(index: RowIndex, state: Activities) -> None:
    """Hold every variable that earns and that the plan allows, and price the rows by what it earns.

    A wider variable would move until a row stops it, so its cost falls on that row's activity.
    """
    for row in range(len(state.rows)):
        state.rows[row].price = 0.0
    # Of tiers that exclude each other, the last is the best.
    for variable in range(len(index.variables) - 1, -1, -1):
        earns = index.variables[variable].earns and not is_one(state, variable)
        if earns and state.standing[variable] == CLOSED and is_free(index, state, variable):
            set_standing(index, state, variable, whole(HELD))
    for own in index.variables:
        binding, nearest, price = -1, np.inf, 0.0
        for term in index.variable_terms[own.first : own.end]:
            if not own.binary and np.sign(term.coefficient) * np.sign(own.cost) < 0:
                reach = -excess(index, state, term.row) / abs(term.coefficient)
                if reach < nearest or (reach == nearest and index.rows[term.row].counts):
                    binding, nearest, price = term.row, reach, -own.cost / term.coefficient
        if binding >= 0 and not index.rows[binding].counts:
            state.rows[binding].price += price


@subkernel
def priced_cost(index: RowIndex, state: Activities) -> float:
    """What the variables add to the cost, up to a constant, while the prices stay as they are."""
    cost = 0.0
    for row in state.rows:
        cost += row.price * row.activity
    for variable in range(len(index.variables)):
        cost += index.variables[variable].cost * is_one(state, variable)
    return cost
