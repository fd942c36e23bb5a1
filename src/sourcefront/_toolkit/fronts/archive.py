"""The nondominated solutions among all that a search has seen."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from sourcefront._core.arrays import Floats, Ints
from sourcefront._toolkit.fronts.dominance import nondominated_rows

S = TypeVar("S")

Values = tuple[float, ...]


@dataclass(frozen=True)
class Candidate(Generic[S]):
    """A feasible solution, with the values of its objectives."""

    values: Values
    solution: S


@dataclass(frozen=True)
class Archive:
    """For searches that find points in bulk: a row of `values` for each row of `solutions`.

    The rows are in lexicographic order. It never changes, so any thread may read it.
    """

    values: NDArray[Any]
    solutions: NDArray[Any]

    def merged(self, values: NDArray[Any], solutions: NDArray[Any]) -> "Archive":
        """With these too; or itself, if none is new. Of equal points the earliest stays."""
        values = np.concatenate([self.values, values])
        kept = nondominated_rows(values)
        if not (kept >= len(self.values)).any():
            return self
        return Archive(values[kept], np.concatenate([self.solutions, solutions])[kept])


class NondominatedArchive(Mapping[Values, Candidate[S]]):
    """For searches that go point by point, and look their solutions up by value or by age.

    Of solutions with equal values, the first stays. `table` has a row of values for each.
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

    def extend(self, candidates: Sequence[Candidate[S]]) -> None:
        """Add many at once."""
        known = len(self.table)
        table = np.vstack([self.table, *([[c.values for c in candidates]] if candidates else [])])
        is_kept = np.zeros(len(table), dtype=bool)
        is_kept[nondominated_rows(table)] = True
        for values in self.table[~is_kept[:known]].tolist():
            del self._members[tuple(values)]
        for place in np.flatnonzero(is_kept[known:]).tolist():
            self._members[candidates[place].values] = candidates[place]
            self._arrivals.append(candidates[place].values)
        self.table = table[is_kept]

    def discard(self, values: Values) -> None:
        if self._members.pop(values, None) is not None:
            self.table = self.table[(self.table != self.row(values)).any(axis=1)]

    def improving(self, values: Floats) -> Ints:
        """Which rows no member dominates or equals, by rising sum."""
        table, left = self.table, np.arange(len(values))
        if table.shape[1] == 2:
            first, second = table[np.argsort(table[:, 0])].T
            to_beat = np.append(np.inf, second)[np.searchsorted(first, values[:, 0], "right")]
            left = left[values[:, 1] < to_beat]
        elif len(values):
            # The nearest members rule out nearly all, so that few meet the whole table.
            nearest = np.argsort(np.abs(table - values.mean(axis=0)).sum(axis=1), kind="stable")
            for start in range(0, len(table), 64):
                known = table[nearest[start : start + 64]]
                covered = np.ones((len(left), len(known)), dtype=bool)
                for own, others in zip(values[left].T, known.T, strict=True):
                    covered &= others <= own[:, None]
                if not len(left := left[~covered.any(axis=1)]):
                    break
        return left[np.argsort(values[left].sum(axis=1), kind="stable")]

    def best(self, objective: int | Floats, limits: Values) -> Candidate[S] | None:
        """The least within the limits, in one objective or weighted sum, then in each in turn."""
        within = self.table[(self.table <= self.row(limits)).all(axis=1)]
        if not len(within):
            return None
        totals = within @ objective if isinstance(objective, np.ndarray) else within[:, objective]
        tied = within[totals == totals.min()]
        return self._members[tuple(min(tied.tolist()))]

    @property
    def mark(self) -> int:
        return len(self._arrivals)

    def since(self, mark: int) -> list[Candidate[S]]:
        """The members that came after `mark` was read."""
        return [self._members[v] for v in self._arrivals[mark:] if v in self._members]

    def in_order(self) -> list[Candidate[S]]:
        return [self._members[values] for values in sorted(self._members)]
