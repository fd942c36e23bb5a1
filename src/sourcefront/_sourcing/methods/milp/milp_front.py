"""The front of the whole robust model in Pyomo, by the toolkit's exact engine."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.errors import SolverError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.constructive import greedy_plan
from sourcefront._sourcing.methods.lower_bounds import Limits, empty_corners
from sourcefront._sourcing.methods.milp.plan_search import (
    OPTIONS,
    PlanSearch,
    Quantities,
    tables_for_highs,
)
from sourcefront._sourcing.methods.outcome import Outcome
from sourcefront._sourcing.model.evaluate import PlanFigures, evaluate_plans
from sourcefront._sourcing.model.formulation.plan_model import PlanModel
from sourcefront._sourcing.model.plans import PlanSet, Runs
from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.exact.epsilon.epsilon_front import EpsilonResult, epsilon_front, stopped
from sourcefront._toolkit.exact.exact_front import exact_front
from sourcefront._toolkit.fronts.archive import Candidate
from sourcefront._toolkit.fronts.block_solutions import values_of
from sourcefront._toolkit.fronts.dominance import nondominated_rows
from sourcefront._toolkit.fronts.front import Status
from sourcefront._toolkit.fronts.thinning import sample_gap, spread_rows
from sourcefront._toolkit.program import Halt, StoppedError
from sourcefront._toolkit.program.blocks import find_blocks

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
    workers: int = 1,
) -> Outcome:
    """The whole front within `max_cost` and `max_time`, or at least `points` of it.

    Solves start from the `known` plans. Those that break a rule or a limit are left out. No solve
    is spent on what lies below a lower bound set.
    """
    tables = tables_for_highs(problem)
    starts = [] if known is None else list(_best_of(problem, known))

    def values(_: Quantities, figures: PlanFigures) -> tuple[int, ...]:
        return tuple(figures.steps(problem.objectives)[0].tolist())

    try:
        model = PlanModel(problem, tables, watch)
        search = PlanSearch(
            model, [model.total(name) for name in problem.objectives], values, watch
        )
        for start in starts:
            search.keep(start)
        # On a large table HiGHS needs many seconds for its first plan; an early stop may give this.
        search.offer(greedy_plan(tables))
    except StoppedError as stop:
        return _listed(problem, stopped(starts, stop))
    if search.fits_floats and not (starts or lower_bounds):
        return _from_scratch(problem, search, points, workers, watch)
    try:
        for lower_bound in lower_bounds if search.provable else ():
            for corner in empty_corners(lower_bound)[:_MAX_PROOFS].tolist():
                search.rule_out(tuple(corner))
    except StoppedError as stop:
        return _listed(problem, stopped(starts, stop))
    return _listed(problem, epsilon_front(search, points, watch))


def _from_scratch(
    problem: Problem, search: PlanSearch, points: int | None, workers: int, watch: Watch
) -> Outcome:
    program, limits = search.plans.program, Limits.of(problem)
    # A limit on an objective would tie the blocks together, and it only cuts their front.
    if limits != Limits() and find_blocks(unlimited := search.plans.without_limits()):
        program, points = unlimited, None
    try:
        front = exact_front(program, watch, points=points, workers=workers, options=OPTIONS)
    except (SolverError, KeyboardInterrupt) as error:
        reason: Halt = "interrupt" if isinstance(error, KeyboardInterrupt) else "solver_error"
        stop = StoppedError(watch.stop_reason or reason, _in_brackets(str(error)))
        return _listed(problem, stopped(search.found.in_order(), stop))
    kept = np.flatnonzero(limits.allow(front.values))
    runs: list[Runs] = []
    for columns in search.plans.quantities:
        quantities = values_of(front._solutions.rows, columns)[kept].round().astype(np.int64)
        runs += PlanSet.from_quantities([quantities]).components
    status = "infeasible" if front.status == "complete" and not len(kept) else front.status
    values, detail = front.values[kept].astype(np.int64), _in_brackets(front.message)
    outcome = _outcome(PlanSet(len(kept), tuple(runs)), values, status, front.stopped_by, detail)
    if outcome.gap is not None or not front.gap:
        return outcome
    lower_bound = front.values - front.gap * np.ptp(front.values, axis=0)
    return replace(outcome, lower_bounds=(lower_bound,))


def _in_brackets(message: str) -> str:
    """What the solver said."""
    return message[message.find("(") + 1 : message.rfind(")")]


def _best_of(problem: Problem, plans: PlanSet) -> Iterator[Candidate[Quantities]]:
    if not plans.size:
        return
    figures = evaluate_plans(problem, plans)
    values = figures.steps(problem.objectives)
    kept = np.flatnonzero(figures.feasible & figures.within_limits)
    kept = kept[nondominated_rows(values[kept])]
    kept = kept[spread_rows(values[kept], MAX_KNOWN_PLANS)]
    matrices = [runs.orders_of(kept) for runs in plans.components]
    for index, *plan in zip(kept, *matrices, strict=True):
        yield Candidate(tuple(values[index].tolist()), plan)


def _listed(problem: Problem, walk: EpsilonResult[Quantities]) -> Outcome:
    values = np.array([p.values for p in walk.points], np.int64).reshape(
        -1, len(problem.objectives)
    )
    plans = PlanSet.from_quantities(
        [
            np.array([p.solution[i] for p in walk.points], np.int64).reshape(-1, len(part.breaks))
            for i, part in enumerate(problem.components)
        ]
    )
    return _outcome(plans, values, walk.status, walk.stopped_by, walk.detail)


def _outcome(
    plans: PlanSet, values: Ints, status: Status, stopped_by: Halt | None, detail: str
) -> Outcome:
    cost, time = values.T[:2]
    gap = 0.0 if status == "complete" else None
    if status == "sampled" and values.shape[1] == 2:
        gap = sample_gap(cost, time)
    return Outcome(plans, cost, time, status, gap, stopped_by, _MESSAGES[stopped_by].format(detail))
