"""Large neighbourhood search: a small integer program around a stretch of the known front.

The integers on which the nearby solutions agree are held, as in Rothberg's (2007) polishing, but
for those that the relaxation finds cheapest to change. Nothing that it finds counts as proven.
"""

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.dual_bounds import DualBounds
from sourcefront._toolkit.exact.scales import Scales
from sourcefront._toolkit.fronts.archive import Candidate, NondominatedArchive
from sourcefront._toolkit.program.highs_solver import LIGHT_OPTIONS, HighsSolver
from sourcefront._toolkit.program.program import Program, Row

_OPTIONS = {**LIGHT_OPTIONS, "mip_max_nodes": 200}
_NEIGHBOURS = 6
# How many more integers are set free is drawn from this range.
_CHEAPEST = 10, 60


class Neighbourhoods:
    def __init__(self, program: Program, scales: Scales, duals: DualBounds, watch: Watch) -> None:
        self._program, self._scales, self._duals = program, scales, duals
        self._solver = HighsSolver(watch, _OPTIONS)
        # Seeded, as the same input must give the same front.
        self._random = np.random.default_rng(0)

    def search(self, found: NondominatedArchive[Floats]) -> Floats | None:
        """The solver's best values under limits drawn at random, if it has any."""
        table, size = found.table, found.table.shape[1]
        objective, (ideal, ranges) = self._random.integers(size), (table.min(0), np.ptp(table, 0))
        shares = (table - ideal) / np.where(ranges, ranges, 1)
        # Every direction is as likely, so wide gaps get their share however few points they have.
        direction = self._random.dirichlet(np.ones(size))
        aim = direction * (shares / direction).max(axis=1).min()
        limits = np.where(np.arange(size) == objective, np.inf, ideal + aim * ranges)
        if (start := found.best(int(objective), tuple(limits + 1e-9 * ranges))) is None:
            return None
        nearest = table[np.argsort(np.abs(shares - aim).sum(axis=1))[:_NEIGHBOURS]]
        return self._solve(start, [found[tuple(row)] for row in nearest.tolist()], limits)

    def _solve(
        self, start: Candidate[Floats], near: list[Candidate[Floats]], limits: Floats
    ) -> Floats | None:
        program, x = self._program, np.array(start.solution)
        is_free = ~program.is_integer | (np.array([n.solution for n in near]) != x).any(axis=0)
        if prices := self._duals.nearest(np.array(start.values, dtype=float)):
            is_at_best = x == np.where(prices.reduced_costs > 0, program.least, program.most)
            costs = np.where(is_free, np.inf, np.abs(prices.reduced_costs) * is_at_best)
            is_free[np.argsort(costs)[: self._random.integers(*_CHEAPEST)]] = True
        pairs = zip(self._scales.weights, np.maximum(limits, start.values), strict=True)
        limited = program.with_rows([Row.at_most(*pair) for pair in pairs if pair[1] < np.inf])
        free, costs = np.flatnonzero(is_free), self._scales.weights[np.isinf(limits).argmax()]
        answer = self._solver.minimise(limited.with_costs(costs).part(free, x), start=x[free])
        if answer.x is None:
            return None
        x[free] = answer.x
        return x
