"""Running methods one after another, and recording what each achieved."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._core.wording import gap_percent
from sourcefront._sourcing.methods.checking import checked_result
from sourcefront._sourcing.methods.outcome import Outcome
from sourcefront._sourcing.methods.protocol import Method, Request, refuse_unsupported
from sourcefront._sourcing.methods.registry import AUTO, reported_name
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import Result, Stage

_PROVEN = ("complete", "sampled", "infeasible")


@dataclass(frozen=True)
class Step:
    """One stage. It is skipped unless `when` holds. A stage that proves the front ends a run."""

    method: Method
    request: Request
    reason: str
    when: Callable[[SearchState], bool] = lambda _: True
    # Of the time that is left.
    share: float = 1.0
    # Whether a problem too large for it is passed on, and not refused.
    optional: bool = False


def note_start(watch: Watch, earlier: Sequence[Stage], name: str, reason: str) -> None:
    watch.note(f"Stage {len(earlier) + 1}, {name}: {reason}")


def note_end(watch: Watch, stage: Stage, infeasible: bool = False) -> None:
    proof = "no proven gap" if stage.gap is None else f"gap {gap_percent(stage.gap)}"
    watch.note(f"  {stage.seconds:.2f} s, {'no plan exists' if infeasible else proof}")


class StageRunner:
    def __init__(self, known: SearchState, watch: Watch) -> None:
        self.known, self._watch = known, watch
        self._stages: list[Stage] = []

    @property
    def stopped(self) -> bool:
        return self._watch.stop_reason is not None

    def restart(self, problem: Problem) -> None:
        """Go on under other bounds on the quantities. The plans still hold, and no proof does."""
        plans, self.known = self.known.plans, SearchState(problem)
        self.known.outcomes += [Outcome(own, None, None, "heuristic") for own in plans]

    def beside(self, problem: Problem) -> "StageRunner":
        """A run of another problem, under the same deadline."""
        return StageRunner(SearchState(problem), self._watch)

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
            if self._stages[-1].gap == 0:
                break
        return None

    def stage(self, method: Method, request: Request, watch: Watch, reason: str) -> Outcome:
        refuse_unsupported(method, self.known.rules)
        note_start(watch, self._stages, method.name, reason)
        started = watch.elapsed
        outcome = method.run(self.known, request, watch)
        self.known.outcomes.append(outcome)
        gap = outcome.gap
        if gap is None and outcome.status not in _PROVEN and self.known.lower_bounds:
            gap = None if math.isinf(gap := self.known.gap()) else gap
        self._stages.append(stage := Stage(method.name, round(watch.elapsed - started, 3), gap))
        note_end(watch, stage, infeasible=outcome.status == "infeasible")
        return outcome

    def result(self, outcome: Outcome, request: Request) -> Result:
        name = reported_name(self._stages[-1].method if self._stages else AUTO)
        problem, totals = self.known.problem, self.known.totals
        result = checked_result(problem, name, outcome, request, self._watch, totals)
        return replace(result, stages=tuple(self._stages))
