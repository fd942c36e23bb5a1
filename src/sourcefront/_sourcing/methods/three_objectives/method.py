"""The stages for three objectives."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.outcome import Outcome, no_plans
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.methods.thread_pool import StoppablePool
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.rules import ComponentRule, ObjectiveLimit, Rule

# Gives the plans and the lower bound sets of a problem of two objectives.
Search = Callable[[Problem, Request, Watch], tuple[PlanSet, list[Floats]]]


@dataclass(frozen=True)
class Slices:
    """Once the gap is reached, it goes on towards `finer_gap` by quick slices."""

    search: Search
    finer_gap: float = 1.0
    name = "slices"

    def supports(self, rule: Rule) -> bool:
        """It is for the search of each slice to refuse a rule."""
        return True

    def run(self, known: SearchState, request: Request, watch: Watch) -> Outcome:
        from sourcefront._sourcing.methods.three_objectives.sweep import SliceSweep

        def solve(problem: Problem, gap: float, own: Watch) -> tuple[PlanSet, list[Floats]]:
            return self.search(
                problem, replace(request, tolerance=gap, refines=False), own.silent()
            )

        sweep = SliceSweep(known, solve, watch)
        if sweep.close_to(request.tolerance or 0):
            sweep.close_to(self.finer_gap, if_quick=True)
            return replace(sweep.outcome(), sufficient=True)
        stopped_by = watch.stop_reason or ("time_limit" if sweep.was_cut_short else None)
        return replace(sweep.outcome(), stopped_by=stopped_by)


@dataclass(frozen=True)
class Enumeration:
    most_effort: float
    name = "enumeration"

    def supports(self, rule: Rule) -> bool:
        return isinstance(rule, ComponentRule | ObjectiveLimit)

    def run(self, known: SearchState, request: Request, watch: Watch) -> Outcome:
        from sourcefront._sourcing.methods.three_objectives.enumeration import enumerated_plans

        pool = StoppablePool(watch, 1)
        task = partial(enumerated_plans, known.problem, known.tables, self.most_effort)
        plans = pool.run(lambda: task(lambda: pool.checkpoint(0)))
        if plans is None:
            return replace(no_plans(known.tables, "partial"), stopped_by=pool.stopped_by)
        return Outcome(plans, None, None, "complete", 0.0)
