"""How close a front comes to a reference front. Both are rows of two minimised objectives."""

import math
from dataclasses import dataclass

import moocore
import numpy as np

from sourcefront._arrays import Flags, Floats
from sourcefront._pareto.dominance import nondominated
from sourcefront._pareto.factor import worst_factor

# Totals that another program summed in floating point differ from ours by less than this share.
_SAME = 1e-12
_HYPERVOLUME_CORNER = (1.1, 1.1)


@dataclass(frozen=True)
class Indicators:
    """How close a front comes to a reference. Each figure is None where it is undefined.

    Attributes:
        error_ratio: The share of the front's distinct points that are not on the reference.
        hypervolume_ratio: Its hypervolume as a share of the reference's. Objectives are scaled so
            that the reference spans [0, 1], and the volume is measured up to 1.1 in each.
        igd_plus: The mean distance, on that scale, by which it falls behind a reference point.
        epsilon: The multiplicative ε-indicator less 1: the largest share by which it falls behind.
        better_points: Its points that no point of the reference is as good as.
    """

    error_ratio: float | None
    hypervolume_ratio: float | None
    igd_plus: float | None
    epsilon: float | None
    better_points: tuple[tuple[float, float], ...]


class Reference:
    """The nondominated part of some points, scaled once for many comparisons."""

    def __init__(self, points: Floats) -> None:
        self.points = _front(points)
        if len(self.points):
            self._origin = self.points.min(axis=0)
            span = np.ptp(self.points, axis=0)
            self._span = np.where(span > 0, span, 1)
            self._hypervolume = self._volume(self.points)

    def hypervolume_ratio(self, points: Floats) -> float | None:
        return self._volume(points) / self._hypervolume if len(self.points) else None

    def compare(self, points: Floats) -> Indicators:
        points = np.unique(points, axis=0)
        better = points[~_matched(points * (1 + _SAME), self.points)]
        flagged = tuple((cost, time) for cost, time in better.tolist())
        if len(points) == 0 or len(self.points) == 0:
            return Indicators(None, self.hypervolume_ratio(points), None, None, flagged)
        front = _front(points)
        factor = worst_factor(front, self.points)
        return Indicators(
            error_ratio=float(np.mean(~self._holds(points))),
            hypervolume_ratio=self.hypervolume_ratio(front),
            igd_plus=self._igd_plus(front),
            epsilon=None if math.isinf(factor) else factor - 1,
            better_points=flagged,
        )

    def _scaled(self, points: Floats) -> Floats:
        scaled: Floats = (points - self._origin) / self._span
        return scaled

    def _volume(self, points: Floats) -> float:
        if len(points) == 0:
            return 0.0
        return float(moocore.hypervolume(self._scaled(points), ref=_HYPERVOLUME_CORNER))

    def _holds(self, points: Floats) -> Flags:
        after = np.searchsorted(self.points[:, 0], points[:, 0])
        neighbours = self.points[np.clip([after - 1, after], 0, len(self.points) - 1)]
        same: Flags = np.isclose(neighbours, points, rtol=_SAME, atol=0).all(axis=2).any(axis=0)
        return same

    def _igd_plus(self, front: Floats) -> float:
        # Matched points are at distance 0, and leaving them out keeps two large fronts quick.
        missed = self.points[~_matched(self.points, front)]
        if len(missed) == 0:
            return 0.0
        mean = moocore.igd_plus(self._scaled(front), self._scaled(missed))
        return float(mean) * len(missed) / len(self.points)


def _front(points: Floats) -> Floats:
    return points[nondominated(points[:, 0], points[:, 1])]


def _matched(points: Floats, front: Floats) -> Flags:
    """Whether some point of the front is at least as good in both objectives."""
    if len(front) == 0:
        return np.zeros(len(points), dtype=bool)
    before = np.searchsorted(front[:, 0], points[:, 0], side="right") - 1
    matched: Flags = (before >= 0) & (front[before, 1] <= points[:, 1])
    return matched
