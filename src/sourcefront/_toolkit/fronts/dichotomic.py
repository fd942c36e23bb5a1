"""The vertices of a convex front of two objectives, by dichotomic search (Aneja and Nair, 1979).

For two neighbouring vertices, minimise the weighted sum that is constant along the line between
them. That finds a vertex below the line, or proves the line to be an edge.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count, pairwise
from typing import Generic, NamedTuple

from sourcefront._toolkit.fronts.archive import Candidate, S, Values

# Closer than these shares of the ranges, or of the values, points differ only by rounding.
_RANGE_NOISE = 1e-9
_VALUE_NOISE = 1e-12
# Within this share of the ranges, solves go along the front, where each starts near its answer.
_ROUGH_ERROR = 1e-3


class Vertex(NamedTuple, Generic[S]):
    """A point, and the weights for which it is optimal."""

    point: Candidate[S]
    weights: Values


@dataclass
class DichotomicSearch(Generic[S]):
    """`minimise` takes weights. Whatever it raises leaves the vertices found so far."""

    minimise: Callable[[Values], Candidate[S]]
    _found: list[Vertex[S]] = field(default_factory=list)
    _open: list[tuple[float, int, Vertex[S], Vertex[S]]] = field(default_factory=list)
    _turns: "count[int]" = field(default_factory=count)
    ranges: Values = (0.0, 0.0)
    _noise: Values = (0.0, 0.0)

    def run(self, is_wanted: Callable[[Candidate[S], Candidate[S], float], bool]) -> None:
        """Search between neighbours, widest first. Those not wanted now stay for a later run.

        `is_wanted` also gets the most by which the front can lie below their line, as a share of
        its ranges.
        """
        if not self._found:
            self._find_ends()
        left_open = []
        while self._open:
            _, _, left, right = entry = heapq.heappop(self._open)
            if is_wanted(left.point, right.point, self._error(left, right)):
                self._search_between(left, right)
            else:
                left_open.append(entry)
        self._open = sorted(left_open, key=lambda entry: entry[:2])

    def vertices(self) -> list[Candidate[S]]:
        """By rising first objective, without those that are dominated or inside an edge."""
        kept: list[Candidate[S]] = []
        for point in sorted((vertex.point for vertex in self._found), key=lambda p: p.values):
            if kept and point.values[1] >= kept[-1].values[1] - self._noise[1]:
                continue
            while kept and point.values[0] <= kept[-1].values[0] + self._noise[0]:
                kept.pop()
            while len(kept) > 1 and not self._is_below(kept[-1], kept[-2], point):
                kept.pop()
            kept.append(point)
        return kept

    def _find_ends(self) -> None:
        for weights in ((1.0, 0.0), (0.0, 1.0)):
            self._found.append(Vertex(self.minimise(weights), weights))
        pairs = list(zip(*(end.point.values for end in self._found), strict=True))
        self.ranges = tuple(abs(a - b) for a, b in pairs)
        self._noise = tuple(
            _RANGE_NOISE * abs(a - b) + _VALUE_NOISE * max(abs(a), abs(b)) for a, b in pairs
        )
        self._enqueue(*self._found)

    def _search_between(self, left: Vertex[S], right: Vertex[S]) -> None:
        weights = _normal(left.point, right.point)
        vertex = Vertex(self.minimise(weights), weights)
        if self._is_below(vertex.point, left.point, right.point):
            self._found.append(vertex)
            for pair in pairwise((left, vertex, right)):
                self._enqueue(*pair)

    def _enqueue(self, left: Vertex[S], right: Vertex[S]) -> None:
        (a, b), (c, d) = left.point.values, right.point.values
        if c - a > self._noise[0] and b - d > self._noise[1]:
            error = self._error(left, right)
            rank = -error if error > _ROUGH_ERROR else (a - self._found[0].point.values[0])
            heapq.heappush(self._open, (rank, next(self._turns), left, right))

    def _error(self, left: Vertex[S], right: Vertex[S]) -> float:
        """The depth of the triangle between the line and the two vertices' own supporting lines."""
        (a, b), (c, d) = left.point.values, right.point.values
        across, down = (c - a) / self.ranges[0], (b - d) / self.ranges[1]
        slope = math.atan2(down, across)
        first, second = (
            abs(math.atan2(w[0] * self.ranges[0], w[1] * self.ranges[1]) - slope)
            for w in (left.weights, right.weights)
        )
        if not first * second:
            return 0.0
        height = math.sin(first) * math.sin(second) / math.sin(first + second)
        return math.hypot(across, down) * height

    def _is_below(self, point: Candidate[S], left: Candidate[S], right: Candidate[S]) -> bool:
        rows = zip(_normal(left, right), point.values, left.values, self._noise, strict=True)
        return sum(weight * (value - other + noise) for weight, value, other, noise in rows) < 0


def _normal(left: Candidate[S], right: Candidate[S]) -> Values:
    first, second = left.values[1] - right.values[1], right.values[0] - left.values[0]
    return first / (first + second), second / (first + second)
