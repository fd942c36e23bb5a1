"""The single-objective problems that are solved for a child, with its genes as the `guide`.

Guided diving is that of Danna, Rothberg and Le Pape (2005).
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.evolution.linear.chromosome import SearchDirection
from sourcefront._toolkit.program import Answer, stop_if_asked
from sourcefront._toolkit.program.conic import ConicResult, solve_conic
from sourcefront._toolkit.program.cuts import CuttingSolver, Tangents
from sourcefront._toolkit.program.highs_solver import LIGHT_OPTIONS, HighsSolver
from sourcefront._toolkit.program.program import Program, Row
from sourcefront._toolkit.program.relaxation import Relaxation, UnsolvedError

# A solver would drop a term this far below an objective's largest.
_NEGLIGIBLE = 1e-8
_SHORT_SEARCH = {**LIGHT_OPTIONS, "presolve": "off", "mip_max_nodes": 200}
# Rough microseconds to set a conic solve up.
_CONIC_WORK = 5000


class Subproblems:
    """One warm relaxation, with an extra column for the Chebyshev distance.

    `costs` are the scaled objectives, which can be replaced until a reference point is first used.
    Heuristics add to `other_work` what they do besides solving.
    Real variables in cones come from conic solves, since cutting planes would pile up by the
    thousand. The relaxation then has only the cuts at the supported points.
    """

    def __init__(self, program: Program, watch: Watch) -> None:
        self.costs = program.costs
        self._program, self._watch = program, watch
        with_distance = program.with_columns([-np.inf], [np.inf], is_integer=False)
        self._with_distance = with_distance
        self._tangents = Tangents(program) if program.has_reals_in_cones else None
        relaxed = replace(with_distance, robust_rows=()) if self._tangents else with_distance
        self._relaxation = Relaxation(relaxed, watch, is_dual_only=True)
        self._distance_rows: list[int] = []
        self._distance_unit = 1.0
        self._short_solver, self.other_work = HighsSolver(watch, _SHORT_SEARCH), 0.0

    @property
    def solves(self) -> int:
        return self._relaxation.runs + self._short_solver.runs

    @property
    def work(self) -> float:
        """Rough microseconds so far. They come from counts, so that a seed decides the run."""
        return self._relaxation.work + self.other_work

    def relaxed(self, weights: Floats) -> tuple[Floats, Floats]:
        """The relaxation's least weighted sum, and its rows' duals. Raises `UnsolvedError`."""
        self._scalarise(weights)
        exact = None
        if self._tangents:
            result, known = self._conic(self._with_distance, weights), len(self._tangents.rows)
            self._tangents.follow_duals(result.normals)
            self._relaxation.add_rows(self._tangents.rows[known:])
            exact = result.answer.x
        x, duals = self._relaxation.solve()
        return (x if exact is None else exact)[:-1], duals[: len(self._program.lower)]

    def with_best_reals(self, guide: Floats, direction: SearchDirection) -> Floats | None:
        """The guide with its best continuous variables, or None if its integers allow none."""
        if self._tangents:
            held = self._with_distance.holding_integers(np.append(guide, 0))
            x = self._conic(held, direction.weights, direction.reference).answer.x
            return None if x is None else x[:-1]
        self._scalarise(direction.weights, direction.reference)
        with suppress(UnsolvedError), self._relaxation.holding_integers(guide):
            return self._relaxation.solve()[0][:-1]
        return None

    def dive(
        self, guide: Floats, direction: SearchDirection, rng: np.random.Generator
    ) -> Floats | None:
        """In most dives, leaving a bound at which the guide has an integer also costs something."""
        program = self._program
        away = (guide <= program.least).astype(float) - (guide >= program.most)
        away *= program.is_integer
        pull = 10 ** rng.uniform(-3, 0) if rng.random() < 0.7 else 0.0
        self._scalarise(direction.weights, direction.reference, pull * away)
        with suppress(UnsolvedError):
            return self._relaxation.dive(np.append(guide, 0))[:-1]
        return None

    def short_search(self, part: Program, start: Floats | None = None) -> Answer:
        """Branch and bound on a part of the program, for a limited number of nodes."""
        solver = CuttingSolver(part, self._short_solver, self._watch)
        answer = solver.minimise(part, start=start)
        if answer.x is not None and not part.is_integer.all():
            # Reals that lean on the solver's tolerance would beat the true point by a hair.
            answer = replace(answer, x=solver.minimise(part.holding_integers(answer.x)).x)
        stop_if_asked(self._watch)
        self.other_work += 3000 + 80 * part.matrix.nnz
        return answer

    def any_solution(self) -> Answer:
        """By branch and bound: the last resort where rounding finds none."""
        solver = CuttingSolver(self._program, HighsSolver(self._watch), self._watch)
        answer = solver.minimise(self._program.with_costs(np.zeros(0)))
        if answer.ending == "stopped":
            stop_if_asked(self._watch)
        return answer

    def _conic(
        self, program: Program, weights: Floats, reference: Floats | None = None
    ) -> ConicResult:
        if reference is not None:
            limits = zip(self.costs, reference.tolist(), strict=True)
            program = program.with_rows([Row.at_most(np.append(c, -1), most) for c, most in limits])
        self._relaxation.work += _CONIC_WORK + program.matrix.nnz
        costs = np.append(weights @ self.costs, reference is not None)
        return solve_conic(program.with_costs(costs), self._watch)

    def _scalarise(
        self, weights: Floats, reference: Floats | None = None, pulls: Floats | float = 0.0
    ) -> None:
        """`pulls` add to the variables' costs, in mean costs."""
        if reference is not None and not self._distance_rows:
            self._add_distance_rows()
        if self._distance_rows:
            limits = np.full(len(weights), np.inf) if reference is None else reference
            for row, limit in zip(self._distance_rows, limits.tolist(), strict=True):
                self._relaxation.set_row_bounds(row, -np.inf, limit / self._distance_unit)
        costs = weights @ self.costs
        distance_cost = 0.0 if reference is None else self._distance_unit
        self._relaxation.set_costs(np.append(costs + pulls * np.abs(costs).mean(), distance_cost))

    def _add_distance_rows(self) -> None:
        """They are dense, so they are left out until they are needed."""
        limits = np.full(len(self.costs), np.inf)
        rows, self._distance_unit = distance_rows(self.costs, self._program.variable_units, limits)
        first = len(self._relaxation.program.lower)
        self._distance_rows = list(range(first, first + len(rows)))
        self._relaxation.add_rows(rows)


def distance_rows(costs: Floats, units: Floats, reference: Floats) -> tuple[list[Row], float]:
    """The rows by which one more column is the Chebyshev distance, and that column's unit."""
    sizes = np.abs(costs * units)
    unit = float(sizes.max()) or 1.0
    weights = np.where(sizes > _NEGLIGIBLE * sizes.max(), costs / unit, 0)
    limits = zip(weights, (reference / unit).tolist(), strict=True)
    return [Row.at_most(np.append(row, -1), limit) for row, limit in limits], unit
