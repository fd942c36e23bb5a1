"""The protection of a box, a budget or an ellipsoid, for which only each loss's size matters.

The three have the same private members:
    _of            the set that applies to one component
    _size          Γ or θ
    _protection    an expression that can fall to, but not below, the most that the row can move
    _resize        put this set's size into a protection
    _worst_shares  how much of each loss the worst case uses
    _tightest      the values of a protection's variables, by name, at which it is least
"""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.robust.box import Box
from sourcefront._toolkit.robust.budget import Budget
from sourcefront._toolkit.robust.ellipsoid import Ellipsoid
from sourcefront._toolkit.robust.losses import Halves, add_splits, loss_expressions
from sourcefront._toolkit.robust.protection import Protection


class IntervalProtection(Protection):
    uncertainty: Box | Budget | Ellipsoid

    @property
    def is_symmetric(self) -> bool:
        return all(term.down == term.up for term in self.terms)

    def write(self, block: Any, unit: float, other_end: Protection | None) -> Any:
        if isinstance(other_end, IntervalProtection):
            self._splits: list[Halves] = other_end._splits
        else:
            self._splits = add_splits(block, self.terms, unit)
        return self.uncertainty._protection(block, loss_expressions(self._splits, self.terms, unit))

    def worst_shares(self, moves: Floats) -> Floats:
        return self._worse_ends(moves) * self.uncertainty._worst_shares(self._losses(moves))

    def cone_normal(self, moves: Floats) -> Floats:
        return self.uncertainty._worst_shares(self._losses(moves))

    def tightest(self, moves: Floats, unit: float) -> Mapping[str, Any]:
        least = self.uncertainty._tightest(self._losses(moves) / unit)
        # A box has an excess for only some terms, and none at all if every sign is known.
        return least | {"excess": least["excess"][self._with_excess]}

    def violation_bound(self) -> float | None:
        is_even = all(math.isclose(term.down, term.up) for term in self.terms)
        if is_even or isinstance(self.uncertainty, Box):
            return self.uncertainty.violation_bound(len(self.terms))
        return None

    def resize(self, uncertainty: Box | Budget | Ellipsoid) -> None:
        self.uncertainty = uncertainty
        self._switch_matches(uncertainty._size)
        if self.block is not None:
            uncertainty._resize(self.block)

    @cached_property
    def _with_excess(self) -> list[int]:
        return list(getattr(self.block, "excess", ()))

    @cached_property
    def _ends(self) -> Floats:
        return np.array([(term.down, term.up) for term in self.terms]).T

    def _worse_ends(self, moves: Floats) -> Floats:
        down, up = self._ends
        return np.where(moves > 0, -down, np.where(moves < 0, up, 0.0))

    def _losses(self, moves: Floats) -> Floats:
        """What each parameter takes at the worse end of its interval."""
        return -self._worse_ends(moves) * moves
