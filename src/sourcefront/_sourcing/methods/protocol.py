"""What a method is, and what it is asked for."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Protocol

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.outcome import Outcome
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.model.rules import Rule


@dataclass(frozen=True)
class Request:
    """A tolerance of 0 asks for the complete front, and None leaves the choice to the method."""

    tolerance: float | None = None
    points: int | None = None
    workers: int = 1
    # Only the cheap end of the front is wanted. The gap is then that of the least cost.
    cheapest_only: bool = False
    # Gives up an exact search after so many boxes × offers, which no machine's speed changes.
    tick_limit: int | None = None
    # Whether a search may go beyond the gap that it needs, for a better front.
    refines: bool = True
    seed: int = 0
    # The method's own, or None for its defaults.
    settings: Any = None
    # For a method with generations: called after each with the evaluations so far and the front.
    observe: Callable[[int, Floats], None] | None = None


class Method(Protocol):
    @property
    def name(self) -> str: ...

    def supports(self, rule: Rule) -> bool:
        """Must be False for any rule that the method does not know."""

    def run(self, known: SearchState, request: Request, watch: Watch) -> Outcome:
        """`known` has the problem, and what earlier stages found."""


def unsupported(method: Method, rules: Iterable[Rule]) -> list[Rule]:
    return [rule for rule in rules if not method.supports(rule)]


def refuse_unsupported(method: Method, rules: Iterable[Rule]) -> None:
    if refused := unsupported(method, rules):
        raise InputError(
            f"The method {method.name} cannot honour the rule {refused[0]}. "
            "Use --method auto, which takes every rule."
        )
