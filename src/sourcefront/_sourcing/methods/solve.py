"""From a problem to a result: run a method or the schedule of `auto`, and check the plans."""

from dataclasses import replace

from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.assumed_bounds import allowing_for_larger_orders, spend_within
from sourcefront._sourcing.methods.auto.method import scheduled_outcome
from sourcefront._sourcing.methods.auto.schedule import Policy
from sourcefront._sourcing.methods.outcome import Outcome
from sourcefront._sourcing.methods.protocol import Method, Request, refuse_unsupported
from sourcefront._sourcing.methods.registry import AUTO, closes_gap, method_named, reported_name
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.methods.stages import StageRunner
from sourcefront._sourcing.model.criteria import COST_AND_TIME
from sourcefront._sourcing.model.instance import grouped_offers
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.quantity_bounds import rules_with_assumed_bounds
from sourcefront._sourcing.model.reduction import reduced, restored
from sourcefront._sourcing.model.result import Result, no_plan
from sourcefront._sourcing.model.rules.ruleset import unmeetable
from sourcefront._sourcing.model.shortfall import shortfalls

_POLICY = Policy()


def find_front(
    problem: Problem,
    method: str | Method,
    request: Request,
    watch: Watch,
    policy: Policy = _POLICY,
    start: PlanSet | None = None,
) -> Result:
    """A result that is infeasible because of the rules has no message: `explain` says why.

    `start` has plans for the search to improve on. Any that break a rule are ignored.
    """
    if (plain := reduced(problem)) is not problem:
        with watch.catching_interrupts():
            return restored(find_front(plain, method, request, watch, policy, start), problem)
    with watch.catching_interrupts():
        name = method if isinstance(method, str) else method.name
        if reasons := shortfalls(problem):
            alike = all(part.rules.gamma is None for part in problem.components)
            budget = f" at Γ = {problem.gamma:g}" if alike else ""
            message = "\n".join([f"No plan covers demand{budget}.", *reasons])
            return no_plan(problem, reported_name(name), message)
        if reasons := unmeetable(problem.instance.rules, grouped_offers(problem.instance.offers)):
            message = "\n".join(["No plan meets the rules.", *reasons])
            return no_plan(problem, reported_name(name), message)
        run = StageRunner(SearchState(problem), watch)
        if start is not None:
            run.known.outcomes.append(Outcome(start, None, None, "heuristic"))
        if name != AUTO:
            method = method_named(method) if isinstance(method, str) else method
            refuse_unsupported(method, run.known.rules)

        def search(run: StageRunner) -> Outcome:
            if isinstance(method, str) or closes_gap(name):
                return scheduled_outcome(run, name, request, watch, policy)
            return run.stage(method, request, watch, "it was asked for")

        def search_relaxed(run: StageRunner) -> Outcome:
            return scheduled_outcome(run, AUTO, replace(request, points=None), watch, policy)

        outcome = allowing_for_larger_orders(run, search, search_relaxed, request.cheapest_only)
        return run.result(outcome, request)


def bounded_for_least_cost(problem: Problem) -> Problem:
    """The problem with bounds on its quantities that are proven to keep its cheapest plan."""
    if not rules_with_assumed_bounds(problem):
        return problem
    plain = replace(problem, instance=replace(problem.instance, objectives=COST_AND_TIME))
    result = find_front(plain, AUTO, Request(tolerance=1, cheapest_only=True), Watch())
    if not result.points:
        return problem
    if not (spend := spend_within(problem, result.points[0][0])):
        raise InputError("A rebate of 100% leaves orders without a bound; give them a max_order.")
    return replace(problem, tried_spend=spend)
