"""From a mix of columns to plans: each mixed component is solved again within what is left."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._sourcing.methods.branch_and_price.column_generation import (
    ColumnGeneration,
    NodeRelaxation,
)
from sourcefront._sourcing.methods.branch_and_price.node import Node
from sourcefront._sourcing.methods.branch_and_price.reformulation import Multipliers
from sourcefront._sourcing.methods.pricing.state import PricedOrders, Ranges, SharedRows

_PASSES = 3
# A component is small if it is worth less than this many times the accuracy asked of a plan.
_SMALL = 80
_NONE = np.zeros(0, dtype=np.int64)


class Repair:
    """With the binaries of a relaxation held, which must all be whole."""

    def __init__(
        self, generation: ColumnGeneration, node: Node, relaxation: NodeRelaxation, accuracy: float
    ) -> None:
        self._model = model = generation.model
        self._pricer, self._relaxation, self._tolerance = generation.pricer, relaxation, accuracy
        self._weights = generation.scaling.rows
        self.variables = np.where(model.binary, relaxation.variables.round(), 0)
        upper = np.where(model.binary, self.variables, node.upper)
        self.node = replace(node, lower=np.maximum(self.variables, node.lower), upper=upper)
        self.ranges = self.node.ranges(model)
        on_cost, on_workload, on_rows, rows, on_rest = relaxation.lagrangian.multipliers
        on_rows = on_rows * (model.is_soft & ~model.is_cut)
        on_rows[model.tiers.amount] = on_cost * self.variables[model.tiers.reached]
        own = Multipliers(on_cost, on_workload, on_rows, rows[:0], on_rest[:0])
        self._prices, _ = model.prices(own)

    def rounded(self) -> Iterator[Ints]:
        """Plans close to the mix, which may still break a row.

        A mixed component's share of each row is set aside until its turn.
        """
        arrays = self._model.arrays
        columns, shares = self._relaxation.columns, self._relaxation.shares
        offers = arrays.offer_of[columns.place]
        blend = np.bincount(offers, shares[columns.column] * columns.quantity, len(arrays.mean))
        by_share = np.lexsort((-shares, columns.component))
        heaviest = by_share[np.diff(columns.component[by_share], prepend=-1) > 0]
        heaviest_plan = columns.at(heaviest).plan(arrays)
        is_mixed = np.bincount(columns.component, minlength=self._model.components) > 1
        mixed = np.flatnonzero(is_mixed)
        if len(mixed) == 0:
            yield from self.improved(heaviest_plan, mixed)
            return
        floored = np.floor(blend + 1e-5).astype(np.int64)
        in_mixed = is_mixed[self._model.component_of_offer]
        orders = PricedOrders.of(arrays, np.where(in_mixed, floored, heaviest_plan))
        orders.valid[mixed] = False
        # First within two packs of the mix, which keeps its trade-off, and then anywhere.
        near = np.maximum(floored[arrays.offer_of] + 2 * arrays.pack, self.ranges.least)
        near = np.minimum(near // arrays.pack * arrays.pack, self.ranges.most)
        self._solve(orders, mixed, self.ranges._replace(most=near * (blend > 0)[arrays.offer_of]))
        self._solve(orders, mixed[~orders.valid[mixed]], self.ranges)
        unsolved = ~orders.valid[self._model.component_of_offer]
        yield from self.improved(np.where(unsolved, heaviest_plan, orders.plan), mixed)

    def improved(self, plan: Ints, first: Ints = _NONE) -> Iterator[Ints]:
        """The plan, and what becomes of it as each component in turn uses the slack."""
        yield plan
        orders = PricedOrders.of(self._model.arrays, plan)
        for _ in range(_PASSES):
            if (broken := self._slack(orders.plan) < 0).any():
                self._solve(orders, self._small_first(orders.plan, broken), self.ranges)
                yield orders.plan.copy()
            self._solve(orders, np.append(first, self._concerned(orders.plan)), self.ranges)
            if np.array_equal(orders.plan, plan):
                return
            yield (plan := orders.plan.copy())
            if (self._slack(plan) >= 0).all():
                return

    def _small_first(self, plan: Ints, broken: Flags) -> Ints:
        """Whichever component comes first mends a row at any price, so the small ones start."""
        on_cost, on_workload, _ = self._relaxation.lagrangian.line
        size = self._model.weighted(self._model.columns_of(plan), on_cost, on_workload)
        own = self._in_rows(broken)
        own = own[size[own] < _SMALL * self._tolerance * size.sum()]
        rising: Ints = own[np.argsort(size[own], kind="stable")]
        return rising

    def _concerned(self, plan: Ints) -> Ints:
        """The components that a priced or broken row bears on. The others have their best order."""
        priced = self._relaxation.lagrangian.multipliers.on_rows > 0
        return self._in_rows(priced | (self._slack(plan) < 0))

    def _in_rows(self, rows: Flags) -> Ints:
        model = self._model
        start, row, _, _ = model.by_break
        breaks = np.repeat(np.arange(len(model.component_of)), np.diff(start))
        breaks = breaks[rows[row] & (self.ranges.most[breaks] > 0)]
        return np.unique(model.component_of[breaks])

    def _slack(self, plan: Ints) -> Floats:
        model, arrays = self._model, self._model.arrays
        # A quantity between two breaks counts in the higher, as in the kernel.
        fits = plan[arrays.offer_of] <= arrays.most
        before = np.append(0, fits.cumsum())
        first = fits & (before[:-1] == before[arrays.offer_of.searchsorted(arrays.offer_of)])
        quantities = plan[arrays.offer_of] * first
        taken = model.units @ quantities + model.used @ (quantities > 0)
        return np.where(
            model.is_soft, np.inf, model.limit - model.variables @ self.variables - taken
        )

    def _solve(self, orders: PricedOrders, components: Ints, ranges: Ranges) -> None:
        if len(components):
            claimed = np.zeros(self._model.rows, dtype=np.int64)
            slack = self._slack(orders.plan)
            rows = SharedRows(*self._model.by_break, slack, self._weights, claimed)
            self._pricer.solve(self._prices, ranges, self._tolerance, orders, components, rows)
