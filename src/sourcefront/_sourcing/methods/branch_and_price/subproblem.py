"""The single-objective problem that a node solves, in order to close the gap at one corner.

This is the ε-constraint method: minimise cost, with time a little under the corner's. Either the
bound shows that no plan lies that far under the corner, or a plan is found that splits it in two.
"""

import math
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._sourcing.methods.branch_and_price.corners import FAR, Corners
from sourcefront._sourcing.methods.branch_and_price.node import Node
from sourcefront._sourcing.methods.branch_and_price.reformulation import Objective
from sourcefront._sourcing.methods.branch_and_price.scaling import Scaling

# A gap above this only says that a plan is missing.
WIDE_GAP = 1.0
# ε lies this share of the way from the corner to the node's bound. Where the front is steep, a
# tangent at the bound itself would barely move it.
_STEP_TO_BOUND = 0.75
_COARSEST_TOLERANCE, _FINEST_TOLERANCE = 1e-3, 1e-10
# 1% too much workload is penalised like 200% more cost, and in a strict subproblem 100 times more.
_OVERTIME_PENALTY, _STRICT_OVERTIME_PENALTY = 200, 20_000


class Subproblem(NamedTuple):
    objective: Objective
    # ε, or infinity where cost alone is minimised.
    max_time: float
    # The node's gap at this corner, and the gap that the search is to reach.
    gap: float
    target_gap: float
    # Prune the corner if the bound exceeds `cutoff`; keep a plan only if it beats `incumbent`.
    # Both are values of the objective.
    cutoff: float
    incumbent: float
    # Column generation stops within this share of the relaxation's optimum.
    bound_tolerance: float
    # A plan within this share of the relaxation is good enough.
    plan_tolerance: float


def subproblem_at(
    node: Node,
    corners: Corners,
    corner: int,
    gap: float,
    scaling: Scaling,
    has_workload: bool,
    strict: bool,
    towards: Floats | None = None,
) -> Subproblem:
    """A `strict` one puts ε at the target itself. That fills a front slowly, but always decides.

    `towards` is a point to aim at instead, in search of a plan.
    """
    point, target = _unbounded(corners.points[corner]), _unbounded(corners.targets[corner])
    towards_bound = point / (1 + _STEP_TO_BOUND * min(gap, WIDE_GAP))
    cost, time = target if strict else np.minimum(towards_bound, target)
    if towards is not None:
        cost, time = towards

    if has_workload and math.isinf(cost) and math.isfinite(time):
        # Beyond the fastest plan any cost will do, so the workload is minimised.
        objective, weight = Objective(0, scaling.on_workload), scaling.on_workload
        cutoff, incumbent = target[1] - node.earliest, point[1] - node.earliest
    else:
        objective = cost_within(node, cost, time, scaling, has_workload, strict)
        weight = scaling.on_cost
        cutoff, incumbent = target[0], min(point[0], _unbounded(corners.limits)[0] + 1)

    return Subproblem(
        objective,
        float(time),
        gap,
        corners.gap,
        # Totals are whole steps, so half a step keeps rounding out of the comparisons.
        float(cutoff + 0.5) * weight,
        float(incumbent - 0.5) * weight,
        _FINEST_TOLERANCE if strict else _within(gap / 10, _FINEST_TOLERANCE, _COARSEST_TOLERANCE),
        _within(gap / 3, _FINEST_TOLERANCE, max(corners.gap / 2, _COARSEST_TOLERANCE)),
    )


def cost_within(
    node: Node, cost: float, time: float, scaling: Scaling, has_workload: bool, strict: bool = True
) -> Objective:
    """To minimise cost, which is about `cost`, within `time`."""
    # With no workload, time is limited by branching on the latest arrival instead.
    if not (has_workload and math.isfinite(time)):
        return Objective(scaling.on_cost, 0)
    penalty = _STRICT_OVERTIME_PENALTY if strict else _OVERTIME_PENALTY
    overtime = penalty * scaling.on_cost * max(cost, 1) / max(time, 1)
    return Objective(scaling.on_cost, 0, max(time - node.earliest, 0), overtime)


def _within(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)


def _unbounded(point: Floats) -> Floats:
    """With infinity for an open side."""
    return np.where(point > FAR / 1e10, math.inf, point)
