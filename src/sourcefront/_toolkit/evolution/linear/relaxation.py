"""The linear relaxation, kept warm in the solver and scalarised for one child at a time."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program import Ending, Option, stop_if_asked
from sourcefront._toolkit.program.cuts import Tangents
from sourcefront._toolkit.program.matrix import Compressed, MatrixModel
from sourcefront._toolkit.program.program import Program
from sourcefront._toolkit.program.scaling import in_solver_units

# A range of 1 would be too fine for a solver's absolute tolerances.
_RANGE_IN_SOLVER = 1e3
# So would the costs of integers that range over millions, which no unit can rescale.
_LARGEST_COST_AT_LEAST = 0.01


@dataclass
class WorkCount:
    """Solver calls, and rough microseconds. Those come from counts, so a seed decides the run."""

    solves: int = 0
    work: float = 0.0


class Solved(NamedTuple):
    """`x` is None if the solver found none. An LP also has the `duals` of the model's rows."""

    ending: Ending
    x: Floats | None = None
    duals: Floats = np.zeros(0)


class ScalarisedRelaxation:
    """The relaxation over some `columns`. The other variables keep their values in `base`.

    Every x that goes in or out is a whole solution, in the model's own units. `integers` are the
    integer variables that are free here. An extra variable, with a row for each objective, is the
    Chebyshev distance.
    """

    def __init__(
        self, model: Program, columns: Ints, base: Floats, watch: Watch, effort: WorkCount
    ) -> None:
        self._model, self._watch, self._effort = model, watch, effort
        program = model
        self._columns, self._base = columns, base.copy()
        self._base[columns] = 0
        self._own_integers = np.flatnonzero(program.is_integer[columns])
        self.integers = columns[self._own_integers]
        self.least, self.most = program.least[self.integers], program.most[self.integers]
        self._units = units = program.variable_units[columns]
        bounds = np.array([program.least, program.most])[:, columns] / units
        self._bounds = np.column_stack([bounds, [-np.inf, np.inf]])
        matrix = sparse.csr_array(program.matrix[:, columns] @ sparse.diags_array(units))
        self._factors = in_solver_units(program.part(columns, base))[1]
        self._tangents = Tangents(program)
        self._matrix = sparse.csr_array(sparse.diags_array(self._factors) @ matrix)
        self._matrix.resize(len(program.lower), len(columns) + 1)
        sides = np.array([program.lower, program.upper]) - program.matrix @ self._base
        self._sides = sides * self._factors
        self._objective = np.zeros(len(columns) + 1)
        self._distance_rows: Ints | None = None
        self._lp = self._in_solver({})

    def set_costs(self, costs: Floats) -> None:
        """The scaled objectives. They can change until a reference point is first used."""
        own = costs[:, self._columns] * self._units
        largest = float(np.abs(own).max(initial=0)) or 1.0
        self._range = max(_RANGE_IN_SOLVER, _LARGEST_COST_AT_LEAST / largest)
        self._costs = self._range * own
        self._offsets = costs @ self._base

    def scalarise(
        self, weights: Floats, reference: Floats | None = None, pulls: Floats | None = None
    ) -> None:
        """Set the objective, and free the integers. `pulls` add to their costs, in mean costs."""
        self._objective = np.append(weights @ self._costs, float(reference is not None))
        if pulls is not None:
            self._objective[self._own_integers] += pulls * np.abs(self._objective[:-1]).mean()
        self._lp.set_costs(np.arange(len(self._objective)), self._objective)
        self.bound(self.least, self.most)
        # These rows are dense, so they are left out until they are needed.
        if reference is not None and self._distance_rows is None:
            self._distance_rows = self._matrix.shape[0] + np.arange(len(weights))
            free = np.full(len(weights), np.inf)
            self._add_rows(np.column_stack([self._costs, -np.ones(len(weights))]), -free, free)
        if (rows := self._distance_rows) is not None:
            limits = np.inf if reference is None else reference - self._offsets
            self._sides[1, rows] = self._range * limits
            for row in rows.tolist():
                self._lp.set_row_bounds(row, *self._sides[:, row])

    def bound(self, least: Floats, most: Floats) -> None:
        """Narrow the `integers`."""
        self._bounds[:, self._own_integers] = least, most
        self._lp.set_bounds(self._own_integers, least, most)

    def solve(self, cutting: bool = True) -> Solved:
        """With `cutting`, tangent planes are added until the solution is within every cone."""
        while True:
            stop_if_asked(self._watch)
            ending, found = self._lp.solve().ending, self._lp.solution()
            size = self._matrix.nnz
            self._count(600 + sum(self._matrix.shape) + found.iterations * (5 + size / 300))
            if ending != "optimal":
                stop_if_asked(self._watch)
                return Solved(ending)
            x = self._whole(found.values())
            if not (cutting and self.cut_off(x)):
                duals = found.row_duals()[: len(self._model.lower)]
                return Solved(ending, x, duals * self._factors / self._range)

    def branch(self, options: Mapping[str, Option]) -> Solved:
        """Solve with integrality, as far as the solver's `options` let it."""
        mip = self._in_solver(options)
        mip.set_integer(self._own_integers)
        answer, found = mip.solve(), mip.solution()
        self._count(5000 + self._matrix.nnz + 60 * found.iterations)
        if answer.x is None:
            stop_if_asked(self._watch)
            return Solved(answer.ending)
        return Solved(answer.ending, self._whole(found.values()))

    def cut_off(self, x: Floats) -> bool:
        """Whether x lay outside an ellipsoid's cone. A model with cones keeps all its columns."""
        if not (cuts := self._tangents.separate(x)):
            return False
        rows, sides = np.zeros((len(cuts), len(x) + 1)), np.zeros((2, len(cuts)))
        for row, cut in enumerate(cuts):
            rows[row, cut.columns], sides[:, row] = cut.weights, (cut.lower, cut.upper)
        self._add_rows(rows * np.append(self._units, 1), *sides)
        return True

    def _in_solver(self, options: Mapping[str, Option]) -> MatrixModel:
        solver = MatrixModel(self._watch, options)
        solver.add_columns(self._objective, *self._bounds)
        solver.add_rows(self._sides[0], self._sides[1], _compressed(self._matrix))
        return solver

    def _add_rows(self, rows: Floats, lower: Floats, upper: Floats) -> None:
        added = sparse.csr_array(rows)
        self._lp.add_rows(lower, upper, _compressed(added))
        self._matrix = sparse.vstack([self._matrix, added], format="csr")
        self._sides = np.hstack([self._sides, [lower, upper]])

    def _count(self, work: float) -> None:
        self._effort.solves += 1
        self._effort.work += work

    def _whole(self, x: Floats) -> Floats:
        whole = self._base.copy()
        whole[self._columns] = x[:-1] * self._units
        return whole


def _compressed(matrix: Any) -> Compressed:
    return Compressed(matrix.indptr, matrix.indices, matrix.data)
