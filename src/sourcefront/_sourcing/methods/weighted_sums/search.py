"""Dichotomic search on weights (Aneja and Nair, 1979), within intervals of the transport cap.

It always works on the interval whose lower bound lies furthest below the plans.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.methods.lower_bounds import ENOUGH_POINTS, Limits
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.methods.outcome import Outcome
from sourcefront._sourcing.methods.pricing.pricer import Pricer
from sourcefront._sourcing.methods.pricing.state import PricedOrders, Prices, Ranges
from sourcefront._sourcing.methods.thread_pool import StoppablePool
from sourcefront._sourcing.methods.weighted_sums.archive import EvaluatedPlan, PlanArchive
from sourcefront._sourcing.methods.weighted_sums.intermediate_orders import IntermediateOrders
from sourcefront._sourcing.methods.weighted_sums.interval import CapInterval, WeightedSolve
from sourcefront._sourcing.model.offer_tables import OfferTable
from sourcefront._sourcing.model.worst_case import lowest_transport_cap

# The components' own fronts close a stubborn gap sooner than more intervals would.
_MAX_INTERVALS = 16
_TIGHTENINGS = 8
_EARLY_SOLVES = 24
_MAX_SOLVES = 257
# Small beside a front's range, so that the bound also shows that the points give a choice.
_PRICING_TOLERANCE = 2e-5
_COARSEST_REFINEMENT = 0.08
_POINTS = 1000
# Neighbouring weights can be close, which magnifies the rounding in their shares.
_ROUNDING = 1e-9

_Weights = tuple[float, float]


class WeightedSumSearch:
    """`outcome` may be asked from another thread: the intervals always cover every plan."""

    def __init__(
        self, tables: list[OfferTable], limits: Limits, tolerance: float, pool: StoppablePool
    ) -> None:
        self._arrays = arrays = OfferArrays.of(tables)
        self._limits, self._tolerance, self._pool = limits, tolerance, pool
        self._archive, self._pricer = (
            PlanArchive(arrays, limits),
            Pricer(arrays, pool, pool.workers),
        )
        self._intermediate = IntermediateOrders(tables, arrays, self._archive, pool)
        self._caps = np.unique(arrays.transport_time[arrays.most > 0])
        lowest = lowest_transport_cap(tables)
        highest = int(min(self._caps.max(initial=lowest), limits.time))
        self._intervals: tuple[CapInterval, ...] = (CapInterval(lowest, highest),)
        self._bound_points = int(np.clip(0.3 / tolerance, 2048, 16384))

    def run(self) -> bool:
        """Whether the gap is within the tolerance, with enough points to choose from."""
        target = self._tolerance
        for _ in range(_TIGHTENINGS):
            if (gap := self._close_to(target)) > self._tolerance:
                return False
            if self._gives_a_choice():
                return True
            # More points are far cheaper than a narrower gap, and are often all that is missing.
            for own in self._intervals:
                self._list_all(own, target)
                if gap > 0 and len(self._archive.front) < ENOUGH_POINTS:
                    self._intermediate.build(own, gap / 2)
            if self._gives_a_choice():
                return True
            if gap > target or gap == 0:
                break
            target = min(target / 4, gap / 2)
        return False

    def outcome(self) -> Outcome:
        bound = self._lower_bound()
        gap = self._limits.gap(self._archive.front, [bound])
        proven = None if math.isinf(gap) else gap
        return Outcome(
            self._archive.plans(), None, None, "approximate", proven, lower_bounds=(bound,)
        )

    def _gives_a_choice(self) -> bool:
        front, bound = self._archive.front, self._lower_bound()
        return not self._intervals or self._limits.gives_a_choice(front, bound)

    def _lower_bound(self) -> Floats:
        return np.concatenate([np.zeros((0, 2)), *(own.lower_bound for own in self._intervals)])

    def _close_to(self, target: float) -> float:
        """Returns the gap reached. An interval's gap only falls, so most need no second look."""
        gaps, stuck = dict.fromkeys(self._intervals, math.inf), 0.0
        while gaps:
            worst = max(reversed(gaps), key=gaps.__getitem__)
            known, gap = gaps[worst], self._limits.gap(self._archive.front, [worst.lower_bound])
            if gap < known:
                gaps[worst] = gap
                continue
            if gap <= max(target, stuck / 2):
                return max(gap, stuck)
            self._pool.checkpoint(0)
            self._pool.report_gap(gap)
            del gaps[worst]
            if (parts := self._improved(worst, gap, target)) is None:
                stuck = max(stuck, gap)
                continue
            for part in parts:
                part.update_lower_bound(self._bound_points)
                gaps[part] = gap
            self._intervals = (*(own for own in self._intervals if own is not worst), *parts)
        return stuck

    def _improved(self, own: CapInterval, gap: float, target: float) -> list[CapInterval] | None:
        """What takes the interval's place, or None where nothing here can narrow its gap."""
        if not own.solves:
            return self._solved(own, [(1.0, 0.0), (0.0, 1.0)])
        rise, weights = own.next_weights()
        if len(own.solves) < _MAX_SOLVES and rise > target / 8:
            return self._solved(own, [weights])
        if self._list_all(own, target):
            return [own]
        if own.refined_to > target:
            # Coarse first: where offers tie, a fine search can outlast the time limit.
            coarse = min(gap, own.refined_to, _COARSEST_REFINEMENT) / 4
            own.refined_to = coarse if coarse > 2 * target else target
            self._intermediate.build(own, own.refined_to)
            return [own]
        return self._halves(own, gap) if len(self._intervals) < _MAX_INTERVALS else None

    def _solved(self, own: CapInterval, weights: list[_Weights]) -> list[CapInterval]:
        arrays = self._arrays
        ranges = Ranges.up_to(arrays, arrays.within(own.highest, parallel=False))
        earlier = len(own.solves)
        for on_cost, on_workload in weights:
            unit = on_cost * arrays.unit_cost + on_workload * arrays.production_time
            prices = Prices(unit.astype(float), on_cost * arrays.fixed_cost.astype(float))
            tolerance = min(self._tolerance / 8, _PRICING_TOLERANCE)
            orders, unsettled = self._start(own, on_cost, on_workload, tolerance)
            bound = self._pricer.solve(prices, ranges, tolerance, orders, unsettled)
            if bound == math.inf:
                return []
            found = EvaluatedPlan(orders.plan, arrays.figures(orders.plan, parallel=False))
            self._archive.add(found)
            cost, workload = float(found.figures.cost.sum()), float(found.figures.workload.sum())
            own.add(
                WeightedSolve((on_cost, on_workload), bound, cost, workload, found, orders.bound)
            )
        if len(own.solves) <= _EARLY_SOLVES:
            # So that the gap is known from the start, and an early stop has many plans.
            self._list_plans(own, ENOUGH_POINTS, beside=found if earlier else None)
        return [own]

    def _start(
        self, own: CapInterval, on_cost: float, on_workload: float, tolerance: float
    ) -> tuple[PricedOrders, Ints | None]:
        """Orders to start from, and the components that have to be searched.

        New weights are a mix of their two neighbours', so the same mix of those bounds holds. Most
        components have one best order for both, and need no search.
        """
        arrays = self._arrays
        if not (on_cost and on_workload):
            return PricedOrders.blank(arrays), None
        pair = own.around(on_workload / on_cost)
        shares = np.linalg.solve(np.array([s.weights for s in pair]).T, (on_cost, on_workload))
        values = [
            on_cost * s.found.figures.cost + on_workload * s.found.figures.workload for s in pair
        ]
        left_is_better = np.repeat(values[0] <= values[1], np.diff(arrays.start))
        orders = PricedOrders.of(arrays, np.where(left_is_better, *(s.found.plan for s in pair)))
        orders.bound[:] = shares.clip(min=0) @ [s.component_bounds for s in pair] * (1 - _ROUNDING)
        return orders, np.flatnonzero(np.minimum(*values) > orders.bound * (1 + 1.5 * tolerance))

    def _list_all(self, own: CapInterval, target: float) -> bool:
        """False where the plans between these solves are listed already."""
        if own.listed == len(own.solves):
            return False
        self._list_plans(own, max(_POINTS, min(0.3 / target, 20 * _POINTS)))
        own.listed = len(own.solves)
        return True

    def _list_plans(
        self, own: CapInterval, points: float, beside: EvaluatedPlan | None = None
    ) -> None:
        """About so many from the first solve's plan to the last's, or those next to one plan."""
        first, last = own.solves[0], own.solves[-1]
        for left, right in pairwise(own.solves):
            if beside is not None and beside is not left.found and beside is not right.found:
                continue
            along_cost = abs(right.cost - left.cost) / max(abs(last.cost - first.cost), 1)
            along_workload = abs(left.workload - right.workload) / max(
                abs(first.workload - last.workload), 1
            )
            count = int(min(1.0, (along_cost + along_workload) / 2) * points) + 2
            self._archive.add_between(left.found, right.found, count)

    def _halves(self, own: CapInterval, gap: float) -> list[CapInterval] | None:
        """The upper half keeps the interval's solves, since all its offers are still allowed."""
        inner = self._caps[(own.lowest < self._caps) & (self._caps <= own.highest)]
        if not len(inner) or own.highest - own.lowest < min(gap, 1) / 8 * own.lower_bound[-1, 1]:
            return None
        middle = int(inner[len(inner) // 2 - 1]) if len(inner) > 1 else own.lowest
        lower = CapInterval(own.lowest, middle, inherited=(*own.inherited, *own.solves))
        return [replace(own, lowest=int(inner[len(inner) // 2])), lower]
