"""What a counterpart remembers of each bound or objective that it protects."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import ModelError
from sourcefront._toolkit.program.thread_safe import leaves_of
from sourcefront._toolkit.robust.box import Box
from sourcefront._toolkit.robust.budget import Budget
from sourcefront._toolkit.robust.ellipsoid import Ellipsoid
from sourcefront._toolkit.robust.parameters import nominal_of
from sourcefront._toolkit.robust.polyhedron import Polyhedron
from sourcefront._toolkit.robust.polyhedron_dual import Polytope
from sourcefront._toolkit.robust.set_sizes import names_of
from sourcefront._toolkit.robust.terms import UncertainTerm

UncertaintySet = Budget | Box | Ellipsoid | Polyhedron
# A set as it applies within one model. In the first three, only the size of each parameter's loss
# matters, and they have the same private methods:
#   _of            the set that applies to one component
#   _protection    an expression that can fall to, but not below, the most that the row can move
#   _resize        put this set's Γ or θ into a protection (a box has neither)
#   _worst_shares  how much of each loss the worst case uses
#   _tightest      the values of a protection's variables, by name, at which it is least
OwnSet = Budget | Box | Ellipsoid | Polytope


@dataclass(eq=False)
class ProtectedSide:
    """One bound of a constraint, or an objective, as a quantity that is better when larger.

    That is `sign` times an objective, or times a row's body less its bound. `nominal` is the
    quantity at the nominal values, and `nominal - protection` is at most its worst case. The
    variables of `block`, which a range's two ends may share, count in multiples of `unit`. `terms`
    are those of `every_term` whose parameter can deviate. `written` is the component's expression,
    as the counterpart left it.
    """

    component: Any
    sign: int
    block: Any
    nominal: Any
    every_term: list[UncertainTerm]
    uncertainty: OwnSet
    protection: Any
    unit: float
    written: Any = None
    terms: list[UncertainTerm] = field(init=False)

    def __post_init__(self) -> None:
        self.terms = [term for term in self.every_term if term.can_move]

    @property
    def is_matched(self) -> bool:
        """Whether it is an equality whose terms are held at 0, in place of a protection."""
        return hasattr(self.block, "matches")

    @property
    def has_cone(self) -> bool:
        return hasattr(self.block, "cone")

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
        """How far the quantity rises for each term's u = 1."""
        return np.array([term.value() for term in self.terms], dtype=float)

    def variables(self) -> list[Any]:
        return [variable for term in self.terms for variable in term.variables()]

    def losses(self, moves: Floats) -> Floats:
        """What each parameter takes from the quantity at the worse end of its interval."""
        return -self._worse_ends(moves) * moves

    def worst_loss(self, moves: Floats) -> float:
        if isinstance(self.uncertainty, Polytope):
            return -float(self.uncertainty.worst_vertex(self.terms, moves).shares @ moves)
        losses = self.losses(moves)
        return float(self.uncertainty._worst_shares(losses) @ losses)

    def worst_realisation(self, moves: Floats) -> tuple[float, dict[str, float]]:
        """The worst loss, and values by name that cause it, with all that a polyhedron links."""
        linked = []
        if isinstance(self.uncertainty, Polytope):
            vertex = self.uncertainty.worst_vertex(self.terms, moves)
            shares, linked = vertex.shares, vertex.values
        else:
            shares = self._worse_ends(moves) * self.uncertainty._worst_shares(self.losses(moves))
        own = [
            (term.entry, nominal_of(term.entry) + share * term.scale)
            for term, share in zip(self.terms, shares.tolist(), strict=True)
        ]
        return -float(shares @ moves), {entry.name: value for entry, value in own + linked}

    def resize(self, uncertainty: OwnSet) -> None:
        self.uncertainty = uncertainty
        if isinstance(uncertainty, Box | Polytope):
            return
        if not self.is_matched:
            uncertainty._resize(self.block)
        elif uncertainty.gamma if isinstance(uncertainty, Budget) else uncertainty.theta:
            self.block.matches.activate()
        else:
            self.block.matches.deactivate()

    def refuse_unsolved(self, terms: Sequence[UncertainTerm]) -> None:
        if self.is_rewritten:
            raise ModelError(
                f"{self.component.name} was rewritten after it was protected. Change it on the "
                "original model and call robust_counterpart again, or give it a mutable Param."
            )
        variables = [leaf for leaf in leaves_of(self.nominal) if leaf.is_variable_type()]
        refuse_unset(variables + [x for term in terms for x in term.variables()], self.component)

    @cached_property
    def _ends(self) -> Floats:
        return np.array([(term.down, term.up) for term in self.terms]).reshape(-1, 2).T

    def _worse_ends(self, moves: Floats) -> Floats:
        down, up = self._ends
        return np.where(moves > 0, -down, np.where(moves < 0, up, 0.0))


def refuse_unset(variables: Iterable[Any], component: Any) -> None:
    for variable in variables:
        if variable.value is None:
            raise ModelError(
                f"{variable.name}, in {component.name}, has no value. Solve the counterpart "
                "first, or set the variable's value."
            )


def protection_blocks(model: Any) -> list[Any]:
    """The block of each protected component."""
    return [block for block in _outer_blocks(model, active=None) if _is_protection(block)]


def sides_of(model: Any) -> list[ProtectedSide]:
    return [side for block in protection_blocks(model) for side in block.sides]


def own_rows(model: Any) -> Iterator[Any]:
    """The active constraints, without those that a counterpart added to protect them."""
    return own_data(model, pyo.Constraint, active=True)


def own_data(model: Any, ctype: Any, active: bool | None = None) -> Iterator[Any]:
    for block in _outer_blocks(model, active):
        if not _is_protection(block):
            yield from block.component_data_objects(ctype, active=active, descend_into=False)


def _outer_blocks(block: Any, active: bool | None) -> Iterator[Any]:
    yield block
    if not _is_protection(block):
        for inner in block.component_data_objects(pyo.Block, active=active, descend_into=False):
            yield from _outer_blocks(inner, active)


def _is_protection(block: Any) -> bool:
    return isinstance(vars(block).get("sides"), ProtectedSides)


class ProtectedSides(list[ProtectedSide]):
    """A protection block's `sides`. The type tells it from a user's attribute of that name."""


def is_active(component: Any) -> bool:
    while component is not None and component.active:
        component = component.parent_block()
    return component is None


def own_set(uncertainty: UncertaintySet, model: Any, components: Iterable[Any]) -> OwnSet:
    """Check a set against a model's uncertain components."""
    if not isinstance(uncertainty, UncertaintySet):
        raise ModelError(
            f"{uncertainty!r} is not an uncertainty set; give Budget(gamma), Box(), "
            "Ellipsoid(theta) or Polyhedron(rows)."
        )
    if isinstance(uncertainty, Polyhedron):
        return Polytope(uncertainty, model)
    if isinstance(uncertainty, Box) or not uncertainty.per_constraint:
        return uncertainty
    known = {name for component in components for name in names_of(component)}
    if unknown := sorted(set(uncertainty.per_constraint) - known):
        raise ModelError(
            f"per_constraint names {', '.join(unknown)}, but the model has no uncertain constraint "
            "or objective of that name. Give a component's `.name`."
        )
    return uncertainty


def refuse_changed_sets(sides: Sequence[ProtectedSide]) -> None:
    for uncertainty in {id(side.uncertainty): side.uncertainty for side in sides}.values():
        if isinstance(uncertainty, Polytope):
            uncertainty.refuse_changes()


def check_model(model: Any) -> None:
    if not isinstance(model, pyo.Block) or model.is_indexed() or not model.is_constructed():
        raise ModelError(f"Expected a ConcreteModel, not {type(model).__name__}; build one first.")
    if model.parent_block() is not None:
        raise ModelError(f"{model.name} is a block of another model; give the whole model.")


def counterpart_sides(model: Any) -> list[ProtectedSide]:
    check_model(model)
    if not (sides := sides_of(model)):
        raise ModelError(
            "The model has no protected constraint or objective. Give what robust_counterpart "
            "returned for a model with uncertain parameters."
        )
    return sides
