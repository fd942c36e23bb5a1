"""The weighted-sums stage."""

from dataclasses import replace

from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.lower_bounds import ENOUGH_POINTS
from sourcefront._sourcing.methods.outcome import Outcome, no_plans
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.methods.thread_pool import StoppablePool
from sourcefront._sourcing.model.offer_tables import kernels_honour
from sourcefront._sourcing.model.rules import Rule

_MANY_COMPONENTS = 500


class WeightedSums:
    name = "weighted-sums"

    def supports(self, rule: Rule) -> bool:
        return kernels_honour(rule)

    def run(self, known: SearchState, request: Request, watch: Watch) -> Outcome:
        pool, searches = StoppablePool(watch, request.workers), []

        def task() -> bool:
            from sourcefront._sourcing.methods.weighted_sums.search import WeightedSumSearch

            assert request.tolerance and not known.problem.parallel
            searches.append(WeightedSumSearch(known.tables, known.limits, request.tolerance, pool))
            return searches[0].run()

        reached = pool.run(task)
        outcome = searches[0].outcome() if searches else no_plans(known.tables, "partial")
        # Plans that were overstated in the archive can dominate others once they are evaluated,
        # unless the components are so many that a transport time is nothing beside their workload.
        if reached and len(known.tables) <= _MANY_COMPONENTS:
            reached = len(known.front(outcome.plans)) >= ENOUGH_POINTS
        stopped_by = pool.stopped_by if reached is None else None
        return replace(outcome, sufficient=bool(reached), stopped_by=stopped_by)


METHOD = WeightedSums()
