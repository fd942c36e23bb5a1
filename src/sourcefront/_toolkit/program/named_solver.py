"""Any solver that Pyomo knows by name, in the place of HiGHS."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression
from pyomo.opt import TerminationCondition
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program.answer import Answer, Ending, Option
from sourcefront._toolkit.program.program import ROW_TOLERANCE, Program
from sourcefront._toolkit.program.scaling import in_solver_units, objective_factor
from sourcefront._toolkit.program.thread_safe import pyomo_lock

# Unless it is 0, a solver calls a solution optimal that is only nearly so.
_GAP_OPTIONS = {
    "cbc": "ratioGap",
    "cplex": "mip_tolerances_mipgap",
    "glpk": "mipgap",
    "gurobi": "MIPGap",
    "highs": "mip_rel_gap",
    "scip": "limits/gap",
}
# Pyomo's direct interfaces to these solvers ignore its `timelimit`.
_TIME_OPTIONS = {"cplex": "timelimit", "gurobi": "TimeLimit"}
_ENDINGS: Mapping[Any, Ending] = {
    TerminationCondition.optimal: "optimal",
    TerminationCondition.globallyOptimal: "optimal",
    TerminationCondition.infeasible: "infeasible",
    TerminationCondition.unbounded: "unbounded",
    TerminationCondition.maxTimeLimit: "stopped",
    TerminationCondition.userInterrupt: "stopped",
}
# GLPK says "other" of a problem whose relaxation is infeasible or unbounded.
_UNDECIDED = (TerminationCondition.infeasibleOrUnbounded, TerminationCondition.other)
_SECONDS_BETWEEN_CHECKS = 0.05


class NamedSolver:
    """A `Solver` that hands each program to Pyomo as a new model."""

    def __init__(self, name: str, watch: Watch, options: Mapping[str, Option]) -> None:
        self.runs = 0
        self._name, self._watch = name, watch
        gaps = {option: 0 for family, option in _GAP_OPTIONS.items() if family in name}
        self._options = {**gaps, **options}
        self._has_no_gap = bool(gaps) and not options
        self._failure: Answer | None = None
        with pyomo_lock, LoggingIntercept(module="pyomo"):
            if not pyo.SolverFactory(name).available(exception_flag=False):
                raise InputError(
                    f"Pyomo cannot run the solver {name!r}. Check its name and that it is "
                    "installed, or leave `solver` out to use HiGHS."
                )

    def minimise(
        self,
        program: Program,
        *,
        start: Floats | None = None,
        gap: float = 0.0,
        cutoff: float = math.inf,
        second_opinion: bool = False,
    ) -> Answer:
        """There is no other path to send it down, so a second opinion repeats a failure."""
        if second_opinion and self._failure is not None:
            return self._failure
        scaled, units = in_solver_units(program)[0], program.variable_units
        factor = objective_factor(scaled.costs[0], program.is_integer)
        scaled = scaled.with_costs(factor * scaled.costs[0])
        answer = self._solve(scaled, None if start is None else start / units[: len(start)])
        if answer.ending == "failed" and answer.detail in map(str, _UNDECIDED):
            answer = self._decide(scaled, answer)
        self._failure = answer if answer.ending == "failed" else None
        x = None if answer.x is None else program.rounded(answer.x * units)
        return replace(answer, x=x, bound=answer.bound / factor)

    def _decide(self, program: Program, undecided: Answer) -> Answer:
        """With nothing to minimise, a program cannot be unbounded."""
        answer = self._solve(program.with_costs(np.zeros(0)), None)
        if answer.x is not None:
            sure = undecided.detail == str(TerminationCondition.infeasibleOrUnbounded)
            return Answer("unbounded", detail="unbounded") if sure else undecided
        if answer.detail == str(TerminationCondition.infeasibleOrUnbounded):
            return Answer("infeasible")
        return answer

    def _solve(self, program: Program, start: Floats | None) -> Answer:
        # Pyomo cannot write a row with no variable.
        is_missed = np.maximum(program.lower, -program.upper) > ROW_TOLERANCE
        if (is_missed & (np.diff(program.matrix.indptr) == 0)).any():
            return Answer("infeasible")
        while self._watch.stop_reason is None:
            if pyomo_lock.acquire(timeout=_SECONDS_BETWEEN_CHECKS):
                try:
                    return self._solve_alone(program, start)
                finally:
                    pyomo_lock.release()
        return Answer("stopped")

    def _solve_alone(self, program: Program, start: Floats | None) -> Answer:
        self.runs += 1
        model = _pyomo_model(program, start)
        try:
            with LoggingIntercept(module="pyomo"):
                return self._answer(program, model, self._run(model, start is not None))
        # Each of Pyomo's interfaces has its own exceptions, and none may lose the points found.
        except Exception as error:
            ending: Ending = "failed" if self._watch.stop_reason is None else "stopped"
            return Answer(ending, detail=f"{type(error).__name__}: {error}")

    def _run(self, model: Any, is_warm: bool) -> Any:
        solver = pyo.SolverFactory(self._name)
        arguments: dict[str, Any] = {"load_solutions": False, "options": self._timed_options()}
        if self._watch.remaining < math.inf:
            arguments["timelimit"] = math.ceil(self._watch.remaining)
        if is_warm and getattr(solver, "warm_start_capable", bool)():
            arguments["warmstart"] = True
        if isinstance(solver, PersistentSolver):
            solver.set_instance(model)
        return solver.solve(model, **arguments)

    def _timed_options(self) -> dict[str, Option]:
        options, remaining = dict(self._options), self._watch.remaining
        for family, option in _TIME_OPTIONS.items():
            if family in self._name and remaining < math.inf:
                own = [
                    float(options.pop(key))
                    for key in self._options
                    if key.lower() == option.lower()
                ]
                options[option] = min([remaining, *own])
        return options

    def _answer(self, program: Program, model: Any, results: Any) -> Answer:
        condition = results.solver.termination_condition
        ending = _ENDINGS.get(condition, "failed")
        # A solver in this process takes Ctrl-C for itself.
        if condition == TerminationCondition.userInterrupt:
            self._watch.interrupt()
        # A solver that is cut short may say "infeasible", or anything else.
        if self._watch.stop_reason is not None:
            ending = "stopped"
        if ending not in ("optimal", "stopped") or not len(results.solution):
            return Answer(ending, detail=str(condition))
        results.solver.status = pyo.SolverStatus.ok
        model.solutions.load_from(results)
        x = program.rounded(np.array([variable.value or 0.0 for variable in model.x.values()]))
        bound = self._bound(float(program.costs[0] @ x), results.problem.lower_bound)
        return Answer(ending, x, bound if ending == "optimal" else -math.inf, str(condition))

    def _bound(self, value: float, reported: object) -> float:
        """With no bound, an optimum stands only once one step better is infeasible."""
        if self._has_no_gap:
            return value
        return min(float(reported), value) if isinstance(reported, int | float) else -math.inf


def _pyomo_model(program: Program, start: Floats | None) -> Any:
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(program.least)))
    x = list(model.x.values())
    for variable, is_integer, *bounds in zip(
        x, program.is_integer, program.least.tolist(), program.most.tolist(), strict=True
    ):
        variable.domain, variable.bounds = pyo.Integers if is_integer else pyo.Reals, bounds
    for variable, value in zip(x, () if start is None else start.tolist(), strict=False):
        variable.set_value(None if math.isnan(value) else value, skip_validation=True)
    matrix = program.matrix
    entries = zip(matrix.data.tolist(), matrix.indices.tolist(), strict=True)
    terms = [MonomialTermExpression((weight, x[column])) for weight, column in entries]
    model.rows = pyo.ConstraintList()
    for lower, (first, last), upper in zip(
        program.lower.tolist(), pairwise(matrix.indptr), program.upper.tolist(), strict=True
    ):
        # Some interfaces refuse a row with no finite bound.
        if first < last and (math.isfinite(lower) or math.isfinite(upper)):
            total = LinearExpression(terms[first:last])
            model.rows.add(total == upper if lower == upper else (lower, total, upper))
    costs = zip(program.costs[0].tolist(), x, strict=True)
    model.cost = pyo.Objective(expr=pyo.quicksum(cost * own for cost, own in costs if cost))
    return model
