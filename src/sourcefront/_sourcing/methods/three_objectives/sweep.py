"""A front of three objectives, slice by slice.

A plan that the points miss by more than a factor lies that far below the corner of a zone. The
gap is therefore the least factor at which the slices' bounds rule out every corner. The next slice
always goes through the corner that is ruled out last.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.lower_bounds import Limits, whole_steps
from sourcefront._sourcing.methods.outcome import Outcome, no_plans
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.methods.three_objectives.slices import (
    CRITERION,
    TIME,
    Slice,
    SolvedSlice,
    has_workload,
)
from sourcefront._sourcing.model.evaluate import evaluate_plans
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.fronts.archive import Archive
from sourcefront._toolkit.fronts.dominance import nondominated
from sourcefront._toolkit.fronts.point_sets import best_points
from sourcefront._toolkit.fronts.zones import local_upper_bounds

# Beyond any total, even after it is divided by the widest gap.
_FAR, _WIDEST_GAP = 1e30, 1e6
_NARROWEST_GAP = 1e-9
# A slice is solved, and its points are thinned, each to this share of the gap that it is for.
_SHARE = 0.3
_COARSEST = 0.02
# No slice may take more of the time that is left, since many more are to come.
_TIME_SHARE = 0.25

# Gives the plans and the lower bound sets of a problem of two objectives, to a tolerance.
SolveSlice = Callable[[Problem, float, Watch], tuple[PlanSet, list[Floats]]]


class SliceSweep:
    def __init__(self, known: SearchState, solve: SolveSlice, watch: Watch) -> None:
        self._known, self._solve, self._watch = known, solve, watch
        self._mixes = has_workload(known.problem)
        self._plans: list[PlanSet] = []
        # A solution is the place of a set of plans, and a place in that set.
        self._front = Archive(np.zeros((0, 3), dtype=np.int64), np.zeros((0, 2), dtype=np.int64))
        self._units = 1.0
        self.solved: list[SolvedSlice] = []
        self.gap = math.inf

    def close_to(self, target: float, most_slices: float = math.inf) -> bool:
        """Whether the gap is within the target."""
        while len(self.solved) < most_slices and not self._watch.stop_reason:
            if self.gap <= target:
                return True
            tolerance = _SHARE * max(target, min(self.gap / 3, _COARSEST))
            if (chosen := self._next_slice(tolerance)) is None:
                return False
            self._add(chosen, tolerance, _SHARE * target)
            self._measure()
            self._watch.report(
                f"Closing the gap, now {self.gap:.3%}" if self.gap < 1 else "Finding plans"
            )
        return self.gap <= target

    def outcome(self) -> Outcome:
        if not len(self._front.values):
            return no_plans(self._known.tables, "infeasible" if self.gap == 0 else "partial")
        sets, places = self._front.solutions.T
        plans = PlanSet.joined(
            [own.select(np.sort(places[sets == n])) for n, own in enumerate(self._plans)]
        )
        if self.gap == math.inf:
            return Outcome(plans, None, None, "approximate")
        bound = self._front.values / (1 + self.gap)
        return Outcome(plans, None, None, "approximate", self.gap, lower_bounds=(bound,))

    def _next_slice(self, tolerance: float) -> Slice | None:
        """None if every slice through the deepest corner is solved already."""
        # Limits on the latest arrival, unlike those on a sum, leave the components independent.
        limited = CRITERION if self._mixes else TIME
        if len(self.solved) < 2:
            return Slice.limiting((CRITERION, TIME)[len(self.solved)])
        corner, choices = self._deepest, []
        if self._mixes:
            choices = self._weighted_slices(corner)
        choices += [
            Slice.limiting(own) for own in (TIME, CRITERION) if corner[own] > _FAR / _WIDEST_GAP / 2
        ]
        if corner[limited] <= _FAR / _WIDEST_GAP / 2:
            choices.append(Slice.limiting(limited, corner[limited]))
        done = {own.slice for own in self.solved if own.tolerance <= 1.5 * tolerance}
        return next((own for own in choices if own not in done), None)

    def _weighted_slices(self, corner: Floats) -> list[Slice]:
        """Dichotomic search between the two slices that, at its cost, pass it on either side."""
        latest = {own.slice: own for own in self.solved if len(own.points)}
        weighted = (own for own in latest.values() if not own.slice.is_limited)
        for left, right in pairwise(sorted(weighted, key=lambda own: own.slice.ratio)):
            faster, lower = left.best_within(corner[0]), right.best_within(corner[0])
            # Where the corner's ray passes between the two, their mixtures can fill its zone.
            turn = [
                own[TIME] * corner[CRITERION] - own[CRITERION] * corner[TIME]
                for own in (faster, lower)
            ]
            if turn[0] <= 0 <= turn[1]:
                ends = [left.slice, right.slice]
                rise, fall = lower[TIME] - faster[TIME], faster[CRITERION] - lower[CRITERION]
                if fall > 0 and 1.01 * left.slice.ratio < rise / fall < right.slice.ratio / 1.01:
                    return [Slice.mixing(rise / fall, faster, self._units), *ends]
                return ends
        return []

    def _add(self, chosen: Slice, tolerance: float, spacing: float) -> None:
        problem, watch = self._known.problem, self._watch
        two = chosen.of(problem)
        plans, bounds = self._solve(two, tolerance, watch.within(_TIME_SHARE * watch.remaining))
        figures = evaluate_plans(problem, plans)
        feasible = np.flatnonzero(figures.feasible)
        points = figures.steps(problem.objectives)[feasible]
        kept = _spaced(chosen.seen(points.astype(float)), spacing)
        feasible, points = feasible[kept], points[kept]
        # The slice's own problem may need fewer decimals.
        second = problem.scales[problem.objectives[TIME if chosen.weights[0] else CRITERION]]
        places = (
            problem.cost_scale.places - two.cost_scale.places,
            second.places - two.time_scale.places,
        )
        steps = 10.0 ** np.array([places[0], 0 if all(chosen.weights) else places[1]])
        bounds = [best_points(whole_steps(own) * steps) for own in bounds]
        self.solved.append(SolvedSlice(chosen, tolerance, points.astype(float), bounds))
        allowed = figures.within_limits[feasible]
        origins = np.column_stack(
            [np.full(allowed.sum(), len(self._plans)), np.arange(allowed.sum())]
        )
        self._plans.append(plans.select(feasible[allowed]))
        self._front = self._front.merged(points[allowed], origins)
        if plans.size:
            self._units = max(sum(float(own.sum()) for own in plans.quantities(0)), 1)

    def _measure(self) -> None:
        """Bisection on the gap. A corner that is ruled out at one is so at any wider one."""
        corners = local_upper_bounds(self._front.values.astype(float), _FAR)
        corners, low, high = self._still_open(corners, 0), _NARROWEST_GAP, _WIDEST_GAP
        if not len(corners):
            self.gap = 0.0
            return
        while high > 1.002 * low:
            middle = math.sqrt(low * high)
            if len(deeper := self._still_open(corners, middle)):
                corners, low = deeper, middle
            else:
                high = middle
        self.gap = min(self.gap, math.inf if high == _WIDEST_GAP else high)
        self._deepest = self._below(corners[:1], min(low, _COARSEST) / 2 * (low > _NARROWEST_GAP))[
            0
        ]

    def _still_open(self, corners: Floats, gap: float) -> Floats:
        points = self._below(corners, gap)
        rows = np.flatnonzero((points >= 0).all(axis=1))
        for own in reversed(self.solved):
            if len(rows):
                rows = rows[~own.rules_out(points[rows])]
        return corners[rows]

    def _below(self, corners: Floats, gap: float) -> Floats:
        """The worst point that a plan can have, if it is this far into each corner's zone."""
        limits: Limits = self._known.limits
        return np.minimum(
            np.ceil(corners / (1 + gap)) - 1, [float(limits.cost), float(limits.time), _FAR]
        )


def _spaced(points: Floats, spacing: float) -> Ints:
    """Of the nondominated points, enough that each is within a factor 1 + `spacing` of one."""
    kept = nondominated(*points.T)
    if spacing and len(kept):
        first, second = np.log(points[kept] + 1e-9).T
        cells = (first - second) // math.log1p(spacing)
        is_first = np.diff(cells, prepend=-math.inf) > 0
        is_first[-1] = True
        return kept[is_first]
    return kept
