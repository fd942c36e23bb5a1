"""What the uncertainty can do to a solution, worked out from the variables' values alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap

from sourcefront._errors import ModelError
from sourcefront._robust.ellipsoid import Ellipsoid
from sourcefront._robust.parameters import deviation_of, nominal_of
from sourcefront._robust.sides import (
    ProtectedSide,
    UncertaintySet,
    check_uncertainty,
    counterpart_sides,
)
from sourcefront._solver.thread_safe import variables_in

_SOLVER_TOLERANCE = 1e-6
_KEYS_SHOWN = 3


@dataclass(frozen=True)
class WorstCase:
    """What the uncertainty can do to one constraint or objective, at a given solution.

    Attributes:
        worst: A constraint's least slack, negative if it can be broken; an objective's worst value.
        nominal: The slack, or the value, with every parameter at its nominal value.
        realisation: Each parameter's value in the worst case, by name.
        violation_bound: An upper bound on the chance of breaking the constraint, or of an objective
            worse than `worst`. None where the worst slack is negative, and nothing is guaranteed.
    """

    worst: float
    nominal: float
    realisation: Mapping[str, float]
    violation_bound: float | None


class _ByName(dict[str, WorstCase]):
    """Takes a component in place of its name."""

    def __getitem__(self, key: object) -> WorstCase:
        return super().__getitem__(_name(key))

    def __contains__(self, key: object) -> bool:
        return super().__contains__(_name(key))

    def get(self, key: object, default: Any = None) -> Any:
        return super().get(_name(key), default)

    def __missing__(self, name: str) -> WorstCase:
        members = [key for key in self if key.startswith(f"{name}[")]
        fault = "is indexed" if members else "is no active constraint or objective with uncertainty"
        keys = ", ".join(map(repr, (members or list(self))[:_KEYS_SHOWN]))
        raise KeyError(f"{name} {fault}" + (f"; use a key such as {keys}." if keys else "."))


def _name(key: Any) -> Any:
    return key.name if hasattr(key, "ctype") else key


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
        check_uncertainty(uncertainty, (side.component for side in sides))
        sides = [replace(side, uncertainty=uncertainty._of(side.component)) for side in sides]
    ends = ComponentMap()
    for side in sides:
        if side.is_in_use:
            ends.setdefault(side.component, []).append(_worst_case(side))
    return _ByName({component.name: _tighter(cases) for component, cases in ends.items()})


def _worst_case(side: ProtectedSide) -> WorstCase:
    if side.is_rewritten:
        raise ModelError(
            f"{side.component.name} was rewritten after it was protected. Change it on the "
            "original model and call robust_counterpart again, or give it a mutable Param."
        )
    for variable in (*variables_in(side.nominal), *side.variables()):
        if variable.value is None:
            raise ModelError(
                f"{variable.name}, in {side.component.name}, has no value. Solve the counterpart "
                "first, or set the variable's value."
            )
    moves = side.moves()
    shares = -np.sign(moves) * side.uncertainty._worst_shares(np.abs(moves))
    nominal = float(pyo.value(side.nominal))
    loss = -float(shares @ moves)
    sign = side.sign if side.is_objective else 1
    realisation = {
        term.entry.name: nominal_of(term.entry) + share * deviation_of(term.entry)
        for term, share in zip(side.terms, shares.tolist(), strict=True)
    }
    slack = loss if side.is_objective else nominal
    bound = _violation_bound(side, slack, loss, float(np.abs(moves).sum()))
    return WorstCase(sign * (nominal - loss), sign * nominal, realisation, bound)


def _violation_bound(
    side: ProtectedSide, slack: float, loss: float, largest_loss: float
) -> float | None:
    own = side.uncertainty.tolerance if isinstance(side.uncertainty, Ellipsoid) else 0.0
    if loss - slack > (_SOLVER_TOLERANCE + own) * max(side.least_scale, loss):
        return None
    if slack >= largest_loss or not side.terms:
        return 0.0
    return side.uncertainty.violation_bound(len(side.terms))


def _tighter(ends: Sequence[WorstCase]) -> WorstCase:
    """A range is as safe as its tighter end, but either end can break."""
    bounds = [end.violation_bound for end in ends if end.violation_bound is not None]
    total = min(sum(bounds), 1.0) if len(bounds) == len(ends) else None
    return replace(min(ends, key=lambda end: end.worst), violation_bound=total)
