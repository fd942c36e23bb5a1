"""Values of uncertain parameters, as a user writes them: in lists, arrays and dicts."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pyomo.core.base.component_namer import index_repr

from sourcefront._core.errors import ModelError


def from_series(source: Any) -> Any:
    """A pandas Series as a dict by its labels, and anything else as it is."""
    return source.to_dict() if hasattr(source, "to_dict") and np.ndim(source) == 1 else source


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


def by_entry_name(realisation: Any) -> dict[str, Any]:
    """Names serve for an original model and for its counterpart alike."""
    if not isinstance(realisation := from_series(realisation), Mapping):
        raise ModelError(
            f"A realisation is {type(realisation).__name__}; give a dict from parameters, or "
            "their names, to values."
        )
    values = {}
    for key, given in realisation.items():
        name, given = str(getattr(key, "name", key)), from_series(given)
        if is_listed(given) and hasattr(key, "ctype") and key.is_indexed():
            given = by_index(given, key.index_set(), f"The realisation of {name}")
        if isinstance(given, Mapping):
            values.update({f"{name}{index_repr(index)}": own for index, own in given.items()})
        else:
            values[name] = given
    return values
