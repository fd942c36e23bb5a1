"""A general program joined to the ε-constraint engine, with each solution checked outside it."""

from dataclasses import replace

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.dual_bounds import DualBounds
from sourcefront._toolkit.exact.epsilon.base_search import BaseSearch, Rejection
from sourcefront._toolkit.exact.epsilon.joint_search import JointSearch
from sourcefront._toolkit.exact.epsilon.real_search import RealSearch
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.limits import WholeSum
from sourcefront._toolkit.exact.scales import STEP_TOLERANCE, Scales, TooManyStepsError
from sourcefront._toolkit.fronts.archive import Candidate
from sourcefront._toolkit.program.program import Program, Row, Solver


def program_search(
    program: Program,
    scales: Scales,
    solver: Solver,
    watch: Watch,
    state: SearchState[Floats],
    duals: DualBounds | None,
) -> BaseSearch[Floats]:
    model = ScaledModel(program, scales, solver)
    if not scales.stepped:
        return RealSearch(model, solver, watch, state, duals)
    sums = [
        WholeSum.of_columns(model.program, used := np.flatnonzero(costs), [*map(int, costs[used])])
        for costs in model.program.costs
    ]
    return JointSearch(model, sums, solver, watch, state, duals)


class ScaledModel:
    """The program with its objectives in the units of `scales`. A solution is an array.

    The terms of an objective that are not whole steps by themselves are bounded by a new integer,
    which takes their place. Where the step holds, that changes no nondominated point.
    """

    def __init__(self, program: Program, scales: Scales, solver: Solver) -> None:
        self._original, self._scales, self._solver = program, scales, solver
        mixed = np.flatnonzero(scales.rest.any(axis=1) & scales.stepped)
        self._rest = scales.rest[mixed]
        self._step_rows = len(program.lower) + np.arange(len(mixed))
        wholes = scales.weights - scales.rest if scales.stepped else scales.weights
        rests = np.hstack([self._rest, -np.eye(len(mixed))])
        self.program = replace(
            program.with_columns(np.full(len(mixed), -np.inf), np.full(len(mixed), np.inf)),
            costs=np.hstack([wholes, np.eye(len(wholes))[:, mixed]]),
        ).with_rows([Row.at_most(rest, STEP_TOLERANCE / 2) for rest in rests])

    def start(self, known: Candidate[Floats]) -> Floats:
        x = np.asarray(known.solution)
        return np.append(x, self._scales.rounded(self._rest @ x))

    def judge(self, x: Floats, solved: Program) -> Candidate[Floats] | Rejection:
        program = self._original
        x = self._polished(x, solved)[: len(program.least)]
        # A cone holds as well as the solver's cuts can make it.
        robust = [row for row in program.broken_robust_rows(x) if row.cone is None]
        if short := [row.columns for row in robust if row.is_covering]:
            return Rejection(short)
        broken = [(row.name, row.columns) for row in robust]
        for row in np.flatnonzero(program.violations(x)).tolist():
            broken.append((program.row_name(row), program.row_columns(row)))
        if broken:
            rows = [_excluding(x, columns) for _, columns in broken if self._are_binary(columns)]
            return Rejection(rows=rows, broken=f"the constraint {broken[0][0]}")
        x = program.tightened(x)
        # Bounds may be loose or missing, so the size of each solution is checked instead.
        if (large := self._scales.too_large(x)).any():
            raise TooManyStepsError(int(large.argmax()))
        return self._scales.candidate(x)

    def _polished(self, x: Floats, solved: Program) -> Floats:
        """Solve again for the continuous variables, if they may have slack or no longer fit."""
        is_integer, attempts = self._original.is_integer, []
        # Only its limit holds down an objective that is not being minimised.
        if self._rest[:, ~is_integer].any():
            held = solved.holding_integers(x).with_costs(self._rest.sum(axis=0))
            # A solve may use up the margin by which a step can be missed, so try without it first.
            upper = held.upper.copy()
            upper[self._step_rows] = 0
            attempts = [replace(held, upper=upper), held]
        elif is_integer.any() and not is_integer.all():
            is_broken = self._original.violations(x[: len(is_integer)]).any()
            attempts = [solved.holding_integers(x)] if is_broken else []
        for attempt in attempts:
            answer = self._solver.minimise(attempt)
            if answer.ending == "optimal" and answer.x is not None:
                return answer.x
        return x

    def _are_binary(self, columns: Ints) -> bool:
        program = self._original
        is_binary = program.is_integer & (program.least >= 0) & (program.most <= 1)
        return len(columns) > 0 and bool(is_binary[columns].all())


def _excluding(x: Floats, binaries: Ints) -> Row:
    """The no-good cut that forbids just these values."""
    return Row(binaries, 1 - 2 * x[binaries], lower=1 - x[binaries].sum())
