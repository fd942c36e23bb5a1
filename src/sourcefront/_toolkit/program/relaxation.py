"""A program's LP relaxation, kept warm in HiGHS for many solves, and diving from it.

Where there are very many columns, HiGHS holds only the promising ones. This is sifting (Bixby,
Gregory, Lustig, Marsten and Shanno, 1992): solve with a working set, add the columns whose reduced
costs are negative, and repeat until there is none.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program.answer import Ending, StoppedError
from sourcefront._toolkit.program.cuts import Tangents
from sourcefront._toolkit.program.matrix import Compressed, MatrixModel
from sourcefront._toolkit.program.program import Program, Row
from sourcefront._toolkit.program.scaling import in_solver_units

WHOLE = 1e-6
_OPTIONS = {
    # Errors build up over hundreds of warm starts, unless the basis is factorised afresh in time.
    "rebuild_refactor_solution_error_tolerance": 1e-11,
}
# HiGHS's tolerance on reduced costs is absolute, so the largest cost is given this size.
_LARGEST_COST, _NEGATIVE = 1024.0, -1e-7
# The working set is cut back to this size once it has doubled.
_COLUMNS_PER_ROW, _FEWEST_COLUMNS = 4, 1000
_MOST_DIVING_STEPS = 200


class UnsolvedError(Exception):
    """An LP or a dive gave no solution. Only the `ending` of an LP can prove anything."""

    def __init__(self, ending: Ending = "failed") -> None:
        super().__init__(ending)
        self.ending = ending


class Relaxation:
    """Takes and gives numbers in the program's own units. Cones need a `linearised` program.

    Every solve starts from the last one's basis. `work` is rough microseconds so far, from counts.
    After a small change of costs the primal simplex method is quicker. `is_dual_only` suits large
    changes, and is needed to trust "unbounded": the primal takes a step of billions for a ray.
    """

    def __init__(self, program: Program, watch: Watch, is_dual_only: bool = False) -> None:
        self.runs, self.work = 0, 0.0
        self.program, self._watch = program, watch
        self._integers, self._tangents = np.flatnonzero(program.is_integer), Tangents(program)
        self._units = program.variable_units
        scaled, self._factors = in_solver_units(program)
        self._by_column = scaled.matrix.T.tocsr()
        self._least, self._most = scaled.least, scaled.most
        self._costs, self._cost_factor = np.zeros(len(self._units)), 1.0
        self._size = max(_COLUMNS_PER_ROW * len(program.lower), _FEWEST_COLUMNS)
        # A column outside the working set is at its lower bound of 0.
        self._working: Ints = np.arange(0)
        self._places = np.full(len(self._costs), -1)
        self._lp = MatrixModel(watch, {**_OPTIONS, "simplex_strategy": int(is_dual_only)})
        self._lp.add_rows(scaled.lower, scaled.upper)
        self._enter(np.arange(len(self._costs)))

    def set_costs(self, costs: Floats) -> None:
        costs = costs * self._units
        self._cost_factor = _LARGEST_COST / (float(np.abs(costs).max(initial=0)) or 1.0)
        self._costs = self._cost_factor * costs
        self._lp.set_costs(np.arange(len(self._working)), self._costs[self._working])

    def set_bounds(self, columns: Ints, least: Floats, most: Floats) -> None:
        least, most = least / self._units[columns], most / self._units[columns]
        self._least[columns], self._most[columns] = least, most
        is_in = self._places[columns] >= 0
        self._lp.set_bounds(self._places[columns[is_in]], least[is_in], most[is_in])
        if len(needed := columns[~is_in & (least != 0)]):
            self._enter(needed)

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        self._lp.set_row_bounds(row, lower * self._factors[row], upper * self._factors[row])

    def add_rows(self, rows: Sequence[Row]) -> None:
        """They come after those of `program`, which then has them too."""
        first, self.program = len(self.program.lower), self.program.with_rows(rows)
        scaled, self._factors = in_solver_units(self.program)
        self._by_column, added = scaled.matrix.T.tocsr(), scaled.matrix[first:][:, self._working]
        entries = Compressed(added.indptr, added.indices, added.data)
        self._lp.add_rows(scaled.lower[first:], scaled.upper[first:], entries)

    def solve(self) -> tuple[Floats, Floats]:
        """The optimum within every cone, and the duals of the rows of `program`."""
        x, duals = self._solve_linear()
        while self._cut_off(x):
            x, duals = self._solve_linear()
        return x, duals

    def minimise(self, costs: Floats) -> tuple[Floats, Floats]:
        self.set_costs(costs)
        return self.solve()

    def is_whole(self, x: Floats) -> bool:
        values = x[self._integers]
        return bool((np.abs(values - values.round()) <= WHOLE).all())

    @contextmanager
    def holding_integers(self, x: Floats) -> Iterator[None]:
        # Without every continuous column, a feasible x could look infeasible.
        if len(left_out := np.flatnonzero((self._places < 0) & ~self.program.is_integer)):
            self._enter(left_out)
        with self._restoring_bounds():
            self.set_bounds(self._integers, x[self._integers], x[self._integers])
            yield

    def dive(self, guide: Floats | None = None) -> Floats:
        """Round the variables that are nearest to it and solve again, until all are whole.

        They are rounded towards the `guide` (Danna, Rothberg and Le Pape, 2005), or else up.
        """
        # A guide is near a solution, so more can be rounded at once.
        share = 25 if guide is None else 4
        with self._restoring_bounds():
            x, _ = self._solve_linear()
            for _ in range(_MOST_DIVING_STEPS):
                values = x[self._integers]
                columns = self._integers[np.abs(values - values.round()) > WHOLE]
                if len(columns):
                    is_up = np.full(len(x), True) if guide is None else guide > x
                    distances = np.where(is_up, -x, x)[columns] % 1
                    nearest = columns[np.argsort(distances, kind="stable")]
                    x = self._round(x, nearest[: 1 + len(nearest) // share], is_up)
                elif self._cut_off(x):
                    x, _ = self._solve_linear()
                else:
                    return x
        raise UnsolvedError

    def _round(self, x: Floats, columns: Ints, is_up: Flags) -> Floats:
        """Round them all; failing that the first alone, and then that the other way."""
        least, most, values = self._least[columns], self._most[columns], x[columns]
        for count, as_asked in dict.fromkeys(((len(columns), True), (1, True), (1, False))):
            is_rounded, rises = np.arange(len(columns)) < count, is_up[columns] == as_asked
            self.set_bounds(
                columns,
                np.where(is_rounded & rises, np.ceil(values), least),
                np.where(is_rounded & ~rises, np.floor(values), most),
            )
            try:
                return self._solve_linear()[0]
            except UnsolvedError:
                continue
        raise UnsolvedError

    @contextmanager
    def _restoring_bounds(self) -> Iterator[None]:
        least, most = self._least[self._integers], self._most[self._integers]
        try:
            yield
        finally:
            self.set_bounds(self._integers, least, most)

    def _cut_off(self, x: Floats) -> bool:
        if cuts := self._tangents.separate(x):
            self.add_rows(cuts)
        return bool(cuts)

    def _solve_linear(self) -> tuple[Floats, Floats]:
        while True:
            ending, found = self._lp.solve().ending, self._lp.solution()
            entries = self._by_column.nnz * len(self._working) / len(self._costs)
            self.runs += 1
            self.work += 600 + sum(self._lp.shape) + found.iterations * (5 + entries / 300)
            if ending == "stopped":
                raise StoppedError(self._watch.stop_reason or "time_limit")
            if ending != "optimal":
                raise UnsolvedError(ending if len(self._working) == len(self._costs) else "failed")
            x, duals = np.zeros(len(self._costs)), found.row_duals()
            x[self._working] = found.values()
            if len(x) <= 2 * self._size or self._sift(x, duals):
                return x * self._units, duals * self._factors / self._cost_factor

    def _sift(self, x: Floats, duals: Floats) -> bool:
        """Renew the working set, and say whether x is optimal for all columns."""
        reduced, working = self._costs - self._by_column @ duals, self._working
        entering = np.flatnonzero((reduced < _NEGATIVE) & (self._places < 0) & (self._most > 0))
        if len(entering):
            self._enter(entering[np.argsort(reduced[entering], kind="stable")[: self._size // 2]])
            return False
        if len(working) > 2 * self._size:
            dearest = np.argsort(reduced[working], kind="stable")[self._size :]
            is_idle = (reduced > -_NEGATIVE) & (x == 0) & (self._least == 0)
            self._lp.delete_columns(leaving := np.sort(dearest[is_idle[working[dearest]]]))
            self._places[working[leaving]] = -1
            self._working = np.delete(working, leaving)
            self._places[self._working] = np.arange(len(self._working))
        return True

    def _enter(self, columns: Ints) -> None:
        part = self._by_column if len(columns) == len(self._costs) else self._by_column[columns]
        entries = Compressed(part.indptr, part.indices, part.data)
        self._lp.add_columns(
            self._costs[columns], self._least[columns], self._most[columns], entries
        )
        self._places[columns] = len(self._working) + np.arange(len(columns))
        self._working = np.append(self._working, columns)
