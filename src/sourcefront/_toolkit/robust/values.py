"""Lists and arrays as the values of an indexed component."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sourcefront._core.errors import ModelError


def is_listed(source: Any) -> bool:
    if isinstance(source, np.ndarray):
        return source.ndim > 0
    return isinstance(source, Sequence) and not isinstance(source, str)


def by_index(source: Any, indexes: Any, label: str) -> dict[Any, Any]:
    """Pair the values with the index set: in its order, and for a product of sets, by nesting.

    Where the positions 0, 1, … are all indexes themselves they serve as such, as for a Param.
    """
    if len(source) and all(position in indexes for position in range(len(source))):
        return dict(enumerate(source))
    sets = list(indexes.subsets())
    if len(sets) == 1 or not any(map(is_listed, source)):
        sets = [indexes]
    values = [source]
    for own in sets:
        for part in values:
            if not is_listed(part) or len(part) != len(own):
                raise ModelError(
                    f"{label} has {len(part) if is_listed(part) else 1} values for {len(own)} "
                    "indexes. Give one for each, in the order of the index set, or a dict."
                )
        values = [value for part in values for value in part]
    return dict(zip(indexes, values, strict=True))
