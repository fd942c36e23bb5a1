"""The robust counterpart: a model whose constraints hold for every value in an uncertainty set."""

import math
import warnings
from numbers import Real
from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core.expr.relational_expr import InequalityExpression, RangedExpression
from pyomo.core.expr.visitor import replace_expressions

from sourcefront._errors import InputWarning, ModelError
from sourcefront._robust.parameters import UncertainParam, uncertain_entries
from sourcefront._robust.sides import (
    ProtectedSide,
    UncertaintySet,
    check_model,
    check_uncertainty,
    counterpart_sides,
    is_active,
    sides_of,
)
from sourcefront._robust.terms import (
    at_nominal,
    largest_coefficient,
    refuse_uncertain_bounds,
    uncertain_terms,
)
from sourcefront._robust.units import protection_unit
from sourcefront._solver.thread_safe import clone


def robust_counterpart(model: Any, uncertainty: UncertaintySet) -> Any:
    """A copy of a Pyomo model in which each uncertain row and objective is at its worst case.

    Args:
        model: A ConcreteModel that is linear in its variables and in its `UncertainParam`s. It is
            left as it is.
        uncertainty: The uncertainty set: `Box()`, `Budget(gamma)` or `Ellipsoid(theta)`.

    Returns:
        A ConcreteModel, for `solve_robust` or `pareto_front`. Components keep their names. The
        variables and rows added for the one named "c" are in the block `protection["c"]`.

    Raises:
        ModelError: The model has an uncertain equality, a nonlinear term beside an uncertain
            parameter, or an uncertain parameter outside its constraints and objectives.

    Warns:
        InputWarning: The model has nothing to protect.
    """
    check_model(model)
    if sides_of(model):
        raise ModelError(
            "The model is already a robust counterpart. Give the original, or change Γ or θ with "
            "set_uncertainty."
        )
    robust = clone(model)
    make_robust(robust, uncertainty)
    if not any(side.terms for side in sides_of(robust)):
        warnings.warn(
            "No active constraint or objective holds an uncertain parameter with a deviation "
            "above 0, so the counterpart protects nothing.",
            InputWarning,
            stacklevel=2,
        )
    return robust


def make_robust(model: Any, uncertainty: UncertaintySet) -> None:
    """As `robust_counterpart`, but in place, which saves the copy of a model built only for it."""
    rows = model.component_data_objects(pyo.Constraint, active=True)
    components = {
        component.getname(fully_qualified=True, relative_to=model): component
        for component in (*rows, *model.component_data_objects(pyo.Objective))
        if uncertain_entries(component.expr)
    }
    check_uncertainty(uncertainty, components.values())
    refuse_uncertain_bounds(model)
    _refuse_uncertain_logic(model)
    protection = pyo.Block(list(components))
    model.add_component(unique_component_name(model, "protection"), protection)
    _detach_inactive_rows(model)
    worst = []
    for name, component in components.items():
        block, own = protection[name], uncertainty._of(component)
        if component.ctype is pyo.Objective:
            worst.append((component, _worst_objective(block, component, own)))
        else:
            _protect_row(block, component, own)
    # One objective can be a term of another, which must read it as it was written.
    for objective, expression in worst:
        objective.set_value(expression)
    for side in sides_of(model):
        side.written = side.component.expr
    for parameter in model.component_objects(pyo.Param):
        if isinstance(parameter, UncertainParam):
            parameter._is_in_counterpart = True


def set_uncertainty(robust: Any, uncertainty: UncertaintySet) -> None:
    """Change a counterpart's Γ or θ in place, without building it again.

    Args:
        robust: What `robust_counterpart` returned. Only its mutable Params change.
        uncertainty: A set of the kind that it was built for. It replaces every row's size.

    Raises:
        ModelError: The model is no counterpart, or the set is of another kind.
    """
    sides = counterpart_sides(robust)
    check_uncertainty(uncertainty, (side.component for side in sides))
    if not isinstance(uncertainty, kind := type(sides[0].uncertainty)):
        raise ModelError(
            f"The counterpart was built for {kind.__name__}, not {type(uncertainty).__name__}. "
            "Call robust_counterpart on the original model for another kind of set."
        )
    for side in sides:
        side.uncertainty = uncertainty._of(side.component)
        side.uncertainty._resize(side.block)


def _detach_inactive_rows(model: Any) -> None:
    """One that has an objective as a term would otherwise lose its uncertain parameters."""
    for row in model.component_data_objects(pyo.Constraint):
        if not is_active(row) and uncertain_entries(row.expr):
            row.set_value(replace_expressions(row.expr, {}, remove_named_expressions=True))


def _worst_objective(block: Any, objective: Any, uncertainty: UncertaintySet) -> Any:
    sign = -1 if objective.is_minimizing() else 1
    side = _add_side(block, objective, sign, sign * objective.expr, uncertainty)
    return at_nominal(objective.expr) - sign * side.protection


def _protect_row(block: Any, row: Any, uncertainty: UncertaintySet) -> None:
    # Pyomo will not take apart a range with a variable at one end, but here each end is a row.
    is_range = isinstance(row.expr, RangedExpression)
    lower, body, upper = row.expr.args if is_range else row.to_bounded_expression()
    if row.equality:
        if uncertain_terms(body - upper, row.name):
            raise ModelError(
                f"{row.name} is an equality with an uncertain parameter, so it cannot hold for "
                "every value. Write it with <= or >=."
            )
        row.set_value(at_nominal(row.expr))
        return
    ends = [(sign, bound) for sign, bound in ((1, lower), (-1, upper)) if _binds(sign, bound)]
    sides = [
        _add_side(block, row, sign, sign * (body - bound), uncertainty) for sign, bound in ends
    ]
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
        side.block.holds = pyo.Constraint(expr=slack >= side.unit * block.margin)
    row.set_value(block.margin >= 0)


def _binds(sign: int, bound: Any) -> bool:
    return bound is not None and not (isinstance(bound, Real) and bound == -sign * math.inf)


def _add_side(
    block: Any, component: Any, sign: int, quantity: Any, uncertainty: UncertaintySet
) -> ProtectedSide:
    part = pyo.Block()
    block.add_component("lower" if sign == 1 else "upper", part)
    terms = uncertain_terms(quantity, component.name)
    nominal = at_nominal(quantity)
    largest_loss = max((largest_coefficient(term.expression) for term in terms), default=0.0)
    unit = protection_unit(largest_coefficient(nominal), largest_loss)
    protection = uncertainty._protection(part, [term.in_units_of(unit) for term in terms])
    if unit != 1:
        protection = unit * protection
    part.side = side = ProtectedSide(
        component, sign, part, nominal, terms, uncertainty, protection, unit
    )
    return side


def _refuse_uncertain_logic(model: Any) -> None:
    """A Disjunct's rows, and logical constraints, are out of a counterpart's reach."""
    found = list(model.component_data_objects(pyo.LogicalConstraint, active=True))
    for component in model.component_objects(active=True):
        if isinstance(component, pyo.Block) and component.ctype is not pyo.Block:
            for block in component.values():
                found += block.component_data_objects(
                    (pyo.Constraint, pyo.LogicalConstraint),
                    active=True,
                    descend_into=(pyo.Block, component.ctype),
                )
    for row in found:
        if uncertain_entries(row.expr):
            raise ModelError(
                f"{row.name} has an uncertain parameter, but is not an ordinary constraint. Write "
                "it as a Constraint, with a binary variable and a big-M term."
            )
