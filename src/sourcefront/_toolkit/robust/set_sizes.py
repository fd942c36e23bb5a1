"""The size of an uncertainty set, Γ or θ: one for the model, and others for named components."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

from sourcefront._core.errors import ModelError


def check_sizes(symbol: str, size: float, per_constraint: Mapping[str, float]) -> None:
    if not isinstance(per_constraint, Mapping) or not all(
        isinstance(name, str) for name in per_constraint
    ):
        raise ModelError(f"per_constraint must map names to numbers, as in {{row.name: {symbol}}}.")
    named = {f"{symbol} of {name}": own for name, own in per_constraint.items()}
    for label, value in {symbol: size, **named}.items():
        if not isinstance(value, Real) or not float(value) >= 0:
            raise ModelError(f"{label} is {value!r}; give a number, 0 or more.")


def names_of(component: Any) -> tuple[str, str]:
    """Its own name, then that of the indexed component that it belongs to."""
    return component.name, component.parent_component().name


def size_of(component: Any, size: float, per_constraint: Mapping[str, float]) -> float:
    own = (per_constraint[name] for name in names_of(component) if name in per_constraint)
    return float(next(own, size))
