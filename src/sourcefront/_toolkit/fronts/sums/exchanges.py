"""Points for empty zones, made from a neighbour by exchanging one part's solution at a time."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints

_CELLS_AT_ONCE = 2**17
_EXCHANGES = 3
_LEAST_GAIN = 1e-7


class Exchanges(NamedTuple):
    """`values` has a row for each solution of any part, and `owners` its part.

    Only the `offered` rows are put in. `is_barred` is given some points, and says for each which of
    those it cannot take. All values are in units that make the objectives comparable.
    """

    values: Floats
    owners: Ints
    offered: Ints
    is_barred: Callable[[Ints], Flags]

    def furthest_below(self, corners: Floats, points: Floats, choices: Ints) -> tuple[Ints, Ints]:
        """From the nearest point, make the exchanges that go furthest into each corner's zone.

        `choices` has each point's row for each part. For the zones that were reached, it returns
        the point that was started from and the new choices.
        """
        table, owners = self.values.T, self.owners[self.offered]
        put_in, columns = table[:, None, self.offered], np.ascontiguousarray(points.T)[:, None]
        starts, found = [], []
        size = 1 + _CELLS_AT_ONCE // max(len(owners), len(points))
        for own in np.split(corners, range(size, len(corners), size)):
            every, nearest = np.arange(len(own)), _nearest(columns - own.T[..., None])
            rows, excess, barred = choices[nearest], points[nearest] - own, self.is_barred(nearest)
            for _ in range(_EXCHANGES):
                after = (excess.T[..., None] - table[:, rows])[..., owners] + put_in
                worst = np.where(barred, math.inf, _worst(after))
                best = worst.argmin(axis=1)
                gains = every[worst[every, best] < excess.max(axis=1)]
                rows[gains, owners[best[gains]]] = self.offered[best[gains]]
                excess[gains] = after[:, gains, best[gains]].T
            is_inside = excess.max(axis=1) < -_LEAST_GAIN
            starts.append(nearest[is_inside])
            found.append(rows[is_inside])
        return np.concatenate(starts), np.vstack(found)


def _nearest(excess: Floats) -> Ints:
    """Of the points on a zone's sides, the one with the most room in its other objectives."""
    worst = _worst(excess)
    zones, points = np.nonzero(worst <= worst.min(axis=1, keepdims=True) + _LEAST_GAIN)
    order = np.lexsort((np.sort(excess[:, zones, points], axis=0)[-2], zones))
    return points[order[np.searchsorted(zones, np.arange(len(worst)))]]


def _worst(excess: Floats) -> Floats:
    """Over the objectives, on the first axis."""
    worst: Floats = np.maximum.reduce(excess)
    return worst
