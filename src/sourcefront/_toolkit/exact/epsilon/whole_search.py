"""Exact ε-constraint solves, for objectives that take whole values."""

import math
from collections.abc import Sequence

import numpy as np

from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.dual_bounds import DualBounds
from sourcefront._toolkit.exact.epsilon.base_search import (
    BaseSearch,
    Rejection,
    SearchedModel,
    fault_of,
    replaced,
    within,
)
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.limits import BASE, WholeSum
from sourcefront._toolkit.fronts.archive import Candidate, S, Values
from sourcefront._toolkit.program.program import Program, Solver

# Past this a float's last bit is coarser than HiGHS's feasibility tolerance.
MAX_PROVABLE_TOTAL = 10**10
UNPROVEN_GAP = 1e-3


class WholeSearch(BaseSearch[S]):
    """The objectives are the `sums`, which the model's program has as floats."""

    is_whole = True
    # Whether the totals are small enough for the solver to tell every step from the next.
    provable = True

    def __init__(
        self,
        model: SearchedModel[S],
        sums: Sequence[WholeSum],
        solver: Solver,
        watch: Watch,
        state: SearchState[S],
        duals: DualBounds | None = None,
    ) -> None:
        super().__init__(model, solver, watch, state, duals)
        self._sums, self._constants = sums, [total.constant for total in sums]
        # HiGHS's simplex fails on very large costs, and a power of two changes no digit of them.
        self._scales = [1 << (total.largest_weight // BASE**2).bit_length() for total in sums]

    def _limited(self, limits: Values) -> Program:
        program = self._program
        for total, limit in zip(self._sums, limits, strict=True):
            if limit < math.inf:
                limited = total.limited if self.provable else total.roughly_limited
                program = limited(program, int(limit))
        return program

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
        scale, areas = self._scales[objective], []
        start = self._start_within(objective, limits)
        if known := self.found.best(objective, limits):
            areas = [np.array([replaced(limits, objective, known.values[objective])], dtype=float)]
        for second_opinion in (False, True):
            program = self._limited(limits).with_costs(self._objectives[objective] / scale)
            answer, verdict = self._judged_answer(program, start, second_opinion, areas, gap=gap)
            bound = answer.bound * scale + self._constants[objective]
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
                if self._sums[objective].digits == 1 and known.values[objective] < bound - 0.5:
                    fault = "its optimum was worse than a known solution"
                    continue
            return bound
        raise self._failure(objective, answer, fault)
