"""The robust counterpart: a model whose constraints hold for every value in an uncertainty set."""

import warnings
from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo

from sourcefront._core.collector import collector_paused
from sourcefront._core.errors import InputWarning, ModelError
from sourcefront._toolkit.robust.adjustable import add_recourse, add_rules, adjustable_components
from sourcefront._toolkit.robust.long_sums import balanced_clone
from sourcefront._toolkit.robust.own_components import add_protection, is_active, own_data
from sourcefront._toolkit.robust.own_sets import OwnSets, Uncertainty, uncertain_parameters
from sourcefront._toolkit.robust.polyhedron import Polyhedron
from sourcefront._toolkit.robust.polyhedron_dual import PolytopeProtection
from sourcefront._toolkit.robust.protect import protect_row, worst_objective
from sourcefront._toolkit.robust.protection import Protection
from sourcefront._toolkit.robust.refusals import refuse_uncertain_bounds, refuse_uncertain_logic
from sourcefront._toolkit.robust.sides import (
    ProtectedSide,
    check_model,
    counterpart_sides,
    sides_of,
    with_protections,
)
from sourcefront._toolkit.robust.terms import substituted, uncertain_part


def robust_counterpart(model: Any, uncertainty: Uncertainty) -> Any:
    """A copy of a Pyomo model in which each uncertain row and objective is at its worst case.

    Args:
        model: A ConcreteModel that is linear in its variables and in its `UncertainParam`s. It is
            left as it is.
        uncertainty: The uncertainty set: `Box()`, `Budget(gamma)`, `Ellipsoid(theta)`,
            `Polyhedron(rows)` or `Scenarios(realisations)`. Or a dict with a set for each
            `UncertainParam`, by its name, or for a tuple of names that share one.

    Returns:
        A ConcreteModel, for `solve_robust` or `pareto_front`. Components keep their names. The
        variables and rows added for the one named "c" are in the block `protection["c"]`. An
        `AdjustableVar` y gets its rules' slopes in `y_slope`, and its bounds as rows, `y_bounds`.
        Under `Scenarios`, its values in further scenarios are in `y_recourse`.

    Raises:
        ModelError: The model has an uncertain equality that no adjustable variable can meet, a
            nonlinear term in an uncertain parameter, an uncertain coefficient on an adjustable
            variable, or an uncertain parameter outside its constraints and objectives. Or the
            polyhedron is empty, or a parameter has no set.

    Warns:
        InputWarning: The model has nothing to protect.
    """
    check_model(model)
    if sides_of(model):
        raise ModelError(
            "The model is already a robust counterpart. Give the original, or change Γ or θ with "
            "set_uncertainty."
        )
    for own in uncertainty.values() if isinstance(uncertainty, Mapping) else [uncertainty]:
        if isinstance(own, Polyhedron):
            own._refuse_other_models(model)
    with collector_paused():
        robust = balanced_clone(model)
        make_robust(robust, uncertainty)
    if not any(side.has_scenarios or side.terms for side in sides_of(robust)):
        warnings.warn(
            "No active constraint or objective holds an uncertain parameter with a deviation "
            "above 0, so the counterpart protects nothing.",
            InputWarning,
            stacklevel=2,
        )
    return robust


def make_robust(model: Any, uncertainty: Uncertainty) -> None:
    """As `robust_counterpart`, but in place, which saves the copy of a model built only for it."""
    refuse_uncertain_bounds(model)
    sets = OwnSets(uncertainty, model)
    for covariance in (own.covariance for own in sets.each if own.covariance is not None):
        for entry, deviation in zip(covariance.entries, covariance.deviations, strict=True):
            entry.parent_component()._standard_deviations[entry.index()] = deviation
    for variable in adjustable_components(model):
        block = variable.parent_block() if is_active(variable.parent_block()) else model
        add_rules(variable, block, sets.is_in_scenarios)
        if sets.scenarios is not None:
            add_recourse(variable, block, sets.scenarios)
    rows = model.component_data_objects(pyo.Constraint, active=True)
    components = {
        component.getname(fully_qualified=True, relative_to=model): component
        for component in (*rows, *model.component_data_objects(pyo.Objective))
        if uncertain_part(component.expr) is not None
    }
    sets.refuse_unknown_rows(components.values())
    refuse_uncertain_logic(model)
    protection = add_protection(model, list(components))
    _detach_inactive_rows(model)
    worst = []
    for name, component in components.items():
        if component.ctype is pyo.Objective:
            worst.append((component, worst_objective(protection[name], component, sets)))
        else:
            protect_row(protection[name], component, sets)
    # One objective can be a term of another, which must read it as it was written.
    for objective, expression in worst:
        objective.set_value(expression)
    for side in sides_of(model):
        for own in (side, *side.copies):
            own.written = side.component.expr
    for parameter in uncertain_parameters(model):
        parameter._is_in_counterpart = True


def set_uncertainty(robust: Any, uncertainty: Uncertainty) -> None:
    """Change a counterpart's Γ or θ in place, without building it again.

    Args:
        robust: What `robust_counterpart` returned.
        uncertainty: A set of the kind that it was built for. It replaces every row's size. Or a
            dict of such sets by name, which leaves the other parameters' sets as they are.

    Raises:
        ModelError: The model is no counterpart; or a set is of another kind, has another
            covariance, or is a `Polyhedron` or `Scenarios`. Nothing is then changed.
    """
    sides = counterpart_sides(robust)
    built = sides[0].sets
    sets = OwnSets(uncertainty, robust, kept=built)
    sets.refuse_unknown_rows(side.component for side in sides)
    for table in (built.scenarios, sets.scenarios):
        for entry in () if table is None else table.entries:
            if sets.of(entry) is not built.of(entry):
                raise ModelError(
                    f"Scenarios are part of a counterpart, so the set of {entry.name} cannot "
                    "change. Leave it out, or call robust_counterpart on the original model."
                )
    protected = with_protections(sides)
    changes = [change for side in protected for change in _resized_parts(side, sets)]
    for part, resized in changes:
        part.resize(resized.uncertainty)
    for side in (*sides, *protected):
        side.sets = sets


def _resized_parts(side: ProtectedSide, sets: OwnSets) -> list[tuple[Protection, Protection]]:
    parts = sets.protections(side.component, side.every_term)
    by_entry = {id(term.entry): part for part in parts for term in part.terms}
    pairs = []
    for part in side.parts:
        name = (entry := part.terms[0].entry).parent_component().name
        other = by_entry.get(id(entry))
        if isinstance(part, PolytopeProtection) and not (other and part.has_form_of(other)):
            raise ModelError(
                f"For {name}, the counterpart was built for a Polyhedron, whose rows are part of "
                "it. Leave it out, give a row a mutable Param as its bound, or call "
                "robust_counterpart on the original model."
            )
        if other is None or not part.has_form_of(other):
            raise ModelError(
                f"For {name}, the counterpart was built for {part.uncertainty}, and only its size "
                "can change. Call robust_counterpart on the original model for another kind of set "
                "or another covariance."
            )
        pairs.append((part, other))
    if [part.terms for part in parts] != [part.terms for part in side.parts]:
        raise ModelError(
            f"In {side.component.name}, the parameters would share their sets in another way than "
            "they were built to. Give the sets under the same names as before."
        )
    return pairs


def _detach_inactive_rows(model: Any) -> None:
    """One that has an objective as a term would otherwise lose its uncertain parameters."""
    for row in own_data(model, pyo.Constraint):
        if not is_active(row) and uncertain_part(row.expr) is not None:
            row.set_value(substituted(row.expr, {}))
