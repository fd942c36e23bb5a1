"""The front of the whole robust model, point by point, with HiGHS."""

from collections.abc import Iterator, Sequence

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.constructive import greedy_plan
from sourcefront._sourcing.methods.lower_bounds import empty_corners
from sourcefront._sourcing.methods.milp.plan_search import (
    PlanSearch,
    Quantities,
    tables_for_highs,
)
from sourcefront._sourcing.methods.outcome import Outcome
from sourcefront._sourcing.model.evaluate import PlanFigures, evaluate_plans
from sourcefront._sourcing.model.formulation.plan_model import PlanModel
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.exact.epsilon.epsilon_front import EpsilonResult, epsilon_front
from sourcefront._toolkit.fronts.archive import Candidate
from sourcefront._toolkit.fronts.dominance import nondominated
from sourcefront._toolkit.fronts.thinning import sample_gap, spread
from sourcefront._toolkit.program import StoppedError

# Far more points than HiGHS gets through, and few enough to hold each plan in full.
MAX_KNOWN_PLANS = 2000
_MAX_PROOFS = 2000

_MESSAGES = {
    None: "",
    "time_limit": "The time limit ended the search before the front was proven.",
    "interrupt": "The search was interrupted before the front was proven.",
    "size_limit": "The quantities are too large for HiGHS to tell neighbouring plans apart, so no "
    "point is proven; the decompose method has no such tolerance.",
    "solver_error": "HiGHS failed before the front was proven ({}); try the decompose method.",
}


def solve_milp(
    problem: Problem,
    points: int | None,
    watch: Watch,
    known: PlanSet | None = None,
    lower_bounds: Sequence[Floats] = (),
) -> Outcome:
    """The whole front within `max_cost` and `max_time`, or `points` of it.

    Solves start from the `known` plans. Those that break a rule or a limit are left out. No solve
    is spent on what lies below a lower bound set.
    """
    tables = tables_for_highs(problem)
    walk: EpsilonResult[Quantities]
    starts = [] if known is None else list(_best_of(problem, known))
    try:
        model = PlanModel(problem, tables, watch)
        # On a large table HiGHS needs many seconds for its first plan; an early stop may give this.
        fallback = greedy_plan(tables)
        search = PlanSearch(model, (model.cost, model.time), _cost_and_time, watch)
        for start in starts:
            search.keep(start)
        search.offer(fallback)
        for lower_bound in lower_bounds if search.provable else ():
            for corner in empty_corners(lower_bound)[:_MAX_PROOFS].tolist():
                search.rule_out(tuple(corner))
        walk = epsilon_front(search, points, watch)
    except StoppedError as stop:
        walk = EpsilonResult(starts, "partial", stop.reason, stop.detail)
    return _outcome(problem, walk)


def _cost_and_time(_: Quantities, figures: PlanFigures) -> tuple[int, int]:
    return int(figures.cost[0]), int(figures.time[0])


def _best_of(problem: Problem, plans: PlanSet) -> Iterator[Candidate[Quantities]]:
    if not plans.size:
        return
    figures = evaluate_plans(problem, plans)
    kept = np.flatnonzero(figures.feasible & figures.within_limits)
    kept = kept[nondominated(figures.cost[kept], figures.time[kept])]
    kept = kept[spread(figures.cost[kept], figures.time[kept], MAX_KNOWN_PLANS)]
    matrices = [runs.orders_of(kept) for runs in plans.components]
    for index, *plan in zip(kept, *matrices, strict=True):
        yield Candidate((int(figures.cost[index]), int(figures.time[index])), plan)


def _outcome(problem: Problem, walk: EpsilonResult[Quantities]) -> Outcome:
    cost, time = np.array([p.values for p in walk.points], dtype=np.int64).reshape(-1, 2).T
    plans = PlanSet.from_quantities(
        [
            np.array([p.solution[i] for p in walk.points], np.int64).reshape(-1, len(part.breaks))
            for i, part in enumerate(problem.components)
        ]
    )
    gap = None
    if walk.status in ("complete", "sampled"):
        gap = 0.0 if walk.status == "complete" else sample_gap(cost, time)
    message = _MESSAGES[walk.stopped_by].format(walk.detail)
    return Outcome(plans, cost, time, walk.status, gap, walk.stopped_by, message)
