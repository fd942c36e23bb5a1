"""The user's model joined to the ε-constraint engine, with each solution checked outside it."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.dual_bounds import DualBounds
from sourcefront._toolkit.exact.epsilon.base_search import BaseSearch, Rejection
from sourcefront._toolkit.exact.epsilon.joint_search import JointSearch
from sourcefront._toolkit.exact.epsilon.real_search import RealSearch
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.model_copy import ModelCopy
from sourcefront._toolkit.exact.named_solver import NamedSolver
from sourcefront._toolkit.exact.scales import STEP_TOLERANCE, Scales, TooManyStepsError
from sourcefront._toolkit.fronts.archive import Candidate, Values
from sourcefront._toolkit.program import Answer, WarmSolver
from sourcefront._toolkit.robust.cone_solver import ConeSolver
from sourcefront._toolkit.robust.cuts import add_violated_cuts
from sourcefront._toolkit.robust.sides import tighten_protection

AnySolver = WarmSolver | NamedSolver | ConeSolver


class _CheckedSearch(JointSearch[Floats]):
    """Bounds may be loose or missing, so the size of each solution is checked instead."""

    provable = True
    duals: DualBounds | None = None

    def clear(self, objective: int, corners: Sequence[Values]) -> None:
        """A zone under the relaxation's front needs no solve."""
        left = list(corners)
        for corner in corners:
            if self.duals is not None and self.duals.excludes(np.subtract(corner, 1)):
                self.rule_out(corner)
                left.remove(corner)
        if left:
            super().clear(objective, left)

    def _fits_floats(self) -> bool:
        return True


class ModelSearch:
    """Sets up a search on a copy. A solution is the values of the form's variables.

    The terms of an objective that are not whole steps by themselves are bounded by a new integer,
    which takes their place. Where the step holds, that changes no nondominated point.
    """

    def __init__(
        self,
        copy: ModelCopy,
        scales: Scales,
        solver: AnySolver,
        watch: Watch,
        state: SearchState[Floats] | None = None,
        duals: DualBounds | None = None,
    ) -> None:
        self._copy, self._form, self._scales, self._solver = copy, copy.form, scales, solver
        self._duals = duals
        self._last_start: Floats | None = None
        self._integers = list(compress(self._form.variables, self._form.is_integer))
        self._own = pyo.Block(concrete=True)
        copy.model.add_component(_unused_name(copy.model), self._own)
        self._own.steps = pyo.VarList(within=pyo.Integers)
        self._own.margin = pyo.Param(initialize=STEP_TOLERANCE / 2, mutable=True)
        self._own.rows = pyo.ConstraintList()
        if isinstance(solver, NamedSolver):
            solver.adopt(copy.model)
        self._rest = np.empty((0, len(self._form.variables)))
        self.search: BaseSearch[Floats]
        hooks = self._judge, solver, watch, self._start, self._restrict, state
        if scales.stepped:
            self._rest = scales.rest[scales.rest.any(axis=1)]
            wholes = [self._whole(i) for i in range(len(scales.weights))]
            self.search = _CheckedSearch(copy.model, wholes, *hooks)
            self.search.duals = duals
        else:
            reals = [self._form.expression(weights.tolist()) for weights in scales.weights]
            self.search = RealSearch(copy.model, reals, *hooks)
            self.search.is_curved = copy.is_curved
        self._slack = self._form.expression(self._rest.sum(axis=0).tolist())

    def _whole(self, objective: int) -> Any:
        rest = self._scales.rest[objective]
        total = self._form.expression([int(w) for w in self._scales.weights[objective] - rest])
        if not rest.any():
            return total
        steps = self._own.steps.add()
        self._own.rows.add(self._form.expression(rest.tolist()) - steps <= self._own.margin)
        return total + steps

    def _start(self, start: Candidate[Floats]) -> None:
        x = self._last_start = np.asarray(start.solution)
        steps = self._scales.rounded(self._rest @ x)
        choices = self.search.choices if isinstance(self.search, JointSearch) else ()
        self._solver.suggest(
            [*self._form.variables, *self._own.steps.values(), *choices],
            [*x.tolist(), *steps.tolist(), *[0] * len(choices)],
        )

    def _restrict(self, areas: Sequence[Floats], cutoff: float) -> None:
        """Reduced-cost fixing leaves only a small part of a large model."""
        program = self._copy.program
        if self._integers and isinstance(self._solver, WarmSolver):
            least, most = program.least, program.most
            if self._duals is not None:
                least, most = self._duals.variable_bounds(areas)
            # With its start left feasible, a solve that says "infeasible" is known to be wrong.
            if (start := self._last_start) is not None:
                least, most = np.minimum(least, start), np.maximum(most, start)
            whole = program.is_integer
            self._solver.restrict(self._integers, least[whole], most[whole], cutoff)

    def _judge(self) -> Candidate[Floats] | Rejection:
        x = self._polished()
        if self._copy.is_curved and (cuts := add_violated_cuts(self._copy.model)):
            return Rejection(rows=cuts)
        if broken := self._broken(x):
            rows = self._exclusions(x, [columns for _, columns in broken])
            return Rejection(rows=rows, broken=f"the constraint {broken[0][0]}")
        if self._copy.is_robust:
            tighten_protection(self._copy.model)
            x = self._copy.read()
        if (large := self._scales.too_large(x)).any():
            raise TooManyStepsError(int(large.argmax()))
        return self._scales.candidate(x)

    def _polished(self) -> Floats:
        """Solve again for the continuous variables, if they may have slack or no longer fit."""
        x, whole = self._copy.read(), self._form.is_integer
        if whole.all() or not (whole.any() or len(self._rest)):
            return x
        # Only its limit holds down an objective that is not being minimised.
        if self._rest[:, ~whole].any():
            answer = self._without_slack()
        elif len(self._form.broken_rows(x)):
            answer = self._solver.minimise_continuous()
        else:
            return x
        if answer.ending == "optimal":
            return self._copy.read()
        self._copy.write(x)
        return x

    def _without_slack(self) -> Answer:
        """A solve may use up the margin by which a step can be missed, so try without it first."""
        x, steps = self._copy.read(), {i: step.value for i, step in self._own.steps.items()}
        self._own.margin.set_value(0)
        try:
            answer = self._solver.minimise_continuous(self._slack)
        finally:
            self._own.margin.set_value(STEP_TOLERANCE / 2)
        if answer.ending == "optimal":
            return answer
        self._copy.write(x)
        self._own.steps.set_values(steps, skip_validation=True)
        return self._solver.minimise_continuous(self._slack)

    def _broken(self, x: Floats) -> list[tuple[str, Ints]]:
        """The name and the variables of each row that x breaks."""
        form, copy = self._form, self._copy
        sides = [(side.name, side.columns) for side in copy.whole_sides if side.is_broken(x)]
        rows = form.broken_rows(x).tolist()
        return sides + [(copy.row_names[row], form.columns[form.rows == row]) for row in rows]

    def _exclusions(self, x: Floats, broken: Sequence[Ints]) -> list[Any]:
        """For each broken row of binaries alone, a row that forbids just these values."""
        form, rows = self._form, []
        is_binary = form.is_integer & (form.least >= 0) & (form.most <= 1)
        for columns in broken:
            if len(columns) and is_binary[columns].all():
                flips = (1 - form.variables[j] if x[j] else form.variables[j] for j in columns)
                rows.append(self._own.rows.add(sum(flips) >= 1))
        return rows


def _unused_name(model: Any) -> str:
    name = "front"
    while hasattr(model, name):
        name += "_"
    return name
