"""ε-constraint solves for objectives with no steps, which hold only to a tolerance."""

import math

import numpy as np

from sourcefront._toolkit.exact.epsilon.base_search import BaseSearch, fault_of, replaced, within
from sourcefront._toolkit.fronts.archive import Candidate, S, Values
from sourcefront._toolkit.fronts.gap import real_tolerance
from sourcefront._toolkit.program.program import Program, Row


class RealSearch(BaseSearch[S]):
    def _limited(self, limits: Values) -> Program:
        pairs = zip(self._objectives, limits, strict=True)
        return self._program.with_rows([Row.at_most(*pair) for pair in pairs if pair[1] < math.inf])

    def tolerance(self, value: float) -> float:
        return float(real_tolerance(np.array(value)))

    def prove(self, objective: int, limits: Values | None = None) -> Candidate[S] | None:
        limits = limits or self.no_limits
        # Cutting planes, with a tolerance of their own, blur every answer.
        is_curved = self._program.is_curved
        start = self._start_within(objective, limits)
        for second_opinion in (False, True):
            # A limit exactly at an optimum can give a false "infeasible".
            program = self._limited(self._eased(limits, 0.2) if second_opinion else limits)
            program = program.with_costs(self._objectives[objective])
            answer, verdict = self._judged_answer(program, start, second_opinion)
            known = self.found.best(objective, limits)
            fault = fault_of(answer, verdict)
            # Later cutting planes can exclude a solution that was within their tolerance.
            if answer.ending == "infeasible" and second_opinion and (not known or is_curved):
                return known
            if answer.ending != "optimal" or not isinstance(verdict, Candidate):
                continue
            proof = limits, np.eye(self.size)[objective], answer.bound
            if is_curved:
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
