"""Choosing one order for each component under one more constraint, by Lagrangian relaxation.

This is a multiple-choice knapsack problem (Sinha and Zoltners, 1979). With a multiplier on the
constraint each component chooses by itself, and a bisection finds the least multiplier that works.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats, Ints

# How far a multiplier may stray from its first guess.
_RANGE = 1e12


class ConsecutiveGroups:
    """Items end to end, in groups that are not empty."""

    def __init__(self, sizes: Sequence[int] | Ints) -> None:
        self.sizes = np.asarray(sizes)
        self.starts = self.sizes.cumsum() - self.sizes
        self.owner = np.repeat(np.arange(len(sizes)), sizes)

    def least(self, values: Floats) -> Ints:
        """The place of the first least value in each group."""
        least = np.minimum.reduceat(values, self.starts)
        places = np.flatnonzero(values == least.repeat(self.sizes))
        first: Ints = places[places.searchsorted(self.starts)]
        return first


class MultiplierBracket(NamedTuple):
    """The choice at `multiplier` is accepted. That at a slightly smaller one, if any, is not."""

    multiplier: float
    accepted: Ints
    refused: Ints | None

    def between(self, accepts: Callable[[Ints], bool]) -> Ints:
        """As much of the refused choice as can be accepted. Equal components switch together."""
        if self.refused is None:
            return self.accepted
        best, left = self.accepted, np.flatnonzero(self.accepted != self.refused)
        while len(left) > 1:
            half, rest = np.array_split(left, 2)
            trial = best.copy()
            trial[half] = self.refused[half]
            best, left = (trial, rest) if accepts(trial) else (best, half)
        return best


def least_multiplier(
    choose: Callable[[float], Ints | None],
    accepts: Callable[[Ints], bool],
    guess: float,
    precision: float = 1.02,
) -> MultiplierBracket | None:
    """None if no multiplier is enough. `choose` ends the search by returning None."""
    low, high, trial, stride = 0.0, math.inf, guess, 1.5
    accepted = refused = None
    while (choice := choose(trial)) is not None:
        if accepts(choice):
            high, accepted = trial, choice
        else:
            low, refused = trial, choice
        if high <= low * precision or low > guess * _RANGE or high < guess / _RANGE:
            break
        if low and high < math.inf:
            trial = math.sqrt(low * high)
        else:
            trial, stride = low * stride or high / stride, stride**2
    if accepted is None:
        return None
    # Where the constraint does not bind, the guess is the better start for a similar search.
    return MultiplierBracket(guess if refused is None else high, accepted, refused)
