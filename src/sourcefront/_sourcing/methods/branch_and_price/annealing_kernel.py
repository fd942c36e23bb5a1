"""The kernel of simulated annealing over columns, with adaptive penalties on the rows."""

from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.kernels import kernel, subkernel

_PARTNER_TRIES = 6


class Neighbourhood(NamedTuple):
    """Component c has the columns from `first[c]`, and column k the entries from `start[k]`.

    Row r is in the columns `members` from `members_start[r]`.
    """

    first: Ints
    component: Ints
    value: Floats
    start: Ints
    row: Ints
    amount: Floats
    members_start: Ints
    members: Ints


class AnnealingState(NamedTuple):
    """A row's excess costs its `price` and its `penalty`. `values` are the present and the best."""

    chosen: Ints
    best: Ints
    slack: Floats
    price: Floats
    penalty: Floats
    values: Floats


@subkernel
def _switch(around: Neighbourhood, state: AnnealingState, column: int) -> float:
    """Give a component this column. Returns the change in value and penalties."""
    component = around.component[column]
    old, change = state.chosen[component], 0.0
    for side in range(2):
        own, sign = (old, 1.0) if side == 0 else (column, -1.0)
        change -= sign * around.value[own]
        for entry in range(around.start[own], around.start[own + 1]):
            row = around.row[entry]
            before = min(state.slack[row], 0.0)
            state.slack[row] += sign * around.amount[entry]
            change += (state.price[row] + state.penalty[row]) * (before - min(state.slack[row], 0))
    state.chosen[component] = column
    state.values[0] += around.value[column] - around.value[old]
    return change


@subkernel
def _partner(
    around: Neighbourhood, state: AnnealingState, column: int, old: int, draws: Floats, at: int
) -> int:
    """A column for a component that is in a row of `column`: at best, one in a row of `old`."""
    entries = around.start[column + 1] - around.start[column]
    if entries == 0:
        return -1
    row = around.row[around.start[column] + int(draws[at] * entries)]
    first, count = (
        around.members_start[row],
        around.members_start[row + 1] - around.members_start[row],
    )
    for attempt in range(_PARTNER_TRIES):
        member = around.members[first + int(draws[at + 1 + attempt] * count)]
        other = around.component[member]
        if state.chosen[other] == member and member != column:
            low, high = around.first[other], around.first[other + 1]
            if around.start[old] < around.start[old + 1] and draws[at - 1] < 0.7:
                for own in range(low, high):
                    has_rows = around.start[own] < around.start[own + 1]
                    if has_rows and around.row[around.start[own]] == around.row[around.start[old]]:
                        return int(own)
            return int(low + int(draws[at + 1 + _PARTNER_TRIES] * (high - low)))
    return -1


@kernel
def anneal(
    around: Neighbourhood, state: AnnealingState, temperature: float, moves: int, draws: Floats
) -> None:
    """`draws` are uniform numbers: one for each move, and a dozen more.

    A move changes one component's column, and if that is refused, a second one's to make way.
    """
    columns = len(around.value)
    for move in range(moves):
        column = int(draws[move] * columns)
        old = state.chosen[around.component[column]]
        if column == old:
            continue
        # The same numbers serve several purposes, far enough apart to be independent.
        at = (move * 7919 + 13) % moves + 2
        allowed = -temperature * np.log(draws[at - 2] + 1e-300)
        change = _switch(around, state, column)
        if change > allowed:
            partner = _partner(around, state, column, old, draws, at)
            held = state.chosen[around.component[partner]] if partner >= 0 else -1
            if partner < 0 or change + _switch(around, state, partner) > allowed:
                if partner >= 0:
                    _switch(around, state, held)
                _switch(around, state, old)
                continue
        if state.values[0] < state.values[1]:
            broken = False
            for row in range(len(state.slack)):
                broken |= state.slack[row] < 0
            if not broken:
                state.values[1] = state.values[0]
                for component in range(len(state.chosen)):
                    state.best[component] = state.chosen[component]
