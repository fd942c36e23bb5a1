"""One front from plans of several origins."""

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.evaluate import evaluate_plans
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import PlanFront
from sourcefront._toolkit.fronts.dominance import nondominated
from sourcefront._toolkit.fronts.thinning import spread


def best_of(problem: Problem, plans: PlanSet, points: int | None = None) -> tuple[PlanFront, Ints]:
    """Those that keep every rule and are nondominated, re-evaluated, and their places."""
    figures = evaluate_plans(problem, plans)
    kept = np.flatnonzero(figures.feasible & figures.within_limits)
    kept = kept[nondominated(figures.cost[kept], figures.time[kept])]
    if points is not None and len(kept) > points:
        kept = kept[spread(figures.cost[kept], figures.time[kept], points)]
    return PlanFront(problem, plans, figures.cost, figures.time).select(kept), kept
