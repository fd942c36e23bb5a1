"""The pricing problem, and the Lagrangian bound that it gives.

Any multipliers give a valid bound, so no tolerance of HiGHS, and no early stop, can make one wrong.
"""

import math
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._sourcing.methods.branch_and_price.node import Duals, Node
from sourcefront._sourcing.methods.branch_and_price.reformulation import Multipliers, Reformulation
from sourcefront._sourcing.methods.pricing.pricer import Pricer
from sourcefront._sourcing.methods.pricing.state import PricedOrders, Prices, Ranges

# Far above the rounding error of a bound, relative to the size of its terms.
_SAFETY = 1e-13


class LagrangianBound(NamedTuple):
    """No plan of the node has on_cost·cost + on_workload·workload below `bound`."""

    bound: float
    multipliers: Multipliers
    prices: Prices
    variable_prices: Floats
    component_bounds: Floats

    @property
    def line(self) -> tuple[float, float, float]:
        return self.multipliers.on_cost, self.multipliers.on_workload, self.bound


class LagrangianRelaxation:
    """`orders` are the components' best at the last prices."""

    def __init__(self, model: Reformulation, pricer: Pricer) -> None:
        self._model, self._pricer, self.orders = model, pricer, PricedOrders.blank(model.arrays)
        self._prices = Prices(model.unit_cost, model.fixed_cost)
        # What each component's order was last priced with, so that it need not be again.
        self._priced: tuple[Prices, Ranges] | None = None
        self._tolerances = np.full(model.components, np.inf)

    def find_orders(self, ranges: Ranges, tolerance: float) -> bool:
        """Whether every component has one within the ranges."""
        return self._price(self._prices, ranges, tolerance) < math.inf

    def bound(
        self, node: Node, ranges: Ranges, multipliers: Multipliers, tolerance: float
    ) -> LagrangianBound:
        prices, variable_prices = self._model.prices(multipliers)
        if multipliers.on_cost or multipliers.on_workload:
            self._prices = prices
        self._price(prices, ranges, tolerance)
        return self._summed(node, multipliers, prices, variable_prices, self.orders.bound.copy())

    def lifted(
        self, node: Node, ranges: Ranges, duals: Duals, narrowed: Ints, tolerance: float
    ) -> LagrangianBound:
        """A child's bound at its parent's multipliers, for which few components are priced."""
        prices, variable_prices = self._model.prices(duals.multipliers)
        orders = PricedOrders.blank(self._model.arrays)
        self._pricer.solve(prices, ranges, tolerance, orders, narrowed)
        bounds = duals.component_bounds.copy()
        bounds[narrowed] = np.maximum(bounds[narrowed], orders.bound[narrowed])
        return self._summed(node, duals.multipliers, prices, variable_prices, bounds)

    def _summed(
        self,
        node: Node,
        multipliers: Multipliers,
        prices: Prices,
        variable_prices: Floats,
        bounds: Floats,
    ) -> LagrangianBound:
        terms = np.concatenate(
            [
                [bounds.sum()],
                variable_prices * np.where(variable_prices > 0, node.lower, node.upper),
                -multipliers.on_rows * self._model.limit,
            ]
        )
        size = np.abs(terms).sum() + multipliers.on_indicator_rows.sum()
        size += multipliers.on_rows @ self._model.row_sizes
        bound = float(terms.sum() - _SAFETY * size) if size < math.inf else math.inf
        return LagrangianBound(bound, multipliers, prices, variable_prices, bounds)

    def _price(self, prices: Prices, ranges: Ranges, tolerance: float) -> float:
        """Half of what is allowed is shared equally, and half by the components' values."""
        values = np.abs(self.orders.value)
        relative = values.mean() / np.maximum(values, values.mean() / 100) if values.any() else 1.0
        tolerances = np.minimum(tolerance / 4 * (1 + relative * np.ones(len(values))), 0.01)
        stale = np.flatnonzero(self._changed(prices, ranges) | (self._tolerances > 2 * tolerances))
        self._priced, self._tolerances[stale] = (prices, ranges), tolerances[stale]
        return self._pricer.solve(prices, ranges, tolerances, self.orders, stale)

    def _changed(self, prices: Prices, ranges: Ranges) -> Flags:
        model = self._model
        if self._priced is None:
            return np.ones(model.components, dtype=bool)
        (unit, fixed), old = self._priced
        differs = ((prices.unit != unit) | (prices.fixed != fixed)) & (ranges.most > 0)
        changed: Flags = np.logical_or.reduceat(differs, model.arrays.break_start[:-1])
        return changed if old is ranges else changed | model.differing(ranges, old)
