"""Names for the array types used throughout, and one operation that numpy lacks."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def range_members(starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """For every number of each range in turn: the index of its range, and the number itself."""
    lengths = ends - starts
    owners = np.repeat(np.arange(len(starts)), lengths)
    return owners, np.arange(len(owners)) + (ends - np.cumsum(lengths))[owners]
