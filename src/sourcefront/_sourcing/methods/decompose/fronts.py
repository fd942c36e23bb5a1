"""The front under summed time: search each component, then merge, within a tolerance or not."""

import math
from functools import partial

import numpy as np

from sourcefront._core.errors import InputError
from sourcefront._sourcing.methods.component.search import ComponentSearch
from sourcefront._sourcing.methods.decompose.merge import Group, merged, thinned, whole_front
from sourcefront._sourcing.methods.outcome import ComponentPlans, Outcome, no_plans
from sourcefront._sourcing.methods.thread_pool import MAX_POINTS, StoppablePool
from sourcefront._sourcing.model.offer_tables import OfferTable
from sourcefront._sourcing.model.worst_case import lowest_transport_cap
from sourcefront._toolkit.fronts.dominance import nondominated

# Each pass starts from the front of the last, so that the final one has good bounds from the start
# and an early stop has good plans for every component.
_TOLERANCES = (2e-2, 2e-3, 2e-4, 2e-5, 2e-6)
# The shares of a tolerance that the components' fronts, and the thinning of the last sum, may use.
_COMPONENTS_SHARE = 0.5
_LISTING_SHARE = 0.15


class TooManyPointsError(InputError):
    """The complete front is predicted not to fit."""


class FrontSearch:
    """Keeps the components' fronts, so that a finer tolerance carries on from a coarser one.

    `found` holds each component's latest plans, and is what is left after an early stop.
    """

    def __init__(self, tables: list[OfferTable], found: list[ComponentPlans | None]) -> None:
        self._tables, self._found = tables, found
        cap = lowest_transport_cap(tables)
        self._searches = [ComponentSearch(table, cap) for table in tables]

    def front(self, tolerance: float, pool: StoppablePool) -> Outcome:
        """Every plan is matched within a factor 1 + `tolerance` by one of those returned."""
        own = tolerance * _COMPONENTS_SHARE
        for number, step in enumerate([*(t for t in _TOLERANCES if t > 2 * own), own], start=1):
            coarser = [i for i, search in enumerate(self._searches) if search.tolerance > step]
            pool.map(
                partial(self._refine, pool, step), coarser, f"Searching components, pass {number}"
            )
            if any(plans is None or len(plans.cost) == 0 for plans in self._found):
                return no_plans(self._tables, "infeasible")
            if tolerance == 0 and number == 2:
                self._refuse_what_will_not_fit()
        own = max(search.tolerance for search in self._searches)
        listing = tolerance * _LISTING_SHARE
        layers = max(1, math.ceil(math.log2(len(self._tables))))
        thinning = (
            ((1 + tolerance) / (1 + own) / (1 + listing)) ** (1 / layers) - 1 if tolerance else 0.0
        )
        groups, factor = [Group.of(plans) for plans in self._found if plans is not None], 1 + own
        while len(groups) > 1:
            groups, exact = _summed_in_pairs(groups, thinning, pool)
            factor *= 1 if exact else 1 + thinning
        (whole,) = groups
        if factor == 1:
            return Outcome(*whole_front(whole), "complete", gap=0.0)
        lower_bound = np.column_stack([whole.cost, whole.time + whole.cap]) / (factor * (1 + 1e-13))
        lower_bound = lower_bound[nondominated(lower_bound[:, 0], lower_bound[:, 1])]
        plans, _, _ = whole_front(thinned(whole, listing))
        return Outcome(plans, None, None, "approximate", lower_bounds=(lower_bound,))

    def _refine(self, pool: StoppablePool, tolerance: float, index: int) -> None:
        self._searches[index].refine(tolerance, pool.checkpoint)
        self._found[index] = self._searches[index].plans()

    def _refuse_what_will_not_fit(self) -> None:
        """A front's points go with the units that change hands along its components' own.

        One component gives about half a point for each, and many give two, since their steps mix.
        """
        moved = cost_range = time_range = 0
        for plans in self._found:
            if plans is not None:
                order = np.lexsort((plans.cost, plans.cap))
                steps = np.abs(np.diff(plans.quantities[order], axis=0)).max(axis=1, initial=0)
                moved += int(np.where(steps > 0, np.minimum(steps, _longest(plans)), 0).sum())
                cost_range += int(np.ptp(plans.cost))
                time_range += int(np.ptp(plans.time))
        per_unit = min(math.sqrt(len(self._found)) / 2, 2)
        if (points := min(int(moved * per_unit), cost_range, time_range)) > MAX_POINTS:
            raise TooManyPointsError(
                f"The complete front would have about {points:,} points, and the limit is "
                f"{MAX_POINTS:,}. Use --tolerance 0.0001 for a front that is proven to be within "
                "0.01% of it."
            )


def _summed_in_pairs(
    groups: list[Group], tolerance: float, pool: StoppablePool
) -> tuple[list[Group], bool]:
    """The next layer of the tree, and whether it is exact."""
    pairs = list(zip(groups[::2], groups[1::2], strict=False))
    stage, alone = f"Merging {len(groups)} fronts", len(pairs) == 1
    sums = pool.map(lambda pair: merged(*pair, tolerance, pool, alone), pairs, stage)
    return [own for own, _ in sums] + groups[2 * len(pairs) :], all(exact for _, exact in sums)


def _longest(plans: ComponentPlans) -> int:
    """A longer jump than this between neighbouring orders is a hole in the front."""
    return max(1, int(plans.quantities.max()) // 8)
