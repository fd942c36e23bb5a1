"""Pyomo's linear constraints and objectives, written into HiGHS in units that suit it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, chain
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.errors import ModelError
from sourcefront._toolkit.program.columns import Columns, interval, is_mutable
from sourcefront._toolkit.program.scaling import (
    INFINITE,
    Entries,
    column_units,
    objective_factor,
    row_factor,
)
from sourcefront._toolkit.program.thread_safe import standard_form, variables_in

# HiGHS drops a coefficient up to the first of these, and the whole model over the second.
DROPPED, _REFUSED = 1e-9, 1e15
# A row with no larger number is taken for what rounding left of a difference.
_NOISE = 1e-12
# So is a coefficient up to this, which is about the least that a row's factor can save.
_NOISY_COEFFICIENT = 1e-11


@dataclass
class LinearRow:
    """`lower` ≤ `constant` + Σ coefficient·variable ≤ `upper`, where any number may be mutable.

    `mentioned` also has the variables whose terms cancel. HiGHS holds the row times `factor`.
    """

    source: Any
    lower: Any
    upper: Any
    constant: Any
    coefficients: Sequence[Any]
    variables: Sequence[Any]
    mentioned: Sequence[Any]
    factor: float = 1.0

    @classmethod
    def of(cls, constraint: Any) -> "LinearRow":
        return cls.between(constraint, *constraint.to_bounded_expression())

    @classmethod
    def between(cls, source: Any, lower: Any, body: Any, upper: Any) -> "LinearRow":
        form = standard_form(body, quadratic=False, compute_values=False)
        if not form.is_linear():
            raise ModelError(f"{source} is not linear, and HiGHS takes only linear models.")
        free = [variable for variable in variables_in(body) if not variable.fixed]
        return cls(source, lower, upper, form.constant, form.linear_coefs, form.linear_vars, free)

    def weights(self) -> list[float]:
        return [c if type(c) is float else float(pyo.value(c)) for c in self.coefficients]

    def sides(self) -> tuple[float, float]:
        ends = (None if end is None else pyo.value(end) for end in (self.lower, self.upper))
        (lower, upper), constant = interval(*ends), pyo.value(self.constant)
        return lower - constant, upper - constant


class Translation:
    """Keeps HiGHS's copy of some rows and one objective in step with their mutable Params."""

    def __init__(self, highs: Any) -> None:
        self._highs = highs
        self.columns = Columns(highs)
        self._objective = LinearRow.between("The objective", None, 0, None)
        self._mutable_sides: list[tuple[int, LinearRow]] = []
        self._mutable_coefficients: list[tuple[int, int, float, Any]] = []

    @property
    def objective_factor(self) -> float:
        return self._objective.factor

    def add(self, rows: Sequence[LinearRow]) -> None:
        """A variable's unit is chosen from the rows with which it first comes."""
        weights = [row.weights() for row in rows]
        sides = np.array([row.sides() for row in rows], dtype=float).reshape(-1, 2)
        self._add_columns(rows, weights, sides)
        first, columns, scaled = self._highs.getNumRow(), [], []
        for at, (row, own, ends) in enumerate(zip(rows, weights, sides.tolist(), strict=True)):
            places = [self.columns.places[id(variable)] for variable in row.variables]
            columns.append(places)
            scaled.append(self._scaled(row, places, own, ends))
            self._note_parameters(first + at, row, places)
        lower, upper = (sides * np.array([row.factor for row in rows])[:, None]).T.copy()
        starts = np.array([0, *accumulate(map(len, columns))], dtype=np.int32)
        indices, values = np.fromiter(chain(*columns), np.int32), np.fromiter(chain(*scaled), float)
        self._highs.addRows(len(rows), lower, upper, len(values), starts[:-1], indices, values)
        # HiGHS drops the whole batch over one bad row.
        if self._highs.getNumRow() != first + len(rows):
            raise ModelError(
                f"HiGHS refused a constraint from {rows[0].source} to {rows[-1].source}. Check "
                "that every number in them is finite and of an ordinary size."
            )

    def set_objective(self, expression: Any) -> None:
        self._objective = LinearRow.between("The objective", None, expression, None)
        if self.columns.missing(self._objective.mentioned):
            self._add_columns([self._objective], [[0.0] * len(self._objective.variables)], [[0, 0]])
        self._write_objective()

    def follow_parameters(self) -> None:
        self.columns.follow_parameters()
        for at, row in self._mutable_sides:
            self._highs.changeRowBounds(at, *(side * row.factor for side in row.sides()))
        for at, column, factor, coefficient in self._mutable_coefficients:
            self._highs.changeCoeff(at, column, pyo.value(coefficient) * factor)
        if any(map(is_mutable, (self._objective.constant, *self._objective.coefficients))):
            self._write_objective()

    def _add_columns(
        self, rows: Sequence[LinearRow], weights: list[list[float]], sides: Any
    ) -> None:
        new = self.columns.missing(chain(*(row.mentioned for row in rows)))
        units = [1.0] * len(new)
        if not all(variable.is_integer() for variable in new):
            every = {id(x): x for x in chain(new, *(row.variables for row in rows))}
            places = {key: place for place, key in enumerate(every)}
            matrix = Entries(
                np.repeat(np.arange(len(rows)), list(map(len, weights))),
                np.array([places[id(x)] for row in rows for x in row.variables], dtype=np.int64),
                np.fromiter(chain(*weights), float),
            )
            lower, upper = np.asarray(sides, dtype=float).T
            least, most = np.array([interval(*x.bounds) for x in every.values()]).T
            is_integer = np.array([x.is_integer() for x in every.values()])
            units = column_units(matrix, lower, upper, least, most, is_integer)[: len(new)].tolist()
        self.columns.add(new, units)

    def _scaled(
        self, row: LinearRow, places: list[int], weights: list[float], sides: list[float]
    ) -> list[float]:
        """Choose the row's factor, and return its coefficients as HiGHS is to hold them."""
        counted = [w * self.columns.units[j] for w, j in zip(weights, places, strict=True)]
        largest = max(map(abs, counted), default=0.0)
        if not all(abs(weight) < _REFUSED for weight in weights):
            raise ModelError(
                f"The constraint {row.source} has a coefficient that is not finite, or is 1e15 or "
                "more, which HiGHS does not take. Rescale the model."
            )
        if largest < _NOISE and not any(_NOISE <= abs(side) < math.inf for side in sides):
            return counted
        is_whole = all(self.columns.is_integer[place] for place in places)
        row.factor = row_factor(counted, is_whole)
        if not places and not pyo.value(row.constant):
            # With no terms, only the sides show the row's size.
            row.factor = row_factor([side for side in sides if math.isfinite(side)], is_whole)
        scaled = [weight * row.factor for weight in counted]
        for variable, weight, held in zip(row.variables, weights, scaled, strict=True):
            if abs(held) <= DROPPED and not is_negligible(weight, variable, largest):
                raise ModelError(
                    f"In the constraint {row.source}, the coefficient {weight:g} of "
                    f"{variable.name} is so small beside the others that HiGHS "
                    "would drop it. Count the variable in larger units, or leave the term out."
                )
        if max(sides[0], -sides[1]) * row.factor >= INFINITE:
            raise ModelError(
                f"The constraint {row.source} has a bound that is {INFINITE:g} or more times its "
                "coefficients, which HiGHS takes for infinite. Rescale the model."
            )
        return scaled

    def _note_parameters(self, at: int, row: LinearRow, places: list[int]) -> None:
        if any(map(is_mutable, (row.lower, row.upper, row.constant))):
            self._mutable_sides.append((at, row))
        self._mutable_coefficients += [
            (at, place, row.factor * self.columns.units[place], coefficient)
            for place, coefficient in zip(places, row.coefficients, strict=True)
            if is_mutable(coefficient)
        ]

    def _write_objective(self) -> None:
        objective, columns = self._objective, self.columns
        places = [columns.places[id(variable)] for variable in objective.variables]
        costs = np.zeros(len(columns.variables))
        costs[places] = objective.weights()
        costs *= columns.units
        is_whole = all(columns.is_integer[place] for place in places)
        objective.factor = objective_factor(costs[places].tolist(), is_whole)
        every = np.arange(len(costs), dtype=np.int32)
        self._highs.changeColsCost(len(costs), every, costs * objective.factor)
        self._highs.changeObjectiveOffset(pyo.value(objective.constant) * objective.factor)


def is_negligible(weight: float, variable: Any, largest: float) -> bool:
    """Beside its row's `largest` coefficient. With no bound, only an error of rounding is."""
    reach = max(map(abs, interval(*variable.bounds)))
    if reach == math.inf:
        return abs(weight) <= _NOISY_COEFFICIENT
    return abs(weight) * reach <= DROPPED * largest
