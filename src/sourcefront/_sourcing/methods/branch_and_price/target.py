"""What a node's relaxation is solved for, in order to settle one corner of the front."""

import math
from typing import NamedTuple

import numpy as np

from sourcefront._sourcing.methods.branch_and_price.corners import FAR, Corners
from sourcefront._sourcing.methods.branch_and_price.node import Node
from sourcefront._sourcing.methods.branch_and_price.program import Goal, Scaling

# A gap above this only says that a plan is missing.
WIDE = 1.0
# Of the way from the corner to the node's bound. Where the front is steep, a tangent at the bound
# itself would barely move it.
_AIM = 0.75
_COARSEST, _FINEST = 1e-3, 1e-10
# A share too much work costs this many times that share of the cost.
_OVERTIME_PENALTY = 200


class Target(NamedTuple):
    """The least cost within the work of the node's worst point, or else the least of one objective.

    On the goal's objective, a bound above `settling` settles the corner, and a plan above `useless`
    does not improve it. `accuracy` is for the bound and `loss` for plans, as shares.
    """

    goal: Goal
    gap: float
    tolerance: float
    time: float
    settling: float
    useless: float
    accuracy: float
    loss: float

    @classmethod
    def of(
        cls,
        node: Node,
        corners: Corners,
        corner: int,
        gap: float,
        scaling: Scaling,
        has_work: bool,
        exactly: bool,
    ) -> "Target":
        """`exactly` aims at the corner itself, which is slow to fill a front but always decides."""
        point, wanted = (_opened(own[corner]) for own in (corners.points, corners.wanted))
        cost, time = wanted if exactly else np.minimum(point / (1 + _AIM * min(gap, WIDE)), wanted)
        goal, useless = Goal(scaling.on_cost, 0), min(point[0], corners.limits[0] + 1)
        settling = wanted[0]
        if has_work and cost == math.inf > time:
            goal, settling = Goal(0, scaling.on_work), wanted[1] - node.earliest
            useless = point[1] - node.earliest
        elif has_work and time < math.inf:
            penalty = _OVERTIME_PENALTY * scaling.on_cost * max(cost, 1) / max(time, 1)
            goal = Goal(
                scaling.on_cost, 0, max(time - node.earliest, 0), penalty * (1 + 99 * exactly)
            )
        weight = goal.on_cost or goal.on_work
        # A front of single points keeps each bound to the end, so that is made good enough at once.
        coarsest = _COARSEST if has_work else float(np.clip(corners.gap / 5, 1e-5, _COARSEST))
        accuracy = _FINEST if exactly else float(np.clip(gap / 10, _FINEST, coarsest))
        loss = float(np.clip(gap / 3, _FINEST, max(corners.gap / 2, _COARSEST)))
        # Totals are whole steps, so half a step keeps rounding out of the comparison.
        settling, useless = (settling + 0.5) * weight, _opened(useless - 0.5) * weight
        return cls(
            goal, gap, corners.gap, float(time), float(settling), float(useless), accuracy, loss
        )


def _opened(values: np.ndarray | float) -> np.ndarray:
    return np.where(values > FAR / 1e10, math.inf, values)
