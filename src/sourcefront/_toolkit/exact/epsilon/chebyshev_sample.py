"""A few nondominated points that cover a front well, for any number of objectives."""

import numpy as np

from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.epsilon.base_search import STAGE, BaseSearch
from sourcefront._toolkit.fronts.archive import Candidate, S, Values
from sourcefront._toolkit.fronts.zones import Zones


def spread_points(search: BaseSearch[S], count: int, watch: Watch) -> list[Candidate[S]]:
    """Each objective's best, and then always the point that those so far stand in for worst.

    There are fewer than `count` only if no solution is clearly outside what they dominate.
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
        if not depths or len(chosen) >= count:
            break
        choose(made_nondominated(search, deepest[max(depths, key=depths.__getitem__)], None))
    return sorted(chosen, key=lambda point: point.values)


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
