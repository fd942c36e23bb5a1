"""A multi-objective linear, mixed-integer or conic program as plain arrays."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._toolkit.program.answer import Answer

ROW_TOLERANCE = 2e-6
# The share of a sum of floats that rounding can change.
ROUNDING = 1e-14
# The share of a continuous term that a solver's printed digits can change.
_PRINTED_DIGITS = 1e-7


class Row(NamedTuple):
    """`lower` ≤ `weights` · x[`columns`] ≤ `upper`."""

    columns: Sequence[int] | Ints
    weights: Sequence[float] | Floats
    lower: float = -math.inf
    upper: float = math.inf

    @classmethod
    def at_most(cls, weights: Floats, upper: float) -> "Row":
        """From a weight for each column."""
        columns = np.flatnonzero(weights)
        return cls(columns, weights[columns], upper=upper)


class Cone(NamedTuple):
    """x[`norm`] ≥ ‖x[`members`]‖₂. Its cuts are written in `squares`, a column for each member.

    A solution whose norm is short by over `most_excess` is refused, even if no cut removes it.
    """

    norm: int
    members: Ints
    squares: Ints
    most_excess: float = math.inf


def squares_of(members: Floats, norm: float) -> Floats:
    """The least values that a cone's cuts allow in its `squares`."""
    return len(members) * members**2 / (norm or 1.0)


class WorstCase(Protocol):
    """The exact worst case of a robust row. `values` are those of the row's own columns."""

    @property
    def uncertain_columns(self) -> int:
        """How many of those columns, from the first, have uncertain or quadratic terms."""

    def is_broken(self, values: Floats) -> bool: ...

    def is_broken_along(self, ray: Floats) -> bool:
        """Whether a solution that moves in this direction breaks the row in the end."""

    def normal(self, values: Floats, is_ray: bool = False) -> Floats:
        """The normal of the tangent to the row's cone that is exact here."""

    def tightened(self, values: Floats) -> Floats:
        """With no slack left in the protection, where that would show in an objective or a cone."""


class RobustRow(NamedTuple):
    """A protected or quadratic row or objective, which the linear rows alone do not check exactly.

    With `multiples`, its last uncertain column is a sum of whole multiples of these numbers.
    """

    name: str
    columns: Ints
    worst_case: WorstCase
    cone: Cone | None
    is_objective: bool = False
    # Whether only a larger value of one of its columns can mend a solution that breaks it.
    is_covering: bool = False
    multiples: Floats | None = None

    @property
    def uncertain(self) -> Ints:
        return self.columns[: self.worst_case.uncertain_columns]


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise each row of `costs` @ x, with `lower` ≤ `matrix` @ x ≤ `upper`, and x within bounds.

    Nothing changes a Program, so threads can share one. Its methods return new ones.

    Attributes:
        matrix: A CSR array. Small rows are scaled up, so that one tolerance serves for all.
        least, most: The bounds of x, which are whole for an integer.
        variable_units: What a solver should count as 1 of each variable.
        signs, constants: The model's own objective is its sign times its cost, plus its constant.
        row_labels, column_labels: `str` gives their names, which are slow to work out and seldom
            needed. Rows and columns that were added after reading have none.
        left_out: The value of each variable of the model that is fixed or unused, by name.
        source: The model, which must live as long as its labels: they refer to it only weakly.
    """

    costs: Floats
    matrix: Any
    lower: Floats
    upper: Floats
    least: Floats
    most: Floats
    is_integer: Flags
    variable_units: Floats
    robust_rows: Sequence[RobustRow] = ()
    signs: tuple[int, ...] = ()
    constants: tuple[float, ...] = ()
    objective_names: tuple[str, ...] = ()
    row_labels: Sequence[object] = ()
    column_labels: Sequence[object] = ()
    left_out: Mapping[str, float] = field(default_factory=dict)
    source: object = None

    @property
    def cones(self) -> list[Cone]:
        return [row.cone for row in self.robust_rows if row.cone is not None]

    @property
    def is_binary(self) -> Flags:
        """For each variable, whether it is an integer with at most two values."""
        return self.is_integer & (self.most - self.least <= 1)

    @property
    def is_curved(self) -> bool:
        """Whether it has cones, so that the linear rows are only a relaxation."""
        return any(row.cone is not None for row in self.robust_rows)

    @property
    def has_reals_in_cones(self) -> bool:
        """If so, a conic solve is left to do once the integers are chosen."""
        curved = (row for row in self.robust_rows if row.cone is not None)
        return not all(self.is_integer[row.uncertain].all() for row in curved)

    @property
    def is_linear_with_two_objectives(self) -> bool:
        return len(self.costs) == 2 and not (self.is_curved or self.is_integer.any())

    @property
    def variable_names(self) -> list[str]:
        return list(map(str, self.column_labels))

    def row_name(self, row: int) -> str:
        return str(self.row_labels[row]) if row < len(self.row_labels) else "added by the search"

    def row_columns(self, row: int) -> Ints:
        columns: Ints = self.matrix.indices[self.matrix.indptr[row] : self.matrix.indptr[row + 1]]
        return columns

    def objective_values(self, x: Floats) -> Floats:
        """In the model's own senses. Here and below, `x` may hold a solution in each row."""
        values: Floats = x @ self.costs.T * self.signs + self.constants
        return values

    def violations(self, x: Floats) -> Floats:
        """How far each row is broken beyond the tolerance, or 0."""
        totals = (self.matrix @ x.T).T
        excess: Floats = np.maximum(self.lower - totals, totals - self.upper) - ROW_TOLERANCE
        if (excess > 0).any():
            noise = np.abs(x) * np.where(self.is_integer, ROUNDING, _PRINTED_DIGITS)
            excess -= (abs(self.matrix.copy()) @ noise.T).T
        return excess.clip(min=0)

    def is_feasible(self, x: Floats) -> Flags:
        """Whether it meets the linear rows, the bounds and integrality."""
        fits = (self.least <= x) & (x <= self.most) & (~self.is_integer | (x == x.round()))
        feasible: Flags = fits.all(axis=-1) & ~self.violations(x).any(axis=-1)
        return feasible

    def rounded(self, x: Floats) -> Floats:
        """A solver's values within their bounds, with whole numbers for the integers."""
        within: Floats = np.where(self.is_integer, x.round(), x).clip(self.least, self.most) + 0.0
        return within

    def broken_robust_rows(self, x: Floats) -> list[RobustRow]:
        return [row for row in self.robust_rows if row.worst_case.is_broken(x[row.columns])]

    def tightened(self, x: Floats) -> Floats:
        """A feasible solution at which each objective shows its worst case, and no more."""
        x = x.copy()
        for row in self.robust_rows:
            x[row.columns] = row.worst_case.tightened(x[row.columns])
        return x

    def checked(self, x: Floats) -> Floats | None:
        """One solution as it may be listed, or None if it is not feasible."""
        return self.tightened(x) if self.is_feasible(x) and not self.broken_robust_rows(x) else None

    def with_costs(self, costs: Floats) -> "Program":
        """With this one objective. Any columns beyond `costs` cost nothing."""
        padded = np.zeros((1, len(self.least)))
        padded[0, : len(costs)] = costs
        return replace(self, costs=padded)

    def with_rows(self, rows: Sequence[Row]) -> "Program":
        if not rows:
            return self
        columns, weights, lower, upper = zip(*rows, strict=True)
        old = self.matrix
        entries = (
            np.concatenate([old.data, *weights]),
            np.concatenate([old.indices, *columns], dtype=np.int32, casting="unsafe"),
            np.append(old.indptr, old.nnz + np.cumsum(list(map(len, columns)))).astype(np.int32),
        )
        return replace(
            self,
            matrix=sparse.csr_array(entries, (old.shape[0] + len(rows), old.shape[1])),
            lower=np.append(self.lower, lower),
            upper=np.append(self.upper, upper),
        )

    def with_columns(
        self, least: ArrayLike, most: ArrayLike, is_integer: bool = True, unit: float = 1.0
    ) -> "Program":
        """With further variables after its own, which are in no row or objective yet."""
        if not (count := np.size(least)):
            return self
        old = self.matrix
        shape = old.shape[0], old.shape[1] + count
        return replace(
            self,
            costs=np.hstack([self.costs, np.zeros((len(self.costs), count))]),
            matrix=sparse.csr_array((old.data, old.indices, old.indptr), shape),
            least=np.append(self.least, least),
            most=np.append(self.most, most),
            is_integer=np.append(self.is_integer, [is_integer] * count),
            variable_units=np.append(self.variable_units, [unit] * count),
        )

    def holding_integers(self, x: Floats) -> "Program":
        """The continuous program that is left with the integers at their values in x."""
        return replace(
            self,
            least=np.where(self.is_integer, x, self.least),
            most=np.where(self.is_integer, x, self.most),
            is_integer=np.zeros_like(self.is_integer),
        )

    def part(self, columns: Ints, held: Floats, rows: Ints | None = None) -> "Program":
        """Some columns and rows, in rising order, with the other variables at their `held` values.

        It has the robust rows that lie wholly within the columns.
        """
        matrix = self.matrix if rows is None else self.matrix[rows]
        rows = np.arange(len(self.lower)) if rows is None else rows
        places = np.full(len(self.least), -1)
        places[columns] = np.arange(len(columns))
        others = np.where(places < 0, held, 0.0)
        taken = matrix @ others
        within = [row for row in self.robust_rows if (places[row.columns] >= 0).all()]
        return Program(
            self.costs[:, columns],
            matrix[:, columns],
            self.lower[rows] - taken,
            self.upper[rows] - taken,
            self.least[columns],
            self.most[columns],
            self.is_integer[columns],
            self.variable_units[columns],
            [_moved(row, places) for row in within],
            row_labels=_some(self.row_labels, rows),
            column_labels=_some(self.column_labels, columns),
        )


class Solver(Protocol):
    """What a search needs of a solver. `runs` counts its calls."""

    @property
    def runs(self) -> int: ...

    def minimise(
        self,
        program: Program,
        *,
        start: Floats | None = None,
        gap: float = 0.0,
        cutoff: float = math.inf,
        second_opinion: bool = False,
    ) -> Answer:
        """Minimise the first objective, to within the relative `gap`. Integers come rounded.

        `start` holds a known solution's first values, with NaN for any that is unknown. Solutions
        above `cutoff` may be passed over. A second opinion takes another numerical path.
        """


def _moved(row: RobustRow, places: Ints) -> RobustRow:
    if (cone := row.cone) is not None:
        norm, members, squares = int(places[cone.norm]), places[cone.members], places[cone.squares]
        cone = Cone(norm, members, squares, cone.most_excess)
    return row._replace(columns=places[row.columns], cone=cone)


def _some(labels: Sequence[object], places: Ints) -> list[object]:
    return [labels[place] for place in places[places < len(labels)].tolist()]
