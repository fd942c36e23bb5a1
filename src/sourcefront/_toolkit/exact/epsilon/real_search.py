"""ε-constraint solves for objectives with no steps, which hold only to a tolerance."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sourcefront._toolkit.exact.epsilon.base_search import BaseSearch, fault_of, replaced, within
from sourcefront._toolkit.exact.limits import RealLimit
from sourcefront._toolkit.fronts.archive import Candidate, S, Values
from sourcefront._toolkit.fronts.gap import real_tolerance


class RealSearch(BaseSearch[S]):
    """`is_curved` says that cutting planes, with a tolerance of their own, blur every answer."""

    is_curved = False

    def _make_limits(self, blocks: Sequence[Any]) -> Sequence[Any]:
        return [RealLimit(block, o) for block, o in zip(blocks, self._objectives, strict=True)]

    def tolerance(self, value: float) -> float:
        return float(real_tolerance(np.array(value)))

    def prove(self, objective: int, limits: Values | None = None) -> Candidate[S] | None:
        limits = limits or self.no_limits
        self._start_within(objective, limits)
        for second_opinion in (False, True):
            # A limit exactly at an optimum can give a false "infeasible".
            self._move_limits(self._eased(limits, 0.2) if second_opinion else limits)
            answer, verdict = self._judged_answer(self._objectives[objective], 0.0, second_opinion)
            known = self.found.best(objective, limits)
            fault = fault_of(answer, verdict)
            # Later cutting planes can exclude a solution that was within their tolerance.
            if answer.ending == "infeasible" and second_opinion and (not known or self.is_curved):
                return known
            if answer.ending != "optimal" or not isinstance(verdict, Candidate):
                continue
            proof = limits, np.eye(self.size)[objective], answer.bound
            if self.is_curved:
                self.state.bounds.add(*proof)
                return verdict
            least = verdict.values[objective] - self.tolerance(verdict.values[objective])
            if known is not None and known.values[objective] < least:
                fault = "its optimum was worse than a known solution"
            elif -math.inf < answer.bound < least:
                fault = "its solution fell short of its own bound"
            elif within(verdict.values, self._eased(limits, 1)):
                self.state.bounds.add(*proof)
                self.rule_out(replaced(self._eased(limits, -1), objective, least))
                return verdict
        raise self._failure(objective, answer, fault)

    def _eased(self, limits: Values, share: float) -> Values:
        return tuple(x if x == math.inf else x + share * self.tolerance(x) for x in limits)
