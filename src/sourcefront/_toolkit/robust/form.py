"""A linear model as arrays, with errors for whatever is not one."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._core.errors import ModelError
from sourcefront._toolkit.program.translation import LinearRow
from sourcefront._toolkit.robust.linear import Label, bounds_of, linear_form, linear_row
from sourcefront._toolkit.robust.units import row_unit

_LINEAR_KINDS = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)
ROW_TOLERANCE = 2e-6
# The share of a sum of floats that rounding can change.
ROUNDING = 1e-14


@dataclass(frozen=True)
class Form:
    """Minimise each row of `costs` · x, subject to `lower` ≤ A·x ≤ `upper` and x's bounds.

    A has `weights` at (`rows`, `columns`), by rising row. An objective's value is its sense times
    its cost, plus its constant. Fixed variables count as constants. A solver is to get each of
    the `constraints` divided by its entry in `units`.
    """

    variables: list[Any]
    is_integer: Flags
    least: Floats
    most: Floats
    rows: Ints
    columns: Ints
    weights: Floats
    lower: Floats
    upper: Floats
    costs: Floats
    constants: list[float]
    constraints: list[Any]
    units: Floats

    def row_sums(self, terms: Floats) -> Floats:
        """Add up, for each row, numbers that stand beside `weights`."""
        return np.bincount(self.rows, terms, len(self.lower)).astype(float, copy=False)

    def broken_rows(self, x: Floats) -> Ints:
        """The rows that x breaks by more than a solver's tolerance and its printed digits."""
        terms = self.weights * x[self.columns]
        noise = np.abs(terms) * np.where(self.is_integer[self.columns], ROUNDING, 1e-7)
        totals, allowed = self.row_sums(terms), ROW_TOLERANCE * self.units + self.row_sums(noise)
        return np.flatnonzero(np.maximum(self.lower - totals, totals - self.upper) > allowed)

    def expression(self, weights: Sequence[float]) -> Any:
        return pyo.quicksum(w * x for w, x in zip(weights, self.variables, strict=True) if w)

    def linear_rows(self) -> list[LinearRow]:
        """The constraints in their units, for a solver that need not follow their Params."""
        ends = np.searchsorted(self.rows, np.arange(len(self.lower) + 1)).tolist()
        weights = (self.weights / self.units[self.rows]).tolist()
        variables = [self.variables[column] for column in self.columns.tolist()]
        sides = (np.array([self.lower, self.upper]) / self.units).T.tolist()
        return [
            LinearRow(row, lower, upper, 0.0, weights[a:b], variables[a:b], variables[a:b])
            for row, (lower, upper), (a, b) in zip(
                self.constraints, sides, pairwise(ends), strict=True
            )
        ]

    @contextmanager
    def rescaled_rows(self) -> Iterator[None]:
        """Divide the model's own constraints by their units, for a time."""
        pairs = zip(self.constraints, self.units.tolist(), strict=True)
        small = [(row, row.expr, unit) for row, unit in pairs if unit != 1]
        try:
            for row, _, unit in small:
                lower, upper = (None if end is None else end / unit for end in bounds_of(row))
                row.set_value((lower, row.body / unit, upper))
            yield
        finally:
            for row, written, _ in small:
                row.set_value(written)


def read_form(model: Any, objectives: Sequence[Any]) -> Form:
    _refuse_other_kinds(model)
    variables = [x for x in model.component_data_objects(pyo.Var, sort=False) if not x.fixed]
    # A Reference lists a variable a second time.
    variables = list({id(x): x for x in variables}.values())
    places = {id(x): place for place, x in enumerate(variables)}
    for variable in variables:
        if not (variable.is_continuous() or variable.is_integer()):
            raise ModelError(
                f"The domain of {variable.name} is no interval of reals or of integers. Write its "
                "choices with binary variables."
            )
    costs, constants = np.zeros((len(objectives), len(variables))), []
    for cost, objective in zip(costs, objectives, strict=True):
        name = f"The objective {objective.name}"
        constant, terms = linear_form(objective.expr, name)
        cost[_columns(terms, name, places)] = [int(objective.sense) * w for w, _ in terms]
        constants.append(constant)
    rows: list[int] = []
    columns: list[int] = []
    weights: list[float] = []
    sides, units = [], []
    constraints = list(model.component_data_objects(pyo.Constraint, active=True))
    for row, constraint in enumerate(constraints):
        low, terms, high = linear_row(constraint)
        rows += [row] * len(terms)
        columns += _columns(terms, Label("The constraint", constraint), places)
        weights += (own := [weight for weight, _ in terms])
        sides.append(_interval(low, high))
        units.append(row_unit(max(map(abs, own), default=0)))
    lower, upper = np.array(sides, dtype=float).reshape(-1, 2).T
    bounds = [_interval(*bounds_of(variable)) for variable in variables]
    least, most = np.array(bounds, dtype=float).reshape(-1, 2).T
    return Form(
        variables,
        np.array([variable.is_integer() for variable in variables], dtype=bool),
        least,
        most,
        np.array(rows, dtype=np.int64),
        np.array(columns, dtype=np.int64),
        np.array(weights, dtype=float),
        lower,
        upper,
        costs,
        constants,
        constraints,
        np.array(units, dtype=float),
    )


def _interval(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def _columns(terms: Sequence[tuple[float, Any]], name: object, places: dict[int, int]) -> list[int]:
    try:
        return [places[id(variable)] for _, variable in terms]
    except KeyError:
        foreign = next(variable for _, variable in terms if id(variable) not in places)
        raise ModelError(
            f"{name} uses {foreign.name}, a variable of another model. Use this model's own."
        ) from None


def _refuse_other_kinds(model: Any) -> None:
    for component in model.component_objects(active=True):
        if hasattr(component, "deactivate") and component.ctype not in _LINEAR_KINDS:
            raise ModelError(
                f"{component.name} is a {component.ctype.__name__}, and the model must be "
                "linear. Write it with linear constraints and binary variables."
            )
