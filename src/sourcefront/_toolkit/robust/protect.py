"""Rewriting one constraint or objective to its worst case."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.relational_expr import (
    EqualityExpression,
    InequalityExpression,
    RangedExpression,
)

from sourcefront._core.errors import ModelError
from sourcefront._toolkit.program.scaling import row_unit
from sourcefront._toolkit.robust.losses import add_splits, loss_expressions
from sourcefront._toolkit.robust.polyhedron_dual import Polytope
from sourcefront._toolkit.robust.sides import OwnSet, ProtectedSide, ProtectedSides
from sourcefront._toolkit.robust.terms import (
    UncertainTerm,
    at_nominal,
    largest_coefficient,
    largest_weight,
    uncertain_part,
    uncertain_terms,
)

_END_NAMES = {1: "lower", -1: "upper"}
_LARGEST_LOSS = 1e4


def worst_objective(block: Any, objective: Any, uncertainty: OwnSet) -> Any:
    sign = -1 if objective.is_minimizing() else 1
    (side,) = _add_sides(block, objective, objective.expr, [(sign, 0)], uncertainty)
    return at_nominal(objective.expr) - sign * side.protection


def protect_row(block: Any, row: Any, uncertainty: OwnSet) -> None:
    # Pyomo will not take apart a range with a variable at one end, but here each end is a row.
    is_range = isinstance(row.expr, RangedExpression)
    lower, body, upper = row.expr.args if is_range else row.to_bounded_expression()
    if row.equality and _match_coefficients(block, row, body - upper, uncertainty):
        return
    ends = [(sign, bound) for sign, bound in ((1, lower), (-1, upper)) if _binds(sign, bound)]
    sides = _add_sides(block, row, body, ends, uncertainty)
    if len(ends) == 1:
        sign, bound = ends[0]
        worst, bound = at_nominal(body) - sign * sides[0].protection, at_nominal(bound)
        # Not `<=`, which gives a bare True or False for a row with no variable.
        row.set_value(InequalityExpression((bound, worst) if sign == 1 else (worst, bound), False))
        return
    # A range takes two rows. Joined by their margin, they still go with `row.deactivate()`.
    block.margin = pyo.Var()
    for side in sides:
        slack = side.nominal - side.protection
        holds = pyo.Constraint(expr=slack >= side.unit * block.margin)
        block.add_component(f"{_END_NAMES[side.sign]}_holds", holds)
    row.set_value(block.margin >= 0)


def _binds(sign: int, bound: Any) -> bool:
    return bound is not None and not (isinstance(bound, Real) and bound == -sign * math.inf)


def _match_coefficients(block: Any, row: Any, difference: Any, uncertainty: OwnSet) -> bool:
    """An equality holds throughout a set with an interior if every parameter's term is 0.

    Returns False for a set that may have none, where it must be protected as a range.
    """
    every = uncertain_terms(difference, row.name)
    terms = _moving(every)
    if terms and isinstance(uncertainty, Polytope) and not uncertainty.has_interior:
        return False
    _refuse_unmatched(row, terms)
    block.matches = pyo.ConstraintList()
    for term in terms:
        block.matches.add(EqualityExpression((term.expression, 0)))
    nominal = at_nominal(difference)
    unit = _unit(nominal, terms)
    block.sides = ProtectedSides(
        ProtectedSide(row, sign, block, sign * nominal, _signed(every, sign), uncertainty, 0, unit)
        for sign in (1, -1)
    )
    block.sides[0].resize(uncertainty)
    row.set_value(at_nominal(row.expr))
    return True


def _refuse_unmatched(row: Any, terms: Sequence[UncertainTerm]) -> None:
    if terms and not any(term.has_slopes for term in terms):
        raise ModelError(
            f"{row.name} is an equality with an uncertain parameter, so it cannot hold for every "
            f"value. Write it with <= or >=, or with an AdjustableVar that depends on "
            f"{terms[0].entry.name}."
        )
    for term in terms:
        if all(variable is None and isinstance(w, Real) for w, variable in term.products):
            raise ModelError(
                f"{row.name} is an equality that cannot hold for every value of {term.entry.name}, "
                "since none of its variables depends on that. Add it to an AdjustableVar's "
                "depends_on, or write the row with <= or >=."
            )


def _add_sides(
    block: Any, component: Any, body: Any, ends: Sequence[tuple[int, Any]], uncertainty: OwnSet
) -> list[ProtectedSide]:
    """A range's second end shares all that it can with the first."""
    are_alike = all(uncertain_part(bound) is None for _, bound in ends)
    name, sides = component.name, ProtectedSides()
    for sign, bound in ends:
        quantity = sign * (body - bound)
        first = sides[0] if sides and are_alike else None
        every = uncertain_terms(quantity, name) if first is None else _signed(first.every_term, -1)
        nominal, terms = at_nominal(quantity), _moving(every)
        unit = _unit(nominal, terms) if first is None else first.unit
        if first is not None and _is_symmetric(terms, uncertainty):
            part, protection = first.block, first.protection
        else:
            block.add_component(_END_NAMES[sign], part := pyo.Block())
            protection = _protection(part, first, terms, uncertainty, unit)
        sides.append(
            ProtectedSide(component, sign, part, nominal, every, uncertainty, protection, unit)
        )
    block.sides = sides
    return sides


def _protection(
    block: Any,
    first: ProtectedSide | None,
    terms: Sequence[UncertainTerm],
    uncertainty: OwnSet,
    unit: float,
) -> Any:
    if isinstance(uncertainty, Polytope):
        protection = uncertainty.protection(block, terms, unit)
    else:
        if first is None:
            add_splits(block, terms, unit)
        splits = block if first is None else first.block
        protection = uncertainty._protection(block, loss_expressions(splits, terms, unit))
    return protection if unit == 1 else unit * protection


def _is_symmetric(terms: Sequence[UncertainTerm], uncertainty: OwnSet) -> bool:
    return not isinstance(uncertainty, Polytope) and all(term.down == term.up for term in terms)


def _moving(terms: Sequence[UncertainTerm]) -> list[UncertainTerm]:
    return [term for term in terms if term.can_move]


def _signed(terms: list[UncertainTerm], sign: int) -> list[UncertainTerm]:
    return terms if sign == 1 else [term.opposite() for term in terms]


def _unit(nominal: Any, terms: Sequence[UncertainTerm]) -> float:
    """The unit of a protection's variables, which puts their coefficients near the row's own."""
    largest_loss = max((largest_weight(term.products) for term in terms), default=0.0)
    if _LARGEST_LOSS < largest_loss < math.inf:
        return 10.0 ** math.ceil(math.log10(largest_loss / _LARGEST_LOSS))
    return row_unit(max(largest_coefficient(nominal), largest_loss))
