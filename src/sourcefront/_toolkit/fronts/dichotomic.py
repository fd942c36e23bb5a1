"""The vertices of a convex front, by dichotomic search (Aneja and Nair, 1979).

For two neighbouring vertices, minimise the weighted sum in which they tie. That finds a better
vertex, or proves that there is none between them. With more than two objectives, simplices of
weights are bisected along one edge at a time, which gives a sample of the vertices.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import Generic, NamedTuple

from sourcefront._toolkit.fronts.archive import Candidate, S, Values

# Closer than these shares of the ranges, or of the values, points differ only by rounding.
_RANGE_NOISE = 1e-9
_VALUE_NOISE = 1e-12

# Takes two neighbours, and the most by which the front can lie below them, in shares of its ranges.
IsWanted = Callable[[Candidate[S], Candidate[S], float], bool]


class Bisection(NamedTuple):
    """The weights in which two optima tie, and the most by which that sum can still fall."""

    weights: Values
    depth: float


def bisection(
    one: Sequence[float],
    one_weights: Sequence[float],
    other: Sequence[float],
    other_weights: Sequence[float],
) -> Bisection:
    """One step of the search, from two points that are each optimal for their own weights.

    The new weights are a mix of theirs, so the same mix of their optima bounds the new sum.
    """
    step = [b - a for a, b in zip(one, other, strict=True)]
    rise, fall = max(_dot(one_weights, step), 0), max(-_dot(other_weights, step), 0)
    share = rise / (rise + fall) if rise else 0.0
    mix = (a + share * (b - a) for a, b in zip(one_weights, other_weights, strict=True))
    return Bisection(tuple(mix), share * fall)


class _Simplex(NamedTuple):
    """`corners` and the ends of its widest `edge` are places in the list of optima."""

    rank: float
    corners: tuple[int, ...]
    edge: tuple[int, int]
    error: float
    weights: Values


class DichotomicSearch(Generic[S]):
    """`minimise` takes weights. Whatever it raises leaves the vertices found so far.

    The widest gap is searched first. Gaps under `rough_error`, as a share of the ranges, are taken
    in order along the front, so that each solve starts near its answer.
    """

    def __init__(
        self,
        minimise: Callable[[Values], Candidate[S]],
        objectives: int = 2,
        rough_error: float = 1e-3,
    ) -> None:
        self._minimise, self._size, self._rough_error = minimise, objectives, rough_error
        self._optima: list[Candidate[S]] = []
        self._weights: list[Values] = []
        self._open: list[_Simplex] = []
        self._midpoints: dict[tuple[int, int], int] = {}
        self.ranges: Values = (0.0,) * objectives
        self._noise = self.ranges

    def run(self, is_wanted: IsWanted[S]) -> None:
        """Search between neighbours. Those not wanted now stay for a later run."""
        for _ in self.solves(is_wanted):
            pass

    def solves(self, is_wanted: IsWanted[S] = lambda *_: True) -> Iterator[Candidate[S]]:
        """As `run`, but yields the result of each solve, so that the caller can stop at any."""
        if not self._optima:
            yield from self._ends()
        left_open = []
        while self._open:
            simplex = heapq.heappop(self._open)
            one, other = (self._optima[end] for end in simplex.edge)
            if not is_wanted(one, other, simplex.error):
                left_open.append(simplex)
                continue
            if simplex.edge not in self._midpoints:
                yield (point := self._minimise(simplex.weights))
                if self._size == 2 and not self._is_below(point, one, other):
                    continue
                self._midpoints[simplex.edge] = self._keep(point, simplex.weights)
            for end in simplex.edge:
                self._enqueue({*simplex.corners, self._midpoints[simplex.edge]} - {end})
        self._open = sorted(left_open)

    def vertices(self) -> list[Candidate[S]]:
        """For two objectives: by rising first, without those dominated or inside an edge."""
        kept: list[Candidate[S]] = []
        for point in sorted(self._optima, key=lambda point: point.values):
            if kept and point.values[1] >= kept[-1].values[1] - self._noise[1]:
                continue
            while kept and point.values[0] <= kept[-1].values[0] + self._noise[0]:
                kept.pop()
            while len(kept) > 1 and not self._is_below(kept[-1], kept[-2], point):
                kept.pop()
            kept.append(point)
        return kept

    def _keep(self, point: Candidate[S], weights: Values) -> int:
        self._optima.append(point)
        self._weights.append(weights)
        return len(self._optima) - 1

    def _ends(self) -> Iterator[Candidate[S]]:
        for objective in range(self._size):
            weights = tuple(float(place == objective) for place in range(self._size))
            self._keep(self._minimise(weights), weights)
            yield self._optima[-1]
        columns = list(zip(*(end.values for end in self._optima), strict=True))
        self.ranges = tuple(max(column) - min(column) for column in columns)
        self._noise = tuple(
            _RANGE_NOISE * span + _VALUE_NOISE * max(map(abs, column))
            for span, column in zip(self.ranges, columns, strict=True)
        )
        self._enqueue(set(range(self._size)))

    def _enqueue(self, places: set[int]) -> None:
        corners = tuple(sorted(places, key=lambda place: (self._optima[place].values, place)))
        edges = (self._along(edge, corners) for edge in combinations(corners, 2))
        if widest := min(filter(None, edges), default=None):
            heapq.heappush(self._open, widest)

    def _along(self, edge: tuple[int, int], corners: tuple[int, ...]) -> _Simplex | None:
        """None where there can be no vertex between the edge's ends."""
        one, other = (self._optima[end] for end in edge)
        weights, depth = bisection(
            one.values, self._weights[edge[0]], other.values, self._weights[edge[1]]
        )
        if self._size == 2:
            (a, b), (c, d) = one.values, other.values
            if c - a <= self._noise[0] or b - d <= self._noise[1]:
                return None
            # The same weights, but exact even where the solver's optima are not.
            weights = _normal(one, other)
        elif depth <= _dot(weights, self._noise):
            return None
        scaled = (weight * span for weight, span in zip(weights, self.ranges, strict=True))
        error = depth / (math.hypot(*scaled) or 1)
        rank = -error if error > self._rough_error else one.values[0] - self._optima[0].values[0]
        return _Simplex(rank, corners, edge, error, weights)

    def _is_below(self, point: Candidate[S], left: Candidate[S], right: Candidate[S]) -> bool:
        rows = zip(_normal(left, right), point.values, left.values, self._noise, strict=True)
        return sum(weight * (value - other + noise) for weight, value, other, noise in rows) < 0


def _normal(left: Candidate[S], right: Candidate[S]) -> Values:
    first, second = left.values[1] - right.values[1], right.values[0] - left.values[0]
    return first / (first + second), second / (first + second)


def _dot(weights: Sequence[float], values: Sequence[float]) -> float:
    return sum(weight * value for weight, value in zip(weights, values, strict=True))
