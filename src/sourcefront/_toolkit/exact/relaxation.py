"""The LP relaxation: its weighted sums, the bounds that their duals prove, and diving."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.program import LinearProgram
from sourcefront._toolkit.exact.sifting import SiftedLP, UnsolvedError

# HiGHS's tolerance on reduced costs is absolute, so the largest cost is given this size.
_LARGEST_COST = 1024.0
_WIDEST_SPREAD = 1e7
_WHOLE = 1e-6
_MOST_DIVING_STEPS = 200


def is_well_scaled(program: LinearProgram, objectives: Floats) -> bool:
    """Whether HiGHS can take the rows and the objectives as they are."""
    sizes = np.abs(program.matrix.data)
    costs = [np.abs(row[row != 0]) for row in objectives if row.any()]
    return bool(
        sizes.min(initial=1) * _WIDEST_SPREAD >= sizes.max(initial=1)
        and program.variable_units.min(initial=1) >= 1
        and all(row.min() * _WIDEST_SPREAD >= row.max() for row in costs)
    )


class WeightedRelaxation:
    """`objectives` has a row of costs for each. Every solve starts from the last one's basis."""

    def __init__(self, program: LinearProgram, objectives: Floats, watch: Watch) -> None:
        self._program, self._objectives = program, objectives
        self._integers = np.flatnonzero(program.is_integer)
        self._sizes = np.abs(objectives).max(axis=1)
        self._lp = SiftedLP(program, watch)

    @property
    def runs(self) -> int:
        return self._lp.runs

    def minimise(self, weights: Floats) -> Floats:
        return self.minimise_with_duals(weights)[0]

    def minimise_with_duals(self, weights: Floats) -> tuple[Floats, Floats]:
        scale = _LARGEST_COST / (float(self._sizes @ weights) or 1.0)
        self._lp.set_costs((scale * weights) @ self._objectives)
        x, duals = self._lp.solve()
        return x, duals / scale

    def is_whole(self, x: Floats) -> bool:
        values = x[self._integers]
        return bool((np.abs(values - values.round()) <= _WHOLE).all())

    @contextmanager
    def holding_integers(self, x: Floats) -> Iterator[None]:
        self._lp.set_bounds(self._integers, x[self._integers], x[self._integers])
        try:
            yield
        finally:
            self._release()

    def dive(self, weights: Floats) -> Floats:
        """Round up the variables that are nearest to it and solve again, until all are whole."""
        integers = self._integers
        least, most = self._program.least[integers], self._program.most[integers]
        x = self.minimise(weights)
        try:
            for _ in range(_MOST_DIVING_STEPS):
                values = x[integers]
                parts = values - np.floor(values + _WHOLE)
                if not (fractional := int((parts > _WHOLE).sum())):
                    return x
                chosen = np.argsort(-parts, kind="stable")[: 1 + fractional // 25]
                x = self._round(chosen, values[chosen], least, most)
            raise UnsolvedError
        finally:
            self._release()

    def _round(self, chosen: np.ndarray, values: Floats, least: Floats, most: Floats) -> Floats:
        """Round all up; failing that the first alone up, and then down. Keeps the new bounds."""
        for count, is_up in dict.fromkeys(((len(chosen), True), (1, True), (1, False))):
            lower, upper = least[chosen], most[chosen]
            if is_up:
                lower[:count] = np.ceil(values[:count])
            else:
                upper[:count] = np.floor(values[:count])
            self._lp.set_bounds(self._integers[chosen], lower, upper)
            try:
                x, _ = self._lp.solve()
            except UnsolvedError:
                continue
            least[chosen], most[chosen] = lower, upper
            return x
        raise UnsolvedError

    def _release(self) -> None:
        integers, program = self._integers, self._program
        self._lp.set_bounds(integers, program.least[integers], program.most[integers])
