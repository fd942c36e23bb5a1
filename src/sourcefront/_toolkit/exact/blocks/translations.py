"""New points from old ones, by the differences between neighbours on a front.

Where quantities trade one objective for another, the same few differences recur all along it. A
solve then proves several points at once, instead of finding one.
"""

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.scales import Scales
from sourcefront._toolkit.fronts.archive import Candidate
from sourcefront._toolkit.fronts.dominance import nondominated_rows
from sourcefront._toolkit.program.program import Program

_NEIGHBOURS, _MOST_MOVES, _REPEATS = 8, 256, 16
# Far tighter than a solver's, so that it accepts every solution found here.
_TOLERANCE = 1e-9


class Translations:
    def __init__(self, program: Program, scales: Scales, state: SearchState[Floats]) -> None:
        self._program, self._scales, self._state = program, scales, state
        self._moves: Floats = np.empty((0, len(program.least)))
        self._mark = 0

    def explore(self, _: Floats) -> bool:
        """Learn from the solver's new solutions, and go on from them for as long as that helps."""
        found = self._state.found
        if not (arrivals := found.since(self._mark)):
            return False
        starts = np.vstack([self._learn_from(candidate) for candidate in arrivals])
        while len(starts):
            self._mark = found.mark
            self._try(starts)
            starts = np.array([candidate.solution for candidate in found.since(self._mark)])
        return False

    def _learn_from(self, candidate: Candidate[Floats]) -> Floats:
        """Returns its solution and its neighbours'."""
        found = self._state.found
        shares = (found.table - candidate.values) / np.ptp(found.table, axis=0).clip(min=1)
        order = np.argsort(np.abs(shares).sum(axis=1), kind="stable")[: 1 + _NEIGHBOURS]
        near = np.array([found[tuple(row)].solution for row in found.table[order].tolist()])
        moves = near[1:] - near[0]
        self._moves = np.vstack([moves, -moves, self._moves])[:_MOST_MOVES]
        return near

    def _try(self, starts: Floats) -> None:
        """Each move from each start, and then again and again where it has helped."""
        x, moves = (
            np.repeat(starts, len(self._moves), axis=0),
            np.tile(self._moves, (len(starts), 1)),
        )
        good = self._improving(x + moves)
        if not len(good):
            return
        repeats = np.arange(1, _REPEATS + 1)[:, None, None]
        x = (x[good] + repeats * moves[good]).reshape(-1, x.shape[1])
        for own in x[self._improving(x)]:
            if not self._program.broken_robust_rows(own) and (new := self._scales.on_steps(own)):
                self._state.keep(new)

    def _improving(self, x: Floats) -> Ints:
        """The feasible rows that neither a known solution nor another row is as good as."""
        program, values = self._program, self._scales.rounded(x @ self._scales.weights.T)
        rows: Ints = self._state.found.improving(values)
        rows = rows[((program.least <= x[rows]) & (x[rows] <= program.most)).all(axis=1)]
        totals = (program.matrix @ x[rows].T).T
        excess = np.maximum(program.lower - totals, totals - program.upper)
        rows = rows[(excess <= _TOLERANCE).all(axis=1)]
        best: Ints = rows[nondominated_rows(values[rows])]
        return best
