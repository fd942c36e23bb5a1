"""The plans whose longest transport time is in an interval, and the bounds proven for them."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._sourcing.methods.weighted_sums.archive import EvaluatedPlan
from sourcefront._toolkit.fronts.dichotomic import bisection
from sourcefront._toolkit.fronts.lower_bounds import staircase_under


@dataclass(frozen=True)
class WeightedSolve:
    """No plan of the interval has a weighted sum of cost and workload below `bound`.

    `cost` and `workload` are those of the plan that was found.
    """

    weights: tuple[float, float]
    bound: float
    cost: float
    workload: float
    found: EvaluatedPlan
    component_bounds: Floats

    @property
    def point(self) -> tuple[float, float]:
        return self.cost, self.workload

    @property
    def slope(self) -> float:
        """Rises from the cheapest plan's weights to the fastest's."""
        on_cost, on_workload = self.weights
        return on_workload / on_cost if on_cost else np.inf


@dataclass(eq=False)
class CapInterval:
    """The `inherited` solves are of an enclosing interval."""

    lowest: int
    highest: int
    inherited: tuple[WeightedSolve, ...] = ()
    solves: list[WeightedSolve] = field(default_factory=list)
    # How many solves there were when the plans between them were last listed.
    listed: int = 0
    # The target gap for which intermediate orders were last searched.
    refined_to: float = np.inf
    lower_bound: Floats = field(default_factory=lambda: np.zeros((1, 2)))

    def around(self, slope: float) -> tuple[WeightedSolve, WeightedSolve]:
        return next(pair for pair in pairwise(self.solves) if slope <= pair[1].slope)

    def add(self, solve: WeightedSolve) -> None:
        self.solves = sorted([*self.solves, solve], key=lambda own: own.slope)
        self.listed = 0

    def next_weights(self) -> tuple[float, tuple[float, float]]:
        """The share by which a new solve could lift the bound at most, and its weights."""
        widest = 0.0, (1.0, 0.0)
        for left, right in pairwise(self.solves):
            (on_cost, on_workload), depth = bisection(
                left.point, left.weights, right.point, right.weights
            )
            value = on_cost * left.cost + on_workload * left.workload
            if depth > 0 and (share := depth / (value + on_workload * self.lowest)) > widest[0]:
                widest = share, (on_cost / value, on_workload / value)
        return widest

    def update_lower_bound(self, steps: int) -> None:
        """A staircase under the interval's lines, with at most this many steps."""
        lines = np.array([(*own.weights, own.bound) for own in (*self.inherited, *self.solves)])
        lines = lines.reshape(-1, 3)
        self.lower_bound = staircase_under(lines[:, :2], lines[:, 2], steps)
        self.lower_bound[:, 1] += self.lowest
