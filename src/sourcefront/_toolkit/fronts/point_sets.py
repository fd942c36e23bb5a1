"""Questions about sets of points whose objectives are all minimised.

Two objectives take a sort and a binary search. More take every pair, a block at a time.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from sourcefront._core.arrays import Flags, Floats
from sourcefront._toolkit.fronts.dominance import nondominated_rows

Segments = Sequence[tuple[int, int]]

_PAIRS_AT_ONCE = 500_000
# Shared among a front's segments by length. An indicator is then off by about its reciprocal.
_SEGMENT_POINTS = 10_000
_NOTHING = 1e-200


def best_points(points: Floats) -> Floats:
    """The distinct nondominated points, in lexicographic order."""
    return points[nondominated_rows(points)]


def matched_by(points: Floats, front: Floats) -> Flags:
    """Whether some point of `best_points`' front is at least as good in every objective."""
    if len(front) == 0 or len(points) == 0:
        return np.zeros(len(points), dtype=bool)
    if points.shape[1] > 2:
        blocks = pair_blocks(points, front)
        return np.concatenate([_in_some_row(front <= block) for block in blocks])
    before = np.searchsorted(front[:, 0], points[:, 0], side="right") - 1
    matched: Flags = (before >= 0) & (front[before, 1] <= points[:, 1])
    return matched


def listed_in(points: Floats, front: Floats, slack: Floats) -> Flags:
    """Whether each point is within `slack` of one of `best_points`' front."""
    if points.shape[1] > 2:
        near = (np.abs(front - block) <= slack for block in pair_blocks(points, front))
        return np.concatenate(list(map(_in_some_row, near)))
    # Of the rows that are not too low in one objective, nor too high in the other, the first.
    first = np.maximum(
        np.searchsorted(front[:, 0], points[:, 0] - slack[0]),
        np.searchsorted(-front[:, 1], -points[:, 1] - slack[1]),
    )
    same: Flags = (np.abs(front[first.clip(max=len(front) - 1)] - points) <= slack).all(axis=1)
    return same


def worst_factor(front: Floats, points: Floats) -> float:
    """The largest of the `factors`, for any number of objectives."""
    if points.shape[1] > 2 and len(front) and len(points):
        import moocore

        # 0 becomes so small that nothing else is within a finite factor of it.
        factor = moocore.epsilon_mult(front.clip(min=_NOTHING), points.clip(min=_NOTHING))
        return np.inf if factor > _NOTHING**-0.5 else float(factor)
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


def _in_some_row(holds: Flags) -> Flags:
    return np.asarray(np.any(np.all(holds, axis=2), axis=1))


def pair_blocks(points: Floats, others: Floats) -> Iterator[Floats]:
    """The points in blocks, shaped to be broadcast against all the others."""
    size = max(1, _PAIRS_AT_ONCE // len(others))
    return (points[start : start + size, None] for start in range(0, len(points), size))


def along_segments(points: Floats, segments: Segments) -> Floats:
    """The points, and evenly spaced mixtures along the segments between pairs of them."""
    if not len(segments):
        return points
    starts, ends = points[np.array(segments).T]
    span = np.ptp(points, axis=0)
    lengths = np.linalg.norm((ends - starts) / np.where(span > 0, span, 1), axis=1)
    counts = np.ceil(lengths / (lengths.sum() or 1) * _SEGMENT_POINTS).astype(int)
    lines = zip(starts, ends, counts, strict=True)
    return np.concatenate([points, *(np.linspace(a, b, n + 1)[1:-1] for a, b, n in lines)])


def near_segments(points: Floats, lines: Floats, slack: Floats) -> tuple[Flags, Flags]:
    """Whether each point is on one of the lines (pairs of ends), and whether one is as good."""
    if len(lines) == 0 or len(points) == 0:
        return (np.zeros(len(points), dtype=bool),) * 2
    start, move = lines[:, 0], lines[:, 1] - lines[:, 0]
    on, behind = [], []
    for block in pair_blocks(points, lines):
        low, high = _shares_within(move, block + slack - start)
        least, most = _shares_within(-move, start - block + slack)
        behind.append((low <= high).any(axis=1))
        on.append((np.maximum(low, least) <= np.minimum(high, most)).any(axis=1))
    return np.concatenate(on), np.concatenate(behind)


def _shares_within(move: Floats, limit: Floats) -> tuple[Floats, Floats]:
    """The interval of t in [0, 1] for which t·move ≤ limit in every objective."""
    with np.errstate(divide="ignore", invalid="ignore"):
        share = limit / move
    high = np.where(move > 0, share, np.where((move == 0) & (limit < 0), -1, 1))
    return np.where(move < 0, share, 0).max(axis=2).clip(min=0), high.min(axis=2).clip(max=1)
