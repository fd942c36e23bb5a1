"""The constraints of a Pyomo model, held in HiGHS from one solve to the next."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from sourcefront._errors import ModelError
from sourcefront._solver.answer import Answer, Option
from sourcefront._solver.highs import answer_of, configure, run, set_options
from sourcefront._solver.stopping import stop_if_asked
from sourcefront._watch import Watch

_ROWS_BETWEEN_CHECKS = 500


class Solver:
    """Constraints held in HiGHS from one solve to the next, which follow their mutable Params.

    Pyomo's persistent interface keeps HiGHS's copy of the model. Its `solve` is not used, because
    that redirects the process's output, swallows Ctrl-C and rescans the whole model every time.
    """

    def __init__(self, watch: Watch, options: Mapping[str, Option] | None = None) -> None:
        options = options or {}
        self.runs = 0
        self._watch = watch
        self._link = Highs()
        self._link.set_instance(pyo.ConcreteModel())
        self._highs = self._link._solver_model
        self._objective: Any = None
        self._presolves = options.get("presolve") != "off"
        configure(self._highs, options)

    def add(self, constraints: Iterable[Any]) -> None:
        waiting = iter(constraints)
        while batch := list(islice(waiting, _ROWS_BETWEEN_CHECKS)):
            stop_if_asked(self._watch)
            expected = self._highs.getNumRow() + len(batch)
            self._link.add_constraints(batch)
            # HiGHS drops the whole batch over one bad row, and Pyomo does not notice.
            if self._highs.getNumRow() != expected:
                raise ModelError(
                    f"HiGHS refused a constraint from {batch[0].name} to {batch[-1].name}. It "
                    "takes no coefficient of 1e15 or more; rescale the model."
                )

    def minimise(
        self, expression: Any, *, gap: float = 0.0, second_opinion: bool = False
    ) -> Answer:
        """Minimise a linear expression, to within the relative `gap`.

        A second opinion switches presolve over, which takes HiGHS down another numerical path.
        """
        if self._watch.stop_reason is not None:
            return Answer("stopped")
        self._prepare(expression, gap, second_opinion)
        self._solve(second_opinion)
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kUnboundedOrInfeasible:
            return self._answer()
        # With nothing to minimise, only one of the two is possible.
        self._prepare(0, gap, second_opinion)
        self._solve(second_opinion)
        answer = self._answer()
        return Answer("unbounded", detail="Unbounded") if answer.has_solution else answer

    def minimise_continuous(self, expression: Any = None) -> Answer:
        """Minimise `expression`, or the last one again, with the integers held where they are."""
        if self._watch.stop_reason is not None:
            return Answer("stopped")
        self._prepare(self._objective if expression is None else expression, 0.0, False)
        held = {column: x for column, x in self._columns() if x.is_integer()}
        columns = np.array(list(held), dtype=np.int32)
        values = np.array([variable.value for variable in held.values()], dtype=float)
        self._highs.changeColsBounds(len(held), columns, values, values)
        self._highs.changeColsIntegrality(len(held), columns, np.zeros(len(held), np.uint8))
        try:
            self._highs.clearSolver()
            self._run()
            return self._answer()
        finally:
            self._link.update_variables(list(held.values()))

    def _columns(self) -> list[tuple[int, Any]]:
        link = self._link
        return [(at, link._vars[key][0]) for key, at in link._pyomo_var_to_solver_var_map.items()]

    def _prepare(self, expression: Any, gap: float, second_opinion: bool) -> None:
        if expression is not self._objective:
            holder = pyo.ConcreteModel()
            holder.objective = pyo.Objective(expr=expression)
            self._link.set_objective(holder.objective)
            self._objective = expression
        self._link.update_parameters()
        # Options outlive a solve, so each one that can vary is set every time.
        set_options(
            self._highs,
            {
                "mip_rel_gap": gap,
                "presolve": "off" if self._presolves == second_opinion else "on",
            },
        )

    def _solve(self, second_opinion: bool) -> None:
        self._highs.clearSolver()
        self._run()

    def _run(self) -> None:
        self.runs += 1
        run(self._highs, self._watch)

    def _answer(self) -> Answer:
        answer = answer_of(self._highs)
        if answer.has_solution:
            self._load_solution()
        return answer

    def _load_solution(self) -> None:
        values = self._highs.getSolution().col_value
        for column, variable in self._columns():
            value = values[column]
            variable.set_value(
                round(value) if variable.is_integer() else value, skip_validation=True
            )
