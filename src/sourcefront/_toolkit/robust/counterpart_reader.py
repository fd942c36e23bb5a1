"""Reading a robust counterpart, or any linear model, into a `Program`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.errors import ModelError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program.disjunctive import is_disjunctive, reformulate
from sourcefront._toolkit.program.linear_forms import Label, Products, linear_form
from sourcefront._toolkit.program.model_reader import ModelReader
from sourcefront._toolkit.program.program import ROUNDING, ROW_TOLERANCE, Cone, Program, RobustRow
from sourcefront._toolkit.program.quadratic import with_quadratics
from sourcefront._toolkit.program.thread_safe import standard_form, variables_in
from sourcefront._toolkit.robust.long_sums import balanced_clone
from sourcefront._toolkit.robust.own_components import is_active
from sourcefront._toolkit.robust.protection import Protection
from sourcefront._toolkit.robust.refusals import refuse_stale_protection, refuse_uncertain_logic
from sourcefront._toolkit.robust.sides import ProtectedSide, sides_of, with_protections
from sourcefront._toolkit.robust.worst_scenario import WorstScenario


def read_counterpart(model: Any, objectives: Sequence[Any], watch: Watch | None = None) -> Program:
    """The model with the objectives of a front. `watch` ends only the solves that scale cones."""
    program = counterpart_reader(model, objectives, watch, reads_whole=True).program
    if not program.costs.any():
        raise ModelError("No objective has a variable that is free to change; unfix some.")
    return program


def counterpart_reader(
    model: Any, objectives: Sequence[Any], watch: Watch | None = None, reads_whole: bool = False
) -> ModelReader:
    """Its program has the cones and exact worst cases as `robust_rows`.

    A disjunctive model is reformulated in a copy, whose variables have the same names.
    """
    refuse_stale_protection(model)
    booleans = {}
    if is_disjunctive(model):
        refuse_uncertain_logic(model)
        booleans = reformulate(model := balanced_clone(model))
        objectives = [model.find_component(objective) for objective in objectives]
    sides = sides_of(model)
    protected = with_protections(sides)
    without = [part.block.cone for side in protected for part in side.parts if part.has_cone]
    for side in sides:
        if not side.is_in_use:
            without += getattr(side.block, "conditions", {}).values()
    # The two ends of a range can share their protection, and then its cone must not count twice.
    ends: dict[tuple[int, ...], list[ProtectedSide]] = {}
    for side in filter(_needs_checking, protected):
        ends.setdefault(tuple(id(part.block) for part in side.parts), []).append(side)
    checked = []
    for alike in ends.values():
        cones: list[Protection | None] = [part for part in alike[0].parts if part.has_cone]
        checked += [(alike[0], _WorstCase(alike, curved)) for curved in cones or [None]]
    also = [variable for _, worst_case in checked for variable in worst_case.variables]
    reader = ModelReader(
        model, objectives, None if reads_whole else watch, also=also, without=without
    )
    rows, units = [], reader.program.variable_units.copy()
    for side, worst_case in checked:
        cone = None
        if worst_case.curved is not None:
            block = worst_case.curved.block
            members, squares = (
                reader.columns(own.values()) for own in (block.pooled, block.square)
            )
            cone = Cone(int(reader.columns([block.norm])[0]), members, squares)
            units[squares] = units[cone.norm]
        columns = reader.columns(worst_case.variables)
        rows.append(RobustRow(side.component.name, columns, worst_case, cone, side.is_objective))
    # These come last, as they read the protections that the others have tightened.
    for side in sides:
        if side.is_objective and side.has_scenarios and is_active(side.block):
            worst = WorstScenario(side, reader)
            rows.append(
                RobustRow(side.component.name, worst.columns, worst, None, is_objective=True)
            )
    labels = [booleans.get(id(variable), variable) for variable in reader.variables]
    program = replace(reader.program, robust_rows=rows, variable_units=units, column_labels=labels)
    reader.program = with_quadratics(program, reader.quadratic_parts, watch or Watch())
    return reader


def _needs_checking(side: ProtectedSide) -> bool:
    """Objectives, cones, and rows of integers.

    The protection of such a row is continuous, so a solver's tolerance grows with the deviations.
    Beside millions, it can hide a whole unit.
    """
    if not (side.is_in_use and is_active(side.block)):
        return False
    if side.is_objective or side.has_cone:
        return True
    if side.is_rewritten or side.parts[0].block is None:
        return False
    return _are_integers(variables_in(side.nominal)) and _are_integers(side.variables())


def _has_infinite_bound(side: ProtectedSide) -> bool:
    """As where a mutable Param switches a row off."""
    try:
        return bool(standard_form(side.nominal, quadratic=False).constant == np.inf)
    except (ValueError, ArithmeticError):
        # Reading the row will name what has no value.
        return False


def _are_integers(variables: Sequence[Any]) -> bool:
    return all(variable.fixed or variable.is_integer() for variable in variables)


class _LinearForms:
    """Some expressions as arrays. `places` numbers their variables by id, and takes in new ones."""

    def __init__(
        self, expressions: Sequence[Any], name: Label, places: dict[int, tuple[int, Any]]
    ) -> None:
        self.products: Products = []
        forms = [linear_form(expression, name, self.products) for expression in expressions]
        entries = [
            (row, places.setdefault(id(variable), (len(places), variable))[0], weight)
            for row, (_, terms) in enumerate(forms)
            for weight, variable in terms
        ]
        table = np.array(entries, dtype=float).reshape(-1, 3).T
        (self._rows, self._places), self._weights = table[:2].astype(np.int64), table[2]
        self._constants = np.array([constant for constant, _ in forms], dtype=float)

    def at(self, values: Floats, is_ray: bool = False) -> Floats:
        totals = np.bincount(self._rows, self._weights * values[self._places], len(self._constants))
        return totals + (0.0 if is_ray else self._constants)

    def size_at(self, values: Floats) -> float:
        terms = self._weights * values[self._places]
        return float(np.abs(terms).sum() + np.abs(self._constants).sum())


class _WorstCase:
    """The exact worst case of `ends` that lose the same, as a function of its `variables`.

    A side with several cones has one for each, whose normal is that of the `curved` part.
    """

    def __init__(self, ends: Sequence[ProtectedSide], curved: Protection | None) -> None:
        self._side = side = ends[0]
        kind = "The objective" if side.is_objective else "The constraint"
        name, self.curved = Label(kind, side.component), curved
        # What the worst loss may be: a row's slack, or what an objective has set aside for it.
        allowed = [side.protection]
        if not (side.is_objective or side.is_rewritten):
            allowed = [end.nominal for end in ends if not _has_infinite_bound(end)]
        self._is_checked = (side.has_cone or not side.is_objective) and bool(allowed)
        places: dict[int, tuple[int, Any]] = {}
        self._moves = _LinearForms([term.expression for term in side.terms], name, places)
        self.uncertain_columns = len(places)
        self._allowed = _LinearForms(allowed, name, places)
        if self._allowed.products:
            # The row's own cone checks its slack.
            self._allowed = _LinearForms([side.protection], name, places)
        self._protection = _LinearForms([side.protection] if side.has_cone else [], name, places)
        is_tightened = side.is_objective or side.has_cone
        self._own = [_OwnVariables(part, name, places) for part in side.parts if is_tightened]
        self.variables = [variable for _, variable in places.values()]

    def is_broken(self, values: Floats) -> bool:
        if not self._is_checked:
            return False
        side = self._side
        loss = side.worst_loss(self._moves.at(values))
        if self.curved is not None:
            tolerance = side.tolerance * max(side.least_scale, loss)
        else:
            size = self._moves.size_at(values) + self._allowed.size_at(values)
            tolerance = ROW_TOLERANCE * side.least_scale + ROUNDING * size
        return bool(loss - self._allowed.at(values).min() > tolerance)

    def is_broken_along(self, ray: Floats) -> bool:
        loss = self._side.worst_loss(self._moves.at(ray, is_ray=True))
        return bool(loss * (1 - self._side.tolerance) > self._protection.at(ray, is_ray=True)[0])

    def normal(self, values: Floats, is_ray: bool = False) -> Floats:
        parts = self._side.by_part(self._moves.at(values, is_ray))
        return next(part.cone_normal(moves) for part, moves in parts if part is self.curved)

    def tightened(self, values: Floats) -> Floats:
        if self._own:
            parts = self._side.by_part(self._moves.at(values))
            for own, (part, moves) in zip(self._own, parts, strict=True):
                own.assign(values, part.tightest(moves, self._side.unit))
        return values


class _OwnVariables:
    """The variables of one protection's block, by their names in it."""

    def __init__(self, part: Protection, name: Label, places: dict[int, tuple[int, Any]]) -> None:
        splits = [row.body for row in getattr(part.block, "splits", {}).values()]
        self._splits = _LinearForms(splits, name, places)
        self._places: dict[str, Ints] = {}
        for own in part.block.component_objects(pyo.Var, descend_into=False):
            found = [places.setdefault(id(x), (len(places), x))[0] for x in own.values()]
            self._places[own.local_name] = np.array(found, dtype=np.int64)

    def assign(self, values: Floats, given: Mapping[str, Any]) -> None:
        """Put the `given` values in, and split each sum into its positive or its negative part."""
        for key in given.keys() & self._places.keys():
            values[self._places[key]] = given[key]
        if (halves := self._places.get("halves")) is not None:
            values[halves] = 0
            sums = self._splits.at(values)
            values[halves[::2]], values[halves[1::2]] = np.maximum(sums, 0), np.maximum(-sums, 0)
