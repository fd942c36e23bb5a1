"""Minimising a `Program` with HiGHS.

Pyomo's own interface is not used. It redirects the whole process's output, on which threads block,
swallows Ctrl-C, and does not notice the coefficients that HiGHS drops.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import highspy
import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import ModelError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program.answer import Answer, Option
from sourcefront._toolkit.program.highs import answer_of, new_highs, run, set_options
from sourcefront._toolkit.program.program import Program
from sourcefront._toolkit.program.scaling import in_solver_units, objective_factor

# Each option's value for a light solve and for a thorough one, which is HiGHS's default. From a
# good start, looking for solutions and preparing for a large tree cost more than they save.
_EFFORTS: Mapping[str, tuple[Option, Option]] = {
    "mip_allow_cut_separation_at_nodes": (False, True),
    "mip_allow_restart": (False, True),
    "mip_detect_symmetry": (False, True),
    "mip_find_analytic_centre": (False, True),
    "mip_heuristic_effort": (0.0, 0.05),
    "mip_heuristic_run_feasibility_jump": (False, True),
    "mip_heuristic_run_rens": (False, True),
    "mip_heuristic_run_rins": (False, True),
    "mip_heuristic_run_root_reduced_cost": (False, True),
    "mip_max_nodes": (10_000, highspy.kHighsIInf),
    "mip_pool_soft_limit": (1, 10_000),
    "mip_pscost_minreliable": (0, 8),
}
LIGHT_OPTIONS = {name: light for name, (light, _) in _EFFORTS.items()}
_THOROUGH = {name: thorough for name, (_, thorough) in _EFFORTS.items()}
# A light solve that runs out of nodes wastes about what this many others have saved.
_COST_OF_A_MISS = 2
_FIRST_CREDIT = 3 * _COST_OF_A_MISS
# A light solve lacks the cuts and heuristics that close a loose gap, so it gives up sooner there.
_LOOSE_NODES = 1000


class HighsSolver:
    """A `Solver` for one thread. Its second opinion switches presolve over, and takes no start.

    A solve with a start is first tried lightly, for a limited number of nodes, and then goes on at
    HiGHS's usual effort. On a model where the light try keeps falling short, it is dropped.
    """

    def __init__(self, watch: Watch, options: Mapping[str, Option] | None = None) -> None:
        options = options or {}
        self.runs = 0
        self._watch, self._highs = watch, new_highs(options)
        self._presolves = options.get("presolve") != "off"
        self._is_simplex = "solver" not in options
        self._efforts = [name for name in _EFFORTS if name not in options]
        self._credit = _FIRST_CREDIT

    def minimise(
        self,
        program: Program,
        *,
        start: Floats | None = None,
        gap: float = 0.0,
        cutoff: float = math.inf,
        second_opinion: bool = False,
    ) -> Answer:
        if self._watch.stop_reason is not None:
            return Answer("stopped")
        scaled, _ = in_solver_units(program)
        factor = objective_factor(scaled.costs[0], program.is_integer)
        is_mip, units = bool(program.is_integer.any()), program.variable_units
        # Options outlive a solve, so each one that can vary is set every time.
        options: dict[str, Option] = {
            "mip_rel_gap": gap,
            "objective_bound": cutoff * factor if is_mip else math.inf,
            "presolve": "off" if self._presolves == second_opinion else "on",
        }
        set_options(self._highs, options)
        self._load(scaled, factor * scaled.costs[0])
        if start is None or second_opinion or not is_mip:
            answer = self._run(is_mip)
        else:
            answer = self._run_from(start / units[: len(start)], is_loose=gap > 0)
        if answer.ending == "stopped":
            self._credit -= _FIRST_CREDIT
        if self._highs.getModelStatus() == highspy.HighsModelStatus.kUnboundedOrInfeasible:
            # With nothing to minimise, only one of the two is possible.
            self._load(scaled, 0 * scaled.costs[0])
            answer = self._run(is_mip)
            return answer if answer.x is None else Answer("unbounded", detail="Unbounded")
        x = None if answer.x is None else program.rounded(answer.x * units)
        return replace(answer, x=x, bound=answer.bound / factor)

    def _load(self, program: Program, costs: Floats) -> None:
        matrix = program.matrix
        status = self._highs.passModel(
            *(len(costs), len(program.lower), matrix.nnz),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(costs, program.least, program.most, program.lower, program.upper),
            *(matrix.indptr, matrix.indices, matrix.data, program.is_integer),
        )
        if status == highspy.HighsStatus.kError:
            raise ModelError(
                "HiGHS refused the model. Check that every number in it is finite and below 1e15."
            )

    def _run_from(self, start: Floats, is_loose: bool) -> Answer:
        if self._credit > 0:
            nodes = {"mip_max_nodes": _LOOSE_NODES} if is_loose else {}
            answer = self._run(True, start, LIGHT_OPTIONS | nodes)
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kSolutionLimit:
                self._credit += answer.ending != "stopped"
                return answer
            self._credit -= _FIRST_CREDIT if is_loose else _COST_OF_A_MISS
            start = start if answer.x is None else answer.x
            self._highs.clearSolver()
        return replace(self._run(True, start), is_hard=True)

    def _run(
        self, is_mip: bool, start: Floats | None = None, effort: Mapping[str, Option] = _THOROUGH
    ) -> Answer:
        self.runs += 1
        set_options(self._highs, {name: effort[name] for name in self._efforts})
        if start is not None:
            known = np.flatnonzero(~np.isnan(start)).astype(np.int32)
            self._highs.setSolution(len(known), known, start[known])
        # The simplex method stops by its clock, and the callback would slow every iteration.
        if self._highs.HandleUserInterrupt != (listens := is_mip or not self._is_simplex):
            self._highs.HandleUserInterrupt = listens
        run(self._highs, self._watch, is_mip)
        return answer_of(self._highs)
