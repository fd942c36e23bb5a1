"""Solving a continuous counterpart that has cones."""

from collections.abc import Iterable, Sequence
from typing import Any

from sourcefront._core.watch import Watch
from sourcefront._toolkit.program import Answer, Solver
from sourcefront._toolkit.program.translation import LinearRow
from sourcefront._toolkit.robust.cuts import (
    add_violated_cuts,
    cone_blocks,
    cut_off_rays,
    first_cuts,
    violated_cones,
)
from sourcefront._toolkit.robust.relaxation import ConicRelaxation

# A limit at another objective's optimum leaves no interior. The solution then found is still
# feasible for the model, and the bound still holds.
_EASINGS = (1e-6, 1e-5, 1e-4)


class ConeSolver:
    """A `Minimiser` for a model whose cones are set aside: it takes them from the model itself.

    Clarabel answers. Where it does not find an optimum at a second opinion either, HiGHS decides,
    by cutting planes that start from Clarabel's duals. So "infeasible" never rests on an
    interior-point method's tolerances alone.
    """

    def __init__(self, model: Any, objectives: Sequence[Any], watch: Watch) -> None:
        self._model, self._objectives, self._watch = model, objectives, watch
        self._conic = ConicRelaxation(cone_blocks(model), watch)
        self._linear: Solver | None = None
        self._waiting: list[Any] = []

    @property
    def runs(self) -> int:
        return self._conic.runs + (0 if self._linear is None else self._linear.runs)

    def add(self, constraints: Iterable[Any]) -> None:
        added = list(constraints)
        self._conic.add(added)
        self._waiting += added

    def add_rows(self, rows: Sequence[LinearRow]) -> None:
        self._conic.add_rows(rows)
        self._waiting += [row.source for row in rows]

    def suggest(self, variables: Sequence[Any], values: Sequence[float]) -> None:
        """An interior-point method takes no start."""

    def minimise_continuous(self, expression: Any = None) -> Answer:
        """There are no integers to hold, so solving again could mend nothing."""
        return Answer("failed", detail="Nothing to hold")

    def minimise(
        self, expression: Any, *, gap: float = 0.0, second_opinion: bool = False
    ) -> Answer:
        answer = self._checked(expression, second_opinion)
        if second_opinion and answer.ending == "failed" and self._conic.can_meet_limits():
            for easing in _EASINGS:
                if (eased := self._checked(expression, False, easing)).has_solution:
                    return eased
        if answer.ending == "unbounded":
            # A direction proves nothing until some solution is known to exist.
            start = self.minimise(0, second_opinion=True)
            return Answer("unbounded", detail="Unbounded") if start.has_solution else start
        if second_opinion and answer.ending != "stopped":
            return self._by_cutting_planes(expression)
        return answer

    def _checked(self, expression: Any, second_opinion: bool, easing: float = 0.0) -> Answer:
        answer = self._conic.minimise(expression, second_opinion=second_opinion, easing=easing)
        if answer.ending != "optimal":
            return answer
        self._conic.load()
        return Answer("failed", detail="Inaccurate") if any(violated_cones(self._model)) else answer

    def _by_cutting_planes(self, expression: Any) -> Answer:
        self._waiting += first_cuts(self._model) + self._conic.add_cuts()
        if self._linear is None:
            self._linear = Solver(self._watch)
            self._waiting += cut_off_rays(self._model, self._objectives, self._watch)
        while True:
            self._linear.add(self._waiting)
            self._waiting = []
            answer = self._linear.minimise(expression)
            if answer.ending in ("infeasible", "failed"):
                answer = self._linear.minimise(expression, second_opinion=True)
            if answer.ending != "optimal":
                return Answer(answer.ending, detail=answer.detail)
            self._waiting = add_violated_cuts(self._model)
            if not self._waiting:
                return answer
