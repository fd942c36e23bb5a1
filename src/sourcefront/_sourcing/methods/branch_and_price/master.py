"""The restricted master problem: a linear program that mixes the columns found so far."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.branch_and_price.columns import OrderColumns
from sourcefront._sourcing.methods.branch_and_price.program import Goal, MasterProgram, Scaling
from sourcefront._sourcing.methods.branch_and_price.reformulation import Multipliers, Reformulation
from sourcefront._sourcing.methods.pricing.state import Ranges
from sourcefront._toolkit.program import Option
from sourcefront._toolkit.program.matrix import MatrixSolution

# Primal or dual simplex as the last change suits, with Devex pricing, which restarts cheaply.
_OPTIONS: Mapping[str, Option] = {
    "presolve": "off",
    "simplex_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}
TRACE = 1e-7
# Columns beyond this many for each component, and a few more, are dropped if long unused.
_COLUMNS_PER_COMPONENT, _MORE_COLUMNS = 6, 1000


class MasterSolution(NamedTuple):
    """`excess` is how far the linking rows are broken, and `overtime` the limit on work."""

    objective: float
    variables: Floats
    shares: Floats
    excess: float
    overtime: float
    multipliers: Multipliers
    component_values: Floats


class Master:
    """Breaking a row is allowed at a penalty, so that any columns will do to start from.

    Indicator rows are many, and are added only once a solution breaks them.
    """

    def __init__(self, model: Reformulation, scaling: Scaling, watch: Watch) -> None:
        self._model, self._scaling = model, scaling
        self._program = MasterProgram(model, scaling, watch, _OPTIONS, elastic=True)
        self._keys: set[int] = set()
        self._active: Flags = np.zeros(0, dtype=bool)
        self._last_used: Ints = np.zeros(0, dtype=np.int64)
        self._solves, self._lower, self._upper = 0, *np.zeros((2, len(model.variable_cost)))
        # In about microseconds.
        self.work = 0

    @property
    def columns(self) -> OrderColumns:
        return self._program.columns

    def adopt(self, other: "Master") -> None:
        """Start from another's columns and indicator rows."""
        self.add(other.columns)
        self._program.add_indicator_rows(other._program.indicator_rows)

    def aim_at(self, goal: Goal) -> None:
        self._program.aim_at(goal)

    def bound_variables(self, lower: Floats, upper: Floats) -> None:
        self._lower, self._upper = lower, upper
        self._program.bound_variables(lower, upper)

    def restrict(self, ranges: Ranges) -> Flags:
        """Allow only the columns within the ranges. Returns the components that have none."""
        active = self.columns.within(self._model.arrays, ranges)
        changed = np.flatnonzero(active != self._active)
        self._program.allow(changed, active[changed])
        self._active = active
        held = np.bincount(self.columns.component[active], minlength=self._model.components)
        bare: Flags = held == 0
        return bare

    def add(self, columns: OrderColumns) -> int:
        """Of columns within the present ranges, those that are new. Returns their number."""
        new = np.zeros(columns.size, dtype=bool)
        for place, key in enumerate(columns.keys()):
            new[place] = key not in self._keys
            self._keys.add(key)
        if count := int(new.sum()):
            self._program.add_columns(columns.where(new))
            self._active = np.append(self._active, np.ones(count, dtype=bool))
            self._last_used = np.append(self._last_used, np.full(count, self._solves))
        return count

    def solve(self) -> MasterSolution | None:
        """None where HiGHS is stopped, or fails twice."""
        program, model, scaling = self._program, self._model, self._scaling
        if program.highs.solve().ending != "optimal":
            program.highs.forget_basis()
            if program.highs.solve().ending != "optimal":
                return None
        solved, self._solves = program.highs.solution(), self._solves + 1
        rows, columns = program.highs.shape
        self.work += 400 + (rows + columns) // 2 + solved.iterations * (15 + rows // 50)
        variables, excess, shares = program.split(solved.values())
        variables = self._raised(variables, solved).clip(self._lower, self._upper)
        self._last_used[shares > TRACE] = self._solves
        duals = solved.row_duals()
        prices = np.maximum(-duals[model.components :], 0)
        on_work = program.goal.on_work + prices[model.rows] * scaling.work
        priced = np.flatnonzero(prices[model.rows + 1 :])
        multipliers = Multipliers(
            program.goal.on_cost,
            on_work if math.isfinite(program.goal.work_limit) else program.goal.on_work,
            prices[: model.rows] * scaling.rows,
            program.indicator_rows[priced],
            prices[model.rows + 1 + priced],
        )
        overtime, broken = float(excess[-1]), float(excess[:-1].sum())
        own = duals[: model.components]
        return MasterSolution(
            solved.objective, variables, shares, broken, overtime, multipliers, own
        )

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

    def add_broken_rows(self, solution: MasterSolution) -> bool:
        model, columns = self._model, self.columns
        offers = model.arrays.offer_of[columns.place]
        use = np.bincount(offers, solution.shares[columns.column], len(model.arrays.mean))
        broken = use[model.indicated] > solution.variables[model.indicator] + 100 * TRACE
        return self._program.add_indicator_rows(np.flatnonzero(broken))

    def forget_unused(self) -> None:
        """Drop the older half of the columns, once they are many."""
        if self.columns.size > _COLUMNS_PER_COMPONENT * self._model.components + _MORE_COLUMNS:
            kept = self._last_used >= min(np.median(self._last_used) + 1, self._solves - 1)
            self._keys.difference_update(self.columns.where(~kept).keys())
            self._program.keep_columns(kept)
            self._active, self._last_used = self._active[kept], self._last_used[kept]
