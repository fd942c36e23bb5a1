"""Plans between two of a sequence's, where switching a whole component is too long a step."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.methods.component.search import ComponentFront, searched, within_cap
from sourcefront._sourcing.methods.component.state import Boxes
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.methods.thread_pool import StoppablePool
from sourcefront._sourcing.methods.weighted_sums.archive import PlanArchive, SwitchSequence
from sourcefront._sourcing.methods.weighted_sums.interval import CapInterval
from sourcefront._sourcing.model.offer_tables import OfferTable
from sourcefront._toolkit.fronts.dominance import nondominated
from sourcefront._toolkit.fronts.point_sets import factors

# The shares of the target gap that the search across a step, and the thinning, may leave open.
_SHARE = 0.4
_THINNING = 0.1


class _Orders(NamedTuple):
    """Orders for single components, with the archive's numbers for them."""

    number: Ints
    component: Ints
    cost: Ints
    workload: Ints
    cap: Ints


class IntermediateOrders:
    def __init__(
        self,
        tables: list[OfferTable],
        arrays: OfferArrays,
        archive: PlanArchive,
        pool: StoppablePool,
    ) -> None:
        self._tables, self._start, self._archive, self._pool = tables, arrays.start, archive, pool

    def build(self, interval: CapInterval, target: float) -> None:
        """Fill the steps beside a part of the interval's lower bound that is still too far off.

        A minimum order can leave a hole in a step, so the orders of all steps are tried in each.
        """
        far = interval.lower_bound[factors(self._archive.front, interval.lower_bound) > 1 + target]
        pairs = pairwise(solve.found for solve in interval.solves)
        sequences = [self._archive.sequence(*pair) for pair in pairs]
        parts = [
            self._across(sequence, step, _SHARE * target)
            for sequence in sequences
            for step in range(len(sequence.components))
        ]
        if not parts:
            return
        orders = _Orders(*map(np.concatenate, zip(*parts, strict=True)))
        for sequence in sequences:
            self._pool.checkpoint(0)
            if rows := [_within(sequence, step, orders) for step in _beside(sequence, far)]:
                self._archive.add_replacements(
                    sequence, _thinned(np.concatenate(rows), _THINNING * target)
                )

    def _across(self, sequence: SwitchSequence, step: int, gap: float) -> _Orders:
        """Only the quantities between a step's two orders are searched, and few of them differ."""
        component, ends = int(sequence.components[step]), (sequence.cheap, sequence.fast)
        table = within_cap(self._tables[component], sequence.cap)
        offers = slice(self._start[component], self._start[component + 1])
        orders = np.array([end.plan[offers] for end in ends])
        own = np.array(
            [(end.figures.cost[component], end.figures.workload[component]) for end in ends]
        )
        found = ComponentFront.none(orders.shape[1]).joined(
            ComponentFront(own[:, 0], own[:, 1], orders)
        )
        if (np.abs(own[1] - own[0]) > gap * sequence.points[step]).all():
            # The component is a small part of the totals, so its own tolerance is that much wider.
            tolerance = gap * (sequence.points[step] / np.maximum(own.max(axis=0), 1)).min()
            box = Boxes.single(orders.min(axis=0), orders.max(axis=0), len(table.most))
            found = searched(table, box, found, float(tolerance), self._pool.checkpoint)
        numbers = self._archive.numbered(component, found.plans)
        alike = np.ones_like(numbers)
        return _Orders(numbers, component * alike, found.cost, found.time, sequence.cap * alike)


def _beside(sequence: SwitchSequence, far: Floats) -> list[int]:
    """The steps that pass a point of `far`, or lie above one."""
    before, after = sequence.points[:-1], sequence.points[1:]
    passes = (far[:, 0] <= after[:, :1]) & (far[:, 1] <= before[:, 1:])
    return [int(step) for step in np.flatnonzero(passes.any(axis=1))]


def _within(sequence: SwitchSequence, step: int, orders: _Orders) -> Ints:
    """Rows of cost, time, step and number, for one order changed at either end of a step."""
    rows, (_, slowest), (dearest, _) = [], *sequence.points[step : step + 2]
    for end in (step, step + 1):
        held = sequence.figures(end)
        cost = sequence.points[end, 0] + orders.cost - held.cost[orders.component]
        time = sequence.points[end, 1] + orders.workload - held.workload[orders.component]
        time += np.maximum(orders.cap - sequence.cap, 0)
        inside = np.flatnonzero((cost < dearest) & (time < slowest))
        steps = np.full(len(inside), end)
        rows.append(np.column_stack([cost[inside], time[inside], steps, orders.number[inside]]))
    return np.concatenate(rows)


def _thinned(rows: Ints, tolerance: float) -> Ints:
    """The fastest of each band of costs."""
    rows = rows[nondominated(rows[:, 0], rows[:, 1])]
    band = np.floor(np.log1p(rows[:, 0]) / np.log1p(tolerance))
    return rows[np.flatnonzero(np.diff(band, append=np.inf))]
