"""What lower bounds prove about listed points. Figures are rows of the objectives, in steps."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.fronts.point_sets import best_points, worst_factor
from sourcefront._toolkit.fronts.zones import local_upper_bounds

# A small gap is not enough for a choice: that takes many points, close to the whole front.
ENOUGH_POINTS = 200
_ENOUGH_AREA = 0.992


@dataclass(frozen=True)
class Limits:
    """The order's max_cost and max_time. Only plans within them need to be matched."""

    cost: float = math.inf
    time: float = math.inf

    @classmethod
    def of(cls, problem: Problem) -> "Limits":
        order = problem.instance.rules.order
        return cls(
            math.inf if order.max_cost is None else problem.cost_scale.steps(order.max_cost),
            math.inf if order.max_time is None else problem.time_scale.steps(order.max_time),
        )

    def allow(self, points: Floats) -> Flags:
        return (points[:, 0] <= float(self.cost)) & (points[:, 1] <= float(self.time))

    def cut(self, points: Floats) -> Floats:
        return points[self.allow(points)]

    def front(self, *objectives: Ints | Floats) -> Floats:
        return self.cut(best_points(np.column_stack(objectives)).astype(float))

    def gap(self, front: Floats, lower_bounds: Iterable[Floats]) -> float:
        """By the best of the lower bound sets; infinite where they prove nothing."""
        factors = (
            worst_factor(front, self.cut(whole_steps(lower_bound))) for lower_bound in lower_bounds
        )
        factor = min(factors, default=math.inf)
        return 0.0 if factor <= 1 else factor - 1 + 1e-12

    def gives_a_choice(self, front: Floats, lower_bound: Floats) -> bool:
        """Whether the points are many, and dominate nearly all the area that the bound does."""
        if len(front) < ENOUGH_POINTS:
            return False
        best = self.front(*whole_steps(lower_bound).T)
        corner = front.max(axis=0) + 0.1 * np.ptp(front, axis=0)
        return _area(front, corner) >= _ENOUGH_AREA * _area(best, corner)


def empty_corners(lower_bound: Floats) -> Floats:
    """Points such that no plan is below one of them in both objectives."""
    return local_upper_bounds(Limits().front(*whole_steps(lower_bound).T))


def whole_steps(lower_bound: Floats) -> Floats:
    """Totals are whole steps, so a bound between two holds for the higher."""
    return np.ceil(lower_bound * (1 - 1e-15) - 1e-6).clip(min=0)


def _area(front: Floats, corner: Floats) -> float:
    inside = np.minimum(front, corner)
    return float(np.diff(inside[:, 0], append=corner[0]) @ (corner[1] - inside[:, 1]))
