"""The default method: the complete front where that is cheap, and else one with a proven gap."""

import math
from functools import cached_property

from sourcefront._errors import InputError
from sourcefront._methods.effort import MAX_SETS, effort, effort_apart, too_many_sets
from sourcefront._methods.shared.certificate import Limits
from sourcefront._methods.shared.job import MAX_POINTS
from sourcefront._methods.shared.outcome import Outcome, no_plans
from sourcefront._methods.shared.salvage import stopped_outcome
from sourcefront._methods.stages import Stages
from sourcefront._sourcing.plans import PlanSet
from sourcefront._sourcing.problem import Problem
from sourcefront._sourcing.result import StoppedBy
from sourcefront._watch import Watch

DEFAULT_GAP = 1e-3
DEFAULT_SHARED_GAP = 5e-4
DEFAULT_SECONDS = 45.0
# Up to this effort the complete front takes seconds.
_SMALL_EFFORT = 1100
_EFFORT_PER_SECOND = 100
_SLIGHT_EFFORT = 50
_NOTICEABLE_EFFORT = 400
_MODERATE_EFFORT = 10 * _SMALL_EFFORT
# Points × offers up to which the MILP goes first, and up to which it can finish a front.
_TINY_FRONT = 1000
_MILP_FRONT = 8000
# Up to this many offers, the MILP is asked for so many points to narrow a gap.
_MILP_OFFERS = 200
_MILP_POINTS = 24
_FEW_PLANS = 10

_STOP_MESSAGES: dict[StoppedBy, str] = {
    "time_limit": "The time limit was reached before the search was finished.",
    "interrupt": "The run was interrupted before the search was finished.",
    "size_limit": f"The front needs more than {MAX_POINTS:,} points; use a larger --tolerance.",
}


class Strategy:
    """Runs stages until one gives what was asked.

    A tolerance of 0 asks for the complete front, and None leaves the choice to the forecast.
    """

    def __init__(
        self,
        problem: Problem,
        tolerance: float | None,
        points: int | None,
        workers: int,
        watch: Watch,
    ) -> None:
        self._problem, self._tolerance, self._watch = problem, tolerance, watch
        self._user_limit = watch.remaining < math.inf
        # Only a choice left to us gets our own time limit.
        own_limit = tolerance is None and not self._user_limit
        self._budget = watch.within(DEFAULT_SECONDS if own_limit else math.inf)
        # What the stages' shares of time are taken from.
        self._planned = watch.remaining if self._user_limit else DEFAULT_SECONDS
        self._stages = Stages(problem, workers, self._budget, strict=tolerance == 0)
        self._findings, self._coupling = self._stages.findings, self._stages.coupling
        self._shared = self._coupling.limits_amounts
        self._separate = not self._coupling.ties_components
        # Whether the front is a plain sum of the components' own.
        self._summed = self._separate and not problem.parallel
        self._only_ends = self._summed and points == 2 and Limits.of(problem) == Limits()
        self._target = tolerance or (DEFAULT_SHARED_GAP if self._shared else DEFAULT_GAP)

    def decompose(self) -> Outcome:
        """As `run`, but refuses the rules under which components do not separate."""
        if self._shared:
            rule = "min_spend" if self._coupling.min_spend.any() else "capacity"
            raise InputError(
                f"The method decompose cannot honour a supplier's {rule}, which ties the "
                "components together. Use --method auto or milp."
            )
        return self.run()

    def run(self) -> Outcome:
        outcome = self._complete_only() if self._tolerance == 0 else self._best_affordable()
        return outcome or self._collected()

    def _complete_only(self) -> Outcome | None:
        if too_many_sets(self._coupling):
            raise InputError(
                f"The suppliers' fixed_cost and the order's max_suppliers give more than "
                f"{MAX_SETS:,} sets of suppliers, too many to solve each exactly. Use "
                "--method auto with a tolerance above 0, or --method milp."
            )
        outcome = self._stages.ends() if self._only_ends else self._stages.complete()
        return outcome or (self._stages.milp(None) if self._shared else None)

    @cached_property
    def _inseparable(self) -> bool:
        """Whether solving each set of suppliers by itself is no way to the front."""
        return self._shared or too_many_sets(self._coupling)

    def _best_affordable(self) -> Outcome | None:
        stages, budget = self._stages, self._budget
        work = effort(stages.tables, self._coupling, self._problem.parallel)
        affordable = min(_SMALL_EFFORT, _EFFORT_PER_SECOND * max(budget.remaining, 1))
        exact_first = work <= affordable and (self._tolerance is None or not self._summed)
        # Ctrl-C during a long exact search should leave a certified front too.
        insured = exact_first and self._summed and work > _NOTICEABLE_EFFORT
        reached = insured and stages.regions(self._target, budget.remaining / 4)
        if exact_first and (outcome := stages.complete(self._patience(work))):
            return outcome
        if self._only_ends:
            return stages.ends()
        if not self._separate:
            return self._coupled(work, exact_first)
        if reached or stages.regions(self._target, budget.remaining) or self._is_over():
            return None
        return stages.own_fronts(self._target) if self._summed else self._narrowed(work)

    def _patience(self, work: float) -> float:
        """The less the forecast, the surer that a late finish is better than another stage."""
        remaining = self._budget.remaining
        generous = max(self._planned / 6, 3 + 4 * work / _EFFORT_PER_SECOND)
        return min((0.95 - 0.45 * min(work / _SMALL_EFFORT, 1)) * remaining, generous)

    def _coupled(self, work: float, relaxed: bool) -> Outcome | None:
        stages, budget, findings = self._stages, self._budget, self._findings
        offers = len(self._problem.instance.offers)
        quick = effort_apart(stages.tables, self._problem.parallel) <= _SLIGHT_EFFORT
        if quick and not relaxed and (outcome := stages.complete(self._planned / 8, apart=True)):
            return outcome
        # The front without the rules, if it was solved, forecasts the MILP's work.
        milp_work = len(findings.floors[0]) * offers if findings.floors else math.inf
        if milp_work <= _TINY_FRONT and (outcome := stages.milp(None, self._planned / 4)):
            return outcome
        large = milp_work > _MILP_FRONT and offers > _MILP_OFFERS
        if large and self._coupling.limits_suppliers and self._inseparable:
            stages.evolve(self._planned / 4)
        # Time is kept for the MILP or NSGA-II, unless they have had their turn.
        share = 1 if stages.evolved and len(findings.front()) else 0.8
        reached = stages.regions(self._target, budget.remaining * share)
        if self._is_over():
            return None
        if self._inseparable and milp_work <= _MILP_FRONT and not (self._tolerance and reached):
            return stages.milp(None, self._planned * 2 / 3)
        return None if reached else self._narrowed(work)

    def _is_over(self) -> bool:
        return self._findings.prove_no_plan() or self._budget.stop_reason is not None

    def _narrowed(self, work: float) -> Outcome | None:
        """For rules or parallel time, where the regions left the gap open or too little choice."""
        stages, findings = self._stages, self._findings
        if len(findings.front()) == 0 and (outcome := stages.any_plan()):
            return outcome
        if findings.gap() <= self._target and (self._shared or work > _MODERATE_EFFORT):
            return None
        if not self._inseparable:
            return stages.complete()
        stages.evolve(min(self._budget.remaining, self._planned) / 2)
        small = len(self._problem.instance.offers) <= _MILP_OFFERS
        if not small or findings.gap() <= self._target:
            return None
        return stages.milp(_MILP_POINTS, math.inf if self._user_limit else DEFAULT_SECONDS / 3)

    def _collected(self) -> Outcome:
        stages, findings = self._stages, self._findings
        if findings.prove_no_plan():
            return no_plans(stages.tables, "infeasible")
        stopped_by = self._watch.stop_reason or ("size_limit" if stages.too_large else None)
        # A stage's share of the time can run out a little before the whole.
        late = stages.cut_short and stopped_by is None and findings.gap() > self._target
        if late and self._user_limit:
            stopped_by = "time_limit"
        sets = list(findings.plans)
        if not sets or (self._budget.stop_reason and sum(own.size for own in sets) < _FEW_PLANS):
            salvaged = stopped_outcome(self._problem, stages.tables, None, "", stages.unfinished)
            sets.append(salvaged.plans)
        return Outcome(
            PlanSet.joined(sets),
            None,
            None,
            "approximate" if stopped_by is None else "partial",
            stopped_by=stopped_by,
            message=self._remark(late) if stopped_by is None else _STOP_MESSAGES[stopped_by],
            floors=tuple(findings.floors),
            method="lagrangian" if self._shared else "",
        )

    def _remark(self, late: bool) -> str:
        if self._budget.stop_reason or (late and self._tolerance is None):
            return f"The default of {DEFAULT_SECONDS:g} s was too short; see --time-limit."
        if not self._summed and self._findings.gap() > self._target:
            return f"The bounds for these rules did not prove a gap of {self._target:g}."
        return ""
