"""Putting simpler orders into a front's plans, wherever the evaluator finds them no worse.

The methods keep whichever of several equal plans they meet first, and so may split an order for
nothing. Doing this afterwards holds for every method and every rule.
"""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from sourcefront._core.arrays import Flags, Ints, range_members
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.ties.alternatives import (
    Alternatives,
    alternatives_to,
    linking_rules,
)
from sourcefront._sourcing.methods.ties.trials import (
    Changes,
    changed_plans,
    distinct_runs,
    trial_plans,
)
from sourcefront._sourcing.model.evaluate import ComponentTotals, evaluate_plans
from sourcefront._sourcing.model.plans import PlanSet, Runs
from sourcefront._sourcing.model.result import PlanFront
from sourcefront._sourcing.model.totals import latest_times
from sourcefront._toolkit.fronts.dominance import nondominated_rows

# One change can make way for another, or take the capacity that it needed.
_MOST_ROUNDS = 20
_TRIALS_AT_ONCE = 100_000
# Once the run has been stopped, this is enough for all but the largest orders.
_SECONDS_OF_GRACE = 0.5


def with_ties_broken(
    front: PlanFront, watch: Watch, totals: dict[int, ComponentTotals], may_improve: bool = True
) -> PlanFront:
    """Every plan is then feasible and no worse, and unless it `may_improve`, has the same point.

    `totals` is what the evaluator has found so far. Ties that there is no time for are left.
    """
    problem, linking = front.problem, linking_rules(front.problem)
    waiting, until = list(range(len(problem.components))), watch.elapsed + _SECONDS_OF_GRACE

    def is_late() -> bool:
        return watch.stop_reason is not None and watch.elapsed > until

    for _ in range(_MOST_ROUNDS):
        alternatives = {}
        for index in waiting:
            if is_late():
                return front
            own = front.plans.components[index].quantities
            if found := alternatives_to(problem, problem.components[index], own, linking):
                alternatives[index] = found
        if not alternatives:
            break
        plans = front.plans
        if may_improve and not linking and len(problem.objectives) == 2:
            plans = _replaced_in_every_plan(plans, alternatives)
        if plans is front.plans:
            plans = _replaced_by_trial(front, alternatives, totals, may_improve, is_late)
        if plans is front.plans:
            break
        figures = evaluate_plans(problem, plans, totals)
        no_worse = (figures.steps(problem.objectives) <= front.points).all(axis=1)
        assert (figures.feasible & no_worse).all(), "a simpler order is never a worse one"
        front = PlanFront.of(problem, plans, figures)
        front, waiting = front.select(nondominated_rows(front.points)), list(alternatives)
    return front


def _replaced_in_every_plan(plans: PlanSet, alternatives: Mapping[int, Alternatives]) -> PlanSet:
    """With no rule across components, an order that is worse in no respect suits any plan."""
    components, is_changed = list(plans.components), False
    for index, (orders, old, new, *figures) in alternatives.items():
        suits = np.logical_and.reduce([values[new] <= values[old] for values in figures])
        if suits.any():
            replaced, best = np.unique(old[suits], return_index=True)
            rows, runs = np.arange(len(orders)), components[index]
            rows[replaced] = new[suits][best]
            components[index] = distinct_runs(orders, runs.starts, rows[runs.rows])
            is_changed = True
    return PlanSet(plans.size, tuple(components)) if is_changed else plans


def _replaced_by_trial(
    front: PlanFront,
    alternatives: Mapping[int, Alternatives],
    totals: dict[int, ComponentTotals],
    may_improve: bool,
    is_late: Callable[[], bool],
) -> PlanSet:
    """Try each change alone, and then make as many of a plan's good ones as are good together."""

    def are_good(changes: Changes, cumulative: bool) -> Flags:
        trials = trial_plans(front.plans, alternatives, changes, cumulative)
        figures = evaluate_plans(front.problem, trials, totals)
        holds = np.less_equal if may_improve else np.equal
        before, after = front.points[changes.plan], figures.steps(front.problem.objectives)
        good: Flags = figures.feasible & holds(after, before).all(axis=1)
        return good

    made = []
    for changes in _in_batches(_possible_changes(front, alternatives, totals)):
        if is_late():
            break
        good = changes.select(are_good(changes, cumulative=False))
        if len(good.plan) and not is_late():
            is_best = np.diff(good.plan, prepend=-1) | np.diff(good.component, prepend=-1)
            best = good.select(is_best != 0)
            together = np.flatnonzero(are_good(best, cumulative=True))
            last = np.full(front.plans.size, -1)
            np.maximum.at(last, best.plan[together], together)
            made.append(best.select(np.arange(len(best.plan)) <= last[best.plan]))
    return (
        changed_plans(front.plans, alternatives, Changes(*np.hstack(made))) if made else front.plans
    )


def _possible_changes(
    front: PlanFront, alternatives: Mapping[int, Alternatives], totals: dict[int, ComponentTotals]
) -> Changes:
    """By plan, by component, and the best first. None is listed that must make its plan later."""
    latest, parts = _latest_of_plans(front, totals), []
    for index, own in alternatives.items():
        runs, (old, new) = front.plans.components[index], (own.old, own.new)
        added_workload = own.workload[new] - own.workload[old]
        least_latest = own.latest[new] + added_workload
        latest_by_row = np.zeros(len(own.orders), dtype=np.int64)
        np.maximum.at(latest_by_row, runs.rows, np.maximum.reduceat(latest, runs.starts))
        plans, pairs = _plans_using(runs, len(latest), old, least_latest <= latest_by_row[old])
        # More workload pays only where this order holds up the whole plan.
        may_pay = (added_workload[pairs] <= 0) | (own.latest[old[pairs]] == latest[plans])
        kept = may_pay & (least_latest[pairs] <= latest[plans])
        parts.append(Changes(plans[kept], np.full(kept.sum(), index), new[pairs[kept]]))
    changes = Changes(*np.hstack(parts))
    return changes.select(np.argsort(changes.plan, kind="stable"))


def _latest_of_plans(front: PlanFront, totals: dict[int, ComponentTotals]) -> Ints:
    runs = front.plans.components
    if not all(np.array_equal(totals[i].quantities, own.quantities) for i, own in enumerate(runs)):
        evaluate_plans(front.problem, front.plans, totals)
    times = [(own.starts, totals[index].latest[own.rows]) for index, own in enumerate(runs)]
    return latest_times(times, front.plans.size, front.time.dtype)


def _plans_using(runs: Runs, size: int, rows: Ints, wanted: Flags) -> tuple[Ints, Ints]:
    """Each plan with each wanted place in `rows`, which rise, that holds the plan's own row."""
    places = np.flatnonzero(wanted)
    first, end = (np.searchsorted(rows[places], runs.rows, side) for side in ("left", "right"))
    run, place = range_members(first, end)
    pair, plans = range_members(runs.starts[run], np.append(runs.starts[1:], size)[run])
    return plans, places[place[pair]]


def _in_batches(changes: Changes) -> Iterator[Changes]:
    """A plan's changes stay together."""
    starts = np.unique(np.searchsorted(changes.plan, changes.plan[::_TRIALS_AT_ONCE])).tolist()
    for start, end in zip(starts, [*starts[1:], None], strict=False):
        yield changes.select(slice(start, end))
