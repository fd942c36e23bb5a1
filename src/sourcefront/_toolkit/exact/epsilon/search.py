"""Exact ε-constraint solves, for objectives that take whole values."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from sourcefront._toolkit.exact.epsilon.base_search import BaseSearch, fault_of, replaced, within
from sourcefront._toolkit.exact.epsilon.base_search import Rejection as Rejection
from sourcefront._toolkit.exact.limits import BASE, ExactLimit, RoughLimit, WholeSum
from sourcefront._toolkit.fronts.archive import Candidate as Candidate
from sourcefront._toolkit.fronts.archive import S, Values

# Past this a float's last bit is coarser than HiGHS's feasibility tolerance.
MAX_PROVABLE_TOTAL = 10**10
UNPROVEN_GAP = 1e-3


class Search(BaseSearch[S]):
    """Each objective is a sum of integer variables with whole weights."""

    is_whole = True

    def _make_limits(self, blocks: Sequence[Any]) -> Sequence[Any]:
        self._sums = [WholeSum.of(objective) for objective in self._objectives]
        # HiGHS's simplex fails on very large costs, and a power of two changes no digit of them.
        self._scales = [1 << (total.largest_weight // BASE**2).bit_length() for total in self._sums]
        self._scaled = [o / scale for o, scale in zip(self._objectives, self._scales, strict=True)]
        kind = ExactLimit if self.provable else RoughLimit
        return [kind(block, total) for block, total in zip(blocks, self._sums, strict=True)]

    @cached_property
    def provable(self) -> bool:
        """Whether the totals are small enough for the solver to tell every step from the next."""
        return all(total.largest_row_total <= MAX_PROVABLE_TOTAL for total in self._sums)

    def _fits_floats(self) -> bool:
        return all(total.largest_total < 2**53 for total in self._sums)

    def tolerance(self, value: float) -> float:
        return 0.0

    def prove(self, objective: int, limits: Values | None = None) -> Candidate[S] | None:
        limits = capped = limits or self.no_limits
        while (bound := self._solve(objective, capped, capped != limits, gap=0.0)) < math.inf:
            best = self.found.best(objective, limits)
            assert best is not None
            # With large weights the solver's bound may be off by a step. An empty limit is not.
            if self._sums[objective].digits == 1 and best.values[objective] < bound + 0.99:
                break
            capped = replaced(limits, objective, best.values[objective] - 1)
        if (best := self.found.best(objective, limits)) is not None:
            corner = tuple(limit + 1 for limit in limits)
            self.rule_out(replaced(corner, objective, best.values[objective]))
        return best

    def estimate(self, objective: int, limits: Values | None = None) -> Candidate[S] | None:
        """A solution that the solver takes to be nearly optimal."""
        limits = limits or self.no_limits
        self._solve(objective, limits, False, gap=UNPROVEN_GAP)
        return self.found.best(objective, limits)

    def _solve(self, objective: int, limits: Values, capped: bool, gap: float) -> float:
        """The solver's bound, or infinity if there is no solution, once its answer holds up."""
        self._move_limits(limits)
        self._start_within(objective, limits)
        areas = []
        if start := self.found.best(objective, limits):
            areas = [np.array([replaced(limits, objective, start.values[objective])], dtype=float)]
        for second_opinion in (False, True):
            expression = self._scaled[objective]
            answer, verdict = self._judged_answer(expression, gap, second_opinion, areas)
            known = self.found.best(objective, limits)
            fault = fault_of(answer, verdict)
            # Only a cap is meant to leave no solution; anything else is asked twice.
            if answer.ending == "infeasible" and known is None and (capped or second_opinion):
                return math.inf
            if answer.ending != "optimal" or isinstance(verdict, Rejection):
                continue
            if not gap:
                if known is None or not within(verdict.values, limits):
                    continue
                if (
                    self._sums[objective].digits == 1
                    and known.values[objective] < answer.bound - 0.5
                ):
                    fault = "its optimum was worse than a known solution"
                    continue
            return answer.bound * self._scales[objective]
        raise self._failure(objective, answer, fault)
