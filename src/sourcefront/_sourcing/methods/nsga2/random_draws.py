"""Random numbers for kernels, from a state that the run owns."""

import numpy as np
from numpy.typing import NDArray

from sourcefront._core.arrays import Ints
from sourcefront._core.kernels import subkernel

RandomState = NDArray[np.uint64]


@subkernel
def uniform(random: RandomState) -> float:
    """From 0 up to 1, by SplitMix64."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53)


@subkernel
def random_below(random: RandomState, limit: int) -> int:
    """A whole number from 0 to `limit` − 1."""
    return int(uniform(random) * limit)


@subkernel
def shuffle(numbers: Ints, random: RandomState) -> None:
    """Fill `numbers` with those from 0 up, in random order."""
    for place in range(len(numbers)):
        other = random_below(random, place + 1)
        numbers[place] = numbers[other]
        numbers[other] = place
