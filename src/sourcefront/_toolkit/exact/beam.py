"""A beam search for neighbours that differ from a solution in several integer variables.

A chain of moves may pass through infeasible states, as an ejection chain does. States are ranked by
a weighted sum of the objectives, plus a penalty for each broken row that is led by the row's dual.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sourcefront._core.arrays import Flags, Floats, Ints

_WIDTH = 24
# What breaking a row by a typical coefficient costs beyond its dual, as a share of a typical cost.
_PENALTY = 0.25
# The search is in single precision, so what it takes for feasible must be checked.
_NEARLY_MET = 1e-4


class Moves(NamedTuple):
    """Move `owners[k]` adds `changes[k]` to row `rows[k]`. `gains` has a row for each move."""

    owners: Ints
    rows: Ints
    changes: Floats
    gains: Floats


def feasible_chains(
    moves: Moves, slack: tuple[Floats, Floats], weights: Floats, duals: Floats | None, depth: int
) -> Iterator[tuple[Flags, Ints, Ints, Floats]]:
    """For each length: each state's moves, and each feasible chain's state, last move and gains.

    `slack` is how far each row may fall and rise, and `depth` the greatest length.
    """
    count, costs = len(moves.gains), moves.gains @ weights
    rows, places = np.unique(moves.rows, return_inverse=True)
    sizes = np.bincount(places, np.abs(moves.changes)) / np.bincount(places)
    unit = np.abs(costs).mean() or 1.0
    # Without duals, the penalty alone must keep a chain from gaining by breaking rows.
    penalty, prices = (1.0, 0 * sizes) if duals is None else (_PENALTY, duals[rows] * sizes / unit)
    lower, upper = (_single(side[rows] / sizes)[:, None] for side in slack)
    changes, prices = _single(moves.changes / sizes[places])[:, None], _single(prices)
    costs, own_lower, own_upper = _single(costs / unit)[:, None], lower[places], upper[places]
    effects = _single(np.zeros((len(rows), count)))
    effects[places, moves.owners] = changes[:, 0]
    # These add up each move's entries, plainly and at their rows' prices.
    layout = np.arange(len(places)), np.searchsorted(moves.owners, np.arange(count + 1))
    summed, priced = (
        sparse.csr_array((factors, *layout), shape=(count, len(places)))
        for factors in (np.ones_like(changes[:, 0]), prices[places])
    )
    # A state's key is a hash of its moves, in any order.
    hashes, keys = np.random.default_rng(0).integers(2**62, size=count), np.zeros(1, dtype=np.int64)
    made, activity = np.zeros((count, 1), dtype=bool), _single(np.zeros((len(rows), 1)))
    gains = np.zeros((1, len(weights)))
    for length in range(1, depth + 1):
        # What each row lacks now, and before and after each move that touches it.
        lack, moved = np.minimum(np.maximum(activity, lower), upper) - activity, activity[places]
        moved += changes
        before, after = lack[places], np.minimum(np.maximum(moved, own_lower), own_upper) - moved
        broken = summed @ (np.abs(after) - np.abs(before)) + np.abs(lack).sum(axis=0)
        broken[made] = np.inf
        last, state = np.nonzero(broken <= _NEARLY_MET)
        yield made, state, last, gains[state] + moves.gains[last]
        if length == depth:
            return
        scores = penalty * broken + priced @ (after - before) + prices @ lack
        scores = (scores + costs + _single(gains @ weights / unit)).ravel()
        best = np.argpartition(scores, min(4 * _WIDTH, len(scores) - 1))[: 4 * _WIDTH]
        best = best[np.lexsort((best, scores[best]))]
        last, state = np.divmod(best[np.isfinite(scores[best])], len(keys))
        distinct = np.sort(np.unique(keys[state] ^ hashes[last], return_index=True)[1])[:_WIDTH]
        if not len(distinct):
            return
        last, state = last[distinct], state[distinct]
        made, keys = made[:, state], keys[state] ^ hashes[last]
        made[last, np.arange(len(last))] = True
        activity, gains = activity[:, state] + effects[:, last], gains[state] + moves.gains[last]


def _single(values: np.ndarray) -> np.ndarray:
    return values.astype(np.float32)
