"""Plans between two of a walk's, where switching a whole component is too long a step."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sourcefront._arrays import Floats, Ints
from sourcefront._methods.decompose.component import ComponentFront, searched, within_cap
from sourcefront._methods.decompose.state import Boxes
from sourcefront._methods.shared.job import Job
from sourcefront._methods.shared.offer_arrays import OfferArrays
from sourcefront._methods.weighted_sums.pool import Pool, Walk
from sourcefront._methods.weighted_sums.region import Region
from sourcefront._pareto.dominance import nondominated
from sourcefront._pareto.factor import factors
from sourcefront._sourcing.tables import OfferTable

# The shares of the target gap that the search across a step, and the thinning, may leave open.
_SHARE = 0.4
_THINNING = 0.1


class _Orders(NamedTuple):
    """Orders for single components, with the pool's numbers for them."""

    number: Ints
    component: Ints
    cost: Ints
    work: Ints
    cap: Ints


class Bridges:
    """For components that no rule ties together, under summed time."""

    def __init__(self, tables: list[OfferTable], arrays: OfferArrays, pool: Pool, job: Job) -> None:
        self._tables, self._start, self._pool, self._job = tables, arrays.start, pool, job

    def build(self, region: Region, target: float) -> None:
        """Fill the steps that lie beside a part of the region's floor that is still too far off.

        A minimum order can leave a hole in a step, so the orders of all steps are tried in each.
        """
        far = region.floor[factors(self._pool.front, region.floor) > 1 + target]
        pairs = pairwise(probe.sketch for probe in region.probes)
        walks = [walk for pair in pairs if (walk := self._pool.walk(*pair))]
        parts = [
            self._across(walk, step, _SHARE * target)
            for walk in walks
            for step in range(len(walk.components))
        ]
        if not parts:
            return
        orders = _Orders(*map(np.concatenate, zip(*parts, strict=True)))
        for walk in walks:
            self._job.checkpoint(0)
            if rows := [_within(walk, step, orders) for step in _beside(walk, far)]:
                self._pool.add_detours(walk, _thinned(np.concatenate(rows), _THINNING * target))

    def _across(self, walk: Walk, step: int, gap: float) -> _Orders:
        """Only the quantities between a step's two orders are searched, and few of them differ."""
        component, ends = int(walk.components[step]), (walk.cheap, walk.fast)
        table = within_cap(self._tables[component], walk.cap)
        offers = slice(self._start[component], self._start[component + 1])
        orders = np.array([end.plan[offers] for end in ends])
        own = np.array([(end.figures.cost[component], end.figures.work[component]) for end in ends])
        found = ComponentFront.none(orders.shape[1]).joined(
            ComponentFront(own[:, 0], own[:, 1], orders)
        )
        if (np.abs(own[1] - own[0]) > gap * walk.points[step]).all():
            # The component is a small part of the totals, so its own tolerance is that much wider.
            tolerance = gap * (walk.points[step] / np.maximum(own.max(axis=0), 1)).min()
            box = Boxes.single(orders.min(axis=0), orders.max(axis=0), len(table.most))
            found = searched(table, box, found, float(tolerance), self._job.checkpoint)
        numbers = self._pool.numbered(component, found.plans)
        alike = np.ones_like(numbers)
        return _Orders(numbers, component * alike, found.cost, found.time, walk.cap * alike)


def _beside(walk: Walk, far: Floats) -> list[int]:
    """The steps that pass a point of `far`, or lie above one."""
    before, after = walk.points[:-1], walk.points[1:]
    passes = (far[:, 0] <= after[:, :1]) & (far[:, 1] <= before[:, 1:])
    return [int(step) for step in np.flatnonzero(passes.any(axis=1))]


def _within(walk: Walk, step: int, orders: _Orders) -> Ints:
    """Rows of cost, time, step and number, for one order changed at either end of a step."""
    rows, (_, slowest), (dearest, _) = [], *walk.points[step : step + 2]
    for end in (step, step + 1):
        held = walk.figures(end)
        cost = walk.points[end, 0] + orders.cost - held.cost[orders.component]
        time = walk.points[end, 1] + orders.work - held.work[orders.component]
        time += np.maximum(orders.cap - walk.cap, 0)
        inside = np.flatnonzero((cost < dearest) & (time < slowest))
        steps = np.full(len(inside), end)
        rows.append(np.column_stack([cost[inside], time[inside], steps, orders.number[inside]]))
    return np.concatenate(rows)


def _thinned(rows: Ints, tolerance: float) -> Ints:
    """The fastest of each band of costs."""
    rows = rows[nondominated(rows[:, 0], rows[:, 1])]
    band = np.floor(np.log1p(rows[:, 0]) / np.log1p(tolerance))
    return rows[np.flatnonzero(np.diff(band, append=np.inf))]
