"""A front of three objectives, slice by slice.

A plan that the points miss by more than a factor lies that far below the corner of a zone. The
gap is therefore the least factor at which the slices' bounds rule out every corner. The next slice
always goes through the corner that is ruled out last.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.lower_bounds import whole_steps
from sourcefront._sourcing.methods.outcome import Outcome, no_plans
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.methods.three_objectives.order_pool import OrderPool
from sourcefront._sourcing.methods.three_objectives.slices import (
    CRITERION,
    TIME,
    Slice,
    SolvedSlice,
    has_rates,
    has_workload,
)
from sourcefront._sourcing.model.evaluate import evaluate_plans
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.fronts.archive import Archive
from sourcefront._toolkit.fronts.dominance import nondominated
from sourcefront._toolkit.fronts.zones import local_upper_bounds

# Beyond any total, even after it is divided by the widest gap.
_FAR, _WIDEST_GAP, _NARROWEST_GAP = 1e30, 1e6, 1e-9
# A slice is solved, and its points are thinned, each to this share of the gap that it is for.
_SHARE = 0.3
_COARSEST_GAP = 0.02
# No slice may take more of the time that is left, since many more are to come.
_TIME_SHARE, _LEAST_SECONDS = 0.25, 2.0
_FEW_SLICES = 30
# The criterion's share of a weighted sum is a multiple of this. Closer slices prove no more.
_FINEST_SHARE = 1 / 32
# Weighted rates are rounded to whole steps. With this many for a typical unit, that loses nothing.
_STEPS_A_UNIT = 1e6
# Recombination stops at so many points, or points × components.
_MOST_POINTS, _MOST_CHOICES = 30_000, 4_000_000
# Above this many open zones it takes a sample, since one point often fills several.
_FEW_ZONES = 300
_FILL_PROGRESS = 0.9

# Gives the plans and the lower bound sets of a problem of two objectives, to a tolerance.
SolveSlice = Callable[[Problem, float, Watch], tuple[PlanSet, list[Floats]]]


class SliceSweep:
    def __init__(self, known: SearchState, solve: SolveSlice, watch: Watch) -> None:
        self._known, self._solve, self._watch = known, solve, watch
        self._problem = problem = known.problem
        self._has_workload, self._has_rates = has_workload(problem), has_rates(problem)
        self._pool = OrderPool(problem, counts_suppliers=bool(len(known.links.indicators.row)))
        nothing = np.zeros((0, len(known.tables)), dtype=np.int32)
        self._front = Archive(np.zeros((0, 3), dtype=np.int64), nothing)
        self._most_points = min(_MOST_POINTS, _MOST_CHOICES // len(known.tables))
        self._corners = self._deepest = np.full((1, 3), _FAR)
        self._solved: dict[Slice, SolvedSlice] = {}
        # The slices that have no limit, by the criterion's share.
        self._weighted = {0.0: Slice.limiting(CRITERION), 1.0: Slice.limiting(TIME)}
        self._weights = np.ones(2)
        self.gap, self.was_cut_short = math.inf, False

    def close_to(self, target: float, if_quick: bool = False) -> bool:
        """Whether the gap is within the target. A slice that ties components together is slow."""
        while self.gap > target and not self._watch.stop_reason:
            # Coarse slices first, so that an early stop leaves a whole front.
            aim = max(target, min(self.gap / 2, _COARSEST_GAP))
            chosen = next((own for own in self._choices() if self._is_new(own, aim)), None)
            if chosen is None:
                return False
            if if_quick and (chosen.ties_components or len(self._solved) >= _FEW_SLICES):
                return False
            self._add(chosen, _SHARE * aim, _SHARE * target)
            if len(self._solved) > 2:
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

    def _choices(self) -> Iterator[Slice]:
        """The slices that may rule out the deepest corner, or fill its zone: the quickest first."""
        depth = self.gap / 2 if self.gap < math.inf else _COARSEST_GAP
        corner = self._below(self._deepest[:1], depth)[0]
        limits = np.where(corner < _FAR / _WIDEST_GAP, corner, math.inf).tolist()
        if not self._has_rates:
            yield Slice.limiting(CRITERION, limits[CRITERION])
            return
        for objective in (CRITERION, TIME):
            if limits[objective] == math.inf or Slice.limiting(objective) not in self._solved:
                yield Slice.limiting(objective)
        if self._has_workload:
            yield from self._weighted_slices(corner)
        limited = CRITERION if self._has_workload else TIME
        yield Slice.limiting(limited, limits[limited])

    def _weighted_slices(self, corner: Floats) -> Iterator[Slice]:
        """Halfway from the one that bounds the corner best to each neighbour, and then itself."""
        solved = {share: self._solved.get(own) for share, own in sorted(self._weighted.items())}
        nearness = {share: own.nearness(corner) for share, own in solved.items() if own}
        shares, best = list(nearness), max(nearness, key=nearness.__getitem__)
        neighbours = shares[max(shares.index(best) - 1, 0) : shares.index(best) + 2]
        for other in sorted(neighbours, key=lambda share: -abs(share - best)):
            if abs(other - best) > _FINEST_SHARE:
                share = (best + other) / 2
                weights = self._weights * [1 - share, share]
                yield self._weighted.setdefault(share, Slice((weights[0], weights[1])))
        yield self._weighted[best]

    def _is_new(self, chosen: Slice, aim: float) -> bool:
        return chosen not in self._solved or self._solved[chosen].tolerance > 1.5 * _SHARE * aim

    def _add(self, chosen: Slice, tolerance: float, spacing: float) -> None:
        problem, own = self._problem, chosen.of(self._problem)
        watch = self._watch.within(max(_TIME_SHARE * self._watch.remaining, _LEAST_SECONDS))
        plans, found = self._solve(own, tolerance, watch)
        bounds = [chosen.lower_bound(whole_steps(each), own, problem) for each in found]
        bounds += self._solved[chosen].lower_bounds if chosen in self._solved else []
        self.was_cut_short |= watch.stop_reason is not None
        self._solved[chosen] = SolvedSlice(chosen, tolerance, bounds)
        figures = evaluate_plans(problem, plans)
        points = figures.steps(problem.objectives)
        if len(allowed := np.flatnonzero(figures.feasible & figures.within_limits)):
            kept = allowed[_spaced(chosen.seen(points[allowed].astype(float)), spacing)]
            self._merge(points[kept], self._pool.choices(plans.select(kept)))
        if plans.size and len(self._solved) == 1:
            orders = zip(problem.components, plans.quantities(0), strict=True)
            units = sum(float(component.units(order).sum()) for component, order in orders)
            self._weights = _STEPS_A_UNIT * max(units, 1) / (points[:, 1:].mean(axis=0) + 1)

    def _merge(self, points: Ints, choices: Ints) -> None:
        if (front := self._front.merged(points, choices)) is not self._front:
            self._front, self._corners = front, local_upper_bounds(front.values.astype(float), _FAR)

    def _fill(self, gap: float) -> None:
        """Put recombined plans into the zones that are open at this gap, while that closes many."""
        before = math.inf
        while 0 < len(self._front.values) < self._most_points and not self._watch.stop_reason:
            points, choices = self._front.values.astype(float), self._front.solutions
            if (
                not 0
                < len(corners := self._still_open(self._corners, gap))
                < _FILL_PROGRESS * before
            ):
                return
            before, units = len(corners), points.mean(axis=0) + 1
            corners = self._below(corners[:: math.ceil(math.sqrt(before / _FEW_ZONES))], 0) + 1
            exchanges = self._pool.exchanges(choices, units)
            _, found = exchanges.furthest_below(corners / units, points / units, choices)
            figures = evaluate_plans(self._problem, self._pool.plans(found))
            good = figures.feasible & figures.within_limits
            self._merge(figures.steps(self._problem.objectives)[good], found[good])

    def _measure(self) -> None:
        """Bisection on the gap. A corner that is ruled out at one is so at any wider one."""
        corners, low, high = self._corners, _NARROWEST_GAP, _WIDEST_GAP
        while high > 1.002 * low:
            # Most corners drop out just below the last gap, so that is tried first.
            middle = self.gap / 2 if low < self.gap / 2 < high else math.sqrt(low * high)
            if len(deeper := self._still_open(corners, middle)):
                corners, low = deeper, middle
            else:
                high = middle
        self._deepest = self._still_open(corners, 0)
        self.gap = math.inf if high == _WIDEST_GAP else high if len(self._deepest) else 0.0

    def _still_open(self, corners: Floats, gap: float) -> Floats:
        points = self._below(corners, gap)
        rows = np.flatnonzero((points >= 0).all(axis=1))
        for own in self._solved.values():
            if len(rows):
                rows = rows[~own.rules_out(points[rows])]
        return corners[rows]

    def _below(self, corners: Floats, gap: float) -> Floats:
        """The worst point that a plan can have, if it is this far into each corner's zone."""
        limits = [float(self._known.limits.cost), float(self._known.limits.time), _FAR]
        points: Floats = np.minimum(np.ceil(corners / (1 + gap)) - 1, limits)
        return points


def _spaced(points: Floats, spacing: float) -> Ints:
    """Of the nondominated points, enough that each is within a factor 1 + `spacing` of one."""
    kept = nondominated(*points.T)
    if spacing and len(kept):
        first, second = np.log(points[kept] + 1e-9).T
        cells = (first - second) // math.log1p(spacing)
        is_first = np.diff(cells, prepend=-math.inf) > 0
        is_first[-1] = True
        kept = kept[is_first]
    return kept
