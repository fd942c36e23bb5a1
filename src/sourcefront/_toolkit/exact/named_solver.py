"""Any solver that Pyomo knows by name, in the place of HiGHS."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.opt import TerminationCondition
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from sourcefront._core.errors import InputError, ModelError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program import Answer, Ending, Option
from sourcefront._toolkit.program.thread_safe import pyomo_lock
from sourcefront._toolkit.program.translation import DROPPED, LinearRow, is_negligible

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
    """Takes over the models whose constraints it is given, and solves them afresh every time."""

    def __init__(self, name: str, watch: Watch, options: Mapping[str, Option]) -> None:
        self.runs = 0
        self._name, self._watch = name, watch
        gaps = {option: 0 for family, option in _GAP_OPTIONS.items() if family in name}
        self._options = {**gaps, **options}
        self._has_no_gap = bool(gaps) and not options
        self._start: list[tuple[Any, float]] = []
        self._failure: Answer | None = None
        self._root = pyo.ConcreteModel()
        self._root.objective = pyo.Objective(expr=0)
        self._has_rows = False
        with pyomo_lock, LoggingIntercept(module="pyomo"):
            if not pyo.SolverFactory(name).available(exception_flag=False):
                raise InputError(
                    f"Pyomo cannot run the solver {name!r}. Check its name and that it is "
                    "installed, or leave `solver` out to use HiGHS."
                )

    def add(self, constraints: Iterable[Any]) -> None:
        for constraint in list(constraints):
            if "highs" in self._name and not self._has_rows:
                self._refuse_what_highs_drops(constraint)
            self.adopt(constraint.model())
        self._has_rows = True

    def _refuse_what_highs_drops(self, constraint: Any) -> None:
        row = LinearRow.of(constraint)
        weights = row.weights()
        largest = max(map(abs, weights), default=0.0)
        for weight, variable in zip(weights, row.variables, strict=True):
            if abs(weight) <= DROPPED and not is_negligible(weight, variable, largest):
                # The first part of a name is that of the block that adopted the model.
                term, name = (part.name.split(".", 1)[-1] for part in (variable, constraint))
                raise ModelError(
                    f"{self._name} would drop the coefficient of {term} in the constraint {name}, "
                    f"as it is {DROPPED:g} or less. Leave `solver` out, and the model is scaled."
                )

    def adopt(self, model: Any) -> None:
        if model is not self._root and model.parent_block() is None:
            self._root.add_component(f"part{len(self._root.component_map())}", model)

    def suggest(self, variables: Sequence[Any], values: Sequence[float]) -> None:
        self._start = list(zip(variables, values, strict=True))

    def minimise(
        self, expression: Any, *, gap: float = 0.0, second_opinion: bool = False
    ) -> Answer:
        """There is no other path to send it down, so a second opinion repeats a failure."""
        if second_opinion and self._failure is not None:
            return self._failure
        for variable, value in self._start:
            variable.set_value(value, skip_validation=True)
        answer = self._solve(expression, warm=bool(self._start))
        if answer.ending == "failed" and answer.detail in map(str, _UNDECIDED):
            answer = self._decide(answer)
        self._failure = answer if answer.ending == "failed" else None
        return answer

    def minimise_continuous(self, expression: Any = None) -> Answer:
        held = [x for x in self._variables() if x.is_integer() and x.value is not None]
        bounds = [(variable.lower, variable.upper) for variable in held]
        for variable in held:
            variable.bounds = variable.value, variable.value
        try:
            objective = self._root.objective.expr if expression is None else expression
            return self._solve(objective, warm=False)
        finally:
            for variable, before in zip(held, bounds, strict=True):
                variable.bounds = before

    def _decide(self, undecided: Answer) -> Answer:
        answer = self._solve(0, warm=False)
        if answer.has_solution:
            sure = undecided.detail == str(TerminationCondition.infeasibleOrUnbounded)
            return Answer("unbounded", detail="unbounded") if sure else undecided
        if answer.detail == str(TerminationCondition.infeasibleOrUnbounded):
            return Answer("infeasible")
        return answer

    def _variables(self) -> list[Any]:
        return [x for x in self._root.component_data_objects(pyo.Var) if not x.fixed]

    def _solve(self, expression: Any, warm: bool) -> Answer:
        while self._watch.stop_reason is None:
            if pyomo_lock.acquire(timeout=_SECONDS_BETWEEN_CHECKS):
                try:
                    return self._solve_alone(expression, warm)
                finally:
                    pyomo_lock.release()
        return Answer("stopped")

    def _solve_alone(self, expression: Any, warm: bool) -> Answer:
        self._root.objective.expr = expression
        self.runs += 1
        try:
            with LoggingIntercept(module="pyomo"), _without_free_rows(self._root):
                return self._answer(self._run(warm))
        # Each of Pyomo's interfaces has its own exceptions, and none may lose the points found.
        except Exception as error:
            ending: Ending = "failed" if self._watch.stop_reason is None else "stopped"
            return Answer(ending, detail=f"{type(error).__name__}: {error}")

    def _run(self, warm: bool) -> Any:
        # A persistent solver would never bind a limit that was infinite when it first saw it.
        solver = pyo.SolverFactory(self._name)
        arguments: dict[str, Any] = {"load_solutions": False, "options": self._timed_options()}
        if self._watch.remaining < math.inf:
            arguments["timelimit"] = math.ceil(self._watch.remaining)
        if warm and getattr(solver, "warm_start_capable", bool)():
            arguments["warmstart"] = True
        if isinstance(solver, PersistentSolver):
            solver.set_instance(self._root)
        return solver.solve(self._root, **arguments)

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

    def _answer(self, results: Any) -> Answer:
        condition = results.solver.termination_condition
        ending = _ENDINGS.get(condition, "failed")
        # A solver in this process takes Ctrl-C for itself.
        if condition == TerminationCondition.userInterrupt:
            self._watch.interrupt()
        # A solver that is cut short may say "infeasible", or anything else.
        if self._watch.stop_reason is not None:
            ending = "stopped"
        has_solution = ending in ("optimal", "stopped") and len(results.solution) > 0
        bound = -math.inf
        if has_solution:
            results.solver.status = pyo.SolverStatus.ok
            self._root.solutions.load_from(results)
            for variable in self._variables():
                if variable.is_integer() and variable.value is not None:
                    variable.set_value(round(variable.value), skip_validation=True)
        if has_solution and ending == "optimal":
            bound = self._bound(results.problem.lower_bound)
        return Answer(ending, has_solution, bound, str(condition))

    def _bound(self, reported: object) -> float:
        """With no bound, an optimum stands only once one step better is infeasible."""
        value = float(pyo.value(self._root.objective))
        if self._has_no_gap:
            return value
        return min(float(reported), value) if isinstance(reported, int | float) else -math.inf


@contextmanager
def _without_free_rows(model: Any) -> Iterator[None]:
    """Some interfaces refuse a row with no finite bound, such as a limit that is lifted."""
    rows = model.component_data_objects(pyo.Constraint, active=True)
    free = [row for row in rows if not (row.has_lb() or row.has_ub())]
    for row in free:
        row.deactivate()
    try:
        yield
    finally:
        for row in free:
            row.activate()
