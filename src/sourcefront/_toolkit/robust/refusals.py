"""What must not be solved, because its answer would look robust and not be."""

from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet

from sourcefront._core.errors import ModelError
from sourcefront._toolkit.robust.adjustable import adjustable_components, recourse_of, slopes_of
from sourcefront._toolkit.robust.own_components import own_data, own_rows
from sourcefront._toolkit.robust.parameters import UncertainEntry, uncertain_entries
from sourcefront._toolkit.robust.sides import (
    ProtectedSide,
    sides_of,
    with_protections,
)
from sourcefront._toolkit.robust.terms import keeps_sign, uncertain_part


def refuse_uncertainty(model: Any) -> None:
    """Stop a model that was never made robust from being solved at its nominal values."""
    refuse_uncertain_bounds(model)
    protected = ComponentSet(side.component for side in sides_of(model) if not side.is_rewritten)
    for component in (*own_rows(model), *own_data(model, pyo.Objective)):
        if component in protected:
            continue
        # An objective within a row is at its own worst case, or is refused in its own turn.
        if (part := uncertain_part(component.expr, not_within=pyo.Objective)) is None:
            continue
        is_entry = isinstance(part, UncertainEntry)
        remedy = (
            "Solve robust_counterpart(model, ...) instead; Budget(0) gives the nominal model."
            if is_entry and not part.parent_component()._is_in_counterpart
            else "It was inactive or absent when this counterpart was built, so it is not "
            "protected. Call robust_counterpart again, with it active on the original model."
        )
        kind = "uncertain parameter" if is_entry else "adjustable variable"
        raise ModelError(f"{component.name} holds the {kind} {part.name}. {remedy}")


def refuse_uncertain_bounds(model: Any) -> None:
    for variable in own_data(model, pyo.Var):
        if any(hasattr(end, "is_fixed") and uncertain_entries(end) for end in _ends(variable)):
            raise ModelError(
                f"A bound of {variable.name} has an uncertain parameter. Write it as a constraint."
            )


def _ends(variable: Any) -> tuple[Any, Any]:
    return variable.lower, variable.upper


def refuse_uncertain_logic(model: Any) -> None:
    """A Disjunct's rows, logical constraints and special ordered sets are out of reach."""
    found = list(model.component_data_objects(pyo.LogicalConstraint, active=True))
    for component in model.component_objects(active=True):
        if isinstance(component, pyo.Block) and component.ctype is not pyo.Block:
            for block in component.values():
                found += block.component_data_objects(
                    (pyo.Constraint, pyo.LogicalConstraint),
                    active=True,
                    descend_into=(pyo.Block, component.ctype),
                )
    parts = [(row, row.expr) for row in found]
    for ordered in model.component_data_objects(pyo.SOSConstraint, active=True):
        parts += [(ordered, variable) for variable in ordered.get_variables()]
    for row, expression in parts:
        if (part := uncertain_part(expression)) is not None:
            kind = "adjustable variable" if part.is_variable_type() else "uncertain parameter"
            raise ModelError(
                f"{row.name} has an {kind}, but is not an ordinary constraint. Write it as a "
                "Constraint, with a binary variable and a big-M term."
            )


def refuse_stale_protection(model: Any) -> None:
    """Refuse a counterpart that was changed in a way that its protection cannot follow."""
    sides = sides_of(model)
    if sides:
        sides[0].sets.refuse_changes()
    for side in sides:
        _refuse_turned_round(side)
        # The row itself is only its first scenario.
        if side.has_scenarios and side.is_in_use and not side.is_objective:
            side.refuse_rewritten()
    for component in adjustable_components(model):
        for variable in component.values():
            if (recourse := recourse_of(variable)) is not None:
                recourse.refuse_changes()
            slopes = slopes_of(variable)
            is_half_fixed = variable.fixed and not all(slope.fixed for _, slope in slopes)
            is_limited = variable.bounds != (None, None) or not variable.is_continuous()
            if slopes and (is_half_fixed or is_limited):
                raise ModelError(
                    f"{variable.name} is adjustable, so fixing or bounding it on the counterpart "
                    "would hold only at the nominal values. Do that on the original model, and "
                    "call robust_counterpart again."
                )


def _refuse_turned_round(side: ProtectedSide) -> None:
    """With a sense or a variable's sign turned round, a protection would give the best case."""
    terms = (term for own in with_protections([side]) for term in own.terms)
    for term in terms if side.is_in_use else ():
        for variable, sign in term.relies_on:
            if not keeps_sign(variable, sign):
                raise ModelError(
                    f"{variable.name} can now be {'negative' if sign > 0 else 'positive'}, but "
                    f"its domain ruled that out when {side.component.name} was protected. "
                    "Change it on the original model, and call robust_counterpart again."
                )
    if side.is_objective and int(side.component.sense) == side.sign:
        raise ModelError(
            f"The sense of {side.component.name} changed after it was protected. Change it on "
            "the original model, and call robust_counterpart again."
        )
