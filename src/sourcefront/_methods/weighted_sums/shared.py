"""Weighted solves where components share suppliers' capacities and minimum spends.

Prices on those limits separate the components again, and any prices give a valid bound. Column
generation finds the best prices, and its mixes of orders are rounded to plans.
"""

from itertools import pairwise

import numpy as np

from sourcefront._arrays import Floats, Ints
from sourcefront._methods.decompose.pricer import Pricer
from sourcefront._methods.weighted_sums.master import Column, Master
from sourcefront._methods.weighted_sums.pool import Pool, Sketch
from sourcefront._methods.weighted_sums.prober import Prober, Weights, stretch
from sourcefront._methods.weighted_sums.region import Probe, Region
from sourcefront._methods.weighted_sums.rounding import round_mix
from sourcefront._pareto.factor import worst_factor
from sourcefront._sourcing.tables import UNLIMITED, Coupling

_MAX_ROUNDS = 40
_COLUMNS_PER_COMPONENT = 6
_RECENT_PLANS = 120
# A unit over capacity costs this many of the dearest unit.
_PENALTY = 30


class History:
    """Every plan priced so far, as arrays with a row for each."""

    def __init__(self) -> None:
        self.size = 0
        self.figures = self.amounts = np.zeros((0, 0, 0), dtype=np.int64)

    def add(self, sketch: Sketch, spend: Ints) -> None:
        if self.size == len(self.figures):
            rows = 2 * self.size + 16
            self.figures = np.resize(self.figures, (rows, 3, len(sketch.figures.cost)))
            self.amounts = np.resize(self.amounts, (rows, 2, len(spend)))
        self.figures[self.size], self.amounts[self.size] = sketch.figures, (sketch.plan, spend)
        self.size += 1

    def totals(self, columns: list[Column]) -> Floats:
        """Rows of cost and work."""
        plan, component = np.array(columns).T
        return self.figures[plan, :2, component].astype(float)


class SharedProber(Prober):
    def __init__(
        self, pricer: Pricer, coupling: Coupling, parallel: bool, pool: Pool, tolerance: float
    ) -> None:
        super().__init__(pricer, coupling, parallel, pool, tolerance)
        self.history = History()

    def probe(self, region: Region, weights: Weights) -> Probe | None:
        most, near = self.most(region), self.nearest(region, weights)
        limits, penalties = self._limits(region, weights)
        master, sketch = Master(self.arrays, limits, penalties), near.sketch if near else None
        prices = np.zeros(limits.shape)
        if near is not None and near.prices is not None:
            ratio = np.dot(weights, (near.cost, near.work)) / (near.bound or 1)
            prices = np.clip(near.prices * ratio, 0, penalties)
        best, mix = (-np.inf, prices), None
        columns: set[Column] = set()
        for _ in range(_MAX_ROUNDS):
            bound, sketch = self._lagrangian(most, weights, prices, limits, sketch)
            if sketch is None:
                return None
            best = max(best, (bound, prices), key=lambda pair: pair[0])
            self.history.add(sketch, self.arrays.spend(sketch.plan))
            fresh = self._promising(region, weights, prices) - columns
            if mix is not None and (
                not fresh or mix.value - best[0] <= 2 * self.tolerance * best[0]
            ):
                break
            columns |= fresh
            listed = sorted(columns)
            values = self.history.totals(listed) @ weights
            if (solved := master.solve(listed, values, self.history.amounts)) is None:
                break
            mix, prices = solved, solved.prices
        assert sketch is not None
        if mix is None:
            cost, work, _ = sketch.figures
            return Probe(*weights, max(best[0], 0), float(cost.sum()), float(work.sum()), sketch)
        if mix.broken and self._overbooked(most, mix.prices[0], limits):
            return None
        round_mix(self, region, weights, mix, self.history.amounts[:, 0], limits)
        cost, work = mix.shares @ self.history.totals(mix.columns)
        return Probe(*weights, max(best[0], 0), cost, work, sketch, tuple(mix.columns), best[1])

    def harvest(self, region: Region, spacing: float) -> None:
        """Round the cheapest mix within evenly spaced limits on work, where the pool is thin."""
        first, last = region.probes[0], region.probes[-1]
        crowded = len(self.pool.front) * spacing >= 0.8
        for left, right in pairwise(region.probes):
            if left.work <= right.work or right.cost <= left.cost or not left.columns:
                continue
            total = left.cost * left.work
            weights = (left.work - right.work) / total, (right.cost - left.cost) / total
            limits, penalties = self._limits(region, weights)
            master, columns = (
                Master(self.arrays, limits, penalties),
                sorted({*left.columns, *right.columns}),
            )
            cost, work = self.history.totals(columns).T
            # There are no more plans between two than units that change hands.
            moved = int(np.abs(left.sketch.plan - right.sketch.plan).sum()) // 2
            count = min(int(stretch(left, right, first, last) / spacing), moved) + 1
            for share in (np.arange(count) + 0.5) / count:
                aim = (
                    np.array([left.cost, left.work]) * (1 - share)
                    + np.array([right.cost, right.work]) * share
                )
                point = aim[None] + (region.fixed_cost, region.highest)
                if crowded and worst_factor(self.pool.front, point) <= 1 + 3 * self.tolerance:
                    continue
                mix = master.solve(columns, cost * weights[0], self.history.amounts, (work, aim[1]))
                if mix is not None:
                    round_mix(self, region, weights, mix, self.history.amounts[:, 0], limits)

    def _limits(self, region: Region, weights: Weights) -> tuple[Ints, Floats]:
        """Capacities and the minimum spends of opened suppliers, with the highest price on each.

        Spend is worth at most what it costs, so that no order's value turns negative.
        """
        arrays, coupling = self.arrays, self.coupling
        limits = np.array([coupling.capacity, coupling.min_spend * region.opened])
        dearest = (
            weights[0] * (arrays.unit_cost + arrays.fixed_cost / arrays.least)
            + weights[1] * arrays.production_time
        )
        highest = _PENALTY * (dearest.max() or max(weights))
        return limits, np.array([highest * (limits[0] < UNLIMITED), weights[0] * (limits[1] > 0)])

    def _lagrangian(
        self, most: Ints, weights: Weights, prices: Floats, limits: Ints, start: Sketch | None
    ) -> tuple[float, Sketch | None]:
        on_units, on_spend = prices[:, self.supplier_of_break]
        surcharged = self.prices(weights, on_units - on_spend * self.arrays.unit_price)
        bound, sketch = self.price(most, surcharged, start)
        rent, owed = (prices * limits).sum(axis=1)
        return bound - rent + owed - 1e-12 * (rent + owed), sketch

    def _overbooked(self, most: Ints, on_units: Floats, limits: Ints) -> bool:
        """Whether every plan takes more capacity, valued at these prices, than there is."""
        prices = np.array([on_units, 0 * on_units])
        return self._lagrangian(most, (0.0, 0.0), prices, limits, None)[0] > 0

    def _promising(self, region: Region, weights: Weights, prices: Floats) -> set[Column]:
        """Each component's few best distinct orders at these prices, among recent ones that fit."""
        history, starts, supplier = self.history, self.arrays.start[:-1], self.arrays.supplier
        first = max(0, history.size - _RECENT_PLANS)
        cost, work, cap = history.figures[first : history.size].transpose(1, 0, 2)
        units, spend = history.amounts[first : history.size].transpose(1, 0, 2)
        rent = np.add.reduceat(units * prices[0, supplier] - spend * prices[1, supplier], starts, 1)
        barred = np.add.reduceat(units * region.closed[supplier], starts, 1) > 0
        values = np.where(
            barred | (cap > region.highest), np.inf, weights[0] * cost + weights[1] * work + rent
        )
        order = np.argsort(values, axis=0, kind="stable")
        ranked = np.take_along_axis(values, order, axis=0)
        distinct = np.isfinite(ranked)
        distinct[1:] &= ranked[1:] != ranked[:-1]
        rank, component = np.nonzero(distinct & (distinct.cumsum(axis=0) <= _COLUMNS_PER_COMPONENT))
        return set(zip((order[rank, component] + first).tolist(), component.tolist(), strict=True))
