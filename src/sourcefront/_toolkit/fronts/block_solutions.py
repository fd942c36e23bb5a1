"""The solutions of many points, without repeating what their blocks share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sourcefront._core.arrays import Floats, Ints


@dataclass(frozen=True)
class BlockSolutions(Sequence[Floats]):
    """Each block is its columns, a table of their values, and the row of that for each point."""

    blocks: list[tuple[Ints, Floats, Ints]]

    def __len__(self) -> int:
        return len(self.blocks[0][2])

    def __getitem__(self, point: Any) -> Any:
        x = np.empty(sum(len(columns) for columns, _, _ in self.blocks))
        for columns, table, rows in self.blocks:
            x[columns] = table[rows[point]]
        return x


def values_of(solutions: Sequence[Floats], wanted: Ints) -> Floats:
    """These columns at every point, however the solutions are held."""
    if not isinstance(solutions, BlockSolutions):
        return np.reshape([x[wanted] for x in solutions], (-1, len(wanted)))
    values = np.empty((len(solutions), len(wanted)))
    for columns, table, rows in solutions.blocks:
        _, ours, theirs = np.intersect1d(wanted, columns, return_indices=True)
        if len(ours):
            values[:, ours] = table[:, theirs][rows]
    return values
