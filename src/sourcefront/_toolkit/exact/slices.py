"""Points between solutions that differ only in their continuous variables.

With its integers held, a model is a linear program, whose front is a convex chain: a slice. Every
mixture of two neighbouring vertices is feasible, and costs no further solve.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.fronts.archive import Candidate, Values
from sourcefront._toolkit.fronts.dichotomic import DichotomicSearch
from sourcefront._toolkit.program.relaxation import Relaxation, UnsolvedError

# Shares of the gap: for a slice's vertices that are left out, and for the spacing of its points.
_FOR_VERTICES = 0.1
_FOR_SPACING = 0.25


@dataclass(frozen=True)
class Mixture:
    """Stands for an array, so that thousands of points take little memory."""

    first: Floats
    second: Floats
    share: float

    def __array__(self, dtype: Any = None, copy: Any = None) -> Floats:
        return self.first + self.share * (self.second - self.first)


class Arrays(Sequence[Floats]):
    """Solutions, of which a mixture is worked out only when it is read."""

    def __init__(self, solutions: list[Floats]) -> None:
        self._solutions = solutions

    def __len__(self) -> int:
        return len(self._solutions)

    def __getitem__(self, row: Any) -> Any:
        return np.asarray(self._solutions[row])


class Slices:
    """The slice of each solution found. `check` turns a solver's values into a candidate."""

    def __init__(
        self,
        relaxation: Relaxation,
        objectives: Floats,
        check: Callable[[Floats], Candidate[Floats] | None],
        state: SearchState[Floats],
    ) -> None:
        self._is_integer, self._relaxation = relaxation.program.is_integer, relaxation
        self._objectives = objectives
        self._check, self._found = check, state.found
        self._slices: dict[bytes, tuple[Floats, DichotomicSearch[Floats]]] = {}
        # The spacing at which each slice was last listed, in units of the objectives.
        self._spacings: dict[bytes, Floats] = {}
        self._mark = 0

    def extend(self, gap: float) -> None:
        """List new slices, and those whose points are too far apart for this gap."""
        for candidate in self._found.since(self._mark):
            if not isinstance(x := candidate.solution, Mixture):
                key = (x[self._is_integer] + 0.0).tobytes()
                self._slices.setdefault(key, (x, DichotomicSearch(self._minimise)))
        wanted = gap * np.ptp(self._found.table, axis=0) if self._slices else np.zeros(2)
        for key, (x, search) in self._slices.items():
            if (self._spacings.get(key, math.inf) <= 1.5 * wanted).all():
                continue
            with suppress(UnsolvedError), self._relaxation.holding_integers(x):
                search.run(partial(self._may_add, gap, search))
            self._found.extend(chain := search.vertices())
            self._spacings[key] = ranges = np.ptp(self._found.table, axis=0) * gap
            if ranges.all():
                self._found.extend(list(mixtures(chain, ranges, _FOR_SPACING)))
        self._mark = self._found.mark

    def _minimise(self, weights: Values) -> Candidate[Floats]:
        x, _ = self._relaxation.minimise(np.array(weights) @ self._objectives)
        if (candidate := self._check(x)) is None:
            raise UnsolvedError
        return candidate

    def _may_add(
        self,
        gap: float,
        search: DichotomicSearch[Floats],
        left: Candidate[Floats],
        right: Candidate[Floats],
        error: float,
    ) -> bool:
        """Whether a vertex between two could lie clearly outside what known points dominate."""
        first, second = self._found.table[np.argsort(self._found.table[:, 0])].T
        reach = error * np.array(search.ranges)
        if (reach <= _FOR_VERTICES * gap * np.array([np.ptp(first), np.ptp(second)])).all():
            return False
        (a, b), (c, d) = left.values, right.values
        # Each zone's corner, as far as it is within the box of the two vertices.
        across, up = np.append(first, c).clip(max=c) - a, np.append(b, second).clip(max=b) - d
        above = (across + reach[0]) / (c - a) + (up + reach[1]) / (b - d)
        return bool(((across > 0) & (up > 0) & (above > 1)).any())


def mixtures(
    chain: Sequence[Candidate[Floats]], ranges: Floats, depth: float
) -> Iterator[Candidate[Any]]:
    """The vertices, and enough points between them to miss no mixture by more than `depth`."""
    yield from chain
    for left, right in pairwise(chain):
        (a, b), (c, d) = left.values, right.values
        across, down = (c - a) / ranges[0], (b - d) / ranges[1]
        parts = math.ceil(across * down / (across + down) / depth)
        for share in np.linspace(0, 1, parts + 1)[1:-1].tolist():
            values = a + share * (c - a), b + share * (d - b)
            yield Candidate(values, Mixture(left.solution, right.solution, share))
