"""Names for the array types used throughout, and two operations that numpy lacks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Records = NDArray[Any]


def range_members(starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """For every number of each range in turn: the index of its range, and the number itself."""
    lengths = ends - starts
    owners = np.repeat(np.arange(len(starts)), lengths)
    return owners, np.arange(len(owners)) + (ends - np.cumsum(lengths))[owners]


def records(**columns: Any) -> Records:
    """A structured array with these columns, whose rows kernels can read by name."""
    arrays = {name: np.asarray(column) for name, column in columns.items()}
    layout = np.dtype([(name, array.dtype) for name, array in arrays.items()], align=True)
    table = np.zeros(max(array.size for array in arrays.values()), dtype=(np.record, layout))
    for name, array in arrays.items():
        table[name] = array
    return table
