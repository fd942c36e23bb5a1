"""The search region: the part of objective space that no known point dominates or equals."""

from bisect import bisect_left, bisect_right

import numpy as np
from numpy.typing import DTypeLike

from sourcefront._core.arrays import Flags, Floats
from sourcefront._toolkit.fronts.archive import Values


def local_upper_bounds(front: Floats, unbounded: float = np.inf) -> Floats:
    """The corners of a front's zones (Klamroth, Lacour and Vanderpooten, 2015).

    With two objectives the front is in order of the first, and so are the corners.
    """
    if front.shape[1] == 2:
        first, second = front.T
        return np.column_stack([np.append(first, unbounded), np.append(unbounded, second)])
    if front.shape[1] == 3:
        return np.minimum(_swept_corners(front), unbounded)
    zones = Zones(front.shape[1], float)
    for point in front.tolist():
        zones.split(point)
    return np.minimum(zones.corners, unbounded)


def _swept_corners(front: Floats) -> Floats:
    """By rising third objective, each point ends the zones that it covers in the other two."""
    # The staircase so far, with the second objective negated so that both lists rise.
    firsts, seconds = [-np.inf, np.inf], [-np.inf, np.inf]
    since, corners = [-np.inf], []
    for first, second, third in front[np.lexsort(front.T[[1, 0, 2]])].tolist():
        start, end = bisect_right(firsts, first) - 1, bisect_left(seconds, -second)
        ended = range(start, end)
        corners += [(firsts[i + 1], -seconds[i], third) for i in ended if since[i] < third]
        if ended:
            low, high = start + (firsts[start] < first), end + (seconds[end] == -second)
            firsts[low:high], seconds[low:high] = [first], [-second]
            kept = since[low - 1] if low == start else third, since[end] if high > end else third
            since[low - 1 : high] = kept
    last = zip(firsts[1:], seconds, strict=False)
    return np.array([*corners, *((first, -second, np.inf) for first, second in last)])


class Zones:
    """The region as a union of zones, each holding what is below its corner in every objective.

    No zone lies inside another. So for each finite coordinate of a corner, some known point equals
    the corner there and is below it elsewhere.
    """

    def __init__(self, objectives: int, kind: DTypeLike) -> None:
        self.corners: Floats = np.full((1, objectives), np.inf, dtype=kind)

    def split(self, point: Values, proofs: Floats | None = None) -> None:
        """Take out what `point` dominates or equals, leaving no new zone that is proven empty."""
        holds = (self.corners > np.array(point, dtype=self.corners.dtype)).all(axis=1)
        if not holds.any():
            return
        parents, others = self.corners[holds], self.corners[~holds]
        parts = [others]
        for objective, value in enumerate(point):
            children = parents.copy()
            children[:, objective] = value
            inside = _inside(children, children)
            # Of equal children, the first stays.
            spare = (inside & ~np.triu(inside.T)).any(axis=1)
            spare |= _inside(children, others[others[:, objective] == value]).any(axis=1)
            if proofs is not None:
                spare |= _inside(children, proofs).any(axis=1)
            parts.append(children[~spare])
        self.corners = np.vstack(parts)

    def close(self, proofs: Floats) -> None:
        """Drop the zones that lie inside any of these, which are proven empty."""
        self.corners = self.corners[~_inside(self.corners, proofs).any(axis=1)]


def _inside(inner: Floats, outer: Floats) -> Flags:
    """Whether each of the first zones lies inside each of the second."""
    inside = np.ones((len(inner), len(outer)), dtype=bool)
    for small, large in zip(inner.T, outer.T, strict=True):
        inside &= small[:, None] <= large
    return inside
