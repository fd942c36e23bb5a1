"""The relaxation's own front, which seeds the population and gives each child its weights."""

import heapq
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.errors import ModelError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.evolution.linear.chromosome import SearchDirection
from sourcefront._toolkit.evolution.linear.relaxation import ScalarisedRelaxation, WorkCount
from sourcefront._toolkit.program import StoppedError
from sourcefront._toolkit.program.program import Program

# Every objective keeps some weight, so that no solution is only weakly nondominated.
_LEAST_WEIGHT = 1e-4
_WEIGHT_NOISE = 0.3
_POINTS_BEFORE_CORE = 9
_CORE_AT_LEAST, _CORE_PER_ROW = 200, 3


class InfeasibleError(Exception):
    """The solver has proven that the model has no solution."""


class SupportedPoint(NamedTuple):
    """The relaxation's optimum for `weights`: its scaled objective `values`, and its `duals`."""

    weights: Floats
    values: Floats
    duals: Floats


class RelaxedFront:
    """`costs` are the objectives divided by their `ranges` on this front.

    `relaxation` starts as the `whole` one. In a pure integer program it is soon cut down to a core
    of promising variables, as by Balas and Zemel (1980) for knapsacks.
    """

    def __init__(self, model: Program, watch: Watch, effort: WorkCount) -> None:
        self._model, self._watch, self._effort = model, watch, effort
        costs = model.costs
        everything, base = np.arange(costs.shape[1]), np.zeros(costs.shape[1])
        self.whole = ScalarisedRelaxation(model, everything, base, watch, effort)
        self.relaxation = self.whole
        sizes = np.abs(costs * model.variable_units).max(axis=1)
        sizes[sizes == 0] = 1
        self.whole.set_costs(costs / sizes[:, None])
        ranges = np.ptp([costs @ self._end(place) for place in range(len(costs))], axis=0)
        self.ranges: Floats = np.where(ranges > 1e-6 * sizes, ranges, sizes)
        self.costs: Floats = costs / self.ranges[:, None]
        self.whole.set_costs(self.costs)
        self._points: list[SupportedPoint] = []
        self._planes = np.zeros((0, len(costs) + 1))
        self._first_solutions: list[Floats] = []

    def explore(self) -> Iterator[tuple[Floats, SearchDirection]]:
        """Dichotomic search (Aneja and Nair, 1979), always where the front is least known.

        With more than two objectives, it bisects simplices of weights along one edge at a time.
        """
        count, points = len(self.costs), self._points
        # The last objective first, since the solver has just been there.
        for weights in np.eye(count)[::-1]:
            yield self._add_point(weights)
        between: dict[tuple[int, int], int] = {}
        simplices = [self._widest_edge(tuple(range(count)))]
        while (simplex := heapq.heappop(simplices))[0] < -1e-12:
            _, edge, share, corners = simplex
            if edge not in between:
                between[edge] = len(points)
                one, other = (points[end].weights for end in edge)
                yield self._add_point(one + share * (other - one))
            for end in edge:
                half = sorted({*corners, between[edge]} - {end})
                heapq.heappush(simplices, self._widest_edge(tuple(half)))

    def direction_near(self, values: Floats, rng: np.random.Generator) -> SearchDirection:
        """Weights about those of the supporting plane that is nearest to a scaled point."""
        point = self._points[(self._planes[:, :-1] @ values - self._planes[:, -1]).argmin()]
        weights = point.weights * rng.lognormal(0, _WEIGHT_NOISE, len(values))
        return SearchDirection(_normalised(weights), values, point.duals)

    def any_solution(self, weights: Floats) -> Floats:
        """The first that branch and bound finds: the last resort where rounding finds none."""
        self.whole.scalarise(weights)
        while (answer := self.whole.branch({"mip_max_improving_sols": 1})).x is not None:
            if not self.whole.cut_off(answer.x):
                return answer.x
        raise self._failure(answer.ending)

    def _end(self, objective: int) -> Floats:
        weights = np.eye(len(self._model.costs))[objective]
        self.whole.scalarise(weights)
        if (answer := self.whole.solve()).ending == "unbounded":
            self.any_solution(0 * weights)
            raise ModelError(
                f"The objective {self._model.objective_names[objective]} is unbounded. Add the "
                "constraint or the bound that is missing, or check its sense."
            )
        if answer.x is None:
            raise self._failure(answer.ending)
        self.whole.scalarise(_normalised(weights))
        tie_broken = self.whole.solve().x
        return answer.x if tie_broken is None else tie_broken

    def _failure(self, ending: str) -> Exception:
        if ending == "infeasible":
            return InfeasibleError()
        return StoppedError("solver_error", "it gave no solution of the relaxation")

    def _add_point(self, weights: Floats) -> tuple[Floats, SearchDirection]:
        weights = _normalised(weights)
        self.relaxation.scalarise(weights)
        if (answer := self.relaxation.solve()).x is None:
            raise self._failure("failed")
        values = self.costs @ answer.x
        self._points.append(SupportedPoint(weights, values, answer.duals))
        self._planes = np.vstack([self._planes, [*weights, weights @ values]])
        if len(self._points) <= _POINTS_BEFORE_CORE:
            self._first_solutions.append(answer.x)
        if len(self._points) == _POINTS_BEFORE_CORE and self._model.is_integer.all():
            self.relaxation = ScalarisedRelaxation(
                self._model, self._core(), answer.x.round(), self._watch, self._effort
            )
            self.relaxation.set_costs(self.costs)
        return answer.x, SearchDirection(weights, None, answer.duals)

    def _widest_edge(
        self, corners: tuple[int, ...]
    ) -> tuple[float, tuple[int, int], float, tuple[int, ...]]:
        """Minus the area in which the front can lie between two corners, and where they tie."""
        edges = []
        for edge in combinations(corners, 2):
            one, other = (self._points[end] for end in edge)
            step = other.values - one.values
            rise, fall = max(float(one.weights @ step), 0), max(float(-other.weights @ step), 0)
            share = rise / (rise + fall) if rise else 0.0
            edges.append((-share * fall * float(np.abs(step).sum()), edge, share, corners))
        return min(edges)

    def _core(self) -> Ints:
        """The variables that differ between the points so far, or have a small reduced cost."""
        program, solutions = self._model, np.array(self._first_solutions)
        size = _CORE_AT_LEAST + _CORE_PER_ROW * len(program.lower)
        core = (solutions != solutions[-1].round()).any(axis=0)
        for point in self._points:
            reduced = point.weights @ self.costs - program.matrix.T @ point.duals
            core[np.argsort(np.abs(reduced), kind="stable")[:size]] = True
        return np.flatnonzero(core)


def _normalised(weights: Floats) -> Floats:
    shares: Floats = np.maximum(weights / weights.sum(), _LEAST_WEIGHT)
    return shares
