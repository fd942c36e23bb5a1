"""What an `Evaluator` needs of a problem."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from sourcefront._core.arrays import Flags, Floats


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
    variables: Sequence[Hashable]
    lower: Floats
    upper: Floats
    is_integer: Flags
    objectives: tuple[str, ...]
    senses: tuple[str, ...]

    def evaluate(self, population: Floats) -> Evaluation: ...

    def repair(self, population: Floats, rng: np.random.Generator) -> Floats: ...
