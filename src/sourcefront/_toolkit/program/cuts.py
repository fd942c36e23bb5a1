"""Outer approximation: cutting planes that let a linear solver handle a program's cones."""

import math
from dataclasses import replace

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program.answer import Answer
from sourcefront._toolkit.program.conic import solve_conic
from sourcefront._toolkit.program.highs_solver import HighsSolver
from sourcefront._toolkit.program.program import ROUNDING, Program, Row, Solver

# A solver cannot tell apart two tangents whose slopes are closer than this.
_SAME_SLOPE = 1e-7
# All tangents with n·slope² below this are together worth less than the finest tolerance.
_LEAST_COEFFICIENT = 1e-7
# A dual below this share of the typical one is mostly noise, and its cut would be badly scaled.
_LEAST_DUAL = 1e-2
# Long rays keep the solver's absolute tolerances small beside them.
_RAY_LENGTH = 1e4
_LEAST_GAIN = 1e-7
# Cutting planes converge, so this only guards against a solver at fault.
_MOST_ROUNDS = 5000
# How far from the solver's bound a solution from elsewhere may be, and still be optimal.
_GAP_TOLERANCE = 1e-6


class Tangents:
    """The cuts of a program's cones so far, in `rows`.

    They describe ‖w‖ ≤ t term by term, as s ≥ n·w²/t with Σ s ≤ n·t, which takes far fewer rounds
    than tangents to the whole cone. The factor n keeps n rows' tolerances from adding up. No cut is
    added twice, so a solver's own tolerance cannot keep a loop going.
    """

    def __init__(self, program: Program) -> None:
        self.rows: list[Row] = []
        self._program, self._cones = program, program.cones
        self._curved = [row for row in program.robust_rows if row.cone is not None]
        self._slopes: list[list[list[float]]] = [[[] for _ in c.members] for c in self._cones]

    def start(self, watch: Watch) -> None:
        """As tight as the cones for each objective alone, and bounded wherever they are."""
        for place, cone in enumerate(self._cones):
            size = len(cone.members)
            self.rows.append(Row([*cone.squares, cone.norm], [1.0] * size + [-size], upper=0.0))
            # Exact where all members are of one size.
            is_free = self._program.least[cone.members] < 0
            for signs in (np.ones(size), np.where(is_free, -1.0, 1.0)):
                self._add(place, signs)
        for costs in self._program.costs if self._cones else ():
            self.follow_duals(solve_conic(self._program.with_costs(costs), watch).normals)
        self._cut_off_rays(watch)

    def separate(self, x: Floats) -> list[Row]:
        """Add and return the cuts that x violates beyond the tolerance."""
        count = len(self.rows)
        for place, row in enumerate(self._curved):
            if row.worst_case.is_broken(values := x[row.columns]):
                self._add(place, row.worst_case.normal(values))
        return self.rows[count:]

    def follow_duals(self, normals: list[Floats]) -> None:
        """Add the cuts that a conic solve's duals point to."""
        for place, normal in enumerate(normals):
            least = _LEAST_DUAL * np.linalg.norm(normal) / math.sqrt(len(normal))
            self._add(place, normal, least)

    def _add(self, place: int, normal: Floats, least: float = 0.0) -> None:
        """For each term, the tangent to s ≥ n·w²/t where w/t is its part of the unit normal."""
        cone, size = self._cones[place], len(normal)
        slopes = np.where(np.abs(normal) < least, 0.0, normal) / (np.linalg.norm(normal) or 1.0)
        for term in np.flatnonzero(size * slopes**2 >= _LEAST_COEFFICIENT).tolist():
            slope, known = float(slopes[term]), self._slopes[place][term]
            if all(abs(slope - other) > _SAME_SLOPE for other in known):
                known.append(slope)
                columns = [cone.members[term], cone.norm, cone.squares[term]]
                self.rows.append(Row(columns, [2 * size * slope, -size * slope**2, -1], upper=0.0))

    def _cut_off_rays(self, watch: Watch) -> None:
        """An unbounded solve gives no point to cut at, so cut at its directions beforehand."""
        program = self._program
        is_open = np.isinf(program.most - program.least)
        if not any(is_open[row.uncertain].any() for row in self._curved):
            return
        solver = HighsSolver(watch)
        directions = replace(
            program,
            lower=np.where(np.isinf(program.lower), -np.inf, 0.0),
            upper=np.where(np.isinf(program.upper), np.inf, 0.0),
            least=-_RAY_LENGTH * np.isinf(program.least),
            most=_RAY_LENGTH * np.isinf(program.most),
            is_integer=np.zeros_like(program.is_integer),
            variable_units=np.ones_like(program.variable_units),
            row_labels=(),
        )
        for costs in program.costs[program.costs.any(axis=1)]:
            count, aim = -1, directions.with_costs(costs / np.abs(costs).max())
            while count < (count := len(self.rows)):
                answer = solver.minimise(aim.with_rows(self.rows))
                if answer.ending != "optimal" or answer.x is None or answer.bound > -_LEAST_GAIN:
                    break
                for place, row in enumerate(self._curved):
                    if row.worst_case.is_broken_along(ray := answer.x[row.columns]):
                        self._add(place, row.worst_case.normal(ray, is_ray=True))


def linearised(program: Program, watch: Watch) -> Program:
    """With the first cuts of its cones, if it has any."""
    tangents = Tangents(program)
    tangents.start(watch)
    return program.with_rows(tangents.rows)


class CuttingSolver:
    """A `Solver` for `program` and its extensions, which cuts until a solution is in every cone.

    With real variables in a cone, this is the method of Duran and Grossmann (1986): each choice of
    the integers is completed by a conic solve, which gives a solution and the cuts that settle it.
    """

    def __init__(self, program: Program, linear: Solver, watch: Watch) -> None:
        self.tangents = Tangents(program)
        self.tangents.start(watch)
        self._linear, self._watch = linear, watch
        self._completes = program.has_reals_in_cones and bool(program.is_integer.any())
        self._conic_runs = 0

    @property
    def runs(self) -> int:
        return self._linear.runs + self._conic_runs

    def minimise(
        self,
        program: Program,
        *,
        start: Floats | None = None,
        gap: float = 0.0,
        cutoff: float = math.inf,
        second_opinion: bool = False,
    ) -> Answer:
        best, least = None, math.inf
        for _ in range(_MOST_ROUNDS):
            answer = self._linear.minimise(
                program.with_rows(self.tangents.rows),
                start=start,
                gap=gap,
                cutoff=cutoff,
                second_opinion=second_opinion,
            )
            if answer.x is None or answer.ending == "unbounded":
                break
            is_cut = bool(self.tangents.separate(answer.x))
            if not (is_cut or _is_far_outside(program, answer.x)):
                return replace(answer, x=best) if least < program.costs[0] @ answer.x else answer
            x = self._completed(program, answer.x) if self._completes else None
            if x is None:
                # Where only objectives are curved, the solution stands, with their true values.
                x = program.checked(program.tightened(answer.x))
            if x is not None and (value := float(program.costs[0] @ x)) < least:
                best, least = x, value
            is_settled = answer.bound >= cutoff or is_near(least, answer.bound, gap)
            if best is not None and (is_settled or answer.ending == "stopped"):
                return replace(answer, x=best)
            if not is_cut:
                answer = Answer("failed", detail="A quadratic is too large for its cuts")
                break
        else:
            answer = Answer("failed", detail="The cutting planes did not converge")
        if best is None:
            return answer
        return Answer("stopped" if answer.ending == "stopped" else "failed", best)

    def _completed(self, program: Program, x: Floats) -> Floats | None:
        self._conic_runs += 1
        result = solve_conic(program.holding_integers(x), self._watch)
        self.tangents.follow_duals(result.normals)
        return result.answer.x


def _is_far_outside(program: Program, x: Floats) -> bool:
    """Or so far out that rounding would hide it."""
    return any(
        np.linalg.norm(x[cone.members]) * (1 + ROUNDING) - x[cone.norm] > cone.most_excess
        for cone in program.cones
    )


def is_near(value: float, bound: float, gap: float = 0.0) -> bool:
    allowed = max(_GAP_TOLERANCE * max(1.0, abs(value)), gap * abs(value))
    return value < math.inf and value - bound <= allowed
