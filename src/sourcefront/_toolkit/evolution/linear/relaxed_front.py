"""The relaxation's own front, which seeds the population and gives each child its weights."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import ModelError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.evolution.linear.chromosome import SearchDirection
from sourcefront._toolkit.evolution.linear.subproblems import Subproblems
from sourcefront._toolkit.fronts.archive import Candidate, Values
from sourcefront._toolkit.fronts.dichotomic import DichotomicSearch
from sourcefront._toolkit.program import StoppedError
from sourcefront._toolkit.program.program import Program
from sourcefront._toolkit.program.relaxation import UnsolvedError

# Every objective keeps some weight, so that no solution is only weakly nondominated.
_LEAST_WEIGHT = 1e-4
_WEIGHT_NOISE = 0.3


class InfeasibleError(Exception):
    """The solver has proven that the model has no solution."""


class RelaxedFront:
    """`costs` are the objectives divided by their `ranges` on this front."""

    def __init__(self, program: Program, watch: Watch) -> None:
        self._program, costs = program, program.costs
        self.subproblems = Subproblems(program, watch)
        sizes = np.abs(costs * program.variable_units).max(axis=1)
        sizes[sizes == 0] = 1
        self.subproblems.costs = costs / sizes[:, None]
        # The first objective last, as the dichotomic search sets out from there.
        ends = [costs @ self._end(objective) for objective in reversed(range(len(costs)))]
        ranges = np.ptp(ends, axis=0)
        self.ranges: Floats = np.where(ranges > 1e-6 * sizes, ranges, sizes)
        self.costs: Floats = costs / self.ranges[:, None]
        self.subproblems.costs = self.costs
        self._directions: list[SearchDirection] = []
        # For each direction, its weights and then their least sum.
        self._planes = np.zeros((0, len(costs) + 1))

    def explore(self) -> Iterator[tuple[Floats, SearchDirection]]:
        """The supported points, always where the front is least known."""
        search = DichotomicSearch(self._supported, len(self.costs), rough_error=0)
        return ((point.solution, self._directions[-1]) for point in search.solves())

    def direction_near(self, values: Floats, rng: np.random.Generator) -> SearchDirection:
        """Weights about those of the supporting plane that is nearest to a scaled point."""
        near = self._directions[(self._planes[:, :-1] @ values - self._planes[:, -1]).argmin()]
        weights = near.weights * rng.lognormal(0, _WEIGHT_NOISE, len(values))
        return SearchDirection(_normalised(weights), values, near.duals)

    def any_solution(self) -> Floats:
        if (answer := self.subproblems.any_solution()).x is None:
            raise _failure(answer.ending)
        return answer.x

    def _end(self, objective: int) -> Floats:
        weights = np.eye(len(self._program.costs))[objective]
        try:
            x, _ = self.subproblems.relaxed(weights)
        except UnsolvedError as error:
            if error.ending != "unbounded":
                raise _failure(error.ending) from None
            self.any_solution()
            raise ModelError(
                f"The objective {self._program.objective_names[objective]} is unbounded. Add the "
                "constraint or the bound that is missing, or check its sense."
            ) from None
        # This breaks ties, unless another objective is unbounded.
        with suppress(UnsolvedError):
            x, _ = self.subproblems.relaxed(_normalised(weights))
        return x

    def _supported(self, shares: Values) -> Candidate[Floats]:
        weights = _normalised(np.array(shares))
        try:
            x, duals = self.subproblems.relaxed(weights)
        except UnsolvedError:
            raise _failure("failed") from None
        values = self.costs @ x
        self._directions.append(SearchDirection(weights, None, duals))
        self._planes = np.vstack([self._planes, [*weights, weights @ values]])
        return Candidate(tuple(values.tolist()), x)


def _failure(ending: str) -> Exception:
    if ending == "infeasible":
        return InfeasibleError()
    return StoppedError("solver_error", "it gave no solution of the relaxation")


def _normalised(weights: Floats) -> Floats:
    shares: Floats = np.maximum(weights / weights.sum(), _LEAST_WEIGHT)
    return shares
