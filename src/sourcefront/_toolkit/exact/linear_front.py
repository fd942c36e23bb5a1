"""The front of a linear program with two objectives: its vertices, and the edges between them."""

from collections.abc import Callable
from functools import partial

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.exact.dual_bounds import DualBounds
from sourcefront._toolkit.exact.epsilon.epsilon_front import EpsilonResult, stopped
from sourcefront._toolkit.exact.slices import mixtures
from sourcefront._toolkit.fronts.archive import Candidate, Values
from sourcefront._toolkit.fronts.dichotomic import DichotomicSearch
from sourcefront._toolkit.fronts.gap import proven_gap
from sourcefront._toolkit.fronts.lower_bounds import LowerBoundSet
from sourcefront._toolkit.program import StoppedError
from sourcefront._toolkit.program.relaxation import Relaxation, UnsolvedError

# Shares of the tolerance: for the vertices that are left out, and for the spacing of the points.
_FOR_VERTICES = 0.2
_FOR_SPACING = 0.75
# How far an optimum may be above its dual bound, as a share of its terms.
_DUALITY_GAP = 1e-7
_ROUNDING = 1e-12
_CELLS_IN_A_BATCH = 50_000
_ON_THE_LINE = 1e-10

WeightedSolve = Callable[[Values], Candidate[Floats]]


def linear_front(
    minimise: WeightedSolve,
    bounds: LowerBoundSet,
    tolerance: float,
    check: Callable[[], None] = lambda: None,
) -> EpsilonResult[Floats]:
    """The vertices; or with a tolerance, points on the edges that are within it by themselves.

    By the next `check`, `minimise` has added the half-spaces that it proves to `bounds`.
    """
    search, error = DichotomicSearch(minimise), _FOR_VERTICES * tolerance
    try:
        while True:
            search.run(partial(_is_wider, error or -1))
            check()
            points = _listed(search.vertices(), tolerance)
            if not tolerance:
                return EpsilonResult(points, "complete")
            values = np.array([point.values for point in points])
            gap = proven_gap(values, values, bounds, is_whole=False)
            if gap is not None and gap <= tolerance:
                return EpsilonResult(points, "approximate")
            if not error:
                raise StoppedError("solver_error", "it could not prove a gap this small")
            # A weakly dominated end made the ranges look wider than they are.
            error = error / 8 if error > 1e-12 else 0.0
    except StoppedError as stop:
        check()
        if not (vertices := search.vertices()):
            raise
        return stopped(_listed(vertices, tolerance), stop)


class CheckedSolves:
    """Weighted sums on the matrix alone. They are checked in batches, which is far quicker."""

    def __init__(self, relaxation: Relaxation, objectives: Floats, bounds: LowerBoundSet) -> None:
        self._relaxation, self._program = relaxation, relaxation.program
        self._objectives, self._bounds = objectives, bounds
        self._duals = DualBounds(self._program, objectives)
        self._unchecked: list[tuple[Values, Floats, Floats]] = []

    def minimise(self, weights: Values) -> Candidate[Floats]:
        x, duals = self._relaxation.minimise(np.array(weights) @ self._objectives)
        self._unchecked.append((weights, x, duals))
        if len(self._unchecked) * (len(x) + len(duals)) > _CELLS_IN_A_BATCH:
            self.check()
        return Candidate(tuple((self._objectives @ x).tolist()), x)

    def check(self) -> None:
        """Raises `UnsolvedError` unless each solution is feasible, and its duals prove it best."""
        if not self._unchecked:
            return
        batch, self._unchecked = self._unchecked, []
        weights, solutions, duals = map(np.array, zip(*batch, strict=True))
        solutions, costs = self._program.rounded(solutions), weights @ self._objectives
        bounds, terms = self._duals.add(weights, duals), costs * solutions
        allowed = _DUALITY_GAP * np.abs(terms).sum(axis=1) + _ROUNDING * np.abs(costs).max(axis=1)
        if (terms.sum(axis=1) - bounds > allowed).any():
            raise UnsolvedError
        if not self._program.is_feasible(solutions).all():
            raise UnsolvedError
        for (own, x, _), checked, bound in zip(batch, solutions, bounds.tolist(), strict=True):
            x[:] = self._program.tightened(checked)
            self._bounds.add_half_space(own, bound)


def proven_edges(values: Floats, bounds: LowerBoundSet, is_complete: bool) -> list[tuple[int, int]]:
    """The neighbouring rows that both lie on a line under which there is no solution."""
    is_edge = np.full(max(len(values) - 1, 0), is_complete)
    noise = _ON_THE_LINE * np.abs(values).max(axis=0, initial=0)
    for weights, bound in () if is_complete else zip(*bounds.half_spaces(), strict=True):
        if weights.all():
            is_on = (values - noise) @ weights <= bound
            is_edge |= is_on[:-1] & is_on[1:]
    return [(row, row + 1) for row in np.flatnonzero(is_edge).tolist()]


def _is_wider(least: float, _: object, __: object, error: float) -> bool:
    return error > least


def _listed(vertices: list[Candidate[Floats]], tolerance: float) -> list[Candidate[Floats]]:
    if not tolerance or len(vertices) < 2:
        return vertices
    ranges = np.abs(np.subtract(vertices[0].values, vertices[-1].values))
    points = mixtures(vertices, ranges, _FOR_SPACING * tolerance)
    return sorted(points, key=lambda point: point.values)
