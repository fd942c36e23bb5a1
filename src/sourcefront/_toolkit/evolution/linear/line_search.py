"""Line search along the differences between earlier solutions.

Such a difference keeps every equation, so it moves together the quantities that must. This is a
test set (Graver, 1975) that is learned on the way, where the true one would be far too large.
"""

from functools import reduce

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.evolution.linear.subproblems import Subproblems
from sourcefront._toolkit.program.program import Program

_MOST_MOVES, _MOST_SOLUTIONS = 64, 256
_TRIES = 2
# Selection favours rounding errors, so they would grow up to any wider tolerance.
_DECIMALS, _ZERO = 11, 1e-9


class LineSearch:
    def __init__(self, model: Program, subproblems: Subproblems, rng: np.random.Generator) -> None:
        self._model, self._subproblems, self._rng = model, subproblems, rng
        self._lower = np.append(model.lower, model.least)
        self._upper = np.append(model.upper, model.most)
        # A row for each move, with its change in every row and then in every variable.
        self._moves = np.zeros((0, len(self._lower)))
        self._latest: dict[int, Floats] = {}

    def learn(self, x: Floats) -> None:
        """The shortest whole step from the latest solution with the same binaries."""
        model = self._model
        key = hash(x[model.is_binary].tobytes())
        difference, self._latest[key] = x - self._latest.pop(key, x), x
        if len(self._latest) > _MOST_SOLUTIONS:
            del self._latest[next(iter(self._latest))]
        if steps := np.gcd.reduce(difference[model.is_integer].astype(np.int64)):
            move = self._totals((difference / steps).round(_DECIMALS))
            is_other = np.minimum(*(np.abs(self._moves - m).max(axis=1) for m in (move, -move)))
            self._moves = np.vstack([move, self._moves[is_other > _ZERO]])[:_MOST_MOVES]

    def best_step(self, x: Floats, front: Floats) -> Floats | None:
        """Of some feasible points on the lines through x, the one that leads `front` most."""
        self._subproblems.other_work += 400 + self._moves.size / 50
        totals, moves = self._totals(x), self._moves
        sides = np.array([self._lower - _ZERO, self._upper + _ZERO]) - totals
        with np.errstate(divide="ignore", invalid="ignore"):
            ends = sides[:, None] / np.where(np.abs(moves) > _ZERO, moves, 0.0)
        least, most = np.ceil(ends.min(axis=0).max(axis=1)), np.floor(ends.max(axis=0).min(axis=1))
        tried = np.tile(np.flatnonzero(least < most), _TRIES)
        if not len(tried):
            return None
        steps = (4 * self._rng.standard_cauchy(len(tried))).round().clip(least[tried], most[tried])
        points = x + steps[:, None] * moves[tried, -len(x) :]
        ahead = map(np.subtract.outer, front.T, self._subproblems.costs @ points.T)
        leads = reduce(np.maximum, ahead).min(axis=0, initial=np.inf)
        return self._model.checked(self._model.rounded(points[leads.argmax()]))

    def _totals(self, x: Floats) -> Floats:
        return np.append(self._model.matrix @ x, x)
