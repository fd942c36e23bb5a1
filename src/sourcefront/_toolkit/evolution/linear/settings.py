"""The settings of NSGA-II on a general model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sourcefront._core.errors import InputError, check_count

MAX_POPULATION = 10_000
_REPLACEABLE = ("select_parents", "mate", "mutate", "repair", "select")
# Every DEAP toolbox has these.
_BUILT_IN = ("clone", "map")


@dataclass(frozen=True)
class LinearSettings:
    """As the arguments of `pareto_front`. None is the default."""

    seed: int | None = None
    population: int | None = None
    generations: int | None = None
    evaluations: int | None = None
    toolbox: Any = None
    archive: bool | None = None

    def __post_init__(self) -> None:
        check_count("seed", self.seed, least=0)
        check_count("population", self.population, least=2, most=MAX_POPULATION)
        check_count("generations", self.generations, least=0)
        check_count("evaluations", self.evaluations, least=1)
        if self.archive not in (None, True, False):
            raise InputError(f"archive is {self.archive!r}; give True or False.")
        if self.toolbox is not None and not hasattr(self.toolbox, "register"):
            raise InputError(f"toolbox is {self.toolbox!r}; give a deap.base.Toolbox.")
        if unknown := sorted(set(self.operators) - set(_REPLACEABLE)):
            raise InputError(
                f"The toolbox registers {', '.join(unknown)}, which would not be used. "
                f"Register only {', '.join(_REPLACEABLE[:-1])} or {_REPLACEABLE[-1]}."
            )

    @property
    def operators(self) -> dict[str, Callable[..., Any]]:
        registered = {} if self.toolbox is None else vars(self.toolbox)
        return {name: value for name, value in registered.items() if name not in _BUILT_IN}
