"""Fronts of two or more minimised objectives, by the ε-constraint method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.epsilon.base_search import STAGE, BaseSearch, UnboundedError
from sourcefront._toolkit.exact.epsilon.chebyshev_sample import are_whole, spread_points
from sourcefront._toolkit.exact.epsilon.enumeration import enumerate_front
from sourcefront._toolkit.exact.epsilon.halving_sample import sample_pairs, unproven_sample
from sourcefront._toolkit.exact.epsilon.whole_search import WholeSearch
from sourcefront._toolkit.fronts.archive import Candidate, S
from sourcefront._toolkit.fronts.front import Status
from sourcefront._toolkit.program import Halt, StoppedError

# How many points stand in for a whole front that cannot be proven.
SAMPLE_POINTS = 20


@dataclass(frozen=True)
class EpsilonResult(Generic[S]):
    """Mutually nondominated points, by rising first objective. `detail` is a solver's fault.

    `unbounded` is an objective that the solver found to have no least value.
    """

    points: list[Candidate[S]]
    status: Status
    stopped_by: Halt | None = None
    detail: str = ""
    unbounded: int | None = None


def epsilon_front(
    search: BaseSearch[S],
    count: int | None,
    watch: Watch,
    pool: Sequence[BaseSearch[S]] = (),
    prepare: Callable[[Floats], bool] = lambda _: False,
) -> EpsilonResult[S]:
    """The whole front, or `count` of its points with each objective's best among them.

    For a whole front, the searches in `pool` share the solves, and `prepare` is as for
    `enumerate_front`.
    """
    try:
        watch.report(STAGE, 0, count)
        if isinstance(search, WholeSearch) and not search.provable:
            unproven_sample(search, count or SAMPLE_POINTS, watch)
            return EpsilonResult(search.found.in_order(), "partial", "size_limit")
        if search.prove(0) is None:
            return EpsilonResult([], "infeasible")
        if not isinstance(search, WholeSearch):
            return _without_steps(search, count, watch)
        if count is not None and search.size == 2:
            pairs, complete = sample_pairs(search, count, watch)
            return EpsilonResult(
                [search.found[v] for v in pairs], "complete" if complete else "sampled"
            )
        if count is not None and len(points := spread_points(search, count, watch)) == count:
            return EpsilonResult(points, "sampled")
        enumerate_front(search, watch, pool, prepare)
        front = search.found.in_order()
        if count is None or len(front) <= count:
            return EpsilonResult(front, "complete")
        # Only points that lie too close together for the spread to tell apart were left.
        kept = list({p.values: p for p in (*points, *front)}.values())[:count]
        return EpsilonResult(sorted(kept, key=lambda point: point.values), "sampled")
    except StoppedError as stop:
        return stopped(search.found.in_order(), stop)


def _without_steps(search: BaseSearch[S], count: int | None, watch: Watch) -> EpsilonResult[S]:
    """A sample, unless the points turn out to be whole, as they often are for a disjunctive model.

    Such a front is complete once no solution is clearly outside what its points dominate.
    """
    sample = spread_points(search, count or SAMPLE_POINTS, watch)
    if search.has_integers and are_whole(search, sample):
        if len(sample) < (count or SAMPLE_POINTS):
            return EpsilonResult(sample, "complete")
        if count is None and are_whole(search, points := spread_points(search, None, watch)):
            return EpsilonResult(points, "complete")
    return EpsilonResult(sample, "sampled")


def stopped(points: list[Candidate[S]], stop: StoppedError) -> EpsilonResult[S]:
    unbounded = stop.objective if isinstance(stop, UnboundedError) else None
    return EpsilonResult(points, "partial", stop.reason, stop.detail, unbounded)
