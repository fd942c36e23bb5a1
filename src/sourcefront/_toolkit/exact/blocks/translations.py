"""New points from old ones, by the differences between neighbours on a front.

Where quantities trade one objective for another, the same few differences recur all along it. A
solve then proves several points at once, instead of finding one.
"""

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.scales import Scales
from sourcefront._toolkit.program.program import Program

_NEIGHBOURS = 4
_MOST_CELLS = 2**20
# Far tighter than a solver's, so that it accepts every solution found here.
_TOLERANCE = 1e-9


class Translations:
    def __init__(self, program: Program, scales: Scales, state: SearchState[Floats]) -> None:
        self._program, self._scales, self._state = program, scales, state
        self._moves: Floats = np.empty((0, len(program.least)))
        self._known: set[bytes] = set()
        self._mark = 0

    def explore(self) -> None:
        """Try every new difference on every solution, and every difference on each new one."""
        found = self._state.found
        while arrivals := found.since(self._mark):
            self._mark = found.mark
            members = np.array([candidate.solution for candidate in found.values()])
            fresh = np.array([candidate.solution for candidate in arrivals])
            self._try(members, self._learn(fresh, members))
            self._try(fresh, self._moves)

    def _learn(self, fresh: Floats, members: Floats) -> Floats:
        values = members @ self._scales.weights.T
        spans, moves = np.ptp(values, axis=0).clip(min=1), []
        for x in fresh:
            distances = (np.abs(values - self._scales.weights @ x) / spans).sum(axis=1)
            near = members[np.argsort(distances, kind="stable")[1 : 1 + _NEIGHBOURS]]
            for move in (*(near - x), *(x - near)):
                if (key := (move.round(6) + 0.0).tobytes()) not in self._known:
                    self._known.add(key)
                    moves.append(move)
        new = np.reshape(moves, (-1, members.shape[1]))
        self._moves = np.vstack([self._moves, new])
        return new

    def _try(self, solutions: Floats, moves: Floats) -> None:
        program, scales, found = self._program, self._scales, self._state.found
        sums = (solutions @ scales.weights.T)[:, None] + moves @ scales.weights.T
        values = scales.rounded(sums.reshape(-1, len(scales.weights)))
        better = found.improving(values)
        x = solutions[better // max(len(moves), 1)] + moves[better % max(len(moves), 1)]
        totals = (program.matrix @ x.T).T
        fits = ((program.least <= x) & (x <= program.most)).all(axis=1)
        fits &= (
            (program.lower - _TOLERANCE <= totals) & (totals <= program.upper + _TOLERANCE)
        ).all(axis=1)
        x, values = x[fits], values[better[fits]]
        from sourcefront._toolkit.fronts.dominance import nondominated_rows

        for own in x[nondominated_rows(values)]:
            if not program.broken_robust_rows(own) and (candidate := scales.on_steps(own)):
                self._state.keep(candidate)
