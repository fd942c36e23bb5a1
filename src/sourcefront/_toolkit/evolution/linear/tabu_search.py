"""A compiled tabu search with constraint weighting.

It oscillates about the border of the feasible region. While the objective is no better than the
best so far, it makes the move that gains most for the violation that it adds. Otherwise it repairs
a random violated row as cheaply as it can. Rows that stay violated grow in weight (Morris, 1993).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._core.kernels import kernel, subkernel
from sourcefront._toolkit.program.program import Program

_TOLERANCE = 1e-9
_TINY = 1e-12
# Row weights start from the relaxation's duals, scaled to a mean of 1.
_LEAST_ROW_WEIGHT, _WEIGHT_GROWTH = 0.3, 0.1
_TENURE = 4


class SparseVectors(NamedTuple):
    """A sparse matrix by rows or by columns."""

    start: Ints
    place: Ints
    value: Floats

    @classmethod
    def of(cls, matrix: sparse.csr_array | sparse.csc_array) -> "SparseVectors":
        return cls(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data)


class ScaledProgram(NamedTuple):
    """Each row is divided by its `row_size`. `costs` has a row for each variable.

    A variable's `stride` is 1 if it is `whole`, and else the step that moves a row by at most 1.
    """

    rows: SparseVectors
    columns: SparseVectors
    lower: Floats
    upper: Floats
    row_size: Floats
    least: Floats
    most: Floats
    whole: Flags
    stride: Floats
    costs: Floats

    @classmethod
    def of(cls, program: Program, costs: Floats) -> "ScaledProgram":
        matrix = program.matrix
        size = abs(matrix).sum(axis=1) / np.maximum(np.diff(matrix.indptr), 1)
        size[size == 0] = 1
        scaled = sparse.csr_array(sparse.diags_array(1 / size) @ matrix)
        largest = np.zeros(len(program.least))
        np.maximum.at(largest, scaled.indices, np.abs(scaled.data))
        return cls(
            SparseVectors.of(scaled),
            SparseVectors.of(scaled.tocsc()),
            program.lower / size,
            program.upper / size,
            size,
            program.least,
            program.most,
            program.is_integer,
            1 / np.where(program.is_integer | (largest == 0), 1, largest),
            np.ascontiguousarray(costs.T),
        )


class _Walk(NamedTuple):
    """The present solution. `improvable` lists the variables that can move to lower `cost`."""

    x: Floats
    values: Floats
    cost: Floats
    activity: Floats
    weight: Floats
    free_from: Ints
    improvable: Ints
    violated: Ints
    # The length of `improvable`, and the number of nonzeros visited.
    counts: Ints


def tabu_search(
    program: ScaledProgram,
    x: Floats,
    weights: Floats,
    duals: Floats,
    front: Floats,
    moves: int,
    rng: np.random.Generator,
) -> tuple[Floats | None, int]:
    """The feasible solution met on the way from x that leads `front` most, and the work done."""
    rows, cost = len(duals), program.costs @ weights
    prices = np.abs(duals) * program.row_size
    typical = prices.mean() if prices.any() else 1.0
    walk = _Walk(
        x.copy(),
        x @ program.costs,
        cost,
        np.zeros(rows),
        prices / typical + _LEAST_ROW_WEIGHT,
        np.zeros(len(x), dtype=np.int64),
        np.empty(len(x), dtype=np.int64),
        np.empty(rows, dtype=np.int64),
        np.zeros(2, dtype=np.int64),
    )
    best = np.empty_like(x)
    slack = rng.random() ** 2 * np.abs(cost).mean() if len(front) else 0.0
    found = _search(program, walk, front, rng.random((moves, 2)), slack, best)
    return best if found else None, int(walk.counts[1])


@subkernel
def _violation(program: ScaledProgram, row: int, activity: float) -> float:
    return float(max(program.lower[row] - activity, activity - program.upper[row], 0.0))


@subkernel
def _added_violation(program: ScaledProgram, walk: _Walk, variable: int, step: float) -> float:
    columns, total = program.columns, 0.0
    for entry in range(columns.start[variable], columns.start[variable + 1]):
        row = columns.place[entry]
        after = _violation(program, row, walk.activity[row] + step * columns.value[entry])
        total += walk.weight[row] * (after - _violation(program, row, walk.activity[row]))
    walk.counts[1] += 2 + columns.start[variable + 1] - columns.start[variable]
    return total


@subkernel
def _within_bounds(program: ScaledProgram, walk: _Walk, variable: int, step: float) -> float:
    value = walk.x[variable]
    return float(min(max(step, program.least[variable] - value), program.most[variable] - value))


@subkernel
def _can_improve(program: ScaledProgram, walk: _Walk, variable: int) -> bool:
    cost, value = walk.cost[variable], walk.x[variable]
    return bool(
        (cost > 0 and value > program.least[variable] + _TINY)
        or (cost < 0 and value < program.most[variable] - _TINY)
    )


@subkernel
def _shift_rows(program: ScaledProgram, walk: _Walk, variable: int, step: float) -> None:
    columns = program.columns
    for entry in range(columns.start[variable], columns.start[variable + 1]):
        walk.activity[columns.place[entry]] += step * columns.value[entry]


@subkernel
def _move(program: ScaledProgram, walk: _Walk, variable: int, step: float) -> None:
    listed = _can_improve(program, walk, variable)
    walk.x[variable] += step
    _shift_rows(program, walk, variable, step)
    for objective in range(len(walk.values)):
        walk.values[objective] += step * program.costs[variable, objective]
    if listed == _can_improve(program, walk, variable):
        return
    place = 0 if listed else walk.counts[0]
    while listed and walk.improvable[place] != variable:
        place += 1
    walk.counts[0] += -1 if listed else 1
    walk.improvable[place] = walk.improvable[walk.counts[0]] if listed else variable


@subkernel
def _improving_move(program: ScaledProgram, walk: _Walk, now: int) -> tuple[int, float]:
    """The stride that adds the least violation for what it gains. The variable is -1 if none."""
    chosen, chosen_step, best = -1, 0.0, np.inf
    for variable in walk.improvable[: walk.counts[0]]:
        if walk.free_from[variable] <= now:
            cost, stride = walk.cost[variable], program.stride[variable]
            step = _within_bounds(program, walk, variable, -stride if cost > 0 else stride)
            ratio = (_added_violation(program, walk, variable, step) + _TINY) / abs(cost * step)
            if ratio < best:
                chosen, chosen_step, best = variable, step, ratio
    return chosen, chosen_step


@subkernel
def _repairing_move(program: ScaledProgram, walk: _Walk, row: int, now: int) -> tuple[int, float]:
    """The step towards meeting a row that removes the most violation for its cost."""
    rows, activity = program.rows, walk.activity[row]
    missing = min(max(activity, program.lower[row]), program.upper[row]) - activity
    chosen, chosen_step, best = -1, 0.0, -np.inf
    for entry in range(rows.start[row], rows.start[row + 1]):
        variable, step = rows.place[entry], missing / rows.value[entry]
        if program.whole[variable]:
            step = np.sign(step) * np.ceil(abs(step) - _TINY)
        step = _within_bounds(program, walk, variable, step)
        if abs(step) > _TINY and walk.free_from[variable] <= now:
            removed = -_added_violation(program, walk, variable, step)
            price = max(step * walk.cost[variable], _TINY)
            merit = removed / price if removed > 0 else removed - price
            if merit > best:
                chosen, chosen_step, best = variable, step, merit
    return chosen, chosen_step


@subkernel
def _lead(values: Floats, front: Floats, to_beat: float) -> float:
    """The additive ε by which a point is ahead of a front. It stops at `to_beat` or less."""
    lead = np.inf
    for point in range(len(front)):
        ahead = -np.inf
        for objective in range(len(values)):
            ahead = max(ahead, front[point, objective] - values[objective])
        lead = min(lead, ahead)
        if lead <= to_beat:
            break
    return lead


@kernel
def _search(
    program: ScaledProgram, walk: _Walk, front: Floats, draws: Floats, slack: float, best: Floats
) -> bool:
    """Make a move for each pair of `draws`. `slack` lets it pass through worse solutions."""
    value, bound, lead = 0.0, np.inf, -np.inf
    for variable in range(len(walk.x)):
        if walk.x[variable]:
            _shift_rows(program, walk, variable, walk.x[variable])
            value += walk.cost[variable] * walk.x[variable]
        if _can_improve(program, walk, variable):
            walk.improvable[walk.counts[0]] = variable
            walk.counts[0] += 1
    for now in range(len(draws)):
        violated = 0
        for row in range(len(walk.activity)):
            if _violation(program, row, walk.activity[row]) > _TOLERANCE:
                walk.violated[violated] = row
                violated += 1
        walk.counts[1] += len(walk.activity)
        if not violated:
            own = _lead(walk.values, front, lead)
            # With no front yet, every lead is infinite.
            if own > lead or (own == np.inf and value + slack < bound):
                lead = own
                for variable in range(len(best)):
                    best[variable] = walk.x[variable]
            bound = min(bound, value + slack - _TINY)
        variable, step = -1, 0.0
        if not violated or value >= bound:
            variable, step = _improving_move(program, walk, now)
        if violated and variable < 0:
            row = walk.violated[int(draws[now, 0] * violated)]
            variable, step = _repairing_move(program, walk, row, now)
            for row in walk.violated[:violated]:
                walk.weight[row] += _WEIGHT_GROWTH
        if variable >= 0:
            _move(program, walk, variable, step)
            value += step * walk.cost[variable]
            walk.free_from[variable] = now + 2 + int(draws[now, 1] * _TENURE)
    return lead > -np.inf
