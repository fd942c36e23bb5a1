"""An LP of which the solver holds only the promising columns, where there are very many.

This is sifting (Bixby, Gregory, Lustig, Marsten and Shanno, 1992): solve with a working set, add
the columns whose reduced costs are negative, and repeat until there is none.
"""

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.program import LinearProgram
from sourcefront._toolkit.program import StoppedError
from sourcefront._toolkit.program.matrix import Compressed, MatrixModel

_OPTIONS = {
    # After a change of costs the primal method is quicker, and after one of bounds the dual.
    "simplex_strategy": 0,
    # Errors build up over hundreds of warm starts, unless the basis is factorised afresh in time.
    "rebuild_refactor_solution_error_tolerance": 1e-11,
}
# The working set is cut back to this size once it has doubled.
_COLUMNS_PER_ROW = 4
_FEWEST_COLUMNS = 1000
# HiGHS's own tolerance.
_NEGATIVE = -1e-7


class UnsolvedError(Exception):
    """An LP gave no optimum. That proves nothing here, and is left to the search."""


class SiftedLP:
    """A column outside the working set is at its lower bound of 0."""

    def __init__(self, program: LinearProgram, watch: Watch) -> None:
        self.runs = 0
        self._watch, self._lp = watch, MatrixModel(watch, _OPTIONS)
        self._matrix = program.matrix.tocsc()
        self._by_column = self._matrix.T
        self._least, self._most = program.least.copy(), program.most.copy()
        self._costs = np.zeros(len(self._least))
        self._size = max(_COLUMNS_PER_ROW * len(program.lower), _FEWEST_COLUMNS)
        self._working: Ints = np.arange(0)
        self._places = np.full(len(self._costs), -1)
        self._lp.add_rows(program.lower, program.upper)
        self._add(np.arange(len(self._costs)))

    def set_costs(self, costs: Floats) -> None:
        self._costs = costs
        self._lp.set_costs(np.arange(len(self._working)), costs[self._working])

    def set_bounds(self, columns: Ints, least: Floats, most: Floats) -> None:
        self._least[columns], self._most[columns] = least, most
        is_in = self._places[columns] >= 0
        self._lp.set_bounds(self._places[columns[is_in]], least[is_in], most[is_in])
        if len(needed := columns[~is_in & (least != 0)]):
            self._add(needed)

    def solve(self) -> tuple[Floats, Floats]:
        """The optimum and its duals."""
        while True:
            self.runs += 1
            if (ending := self._lp.solve().ending) == "stopped":
                raise StoppedError(self._watch.stop_reason or "time_limit")
            if ending != "optimal":
                raise UnsolvedError
            found, x = self._lp.solution(), np.zeros(len(self._costs))
            x[self._working], duals = found.values(), found.row_duals()
            if len(x) <= 2 * self._size:
                return x, duals
            reduced = self._costs - self._by_column @ duals
            entering = np.flatnonzero((reduced < _NEGATIVE) & (self._places < 0) & (self._most > 0))
            if not len(entering):
                self._cut_back(x, reduced)
                return x, duals
            self._add(entering[np.argsort(reduced[entering], kind="stable")[: self._size // 2]])

    def _add(self, columns: Ints) -> None:
        part = self._matrix if len(columns) == len(self._costs) else self._matrix[:, columns]
        entries = Compressed(part.indptr, part.indices, part.data)
        self._lp.add_columns(
            self._costs[columns], self._least[columns], self._most[columns], entries
        )
        self._places[columns] = len(self._working) + np.arange(len(columns))
        self._working = np.append(self._working, columns)

    def _cut_back(self, x: Floats, reduced: Floats) -> None:
        working = self._working
        if len(working) <= 2 * self._size:
            return
        dearest = np.argsort(reduced[working], kind="stable")[self._size :]
        columns = working[dearest]
        is_idle = (reduced[columns] > -_NEGATIVE) & (x[columns] == 0) & (self._least[columns] == 0)
        self._lp.delete_columns(leaving := np.sort(dearest[is_idle]))
        self._places[working[leaving]] = -1
        self._working = np.delete(working, leaving)
        self._places[self._working] = np.arange(len(self._working))
