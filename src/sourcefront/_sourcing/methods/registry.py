"""The methods that can be asked for by name. Each is imported only when it is used.

Code outside a method's folder asks for these traits, and never for its name.
"""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from sourcefront._core.errors import InputError

if TYPE_CHECKING:
    from sourcefront._sourcing.methods.protocol import Method


class Traits(NamedTuple):
    """What must be known of a method without importing it."""

    # Its module `method` holds METHOD.
    folder: str
    summary: str
    # It works towards a tolerance, and so has a schedule of stages and a default time limit.
    closes_gap: bool = False
    default_tolerance: float | None = None
    # Its front depends on the seed, and its module `settings` holds `checked_settings`.
    is_stochastic: bool = False
    # Further stages that a result reports under this method's name.
    stages: tuple[str, ...] = ()


AUTO = "auto"
METHODS = {
    AUTO: Traits("auto", "is exact where that is quick, and else proves a gap", closes_gap=True),
    "decompose": Traits(
        "decompose",
        "is exact where components are independent",
        closes_gap=True,
        default_tolerance=0,
        stages=("weighted-sums", "decompose-relaxed", "enumeration"),
    ),
    "branch-and-price": Traits("branch_and_price", "proves a gap under any rules", closes_gap=True),
    "milp": Traits("milp", "is exact, and slow"),
    "nsga2": Traits("nsga2", "is a heuristic", is_stochastic=True),
}
CHOICES = tuple(METHODS)


def traits(name: str) -> Traits:
    if name not in CHOICES:
        raise InputError(f"There is no method {name!r}; choose from {', '.join(CHOICES)}.")
    return METHODS[name]


def closes_gap(name: str) -> bool:
    """False also for a method that is not registered."""
    return name in METHODS and METHODS[name].closes_gap


def reported_name(stage: str) -> str:
    """The method that a result names. Where `auto` ran no stage, that is its usual first."""
    owners = (name for name, own in METHODS.items() if stage in own.stages)
    return "decompose" if stage == AUTO else next(owners, stage)


def method_named(name: str) -> "Method":
    method: Method = import_module(f"{__package__}.{METHODS[name].folder}.method").METHOD
    return method


def method_settings(name: str, seed: int | None, options: Mapping[str, object]) -> object:
    """The method's own settings, checked. An option that is None was not given."""
    if traits(name).is_stochastic:
        module = import_module(f"{__package__}.{METHODS[name].folder}.settings")
        return module.checked_settings(seed=seed, **options)
    if any(value is not None for value in options.values()):
        takers = " or ".join(other for other, own in METHODS.items() if own.is_stochastic)
        raise InputError(
            f"A preset, population, generations, evaluations and rates need the method {takers}."
        )
    return None
