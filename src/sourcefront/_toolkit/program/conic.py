"""Second-order cone programs, solved by Clarabel's interior-point method."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program.answer import Answer
from sourcefront._toolkit.program.program import Program, squares_of
from sourcefront._toolkit.program.scaling import column_units

# Clarabel aims for the first. Its own verdict is relative to the largest numbers anywhere in the
# program, so an answer is judged again here, by the others.
_AIM = 1e-9
_ROW_TOLERANCE = 1e-7
_GAP_TOLERANCE = 1e-6
_USUAL_LIMITS = (1.0, 1e3)
_REMOTE = 1e6


@dataclass(frozen=True)
class _ConicProgram:
    """A cone lists columns: the first is at least the Euclidean norm of the others."""

    costs: Floats
    matrix: Any
    lower: Floats
    upper: Floats
    least: Floats
    most: Floats
    cones: Sequence[Ints]


@dataclass(frozen=True)
class ConicResult:
    """`normals` are each cone's dual direction, where there are duals.

    Cuts along them make a linear program as tight as the cones: with the same optimum, or
    infeasible too. `estimate` is the solver's x, even if it was too inaccurate for an answer.
    """

    answer: Answer
    normals: list[Floats] = field(default_factory=list)
    estimate: Floats | None = None


def solve_conic(program: Program, watch: Watch, second_opinion: bool = False) -> ConicResult:
    """Minimise the first objective, without integrality. A second opinion is in other units."""
    if watch.stop_reason is not None:
        return ConicResult(Answer("stopped"))
    cones = [np.append(cone.norm, cone.members) for cone in program.cones]
    least, is_used = program.least.copy(), program.costs[0] != 0
    # An interior-point method would follow a variable that is in no row to infinity.
    is_used[np.concatenate([program.matrix.indices, *cones])] = True
    used, units = np.flatnonzero(is_used), _column_units(program, cones)
    # No optimum needs a negative member, so their bounds would only slow the solver.
    for columns in cones:
        least[columns[program.most[columns] == np.inf]] = -np.inf
    conic = _ConicProgram(
        (program.costs[0] * units)[used],
        (program.matrix @ sparse.diags_array(units))[:, used],
        program.lower,
        program.upper,
        (least / units)[used],
        (program.most / units)[used],
        [np.searchsorted(used, cone) for cone in cones],
    )
    result = _solve(conic, watch, second_opinion)
    if result.estimate is None:
        return result
    x = np.zeros(len(units))
    x[used] = result.estimate * units[used]
    x = x.clip(program.least, program.most)
    for cone in program.cones:
        x[cone.squares] = squares_of(x[cone.members], x[cone.norm])
    is_accurate = result.answer.ending == "optimal"
    return ConicResult(replace(result.answer, x=x if is_accurate else None), result.normals, x)


def _solve(program: _ConicProgram, watch: Watch, second_opinion: bool) -> ConicResult:
    form = _StandardForm(program)
    typical = form.typical_limit
    unit = typical if second_opinion else typical / float(np.clip(typical, *_USUAL_LIMITS))
    # A limit that stands for "none" would swamp the others. Clarabel drops an infinite one, and the
    # answer is still checked against it.
    is_remote = form.is_inequality & (form.limits > _REMOTE * typical) & (not second_opinion)
    solver = clarabel.DefaultSolver(
        sparse.csc_matrix((len(form.costs), len(form.costs))),
        form.costs,
        sparse.csc_matrix(form.matrix),
        np.where(is_remote, math.inf, form.limits / unit),
        form.cones,
        _settings(second_opinion),
    )
    found = _run(solver, watch)
    status = str(found.status)
    if status == "CallbackTerminated":
        return ConicResult(Answer("stopped"))
    x, z = unit * np.array(found.x), np.array(found.z)
    if not (np.isfinite(x).all() and np.isfinite(z).all()):
        return ConicResult(Answer("failed", detail=status))
    if status.endswith("DualInfeasible"):
        return ConicResult(Answer("unbounded" if form.is_ray(x) else "failed", detail=status))
    normals = form.normals(z)
    if status.endswith("PrimalInfeasible"):
        return ConicResult(Answer("infeasible", detail=status), normals)
    x = form.within_cones(x.clip(program.least, program.most))
    if not form.is_feasible(x, min(unit, 1.0)) or (bound := form.bound(x, z, unit)) is None:
        return ConicResult(Answer("failed", detail=f"{status}, but inaccurate"), normals, x)
    return ConicResult(Answer("optimal", x, bound, status), normals, x)


def _column_units(program: Program, cones: Sequence[Ints]) -> Floats:
    """A cone keeps its shape only if its members share a unit."""
    limits = program.lower, program.upper, program.least, program.most
    units = column_units(program.matrix, *limits, np.zeros_like(program.is_integer))
    for cone in cones:
        units[cone] = units[cone[0]]
    return units


class _StandardForm:
    """matrix·x + s = limits, with s in `cones`. Rows and costs are scaled to at most 1."""

    def __init__(self, program: _ConicProgram) -> None:
        self._columns = program.cones
        self._cost_unit = float(np.abs(program.costs).max(initial=0)) or 1.0
        self.costs = program.costs / self._cost_unit
        identity = sparse.eye_array(len(self.costs), format="csr")
        rows = sparse.vstack([program.matrix, identity], format="csr")
        largest = abs(rows).max(axis=1).toarray().ravel()
        factors = 1 / np.where(largest > 0, largest, 1.0)
        rows = sparse.diags_array(factors) @ rows
        lower = factors * np.append(program.lower, program.least)
        upper = factors * np.append(program.upper, program.most)
        is_equal = lower == upper
        equal = np.flatnonzero(is_equal)
        below = np.flatnonzero(~is_equal & (upper < math.inf))
        above = np.flatnonzero(~is_equal & (lower > -math.inf))
        members = np.concatenate([np.empty(0, dtype=np.int64), *program.cones])
        self._equalities, self._linear = len(equal), len(equal) + len(below) + len(above)
        parts = [rows[equal], rows[below], -rows[above], -identity[members]]
        self.matrix = sparse.vstack(parts, format="csr")
        self.limits = np.concatenate([upper[equal], upper[below], -lower[above], 0.0 * members])
        places = np.arange(len(self.limits))
        self.is_inequality = (self._equalities <= places) & (places < self._linear)
        # Of the rows if they have any, since bounds are more often loose.
        sizes = np.abs([lower, upper])
        count = len(program.lower)
        known = [own[(own > 0) & (own < math.inf)] for own in (sizes[:, :count], sizes[:, count:])]
        self.typical_limit = next((float(np.median(own)) for own in known if len(own)), 1.0)
        self.cones = [
            clarabel.ZeroConeT(len(equal)),
            clarabel.NonnegativeConeT(len(below) + len(above)),
            *(clarabel.SecondOrderConeT(len(cone)) for cone in program.cones),
        ]

    def within_cones(self, x: Floats) -> Floats:
        """Raise each norm to what it must be, which leaves any error in the linear rows."""
        for cone in self._columns:
            x[cone[0]] = max(x[cone[0]], float(np.linalg.norm(x[cone[1:]])))
        return x

    def is_feasible(self, x: Floats, unit: float) -> bool:
        allowed = _ROW_TOLERANCE * (unit + abs(self.matrix) @ np.abs(x))[: self._linear]
        return bool((self._excess(self.matrix @ x - self.limits) <= allowed).all())

    def is_ray(self, x: Floats) -> bool:
        x = self.within_cones(x)
        gain = -float(self.costs @ x)
        return gain > 0 and bool((self._excess(self.matrix @ x) <= _ROW_TOLERANCE * gain).all())

    def bound(self, x: Floats, z: Floats, unit: float) -> float | None:
        """The dual objective, less what the duals' own error is worth at x. None if not near x."""
        error = float(np.abs(self.costs + self.matrix.T @ z) @ np.abs(x))
        value, bound = float(self.costs @ x), -float(self.limits @ z) - error
        size = max(float(np.abs(self.costs) @ np.abs(x)), min(unit, 1.0))
        return (
            self._cost_unit * min(value, bound) if value - bound <= _GAP_TOLERANCE * size else None
        )

    def normals(self, z: Floats) -> list[Floats]:
        ends = np.cumsum([len(cone) for cone in self._columns])
        return [-duals[1:] for duals in np.split(z[self._linear :], ends)[:-1]]

    def _excess(self, residuals: Floats) -> Floats:
        return np.append(
            np.abs(residuals[: self._equalities]), residuals[self._equalities : self._linear]
        )


def _settings(second_opinion: bool) -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.direct_solve_method = "qdldl"
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = _AIM
    if second_opinion:
        settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = _AIM / 100
        settings.max_step_fraction, settings.static_regularization_constant = 0.9, 1e-10
    return settings


def _run(solver: Any, watch: Watch) -> Any:
    """In another thread, since Clarabel would swallow a KeyboardInterrupt in its callback."""
    is_abandoned = False
    solver.set_termination_callback(lambda _: is_abandoned or watch.stop_reason is not None)
    with ThreadPoolExecutor(1, "Clarabel") as pool:
        try:
            return pool.submit(solver.solve).result()
        finally:
            is_abandoned = True
