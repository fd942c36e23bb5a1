"""A few nondominated points that cover a front well, for any number of objectives."""

import math
from fractions import Fraction

import numpy as np

from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.epsilon.base_search import STAGE, BaseSearch
from sourcefront._toolkit.fronts.archive import Candidate, S, Values
from sourcefront._toolkit.fronts.zones import Zones

# A whole point's values are fractions this simple, to within the solver's tolerance.
_LARGEST_DENOMINATOR = 100
# Their step is at least so many times what a solver can tell apart.
_CLEARANCE = 4


def spread_points(search: BaseSearch[S], count: int | None, watch: Watch) -> list[Candidate[S]]:
    """Each objective's best, and then always the point that those so far stand in for worst.

    There are fewer than `count` only if no solution is clearly outside what they dominate. With no
    `count`, that ends the search, or else the first point that is not whole.
    """
    chosen: list[Candidate[S]] = []
    zones = Zones(search.size, search.found.table.dtype)

    def choose(point: Candidate[S]) -> None:
        zones.split(point.values)
        if not any(_covers(search, known.values, point.values) for known in chosen):
            chosen.append(point)
            watch.report(STAGE, len(chosen), count)

    # An unbounded objective must show before it is minimised under limits.
    ends = [search.optimum(objective) for objective in range(search.size)]
    for objective, end in enumerate(ends):
        choose(made_nondominated(search, end, objective))
    ranges = _ranges(search, chosen)
    if count is None:
        # On a continuous stretch, an irrational direction at once meets a point that is not whole.
        ranges = tuple(size * math.e ** (place / 10) for place, size in enumerate(ranges))
    deepest: dict[Values, Candidate[S]] = {}
    # The last round chooses nothing. Its solves prove the gap of the points chosen.
    while len(chosen) > 1:
        depths: dict[Values, float] = {}
        for corner in map(tuple, zones.corners.tolist()):
            if any(corner[i] <= end.values[i] for i, end in enumerate(ends)):
                continue
            if corner not in deepest:
                deepest[corner] = search.deepest(corner, ranges)
            values = deepest[corner].values
            if all(v + 2 * search.tolerance(v) < c for v, c in zip(values, corner, strict=True)):
                depths[corner] = float((np.subtract(corner, values) / ranges).min())
        if not depths or (len(chosen) >= count if count else not are_whole(search, chosen)):
            break
        choose(made_nondominated(search, deepest[max(depths, key=depths.__getitem__)], None))
    return sorted(chosen, key=lambda point: point.values)


def are_whole(search: BaseSearch[S], points: list[Candidate[S]]) -> bool:
    """Whether each objective's values have a step that is well above the solver's tolerance."""
    for values in zip(*(point.values for point in points), strict=True):
        simple = list(map(nearest_simple_fraction, values))
        step = 1 / math.lcm(*(value.denominator for value in simple))
        tolerance = search.tolerance(max(map(abs, values)))
        noise = np.abs(np.array(simple, dtype=float) - values).max()
        if noise > tolerance or step < _CLEARANCE * tolerance:
            return False
    return True


def nearest_simple_fraction(value: float) -> Fraction:
    return Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)


def made_nondominated(
    search: BaseSearch[S], point: Candidate[S], optimal: int | None
) -> Candidate[S]:
    """Improve each objective in turn, but for one that is optimal already, at no loss in any."""
    limits = point.values
    for objective in range(search.size):
        if objective != optimal:
            loose = tuple(np.inf if i == objective else x for i, x in enumerate(limits))
            point = search.optimum(objective, loose)
            limits = point.values
    return point


def _ranges(search: BaseSearch[S], ends: list[Candidate[S]]) -> Values:
    columns = zip(*(end.values for end in ends), strict=True)
    return tuple(
        max(column) - low if max(column) - low > search.tolerance(low) else max(1.0, abs(low))
        for column in columns
        for low in [min(column)]
    )


def _covers(search: BaseSearch[S], known: Values, values: Values) -> bool:
    return all(k <= v + search.tolerance(v) for k, v in zip(known, values, strict=True))
