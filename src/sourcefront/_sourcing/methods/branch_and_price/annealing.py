"""One column for each component within tight rows, by simulated annealing.

With one supplier to a component this is a generalised assignment problem, on which local search
with adaptive penalties (Yagiura, Ibaraki and Glover, 2004) finds plans far sooner than a MILP.
"""

import numpy as np
from scipy.sparse import csc_array

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.methods.branch_and_price.annealing_kernel import (
    AnnealingState,
    Neighbourhood,
    anneal,
)
from sourcefront._sourcing.methods.branch_and_price.column_generation import NodeRelaxation
from sourcefront._sourcing.methods.branch_and_price.columns import OrderColumns
from sourcefront._sourcing.methods.branch_and_price.reformulation import Reformulation

# Between two changes of the penalties, each column is tried about this often.
_TRIES = 8
# As shares of a typical reduced cost.
_HOTTEST, _COLDEST = 0.15, 0.01
_TIGHTEN, _LOOSEN = 1.15, 0.9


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
    value = (multipliers.on_cost * model.cost(columns))[order]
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
    return columns.where(np.isin(np.arange(columns.size), order[state.best])).plan(
        model.arrays
    ), rounds * moves
