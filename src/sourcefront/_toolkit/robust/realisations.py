"""Values of uncertain parameters, as a user writes them."""

from collections.abc import Mapping
from typing import Any

from pyomo.core.base.component_namer import index_repr

from sourcefront._core.errors import ModelError
from sourcefront._toolkit.robust.values import by_index, is_listed


def by_entry_name(realisation: Any) -> dict[str, Any]:
    """Names serve for an original model and for its counterpart alike."""
    if not isinstance(realisation, Mapping):
        raise ModelError(
            f"A realisation is {type(realisation).__name__}; give a dict from parameters, or "
            "their names, to values."
        )
    values = {}
    for key, given in realisation.items():
        name = str(getattr(key, "name", key))
        if is_listed(given) and hasattr(key, "ctype") and key.is_indexed():
            given = by_index(given, key.index_set(), f"The realisation of {name}")
        if isinstance(given, Mapping):
            values.update({f"{name}{index_repr(index)}": own for index, own in given.items()})
        else:
            values[name] = given
    return values
