"""Cutting planes, which let a linear or mixed-integer solver handle an ellipsoid's cones.

An ellipsoidal counterpart holds its cones as active quadratic rows, so that no solver can ignore
them. To solve it with linear rows alone:

    with cutting_planes(model, objectives, watch):
        hand the active rows to the solver
        solve, and hand it add_violated_cuts(model), until that is empty
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program import StoppedError
from sourcefront._toolkit.robust.ellipsoid import Ellipsoid, add_tangents, remove_tangents
from sourcefront._toolkit.robust.rays import Rays
from sourcefront._toolkit.robust.refusals import refuse_stale_protection
from sourcefront._toolkit.robust.relaxation import ConicRelaxation
from sourcefront._toolkit.robust.sides import ProtectedSide, is_active, sides_of

Cone = tuple[ProtectedSide, Ellipsoid]


def needs_cuts(model: Any) -> bool:
    """Whether a solution of the model's linear rows must be checked by `add_violated_cuts`."""
    return bool(_cones(model))


def is_conic(model: Any) -> bool:
    """Whether the model has cones and no integer variables, so that a conic solver can take it."""
    return needs_cuts(model) and all(
        variable.fixed or variable.is_continuous()
        for variable in model.component_data_objects(pyo.Var)
    )


def cone_blocks(model: Any) -> list[Any]:
    return list({id(side.block): side.block for side, _ in _cones(model)}.values())


@contextmanager
def linear_rows(model: Any) -> Iterator[None]:
    """Set aside the model's cones, and the matched coefficients of equalities that are inactive.

    Cuts that are added meanwhile are removed at the end.
    """
    refuse_stale_protection(model)
    cones = cone_blocks(model)
    rows = [block.cone for block in cones]
    for side in sides_of(model):
        if side.is_matched and not side.is_in_use:
            rows += side.block.matches.values()
    rows = [row for row in rows if row.active]
    for row in rows:
        row.deactivate()
    try:
        yield
    finally:
        for row in rows:
            row.activate()
        for block in cones:
            remove_tangents(block)


@contextmanager
def cutting_planes(model: Any, objectives: Sequence[Any], watch: Watch) -> Iterator[None]:
    """Replace the model's cones, if it has any, by an outer approximation.

    It is as tight as the conic relaxation for each of the Objectives, and leaves none of them
    unbounded, unless the cones do too.
    """
    with linear_rows(model):
        if cones := cone_blocks(model):
            first_cuts(model)
            # Whatever solves next is stopped by the same watch, and reports it.
            with suppress(StoppedError):
                relaxation = ConicRelaxation(cones, watch)
                relaxation.add(model.component_data_objects(pyo.Constraint, active=True))
                for objective in objectives:
                    relaxation.minimise(int(objective.sense) * objective.expr)
                    relaxation.add_cuts()
                cut_off_rays(model, objectives, watch)
        yield


def first_cuts(model: Any) -> list[Any]:
    """Add the rows that every outer approximation starts with, unless they are there."""
    return [row for block in cone_blocks(model) for row in add_tangents(block)]


def add_violated_cuts(model: Any) -> list[Any]:
    """Add the cuts that the variables' values violate beyond the tolerance, and return them.

    A cut is never added twice, so a solver's own tolerance cannot keep a loop going.
    """
    return [
        cut
        for (side, ellipsoid), moves in list(violated_cones(model))
        for cut in ellipsoid._cut(side.block, side.losses(moves))
    ]


def violated_cones(model: Any) -> Iterator[tuple[Cone, Floats]]:
    """Those whose exact worst case, at the variables' values, is beyond the tolerance."""
    for side, ellipsoid in _cones(model):
        if side.is_in_use:
            moves = side.moves()
            needed = side.worst_loss(moves)
            has_slack = not (side.is_objective or side.is_rewritten)
            allowed = pyo.value(side.nominal if has_slack else side.protection)
            if needed - allowed > ellipsoid.tolerance * max(side.least_scale, needed):
                yield (side, ellipsoid), moves


def cut_off_rays(model: Any, objectives: Sequence[Any], watch: Watch) -> list[Any]:
    """An unbounded solve gives no point to cut at, so cut at its directions beforehand."""
    cones = [(side, ellipsoid) for side, ellipsoid in _cones(model) if side.is_in_use]
    if all(v.fixed or None not in v.bounds for side, _ in cones for v in side.variables()):
        return []
    rays, added = Rays(watch), []
    rays.add(model.component_data_objects(pyo.Constraint, active=True))
    for objective in objectives:
        while rays.improve(objective) and (cuts := _cuts_along(rays, cones)):
            rays.add(cuts)
            added += cuts
    return added


def _cones(model: Any) -> list[Cone]:
    return [
        (side, side.uncertainty)
        for side in sides_of(model)
        if isinstance(side.uncertainty, Ellipsoid) and side.has_cone and is_active(side.block)
    ]


def _cuts_along(rays: Rays, cones: Sequence[Cone]) -> list[Any]:
    cuts = []
    for side, ellipsoid in cones:
        moves = np.array([rays.slope(term.expression) for term in side.terms])
        if side.worst_loss(moves) * (1 - ellipsoid.tolerance) > rays.slope(side.protection):
            cuts += ellipsoid._cut(side.block, side.losses(moves))
    return cuts
