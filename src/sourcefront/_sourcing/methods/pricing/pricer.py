"""The best order of every component at given prices, with a proven lower bound."""

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.methods.pricing.kernel import price_components
from sourcefront._sourcing.methods.pricing.state import (
    PricedOrders,
    Prices,
    PricingSpace,
    PricingTask,
    Ranges,
    SharedRows,
)
from sourcefront._sourcing.methods.thread_pool import StoppablePool

# Fewer components than this are not worth a second thread.
_COMPONENTS_PER_THREAD = 64
_INDEPENDENT = SharedRows.none()


class Pricer:
    """`ticks` counts what has been done, in about the time that one offer of one box takes."""

    def __init__(self, arrays: OfferArrays, pool: StoppablePool, threads: int) -> None:
        self.arrays, self._pool = arrays, pool
        self.components = np.arange(len(arrays.required))
        self.ticks = 0
        self.threads = max(1, min(threads, len(self.components) // _COMPONENTS_PER_THREAD))
        self._spaces = [PricingSpace.fitting(arrays) for _ in range(self.threads)]
        self._costs = Prices(arrays.unit_cost.astype(float), arrays.fixed_cost.astype(float))

    def solve(
        self,
        prices: Prices | None,
        ranges: Ranges,
        tolerance: float | Floats,
        orders: PricedOrders,
        components: Ints | None = None,
        rows: SharedRows = _INDEPENDENT,
    ) -> float:
        """Improve `orders` in place. Returns the plan's bound: infinite if there is no plan.

        With no prices, the breaks' own costs are taken, exactly. With shared rows the components
        are solved in turn, each within what the others leave, and there is no bound.
        """
        shrink = np.full(len(self.components), tolerance / (1 + tolerance))
        task = PricingTask(prices or self._costs, ranges, shrink, prices is None, self._pool.halt)
        chosen = self.components if components is None else components
        threads = 1 if len(rows.slack) else max(1, len(chosen) // _COMPONENTS_PER_THREAD)
        spaces = self._spaces[: min(threads, self.threads)]
        parts = np.array_split(chosen, len(spaces)) if len(spaces) > 1 else [chosen]
        ticks = self._pool.map(
            lambda part: price_components(self.arrays, part[0], task, rows, orders, part[1]),
            list(zip(parts, spaces, strict=True)),
        )
        self.ticks += sum(ticks)
        self._pool.checkpoint(0, sum(ticks))
        return float(orders.bound.sum())
