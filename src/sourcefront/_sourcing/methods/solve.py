"""From a problem to a result: run a method or the schedule of `auto`, and check the plans."""

from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.auto.method import scheduled_outcome
from sourcefront._sourcing.methods.auto.schedule import Policy
from sourcefront._sourcing.methods.outcome import Outcome
from sourcefront._sourcing.methods.protocol import Method, Request, refuse_unsupported
from sourcefront._sourcing.methods.registry import AUTO, closes_gap, method_named, reported_name
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.methods.stages import StageRunner
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import Result, no_plan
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
    with watch.catching_interrupts():
        name = method if isinstance(method, str) else method.name
        if reasons := shortfalls(problem):
            alike = all(part.rules.gamma is None for part in problem.components)
            budget = f" at Γ = {problem.gamma:g}" if alike else ""
            message = "\n".join([f"No plan covers demand{budget}.", *reasons])
            return no_plan(problem, reported_name(name), message)
        run = StageRunner(SearchState(problem), watch)
        if start is not None:
            run.known.outcomes.append(Outcome(start, None, None, "heuristic"))
        if name != AUTO:
            method = method_named(method) if isinstance(method, str) else method
            refuse_unsupported(method, run.known.rules)
            if not closes_gap(name):
                return run.result(run.stage(method, request, watch, "it was asked for"), request)
        return run.result(scheduled_outcome(run, name, request, watch, policy), request)
