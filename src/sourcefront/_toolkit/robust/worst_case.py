"""What the uncertainty can do to a solution, worked out from the variables' values alone."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap

from sourcefront._toolkit.robust.by_name import ByName
from sourcefront._toolkit.robust.ellipsoid import Ellipsoid
from sourcefront._toolkit.robust.polyhedron_dual import Polytope
from sourcefront._toolkit.robust.sides import (
    ProtectedSide,
    UncertaintySet,
    counterpart_sides,
    own_set,
    refuse_changed_sets,
)

_SOLVER_TOLERANCE = 1e-6


@dataclass(frozen=True)
class WorstCase:
    """What the uncertainty can do to one constraint or objective, at a given solution.

    Attributes:
        worst: A constraint's least slack, negative if it can be broken; an objective's worst value.
        nominal: The slack, or the value, with every parameter at its nominal value.
        realisation: Each parameter's value in the worst case, by name. Under a `Polyhedron`
            it has those that its rows link to them too.
        violation_bound: An upper bound on the chance of breaking the constraint, or of an objective
            worse than `worst`. None where the worst slack is negative, or where no bound is
            known: under a `Polyhedron`, or with an interval that is not symmetric.
    """

    worst: float
    nominal: float
    realisation: Mapping[str, float]
    violation_bound: float | None


def worst_cases(robust: Any, uncertainty: UncertaintySet | None = None) -> dict[str, WorstCase]:
    """The worst case of each uncertain constraint and objective, at the variables' present values.

    Args:
        robust: What `robust_counterpart` returned, with a solution from anywhere in its variables.
        uncertainty: Another set to try the solution against; by default the counterpart's own.

    Returns:
        A `WorstCase` under each component's name. The component itself serves as a key too.

    Raises:
        ModelError: The model is no counterpart, a variable has no value, or a protected component
            was rewritten.
    """
    sides = counterpart_sides(robust)
    if uncertainty is not None:
        within = own_set(uncertainty, robust, (side.component for side in sides))
        sides = [replace(side, uncertainty=within._of(side.component)) for side in sides]
    refuse_changed_sets(sides)
    ends = ComponentMap()
    for side in sides:
        if side.is_in_use:
            ends.setdefault(side.component, []).append(_worst_case(side))
    tighter = {component.name: _tighter(cases) for component, cases in ends.items()}
    return ByName(tighter, "active constraint or objective with uncertainty")


def _worst_case(side: ProtectedSide) -> WorstCase:
    side.refuse_unsolved(side.terms)
    moves = side.moves()
    loss, realisation = side.worst_realisation(moves)
    nominal = float(pyo.value(side.nominal))
    sign = side.sign if side.is_objective else 1
    slack = loss if side.is_objective else nominal
    bound = _violation_bound(side, slack, loss, float(side.losses(moves).sum()))
    return WorstCase(sign * (nominal - loss), sign * nominal, realisation, bound)


def _violation_bound(
    side: ProtectedSide, slack: float, loss: float, largest_loss: float
) -> float | None:
    own = side.uncertainty.tolerance if isinstance(side.uncertainty, Ellipsoid) else 0.0
    allowed = (_SOLVER_TOLERANCE + own) * max(side.least_scale, abs(loss))
    if loss - slack > allowed:
        return None
    if slack >= largest_loss or not side.terms:
        return 0.0
    is_skewed = any(not math.isclose(term.down, term.up) for term in side.terms)
    if side.is_matched or is_skewed or isinstance(side.uncertainty, Polytope):
        return 0.0 if largest_loss - slack <= allowed else None
    return side.uncertainty.violation_bound(len(side.terms))


def _tighter(ends: Sequence[WorstCase]) -> WorstCase:
    """A range is as safe as its tighter end, but either end can break."""
    bounds = [end.violation_bound for end in ends if end.violation_bound is not None]
    total = min(sum(bounds), 1.0) if len(bounds) == len(ends) else None
    return replace(min(ends, key=lambda end: end.worst), violation_bound=total)
