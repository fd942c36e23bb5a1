"""The plans whose longest transport time is in an interval, and the bounds proven for them."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._sourcing.methods.weighted_sums.archive import EvaluatedPlan

_DISTINCT = 1 + 1e-6


@dataclass(frozen=True)
class WeightedSolve:
    """One weighted solve: no plan of the interval has on_cost·cost + on_work·work below `bound`.

    `cost` and `work` are those of the plan that was found.
    """

    on_cost: float
    on_work: float
    bound: float
    cost: float
    work: float
    found: EvaluatedPlan
    component_bounds: Floats

    @property
    def slope(self) -> float:
        """Rises from the cheapest plan's weights to the fastest's."""
        return self.on_work / self.on_cost if self.on_cost else np.inf


@dataclass(eq=False)
class CapInterval:
    """Work is summed production time. The `inherited` solves are of an enclosing interval."""

    lowest: int
    highest: int
    inherited: tuple[WeightedSolve, ...] = ()
    solves: list[WeightedSolve] = field(default_factory=list)
    # How many solves there were when the plans between them were last listed.
    listed: int = 0
    # The target gap for which intermediate orders were last searched.
    refined_to: float = np.inf
    lower_bound: Floats = field(default_factory=lambda: np.zeros((1, 2)))

    def nearest(self, on_cost: float, on_work: float) -> WeightedSolve | None:
        def angle(slope: float) -> float:
            return float(np.log(np.clip(slope, 1e-60, 1e60)))

        wanted = angle(on_work / on_cost if on_cost else np.inf)
        solves = self.solves or self.inherited
        return min(solves, key=lambda own: abs(angle(own.slope) - wanted), default=None)

    def around(self, slope: float) -> tuple[WeightedSolve, WeightedSolve]:
        return next(pair for pair in pairwise(self.solves) if slope <= pair[1].slope)

    def add(self, solve: WeightedSolve) -> None:
        self.solves = sorted([*self.solves, solve], key=lambda own: own.slope)
        self.listed = 0

    def next_weights(self) -> tuple[float, tuple[float, float]]:
        """The share by which a new solve could lift the bound at most, and its weights."""
        widest = 0.0, (1.0, 0.0)
        for left, right in pairwise(self.solves):
            on_cost, on_work = left.work - right.work, right.cost - left.cost
            if on_cost <= 0 or on_work <= 0:
                continue
            # Weights that were tried already, rounding aside, would find nothing new.
            if not left.slope * _DISTINCT < on_work / on_cost < right.slope / _DISTINCT:
                continue
            # The two lines through the points found cross at the furthest that the hull can lie.
            if (cross := left.on_cost * right.on_work - left.on_work * right.on_cost) == 0:
                continue
            along = (right.on_cost * on_work - right.on_work * on_cost) / cross
            cost, work = left.cost - along * left.on_work, left.work + along * left.on_cost
            depth = on_cost * (left.cost - cost) + on_work * (left.work - work)
            size = on_cost * cost + on_work * (work + self.lowest)
            if (share := depth / max(size, 1.0)) > widest[0]:
                total = on_cost * left.cost + on_work * left.work
                widest = share, (on_cost / total, on_work / total)
        return widest

    def update_lower_bound(self, steps: int) -> None:
        """A staircase under the interval's lines, with at most this many steps."""
        lines = np.array([(p.on_cost, p.on_work, p.bound) for p in (*self.inherited, *self.solves)])
        on_cost, on_work, bound = lines.reshape(-1, 3).T
        least_cost = (bound[on_work == 0] / on_cost[on_work == 0]).max(initial=0)
        least_work = (bound[on_cost == 0] / on_work[on_cost == 0]).max(initial=0)
        sloped = (on_cost > 0) & (on_work > 0)
        on_cost, on_work, bound = on_cost[sloped], on_work[sloped], bound[sloped]
        last = ((bound - on_work * least_work) / on_cost).max(initial=least_cost)
        cost = np.linspace(least_cost, last, steps if last > least_cost else 1)
        work = np.full(len(cost), least_work)
        for line in zip(on_cost, on_work, bound * (1 - 1e-13), strict=True):
            np.maximum(work[:-1], (line[2] - line[0] * cost[1:]) / line[1], out=work[:-1])
        self.lower_bound = np.column_stack([cost, work + self.lowest])
