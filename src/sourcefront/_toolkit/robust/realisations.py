"""Reading a list or a DataFrame of realisations into a table of entries' values."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from pyomo.core.base.component_namer import index_repr

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import ModelError
from sourcefront._toolkit.robust.given_values import by_entry_name, from_series
from sourcefront._toolkit.robust.parameters import checked_number


class EntryNames:
    """Some parameters' `entries` by name, and the labels that may stand for them."""

    def __init__(self, parameters: Sequence[Any]) -> None:
        self.parameters = {parameter.name: parameter for parameter in parameters}
        self.entries = {entry.name: entry for own in parameters for entry in own.values()}

    def __str__(self) -> str:
        return " with ".join(self.parameters) or "an uncertain parameter"

    def name_of(self, label: Any) -> str:
        """A label is a name, a tuple of a name and an index, or a single parameter's index."""
        names = [str(getattr(label, "name", label))]
        if isinstance(label, tuple) and any(part != "" for part in label):
            # pandas fills the unused levels of a column's label with "".
            name, *index = (part for part in label if part != "")
            own = tuple(index) if len(index) != 1 else index[0]
            names.append(f"{name}{index_repr(own) if index else ''}")
        if len(self.parameters) == 1:
            names += [f"{self}{index_repr(label)}", f"{self}[{label}]"]
        return next((n for n in names if n in self.entries or n in self.parameters), names[0])

    def values_in(self, realisation: Any) -> dict[str, Any]:
        """By entry name. A single parameter's values need not be under its name."""
        if not isinstance(realisation := from_series(realisation), Mapping):
            if len(self.parameters) != 1:
                return by_entry_name(realisation)
            realisation = {str(self): realisation}
        keys = map(self._key, realisation)
        return by_entry_name(dict(zip(keys, realisation.values(), strict=True)))

    def _key(self, label: Any) -> Any:
        """An indexed parameter itself, which knows the order of a list; otherwise the name."""
        parameter = self.parameters.get(name := self.name_of(label))
        return parameter if parameter is not None and parameter.is_indexed() else name


def listed_realisations(given: Any, noun: str) -> list[Any]:
    """A DataFrame has one in each row."""
    if hasattr(given, "columns"):
        columns = list(given.columns)
        for label in (label for label, count in Counter(columns).items() if count > 1):
            raise ModelError(f"The {noun}s have the column {label!r} twice; drop one.")
        given = [dict(zip(columns, row, strict=True)) for row in np.asarray(given).tolist()]
    is_list = isinstance(given, Iterable) and not isinstance(given, Mapping | str)
    if not is_list or not (listed := list(given)):
        raise ModelError(f"The {noun}s must be a list of one or more dicts, or a DataFrame.")
    return listed


def realisation_table(
    listed: Sequence[Any], names: EntryNames, noun: str, needed: Iterable[Any] = ()
) -> tuple[list[Any], Floats]:
    """The entries that are given or `needed`, and a row of their values for each realisation."""
    rows = list(map(names.values_in, listed))
    for number, row in enumerate(rows, start=1):
        if unknown := row.keys() - names.entries.keys():
            raise ModelError(
                f"{noun.capitalize()} {number} has a value for {min(unknown)}, which is no entry "
                f"of {names}. Leave it out, or give an entry's name, or a dict by index."
            )
    given, ids = set().union(*rows), set(map(id, needed))
    entries = {name: e for name, e in names.entries.items() if name in given or id(e) in ids}
    values = [
        [
            checked_number(row.get(name), f"In {noun} {number}, {name}", "a finite number")
            for name in entries
        ]
        for number, row in enumerate(rows, start=1)
    ]
    return list(entries.values()), np.array(values, dtype=float) + 0.0
