"""From a problem to a result: run the steps of a schedule, then check what they found."""

import math
from collections.abc import Sequence
from dataclasses import replace

from sourcefront._errors import InputError
from sourcefront._methods.features import Features
from sourcefront._methods.registry import AUTO, method_named
from sourcefront._methods.schedule import Policy, Step, schedule, target_gap
from sourcefront._methods.shared.checking import checked_result
from sourcefront._methods.shared.constructive import constructed_outcome
from sourcefront._methods.shared.findings import Findings
from sourcefront._methods.shared.job import MAX_POINTS
from sourcefront._methods.shared.method import Method, Request, refuse_unsupported
from sourcefront._methods.shared.outcome import Outcome, no_plans
from sourcefront._sourcing.plans import PlanSet
from sourcefront._sourcing.problem import Problem
from sourcefront._sourcing.result import Result, Stage, StoppedBy, no_plan
from sourcefront._sourcing.shortfall import shortfalls
from sourcefront._sourcing.wording import gap_percent
from sourcefront._watch import Watch

_POLICY = Policy()
_PROVEN = ("complete", "sampled", "infeasible")
# A stopped run with fewer plans than this is given constructed ones too.
_FEW_PLANS = 10
# Stages that a result reports as the method that they belong to.
_PART_OF = {"weighted-sums": "decompose", "decompose-relaxed": "decompose"}
_STOP_MESSAGES: dict[StoppedBy, str] = {
    "time_limit": "The time limit was reached before the search was finished.",
    "interrupt": "The run was interrupted before the search was finished.",
    "size_limit": f"The front needs more than {MAX_POINTS:,} points; use a larger --tolerance.",
}


def find_front(
    problem: Problem,
    method: str | Method,
    request: Request,
    watch: Watch,
    policy: Policy = _POLICY,
) -> Result:
    """A result that is infeasible because of the rules has no message: `_analysis` says why."""
    with watch.catching_interrupts():
        name = method if isinstance(method, str) else method.name
        if reasons := shortfalls(problem):
            alike = all(part.rules.gamma is None for part in problem.components)
            budget = f" at Γ = {problem.gamma:g}" if alike else ""
            message = "\n".join([f"No plan covers demand{budget}.", *reasons])
            return no_plan(problem, "decompose" if name == AUTO else name, message)
        run = _Run(Findings(problem), watch)
        if name != AUTO:
            method = method_named(method) if isinstance(method, str) else method
            refuse_unsupported(method, problem.instance.rules.each)
            if name != "decompose":
                return run.result(run.stage(method, request, watch, "it was asked for"), request)
            # With a tolerance, `decompose` stands for every stage that splits the order.
            request = replace(request, tolerance=request.tolerance or 0)
        return run.result(_scheduled(run, request, watch, policy), request)


class _Run:
    def __init__(self, known: Findings, watch: Watch) -> None:
        self.known, self._watch = known, watch
        self._stages: list[Stage] = []

    def follow(self, steps: Sequence[Step], watch: Watch) -> Outcome | None:
        """The outcome that proves the front, if one does."""
        for step in steps:
            if watch.stop_reason or self.known.prove_no_plan():
                break
            if not step.when(self.known):
                continue
            try:
                own = watch.within(watch.remaining * step.share if step.share < 1 else math.inf)
                outcome = self.stage(step.method, step.request, own, step.reason)
            except InputError:
                if not step.optional:
                    raise
                continue
            if outcome.status in _PROVEN:
                return outcome
        return None

    def stage(self, method: Method, request: Request, watch: Watch, reason: str) -> Outcome:
        refuse_unsupported(method, self.known.problem.instance.rules.each)
        watch.note(f"Stage {len(self._stages) + 1}, {method.name}: {reason}")
        started = watch.elapsed
        outcome = method.run(self.known, request, watch)
        self.known.outcomes.append(outcome)
        gap = outcome.gap
        if gap is None and outcome.status not in _PROVEN and self.known.lower_bounds:
            gap = None if math.isinf(gap := self.known.gap()) else gap
        self._stages.append(stage := Stage(method.name, round(watch.elapsed - started, 3), gap))
        proof = "no proven gap" if gap is None else f"gap {gap_percent(gap)}"
        proof = "no plan exists" if outcome.status == "infeasible" else proof
        watch.note(f"  {stage.seconds:.2f} s, {proof}")
        return outcome

    def result(self, outcome: Outcome, request: Request) -> Result:
        name = self._stages[-1].method if self._stages else "decompose"
        problem, name = self.known.problem, _PART_OF.get(name, name)
        result = checked_result(problem, name, outcome, request, self._watch)
        return replace(result, stages=tuple(self._stages))


def _scheduled(run: _Run, request: Request, watch: Watch, policy: Policy) -> Outcome:
    known, features = run.known, Features.of(run.known)
    # Only a choice left to us gets our own time limit.
    own_limit = request.tolerance is None and watch.remaining == math.inf
    budget = watch.within(policy.seconds if own_limit else math.inf)
    if proven := run.follow(schedule(features, request, budget.remaining, policy), budget):
        return proven
    if known.prove_no_plan():
        return no_plans(known.tables, "infeasible")
    stopped_by: StoppedBy | None = watch.stop_reason
    message = ""
    if stopped_by is None and not any(outcome.sufficient for outcome in known.outcomes):
        stopped_by, message = _why_short(known, target_gap(features, request, policy), request)
    if own_limit and not watch.stop_reason and (budget.stop_reason or stopped_by == "time_limit"):
        stopped_by = None
        if not known.lower_bounds or known.gap() > target_gap(features, request, policy):
            message = f"The default of {policy.seconds:g} s was too short; see --time-limit."
    sets = known.plans
    if not sets or (budget.stop_reason and sum(own.size for own in sets) < _FEW_PLANS):
        sets.append(constructed_outcome(known.tables, known.unfinished).plans)
    return Outcome(
        PlanSet.joined(sets),
        None,
        None,
        "approximate" if stopped_by is None else "partial",
        stopped_by=stopped_by,
        message=message or (_STOP_MESSAGES[stopped_by] if stopped_by else ""),
        lower_bounds=tuple(known.lower_bounds),
    )


def _why_short(known: Findings, target: float, request: Request) -> tuple[StoppedBy | None, str]:
    """A stage's share of the time can run out a little before the whole."""
    if request.tolerance != 0 and known.gap() <= target:
        return None, ""
    for outcome in reversed(known.outcomes):
        if outcome.stopped_by:
            return outcome.stopped_by, "" if outcome.stopped_by == "time_limit" else outcome.message
    return None, f"The bounds for these rules did not prove a gap of {target:g}."
