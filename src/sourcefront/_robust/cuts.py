"""Cutting planes, which let a linear solver handle an ellipsoid's cones.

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

from sourcefront._robust.ellipsoid import Ellipsoid
from sourcefront._robust.rays import Rays
from sourcefront._robust.sides import ProtectedSide, refuse_stale_protection, sides_of
from sourcefront._solver import StoppedError
from sourcefront._watch import Watch

Cone = tuple[ProtectedSide, Ellipsoid]


def needs_cuts(model: Any) -> bool:
    """Whether a solution of the model's linear rows must be checked by `add_violated_cuts`."""
    return bool(_cones(model))


@contextmanager
def cutting_planes(model: Any, objectives: Sequence[Any], watch: Watch) -> Iterator[None]:
    """Set the model's cones aside, if it has any, and leave its linear rows active.

    Those rows then leave none of the Objectives unbounded, unless the cones do too.
    """
    refuse_stale_protection(model)
    rows = [row for side, _ in _cones(model) for row in side.block.cone.values() if row.active]
    for row in rows:
        row.deactivate()
    try:
        # Whatever solves next is stopped by the same watch, and reports it.
        with suppress(StoppedError):
            _cut_off_rays(model, objectives, watch)
        yield
    finally:
        for row in rows:
            row.activate()


def add_violated_cuts(model: Any) -> list[Any]:
    """Add the cuts that the variables' values violate beyond the tolerance, and return them.

    A cut is never added twice, so a solver's own tolerance cannot keep a loop going.
    """
    cuts = []
    for side, ellipsoid in _cones(model):
        if side.is_in_use:
            losses = np.abs(side.moves())
            needed = side.worst_loss(losses)
            has_slack = not (side.is_objective or side.is_rewritten)
            allowed = pyo.value(side.nominal if has_slack else side.protection)
            if needed - allowed > ellipsoid.tolerance * max(side.least_scale, needed):
                cuts += ellipsoid._cut(side.block, losses)
    return cuts


def _cones(model: Any) -> list[Cone]:
    return [
        (side, side.uncertainty)
        for side in sides_of(model)
        if isinstance(side.uncertainty, Ellipsoid) and side.terms
    ]


def _cut_off_rays(model: Any, objectives: Sequence[Any], watch: Watch) -> None:
    """An unbounded solve gives no point to cut at, so cut at its directions beforehand."""
    cones = [(side, ellipsoid) for side, ellipsoid in _cones(model) if side.is_in_use]
    if all(v.fixed or None not in v.bounds for side, _ in cones for v in side.variables()):
        return
    rays = Rays(watch)
    rays.add(model.component_data_objects(pyo.Constraint, active=True))
    for objective in objectives:
        while rays.improve(objective) and (cuts := _cuts_along(rays, cones)):
            rays.add(cuts)


def _cuts_along(rays: Rays, cones: Sequence[Cone]) -> list[Any]:
    cuts = []
    for side, ellipsoid in cones:
        losses = np.abs([rays.slope(term.expression) for term in side.terms])
        if side.worst_loss(losses) * (1 - ellipsoid.tolerance) > rays.slope(side.protection):
            cuts += ellipsoid._cut(side.block, losses)
    return cuts
