"""The robust counterpart: a model whose constraints hold for every value in an uncertainty set."""

import warnings
from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core.expr.visitor import replace_expressions

from sourcefront._core.collector import collector_paused
from sourcefront._core.errors import InputWarning, ModelError
from sourcefront._toolkit.robust.adjustable import add_rules, adjustable_components
from sourcefront._toolkit.robust.long_sums import balanced_clone
from sourcefront._toolkit.robust.parameters import UncertainParam
from sourcefront._toolkit.robust.polyhedron import Polyhedron
from sourcefront._toolkit.robust.polyhedron_dual import Polytope
from sourcefront._toolkit.robust.protect import protect_row, worst_objective
from sourcefront._toolkit.robust.refusals import refuse_uncertain_bounds, refuse_uncertain_logic
from sourcefront._toolkit.robust.sides import (
    UncertaintySet,
    check_model,
    counterpart_sides,
    is_active,
    own_set,
    sides_of,
)
from sourcefront._toolkit.robust.terms import uncertain_part


def robust_counterpart(model: Any, uncertainty: UncertaintySet) -> Any:
    """A copy of a Pyomo model in which each uncertain row and objective is at its worst case.

    Args:
        model: A ConcreteModel that is linear in its variables and in its `UncertainParam`s. It is
            left as it is.
        uncertainty: The uncertainty set: `Box()`, `Budget(gamma)`, `Ellipsoid(theta)` or
            `Polyhedron(rows)`.

    Returns:
        A ConcreteModel, for `solve_robust` or `pareto_front`. Components keep their names. The
        variables and rows added for the one named "c" are in the block `protection["c"]`. An
        `AdjustableVar` y gets its rules' slopes in `y_slope`, and its bounds as rows, `y_bounds`.

    Raises:
        ModelError: The model has an uncertain equality that no adjustable variable can meet, a
            nonlinear term beside an uncertain parameter, an uncertain coefficient on an adjustable
            variable, or an uncertain parameter outside its constraints and objectives. Or the
            polyhedron is empty.

    Warns:
        InputWarning: The model has nothing to protect.
    """
    check_model(model)
    if sides_of(model):
        raise ModelError(
            "The model is already a robust counterpart. Give the original, or change Γ or θ with "
            "set_uncertainty."
        )
    if isinstance(uncertainty, Polyhedron):
        uncertainty._refuse_other_models(model)
    with collector_paused():
        robust = balanced_clone(model)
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
    refuse_uncertain_bounds(model)
    for variable in adjustable_components(model):
        add_rules(
            variable, variable.parent_block() if is_active(variable.parent_block()) else model
        )
    rows = model.component_data_objects(pyo.Constraint, active=True)
    components = {
        component.getname(fully_qualified=True, relative_to=model): component
        for component in (*rows, *model.component_data_objects(pyo.Objective))
        if uncertain_part(component.expr) is not None
    }
    within = own_set(uncertainty, model, components.values())
    refuse_uncertain_logic(model)
    protection = pyo.Block(list(components))
    model.add_component(unique_component_name(model, "protection"), protection)
    _detach_inactive_rows(model)
    worst = []
    for name, component in components.items():
        block, own = protection[name], within._of(component)
        if component.ctype is pyo.Objective:
            worst.append((component, worst_objective(block, component, own)))
        else:
            protect_row(block, component, own)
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
        robust: What `robust_counterpart` returned.
        uncertainty: A set of the kind that it was built for. It replaces every row's size.

    Raises:
        ModelError: The model is no counterpart, or the set is of another kind or a `Polyhedron`.
    """
    sides = counterpart_sides(robust)
    within = own_set(uncertainty, robust, (side.component for side in sides))
    if isinstance(sides[0].uncertainty, Polytope):
        raise ModelError(
            "The counterpart was built for a Polyhedron, whose rows are part of it. Give a row a "
            "mutable Param as its bound, or call robust_counterpart on the original model."
        )
    if not isinstance(uncertainty, kind := type(sides[0].uncertainty)):
        raise ModelError(
            f"The counterpart was built for {kind.__name__}, not {type(uncertainty).__name__}. "
            "Call robust_counterpart on the original model for another kind of set."
        )
    for side in sides:
        side.resize(within._of(side.component))


def _detach_inactive_rows(model: Any) -> None:
    """One that has an objective as a term would otherwise lose its uncertain parameters."""
    for row in model.component_data_objects(pyo.Constraint):
        if not is_active(row) and uncertain_part(row.expr) is not None:
            row.set_value(replace_expressions(row.expr, {}, remove_named_expressions=True))
