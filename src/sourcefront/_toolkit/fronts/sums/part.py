"""The solutions and bounds known for one part of a sum.

A part has several versions, such as one for each cap on a maximum, and each setting of the whole
gives it one of them. A solution or a bound can hold in many.
"""

from contextlib import suppress

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._toolkit.fronts.dominance import nondominated_rows

# A facet of the hull that is steeper than this stands on the edge of the weights' simplex.
_UPRIGHT = 1e-12


class Part:
    """`version_of` has an entry for each setting. `values` has a row for each solution.

    `is_empty` marks the versions that are proven to have no solution.
    """

    def __init__(self, objectives: int, version_of: Ints) -> None:
        self.version_of, versions = version_of, int(version_of.max()) + 1
        self.is_empty = np.zeros(versions, dtype=bool)
        self.values: Floats = np.empty((0, objectives))
        self.is_feasible: Flags = np.empty((0, versions), dtype=bool)
        self._half_spaces: Floats = np.empty((0, objectives + 1))
        self._holds: Flags = np.empty((0, versions), dtype=bool)
        self._vertices: dict[bytes, Floats] = {}

    def add_solutions(self, values: Floats, is_feasible: Flags) -> None:
        """With a row of flags for each, which says in which versions it is feasible."""
        self.values = np.vstack([self.values, values])
        self.is_feasible = np.vstack([self.is_feasible, is_feasible])

    def add_bound(self, weights: Floats, bound: float, holds: Flags) -> None:
        """No solution y of these versions has `weights`·y < `bound`."""
        if np.isfinite(bound):
            self._half_spaces = np.vstack([self._half_spaces, np.append(weights, bound)])
            self._holds = np.vstack([self._holds, holds])
            self._vertices = {}

    def front(self, version: int) -> Ints:
        """The nondominated solutions, in lexicographic order."""
        rows = np.flatnonzero(self.is_feasible[:, version])
        return rows[nondominated_rows(self.values[rows])]

    def least_known(self, version: int, weights: Floats) -> Floats:
        """For each row of weights, the least weighted sum of a known solution."""
        sums = self.values[self.is_feasible[:, version]] @ weights.T
        least: Floats = sums.min(axis=0, initial=np.inf)
        return least

    def least_possible(self, version: int, weights: Floats) -> Floats:
        """A bound for each row of weights, also for those that were never solved.

        It is −∞ until each weighted objective has a bound of its own.
        """
        if (key := self._holds[:, version].tobytes()) not in self._vertices:
            self._vertices[key] = _vertices_above(self._half_spaces[self._holds[:, version]])
        is_open = np.isinf((vertices := self._vertices[key])[0])
        least = (np.where(is_open, 0, vertices) @ weights.T).min(axis=0)
        return np.where(weights @ is_open > 0, -np.inf, least)


def _vertices_above(half_spaces: Floats) -> Floats:
    """The vertices of their intersection, or just the ideal point if that is infinite.

    Plotted over the simplex of weights, the bounds have an upper hull whose facets are these
    vertices. This is the geometric duality of Heyde and Löhne (2008).
    """
    weights, bounds = half_spaces[:, :-1], half_spaces[:, -1]
    is_alone = (weights > 0) & (np.count_nonzero(weights, axis=1) == 1)[:, None]
    own = np.where(is_alone, bounds[:, None] / np.where(is_alone, weights, 1), -np.inf)
    ideal: Floats = own.max(axis=0, initial=-np.inf)
    if np.isinf(ideal).any():
        return ideal[None]
    above = bounds - weights @ ideal
    is_cut = (above > 0) & ~is_alone.any(axis=1)
    if not is_cut.any():
        return ideal[None]
    weights, above, size = weights[is_cut], above[is_cut], len(ideal)
    scales = np.where(weights.any(axis=0), weights.max(axis=0), 1)
    totals = (weights / scales).sum(axis=1)
    height = (above / totals).max()
    points = np.column_stack([(weights / scales)[:, :-1], above / height]) / totals[:, None]
    corners = np.eye(size)
    corners[-1] = 0
    # This takes longer to import than a small model without blocks takes to solve.
    from scipy.spatial import ConvexHull, QhullError

    with suppress(QhullError):
        facets = ConvexHull(np.vstack([corners, points])).equations
        facets = facets[facets[:, size - 1] > _UPRIGHT]
        at_corners = -(facets[:, :size] @ corners.T + facets[:, size:]) / facets[:, [size - 1]]
        vertices: Floats = ideal + at_corners * height / scales
        return vertices
    return ideal[None]
