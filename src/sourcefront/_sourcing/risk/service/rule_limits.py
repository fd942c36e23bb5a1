"""The most protection that the sourcing rules allow, component by component.

A rule that holds one component back must not hold back the others, which can then take less of the
risk. Each question here asks only for one plan, which is far quicker than a front.
"""

import math
from dataclasses import replace

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.milp.one_plan import find_plan
from sourcefront._sourcing.model.component_alone import component_alone
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.rules.base import LinkingRule
from sourcefront._sourcing.risk.on_time import stand_in
from sourcefront._sourcing.risk.service.allocation import NO_PROTECTION, RiskAllocation
from sourcefront._toolkit.program import StoppedError

_DEVIATION_PRECISION = 0.002
_RISK_PRECISION = 1.01
# A component is held back if the rules do not let it shed this much more of its risk.
_STEP = 1.5
_ROUNDS = 8
_SECONDS_PER_QUESTION = 5.0


class ProtectionLimits:
    """For a problem that has a plan without protection. An undecided question counts as no."""

    def __init__(self, watch: Watch) -> None:
        self._watch = watch

    def capped(self, allocation: RiskAllocation, risk: float) -> tuple[RiskAllocation, float]:
        """An allocation that has a plan at `risk`, and the largest risk that protects as much."""
        allocation = replace(allocation, max_deviation=self._most_alone(allocation, risk))
        works = NO_PROTECTION
        tied = any(isinstance(rule, LinkingRule) for rule in allocation.problem.instance.rules.each)
        for _ in range(_ROUNDS):
            if self._allows(allocation, allocation.deviations(risk)):
                if np.array_equal(allocation.deviations(risk), allocation.deviations(works)):
                    return allocation, works
                return allocation, risk
            works = self._least_risk(allocation, works, risk)
            if not tied:
                # What is left is a limit on total cost or time, which holds all back alike.
                break
            reached, further = allocation.deviations(works), allocation.deviations(works / _STEP)
            held = self._held_back(allocation, reached, further)
            allocation = replace(
                allocation, max_deviation=np.where(held, reached, allocation.max_deviation)
            )
        return replace(allocation, max_deviation=allocation.deviations(works)), works

    def _most_alone(self, allocation: RiskAllocation, risk: float) -> Floats:
        """Each component's largest k under its own rules and its suppliers' capacities."""
        problem, most = allocation.protected(risk), allocation.max_deviation.copy()
        suppliers = dict(problem.instance.rules.suppliers)
        for index, component in enumerate(problem.components):
            capacities = {
                name: units
                for name in (offer.supplier for offer in component.offers)
                if name in suppliers and (units := suppliers[name].capacity) is not None
            }
            if not self._has_plan(alone := component_alone(problem, index, capacities)):
                most[index] = self._largest_deviation(alone)
        return most

    def _largest_deviation(self, alone: Problem) -> float:
        works, fails = 0.0, alone.deviation
        while fails - works > _DEVIATION_PRECISION:
            middle = round((works + fails) / 2, 4)
            fits = self._has_plan(replace(alone, deviation=middle))
            works, fails = (middle, fails) if fits else (works, middle)
        return works

    def _least_risk(self, allocation: RiskAllocation, works: float, fails: float) -> float:
        while works > fails * _RISK_PRECISION:
            middle = math.sqrt(works) * math.sqrt(fails)
            fits = self._allows(allocation, allocation.deviations(middle))
            works, fails = (middle, fails) if fits else (works, middle)
        return works

    def _held_back(self, allocation: RiskAllocation, reached: Floats, further: Floats) -> Floats:
        """1 for each component that cannot go `further`, found by raising ever smaller groups."""
        held, raised = np.zeros(len(reached)), reached
        groups: list[Ints] = [np.flatnonzero(further > reached)]
        while groups:
            group, trial = groups.pop(), raised.copy()
            trial[group] = further[group]
            if self._allows(allocation, trial):
                raised = trial
            elif len(group) > 1:
                groups += np.array_split(group, 2)
            else:
                held[group] = 1
        return held

    def _allows(self, allocation: RiskAllocation, deviations: Floats) -> bool:
        return self._has_plan(allocation.under(deviations))

    def _has_plan(self, problem: Problem) -> bool:
        if self._watch.stop_reason:
            return False
        if problem.on_time:
            problem = stand_in(problem, problem.on_time, keeps_max_time=True)
        self._watch.report("Finding the protection that the rules allow")
        try:
            return find_plan(problem, self._watch.within(_SECONDS_PER_QUESTION)) is not None
        # Under a large k, the quantities may grow past what HiGHS can hold.
        except (StoppedError, InputError):
            return False
