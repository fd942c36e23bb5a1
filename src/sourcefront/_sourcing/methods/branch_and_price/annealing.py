"""One column for each component within tight rows, by simulated annealing.

With one supplier to a component this is a generalised assignment problem, on which local search
with adaptive penalties (Yagiura, Ibaraki and Glover, 2004) finds plans far sooner than a MILP.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.kernels import kernel, subkernel
from sourcefront._sourcing.methods.branch_and_price.column_generation import NodeRelaxation
from sourcefront._sourcing.methods.branch_and_price.columns import OrderColumns
from sourcefront._sourcing.methods.branch_and_price.reformulation import Reformulation

# Between two changes of the penalties, each column is tried about this often.
_TRIES = 8
# As shares of a typical reduced cost.
_HOTTEST, _COLDEST = 0.15, 0.01
# What a round multiplies a broken row's penalty by, and all penalties if no row is broken.
_TIGHTEN, _LOOSEN = 1.15, 0.9
_PARTNER_TRIES = 6


def annealed(
    model: Reformulation,
    relaxation: NodeRelaxation,
    columns: OrderColumns,
    variables: Floats,
    rounds: int,
    rng: np.random.Generator,
) -> tuple[Ints | None, int]:
    """The best plan that met every row with these variables, and the number of moves tried."""
    order = np.argsort(columns.component, kind="stable")
    component = columns.component[order]
    first = component.searchsorted(np.arange(model.components + 1))
    if (np.diff(first) == 0).any():
        return None, 0
    row, column, amount = model.entries(columns)
    matrix = csc_array((amount, (row, column)), (model.rows, columns.size))[:, order]
    by_row, multipliers = matrix.tocsr(), relaxation.lagrangian.multipliers
    value = model.weighted(columns, multipliers.on_cost, multipliers.on_workload)[order]
    around = Neighbourhood(
        first,
        component,
        value,
        matrix.indptr.astype(np.int64),
        matrix.indices.astype(np.int64),
        matrix.data,
        by_row.indptr.astype(np.int64),
        by_row.indices.astype(np.int64),
    )
    priced = value + matrix.T @ multipliers.on_rows
    chosen = np.lexsort((priced, component))[first[:-1]]
    reduced = priced - priced[chosen][component]
    typical = float(np.median(reduced[reduced > 0])) if (reduced > 0).any() else 1.0
    slack = model.limit - model.variables @ variables - matrix[:, chosen].sum(axis=1)
    sizes = abs(by_row).sum(axis=1) / np.maximum(np.diff(by_row.indptr), 1)
    penalty, values = typical / np.maximum(sizes, 1), np.array([0, np.inf])
    state = AnnealingState(chosen, chosen.copy(), slack, multipliers.on_rows, penalty, values)
    moves = _TRIES * columns.size + 1
    for temperature in typical * np.geomspace(_HOTTEST, _COLDEST, rounds):
        anneal(around, state, temperature, moves, rng.random(moves + 12))
        penalty *= np.where(slack < 0, _TIGHTEN, 1.0) if (slack < 0).any() else _LOOSEN
    if values[1] == np.inf:
        return None, rounds * moves
    return columns.at(order[state.best]).plan(model.arrays), rounds * moves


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
    first = around.members_start[row]
    count = around.members_start[row + 1] - first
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
