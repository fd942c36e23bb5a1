"""The uncertainty sets as they apply within one model: a set for each parameter."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap

from sourcefront._core.errors import ModelError
from sourcefront._toolkit.robust.box import Box
from sourcefront._toolkit.robust.budget import Budget
from sourcefront._toolkit.robust.covariance import EntryCovariance
from sourcefront._toolkit.robust.covariance_protection import CovarianceProtection
from sourcefront._toolkit.robust.ellipsoid import Ellipsoid
from sourcefront._toolkit.robust.interval_protection import IntervalProtection
from sourcefront._toolkit.robust.own_components import own_components
from sourcefront._toolkit.robust.parameters import UncertainParam, deviation_of
from sourcefront._toolkit.robust.polyhedron import Polyhedron
from sourcefront._toolkit.robust.polyhedron_dual import Polytope, PolytopeProtection
from sourcefront._toolkit.robust.protection import Protection
from sourcefront._toolkit.robust.realisations import EntryNames, realisation_table
from sourcefront._toolkit.robust.scenarios import Scenarios, ScenarioTable, combined
from sourcefront._toolkit.robust.set_sizes import names_of
from sourcefront._toolkit.robust.terms import UncertainTerm

UncertaintySet = Budget | Box | Ellipsoid | Polyhedron | Scenarios
Uncertainty = UncertaintySet | Mapping[Any, UncertaintySet]


@dataclass(frozen=True, eq=False)
class OwnSet:
    """One set, read against the parameters that share it."""

    shape: Budget | Box | Ellipsoid | Polytope | ScenarioTable
    covariance: EntryCovariance | None = None

    def protection(self, component: Any, terms: Sequence[UncertainTerm]) -> Protection | None:
        """Scenarios have none, since a row is copied for each."""
        if isinstance(shape := self.shape, ScenarioTable):
            return None
        if isinstance(shape, Ellipsoid) and self.covariance is not None:
            return CovarianceProtection(shape._of(component), self.covariance, terms)
        moving = [term for term in terms if term.can_move]
        if isinstance(shape, Polytope):
            return PolytopeProtection(shape, moving)
        return IntervalProtection(shape._of(component), moving)


class OwnSets:
    """Each parameter's set. One that a mapping leaves out has its set in `kept`, or none.

    `scenarios` is the one table of all the parameters that are under `Scenarios`, if any are.
    """

    def __init__(self, uncertainty: Uncertainty, model: Any, kept: "OwnSets | None" = None) -> None:
        self._named = ComponentMap()
        self._common: OwnSet | None = None
        if isinstance(uncertainty, Mapping):
            if kept is not None:
                self._named, self._common = ComponentMap(kept._named.items()), kept._common
            for own, parameters in _groups(uncertainty, model):
                shared = _own_set(own, model, parameters)
                self._named.update((parameter, shared) for parameter in parameters)
        else:
            parameters = uncertain_parameters(model)
            if getattr(uncertainty, "covariance", None) is not None and len(parameters) > 1:
                raise ModelError(
                    "The model has several uncertain parameters, so name the one that has the "
                    f'covariance, as in {{"{parameters[0].name}": Ellipsoid(...), '
                    f'"{parameters[1].name}": Box()}}. A tuple of names shares one set.'
                )
            self._common = _own_set(uncertainty, model, parameters)
        self.scenarios = self._scenarios()

    @property
    def each(self) -> list[OwnSet]:
        return [own for own in dict.fromkeys([self._common, *self._named.values()]) if own]

    def of(self, entry: Any) -> OwnSet:
        parameter = entry.parent_component()
        own = self._named.get(parameter, self._common) if self._named else self._common
        if own is None:
            raise ModelError(
                f"{parameter.name} has no uncertainty set. Give it one by name, as in "
                f'{{"{parameter.name}": Box(), ...}}; Budget(0) takes it at its nominal values.'
            )
        return own

    def is_in_scenarios(self, entry: Any) -> bool:
        """They may leave out only an entry with no deviation, of a parameter that they have."""
        if not isinstance(table := self.of(entry).shape, ScenarioTable):
            return False
        if entry in table:
            return True
        parameter = entry.parent_component()
        if deviation_of(entry) or not any(other in table for other in parameter.values()):
            raise ModelError(
                f"The scenarios have no value for {entry.name}. Add it to each, or give "
                f'{parameter.name} a set of its own, by name, as in {{"{parameter.name}": Box()}}.'
            )
        return False

    def protections(self, component: Any, terms: Sequence[UncertainTerm]) -> list[Protection]:
        """One for each set that can move some of the terms."""
        shared: dict[OwnSet, list[UncertainTerm]] = {}
        for term in terms:
            shared.setdefault(self.of(term.entry), []).append(term)
        parts = (own.protection(component, moved) for own, moved in shared.items())
        return [part for part in parts if part is not None and part.terms]

    def refuse_unknown_rows(self, components: Iterable[Any]) -> None:
        named = {name for own in self.each for name in getattr(own.shape, "per_constraint", ())}
        known = (name for component in components for name in names_of(component))
        if named and (unknown := sorted(named - set(known))):
            raise ModelError(
                f"per_constraint names {', '.join(unknown)}, but the model has no uncertain "
                "constraint or objective of that name. Give a component's `.name`."
            )

    def refuse_changes(self) -> None:
        for own in self.each:
            if isinstance(own.shape, Polytope):
                own.shape.refuse_changes()

    def _scenarios(self) -> ScenarioTable | None:
        tables = []
        for own in self.each:
            if isinstance(table := own.shape, ScenarioTable):
                entries = [entry for entry in table.entries if self.of(entry) is own]
                tables += [ScenarioTable(entries, table.values_of(entries))] if entries else []
        return combined(tables) if tables else None


def uncertain_parameters(model: Any) -> list[Any]:
    return [own for own in own_components(model, pyo.Param) if isinstance(own, UncertainParam)]


def _groups(named: Mapping[Any, UncertaintySet], model: Any) -> list[tuple[Any, list[Any]]]:
    """Each set with its parameters. One Polyhedron or Scenarios under two keys is one set."""
    waiting = {parameter.name: parameter for parameter in uncertain_parameters(model)}
    known = list(waiting)
    groups: dict[Any, tuple[Any, list[Any]]] = {}
    for place, (key, uncertainty) in enumerate(named.items()):
        is_joint = isinstance(uncertainty, Polyhedron | Scenarios)
        _, parameters = groups.setdefault(uncertainty if is_joint else place, (uncertainty, []))
        for label in key if isinstance(key, tuple) else [key]:
            if (name := str(getattr(label, "name", label))) not in known:
                raise ModelError(
                    f"A set is given for {name}, which is no UncertainParam of the model. Its "
                    f"uncertain parameters are: {', '.join(known)[:200] or 'none'}."
                )
            if name not in waiting:
                raise ModelError(f"{name} is given two sets; keep one.")
            parameters.append(waiting.pop(name))
    return list(groups.values())


def _own_set(uncertainty: UncertaintySet, model: Any, parameters: Sequence[Any]) -> OwnSet:
    if not isinstance(uncertainty, UncertaintySet):
        shown = uncertainty if np.isscalar(uncertainty) else f"A {type(uncertainty).__name__}"
        raise ModelError(
            f"{shown!s} is not an uncertainty set; give Budget(gamma), Box(), "
            "Ellipsoid(theta), Polyhedron(rows) or Scenarios(realisations), or a dict of these by "
            "the parameters' names."
        )
    if isinstance(uncertainty, Polyhedron):
        return OwnSet(Polytope(uncertainty, model, parameters))
    if isinstance(uncertainty, Scenarios):
        table = realisation_table(uncertainty._listed, EntryNames(parameters), "scenario")
        return OwnSet(ScenarioTable(*table))
    if isinstance(uncertainty, Ellipsoid) and uncertainty.covariance is not None:
        return OwnSet(uncertainty, EntryCovariance(uncertainty.covariance, parameters))
    return OwnSet(uncertainty)
