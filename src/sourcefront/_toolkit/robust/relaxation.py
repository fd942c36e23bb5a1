"""A counterpart's linear rows and cones, without integrality, as a conic program."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program import Answer, stop_if_asked
from sourcefront._toolkit.program.conic import ConicProgram, ConicResult, solve_conic
from sourcefront._toolkit.program.thread_safe import leaves_of
from sourcefront._toolkit.program.translation import LinearRow
from sourcefront._toolkit.robust.ellipsoid import add_tangents, set_pooled
from sourcefront._toolkit.robust.linear import bounds_of, linear_form, linear_row

# A dual below this share of the typical one is mostly noise, and its cut would be badly scaled.
_LEAST_DUAL = 1e-2
_ROWS_BETWEEN_CHECKS = 500
_ROUNDING = 1e-7

Row = tuple[float, list[int], list[float], float]


class ConicRelaxation:
    """`cones` are the blocks of ellipsoids' protections. Rows follow their mutable Params."""

    def __init__(self, cones: Sequence[Any], watch: Watch) -> None:
        self.runs = 0
        self._cones, self._watch = cones, watch
        self._variables: list[Any] = []
        self._places: dict[int, int] = {}
        self._members = [
            np.array(self._columns([cone.norm, *cone.pooled.values()])) for cone in cones
        ]
        self._rows: list[Row] = []
        # Rows by place: those that hold mutable Params, and those not yet searched for any.
        self._mutable: list[tuple[int, Any]] = []
        self._unchecked: list[tuple[int, Any]] = []
        self._last = ConicResult(Answer("failed"))
        self._optima: list[Floats] = []

    def add(self, constraints: Iterable[Any]) -> None:
        """Tangents to the cones are left out, since the cones imply them."""
        tangents = self._tangents()
        for constraint in constraints:
            if id(constraint.parent_component()) in tangents:
                continue
            if len(self._rows) % _ROWS_BETWEEN_CHECKS == 0:
                stop_if_asked(self._watch)
            self._unchecked.append((len(self._rows), constraint))
            self._rows.append(self._read(constraint))

    def add_rows(self, rows: Sequence[LinearRow]) -> None:
        """Add constraints that were read already, as plain numbers."""
        tangents = self._tangents()
        self._rows += [
            (row.lower, self._columns(row.variables), list(row.coefficients), row.upper)
            for row in rows
            if id(row.source.parent_component()) not in tangents
        ]

    def minimise(
        self,
        expression: Any,
        *,
        second_opinion: bool = False,
        holding_integers: bool = False,
        easing: float = 0.0,
    ) -> Answer:
        """The model's variables stay as they are until `load` is called.

        `easing` raises each limit by that share. Limits are the mutable rows from outside the
        model, such as a front's ε-constraints.
        """
        if self._watch.stop_reason is not None:
            return Answer("stopped")
        constant, terms = linear_form(expression, "The objective")
        columns = self._columns([variable for _, variable in terms])
        self._follow_params()
        costs = np.zeros(len(self._variables))
        costs[columns] = [weight for weight, _ in terms]
        self.runs += 1
        program = self._program(costs, holding_integers)
        for place in self._limits() if easing else ():
            program.upper[place] += easing * max(1.0, abs(program.upper[place]))
        self._last = solve_conic(program, self._watch, second_opinion)
        if self._last.x is not None:
            self._optima.append(self._last.x)
        return replace(self._last.answer, bound=self._last.answer.bound + constant)

    def can_meet_limits(self) -> bool:
        """Whether there are limits, and an earlier optimum is within them."""
        limits = [self._rows[place] for place in self._limits()]
        size = len(self._variables)
        return bool(limits) and any(
            all(
                x[columns] @ weights <= upper + _ROUNDING * abs(upper)
                for _, columns, weights, upper in limits
            )
            for x in (np.pad(own, (0, size - len(own))) for own in self._optima)
        )

    def load(self) -> None:
        """Put the last optimum into the model's variables."""
        assert self._last.x is not None, "the last solve found an optimum"
        for variable, value in zip(self._variables, self._last.x.tolist(), strict=True):
            own = round(value) if variable.is_integer() else value
            variable.set_value(own, skip_validation=True)
        for cone in self._cones:
            set_pooled(cone, np.maximum([w.value for w in cone.pooled.values()], 0.0))

    def add_cuts(self) -> list[Any]:
        """Add to the model the tangents that the last solve's duals point to, and return them."""
        cuts = []
        for cone, normal in zip(self._cones, self._last.normals, strict=False):
            if length := float(np.linalg.norm(normal)):
                least = _LEAST_DUAL * length / math.sqrt(len(normal))
                slopes = np.where(normal < least, 0.0, normal / length)
                cuts += add_tangents(cone, slopes.tolist())
        return cuts

    def _limits(self) -> list[int]:
        model = self._cones[0].model()
        return [place for place, row in self._mutable if row.model() is not model]

    def _tangents(self) -> set[int]:
        return {id(getattr(cone, "cuts", None)) for cone in self._cones}

    def _follow_params(self) -> None:
        self._mutable += [
            (place, constraint)
            for place, constraint in self._unchecked
            if any(leaf.is_parameter_type() for leaf in leaves_of(constraint.expr))
        ]
        self._unchecked = []
        for place, constraint in self._mutable:
            self._rows[place] = self._read(constraint)

    def _read(self, constraint: Any) -> Row:
        lower, terms, upper = linear_row(constraint)
        return (
            -math.inf if lower is None else lower,
            self._columns([variable for _, variable in terms]),
            [weight for weight, _ in terms],
            math.inf if upper is None else upper,
        )

    def _columns(self, variables: Sequence[Any]) -> list[int]:
        for variable in variables:
            if id(variable) not in self._places:
                self._places[id(variable)] = len(self._variables)
                self._variables.append(variable)
        return [self._places[id(variable)] for variable in variables]

    def _program(self, costs: Floats, holding_integers: bool) -> ConicProgram:
        rows = self._rows
        matrix = sparse.csr_array(
            (
                np.array([weight for row in rows for weight in row[2]], dtype=float),
                np.array([column for row in rows for column in row[1]], dtype=np.int64),
                np.cumsum([0, *(len(row[1]) for row in rows)]),
            ),
            shape=(len(rows), len(costs)),
        )
        ends = [
            (x.value, x.value) if x.fixed or (holding_integers and x.is_integer()) else bounds_of(x)
            for x in self._variables
        ]
        least, most = np.array(ends, dtype=float).T
        least, most = (
            np.where(np.isnan(least), -np.inf, least),
            np.where(np.isnan(most), np.inf, most),
        )
        # No optimum needs a negative member, so their bounds would only slow the solver.
        for members in self._members:
            least[members[most[members] == np.inf]] = -np.inf
        lower, upper = (np.array([row[end] for row in rows], dtype=float) for end in (0, 3))
        return ConicProgram(costs, matrix, lower, upper, least, most, self._members)
