"""What one uncertainty set can take from one row, and how that is written into a model."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.robust.parameters import nominal_of
from sourcefront._toolkit.robust.terms import UncertainTerm


class Protection(ABC):
    """One set's part in a row's protection. Sets are independent, so their parts add up.

    `terms` are those of the row that the set can move, and `moves` is always how far the row rises
    for each one's u = 1. Once written, the variables are in `block`, and `expression` can fall to,
    but not below, the worst loss. An equality has `matches` instead: rows that make the loss 0.
    """

    # A set with no interior cannot protect an equality by its `matches`.
    has_interior = True

    def __init__(self, uncertainty: Any, terms: Sequence[UncertainTerm]) -> None:
        self.uncertainty, self.terms = uncertainty, list(terms)
        self.block: Any = None
        self.expression: Any = 0
        self.matches: list[Any] = []

    @abstractmethod
    def write(self, block: Any, unit: float, other_end: "Protection | None") -> Any:
        """Fill the block, and return the protection. Both count in multiples of `unit`."""

    @abstractmethod
    def worst_shares(self, moves: Floats) -> Floats:
        """Each term's u in the worst case."""

    @abstractmethod
    def tightest(self, moves: Floats, unit: float) -> Mapping[str, Any]:
        """The values of the block's variables, by name, at which the protection is least."""

    @property
    def is_symmetric(self) -> bool:
        """Whether the two ends of a range lose the same."""
        return False

    @property
    def has_cone(self) -> bool:
        return self.block is not None and self.block.component("cone") is not None

    @property
    def tolerance(self) -> float:
        """The share of the worst loss that cutting planes may leave out."""
        return float(getattr(self.uncertainty, "tolerance", 0.0))

    def cone_normal(self, moves: Floats) -> Floats:
        """The normal of the tangent to its cone that is exact here."""
        raise NotImplementedError

    def directions(self) -> list[Any]:
        """Expressions that are all 0 only if the set cannot move the row."""
        return [term.expression for term in self.terms]

    def worst_values(self, moves: Floats) -> list[tuple[Any, float]]:
        """Each parameter with its value in the worst case."""
        shares = zip(self.terms, self.worst_shares(moves).tolist(), strict=True)
        return [(term.entry, nominal_of(term.entry) + u * term.scale) for term, u in shares]

    def largest_loss(self, moves: Floats) -> float:
        """The most that the parameters can take at all, within the set or not."""
        pairs = zip(self.terms, moves.tolist(), strict=True)
        return math.fsum(max(term.down * move, -term.up * move) for term, move in pairs)

    def violation_bound(self) -> float | None:
        """A bound on the chance of a loss beyond the worst, if one is known."""
        return None

    def has_form_of(self, other: "Protection") -> bool:
        """Whether the two differ at most in the size of their sets."""
        return type(self.uncertainty) is type(other.uncertainty) and type(self) is type(other)

    def resize(self, uncertainty: Any) -> None:
        """Put another set of the same form into what was written."""
        self.uncertainty = uncertainty

    def _switch_matches(self, size: float) -> None:
        """A set of size 0 is one point, at which an equality holds without them."""
        for row in self.matches:
            (row.activate if size else row.deactivate)()
