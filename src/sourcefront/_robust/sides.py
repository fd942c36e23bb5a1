"""What a counterpart remembers of each bound or objective that it protects."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._arrays import Floats
from sourcefront._errors import ModelError
from sourcefront._robust.box import Box
from sourcefront._robust.budget import Budget
from sourcefront._robust.ellipsoid import Ellipsoid
from sourcefront._robust.sizes import names_of
from sourcefront._robust.terms import UncertainTerm, keeps_sign
from sourcefront._solver.thread_safe import variables_in

# Each has the same private methods, for a row whose terms' absolute values are `losses`:
#   _of            the set that applies to one component
#   _protection    an expression that can fall to, but not below, the most that the row can move
#   _resize        put this set's Γ or θ into a protection
#   _worst_shares  how much of each deviation the worst case uses
#   _tighten       give a protection's variables the values at which it is least
UncertaintySet = Budget | Box | Ellipsoid


@dataclass(eq=False)
class ProtectedSide:
    """One bound of a constraint, or an objective, as a quantity that is better when larger.

    That is `sign` times an objective, or times a row's body less its bound. `nominal` is the
    quantity at the nominal values, and `nominal - protection` is at most its worst case. The
    variables of `block` count in multiples of `unit`. `written` is the component's expression, as
    the counterpart left it.
    """

    component: Any
    sign: int
    block: Any
    nominal: Any
    terms: list[UncertainTerm]
    uncertainty: UncertaintySet
    protection: Any
    unit: float
    written: Any = None

    @property
    def is_rewritten(self) -> bool:
        """If so, `nominal` no longer describes the component, which may still hold `protection`."""
        return self.component.expr is not self.written

    @property
    def least_scale(self) -> float:
        """What a tolerance is a share of, where the protection is less than this."""
        return min(self.unit, 1.0)

    @property
    def is_objective(self) -> bool:
        return self.component.ctype is pyo.Objective

    @property
    def is_in_use(self) -> bool:
        """An inactive objective still counts, since a front is made of such."""
        return self.is_objective or is_active(self.component)

    def moves(self) -> Floats:
        """How far the quantity rises when each parameter rises by its deviation."""
        return np.array([pyo.value(term.expression) for term in self.terms], dtype=float)

    def variables(self) -> list[Any]:
        return [v for term in self.terms for v in variables_in(term.expression)]

    def worst_loss(self, losses: Floats) -> float:
        return float(self.uncertainty._worst_shares(losses) @ losses)


def sides_of(model: Any) -> list[ProtectedSide]:
    found = (getattr(block, "side", None) for block in model.block_data_objects())
    return [side for side in found if isinstance(side, ProtectedSide)]


def is_active(component: Any) -> bool:
    while component is not None and component.active:
        component = component.parent_block()
    return component is None


def tighten_protection(model: Any) -> None:
    """Take out the slack that a solver may leave, so that every objective shows its worst case."""
    for side in sides_of(model):
        if all(variable.value is not None for variable in side.variables()):
            side.uncertainty._tighten(side.block, np.abs(side.moves()) / side.unit)


def check_uncertainty(uncertainty: UncertaintySet, components: Iterable[Any]) -> None:
    if not isinstance(uncertainty, UncertaintySet):
        raise ModelError(
            f"{uncertainty!r} is not an uncertainty set; give Budget(gamma), Box() or "
            "Ellipsoid(theta)."
        )
    if isinstance(uncertainty, Box) or not uncertainty.per_constraint:
        return
    known = {name for component in components for name in names_of(component)}
    if unknown := sorted(set(uncertainty.per_constraint) - known):
        raise ModelError(
            f"per_constraint names {', '.join(unknown)}, but the model has no uncertain constraint "
            "or objective of that name. Give a component's `.name`."
        )


def check_model(model: Any) -> None:
    if not isinstance(model, pyo.Block) or model.is_indexed() or not model.is_constructed():
        raise ModelError(f"Expected a ConcreteModel, not {type(model).__name__}; build one first.")
    if model.parent_block() is not None:
        raise ModelError(f"{model.name} is a block of another model; give the whole model.")


def refuse_stale_protection(model: Any) -> None:
    """With a sense or a variable's sign turned round, a protection would give the best case."""
    for side in sides_of(model):
        for term in side.terms if side.is_in_use else ():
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


def counterpart_sides(model: Any) -> list[ProtectedSide]:
    check_model(model)
    if not (sides := sides_of(model)):
        raise ModelError(
            "The model has no protected constraint or objective. Give what robust_counterpart "
            "returned for a model with uncertain parameters."
        )
    return sides
