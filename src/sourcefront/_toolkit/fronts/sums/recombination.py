"""A front put together from its parts' solutions, and the gap that their bounds prove.

A weighted sum splits by part. So a few solves of each part give, for any weights at all, both a
solution of the whole and a bound.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._toolkit.fronts.archive import Archive
from sourcefront._toolkit.fronts.sums.exact_sum import Checkpoint, exact_sum
from sourcefront._toolkit.fronts.sums.part import Part

_WEIGHTS_TO_SOLVE = 500
# A weight of 0 would leave an objective to chance.
_LEAST_SHARE = 1e-6

# Is given some parts with a version of each, weights, and the absolute gap allowed in each solve.
# It adds what it finds to the parts, or marks the versions as empty.
Minimise = Callable[[list[tuple[Part, int]], Floats, float], None]


def weight_lattice(objectives: int, count: int) -> Floats:
    """Up to `count` evenly spaced rows that sum to 1, after Das and Dennis (1998)."""
    divisions = 1
    while math.comb(divisions + objectives, objectives - 1) <= count:
        divisions += 1
    bars = np.array([*combinations(range(divisions + objectives - 1), objectives - 1)])
    shares: Floats = (np.diff(bars, prepend=-1, append=divisions + objectives - 1) - 1) / divisions
    return shares


class Recombination:
    """Under setting s, a point is `offsets[s]` plus a solution of each part's version there.

    Equal parts can be one object, listed repeatedly. In an `Archive` from here, a solution is the
    setting and then a row of each part's `values`. Settings that restrict least should come first.
    """

    def __init__(self, parts: Sequence[Part], offsets: Floats) -> None:
        self.parts, self.offsets, self._copies = parts, offsets, Counter(parts)
        self.objectives = offsets.shape[1]
        self._shares = weight_lattice(self.objectives, _WEIGHTS_TO_SOLVE)
        # The spans of the objectives over the best known solutions, by which weights are divided.
        self.ranges: Floats = np.ones(self.objectives)

    @property
    def possible_settings(self) -> Ints:
        """Those that are not proven to have no solution."""
        return np.flatnonzero(~np.any([p.is_empty[p.version_of] for p in self._copies], axis=0))

    @property
    def solved_settings(self) -> Ints:
        """Those that have a known solution."""
        has_one = [p.is_feasible.sum(axis=0)[p.version_of] for p in self._copies]
        return np.flatnonzero(np.all(has_one, axis=0))

    def upper_bounds(self, weights: Floats, settings: Ints) -> Floats:
        """The least known sum, for each of the settings and each row of weights."""
        return self._totals(Part.least_known, weights, settings)

    def lower_bounds(self, weights: Floats, settings: Ints) -> Floats:
        """The least possible sum, for each of the settings and each row of weights."""
        return self._totals(Part.least_possible, weights, settings)

    def solve_ends(self, minimise: Minimise) -> None:
        """Solve each objective with any gap, until the first setting that has a solution.

        Without one, `possible_settings` is left empty.
        """
        for weights in np.eye(self.objectives):
            self.solve(weights, math.inf, minimise)
        self._measure()

    def solve(self, weights: Floats, slack: float, minimise: Minimise) -> None:
        """Find a weighted sum of the whole to within `slack`, with the solves that this needs."""
        rows, gap = weights[None], slack / len(self.parts)
        waiting = self.possible_settings
        while len(waiting := np.intersect1d(waiting, self.possible_settings)):
            best = self.upper_bounds(rows, self.solved_settings).min(initial=math.inf)
            lower = self.lower_bounds(rows, waiting)[:, 0]
            cutoff = best - slack if best < math.inf else best
            if not len(waiting := waiting[np.isinf(lower) | (lower < cutoff)]):
                return
            tasks = []
            for part in self._copies:
                version = int(part.version_of[waiting[0]])
                if not part.least_known(version, rows) - part.least_possible(version, rows) < gap:
                    tasks.append((part, version))
            minimise(tasks, weights, gap)
            waiting = waiting[1:]

    def widest(self) -> tuple[Floats, float]:
        """The weights whose two bounds are furthest apart, and by what share of the ranges."""
        self._measure()
        weights = self._shares / self.ranges
        errors = self.upper_bounds(weights, self.solved_settings).min(axis=0)
        errors -= self.lower_bounds(weights, self.possible_settings).min(axis=0)
        return weights[errors.argmax()], float(errors.max())

    def supported(self, shares: Floats, settings: Ints | None = None) -> Archive:
        """The best known solution for each row of `shares`, which are weights times the ranges.

        Each is of the best setting for it, unless `settings` gives one.
        """
        weights, solved = shares.clip(min=_LEAST_SHARE) / self.ranges, self.solved_settings
        if settings is None:
            settings = solved[self.upper_bounds(weights, solved).argmin(axis=0)]
        choices = np.empty((len(weights), 1 + len(self.parts)), dtype=np.int64)
        choices[:, 0], best = settings, {}
        for part in self._copies:
            is_feasible = part.is_feasible.T[part.version_of[settings]]
            best[part] = np.where(is_feasible, weights @ part.values.T, np.inf).argmin(axis=1)
        choices[:, 1:] = np.column_stack([best[part] for part in self.parts])
        return Archive(self.offsets[:0], choices[:0]).merged(self.values_of(choices), choices)

    def values_of(self, choices: Ints) -> Floats:
        values: Floats = self.offsets[choices[:, 0]]
        for part, rows in zip(self.parts, choices.T[1:], strict=True):
            values += part.values[rows]
        return values

    def exact(self, settings: Ints, checkpoint: Checkpoint, maxima: Sequence[int] = ()) -> Archive:
        """Every nondominated combination of known solutions, under these solved settings.

        In the objectives named in `maxima`, every part counts as the largest of them does. With
        any, the totals must be whole.
        """
        # From the tightest on, fronts mostly just gain points, and that is cheapest to follow.
        settings, fronts = settings[::-1], {}
        for part in self._copies:
            versions, places = np.unique(part.version_of[settings], return_inverse=True)
            own = list(map(part.front, versions))
            fronts[part] = [own[place] for place in places]
        by_setting = list(zip(*(fronts[part] for part in self.parts), strict=True))
        tables = [part.values for part in self.parts]
        factors = np.where(np.isin(np.arange(self.objectives), maxima), len(self.parts), 1)
        tables = [(table * factors).round() for table in tables] if maxima else tables
        front = exact_sum(tables, self.offsets[settings], by_setting, checkpoint, maxima)
        kind = np.promote_types(front.solutions.dtype, np.min_scalar_type(len(self.offsets)))
        choices = front.solutions.astype(kind, copy=False)
        choices[:, 0] = settings[choices[:, 0]]
        return Archive(front.values, choices)

    def _measure(self) -> None:
        if len(self.solved_settings):
            values = self.supported(np.eye(self.objectives)).values
            sizes, spans = np.abs(values).max(axis=0), np.ptp(values, axis=0)
            self.ranges = np.where(spans > 1e-9 * sizes, spans, np.maximum(1e-3 * sizes, 1))

    def _totals(
        self, least: Callable[[Part, int, Floats], Floats], weights: Floats, settings: Ints
    ) -> Floats:
        totals: Floats = self.offsets[settings] @ weights.T
        for part, copies in self._copies.items() if len(settings) else ():
            versions, places = np.unique(part.version_of[settings], return_inverse=True)
            totals += copies * np.array([least(part, v, weights) for v in versions])[places]
        return totals
