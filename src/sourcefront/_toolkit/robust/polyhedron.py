"""Uncertainty sets that a user writes as linear rows."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
from pyomo.core.expr.relational_expr import (
    EqualityExpression,
    InequalityExpression,
    RangedExpression,
)

from sourcefront._core.errors import ModelError
from sourcefront._toolkit.program.thread_safe import leaves_of
from sourcefront._toolkit.robust.long_sums import balanced
from sourcefront._toolkit.robust.parameters import uncertain_entries
from sourcefront._toolkit.robust.terms import with_stand_ins


@dataclass(frozen=True, eq=False)
class Halfspace:
    """Σ weight·entry ≤ limit, from the row with this `number`. Both can hold mutable Params."""

    number: int
    weights: list[Any]
    entries: list[Any]
    limit: Any


class Polyhedron:
    """The uncertain parameters' own intervals, cut by linear rows.

    For example, `Polyhedron([sum(model.demand.values()) <= 45])`. Give it to `robust_counterpart`;
    the counterpart is linear, by LP duality. The set need not contain the nominal values.

    Args:
        rows: Pyomo inequalities, equalities or `(lower, expression, upper)` tuples, in the entries
            of one or more `UncertainParam`s. A mutable Param in a row's bound can be changed later,
            on the counterpart.

    Raises:
        ModelError: A row has a variable in it, or is not linear. `robust_counterpart` raises it
            for a set that is empty.
    """

    def __init__(self, rows: Iterable[Any]) -> None:
        is_one = hasattr(rows, "is_component_type") or not isinstance(rows, Iterable)
        listed = [rows] if is_one else list(rows)
        self._count = len(listed)
        self._halfspaces = [
            _halfspace(number, smaller - larger)
            for number, row in enumerate(listed, start=1)
            for smaller, larger in _comparisons(number, row)
        ]

    def _refuse_other_models(self, model: Any) -> None:
        for halfspace in self._halfspaces:
            for entry in (entry for entry in halfspace.entries if entry.model() is not model):
                raise ModelError(
                    f"Row {halfspace.number} of the Polyhedron holds {entry.name}, a parameter of "
                    "another model. Write the rows in this model's own."
                )

    def __repr__(self) -> str:
        return f"Polyhedron({self._count} row{'' if self._count == 1 else 's'})"


def _comparisons(number: int, row: Any) -> list[tuple[Any, Any]]:
    """Pairs of which the first is at most the second."""
    if isinstance(row, bool | np.bool_):
        # What Python makes of a sum with no terms.
        return [] if row else [(1, 0)]
    is_relation = isinstance(row, EqualityExpression | InequalityExpression | RangedExpression)
    if not is_relation and not (isinstance(row, tuple) and len(row) == 3):
        raise ModelError(
            f"Row {number} of the Polyhedron is {str(row)[:80]}. Give a list of comparisons, such "
            "as [model.d[1] + model.d[2] <= 45]."
        )
    parts = list(row.args if is_relation else row)
    for part in parts:
        if not (part is None or isinstance(part, Real) or hasattr(part, "is_expression_type")):
            raise ModelError(f"Row {number} of the Polyhedron holds {part!r}; give a number.")
        for leaf in leaves_of(part):
            if leaf.is_variable_type():
                raise ModelError(
                    f"Row {number} of the Polyhedron holds the variable {leaf.name}, but the set "
                    "cannot depend on a decision. Write its rows in uncertain parameters alone."
                )
    if isinstance(row, EqualityExpression):
        parts.append(parts[0])
    return [
        (smaller, larger)
        for smaller, larger in pairwise(parts)
        if not (_is_open(smaller, -np.inf) or _is_open(larger, np.inf))
    ]


def _is_open(end: Any, infinity: float) -> bool:
    return end is None or (isinstance(end, Real) and end == infinity)


def _halfspace(number: int, excess: Any) -> Halfspace:
    entries = uncertain_entries(excess)
    if not all(entry.parent_component().is_constructed() for entry in entries):
        raise ModelError(
            f"Row {number} of the Polyhedron holds an uncertain parameter that is part of no "
            "model. Assign it to the model first."
        )
    form, entry_of = with_stand_ins(balanced(excess), entries)
    if not form.is_linear():
        raise ModelError(
            f"Row {number} of the Polyhedron is not linear in the uncertain parameters. Write each "
            "term as a number times one parameter; for a sum of absolute deviations, use Budget."
        )
    entries = [entry_of[id(stand_in)] for stand_in in form.linear_vars]
    return Halfspace(number, list(form.linear_coefs), entries, -form.constant)
