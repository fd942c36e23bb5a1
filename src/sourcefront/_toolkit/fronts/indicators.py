"""How close a front comes to a reference front, for any number of objectives and any senses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import moocore
import numpy as np

from sourcefront._core.arrays import Flags, Floats
from sourcefront._toolkit.fronts.point_sets import (
    Segments,
    along_segments,
    best_points,
    listed_in,
    matched_by,
    near_segments,
    pair_blocks,
    worst_factor,
)

# Totals that another program summed in floating point differ from ours by less than this share.
SUMMING_ERROR = 1e-12
_HYPERVOLUME_CORNER = 1.1
# An exact hypervolume takes time exponential in the objectives. With this many it is estimated
# past so many points; with more than are listed, past the last number.
_MAX_EXACT_POINTS = {5: 10_000, 6: 500, 7: 120, 8: 60, 9: 40, 10: 30, 11: 12}
MAX_OBJECTIVES = 30


@dataclass(frozen=True)
class Indicators:
    """How close a front comes to a reference. Each figure is None where it is undefined.

    For all but `error_ratio` and `epsilon`, objectives are scaled so that the reference runs from
    0 at its best to 1 at its worst.

    Attributes:
        error_ratio: The share of the front's distinct points that are not on the reference.
        hypervolume_ratio: Its hypervolume up to 1.1 in each objective, over the reference's.
        igd_plus: The mean distance by which it falls behind a reference point.
        epsilon: The multiplicative ε-indicator less 1: the largest share by which it falls behind.
            Undefined where a value is negative.
        better_points: Its points that no point of the reference is as good as.
        additive_epsilon: The largest distance, in one objective, by which it falls behind.
        spread: The generalised spread Δ of Zhou et al. (2006): 0 if its nondominated points are
            evenly spaced and reach the reference's extremes. Undefined for a single point.
    """

    error_ratio: float | None
    hypervolume_ratio: float | None
    igd_plus: float | None
    epsilon: float | None
    better_points: tuple[tuple[float, ...], ...]
    additive_epsilon: float | None = None
    spread: float | None = None


class Reference:
    """The nondominated part of some points, scaled once for many comparisons.

    Points come and go in their own senses. Inside, each is a *loss*: minimised in every objective.
    Values that differ by `tolerance` times an objective's largest magnitude count as equal.
    """

    def __init__(
        self,
        points: Floats,
        senses: Sequence[str] = ("min", "min"),
        segments: Segments = (),
        tolerance: float = SUMMING_ERROR,
    ) -> None:
        self.signs = np.array([-1.0 if sense == "max" else 1.0 for sense in senses])
        losses = points * self.signs
        self._listed = best_points(losses)
        self._lines = losses[np.array(segments, dtype=int).reshape(-1, 2)]
        self._losses = best_points(along_segments(losses, segments))
        self._slack = tolerance * np.abs(self._losses).max(axis=0, initial=0)

    @property
    def points(self) -> Floats:
        """Those that were listed, the best in the first objective first."""
        return self._in_own_senses(self._listed)

    @property
    def outline(self) -> Floats:
        """The points, with many more along the segments."""
        return self._in_own_senses(self._losses)

    def hypervolume_ratio(self, points: Floats) -> float | None:
        if len(self._losses) == 0:
            return None
        return self._volume(points * self.signs) / self._own_volume

    def compare(self, points: Floats, segments: Segments = ()) -> Indicators:
        listed = np.unique(points * self.signs, axis=0)
        on_lines, behind_lines = near_segments(listed, self._lines, self._slack)
        better = listed[~(matched_by(listed + self._slack, self._losses) | behind_lines)]
        flagged = tuple(map(tuple, self._in_own_senses(better).tolist()))
        if len(listed) == 0 or len(self._losses) == 0:
            return Indicators(None, self.hypervolume_ratio(points), None, None, flagged)
        front = best_points(along_segments(points * self.signs, segments))
        held: Flags = listed_in(listed, self._losses, self._slack) | on_lines
        # Matched points are at distance 0, and leaving them out keeps two large fronts quick.
        missed = self._losses[~matched_by(self._losses, front)]
        return Indicators(
            error_ratio=float(np.mean(~held)),
            hypervolume_ratio=self._volume(front) / self._own_volume,
            igd_plus=self._igd_plus(front, missed),
            epsilon=self._epsilon(front),
            better_points=flagged,
            additive_epsilon=self._additive_epsilon(front),
            spread=self._spread(front),
        )

    @cached_property
    def _own_volume(self) -> float:
        return self._volume(self._losses)

    def _in_own_senses(self, losses: Floats) -> Floats:
        # Adding zero turns −0 into 0.
        values: Floats = losses * self.signs + 0.0
        return values

    def _scaled(self, losses: Floats) -> Floats:
        span = np.ptp(self._losses, axis=0)
        scaled: Floats = (losses - self._losses.min(axis=0)) / np.where(span > self._slack, span, 1)
        return scaled

    def _volume(self, losses: Floats) -> float:
        count, objectives = losses.shape
        if count == 0:
            return 0.0
        limit = _MAX_EXACT_POINTS.get(min(objectives, max(_MAX_EXACT_POINTS)), math.inf)
        measure = moocore.hypervolume if count <= limit else moocore.hv_approx
        return float(measure(self._scaled(losses), ref=[_HYPERVOLUME_CORNER] * objectives))

    def _igd_plus(self, front: Floats, missed: Floats) -> float:
        if len(missed) == 0:
            return 0.0
        mean = moocore.igd_plus(self._scaled(front), self._scaled(missed))
        return float(mean) * len(missed) / len(self._losses)

    def _additive_epsilon(self, front: Floats) -> float:
        ours, theirs = self._scaled(front), self._scaled(self._losses)
        if len(self.signs) > 2:
            return float(moocore.epsilon_additive(ours, theirs))
        # The best row is where the two differences cross, and those move oppositely along a front.
        crossing = np.searchsorted(ours[:, 0] - ours[:, 1], theirs[:, 0] - theirs[:, 1])
        beside = ours[np.clip([crossing - 1, crossing], 0, len(ours) - 1)]
        return float((beside - theirs).max(axis=2).min(axis=0).max())

    def _spread(self, front: Floats) -> float | None:
        from scipy.spatial import KDTree

        if len(front) < 2:
            return None
        tree, extremes = KDTree(self._scaled(front)), self._losses[self._losses.argmin(axis=0)]
        to_extremes = tree.query(self._scaled(extremes))[0].sum()
        to_nearest = tree.query(tree.data, k=[2])[0]
        unevenness = np.abs(to_nearest - to_nearest.mean()).sum()
        return float((to_extremes + unevenness) / (to_extremes + to_nearest.sum()))

    def _epsilon(self, front: Floats) -> float | None:
        ours, theirs = self._in_own_senses(front), self.outline
        if ours.min() < 0 or theirs.min() < 0:
            return None
        # The reciprocal of a maximised value is a minimised one, with the same ratios.
        with np.errstate(divide="ignore", invalid="ignore"):
            ours, theirs = (np.where(self.signs > 0, own, 1 / own) for own in (ours, theirs))
            if len(self.signs) == 2:
                factor = worst_factor(ours, theirs)
            else:
                factor = max(
                    np.where(ours == block, 1, ours / block).max(axis=2).min(axis=1).max()
                    for block in pair_blocks(theirs, ours)
                )
        return None if math.isinf(factor) else float(factor) - 1
