"""What the uncertainty can do to a solution, worked out from the variables' values alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.robust.by_name import ByName
from sourcefront._toolkit.robust.own_sets import OwnSets, Uncertainty
from sourcefront._toolkit.robust.sides import ProtectedSide, counterpart_sides

_SOLVER_TOLERANCE = 1e-6


@dataclass(frozen=True)
class WorstCase:
    """What the uncertainty can do to one constraint or objective, at a given solution.

    Attributes:
        worst: A constraint's least slack, negative if it can be broken; an objective's worst value.
        nominal: The slack, or the value, with every parameter at its nominal value. None with
            an adjustable variable that has a value only in its `Scenarios`.
        realisation: Each parameter's value in the worst case, by name. Under a `Polyhedron`
            it has those that its rows link to them too, and under `Scenarios` the whole scenario.
        violation_bound: An upper bound on the chance of breaking the constraint, or of an objective
            worse than `worst`. None where the worst slack is negative, or where no bound is
            known: under a `Polyhedron` or `Scenarios`, or with an interval that is not symmetric.
    """

    worst: float
    nominal: float | None
    realisation: Mapping[str, float]
    violation_bound: float | None


def worst_cases(robust: Any, uncertainty: Uncertainty | None = None) -> dict[str, WorstCase]:
    """The worst case of each uncertain constraint and objective, at the variables' present values.

    Args:
        robust: What `robust_counterpart` returned, with a solution from anywhere in its variables.
        uncertainty: Another set to try the solution against; by default the counterpart's own.
            A dict by name replaces the sets of those parameters.

    Returns:
        A `WorstCase` under each component's name. The component itself serves as a key too.

    Raises:
        ModelError: The model is no counterpart, a variable has no value, or a protected component
            was rewritten.
    """
    sides = counterpart_sides(robust)
    sets = sides[0].sets
    if uncertainty is not None:
        sets = OwnSets(uncertainty, robust, kept=sets)
        sets.refuse_unknown_rows(side.component for side in sides)
    sets.refuse_changes()
    ends = ComponentMap()
    for side in (side for side in sides if side.is_in_use):
        case = _over_scenarios(side if uncertainty is None else side.under(sets))
        ends.setdefault(side.component, []).append(case)
    tighter = {component.name: _tighter(cases) for component, cases in ends.items()}
    return ByName(tighter, "active constraint or objective with uncertainty")


def _over_scenarios(side: ProtectedSide) -> WorstCase:
    if (table := side.sets.scenarios) is None or not side.has_scenarios:
        return _worst_case(side)
    sign = side.sign if side.is_objective else 1
    cases = {copy.scenario or 0: _worst_case(copy) for copy in side.copied(table)}
    scenario, case = min(cases.items(), key=lambda own: sign * own[1].worst)
    nominal = None if side.recourses() else sign * float(pyo.value(side.nominal))
    return WorstCase(case.worst, nominal, {**table.by_name(scenario), **case.realisation}, None)


def _worst_case(side: ProtectedSide) -> WorstCase:
    side.refuse_unsolved(side.terms)
    moves = side.moves()
    loss, nominal = side.worst_loss(moves), float(pyo.value(side.nominal))
    values = (pair for part, own in side.by_part(moves) for pair in part.worst_values(own))
    sign = side.sign if side.is_objective else 1
    bound = _violation_bound(side, moves, loss if side.is_objective else nominal, loss)
    realisation = {entry.name: value for entry, value in values}
    return WorstCase(sign * (nominal - loss), sign * nominal, realisation, bound)


def _violation_bound(side: ProtectedSide, moves: Floats, slack: float, loss: float) -> float | None:
    """To break the row, some set's parameters must take more than their own worst loss."""
    allowed = (_SOLVER_TOLERANCE + side.tolerance) * max(side.least_scale, abs(loss))
    if loss - slack > allowed:
        return None
    largest_loss = sum(part.largest_loss(own) for part, own in side.by_part(moves))
    if slack >= largest_loss:
        return 0.0
    is_equality = not side.is_objective and side.component.equality
    bound = None if is_equality else _total([part.violation_bound() for part in side.parts])
    return 0.0 if bound is None and largest_loss - slack <= allowed else bound


def _total(bounds: Sequence[float | None]) -> float | None:
    known = [bound for bound in bounds if bound is not None]
    return min(sum(known, 0.0), 1.0) if len(known) == len(bounds) else None


def _tighter(ends: Sequence[WorstCase]) -> WorstCase:
    """A range is as safe as its tighter end, but either end can break."""
    total = _total([end.violation_bound for end in ends])
    return replace(min(ends, key=lambda end: end.worst), violation_bound=total)
