"""Lower bound sets: what is proven about the solutions that have not been found.

A weighted sum that is solved to a bound gives a half-space: weights·y ≥ bound for every solution y.
"""

import math
from collections.abc import Sequence

import numpy as np

from sourcefront._core.arrays import Floats

Vector = Sequence[float] | Floats

_CELLS_AT_ONCE = 2**17
_ROUNDING = 1e-13
# Stands for a range of 0, beside which any shortfall is infinite and none is 0.
_NO_RANGE = 1e-280


class LowerBoundSet:
    """Each entry says: no solution y below `corner` in every objective has `weights`·y < `bound`.

    With an infinite corner that is a half-space, and with an infinite bound an empty zone.
    """

    def __init__(self, objectives: int) -> None:
        self._size, self._count = objectives, 0
        self._table = np.empty((16, 2 * objectives + 1))

    def __len__(self) -> int:
        return self._count

    def add(self, corner: Vector, weights: Vector, bound: float) -> None:
        if bound == -math.inf:
            return
        if self._count == len(self._table):
            self._table = np.vstack([self._table, self._table])
        self._table[self._count] = (*corner, *weights, bound)
        self._count += 1

    def add_half_space(self, weights: Vector, bound: float) -> None:
        self.add([math.inf] * self._size, weights, bound)

    def add_empty_zone(self, corner: Vector) -> None:
        self.add(corner, [1.0] * self._size, math.inf)

    def half_spaces(self) -> tuple[Floats, Floats]:
        """The weights and bounds that hold for every solution."""
        corners, weights, bounds = self._columns(0)
        everywhere = np.isinf(corners).all(axis=1)
        return weights[everywhere], bounds[everywhere]

    def is_refuted_by(self, points: Floats) -> bool:
        """Whether one of these solutions lies clearly where an entry says that none can."""
        for corner, weights, bound in zip(*self._columns(0), strict=True):
            below = points[(points < corner).all(axis=1)]
            if (below @ weights < bound).any():
                return True
        return False

    def depths(self, corners: Floats, ranges: Floats, start: int = 0) -> Floats:
        """How far a solution can lie below each corner in all objectives, in shares of `ranges`.

        Only the entries from `start` on are used.
        """
        own, weights, bounds = self._columns(start)
        ranges = np.maximum(ranges, _NO_RANGE)
        depths = np.full(len(corners), math.inf)
        rows = max(1, _CELLS_AT_ONCE // max(1, len(own)))
        # Infinity less infinity is a side that does not bind, and fmax passes over it.
        with np.errstate(invalid="ignore", over="ignore"):
            for first in range(0, len(corners) if len(own) else 0, rows):
                part = corners[first : first + rows]
                is_open = np.isinf(part)
                totals = np.where(is_open, 0, part) @ weights.T
                totals[is_open @ (weights.T > 0)] = math.inf
                reach = np.fmax((totals - bounds) / (weights @ ranges), 0)
                for side, limits, size in zip(part.T, own.T, ranges, strict=True):
                    np.fmax(reach, (side[:, None] - limits) / size, out=reach)
                depths[first : first + rows] = reach.min(axis=1)
        return depths

    def _columns(self, start: int) -> tuple[Floats, Floats, Floats]:
        table = self._table[start : self._count]
        return table[:, : self._size], table[:, self._size : -1], table[:, -1]


def depths_above(corners: Floats, ranges: Floats, weights: Floats, bounds: Floats) -> Floats:
    """`LowerBoundSet.depths` for half-spaces alone, which is quicker where there are thousands."""
    scales = weights @ np.maximum(ranges, _NO_RANGE)
    depths, is_open = np.empty(len(corners)), np.isinf(corners)
    for sides in np.unique(is_open, axis=0):
        binds, rows = ~weights[:, sides].any(axis=1), np.flatnonzero((is_open == sides).all(axis=1))
        normals, limits, sizes = weights[binds][:, ~sides].T, bounds[binds], scales[binds]
        for part in np.array_split(rows, 1 + len(rows) * len(limits) // _CELLS_AT_ONCE):
            with np.errstate(over="ignore"):
                reach = (corners[part][:, ~sides] @ normals - limits) / sizes
            depths[part] = reach.min(axis=1, initial=math.inf)
    return depths.clip(min=0)


def factors_above(corners: Floats, weights: Floats, bounds: Floats) -> Floats:
    """By how much each corner can be divided before it leaves one of the half-spaces.

    This is `LowerBoundSet.depths` as a factor, for objectives that are never negative. The largest
    over a front's `local_upper_bounds`, less 1, is a proven multiplicative gap.
    """
    positive = bounds > 0
    factors: Floats = (corners @ weights[positive].T / bounds[positive]).min(axis=1, initial=np.inf)
    return factors


def staircase_under(weights: Floats, bounds: Floats, steps: int) -> Floats:
    """Up to `steps` points of two objectives, none negative, one of which is below any solution."""
    on_first, on_second = weights.T
    least_first = (bounds[on_second == 0] / on_first[on_second == 0]).max(initial=0)
    least_second = (bounds[on_first == 0] / on_second[on_first == 0]).max(initial=0)
    sloped = (on_first > 0) & (on_second > 0)
    on_first, on_second, bounds = on_first[sloped], on_second[sloped], bounds[sloped]
    last = ((bounds - on_second * least_second) / on_first).max(initial=least_first)
    first = np.linspace(least_first, last, steps if last > least_first else 1)
    second = np.full(len(first), least_second)
    for a, b, bound in zip(on_first, on_second, bounds * (1 - _ROUNDING), strict=True):
        np.maximum(second[:-1], (bound - a * first[1:]) / b, out=second[:-1])
    return np.column_stack([first, second])
