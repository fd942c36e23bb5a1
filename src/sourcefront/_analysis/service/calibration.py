"""The search for the least protection under which a whole front reaches a service level."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sourcefront._analysis.service.allocation import NO_PROTECTION, Allocation, is_fixed
from sourcefront._analysis.service.ceiling import (
    LARGEST_ORDERS,
    MOST_PROTECTED,
    WITHIN_RULES,
    Ceiling,
    largest_orders,
    order_bounds,
)
from sourcefront._analysis.service.simulated import Simulator
from sourcefront._arrays import Floats
from sourcefront._errors import InputError, InputWarning, SolverError
from sourcefront._sourcing.evaluate import evaluate_plans
from sourcefront._sourcing.normal_fit import warn_of_poor_normal_fit
from sourcefront._sourcing.offer import have_deviations
from sourcefront._sourcing.plans import PlanSet
from sourcefront._sourcing.problem import Problem
from sourcefront._sourcing.result import Front, Result, Service, front_of, no_plan
from sourcefront._sourcing.scenarios import Distribution
from sourcefront._sourcing.shortfall import shortfalls
from sourcefront._watch import Watch

# Beyond this, confirming a level would take many millions of scenarios.
MAX_LEVEL = 0.9999

_SEARCH_ROUNDS = 12
_ROUNDS_BEFORE_DOUBT = 4
_CONFIRMATIONS = 6
# In standard errors above the target: what the search aims for, and what confirmation demands.
_ACCEPTED = (2.0, 6.0)
_CONFIRMED = 1.0
# In standard errors below the target: where no search is tried.
_PLAINLY = 4.0
_LEAST_RISK = 1e-200


@dataclass(frozen=True)
class _Trial:
    risk: float
    result: Result
    levels: Floats


class _StoppedError(Exception):
    pass


class Calibration:
    """Solves under a trial protection, simulates the front, and adjusts the risk allowed."""

    def __init__(
        self,
        problem: Problem,
        target: float,
        distribution: Distribution,
        seed: int,
        solve: Callable[[Problem], Result],
        workers: int,
        watch: Watch,
    ) -> None:
        if not (isinstance(target, int | float) and 0 < target <= MAX_LEVEL):
            raise InputError(
                f"The service level is {target!r}, but must be above 0 and at most {MAX_LEVEL}, "
                "such as 0.95."
            )
        if (problem.gamma, problem.deviation) != (1, 1):
            remark = (
                "A service level chooses each component's Γ and deviation; those given are unused."
            )
            warnings.warn(remark, InputWarning, stacklevel=3)
        if not have_deviations(problem.instance.offers):
            remark = "A service level says nothing here, since the table has no deviations."
            warnings.warn(remark, InputWarning, stacklevel=3)
        if distribution == "normal":
            warn_of_poor_normal_fit(problem.instance.offers)
        self._problem = replace(problem, gamma=0.0, deviation=1.0)
        self._target, self._distribution, self._seed = target, distribution, seed
        self._solve, self._watch = solve, watch
        self._simulator = Simulator(problem, target, distribution, seed, workers, watch)
        self._trials: list[_Trial] = []
        self._allocation = Allocation.even(self._problem)
        self._held_by_rules = False

    def run(self) -> Result:
        try:
            result = self._calibrated()
        except _StoppedError:
            result = self._unconfirmed()
        return replace(result, seconds=self._watch.elapsed)

    def _calibrated(self) -> Result:
        risk, allocation = -math.log(self._target), self._allocation
        if ceiling := self._plainly_too_low(allocation):
            return self._out_of_reach(ceiling, "simulation")
        result = self._solve(allocation.protected(risk))
        if result.status == "infeasible":
            result = self._solve(allocation.protected(NO_PROTECTION))
        if result.status == "infeasible":
            return result
        self._allocation = allocation.fitted(front_of(result), risk)
        wanted = self._above_target(_ACCEPTED[0])
        # Scenario stream 0 calibrates. Each confirmation has a stream that nothing has seen.
        for stream in range(1, _CONFIRMATIONS + 1):
            trial = self._search(wanted)
            levels = self._simulated(front_of(trial.result).plans, stream)
            if levels.min() >= self._above_target(_CONFIRMED):
                return self._with_service(trial.result, levels)
            if trial.levels.min() < wanted:
                break
            wanted = trial.levels.min() + self._simulator.standard_error
        return self._at_the_limit(trial.result, levels, stream)

    def _plainly_too_low(self, allocation: Allocation) -> Ceiling | None:
        """A short simulation of the largest orders can spare the whole search."""
        if shortfalls(self._problem):
            # Demand cannot be covered at all, which the first solve explains better.
            return None
        components = allocation.protected(_LEAST_RISK).components
        levels, error = self._simulator.upper_bounds(list(map(order_bounds, components)))
        if self._watch.stop_reason or levels.prod() + _PLAINLY * error >= self._target:
            return None
        return Ceiling(components, levels, LARGEST_ORDERS)

    def _search(self, wanted: float) -> _Trial:
        """The riskiest trial whose worst plan reaches `wanted`, or else the best that is left."""
        window = (_ACCEPTED[1] - _ACCEPTED[0]) * self._simulator.standard_error
        aim = -math.log(min(wanted + window / 3, 1 - 1e-9))
        for attempt in range(_SEARCH_ROUNDS):
            safe = max(self._reaching(wanted), key=lambda t: t.risk, default=None)
            if safe is not None and safe.levels.min() <= wanted + window:
                break
            if safe is None and attempt == _ROUNDS_BEFORE_DOUBT:
                self._try(_LEAST_RISK)
                if not self._reaching(wanted):
                    return self._partly_reaching(wanted + window)
                self._trials.pop()
            risk = max(self._next_risk(aim, wanted, safe), _LEAST_RISK)
            problem = self._allocation.protected(risk)
            if any(front_of(trial.result).problem == problem for trial in self._trials):
                break
            self._try(risk)
        if not self._reaching(wanted):
            self._try(_LEAST_RISK)
        safe = max(self._reaching(wanted), key=lambda t: t.risk, default=None)
        return safe or self._partly_reaching(wanted + window)

    def _partly_reaching(self, level: float) -> _Trial:
        """The last trial is the safest, but it orders all that it can: a riskier one may do."""
        trials = (trial for trial in self._trials if trial.levels.max() >= level)
        return max(trials, key=lambda t: t.risk, default=self._trials[-1])

    def _next_risk(self, aim: float, wanted: float, safe: _Trial | None) -> float:
        """Simulated risk is about proportional to the risk allowed. Where it is not, bisect."""
        if not self._trials:
            return aim
        latest = self._trials[-1]
        factor = aim / max(-math.log(max(latest.levels.min(), 1e-30)), aim / 10)
        low = 0.0 if safe is None else safe.risk
        risky = (t.risk for t in self._trials if t.levels.min() < wanted and t.risk > low)
        high = min(risky, default=math.inf)
        if safe is not None and high < math.inf:
            guess = latest.risk * factor
            return guess if low < guess < high and len(self._trials) < 4 else math.sqrt(low * high)
        # Each further miss on the same side doubles the stride.
        stride = 2.0 ** max(0, len(self._trials) - 2)
        return float(np.exp(np.clip(math.log(latest.risk) + stride * math.log(factor), -460, 20)))

    def _try(self, risk: float) -> None:
        result = self._solved(risk)
        if result.status == "infeasible":
            # Rules can forbid a protection that the offers could give. Only that needs Pyomo.
            from sourcefront._analysis.service.room import Room

            self._held_by_rules = True
            self._allocation, risk = Room(self._watch).capped(self._allocation, risk)
            result = self._solved(risk)
        self._trials.append(_Trial(risk, result, self._simulated(front_of(result).plans, 0)))

    def _solved(self, risk: float) -> Result:
        """A solve that is stopped before its first plan must not lose the earlier trials."""
        if not self._watch.stop_reason:
            try:
                return self._solve(self._allocation.protected(risk))
            except (SolverError, KeyboardInterrupt):
                if not self._watch.stop_reason:
                    raise
        raise _StoppedError

    def _reaching(self, level: float) -> list[_Trial]:
        return [trial for trial in self._trials if trial.levels.min() >= level]

    def _above_target(self, errors: float) -> float:
        return self._target + errors * self._simulator.standard_error

    def _simulated(self, plans: PlanSet, stream: int) -> Floats:
        self._watch.report("Confirming the service level" if stream else "Simulating deliveries")
        if (levels := self._simulator.levels(plans, stream)) is None:
            raise _StoppedError
        return levels

    def _with_service(self, result: Result, levels: Floats) -> Result:
        service = Service(
            self._target,
            self._distribution,
            self._seed,
            self._simulator.scenarios,
            lowest=float(levels.min()),
            highest=float(levels.max()),
        )
        return replace(result, service=service)

    def _at_the_limit(self, result: Result, levels: Floats, stream: int) -> Result:
        """No protection lifts the whole front. Some plans, or the largest orders, may still do."""
        front, wanted = front_of(result), self._above_target(_CONFIRMED)
        source = WITHIN_RULES if self._held_by_rules else MOST_PROTECTED
        if levels.max() < wanted:
            if any(map(is_fixed, front.problem.components)):
                self._ceiling(front, levels, stream, source).refuse_fixed(self._target, wanted)
            plans = PlanSet.from_quantities(list(map(largest_orders, front.problem.components)))
            figures = evaluate_plans(front.problem, plans)
            if not (figures.feasible & figures.within_limits).all():
                source = WITHIN_RULES
            elif (largest := self._simulated(plans, _CONFIRMATIONS + 1)).max() > levels.max():
                front = Front(front.problem, plans, figures.cost, figures.time)
                levels, stream, source = largest, _CONFIRMATIONS + 1, LARGEST_ORDERS
        if levels.max() < wanted:
            return self._out_of_reach(self._ceiling(front, levels, stream, source), result.method)
        message = "No choice of Γ lifts a whole front to the service level; these plans reach it."
        result = replace(result, _front=front, status="heuristic", message=message)
        return self._only_reaching(result, levels, wanted)

    def _ceiling(self, front: Front, levels: Floats, stream: int, source: str) -> Ceiling:
        own = self._simulator.levels_within(front.plans, int(levels.argmax()), stream)
        if self._watch.stop_reason:
            raise _StoppedError
        return Ceiling(front.problem.components, own, source)

    def _out_of_reach(self, ceiling: Ceiling, method: str) -> Result:
        needed = self._above_target(_CONFIRMED)
        message = ceiling.explained(self._target, needed, self._distribution)
        if not ceiling.proven:
            raise SolverError(message)
        return no_plan(self._problem, method, message)

    def _unconfirmed(self) -> Result:
        """After a stop: the plans that reached the target in calibration, if any did."""
        reason, wanted = self._watch.stop_reason, self._above_target(_ACCEPTED[0])
        trial = max(self._trials, key=lambda t: (t.levels >= wanted).mean(), default=None)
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
        return self._with_service(result, levels[kept])
