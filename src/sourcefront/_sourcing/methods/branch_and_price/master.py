"""The restricted master problem: a linear program that mixes the columns found so far.

Rows: one for each component, the linking rows, the limit on workload, and then indicator rows.
Variables: the linking variables, the excess of each of the middle rows, and then the columns.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.branch_and_price.columns import OrderColumns
from sourcefront._sourcing.methods.branch_and_price.reformulation import (
    Multipliers,
    Objective,
    Reformulation,
)
from sourcefront._sourcing.methods.branch_and_price.scaling import Scaling
from sourcefront._sourcing.methods.pricing.state import Ranges
from sourcefront._toolkit.program.answer import Option
from sourcefront._toolkit.program.matrix import Compressed, MatrixModel, MatrixSolution

# Primal or dual simplex as the last change suits, with Devex pricing, which restarts cheaply.
_OPTIONS: Mapping[str, Option] = {
    "presolve": "off",
    "simplex_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}
# A value of the scaled master that is below this counts as 0.
ZERO = 1e-7
# No share exceeds 1. With a finite bound, the dual simplex method needs no first phase.
_MOST_SHARE = 2
_PIVOTS_OF_AN_ESTIMATE = 150
# Columns beyond this many for each component, and a few more, are dropped if long unused.
_COLUMNS_PER_COMPONENT, _MORE_COLUMNS = 6, 1000


class MasterSolution(NamedTuple):
    """`excess` is how far the linking rows are broken, and `overtime` the limit on workload."""

    value: float
    variables: Floats
    shares: Floats
    excess: float
    overtime: float
    multipliers: Multipliers
    component_values: Floats


class Master:
    """Rows are elastic: breaking one has a penalty, so that any columns will do to start from.

    Indicator rows are many, and are added lazily, once a solution breaks them.
    """

    def __init__(self, model: Reformulation, scaling: Scaling, watch: Watch) -> None:
        self._model, self._scaling, self._highs = model, scaling, MatrixModel(watch, _OPTIONS)
        self._objective = Objective(0, 0, penalty=0)
        self.ticks = self._solves = 0
        self.columns = OrderColumns.none()
        self._keys: set[int] = set()
        self._active: Flags = np.zeros(0, dtype=bool)
        self._last_used: Ints = np.zeros(0, dtype=np.int64)
        # The indicator rows that HiGHS has, and each indicator row's place there, or -1.
        self._indicator_rows: Ints = np.zeros(0, dtype=np.int64)
        self._row_of = np.full(len(model.indicator), -1)

        components, count, elastic = model.components, len(model.variable_cost), model.rows + 1
        self._lower, self._upper = np.zeros((2, count))
        self._first_column, self._workload_row = count + elastic, components + model.rows
        self._highs.add_rows(1, np.ones(components))
        self._highs.add_rows(-math.inf, np.append(model.limit * scaling.rows, math.inf))
        row, variable, value = model.links.variables
        scaled = value * scaling.rows[row] * scaling.variables[variable]
        entries = _compressed(variable, components + row, scaled, count)
        self._highs.add_columns(np.zeros(count), 0, 1, entries)
        every = np.arange(elastic)
        entries = Compressed(every, components + every, np.full(elastic, -1.0))
        self._highs.add_columns(np.zeros(elastic), 0, math.inf, entries)

    def adopt(self, other: "Master") -> None:
        """Start from another's columns, indicator rows and basis."""
        self.add(other.columns)
        self._add_indicator_rows(other._indicator_rows)
        self._highs.take_basis(other._highs)

    def set_objective(self, objective: Objective) -> None:
        if objective == self._objective:
            return
        model, scaling, self._objective = self._model, self._scaling, objective
        costs = np.concatenate(
            [
                objective.on_cost * model.variable_cost * scaling.variables,
                np.full(model.rows, model.components * objective.penalty),
                [objective.overtime / scaling.workload],
                self._values(self.columns),
            ]
        )
        self._highs.set_costs(np.arange(len(costs)), costs)
        limit = objective.workload_limit * scaling.workload
        self._highs.set_row_bounds(self._workload_row, -math.inf, limit)

    def restrict(self, lower: Floats, upper: Floats, ranges: Ranges) -> Flags:
        """Bound the variables and the quantities. Returns the components left with no column."""
        self._lower, self._upper, scale = lower, upper, self._scaling.variables
        self._highs.set_bounds(np.arange(len(lower)), lower / scale, upper / scale)
        active = self.columns.within(self._model.arrays, ranges)
        changed, self._active = np.flatnonzero(active != self._active), active
        most = np.where(active[changed], _MOST_SHARE, 0)
        self._highs.set_bounds(self._first_column + changed, 0, most)
        held = np.bincount(self.columns.component[active], minlength=self._model.components)
        bare: Flags = held == 0
        return bare

    def add(self, columns: OrderColumns) -> int:
        """Of columns within the present ranges, add those that are new. Returns their number."""
        new = np.zeros(columns.size, dtype=bool)
        for place, key in enumerate(columns.keys()):
            new[place] = key not in self._keys
            self._keys.add(key)
        if new.any():
            columns = columns.where(new)
            self._highs.add_columns(self._values(columns), 0, _MOST_SHARE, self._entries(columns))
            self.columns = self.columns.joined(columns)
            self._active = np.append(self._active, np.ones(columns.size, dtype=bool))
            self._last_used = np.append(self._last_used, np.full(columns.size, self._solves))
        return int(new.sum())

    def solve(self) -> MasterSolution | None:
        """None where HiGHS is stopped, or fails twice."""
        highs, model, scaling, objective = self._highs, self._model, self._scaling, self._objective
        if highs.solve().ending != "optimal":
            highs.forget_basis()
            if highs.solve().ending != "optimal":
                return None
        solved = self._counted_solution()
        ends = [len(self._lower), self._first_column]
        variables, excess, shares = np.split(solved.values(), ends)
        variables = self._raised(variables * scaling.variables, solved)
        self._last_used[shares > ZERO] = self._solves

        duals = solved.row_duals()
        prices = np.maximum(-duals[model.components :], 0)
        on_limit = prices[model.rows] * scaling.workload * math.isfinite(objective.workload_limit)
        priced = np.flatnonzero(prices[model.rows + 1 :])
        multipliers = Multipliers(
            objective.on_cost,
            objective.on_workload + on_limit,
            prices[: model.rows] * scaling.rows,
            self._indicator_rows[priced],
            prices[model.rows + 1 + priced],
        )
        return MasterSolution(
            solved.objective,
            variables.clip(self._lower, self._upper),
            shares,
            float(excess[:-1].sum()),
            float(excess[-1]),
            multipliers,
            duals[: model.components],
        )

    def estimate(self) -> float:
        """The value after a few pivots of the dual simplex method, which only raise it."""
        self._highs.set_options({"simplex_iteration_limit": _PIVOTS_OF_AN_ESTIMATE})
        self._highs.solve()
        self._highs.set_options({"simplex_iteration_limit": 2**31 - 1})
        return self._counted_solution().objective

    def add_broken_rows(self, solution: MasterSolution) -> bool:
        """Whether the solution breaks any indicator row that HiGHS did not have."""
        model, columns = self._model, self.columns
        offers = model.arrays.offer_of[columns.place]
        use = np.bincount(offers, solution.shares[columns.column], len(model.arrays.mean))
        broken = use[model.indicated] > solution.variables[model.indicator] + 100 * ZERO
        return self._add_indicator_rows(np.flatnonzero(broken & (self._row_of < 0)))

    def forget_unused(self) -> None:
        """Drop the older half of the columns, once they are many."""
        if self.columns.size > _COLUMNS_PER_COMPONENT * self._model.components + _MORE_COLUMNS:
            kept = self._last_used >= min(np.median(self._last_used) + 1, self._solves - 1)
            self._keys.difference_update(self.columns.where(~kept).keys())
            self._highs.delete_columns(self._first_column + np.flatnonzero(~kept))
            self.columns = self.columns.where(kept)
            self._active, self._last_used = self._active[kept], self._last_used[kept]

    def _counted_solution(self) -> MatrixSolution:
        solved, (rows, columns) = self._highs.solution(), self._highs.shape
        self._solves += 1
        self.ticks += 400 + (rows + columns) // 2 + solved.iterations * (15 + rows // 50)
        return solved

    def _raised(self, variables: Floats, solved: MatrixSolution) -> Floats:
        """A free binary beside a big M stays near 0, though its other rows may allow 1."""
        model = self._model
        row, variable, value = model.raisable
        if len(row) == 0:
            return variables
        own = solved.row_activities()[model.components + row] / self._scaling.rows[row]
        most = np.where(np.isin(np.arange(len(variables)), variable), self._upper, variables)
        np.minimum.at(most, variable, variables[variable] + (model.limit[row] - own) / value)
        return np.maximum(most, variables)

    def _values(self, columns: OrderColumns) -> Floats:
        return self._model.weighted(columns, self._objective.on_cost, self._objective.on_workload)

    def _entries(self, columns: OrderColumns) -> Compressed:
        model, scaling, every = self._model, self._scaling, np.arange(columns.size)
        row, column, value = model.entries(columns)
        indicator_row, using = model.indicator_entries(columns)
        present = self._row_of[indicator_row] >= 0
        workload = columns.values(model.workload) * scaling.workload
        parts = [
            (every, columns.component, np.ones(columns.size)),
            (column, model.components + row, value * scaling.rows[row]),
            (every, np.full(columns.size, self._workload_row), workload),
            (using[present], self._row_of[indicator_row[present]], np.ones(present.sum())),
        ]
        column, row, value = map(np.concatenate, zip(*parts, strict=True))
        return _compressed(column, row, value, columns.size)

    def _add_indicator_rows(self, rows: Ints) -> bool:
        if len(rows) == 0:
            return False
        held, using = self._model.indicator_entries(self.columns)
        first, every = self._highs.shape[0], np.arange(len(rows))
        self._row_of[rows] = first + every
        self._indicator_rows = np.append(self._indicator_rows, rows)
        new = self._row_of[held] >= first
        entries = _compressed(
            np.append(self._row_of[held[new]] - first, every),
            np.append(self._first_column + using[new], self._model.indicator[rows]),
            np.append(np.ones(new.sum()), np.full(len(rows), -1.0)),
            len(rows),
        )
        self._highs.add_rows(-math.inf, np.zeros(len(rows)), entries)
        return True


def _compressed(vector: Ints, index: Ints, value: Floats, count: int) -> Compressed:
    """Sums the values that are given for one place, which HiGHS would refuse."""
    width = int(index.max(initial=0)) + 1
    places, at = np.unique(vector * width + index, return_inverse=True)
    starts = places.searchsorted(np.arange(count) * width)
    return Compressed(starts, places % width, np.bincount(at, value, len(places)))
