"""Large neighbourhood search: branch and bound on a few related variables, with the rest held."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._toolkit.evolution.linear.chromosome import SearchDirection
from sourcefront._toolkit.evolution.linear.subproblems import Subproblems, distance_rows
from sourcefront._toolkit.program.program import Program

_FREE_VARIABLES = 60
# Beside a Chebyshev distance, the weighted sum only breaks ties.
_AUGMENTATION = 0.02


class NeighbourhoodSearch:
    def __init__(self, model: Program, subproblems: Subproblems, rng: np.random.Generator) -> None:
        self._model, self._subproblems, self._rng = model, subproblems, rng
        self._by_column = model.matrix.tocsc()
        # Its nodes are the variables, and then the rows.
        self._graph = sparse.block_array([[None, model.matrix.T], [model.matrix, None]]).tocsr()

    def solved_nearby(self, guide: Floats, direction: SearchDirection) -> Floats | None:
        self._subproblems.other_work += 1000 + self._model.matrix.nnz / 20
        is_broken = self._model.violations(guide) > 0
        columns = self._neighbourhood(is_broken)
        rows = np.unique(self._by_column[:, columns].indices)
        if np.delete(is_broken, rows).any() or not len(columns):
            return None
        x, costs = guide.copy(), self._subproblems.costs
        x[columns] = 0
        part, objective = self._model.part(columns, x, rows), direction.weights @ costs[:, columns]
        if direction.reference is not None:
            limits = direction.reference - costs @ x
            distances, unit = distance_rows(costs[:, columns], part.variable_units, limits)
            part = part.with_columns([-np.inf], [np.inf], is_integer=False).with_rows(distances)
            objective = np.append(_AUGMENTATION * objective, unit)
        if (found := self._subproblems.short_search(part.with_costs(objective)).x) is None:
            return None
        x[columns] = found[: len(columns)]
        return self._model.checked(x)

    def _neighbourhood(self, is_broken: Flags) -> Ints:
        """The variables nearest to a broken row, or else to a random variable."""
        broken, count = np.flatnonzero(is_broken), len(self._model.least)
        if count <= _FREE_VARIABLES:
            return np.arange(count)
        start = count + self._rng.choice(broken) if len(broken) else self._rng.integers(count)
        reached = breadth_first_order(self._graph, start, return_predecessors=False)
        return np.sort(reached[reached < count][:_FREE_VARIABLES])
