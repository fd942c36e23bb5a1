"""95% confidence intervals of simulated figures."""

import math
from typing import NamedTuple

_Z = 1.959963984540054


class Interval(NamedTuple):
    low: float
    high: float


def share_interval(successes: float, trials: float) -> Interval:
    """Wilson's, which has a width even where every trial went the same way."""
    centre = successes + _Z**2 / 2
    half = _Z * math.sqrt(successes * (trials - successes) / trials + _Z**2 / 4)
    low, high = ((centre + side * half) / (trials + _Z**2) for side in (-1, 1))
    return Interval(low if successes else 0.0, high if successes < trials else 1.0)


def effective_interval(share: float, variance: float, most: float, otherwise: float) -> Interval:
    """For trials that are not independent: Wilson's, at the number that would have this variance.

    That is Korn and Graubard's (1998) effective sample size. It is `otherwise` at 0 and at 1.
    """
    spread = share * (1 - share)
    trials = max(min(spread / max(variance, 1e-300), most) if spread else otherwise, 1)
    return share_interval(share * trials, trials)


def mean_interval(mean: float, mean_square: float, trials: int) -> Interval:
    """By the normal approximation, for a figure that is never negative."""
    half = _Z * math.sqrt(max(mean_square - mean**2, 0) / trials)
    return Interval(max(0.0, mean - half), mean + half)
