"""An adjustable variable under scenarios: a copy for each node of the scenario tree."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sourcefront._core.errors import ModelError


class Stage:
    """What is known once `entries` have been seen.

    Scenarios with the same history, which is their values of those, share a node. A node has the
    number of its first scenario, and `nodes` gives each scenario's.
    """

    def __init__(self, entries: Sequence[Any], histories: Sequence[Sequence[float]]) -> None:
        self.entries = list(entries)
        self._nodes: dict[tuple[float, ...], int] = {}
        self.nodes = [self._nodes.setdefault(tuple(h), k) for k, h in enumerate(histories)]

    def node_of(self, history: Sequence[float], name: str) -> int:
        if (node := self._nodes.get(tuple(history))) is None:
            seen = zip(self.entries, history, strict=True)
            values = ", ".join(f"{entry.name} = {value!r}" for entry, value in seen)
            raise ModelError(
                f"{name} has a value only in its own scenarios, and none of them has "
                f"{values[:120]}. To try other data, fix the first decisions on the original "
                "model, and solve its counterpart for those scenarios."
            )
        return node


@dataclass(frozen=True, eq=False)
class Recourse:
    """`copies` has, for each node, the variable and then its slopes. Node 0 has the originals."""

    stage: Stage
    copies: dict[int, list[Any]]

    @property
    def variable(self) -> Any:
        return self.copies[0][0]

    def replacements(self, node: int) -> dict[int, Any]:
        return dict(zip(map(id, self.copies[0]), self.copies[node], strict=True))

    def refuse_changes(self) -> None:
        """A limit on the variable itself would hold only in the first scenario."""
        first = self.variable
        for copy, *_ in self.copies.values():
            is_alike = copy.bounds == first.bounds and copy.is_integer() == first.is_integer()
            if not is_alike or (first.fixed and not copy.fixed):
                raise ModelError(
                    f"{first.name} is adjustable, so fixing or bounding it on the counterpart "
                    "would hold only in some scenarios. Do that on the original model, and call "
                    "robust_counterpart again."
                )


def copied_for(stage: Stage, originals: Sequence[Any], container: Any, key: Any) -> Recourse:
    """The copies go in the indexed Var `container`, at `key` and the node, and then any slope."""
    copies = {0: list(originals)}
    for node in sorted(set(stage.nodes) - {0}):
        places = [(*key, node), *((*key, node, slope.index()[-1]) for slope in originals[1:])]
        copies[node] = [container[place] for place in places]
        for copy, original in zip(copies[node], originals, strict=True):
            copy.domain, copy.lower, copy.upper = original.domain, original.lower, original.upper
            copy.set_value(original.value, skip_validation=True)
    return Recourse(stage, copies)
