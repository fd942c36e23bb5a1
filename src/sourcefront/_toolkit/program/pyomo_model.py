"""The constraints of a Pyomo model, held in HiGHS from one solve to the next."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program.answer import Answer, Option
from sourcefront._toolkit.program.highs import answer_of, new_highs, run, set_options
from sourcefront._toolkit.program.stopping import stop_if_asked
from sourcefront._toolkit.program.translation import LinearRow, Translation

_ROWS_BETWEEN_CHECKS = 500


class Solver:
    """Constraints held in HiGHS from one solve to the next, which follow their mutable Params.

    Pyomo's own interface is not used. It redirects the whole process's output, on which threads
    block, swallows Ctrl-C, and does not notice the coefficients that HiGHS drops.
    """

    def __init__(self, watch: Watch, options: Mapping[str, Option] | None = None) -> None:
        options = options or {}
        self.runs = 0
        self._watch = watch
        self._highs = new_highs(options)
        self._translation = Translation(self._highs)
        self._columns = self._translation.columns
        self._objective: Any = None
        self._presolves = options.get("presolve") != "off"
        self._is_simplex = "solver" not in options
        self._holds_integers = False
        self._restriction: tuple[Sequence[Any], Floats, Floats, float] | None = None

    def add(self, constraints: Iterable[Any]) -> None:
        rows: list[LinearRow] = []
        for constraint in constraints:
            if len(rows) % _ROWS_BETWEEN_CHECKS == 0:
                stop_if_asked(self._watch)
            rows.append(LinearRow.of(constraint))
        self.add_rows(rows)

    def add_rows(self, rows: Sequence[LinearRow]) -> None:
        """Add constraints that were read already."""
        if rows:
            self._translation.add(rows)

    def restrict(
        self, variables: Sequence[Any], least: Floats, most: Floats, cutoff: float = math.inf
    ) -> None:
        """For the next `minimise` only, give integer variables these bounds instead of their own.

        That solve may also pass over the solutions whose objective is above `cutoff`.
        """
        self._restriction = variables, least, most, cutoff

    def minimise(
        self, expression: Any, *, gap: float = 0.0, second_opinion: bool = False
    ) -> Answer:
        """Minimise a linear expression, to within the relative `gap`.

        A second opinion switches presolve over, which takes HiGHS down another numerical path.
        """
        if self._watch.stop_reason is not None:
            return Answer("stopped")
        self._prepare(expression, gap, second_opinion)
        with self._restricted():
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
        held = np.flatnonzero(self._columns.is_integer).tolist()
        values = np.array([self._columns.variables[place].value for place in held], dtype=float)
        self._columns.set_integer(held, False)
        self._holds_integers = True
        try:
            with self._columns.within(held, values, values):
                self._highs.clearSolver()
                self._run()
                return self._answer()
        finally:
            self._columns.set_integer(held, True)
            self._holds_integers = False

    @contextmanager
    def _restricted(self) -> Iterator[None]:
        if self._restriction is None:
            yield
            return
        (variables, least, most, cutoff), self._restriction = self._restriction, None
        places = np.array([self._columns.places.get(id(x), -1) for x in variables], dtype=np.int64)
        known = places >= 0
        set_options(self._highs, {"objective_bound": cutoff * self._translation.objective_factor})
        try:
            with self._columns.within(places[known].tolist(), least[known], most[known]):
                yield
        finally:
            set_options(self._highs, {"objective_bound": math.inf})

    def _prepare(self, expression: Any, gap: float, second_opinion: bool) -> None:
        if expression is not self._objective:
            self._translation.set_objective(expression)
            self._objective = expression
        self._translation.follow_parameters()
        # Options outlive a solve, so each one that can vary is set every time.
        presolve = "off" if self._presolves == second_opinion else "on"
        set_options(self._highs, {"mip_rel_gap": gap, "presolve": presolve})

    def _solve(self, second_opinion: bool) -> None:
        self._highs.clearSolver()
        self._run()

    def _run(self) -> None:
        self.runs += 1
        is_mip = not self._holds_integers and any(self._columns.is_integer)
        # The simplex method stops by its clock, and the callback would slow every iteration.
        if self._highs.HandleUserInterrupt != (listens := is_mip or not self._is_simplex):
            self._highs.HandleUserInterrupt = listens
        run(self._highs, self._watch, is_mip)

    def _answer(self) -> Answer:
        answer = answer_of(self._highs)
        if answer.has_solution:
            self._columns.load_solution()
        return replace(answer, bound=answer.bound / self._translation.objective_factor)
