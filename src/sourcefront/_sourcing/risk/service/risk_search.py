"""A root search for the most risk under which the worst plan of a front keeps a service level.

Risk is −log(service level), which adds up over independent components. Each trial solves the front
under the protection for one amount of risk, and simulates all its plans.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import SolverError
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import Result, front_of
from sourcefront._sourcing.risk.service.allocation import NO_PROTECTION, RiskAllocation
from sourcefront._sourcing.risk.service.target import ServiceTarget

# At this risk every k is at its largest.
LEAST_RISK = 1e-200

_SEARCH_ROUNDS = 12
# Whole units make the level a step function, on which the secant is flat.
_LEAST_SLOPE = 0.05
# In standard errors above the service level wanted: how close is close enough.
_WINDOW = 4.0


@dataclass(frozen=True)
class RiskTrial:
    """The front for one amount of risk, with each plan's simulated service level."""

    risk: float
    result: Result
    levels: Floats


class SearchStoppedError(Exception):
    """The time limit or an interrupt ended the search. Its earlier trials stand."""


class RiskSearch:
    def __init__(
        self,
        allocation: RiskAllocation,
        solve: Callable[[Problem], Result],
        target: ServiceTarget,
    ) -> None:
        self.allocation = allocation
        self.trials: list[RiskTrial] = []
        self.held_by_rules = False
        self._solve, self._target, self._watch = solve, target, target.watch

    def riskiest_reaching(self, wanted: float) -> RiskTrial:
        """The riskiest trial whose worst plan reaches `wanted`, or else the best that is left."""
        window = _WINDOW * self._target.standard_error
        aim = -math.log(min(wanted + window / 3, 1 - 1e-9))
        for _ in range(_SEARCH_ROUNDS):
            safe = max(self._reaching(wanted), key=lambda t: t.risk, default=None)
            if safe is not None and safe.levels.min() <= wanted + window:
                break
            risk = self._next_risk(aim, wanted, safe)
            problem = self.allocation.protected(risk)
            if any(front_of(trial.result).problem == problem for trial in self.trials):
                break
            self._try(risk)
        if not self._reaching(wanted):
            self._try(LEAST_RISK)
        safe = max(self._reaching(wanted), key=lambda t: t.risk, default=None)
        return safe or self._partly_reaching(wanted + window)

    def _partly_reaching(self, level: float) -> RiskTrial:
        """The last trial is the safest, but it orders all that it can: a riskier one may do."""
        trials = (trial for trial in self.trials if trial.levels.max() >= level)
        return max(trials, key=lambda t: t.risk, default=self.trials[-1])

    def _next_risk(self, aim: float, wanted: float, safe: RiskTrial | None) -> float:
        """By the secant method on the logarithms of both risks, or else by bisection."""
        if not self.trials:
            return aim
        latest = self.trials[-2:]
        allowed = np.log([trial.risk for trial in latest])
        seen = np.log([max(-math.log(max(t.levels.min(), 1e-30)), aim / 10) for t in latest])
        slope = (seen[-1] - seen[0]) / step if (step := allowed[-1] - allowed[0]) else 1
        guess = allowed[-1] + (math.log(aim) - seen[-1]) / max(slope, _LEAST_SLOPE)
        risk = float(np.exp(np.clip(guess, math.log(LEAST_RISK), math.log(NO_PROTECTION))))
        low = 0.0 if safe is None else safe.risk
        risky = (t.risk for t in self.trials if t.levels.min() < wanted and t.risk > low)
        high = min(risky, default=math.inf)
        if safe is None or high == math.inf or low < risk < high:
            return risk
        return math.sqrt(low) * math.sqrt(high)

    def _try(self, risk: float) -> None:
        result = self._solved(risk)
        if result.status == "infeasible":
            # Rules can forbid a protection that the offers could give. Only that needs Pyomo.
            from sourcefront._sourcing.risk.service.rule_limits import ProtectionLimits

            self.held_by_rules = True
            self.allocation, risk = ProtectionLimits(self._watch).capped(self.allocation, risk)
            result = self._solved(risk)
        self.trials.append(RiskTrial(risk, result, self.simulated(front_of(result).plans, 0)))

    def _solved(self, risk: float) -> Result:
        """A solve that is stopped before its first plan must not lose the earlier trials."""
        if not self._watch.stop_reason:
            try:
                return self._solve(self.allocation.protected(risk))
            except (SolverError, KeyboardInterrupt):
                if not self._watch.stop_reason:
                    raise
        raise SearchStoppedError

    def _reaching(self, level: float) -> list[RiskTrial]:
        return [trial for trial in self.trials if trial.levels.min() >= level]

    def simulated(self, plans: PlanSet, stream: int) -> Floats:
        self._watch.report("Confirming the service level" if stream else "Simulating deliveries")
        if (levels := self._target.levels(plans, stream)) is None:
            raise SearchStoppedError
        return levels
