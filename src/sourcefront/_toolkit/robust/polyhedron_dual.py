"""A Polyhedron in one model's parameters: its worst cases, and their LP dual."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.expr.visitor import replace_expressions
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.errors import ModelError, SolverError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program.linear_forms import linear_form
from sourcefront._toolkit.program.matrix import Compressed, MatrixModel, MatrixSolution
from sourcefront._toolkit.program.thread_safe import leaves_of
from sourcefront._toolkit.robust.losses import split_sums
from sourcefront._toolkit.robust.parameters import deviations_of, nominal_of
from sourcefront._toolkit.robust.polyhedron import Halfspace, Polyhedron
from sourcefront._toolkit.robust.protection import Protection
from sourcefront._toolkit.robust.terms import Product, UncertainTerm, linear_sum

# As shares of a deviation: less depth than the first is flat, and less than the second empty.
_FLAT, _EMPTY = 1e-7, -1e-9
_OPTIONS = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}


@dataclass(frozen=True)
class WorstVertex:
    """Each term's u; the value of each parameter linked to them; and each halfspace's dual."""

    shares: Floats
    values: list[tuple[Any, float]]
    multipliers: dict[int, float]


class Polytope:
    """A·u ≤ b and −`down` ≤ u ≤ `up`, where a parameter is its nominal value + u·`scale`.

    Each row of A has 1 for its largest entry. b follows the model's mutable Params.
    """

    def __init__(self, polyhedron: Polyhedron, model: Any, parameters: Sequence[Any]) -> None:
        self._columns = ComponentMap()
        self._limits: list[Any] = []
        self._mutable_weights: list[tuple[Any, float]] = []
        own = set(map(id, parameters))
        read = [self._read(halfspace, model, own) for halfspace in polyhedron._halfspaces]
        self._entries = list(self._columns)
        ends = np.array([deviations_of(entry) for entry in self._entries]).reshape(-1, 2)
        self._scale = ends.max(axis=1, initial=0)
        self._down, self._up = ends.T / self._scale
        self._rows = sparse.csr_array(
            (
                np.array([weight for row in read for weight in row.values()], dtype=float),
                np.array([column for row in read for column in row], dtype=np.int64),
                np.cumsum([0, *map(len, read)]),
            ),
            shape=(len(read), len(self._entries)),
        )
        self._in_column = _entries(self._rows.tocsc())
        self._classify(np.array([halfspace.number for halfspace in polyhedron._halfspaces]))
        self._checked_at = self._present_limits()
        is_mutable = any(leaves_of(limit) for limit in self._limits)
        self.has_interior = self._depth(self._checked_at) > _FLAT and not is_mutable

    def refuse_changes(self) -> None:
        """The dual over an empty set is unbounded, so it would protect nothing."""
        for weight, value in self._mutable_weights:
            if pyo.value(weight) != value:
                raise ModelError(
                    f"The coefficient {weight} of the Polyhedron changed after the counterpart was "
                    "built. Change it on the original model, and call robust_counterpart again."
                )
        if ((limits := self._present_limits()) != self._checked_at).any():
            self._depth(limits)
            self._checked_at = limits

    def protection(self, block: Any, terms: Sequence[UncertainTerm], unit: float) -> Any:
        """The dual of the worst case: b·λ, plus the box's protection of the terms + Aᵀλ, λ ≥ 0.

        Only halfspaces that can bind take part, so the size follows the row's and not the set's.
        """
        places = self._places(terms)
        rows, others = self._reach([column for column in places if column is not None])
        block.multiplier = pyo.Var(pyo.Any, dense=False, within=pyo.NonNegativeReals)
        multipliers = {row: block.multiplier[row] for row in rows}
        freed = dict(zip(rows, self._freed[rows].tolist(), strict=True))
        sums: list[list[Product]] = []
        shares = []
        for term, column in (*zip(terms, places, strict=True), *((None, c) for c in others)):
            if term is None:
                products, down, up = [], float(self._down[column]), float(self._up[column])
            else:
                factor = math.copysign(1 / unit, term.scale)
                products = [(factor * weight, x) for weight, x in term.products]
                down, up = (term.down, term.up) if term.scale > 0 else (term.up, term.down)
            for row, weight in () if column is None else self._in_column[column]:
                if row in freed:
                    products.append((weight, multipliers[row]))
                    if self._is_passive[column]:
                        freed[row] -= weight * down if weight > 0 else -weight * up
            sums.append(products)
            shares.append((down, up))
        parts: list[Product] = [(self._limits[r] + freed[r], multipliers[r]) for r in rows]
        for ends, halves in zip(shares, split_sums(block, sums), strict=True):
            parts += zip(ends, halves, strict=True)
        return linear_sum(parts)

    def worst_vertex(self, terms: Sequence[UncertainTerm], moves: Floats) -> WorstVertex:
        """Minimise u·moves over the set."""
        shares = np.array(
            [
                -t.down if m > 0 else t.up if m < 0 else 0.0
                for t, m in zip(terms, moves, strict=True)
            ]
        )
        places = self._places(terms)
        inside = [index for index, column in enumerate(places) if column is not None]
        if not inside:
            return WorstVertex(shares, [], {})
        own = np.array([places[index] for index in inside])
        groups = np.unique(self._group_of_column[own])
        columns = np.flatnonzero(np.isin(self._group_of_column, groups))
        rows = np.flatnonzero(np.isin(self._group_of_row, groups))
        ratios = self._scale[own] / [terms[index].scale for index in inside]
        at = np.searchsorted(columns, own)
        size = float(np.abs(ratios * moves[inside]).max()) or 1.0
        costs = np.zeros(len(columns))
        costs[at] = ratios * moves[inside] / size
        bounds = -self._down[columns], self._up[columns]
        found = _minimum(costs, *bounds, self._rows[rows][:, columns], self._checked_at[rows])
        u = found.values().clip(*bounds)
        shares[inside] = ratios * u[at]
        entries = [self._entries[column] for column in columns.tolist()]
        shifts = zip(entries, (u * self._scale[columns]).tolist(), strict=True)
        duals = np.maximum(-size * found.row_duals(), 0.0)
        return WorstVertex(
            shares,
            [(entry, nominal_of(entry) + shift) for entry, shift in shifts],
            dict(zip(rows.tolist(), duals.tolist(), strict=True)),
        )

    def _read(self, halfspace: Halfspace, model: Any, parameters: set[int]) -> dict[int, float]:
        """Record a halfspace's limit, and return its row of A."""
        row, at_nominal, name = {}, 0.0, f"Row {halfspace.number} of the Polyhedron"
        for given, entry in zip(halfspace.weights, halfspace.entries, strict=True):
            entry, weight = _in_model(entry, model), given
            if id(entry.parent_component()) not in parameters:
                raise ModelError(
                    f"{name} holds {entry.name}, but is the set of another parameter. Give it "
                    "under a tuple of all its parameters' names."
                )
            if given.__class__ is not float or not abs(given) < 1e15:
                weight = linear_form(given := _in_model(given, model), name)[0]
                self._mutable_weights += [(given, weight)] if leaves_of(given) else []
            at_nominal += weight * nominal_of(entry)
            if weight := weight * max(deviations_of(entry)):
                row[self._columns.setdefault(entry, len(self._columns))] = weight
        limit = _in_model(halfspace.limit, model)
        linear_form(limit, name)
        largest = max(map(abs, row.values()), default=max(abs(at_nominal), 1.0))
        self._limits.append((limit - at_nominal) / largest)
        return {column: weight / largest for column, weight in row.items()}

    def _classify(self, numbers: Ints) -> None:
        """Find the parameters that are linked by rows, and those that are passive.

        A passive one is in only one of the user's rows, or has one sign in all. Where a constraint
        does not hold it, it can stand at the end of its interval that frees the most in each row.
        """
        entries = self._rows.tocsc()
        starts, weights = entries.indptr[:-1], entries.data
        own = numbers[entries.indices]
        self._is_passive = np.zeros(len(starts), dtype=bool)
        for values in (own, np.sign(weights)) if len(starts) else ():
            least, most = (f.reduceat(values, starts) for f in (np.minimum, np.maximum))
            self._is_passive |= least == most
        rising, falling = self._rows.maximum(0), self._rows.minimum(0)
        self._freed = rising @ (self._down * self._is_passive)
        self._freed -= falling @ (self._up * self._is_passive)
        linking = self._rows.copy()
        linking.data[self._is_passive[linking.indices]] = 0
        linking.eliminate_zeros()
        self._linked_by = _entries(linking)
        count, size = self._rows.shape[0], sum(self._rows.shape)
        links = self._rows.tocoo()
        graph = sparse.coo_array((links.data, (links.row, count + links.col)), shape=(size, size))
        groups = connected_components(graph, directed=False)[1]
        self._group_of_row, self._group_of_column = groups[:count], groups[count:]

    def _reach(self, columns: list[int]) -> tuple[list[int], list[int]]:
        """The halfspaces that can bind these parameters, and the others in them but the passive."""
        rows: set[int] = set()
        known, waiting = set(columns), list(columns)
        while waiting:
            for row, _ in self._in_column[waiting.pop()]:
                if row not in rows:
                    rows.add(row)
                    new = [c for c, _ in self._linked_by[row] if c not in known]
                    known.update(new)
                    waiting += new
        return sorted(rows), sorted(known - set(columns))

    def _places(self, terms: Sequence[UncertainTerm]) -> list[int | None]:
        return [self._columns.get(term.entry) for term in terms]

    def _present_limits(self) -> Floats:
        name = "A bound of the Polyhedron"
        return np.array([linear_form(limit, name)[0] for limit in self._limits], dtype=float)

    def _depth(self, limits: Floats) -> float:
        """The most slack, up to 1, that a point of the box can have in every halfspace at once."""
        is_blank = np.diff(self._rows.indptr) == 0
        depth = -1.0 if (limits[is_blank] < _EMPTY).any() else 1.0
        if depth > 0 and not is_blank.all():
            rows = self._rows[np.flatnonzero(~is_blank)]
            rows = sparse.hstack([rows, np.ones((rows.shape[0], 1))], format="csr")
            costs = np.append(np.zeros(len(self._up)), -1.0)
            bounds = np.append(-self._down, -np.inf), np.append(self._up, 1.0)
            depth = -_minimum(costs, *bounds, rows, limits[~is_blank]).objective
        if depth < _EMPTY:
            raise ModelError(
                "The Polyhedron is empty: no values within the parameters' own intervals meet all "
                "of its rows. Loosen a row, or widen an interval."
            )
        return depth


class PolytopeProtection(Protection):
    uncertainty: Polytope

    def __init__(self, uncertainty: Polytope, terms: Sequence[UncertainTerm]) -> None:
        super().__init__(uncertainty, terms)
        self.has_interior = uncertainty.has_interior

    def write(self, block: Any, unit: float, other_end: Protection | None) -> Any:
        return self.uncertainty.protection(block, self.terms, unit)

    def worst_shares(self, moves: Floats) -> Floats:
        return self.uncertainty.worst_vertex(self.terms, moves).shares

    def worst_values(self, moves: Floats) -> list[tuple[Any, float]]:
        """With all the parameters that the polyhedron links to the row's."""
        return super().worst_values(moves) + self.uncertainty.worst_vertex(self.terms, moves).values

    def tightest(self, moves: Floats, unit: float) -> Mapping[str, Any]:
        duals = self.uncertainty.worst_vertex(self.terms, moves).multipliers
        return {"multiplier": [duals.get(row, 0.0) / unit for row in self.block.multiplier]}

    def has_form_of(self, other: Protection) -> bool:
        return other.uncertainty is self.uncertainty


def _entries(matrix: Any) -> list[list[tuple[int, float]]]:
    """The places and values in each row of a CSR matrix, or each column of a CSC one."""
    pairs = list(zip(matrix.indices.tolist(), matrix.data.tolist(), strict=True))
    return [pairs[start:end] for start, end in pairwise(matrix.indptr.tolist())]


def _minimum(
    costs: Floats, least: Floats, most: Floats, rows: Any, limits: Floats
) -> MatrixSolution:
    # Presolve takes quadratic time over the parallel columns of one long row.
    program = MatrixModel(Watch(), {**_OPTIONS, "presolve": "off"})
    program.add_columns(costs, least, most)
    program.add_rows(-np.inf, limits, Compressed(rows.indptr, rows.indices, rows.data))
    if (answer := program.solve()).ending != "optimal":
        raise SolverError(f"HiGHS failed on the Polyhedron ({answer.detail}); rescale its rows.")
    return program.solution()


def _in_model(expression: Any, model: Any) -> Any:
    """With the model's own Params, which a counterpart has under the names of its original's."""
    own = {}
    for leaf in leaves_of(expression):
        if leaf.model() is model:
            continue
        owner = leaf.parent_component()
        match: Any = model.find_component(owner) if owner.parent_block() is not None else None
        if type(match) is not type(owner) or leaf.index() not in match:
            raise ModelError(
                f"The Polyhedron holds {leaf.name}, which is not part of this model. Write its "
                "rows in the model's own parameters."
            )
        own[id(leaf)] = match[leaf.index()]
    if id(expression) in own:
        return own[id(expression)]
    return replace_expressions(expression, own) if own else expression
