"""The additive gap between known points and a lower bound set.

A solution that every known point misses by more than g times the ranges lies that far below the
corner of some zone. So the gap is the greatest depth that the bounds allow in any zone.
"""

import math

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.fronts.lower_bounds import LowerBoundSet
from sourcefront._toolkit.fronts.zones import Zones, local_upper_bounds

# Ten times a solver's usual tolerances, so that its noise is not taken for a fault.
ABSOLUTE_TOLERANCE = 1e-5
RELATIVE_TOLERANCE = 1e-6
_ROUNDING = 1e-9


def real_tolerance(values: Floats) -> Floats:
    return ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * np.abs(values)


class GapMeter:
    """Follows a growing set of points. `is_whole` says that objectives take only whole values.

    After `update`, `depths` has an entry for each of `corners`, which for two objectives are in
    order along the front.
    """

    def __init__(self, bounds: LowerBoundSet, objectives: int, is_whole: bool) -> None:
        self._bounds, self._is_whole = bounds, is_whole
        self._zones = Zones(objectives, float)
        self._split_by: set[tuple[float, ...]] = set()
        self._used = 0
        self.points: Floats = np.empty((0, objectives))
        self.corners: Floats = self._zones.corners
        self.depths: Floats = np.array([math.inf])
        self.ranges: Floats = np.zeros(objectives)

    @property
    def gap(self) -> float:
        return float(self.depths.max())

    def update(self, points: Floats) -> None:
        """`points` are mutually nondominated, and at least as good as those given before."""
        if not len(points):
            return
        self.points = points[np.argsort(points[:, 0], kind="stable")]
        ranges = np.ptp(points, axis=0)
        if not self._is_whole:
            ranges[ranges <= real_tolerance(points[0]) / 10] = 0
        corners = self._corners()
        if not self._is_whole:
            # An objective with no range can be proven only to the solver's tolerance.
            corners = corners - np.where(ranges, 0, 2 * real_tolerance(self.points[0]))
        depths, is_new = np.zeros(len(corners)), np.ones(len(corners), dtype=bool)
        if np.array_equal(ranges, self.ranges):
            before, now = _keys(self.corners), _keys(corners)
            order = np.argsort(before)
            places = order[np.searchsorted(before, now, sorter=order).clip(max=len(order) - 1)]
            is_new = before[places] != now
            depths[~is_new] = self.depths[places[~is_new]]
        self.corners, self.ranges = corners, ranges
        depths[is_new] = self._depths(corners[is_new], 0)
        is_old = ~is_new & (depths > 0)
        depths[is_old] = np.minimum(depths[is_old], self._depths(corners[is_old], self._used))
        self.depths, self._used = depths, len(self._bounds)

    def _depths(self, corners: Floats, start: int) -> Floats:
        depths = self._bounds.depths(corners, self.ranges, start)
        if self._is_whole:
            # A solution in a zone is at least a step below its corner.
            steps = np.ones(corners.shape[1])
            depths[self._bounds.depths(corners, steps, start) < 0.99] = 0
        return depths

    def _corners(self) -> Floats:
        if self.points.shape[1] == 2:
            return local_upper_bounds(self.points)
        for point in map(tuple, self.points.tolist()):
            if point not in self._split_by:
                self._split_by.add(point)
                self._zones.split(point)
        return self._zones.corners


def proven_gap(
    listed: Floats, found: Floats, bounds: LowerBoundSet, is_whole: bool
) -> float | None:
    """The gap of the `listed` points, or None if none is proven or any `found` belies the proof."""
    meter = GapMeter(bounds, listed.shape[1], is_whole)
    meter.update(listed)
    noise = 0.5 + _ROUNDING * np.abs(found) if is_whole else real_tolerance(found)
    if meter.gap > 1 / _ROUNDING**2 or bounds.is_refuted_by(found + noise):
        return None
    return meter.gap and meter.gap * (1 + _ROUNDING) + _ROUNDING


def _keys(rows: Floats) -> np.ndarray:
    """One sortable value for each row."""
    return np.ascontiguousarray(rows).view(f"S{rows.itemsize * rows.shape[1]}").ravel()
