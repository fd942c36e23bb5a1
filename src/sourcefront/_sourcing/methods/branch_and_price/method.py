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
from sourcefront._sourcing.model.offer_tables import kernels_honour
from sourcefront._sourcing.model.rules import Rule
from sourcefront._sourcing.model.rules.base import LinkingRule

if TYPE_CHECKING:
    from sourcefront._sourcing.methods.branch_and_price.search import TreeSearch

# A tick is about a microsecond. A tolerance that takes longer than this is out of reach.
_MOST_TICKS = 600_000_000
_EXTRA_TICKS = 500_000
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
            reached = search.close_to(gap, _MOST_TICKS if gap else math.inf)
            if reached and request.refines and not request.cheapest_only:
                _go_further(search, gap)
            return reached

        reached = pool.run(task)
        outcome = searches[0].outcome() if searches else no_plans(known.tables, "partial")
        stopped_by = pool.stopped_by if reached is None else None
        return replace(outcome, sufficient=bool(reached), stopped_by=stopped_by)


def _go_further(search: "TreeSearch", gap: float) -> None:
    """Once the gap is reached, spend a little more on a better answer."""
    if search.model.has_dense_front:
        # A small gap is no choice of plans, so go on for as long again.
        limit = search.ticks + max(search.ticks, _EXTRA_TICKS)
        while search.points < ENOUGH_POINTS and gap > _SMALLEST_GAP:
            if not search.close_to(gap := gap / 2, limit - search.ticks):
                return
    # A front of a few points that was quick to find is often quick to prove.
    elif search.ticks < 2 * _EXTRA_TICKS and search.close_to(_SMALLEST_GAP, _EXTRA_TICKS):
        search.close_to(0, _EXTRA_TICKS / 10)


METHOD = BranchAndPrice()
