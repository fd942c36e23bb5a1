"""The nondominated solutions among all that a search has seen."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from sourcefront._arrays import Floats

S = TypeVar("S")

Values = tuple[float, ...]


@dataclass(frozen=True)
class Candidate(Generic[S]):
    """A feasible solution, with the values of its objectives."""

    values: Values
    solution: S


class NondominatedArchive(Mapping[Values, Candidate[S]]):
    """Of solutions with equal values, the first stays. `table` has a row of values for each.

    `kind` is float, or object for whole values that floats would round.
    """

    def __init__(self, objectives: int, kind: type = float) -> None:
        self.table: Floats = np.empty((0, objectives), dtype=kind)
        self._members: dict[Values, Candidate[S]] = {}
        self._arrivals: list[Values] = []

    def __getitem__(self, values: Values) -> Candidate[S]:
        return self._members[values]

    def __iter__(self) -> Iterator[Values]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)

    def row(self, values: Values) -> Floats:
        return np.array(values, dtype=self.table.dtype)

    def add(self, candidate: Candidate[S]) -> None:
        row = self.row(candidate.values)
        if (self.table <= row).all(axis=1).any():
            return
        beaten = (row <= self.table).all(axis=1)
        for values in self.table[beaten].tolist():
            del self._members[tuple(values)]
        self.table = np.vstack([self.table[~beaten], row])
        self._members[candidate.values] = candidate
        self._arrivals.append(candidate.values)

    def best(self, objective: int, limits: Values) -> Candidate[S] | None:
        """The least in one objective, and then in each in turn, of those within the limits."""
        within = self.table[(self.table <= self.row(limits)).all(axis=1)]
        if not len(within):
            return None
        tied = within[within[:, objective] == within[:, objective].min()]
        return self._members[tuple(min(tied.tolist()))]

    @property
    def mark(self) -> int:
        return len(self._arrivals)

    def since(self, mark: int) -> list[Candidate[S]]:
        """The members that came after `mark` was read."""
        return [self._members[v] for v in self._arrivals[mark:] if v in self._members]

    def in_order(self) -> list[Candidate[S]]:
        return [self._members[values] for values in sorted(self._members)]
