"""A whole front, by proving every zone of the search region empty.

One solve minimises one objective, with the others below a zone's corner. That either shows the zone
to be empty, or finds a point that splits it. A known solution is feasible in every such solve, so
each has a warm start, and "infeasible" never ends a search. With two objectives this is the classic
walk from one end of the front to the other.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Generic

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.epsilon.base_search import STAGE, BaseSearch, limits_below
from sourcefront._toolkit.exact.epsilon.chebyshev_sample import made_nondominated
from sourcefront._toolkit.exact.epsilon.joint_search import MOST_ZONES
from sourcefront._toolkit.exact.epsilon.solver_pool import SolverPool, ZoneTask
from sourcefront._toolkit.fronts.archive import Candidate, S, Values
from sourcefront._toolkit.fronts.zones import Zones

_MOST_TIES = 3


def enumerate_front(
    search: BaseSearch[S],
    watch: Watch,
    workers: Sequence[BaseSearch[S]],
    prepare: Callable[[Floats], bool],
) -> None:
    """Leave the whole front in `search.found`, given the first objective's optimum.

    Before each solve, `prepare` gets the open zones' corners and may add solutions and proofs. If
    it returns True, it gets another turn first.
    """
    optima = {min(search.found)}
    for objective in range(1, search.size):
        search.optimum(objective)
    zones = Zones(search.size, search.found.table.dtype)
    seen = closed = 0
    proven = spoilt = 0
    ties, is_prepared = _Ties(search), False
    with SolverPool(search, workers, watch) as pool:
        while True:
            for candidate in search.found.since(seen):
                zones.split(candidate.values, search.proofs)
            zones.close(search.proofs[closed:])
            seen, closed = search.found.mark, len(search.proofs)
            if not len(zones.corners):
                break
            if not is_prepared:
                is_prepared = not prepare(zones.corners)
                continue
            is_prepared = False
            optima.intersection_update(search.found)
            watch.report(STAGE, len(optima))
            # A new point spoils a group's proof, so a group holds about one such point.
            group = min(max((proven + 8) // (spoilt + 2), 1), MOST_ZONES)
            pool.assign(_tasks(search, zones, pool.busy, group), _bisections(search, zones))
            objective, corners = pool.collect()
            for corner in corners if len(search.proofs) - closed > 1 else corners[:1]:
                if best := search.found.best(objective, limits_below(corner, objective)):
                    optima.add(best.values)
                    ties.note(best, objective)
            proven += len(search.proofs) - closed
            spoilt += search.found.mark > seen
    watch.report(STAGE, len(search.found), len(search.found))


class _Ties(Generic[S]):
    """An optimum may be poor in the other objectives, and then improve by only a step a solve."""

    def __init__(self, search: BaseSearch[S]) -> None:
        self._search = search
        self._runs: dict[tuple[int, float], tuple[Values, int]] = {}

    def note(self, optimum: Candidate[S], objective: int) -> None:
        """Once this value has been improved on a few times, go straight to its best point."""
        key = objective, optimum.values[objective]
        last, count = self._runs.get(key, (optimum.values, 0))
        count = 0 if last in self._search.found else count + 1
        self._runs[key] = optimum.values, count
        if count >= _MOST_TIES:
            made_nondominated(self._search, optimum, objective)


def _tasks(
    search: BaseSearch[S], zones: Zones, busy: set[Values], group: int
) -> Iterator[ZoneTask]:
    """Each zone that is not yet taken, with up to `group` − 1 of its nearest neighbours."""
    table = zones.corners[np.argsort(zones.corners[:, 0], kind="stable")]
    places = np.nan_to_num(table.astype(float), posinf=1e30)
    for row, place in zip(table, places, strict=True):
        if (first := tuple(row.tolist())) in busy:
            continue
        nearest = table[np.argsort(np.abs(places - place).sum(axis=1), kind="stable")[: 3 * group]]
        free = (c for c in map(tuple, nearest.tolist()) if c != first and c not in busy)
        corners = (first, *[corner for corner in free if search.can_join(first, corner)])[:group]
        busy.update(corners)
        yield ZoneTask(next(i for i, value in enumerate(first) if value < math.inf), corners)


def _bisections(search: BaseSearch[S], zones: Zones) -> Iterator[ZoneTask]:
    """Solves that look halfway into a zone, to split it when there are too few to go round."""
    for objective, (corner,) in _tasks(search, zones, set(), 1):
        known = search.found.best(objective, limits_below(corner, objective))
        assert known is not None
        pairs = zip(known.values, corner, strict=True)
        yield ZoneTask(
            objective, (tuple(x if x == math.inf else (v + x + 1) // 2 for v, x in pairs),)
        )
