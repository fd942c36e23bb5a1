"""A front that reaches a service level: search for its protection, then confirm it afresh."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import SolverError
from sourcefront._sourcing.model.evaluate import evaluate_plans
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import PlanFront, Result, front_of
from sourcefront._sourcing.risk.service.allocation import NO_PROTECTION, RiskAllocation, is_fixed
from sourcefront._sourcing.risk.service.out_of_reach import (
    LARGEST_ORDERS,
    MOST_PROTECTED,
    WITHIN_RULES,
    BestAttained,
    largest_orders,
    out_of_reach,
)
from sourcefront._sourcing.risk.service.risk_search import RiskSearch, SearchStoppedError
from sourcefront._sourcing.risk.service.target import ServiceTarget

_CONFIRMATIONS = 6


def calibrated_front(solve: Callable[[Problem], Result], target: ServiceTarget) -> Result:
    calibration = _Calibration(solve, target)
    try:
        result = calibration.calibrated()
    except SearchStoppedError:
        result = calibration.unconfirmed()
    return replace(result, seconds=target.watch.elapsed)


class _Calibration:
    """Solves under a trial protection, simulates the front, and adjusts the risk allowed."""

    def __init__(self, solve: Callable[[Problem], Result], target: ServiceTarget) -> None:
        self._solve, self._target, self._watch = solve, target, target.watch
        self._search = RiskSearch(RiskAllocation.even(target.problem), solve, target)

    def calibrated(self) -> Result:
        risk, allocation = -math.log(self._target.level), self._search.allocation
        result = self._solve(allocation.protected(risk))
        if result.status == "infeasible":
            result = self._solve(allocation.protected(NO_PROTECTION))
        if result.status == "infeasible":
            return result
        self._search.allocation = allocation.fitted(front_of(result))
        wanted = self._target.accepted
        # Scenario stream 0 calibrates. Each confirmation has a stream that nothing has seen.
        for stream in range(1, _CONFIRMATIONS + 1):
            trial = self._search.riskiest_reaching(wanted)
            levels = self._search.simulated(front_of(trial.result).plans, stream)
            if levels.min() >= self._target.confirmed:
                return replace(trial.result, service=self._target.summary(levels))
            if trial.levels.min() < wanted:
                break
            wanted = trial.levels.min() + self._target.standard_error
        return self._at_the_limit(trial.result, levels, stream)

    def _at_the_limit(self, result: Result, levels: Floats, stream: int) -> Result:
        """No protection lifts the whole front. Some plans, or the largest orders, may still do."""
        front, wanted = front_of(result), self._target.confirmed
        source = WITHIN_RULES if self._search.held_by_rules else MOST_PROTECTED
        if levels.max() < wanted:
            if any(map(is_fixed, front.problem.components)):
                self._best(front, levels, stream, source).refuse_fixed(self._target)
            plans = PlanSet.from_quantities(list(map(largest_orders, front.problem.components)))
            figures = evaluate_plans(front.problem, plans)
            if not (figures.feasible & figures.within_limits).all():
                source = WITHIN_RULES
            elif (
                largest := self._search.simulated(plans, _CONFIRMATIONS + 1)
            ).max() > levels.max():
                front = PlanFront.of(front.problem, plans, figures)
                levels, stream, source = largest, _CONFIRMATIONS + 1, LARGEST_ORDERS
        if levels.max() < wanted:
            best = self._best(front, levels, stream, source)
            return out_of_reach(best, self._target, result.method)
        message = "No choice of Γ lifts a whole front to the service level; these plans reach it."
        result = replace(result, _front=front, status="heuristic", message=message)
        return self._only_reaching(result, levels, wanted)

    def _best(self, front: PlanFront, levels: Floats, stream: int, source: str) -> BestAttained:
        plan = PlanSet.listing([own[None] for own in front.plans.quantities(int(levels.argmax()))])
        own = self._target.simulator.levels(plan, self._target.scenarios, stream).components
        if self._watch.stop_reason:
            raise SearchStoppedError
        return BestAttained(front.problem.components, float(levels.max()), np.hstack(own), source)

    def unconfirmed(self) -> Result:
        """After a stop: the plans that reached the target in calibration, if any did."""
        reason, wanted = self._watch.stop_reason, self._target.accepted
        trial = max(self._search.trials, key=lambda t: (t.levels >= wanted).mean(), default=None)
        if trial is None or trial.levels.max() < wanted:
            if reason == "interrupt":
                raise KeyboardInterrupt
            raise SolverError("Time ran out before any plan was shown to reach the service level.")
        message = "The run was stopped before fresh scenarios confirmed the service level."
        result = replace(trial.result, status="partial", stopped_by=reason, message=message)
        return self._only_reaching(result, trial.levels, wanted)

    def _only_reaching(self, result: Result, levels: Floats, wanted: float) -> Result:
        kept = np.flatnonzero(levels >= wanted)
        result = replace(result, _front=front_of(result).select(kept), gap=None)
        return replace(result, service=self._target.summary(levels[kept]))
