"""Minimising a continuous program that has cones."""

import math
from dataclasses import replace

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program.answer import Answer
from sourcefront._toolkit.program.conic import ConicResult, solve_conic
from sourcefront._toolkit.program.cuts import CuttingSolver
from sourcefront._toolkit.program.highs_solver import HighsSolver
from sourcefront._toolkit.program.program import Program

# A limit at another objective's optimum leaves no interior. The solution then found is still
# feasible for the model, and the bound still holds.
_EASINGS = (1e-6, 1e-5, 1e-4)


class ConeSolver:
    """A `Solver` for `program`, and for it with further rows that limit its objectives.

    Clarabel answers. Where its second opinion finds no optimum either, HiGHS decides, by cutting
    planes from Clarabel's duals. So "infeasible" never rests on an interior-point method alone.
    """

    def __init__(self, program: Program, watch: Watch) -> None:
        self._program, self._watch = program, watch
        self._conic_runs = 0
        self._cutting: CuttingSolver | None = None

    @property
    def runs(self) -> int:
        return self._conic_runs + (0 if self._cutting is None else self._cutting.runs)

    def minimise(
        self,
        program: Program,
        *,
        start: Floats | None = None,
        gap: float = 0.0,
        cutoff: float = math.inf,
        second_opinion: bool = False,
    ) -> Answer:
        result = self._checked(program, second_opinion)
        # A start shows that the limits can be met.
        if (
            second_opinion
            and result.answer.ending in ("failed", "infeasible")
            and start is not None
        ):
            for easing in _EASINGS:
                result = self._checked(self._eased(program, easing), False)
                if result.answer.x is not None:
                    return result.answer
        if result.answer.ending == "unbounded":
            # A direction proves nothing until some solution is known to exist.
            answer = self.minimise(program.with_costs(np.zeros(0)), second_opinion=True)
            return answer if answer.x is None else Answer("unbounded", detail="Unbounded")
        if second_opinion and result.answer.ending not in ("optimal", "stopped"):
            return self._by_cutting_planes(program, result.normals)
        return result.answer

    def _checked(self, program: Program, second_opinion: bool) -> ConicResult:
        self._conic_runs += 1
        result = solve_conic(program, self._watch, second_opinion)
        if result.answer.x is not None and program.broken_robust_rows(result.answer.x):
            return replace(result, answer=Answer("failed", detail="Inaccurate"))
        return result

    def _eased(self, program: Program, share: float) -> Program:
        upper = program.upper.copy()
        limits = upper[len(self._program.upper) :]
        limits += share * np.maximum(1.0, np.abs(limits))
        return replace(program, upper=upper)

    def _by_cutting_planes(self, program: Program, normals: list[Floats]) -> Answer:
        if self._cutting is None:
            self._cutting = CuttingSolver(self._program, HighsSolver(self._watch), self._watch)
        self._cutting.tangents.follow_duals(normals)
        answer = self._cutting.minimise(program)
        if answer.ending in ("infeasible", "failed"):
            answer = self._cutting.minimise(program, second_opinion=True)
        return answer
