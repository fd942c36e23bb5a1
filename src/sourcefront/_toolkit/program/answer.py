"""What any solver is asked, and what it answers."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, Protocol

Ending = Literal["optimal", "infeasible", "unbounded", "stopped", "failed"]
Option = bool | int | float | str


@dataclass(frozen=True)
class Answer:
    """How a solve ended. With `has_solution`, the model's variables hold it, integers rounded."""

    ending: Ending
    has_solution: bool = False
    bound: float = -math.inf
    detail: str = ""


class Minimiser(Protocol):
    """What a search for a front needs of a solver."""

    def add(self, constraints: Iterable[Any]) -> None: ...

    def minimise(
        self, expression: Any, *, gap: float = 0.0, second_opinion: bool = False
    ) -> Answer: ...
