"""What a benchmark needs to know of a problem."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from sourcefront._core.arrays import Flags, Floats
from sourcefront._core.errors import InputError
from sourcefront._toolkit.benchmark.campaign.trial import Algorithm, RunLimits

# Every problem has a built-in algorithm of this name, which searches for the complete front.
EXACT = "exact"


class Evaluation(NamedTuple):
    """What `Evaluator.evaluate` found, with an entry for each row.

    Attributes:
        values: The objectives, a column each, in their own units and senses.
        feasible: Whether the row meets every constraint.
        violation: 0 where it does, and otherwise larger the further it is from that.
    """

    values: Floats
    feasible: Flags
    violation: Floats


class DecisionSpace(Protocol):
    """A problem's solutions as rows of numbers, with a column for each of `variables`."""

    variables: Sequence[Hashable]
    # A solution may name these too, but their values are not its to choose.
    fixed: Collection[Hashable]
    lower: Floats
    upper: Floats
    is_integer: Flags
    objectives: tuple[str, ...]
    senses: tuple[str, ...]

    def evaluate(self, population: Floats) -> Evaluation: ...

    def repair(self, population: Floats, rng: np.random.Generator) -> Floats: ...

    def fault(self, row: Floats) -> str:
        """Why an infeasible row is so."""


class BenchmarkProblem(Protocol):
    """It is pickled for the workers. The problems of one benchmark are all of one class."""

    @property
    def digest(self) -> str:
        """Of all that decides its front, and of no name that it was given."""

    @property
    def objectives(self) -> tuple[str, ...]: ...

    @property
    def senses(self) -> tuple[str, ...]: ...

    @property
    def axis_titles(self) -> Sequence[str]:
        """Empty where the objectives' names will do."""

    @property
    def tolerance(self) -> float:
        """The share by which two objective values may differ and count as equal."""

    @property
    def protection(self) -> Mapping[str, float]:
        """The `gamma` and `deviation` that solutions must withstand, unless they are built in."""

    @property
    def source(self) -> object:
        """What a front of this problem names as its `problem`."""

    def built_in(self, name: str, limits: RunLimits) -> Algorithm:
        """Raises `InputError` if there is none of that name."""

    def opened(self) -> tuple[Any, Any]:
        """What a user's function gets first, and as its `objectives`. It may change them."""

    def space(self) -> DecisionSpace: ...

    def warm_up(self) -> None:
        """Import what an evaluator needs, so that this is off a run's clock."""


def unknown_algorithm(name: str, kind: str, names: Iterable[str]) -> InputError:
    return InputError(
        f"There is no algorithm {name!r} for {kind}; give {', '.join(names)}, pymoo:NAME, "
        "module:function or file.py:function."
    )
