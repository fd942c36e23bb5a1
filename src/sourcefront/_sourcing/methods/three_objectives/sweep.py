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
from sourcefront._sourcing.methods.three_objectives.order_pool import OrderPool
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
_CHEAP_SLICES = 40
# Recombination stops at so many points, or points × components.
_MOST_POINTS, _MOST_CHOICES = 30_000, 4_000_000
_ZONES_AT_ONCE = 300
_FILL_PROGRESS = 0.9

# Gives the plans and the lower bound sets of a problem of two objectives, to a tolerance.
SolveSlice = Callable[[Problem, float, Watch], tuple[PlanSet, list[Floats]]]


class SliceSweep:
    def __init__(self, known: SearchState, solve: SolveSlice, watch: Watch) -> None:
        self._known, self._solve, self._watch = known, solve, watch
        self._problem, self._mixes = known.problem, has_workload(known.problem)
        self._pool = OrderPool(
            known.problem, counts_suppliers=bool(len(known.links.indicators.row))
        )
        nothing = np.zeros((0, len(known.tables)), dtype=np.int32)
        self._front = Archive(np.zeros((0, 3), dtype=np.int64), nothing)
        self._most_points = min(_MOST_POINTS, _MOST_CHOICES // len(known.tables))
        self._corners = np.full((1, 3), _FAR)
        self._units = 1.0
        self.solved: list[SolvedSlice] = []
        self.gap = math.inf

    def close_to(self, target: float, only_if_cheap: bool = False) -> bool:
        """Whether the gap is within the target. A cheap slice adds no rule across components."""
        while self.gap > target and not self._watch.stop_reason:
            # Coarse slices first, so that an early stop leaves a whole front.
            aim = max(target, min(self.gap / 2, _COARSEST))
            if (chosen := self._next_slice(_SHARE * aim)) is None:
                return False
            if only_if_cheap and (len(self.solved) >= _CHEAP_SLICES or chosen.ties_components):
                return False
            self._add(chosen, _SHARE * aim, _SHARE * target)
            if len(self.solved) > 2:
                self._fill(aim)
            self._measure()
            self._watch.report(
                f"Closing the gap, now {self.gap:.3%}" if self.gap < 1 else "Finding plans"
            )
        return self.gap <= target

    def outcome(self) -> Outcome:
        if not len(self._front.values):
            return no_plans(self._known.tables, "infeasible" if self.gap == 0 else "partial")
        plans = self._pool.plans(self._front.solutions)
        if self.gap == math.inf:
            return Outcome(plans, None, None, "approximate")
        bound = self._front.values / (1 + self.gap)
        return Outcome(plans, None, None, "approximate", self.gap, lower_bounds=(bound,))

    def _next_slice(self, tolerance: float) -> Slice | None:
        """None if every slice through the deepest corner is solved already."""
        if len(self.solved) < 2:
            return Slice.limiting((CRITERION, TIME)[len(self.solved)])
        corner = self._below(self._corners[:1], min(self.gap, _COARSEST) / 2)[0]
        limits = np.where(corner < _FAR / _WIDEST_GAP, corner, math.inf).tolist()
        choices = self._weighted_slices(corner) if self._mixes else []
        choices += [Slice.limiting(own) for own in (TIME, CRITERION) if limits[own] == math.inf]
        # A limit on the latest arrival, unlike one on a sum, leaves the components independent.
        limited = CRITERION if self._mixes else TIME
        choices.append(Slice.limiting(limited, limits[limited]))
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
        problem, watch = self._problem, self._watch
        plans, bounds = self._solve(
            two := chosen.of(problem), tolerance, watch.within(_TIME_SHARE * watch.remaining)
        )
        figures = evaluate_plans(problem, plans)
        feasible, points = np.flatnonzero(figures.feasible), figures.steps(problem.objectives)
        kept = feasible[_spaced(chosen.seen(points[feasible].astype(float)), spacing)]
        bounds = [best_points(whole_steps(own) * chosen.steps(problem, two)) for own in bounds]
        self.solved.append(SolvedSlice(chosen, tolerance, points[kept].astype(float), bounds))
        if len(kept):
            self._units = max(sum(float(own.sum()) for own in plans.quantities(kept[0])), 1)
        if len(kept := kept[figures.within_limits[kept]]):
            self._front = self._front.merged(points[kept], self._pool.choices(plans.select(kept)))

    def _fill(self, gap: float) -> None:
        """Put recombined plans into the zones that are open at this gap, while that closes many."""
        before = math.inf
        while 0 < len(self._front.values) < self._most_points and not self._watch.stop_reason:
            points, choices = self._front.values.astype(float), self._front.solutions
            corners = self._still_open(local_upper_bounds(points, _FAR), gap)
            if not 0 < len(corners) < _FILL_PROGRESS * before:
                return
            before, units = len(corners), points.mean(axis=0) + 1
            # Neighbouring zones are often filled by one point.
            corners = (
                self._below(corners[:: math.ceil(math.sqrt(len(corners) / _ZONES_AT_ONCE))], 0) + 1
            )
            exchanges = self._pool.exchanges(choices, units)
            _, found = exchanges.furthest_below(corners / units, points / units, choices)
            figures = evaluate_plans(self._problem, self._pool.plans(found))
            good = figures.feasible & figures.within_limits
            self._front = self._front.merged(
                figures.steps(self._problem.objectives)[good], found[good]
            )

    def _measure(self) -> None:
        """Bisection on the gap. A corner that is ruled out at one is so at any wider one."""
        corners = local_upper_bounds(self._front.values.astype(float), _FAR)
        low, high = _NARROWEST_GAP, _WIDEST_GAP
        while high > 1.002 * low:
            middle = math.sqrt(low * high)
            if len(deeper := self._still_open(corners, middle)):
                corners, low = deeper, middle
            else:
                high = middle
        self._corners = self._still_open(corners, 0)
        gap = math.inf if high == _WIDEST_GAP else high if len(self._corners) else 0.0
        self.gap = min(self.gap, gap)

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
