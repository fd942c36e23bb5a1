"""Multipliers without the simplex method, for orders with very many offers to each component.

There the indicator rows are too many for a linear program. Over single sources, their multipliers
follow from one value for each component: an offer pays its indicator what it saves on that value
(Erlenkotter, 1978). The dual that is left is smoothed (Nesterov, 2005) and maximised by L-BFGS.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_array

from sourcefront._core.arrays import Floats
from sourcefront._sourcing.methods.branch_and_price.columns import OrderColumns
from sourcefront._sourcing.methods.branch_and_price.node import Node
from sourcefront._sourcing.methods.branch_and_price.reformulation import Multipliers, Reformulation
from sourcefront._sourcing.methods.branch_and_price.scaling import Scaling
from sourcefront._sourcing.methods.pricing.state import Ranges

# In the units of `Scaling`, where a component costs about 100: the smoothing for columns, with the
# iterations for each. The first solve goes through all, and later ones through the last two.
_STAGES: tuple[tuple[float, int], ...] = ((30.0, 40), (10.0, 40), (3.0, 60), (1.0, 60))
# Columns this far above their component's value are left out until the next stage.
_REACH = 15.0


class DualEstimate(NamedTuple):
    multipliers: Multipliers
    variables: Floats
    columns: OrderColumns


class SmoothedDual:
    def __init__(self, model: Reformulation, scaling: Scaling) -> None:
        self._model, self._scaling = model, scaling
        self._variables = csr_array(model.variables * scaling.rows[:, None])
        self._row_of_offer = np.zeros(len(model.arrays.mean), dtype=np.int64)
        self._row_of_offer[model.indicated] = np.arange(len(model.indicated))
        self._point: Floats | None = None
        self.ticks = 0

    def solve(self, node: Node, ranges: Ranges) -> DualEstimate | None:
        """None where a component has no single source left."""
        model, scaling = self._model, self._scaling
        columns = model.single_sources(ranges)
        if np.bincount(columns.component, minlength=model.components).min() == 0:
            return None
        cost = model.cost(columns) * scaling.on_cost
        row, column, value = model.entries(columns)
        usage = csr_array((value * scaling.rows[row], (column, row)), (columns.size, model.rows))
        starts = columns.component.searchsorted(np.arange(model.components))
        stages, point = _STAGES[-2:], self._point
        if point is None:
            stages = _STAGES
            point = np.append(np.minimum.reduceat(cost, starts), np.zeros(model.rows))
        for smoothing, iterations in stages:
            priced = cost + usage @ point[model.components :]
            own = np.maximum(point[: model.components], np.minimum.reduceat(priced, starts))
            point[: model.components] = own
            near = priced < own[columns.component] + _REACH + 2 * smoothing
            dual = _Dual(self, node, columns.where(near), cost[near], usage[near], smoothing)
            point = dual.maximised(point, iterations)
            self.ticks += dual.calls * (150 + int(near.sum()) // 40) + columns.size // 10
        self._point = point if np.abs(point).max() < 1e6 else None
        on_rows, priced = point[model.components :], cost + usage @ point[model.components :]
        saving = np.maximum(point[columns.component] - priced, 0)
        by_row = np.zeros(len(model.indicated))
        np.maximum.at(by_row, self.rows_of(columns), saving)
        rows = np.flatnonzero(by_row)
        multipliers = Multipliers(scaling.on_cost, 0, on_rows * scaling.rows, rows, by_row[rows])
        return DualEstimate(multipliers, dual.variables, dual.columns.where(dual.shares > 0.01))

    def rows_of(self, columns: OrderColumns) -> np.ndarray:
        return self._row_of_offer[self._model.arrays.offer_of[columns.place]]


class _Dual:
    """Of one node, at one smoothing. `variables` and `shares` estimate the primal solution."""

    def __init__(
        self,
        owner: SmoothedDual,
        node: Node,
        columns: OrderColumns,
        cost: Floats,
        usage: csr_array,
        smoothing: float,
    ) -> None:
        model, scaling = owner._model, owner._scaling
        self.columns, self._cost, self._smoothing, self.calls = columns, cost, smoothing, 0
        self._usage, self._usage_by_row = usage, csr_array(usage.T)
        self._in_rows, self._in_rows_by_variable = owner._variables, csr_array(owner._variables.T)
        self._indicator = model.indicator[owner.rows_of(columns)]
        self._limit = model.limit * scaling.rows
        self._own_cost = model.variable_cost * scaling.on_cost
        self._lower, self._span, self._count = node.lower, node.upper - node.lower, model.components
        self.variables, self.shares = node.lower, 0 * cost
        # An indicator adds up many savings, and is smoothed that much more.
        self._wider = smoothing * model.components / 10

    def maximised(self, point: Floats, iterations: int) -> Floats:
        # A row's price moves many columns, so it is counted in smaller units.
        curvature = self._usage.power(2).sum(axis=0) / max(self.columns.size / self._count, 1)
        curvature += self._in_rows.power(2) @ self._span * self._smoothing / self._wider
        scale = np.append(np.ones(self._count), 1 / np.sqrt(np.maximum(curvature, 1)))

        def negated(scaled: Floats) -> tuple[float, Floats]:
            value, gradient = self._at(scaled * scale)
            return -value, -gradient * scale

        bounds = Bounds(0, np.inf)
        options = {"maxiter": iterations, "maxfun": 2 * iterations, "ftol": 1e-9}
        found = minimize(
            negated, point / scale, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        best: Floats = found.x * scale
        self._at(best)
        return best

    def _at(self, point: Floats) -> tuple[float, Floats]:
        self.calls += 1
        own, on_rows = point[: self._count], point[self._count :]
        saving = own[self.columns.component] - self._cost - self._usage @ on_rows
        paid, taken = _huber(saving, self._smoothing)
        gain = np.bincount(self._indicator, paid, len(self._lower)).astype(float)
        gain -= self._own_cost + self._in_rows_by_variable @ on_rows
        smoothed, opened = _huber(gain, self._wider)
        self.variables = self._lower + self._span * opened
        self.shares = taken * self.variables[self._indicator]
        value = own.sum() - on_rows @ self._limit - self._lower @ gain - self._span @ smoothed
        uncovered = 1 - np.bincount(self.columns.component, self.shares, self._count)
        excess = self._usage_by_row @ self.shares + self._in_rows @ self.variables - self._limit
        return float(value), np.append(uncovered, excess)


def _huber(values: Floats, width: float) -> tuple[Floats, Floats]:
    """max(value, 0) with its kink rounded off over `width`, and its slope."""
    slope = (values / width + 0.5).clip(0, 1)
    return slope * (values + (1 - slope) * (width / 2)), slope
