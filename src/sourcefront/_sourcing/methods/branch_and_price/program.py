"""The master problem as HiGHS holds it, for both its linear and its integer form.

Rows: one for each component, the linking rows, the limit on work, and then indicator rows.
Variables: the linking variables, what each of the middle rows is broken by, and then the columns.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.branch_and_price.columns import OrderColumns
from sourcefront._sourcing.methods.branch_and_price.reformulation import Reformulation, spread_out
from sourcefront._sourcing.methods.pricing.pricer import Pricer
from sourcefront._sourcing.methods.pricing.state import PricedOrders, Prices, Ranges
from sourcefront._sourcing.methods.thread_pool import StoppablePool
from sourcefront._toolkit.program import Option
from sourcefront._toolkit.program.matrix import Compressed, MatrixModel

# The size that rows are scaled to, and that of one component's part of the objective.
_SIZE = 100.0


class Goal(NamedTuple):
    """Minimise on_cost·cost + on_work·work, or with no weights the harm to the linking rows.

    Each step of work beyond `work_limit` costs `overtime`. A linking row that is broken by its
    whole size costs `penalty` times a typical plan.
    """

    on_cost: float
    on_work: float
    work_limit: float = math.inf
    overtime: float = 0.0
    penalty: float = 3.0


class Scaling(NamedTuple):
    """Factors that bring rows and variables to one size, and weights that do so for objectives."""

    rows: Floats
    work: float
    variables: Floats
    on_cost: float
    on_work: float

    @classmethod
    def of(cls, model: Reformulation, pool: StoppablePool) -> "Scaling":
        """From the cheapest plan and the one with least work, the linking rows aside."""
        arrays, plans = model.arrays, []
        pricer, ranges = Pricer(arrays, pool, pool.workers), Ranges.up_to(arrays, arrays.most)
        ends = [Prices(model.unit_cost, model.fixed_cost), Prices(model.work, 0 * model.work)]
        for prices in ends[: 1 + model.has_work]:
            pricer.solve(prices, ranges, 0.02, orders := PricedOrders.blank(arrays))
            plans.append(model.columns_of(orders.plan))
        plan = plans[0]
        rows, _, values = model.entries(plan)
        sizes = np.maximum(np.bincount(rows, np.abs(values), model.rows) / 2, np.abs(model.limit))
        row, variable, value = model.links.variables
        # A large negative coefficient may be a big M, which says nothing of its row's size.
        telling = model.binary[variable] & ((value > 0) | model.is_indicator[variable])
        np.maximum.at(sizes, row[telling], np.abs(value[telling]))
        sizes = np.maximum(sizes, 1)
        variables = np.where(model.binary, 1.0, np.inf)
        wide = ~model.binary[variable]
        np.minimum.at(variables, variable[wide], sizes[row[wide]] / np.abs(value[wide]))
        variables[np.isinf(variables)] = 1
        cost = (
            float(np.mean([model.cost(own).sum() for own in plans]))
            + model.variable_cost.clip(min=0).sum() / 4
        )
        cost = max(cost, model.unit_cost.mean(), 1)
        work = max(
            float(np.mean([own.values(model.work).sum() for own in plans])), model.work.mean(), 1
        )
        total = _SIZE * model.components
        return cls(_SIZE / sizes, _SIZE / work, variables, total / cost, total / work)


class MasterProgram:
    """Only with `elastic` may the linking rows be broken."""

    def __init__(
        self,
        model: Reformulation,
        scaling: Scaling,
        watch: Watch,
        options: Mapping[str, Option],
        elastic: bool,
    ) -> None:
        self._model, self._scaling = model, scaling
        self.highs, self.columns, self.goal = (
            MatrixModel(watch, options),
            OrderColumns.none(),
            Goal(0, 0, penalty=0),
        )
        self.indicator_rows: Ints = np.zeros(0, dtype=np.int64)
        self._row_of = np.full(len(model.indicator), -1)
        components, rows, count = model.components, model.rows, len(model.variable_cost)
        self._variables, self.first_column = np.arange(count), count + rows + 1
        self.highs.add_rows(1, np.ones(components))
        self.highs.add_rows(-math.inf, np.append(model.limit * scaling.rows, math.inf))
        row, variable, value = model.links.variables
        scaled = value * scaling.rows[row] * scaling.variables[variable]
        entries = _compressed(variable, components + row, scaled, count)
        self.highs.add_columns(np.zeros(count), 0, 1, entries)
        every = np.arange(rows + 1)
        most = np.append(np.full(rows, math.inf if elastic else 0), math.inf)
        self.highs.add_columns(
            np.zeros(rows + 1),
            0,
            most,
            Compressed(every, components + every, np.full(rows + 1, -1.0)),
        )

    def aim_at(self, goal: Goal) -> None:
        model, scaling, last = self._model, self._scaling, self.goal
        self.goal, work_row = goal, model.components + model.rows
        if goal[:2] != last[:2] or goal.penalty != last.penalty:
            penalty = model.components * goal.penalty
            own = goal.on_cost * model.variable_cost * scaling.variables
            penalties = np.append(np.full(model.rows, penalty), goal.overtime / scaling.work)
            costs = np.concatenate([own, penalties, self._values(self.columns)])
            self.highs.set_costs(np.arange(len(costs)), costs)
        if goal[2:] != last[2:]:
            self.highs.set_row_bounds(work_row, -math.inf, goal.work_limit * scaling.work)
            self.highs.set_costs(np.array([self.first_column - 1]), goal.overtime / scaling.work)

    def bound_variables(self, lower: Floats, upper: Floats) -> None:
        scale = self._scaling.variables
        self.highs.set_bounds(self._variables, lower / scale, upper / scale)

    def allow(self, columns: Ints, allowed: Flags) -> None:
        self.highs.set_bounds(self.first_column + columns, 0, np.where(allowed, math.inf, 0))

    def add_columns(self, columns: OrderColumns, upper: float = math.inf) -> None:
        model, scaling, every = self._model, self._scaling, np.arange(columns.size)
        row, column, value = model.entries(columns)
        indicator_row, using = self._indicator_entries(columns)
        present = self._row_of[indicator_row] >= 0
        work_row = np.full(columns.size, model.components + model.rows)
        parts = [
            (every, columns.component, np.ones(columns.size)),
            (column, model.components + row, value * scaling.rows[row]),
            (every, work_row, columns.values(model.work) * scaling.work),
            (using[present], self._row_of[indicator_row[present]], np.ones(present.sum())),
        ]
        column, row, value = map(np.concatenate, zip(*parts, strict=True))
        entries = _compressed(column, row, value, columns.size)
        self.highs.add_columns(self._values(columns), 0, upper, entries)
        self.columns = self.columns.joined(columns)

    def keep_columns(self, kept: Flags) -> None:
        self.highs.delete_columns(self.first_column + np.flatnonzero(~kept))
        self.columns = self.columns.where(kept)

    def add_indicator_rows(self, rows: Ints | None = None) -> bool:
        """Those given, or all that a column is in. False if none is new."""
        held, using = self._indicator_entries(self.columns)
        rows = np.unique(held) if rows is None else rows[self._row_of[rows] < 0]
        if len(rows) == 0:
            return False
        first, every = self.highs.shape[0], np.arange(len(rows))
        self._row_of[rows] = first + every
        self.indicator_rows = np.append(self.indicator_rows, rows)
        new = self._row_of[held] >= first
        entries = _compressed(
            np.append(self._row_of[held[new]] - first, every),
            np.append(self.first_column + using[new], self._model.indicator[rows]),
            np.append(np.ones(new.sum()), np.full(len(rows), -1.0)),
            len(rows),
        )
        self.highs.add_rows(-math.inf, np.zeros(len(rows)), entries)
        return True

    def split(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """The linking variables, what the rows are broken by, and the columns' shares."""
        count = len(self._variables)
        variables = values[:count] * self._scaling.variables
        return variables, values[count : self.first_column], values[self.first_column :]

    def _values(self, columns: OrderColumns) -> Floats:
        work = columns.values(self._model.work)
        return self.goal.on_cost * self._model.cost(columns) + self.goal.on_work * work

    def _indicator_entries(self, columns: OrderColumns) -> tuple[Ints, Ints]:
        """Pairs of an indicator row and a column that is in it."""
        starts, rows = self._model.by_offer
        entry, at = spread_out(starts, self._model.arrays.offer_of[columns.place])
        return rows[at], columns.column[entry]


def _compressed(vector: Ints, index: Ints, value: Floats, count: int) -> Compressed:
    """Sums the values that are given for one place, which HiGHS would refuse."""
    width = int(index.max(initial=0)) + 1
    places, at = np.unique(vector * width + index, return_inverse=True)
    starts = places.searchsorted(np.arange(count) * width)
    return Compressed(starts, places % width, np.bincount(at, value, len(places)))
