"""A sparse LP or MILP that stays in HiGHS, for many solves that differ a little."""

import math
import threading
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar, cast

import highspy
import numpy as np
from numpy.typing import ArrayLike

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.errors import SolverError
from sourcefront._core.watch import Watch, run_until_stopped
from sourcefront._toolkit.program.answer import Answer, Option
from sourcefront._toolkit.program.highs import answer_of, new_highs, run, set_options

_Value = TypeVar("_Value")


class Compressed(NamedTuple):
    """Vector i has the entries from `starts[i]` up to `starts[i + 1]`."""

    starts: ArrayLike
    indices: ArrayLike
    values: ArrayLike


class MatrixModel:
    """Minimises. An LP starts from its last basis. The caller scales the coefficients."""

    def __init__(self, watch: Watch, options: Mapping[str, Option] | None = None) -> None:
        self._watch, self._highs = watch, new_highs(options)
        self._has_integers = False

    @property
    def shape(self) -> tuple[int, int]:
        return self._highs.getNumRow(), self._highs.getNumCol()

    def add_columns(
        self, cost: Floats, lower: ArrayLike, upper: ArrayLike, entries: Compressed | None = None
    ) -> None:
        count = len(cost)
        bounds = _filled(lower, count), _filled(upper, count)
        _check(self._highs.addCols(count, cost, *bounds, *_sparse(entries, count)))

    def add_rows(self, lower: ArrayLike, upper: Floats, entries: Compressed | None = None) -> None:
        count = len(upper)
        _check(self._highs.addRows(count, _filled(lower, count), upper, *_sparse(entries, count)))

    def delete_columns(self, columns: Ints) -> None:
        _check(self._highs.deleteCols(len(columns), _places(columns)))

    def delete_rows(self, rows: Ints) -> None:
        _check(self._highs.deleteRows(len(rows), _places(rows)))

    def set_costs(self, columns: Ints, cost: ArrayLike) -> None:
        count = len(columns)
        _check(self._highs.changeColsCost(count, _places(columns), _filled(cost, count)))

    def set_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        bounds = _filled(lower, len(columns)), _filled(upper, len(columns))
        _check(self._highs.changeColsBounds(len(columns), _places(columns), *bounds))

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        _check(self._highs.changeRowBounds(row, lower, upper))

    def set_integer(self, columns: Ints, integer: bool = True) -> None:
        kinds = np.full(len(columns), integer, dtype=np.uint8)
        _check(self._highs.changeColsIntegrality(len(columns), _places(columns), kinds))
        self._has_integers = integer and len(columns) > 0

    def set_options(self, options: Mapping[str, Option]) -> None:
        set_options(self._highs, options)

    def take_basis(self, other: "MatrixModel") -> None:
        """From a model of the same shape, if that has one."""
        if (basis := other._highs.getBasis()).valid:
            _check(self._highs.setBasis(basis))

    def forget_basis(self) -> None:
        self._highs.clearSolver()

    def solve(self) -> Answer:
        """An LP's answer leaves its values to `solution`.

        Only the main thread hands the solve to another, in order to receive Ctrl-C.
        """
        if self._watch.stop_reason is not None:
            return Answer("stopped")
        if threading.current_thread() is threading.main_thread():
            run(self._highs, self._watch, self._has_integers)
            return answer_of(self._highs, self._has_integers)
        # An LP's clock runs on from one solve to the next.
        spent = 0.0 if self._has_integers else self._highs.getRunTime()
        self._highs.setOptionValue("time_limit", spent + self._watch.remaining)
        with self._watch.cancelling(lambda: self._highs.setOptionValue("time_limit", 0.0)):
            self._highs.run()
        return answer_of(self._highs, self._has_integers)

    def solution(self) -> "MatrixSolution":
        found, info = self._highs.getSolution(), self._highs.getInfo()
        bound = info.mip_dual_bound if self._has_integers else -math.inf
        iterations = max(info.simplex_iteration_count, 0)
        return MatrixSolution(found, info.objective_function_value, bound, iterations)


class MatrixSolution(NamedTuple):
    """Of the last solve. `bound` is a MILP's, also where a limit on its nodes ended it."""

    found: Any
    objective: float
    bound: float
    iterations: int

    def values(self) -> Floats:
        return np.array(self.found.col_value)

    def row_activities(self) -> Floats:
        return np.array(self.found.row_value)

    def row_duals(self) -> Floats:
        return np.array(self.found.row_dual)

    def reduced_costs(self) -> Floats:
        return np.array(self.found.col_dual)


def off_the_main_thread(task: Callable[[], _Value], watch: Watch) -> _Value:
    """Run many short solves in one new thread, rather than each in its own."""
    try:
        return cast(_Value, run_until_stopped(task, lambda: False))
    except KeyboardInterrupt:
        watch.interrupt()
        raise


def _places(indices: ArrayLike) -> Any:
    return np.asarray(indices, dtype=np.int32)


def _filled(values: ArrayLike, count: int) -> Floats:
    return np.full(count, values, dtype=float)


def _sparse(entries: Compressed | None, count: int) -> tuple[int, Any, Any, Floats]:
    starts, indices, values = entries or (np.zeros(count), (), ())
    weights = np.asarray(values, dtype=float)
    return len(weights), _places(starts)[:count], _places(indices), weights


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused a change to a model. This is a fault in sourcefront.")
