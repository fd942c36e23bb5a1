"""The branch-and-price method."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.lower_bounds import ENOUGH_POINTS
from sourcefront._sourcing.methods.outcome import Outcome, no_plans
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.methods.thread_pool import StoppablePool
from sourcefront._sourcing.model.rules import Rule
from sourcefront._sourcing.model.rules.base import LinkingRule
from sourcefront._sourcing.model.tables import kernels_honour

if TYPE_CHECKING:
    from sourcefront._sourcing.methods.branch_and_price.search import TreeSearch

# Work is in about microseconds. A tolerance that takes longer than this is out of reach.
_MOST_WORK = 600_000_000
_EXTRA_WORK = 500_000
# About what bounds in floating point can prove.
_SMALLEST_GAP = 1e-8


class BranchAndPrice:
    name = "branch-and-price"

    def supports(self, rule: Rule) -> bool:
        return kernels_honour(rule) or isinstance(rule, LinkingRule)

    def run(self, known: SearchState, request: Request, watch: Watch) -> Outcome:
        pool, searches = StoppablePool(watch, request.workers), []

        def task() -> bool:
            from sourcefront._sourcing.methods.branch_and_price.search import TreeSearch

            searches.append(search := TreeSearch(known, pool, request.cheapest_only))
            gap = request.tolerance or 0
            reached = search.close_to(gap, _MOST_WORK if gap else math.inf)
            if reached and not request.cheapest_only:
                _go_further(search, gap)
            return reached

        reached = pool.run(task)
        outcome = searches[0].outcome() if searches else no_plans(known.tables, "partial")
        stopped_by = pool.stopped_by if reached is None else None
        return replace(outcome, sufficient=bool(reached), stopped_by=stopped_by)


def _go_further(search: "TreeSearch", gap: float) -> None:
    """A small gap is no choice of plans, and a front of a few points is often quick to prove."""
    limit = search.work + max(search.work * search.model.is_continuous, _EXTRA_WORK)
    if not search.model.is_continuous and search.work < 2 * _EXTRA_WORK:
        reached = search.close_to(_SMALLEST_GAP, _EXTRA_WORK)
        search.close_to(0, reached * _EXTRA_WORK / 10)
    while search.model.is_continuous and search.points < ENOUGH_POINTS and gap > _SMALLEST_GAP:
        if not search.close_to(gap := gap / 2, limit - search.work):
            return


METHOD = BranchAndPrice()
