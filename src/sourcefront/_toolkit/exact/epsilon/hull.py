"""The convex hull of the known points, whose facets are the weighted sums worth solving.

Between it and the proven half-spaces lies the hull of the whole front. Solving where the two are
furthest apart is the sandwich algorithm (Rennen, van Dam and den Hertog, 2011).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program import StoppedError
from sourcefront._toolkit.program.highs_solver import HighsSolver
from sourcefront._toolkit.program.program import Program


class Facet(NamedTuple):
    """`weights` · ranges is 1. A corner lies `depth` times the ranges above the facet."""

    weights: Floats
    depth: float


def facet_under(corner: Floats, points: Floats, ranges: Floats, watch: Watch) -> Facet:
    """The weights in which the corner is furthest above every point. An open side weighs 0."""
    is_finite = np.isfinite(corner)
    heights = ((corner - points) / ranges)[:, is_finite]
    count, size = heights.shape
    # The last variable is the greatest height, which is to be least.
    matrix = sparse.csr_array(np.block([[heights, -np.ones((count, 1))], [np.ones(size), 0]]))
    sides = np.append(np.full(count, -np.inf), 1), np.append(np.zeros(count), 1)
    ones = np.ones(size + 1)
    program = Program(
        np.eye(size + 1)[-1:], matrix, *sides, 0 * ones, np.inf * ones, ones < 0, ones
    )
    answer = HighsSolver(watch).minimise(program)
    if answer.ending != "optimal" or answer.x is None:
        raise StoppedError(watch.stop_reason or "solver_error", answer.detail)
    weights = np.zeros(len(corner))
    weights[is_finite] = answer.x[:-1] / ranges[is_finite]
    return Facet(weights, float(answer.x[-1]))
