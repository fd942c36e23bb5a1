"""The decompose method, and its use as a relaxation. Kernels are imported only inside a pool."""

from dataclasses import dataclass, replace

import numpy as np

from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.decompose.supplier_sets import (
    MAX_SETS,
    SupplierSets,
    front_over_sets,
)
from sourcefront._sourcing.methods.lower_bounds import Limits
from sourcefront._sourcing.methods.outcome import ComponentPlans, Outcome, no_plans
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.methods.thread_pool import StoppablePool
from sourcefront._sourcing.model.evaluate import evaluate_plans
from sourcefront._sourcing.model.offer_tables import OfferTable, kernels_honour
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.rules import Rule
from sourcefront._sourcing.model.rules.base import ComponentRule, LinkingRule

_FINEST_TOLERANCE = 1e-9


class Decompose:
    name = "decompose"

    def supports(self, rule: Rule) -> bool:
        return kernels_honour(rule) or SupplierSets.stand_for(rule)

    def run(self, known: SearchState, request: Request, watch: Watch) -> Outcome:
        sets = SupplierSets.of(known.problem)
        if sets.too_many:
            raise InputError(
                f"The suppliers' fixed_cost and the order's max_suppliers give more than "
                f"{MAX_SETS:,} sets of suppliers, too many to solve each exactly. Use "
                "--method auto with a tolerance above 0, or --method milp."
            )
        search = _Search(known, request, watch)
        if known.problem.parallel or known.links.ties_components:
            return search.complete(sets)
        if (request.points == 2 or request.cheapest_only) and known.limits == Limits():
            return search.ends()
        return search.within(request.tolerance) if request.tolerance else search.complete(sets)


@dataclass(frozen=True)
class Relaxed:
    """The complete front without the rules across components, or with those on sets of suppliers.

    It is a lower bound set, and the front itself if its plans meet every rule at no extra cost.
    """

    over_sets: bool
    name = "decompose-relaxed"

    def supports(self, rule: Rule) -> bool:
        return isinstance(rule, ComponentRule | LinkingRule) or kernels_honour(rule)

    def run(self, known: SearchState, request: Request, watch: Watch) -> Outcome:
        assert (known.links.cost >= 0).all(), "without a rebate, plans are dearer and bound nothing"
        sets = SupplierSets.of(known.problem) if self.over_sets else None
        outcome = _Search(known, request, watch).complete(sets)
        if outcome.status != "complete":
            return outcome
        assert outcome.cost is not None and outcome.time is not None
        figures = evaluate_plans(known.problem, outcome.plans)
        bound = np.column_stack([outcome.cost, outcome.time]).astype(float)
        attained = figures.feasible & (figures.cost == outcome.cost)
        if attained[known.limits.allow(bound)].all():
            return replace(outcome, cost=None, time=None)
        return Outcome(outcome.plans, None, None, "approximate", lower_bounds=(bound,))


class _Search:
    def __init__(self, known: SearchState, request: Request, watch: Watch) -> None:
        self._known, self._pool = known, StoppablePool(watch, request.workers, request.tick_limit)
        # What is left if the search is stopped.
        self._latest = no_plans(known.tables, "partial")
        self._unfinished: list[ComponentPlans | None] = []

    def ends(self) -> Outcome:
        def task() -> Outcome:
            from sourcefront._sourcing.methods.decompose.ends import exact_ends

            return exact_ends(self._known.tables, self._pool)

        return self._pool.run(task) or self._stopped()

    def complete(self, sets: SupplierSets | None) -> Outcome:
        def keep(plans: PlanSet) -> None:
            self._latest = Outcome(plans, None, None, "partial")

        def task() -> Outcome:
            if sets is None:
                return self._one_front(self._known.tables)
            return front_over_sets(self._known.tables, sets, self._one_front, keep)

        return self._pool.run(task) or self._stopped()

    def within(self, gap: float) -> Outcome:
        """Each component's approximate front, ever finer until their sum gives a choice."""
        known, limits = self._known, self._known.limits

        def task() -> Outcome:
            from sourcefront._sourcing.methods.decompose.fronts import FrontSearch

            self._unfinished = [None] * len(known.tables)
            search, tolerance = FrontSearch(known.tables, self._unfinished), gap * 0.999
            while (outcome := search.front(tolerance, self._pool)).status == "approximate":
                self._latest, front = outcome, known.front(outcome.plans)
                close = limits.gap(front, outcome.lower_bounds) <= gap
                if close and limits.gives_a_choice(front, outcome.lower_bounds[0]):
                    return replace(outcome, sufficient=True)
                tolerance = tolerance / 4 if tolerance > _FINEST_TOLERANCE else 0
            return outcome

        return self._pool.run(task) or self._stopped()

    def _one_front(self, tables: list[OfferTable]) -> Outcome:
        if self._known.problem.parallel:
            from sourcefront._sourcing.methods.decompose.deadlines import deadline_front

            return deadline_front(tables, self._pool)
        from sourcefront._sourcing.methods.decompose.fronts import FrontSearch

        self._unfinished = [None] * len(tables)
        return FrontSearch(tables, self._unfinished).front(0, self._pool)

    def _stopped(self) -> Outcome:
        if self._pool.out_of_ticks:
            # How far each thread had come is a matter of chance.
            return no_plans(self._known.tables, "partial")
        return replace(
            self._latest,
            cost=None,
            time=None,
            status="partial",
            stopped_by=self._pool.stopped_by,
            unfinished=tuple(self._unfinished),
        )


METHOD = Decompose()
