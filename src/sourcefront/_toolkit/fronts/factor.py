"""The factor by which a front falls behind some points."""

import numpy as np

from sourcefront._core.arrays import Floats


def worst_factor(front: Floats, points: Floats) -> float:
    return float(factors(front, points).max(initial=0.0))


def factors(front: Floats, points: Floats) -> Floats:
    """For each point, the least f such that a row of the front matches it within f in both.

    The front is nondominated, by rising first objective. 0 ÷ 0 is 1, which moocore's ε-indicator
    refuses. Along the front one ratio rises and the other falls, and the best row is at the cross.
    """
    if len(points) == 0 or len(front) == 0:
        return np.full(len(points), np.inf)
    with np.errstate(divide="ignore", invalid="ignore"):
        cross = np.searchsorted(front[:, 0] / front[:, 1], points[:, 0] / points[:, 1])
        before, after = (
            np.maximum(*np.where(rows == points, 1.0, rows / points).T)
            for rows in (front.take(cross - 1, 0, mode="clip"), front.take(cross, 0, mode="clip"))
        )
    least: Floats = np.minimum(before, after)
    return least
