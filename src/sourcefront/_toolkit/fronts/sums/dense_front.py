"""Many well spread points from a `Recombination`, and their gap.

Weighted sums give only the vertices of a front. The deepest zones between them are then filled, by
exchanging one part's solution at a time.
"""

from collections.abc import Callable

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._toolkit.fronts.gap import real_tolerance
from sourcefront._toolkit.fronts.lower_bounds import depths_above
from sourcefront._toolkit.fronts.sums.exchanges import Exchanges
from sourcefront._toolkit.fronts.sums.recombination import Recombination, weight_lattice
from sourcefront._toolkit.fronts.zones import local_upper_bounds

_WEIGHTS = 2000
_CELLS_AT_ONCE = 2**18
# The zones of four or more objectives take quadratic time, and far outnumber the points.
_MOST_POINTS, _MOST_POINTS_BEYOND_THREE = 20_000, 400
# Of the bounds and the ranges: what the hulls and the sums of floats can be off by.
_ROUNDING = 1e-12


class DenseFront:
    """`points` are those so far. No solution of setting s has `weights`·y below `bounds[s]`."""

    def __init__(self, whole: Recombination) -> None:
        self._whole, solved = whole, whole.solved_settings
        self._most = _MOST_POINTS if whole.objectives <= 3 else _MOST_POINTS_BEYOND_THREE
        shares = weight_lattice(whole.objectives, _WEIGHTS)
        self.weights = shares / whole.ranges
        self.bounds = self._bounds(self.weights)
        shares = weight_lattice(whole.objectives, min(_WEIGHTS, self._most // 2))
        # A setting can have nondominated points without being the best for any weights.
        others = whole.supported(shares, np.resize(solved, len(shares)))
        self.points = whole.supported(shares).merged(others.values, others.solutions)

    def fill(self, gap: float, is_stopped: Callable[[], object]) -> None:
        """Add points until they have this gap, or there are plenty, or no exchange helps."""
        tried: set[bytes] = set()
        while (room := self._most - len(self.points.values)) > 0 and not is_stopped():
            ranges = self._ranges(self.points.values)
            corners = local_upper_bounds(self.points.values)
            corners = corners[[corner.tobytes() not in tried for corner in corners]]
            depths = self._depths(corners, ranges, self.bounds.min(axis=0))
            # Neighbouring zones are often filled by one point, so only a few are taken at once.
            count = min(room, 8 + len(self.points.values) // 4)
            deepest = np.argsort(-depths, kind="stable")[:count]
            if not len(corners := corners[deepest[depths[deepest] > gap]]):
                return
            tried.update(corner.tobytes() for corner in corners)
            choices = self._furthest_below(corners, ranges)
            self.points = self.points.merged(self._whole.values_of(choices), choices)

    def gap(self, listed: Floats, resolution: Floats | float = 0.0) -> float | None:
        """In shares of their ranges, the most by which these points can miss a solution.

        An objective with no range counts as proven if it is so to within its `resolution`. It is
        None if the bounds prove nothing, or if a solution belies them.
        """
        ranges, noise = np.ptp(listed, axis=0), self.weights @ real_tolerance(listed[0])
        best = self._whole.upper_bounds(self.weights, self._whole.solved_settings).min(axis=0)
        if (best + len(self._whole.parts) * noise < self.bounds.min(axis=0)).any():
            return None
        corners = local_upper_bounds(listed) - np.where(ranges, 0, resolution)
        depths, gap = self._depths(corners, ranges, self.bounds.min(axis=0)), 0.0
        # The settings' own bounds are tighter, but only the deepest zones need them.
        order, size = np.argsort(-depths), 1 + _CELLS_AT_ONCE // self.bounds.size
        for start in range(0, len(order), size):
            if depths[order[start]] <= gap:
                break
            own = corners[order[start : start + size]]
            gap = max(gap, *(self._depths(own, ranges, bounds).max() for bounds in self.bounds))
        return None if gap > 1 / _ROUNDING else float(gap * (1 + _ROUNDING))

    def half_spaces(self, count: int) -> tuple[Floats, Floats]:
        """The weights and bounds of about so many that hold under every setting."""
        whole = self._whole
        weights = weight_lattice(whole.objectives, count) / whole.ranges
        return weights, self._bounds(weights).min(axis=0)

    def _bounds(self, weights: Floats) -> Floats:
        bounds = self._whole.lower_bounds(weights, self._whole.possible_settings)
        return bounds - _ROUNDING * np.abs(bounds)

    def _ranges(self, points: Floats) -> Floats:
        spans = np.ptp(points, axis=0)
        return np.where(spans > 0, spans, self._whole.ranges)

    def _depths(self, corners: Floats, ranges: Floats, bounds: Floats) -> Floats:
        return depths_above(corners, ranges, self.weights, bounds)

    def _furthest_below(self, corners: Floats, ranges: Floats) -> Ints:
        parts, points = self._whole.parts, self.points
        owners = np.repeat(np.arange(len(parts)), [len(part.values) for part in parts])
        firsts, settings = np.searchsorted(owners, np.arange(len(parts))), points.solutions[:, 0]

        def is_barred(rows: Ints) -> Flags:
            return ~np.hstack(
                [part.is_feasible.T[part.version_of[settings[rows]]] for part in parts]
            )

        values = np.vstack([part.values for part in parts]) / ranges
        exchanges = Exchanges(values, owners, np.arange(len(owners)), is_barred)
        starts, rows = exchanges.furthest_below(
            corners / ranges, points.values / ranges, firsts + points.solutions[:, 1:]
        )
        return np.column_stack([settings[starts], rows - firsts]).astype(settings.dtype)
