"""What a counterpart remembers of each bound or objective that it protects."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import ModelError
from sourcefront._toolkit.program.thread_safe import leaves_of
from sourcefront._toolkit.robust.adjustable import recourse_of
from sourcefront._toolkit.robust.own_components import is_active, protection_blocks
from sourcefront._toolkit.robust.own_sets import OwnSets
from sourcefront._toolkit.robust.parameters import nominal_of
from sourcefront._toolkit.robust.protection import Protection
from sourcefront._toolkit.robust.recourse import Recourse
from sourcefront._toolkit.robust.scenarios import ScenarioTable
from sourcefront._toolkit.robust.terms import UncertainTerm, substituted, uncertain_terms


@dataclass(eq=False)
class ProtectedSide:
    """One bound of a constraint, or an objective, as a quantity that is better when larger.

    That `quantity` is `sign` times an objective, or times a row's body less its bound. `nominal` is
    it at the nominal values, and `nominal - protection` is at most its worst case. The variables in
    the component's `block` count in multiples of `unit`. `written` is the component's expression,
    as the counterpart left it.

    A side that scenarios change stands for a copy in each. A copy has the number of its `scenario`,
    whose values are in its `nominal`. `copies` keeps those that other sets protect.
    """

    component: Any
    sign: int
    block: Any
    quantity: Any
    nominal: Any
    every_term: list[UncertainTerm]
    sets: OwnSets
    unit: float = 1.0
    written: Any = None
    scenario: int | None = None
    copies: list["ProtectedSide"] = field(default_factory=list)

    @cached_property
    def parts(self) -> list[Protection]:
        return self.sets.protections(self.component, self.every_term)

    @cached_property
    def terms(self) -> list[UncertainTerm]:
        """Those of `every_term` that their sets can move, part by part."""
        return [term for part in self.parts for term in part.terms]

    @cached_property
    def has_scenarios(self) -> bool:
        table = self.sets.scenarios
        if table is None or self.scenario is not None:
            return False
        return bool(self.recourses()) or any(leaf in table for leaf in self._leaves())

    @property
    def protection(self) -> Any:
        first, *others = [part.expression for part in self.parts] or [0]
        return sum(others, first)

    @property
    def has_cone(self) -> bool:
        return any(part.has_cone for part in self.parts)

    @property
    def tolerance(self) -> float:
        return min((part.tolerance for part in self.parts if part.tolerance), default=0.0)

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

    def by_part(self, moves: Floats) -> list[tuple[Protection, Floats]]:
        spans = pairwise(accumulate((len(part.terms) for part in self.parts), initial=0))
        return [(part, moves[slice(*span)]) for part, span in zip(self.parts, spans, strict=True)]

    def worst_loss(self, moves: Floats) -> float:
        return -sum(float(part.worst_shares(own) @ own) for part, own in self.by_part(moves))

    def variables(self) -> list[Any]:
        return [variable for term in self.terms for variable in term.variables()]

    def recourses(self) -> list[Recourse]:
        variables = (leaf for leaf in leaves_of(self.quantity) if leaf.is_variable_type())
        return [recourse for recourse in map(recourse_of, variables) if recourse is not None]

    def in_scenarios(self) -> list["ProtectedSide"]:
        """Its distinct copies; or itself, if scenarios do not change it."""
        table = self.sets.scenarios
        return list(self.copied(table)) if table is not None and self.has_scenarios else [self]

    def copied(self, table: ScenarioTable, repeats: bool = False) -> Iterator["ProtectedSide"]:
        for scenario, replacements in table.replacements(self._leaves(), self.recourses(), repeats):
            nominal, terms = substituted(self.quantity, replacements), []
            for term in (term.substituted(replacements) for term in self.every_term):
                if term.entry in table:
                    # The slopes of a rule that was made for another set.
                    shift = replacements[id(term.entry)] - nominal_of(term.entry)
                    nominal = nominal + shift / term.scale * term.expression
                else:
                    terms.append(term)
            yield replace(self, nominal=nominal, every_term=terms, scenario=scenario, copies=[])

    def under(self, sets: OwnSets) -> "ProtectedSide":
        """The side as other sets would move it, which is to be looked at and not solved."""
        for recourse in self.recourses():
            if not all(map(sets.is_in_scenarios, recourse.stage.entries)):
                raise ModelError(
                    f"{recourse.variable.name} has a value only in its own scenarios, so give some "
                    "of those. To try other data, fix the first decisions on the original model, "
                    "and solve its counterpart for them."
                )
        terms = self.every_term
        if self.sets.scenarios is not None or sets.scenarios is not None:
            terms = uncertain_terms(self.quantity, self.component.name, sets.is_in_scenarios)
        return replace(self, every_term=terms, sets=sets, copies=[])

    def refuse_rewritten(self) -> None:
        if self.is_rewritten:
            raise ModelError(
                f"{self.component.name} was rewritten after it was protected. Change it on the "
                "original model and call robust_counterpart again, or give it a mutable Param."
            )

    def refuse_unsolved(self, terms: Sequence[UncertainTerm]) -> None:
        self.refuse_rewritten()
        variables = [leaf for leaf in leaves_of(self.nominal) if leaf.is_variable_type()]
        refuse_unset(variables + [x for term in terms for x in term.variables()], self.component)

    def _leaves(self) -> list[Any]:
        return leaves_of(self.quantity) + [term.entry for term in self.every_term]


def refuse_unset(variables: Iterable[Any], component: Any) -> None:
    for variable in variables:
        if variable.value is None:
            raise ModelError(
                f"{variable.name}, in {component.name}, has no value. Solve the counterpart "
                "first, or set the variable's value."
            )


def sides_of(model: Any) -> list[ProtectedSide]:
    return [side for block in protection_blocks(model) for side in block.sides]


def with_protections(sides: Iterable[ProtectedSide]) -> list[ProtectedSide]:
    """The sides, or their copies, for which some set's protection was written."""
    copies = (side.copies if side.has_scenarios else [side] for side in sides)
    return [side for own in copies for side in own if side.parts]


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
