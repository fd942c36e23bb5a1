"""Rewriting one constraint or objective to its worst case."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import LinearExpression
from pyomo.core.expr.relational_expr import (
    EqualityExpression,
    InequalityExpression,
    RangedExpression,
)

from sourcefront._core.errors import ModelError
from sourcefront._toolkit.program.scaling import row_unit
from sourcefront._toolkit.robust.own_sets import OwnSets
from sourcefront._toolkit.robust.sides import ProtectedSide
from sourcefront._toolkit.robust.terms import (
    UncertainTerm,
    at_nominal,
    largest_coefficient,
    largest_weight,
    substituted,
    uncertain_part,
    uncertain_terms,
)

_END_NAMES = {1: "lower", -1: "upper"}
_LARGEST_LOSS = 1e4


def worst_objective(block: Any, objective: Any, sets: OwnSets) -> Any:
    sign = -1 if objective.is_minimizing() else 1
    (side,) = _add_sides(block, objective, objective.expr, [(sign, 0)], sets)
    copies = _protected(side)
    if not side.has_scenarios:
        return _moved(at_nominal(objective.expr), -sign, side.protection)
    block.worst = pyo.Var()
    _add_conditions(block, [sign * block.worst <= own.nominal - own.protection for own in copies])
    return block.worst


def protect_row(block: Any, row: Any, sets: OwnSets) -> None:
    # Pyomo will not take apart a range with a variable at one end, but here each end is a row.
    is_range = isinstance(row.expr, RangedExpression)
    lower, body, upper = row.expr.args if is_range else row.to_bounded_expression()
    ends = [(sign, bound) for sign, bound in ((1, lower), (-1, upper)) if _binds(sign, bound)]
    sides = _add_sides(block, row, body, ends, sets)
    if row.equality and all(part.has_interior for part in sides[0].parts):
        _match_coefficients(block, row, sides[0])
        return
    copies = _protected(sides[0]) if sides else []
    if len(sides) == 2:
        copies += _protected(sides[1], copies if _are_certain(ends) else None)
    if any(side.has_scenarios for side in sides):
        first, *others = (_at_most(own.protection, own.nominal) for own in copies)
        row.set_value(first)
        _add_conditions(block, others)
    elif len(sides) == 1:
        sign, bound = ends[0]
        worst, bound = _moved(at_nominal(body), -sign, sides[0].protection), at_nominal(bound)
        row.set_value(_at_most(bound, worst) if sign == 1 else _at_most(worst, bound))
    else:
        # A range takes two rows. Joined by their margin, they still go with `row.deactivate()`.
        block.margin = pyo.Var()
        for side in sides:
            holds = pyo.Constraint(expr=side.nominal - side.protection >= side.unit * block.margin)
            block.add_component(f"{_END_NAMES[side.sign]}_holds", holds)
        row.set_value(block.margin >= 0)


def _moved(nominal: Any, sign: int, protection: Any) -> Any:
    """Term by term where it can be, since one flat sum is several times as quick to read."""
    if sign > 0 or protection.__class__ is not LinearExpression:
        return nominal + sign * protection
    return nominal + LinearExpression([-term for term in protection.args])


def _at_most(smaller: Any, larger: Any) -> Any:
    """Not `<=`, which gives a bare True or False for a row with no variable."""
    return InequalityExpression((smaller, larger), False)


def _add_conditions(block: Any, conditions: Sequence[Any]) -> list[Any]:
    """Further rows, which count only while the block's component is in use."""
    if block.component("conditions") is None:
        block.conditions = pyo.ConstraintList()
    return [block.conditions.add(condition) for condition in conditions]


def _are_certain(ends: Sequence[tuple[int, Any]]) -> bool:
    return all(uncertain_part(bound) is None for _, bound in ends)


def _binds(sign: int, bound: Any) -> bool:
    return bound is not None and not (isinstance(bound, Real) and bound == -sign * math.inf)


def _match_coefficients(block: Any, row: Any, side: ProtectedSide) -> None:
    """An equality holds throughout sets with an interior if none of them can move it."""
    if side.terms:
        _refuse_unmatched(row, side.terms)
    copies = side.in_scenarios()
    for copy in copies:
        for part in copy.parts:
            matches = [EqualityExpression((direction, 0)) for direction in part.directions()]
            part.matches = _add_conditions(block, matches)
            part.resize(part.uncertainty)
    if side.has_scenarios:
        side.copies = [copy for copy in copies if copy.parts]
        first, *others = (EqualityExpression((copy.nominal, 0)) for copy in copies)
        row.set_value(first)
        _add_conditions(block, others)
    else:
        row.set_value(at_nominal(row.expr))


def _refuse_unmatched(row: Any, terms: Sequence[UncertainTerm]) -> None:
    if not any(term.has_slopes for term in terms):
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
    block: Any, component: Any, body: Any, ends: Sequence[tuple[int, Any]], sets: OwnSets
) -> list[ProtectedSide]:
    sides: list[ProtectedSide] = []
    for sign, bound in ends:
        quantity = substituted(sign * (body - bound), {})
        is_opposite = bool(sides) and _are_certain(ends)
        if is_opposite:
            terms = [term.opposite() for term in sides[0].every_term]
        else:
            terms = uncertain_terms(quantity, component.name, sets.is_in_scenarios)
        side = ProtectedSide(component, sign, block, quantity, at_nominal(quantity), terms, sets)
        if is_opposite:
            side.unit = sides[0].unit
        else:
            side.unit = _unit(side.nominal, [] if side.has_scenarios else side.terms)
        sides.append(side)
    block.sides = sides
    return sides


def _protected(
    side: ProtectedSide, other_end: Sequence[ProtectedSide] | None = None
) -> list[ProtectedSide]:
    """The side in each scenario, with its protection. A range's second end shares what it can."""
    copies = side.in_scenarios()
    if side.has_scenarios:
        side.copies = [copy for copy in copies if copy.parts]
        for copy in side.copies:
            copy.unit = _unit(copy.nominal, copy.terms)
    for place, copy in enumerate(copies):
        for number, part in enumerate(copy.parts):
            other = None if other_end is None else other_end[place].parts[number]
            if other is not None and part.is_symmetric:
                part.block, part.expression = other.block, other.expression
                continue
            part.block = _block_for(side)
            expression = part.write(part.block, copy.unit, other)
            part.expression = expression if copy.unit == 1 else copy.unit * expression
    return copies


def _block_for(side: ProtectedSide) -> Any:
    """Blocks are slow to make and to walk, so a component with one protection has only its own."""
    outer = side.block
    if len(outer.sides) == len(side.parts) == 1 and not side.has_scenarios:
        return outer
    if outer.component("parts") is None:
        outer.parts = pyo.Block(pyo.Any)
    return outer.parts[len(outer.parts)]


def _unit(nominal: Any, terms: Sequence[UncertainTerm]) -> float:
    """The unit of a protection's variables, which puts their coefficients near the row's own."""
    largest_loss = max((largest_weight(term.products) for term in terms), default=0.0)
    if _LARGEST_LOSS < largest_loss < math.inf:
        return 10.0 ** math.ceil(math.log10(largest_loss / _LARGEST_LOSS))
    return 1.0 if largest_loss >= 1 else row_unit(max(largest_coefficient(nominal), largest_loss))
