"""Some of the points of a front of two whole-numbered objectives."""

import math
from itertools import pairwise

from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.epsilon.base_search import STAGE
from sourcefront._toolkit.exact.epsilon.search import Search
from sourcefront._toolkit.fronts.archive import S, Values
from sourcefront._toolkit.program import StoppedError


def sample_pairs(search: Search[S], count: int, watch: Watch) -> tuple[list[Values], bool]:
    """Split the widest stretch until there are enough points; and say if they are the whole front.

    `clear[p]` is the highest limit on the second objective at which p is known to be the optimum.
    """
    start = _optimum(search, 1, min(search.found)[0])
    lowest = _optimum(search, 1, math.inf)[1]
    end = start if lowest == start[1] else _optimum(search, 0, lowest)
    clear = {start: start[1], end: end[1]}
    missed: set[Values] = set()

    def priority(stretch: tuple[Values, Values]) -> tuple[bool, float]:
        left, right = stretch
        width = (right[0] - left[0]) / (end[0] - start[0])
        return right not in missed, width + (left[1] - right[1]) / (start[1] - end[1])

    while stretches := _open_stretches(clear):
        watch.report(STAGE, len(clear), count)
        left, right = max(stretches, key=priority)
        full = len(clear) == count
        # Halving an empty stretch could take dozens of solves; after one miss, settle it in one.
        limit = left[1] - 1 if full or right in missed else (left[1] + clear[right]) // 2
        first, _ = _optimum(search, 0, limit)
        if first == right[0]:
            clear[right] = limit
            missed.add(right)
        elif full:
            return sorted(clear), False
        else:
            clear[_optimum(search, 1, first)] = limit
    return sorted(clear), True


def _open_stretches(clear: dict[Values, float]) -> list[tuple[Values, Values]]:
    """LocalSearch that may have a point between them."""
    return [
        (left, right)
        for left, right in pairwise(sorted(clear))
        if left[0] + 1 < right[0] and clear[right] + 1 < left[1]
    ]


def unproven_sample(search: Search[S], count: int, watch: Watch) -> None:
    """Good solutions at evenly spaced limits, with no claim to be optimal."""
    start, end = search.estimate(0), search.estimate(1)
    if start is None or end is None:
        raise StoppedError("solver_error", "it found no solution, at a size where that is no proof")
    high, low = start.values[1], end.values[1]
    limits = sorted({low + (high - low) * step // (count - 1) for step in range(count - 1)})
    for done, limit in enumerate(reversed(limits), start=1):
        watch.report(STAGE, done, count)
        search.estimate(0, (math.inf, limit))


def _optimum(search: Search[S], objective: int, limit: float) -> Values:
    limits = (math.inf, limit) if objective == 0 else (limit, math.inf)
    return search.optimum(objective, limits).values
