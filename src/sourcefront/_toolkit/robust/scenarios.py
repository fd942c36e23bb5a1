"""A finite set of scenarios, for each of which the counterpart has its own copy of a row."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import ModelError
from sourcefront._toolkit.robust.parameters import UncertainEntry, nominal_of
from sourcefront._toolkit.robust.realisations import listed_realisations
from sourcefront._toolkit.robust.recourse import Recourse, Stage

_MOST_COMBINATIONS = 100_000


class Scenarios:
    """An uncertainty set that lists its realisations, such as past observations.

    Under `robust_counterpart`, every row holds in each, and an uncertain objective takes its worst.
    An `AdjustableVar` has one value for each distinct value of what it depends on, may be integer,
    and may have an uncertain coefficient. The parameters' own intervals play no part.

    Args:
        realisations: A list of dicts, such as `{"demand": {1: 95, 2: 120}}` or `{"demand[1]": 95}`.
            Or a DataFrame with a row for each, whose columns are entries' names, or pairs of a name
            and an index. For a single parameter, its indexes serve too, and so does a list of
            values in their order.

    Raises:
        ModelError: There is no realisation. `robust_counterpart` raises it for a value that is
            missing or no number, or that belongs to no uncertain parameter.
    """

    def __init__(self, realisations: Any) -> None:
        self._listed = listed_realisations(realisations, "scenario")

    def __len__(self) -> int:
        return len(self._listed)

    def __repr__(self) -> str:
        return f"Scenarios({len(self)} realisation{'' if len(self) == 1 else 's'})"


class ScenarioTable:
    """`values` has a row for each scenario, and a column for each of a model's `entries`."""

    def __init__(self, entries: Sequence[Any], values: Floats) -> None:
        self.entries, self.values = list(entries), values
        self._columns = ComponentMap(zip(self.entries, range(len(entries)), strict=True))
        self._stages: dict[tuple[int, ...], Stage] = {}
        self._nodes: dict[Stage, list[int]] = {}

    def __contains__(self, entry: Any) -> bool:
        return entry in self._columns

    def values_of(self, entries: Sequence[Any]) -> Floats:
        return self.values[:, [self._columns[entry] for entry in entries]]

    def by_name(self, scenario: int) -> dict[str, float]:
        names = (entry.name for entry in self.entries)
        return dict(zip(names, self.values[scenario].tolist(), strict=True))

    def stage(self, seen: Sequence[Any]) -> Stage:
        entries = [entry for entry in seen if entry in self]
        if (key := tuple(self._columns[entry] for entry in entries)) not in self._stages:
            self._stages[key] = Stage(entries, self.values_of(entries).tolist())
        return self._stages[key]

    def replacements(
        self, leaves: Sequence[Any], recourses: Sequence[Recourse], repeats: bool = False
    ) -> Iterator[tuple[int, dict[int, Any]]]:
        """Each scenario, with what stands for a row's parameters and adjustable variables in it.

        Without `repeats`, one that the row cannot tell from an earlier one is left out. Parameters
        of other sets stand at their nominal values.
        """
        entries = [leaf for leaf in leaves if isinstance(leaf, UncertainEntry)]
        nominal = {id(entry): nominal_of(entry) for entry in entries}
        entries = [entry for entry in entries if entry in self]
        nodes = list(map(self._nodes_of, recourses))
        seen = set()
        for scenario, values in enumerate(self.values_of(entries).tolist()):
            own = [of_recourse[scenario] for of_recourse in nodes]
            if repeats or (*values, *own) not in seen:
                seen.add((*values, *own))
                replacements = nominal | dict(zip(map(id, entries), values, strict=True))
                for recourse, node in zip(recourses, own, strict=True):
                    replacements.update(recourse.replacements(node))
                yield scenario, replacements

    def _nodes_of(self, recourse: Recourse) -> list[int]:
        """The recourse may have been made for another table."""
        if (stage := recourse.stage) not in self._nodes:
            name, histories = recourse.variable.name, self.values_of(stage.entries).tolist()
            self._nodes[stage] = [stage.node_of(history, name) for history in histories]
        return self._nodes[stage]


def combined(tables: Sequence[ScenarioTable]) -> ScenarioTable:
    """Every combination of one scenario from each table. The last table changes fastest."""
    counts = [len(table.values) for table in tables]
    if len(tables) > 1 and math.prod(counts) > _MOST_COMBINATIONS:
        raise ModelError(
            f"Separate Scenarios hold in every combination, here {math.prod(counts):,}, and the "
            f"limit is {_MOST_COMBINATIONS:,}. List the parameters together, in one Scenarios."
        )
    rows = np.indices(counts).reshape(len(tables), -1)
    values = np.hstack([table.values[own] for table, own in zip(tables, rows, strict=True)])
    return ScenarioTable([entry for table in tables for entry in table.entries], values)
