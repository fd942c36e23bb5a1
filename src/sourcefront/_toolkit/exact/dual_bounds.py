"""What the relaxation's duals prove: bounds on weighted sums, and reduced-cost fixing.

Each bound is worked out again from the duals, as a Lagrangian bound, so it does not rest on the
solver's word that they are optimal.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.program.program import Program

# Beside the largest cost, a smaller reduced cost of a variable with no bound is taken for 0.
_NOISE = 1e-7
_ROUNDING = 1e-9
# What a solution may gain by breaking rows within their tolerance, or by missing a step.
_ROW_SLACK = 1e-5
_STEP_SLACK = 5e-3
_WIDEST_SPREAD = 1e7


def is_well_scaled(program: Program, objectives: Floats) -> bool:
    """Whether the relaxation's duals are accurate enough to be worth having."""
    sizes = np.abs(program.matrix.data)
    costs = [np.abs(row[row != 0]) for row in objectives if row.any()]
    return bool(
        sizes.min(initial=1) * _WIDEST_SPREAD >= sizes.max(initial=1)
        and program.variable_units.min(initial=1) >= 1
        and all(row.min() * _WIDEST_SPREAD >= row.max() for row in costs)
    )


class DualSolution(NamedTuple):
    weights: Floats
    duals: Floats
    reduced_costs: Floats


class DualBounds:
    def __init__(self, program: Program, objectives: Floats) -> None:
        self._program, self._objectives = program, objectives
        self._transposed = program.matrix.T.tocsr()
        self._sizes = np.abs(objectives).max(axis=1).clip(min=1e-30)
        self._dual_range = [
            np.where(np.isfinite(side), end, 0)
            for side, end in ((program.upper, -math.inf), (program.lower, math.inf))
        ]
        self._sides = [_finite(side) for side in (program.lower, program.upper)]
        self._ends = [_finite(end) for end in (program.least, program.most)]
        self._has_no_end = np.isinf(program.least), np.isinf(program.most)
        self._keeps_duals = bool(program.is_integer.any())
        self._weights: Floats = np.empty((0, len(objectives)))
        self._bounds: Floats = np.empty(0)
        self._duals: list[Floats] = []

    def add(self, weights: Floats, duals: Floats) -> Floats:
        """The bound that each row of duals proves on the objectives, weighted by its own row."""
        duals = duals.clip(*self._dual_range)
        costs = weights @ self._objectives
        reduced = costs - (self._transposed @ duals.T).T
        is_up = reduced > 0
        bounds: Floats = (duals * np.where(duals > 0, *self._sides)).sum(axis=1)
        bounds += (reduced * np.where(is_up, *self._ends)).sum(axis=1)
        endless = np.abs(reduced * np.where(is_up, *self._has_no_end)).max(axis=1)
        bounds[endless > _NOISE * np.abs(costs).max(axis=1)] = -math.inf
        if self._keeps_duals:
            self._weights = np.vstack([self._weights, weights])
            self._bounds = np.append(self._bounds, bounds - _ROW_SLACK * np.abs(duals).sum(axis=1))
            self._duals.extend(duals)
        return bounds

    def excludes(self, limits: Floats) -> bool:
        """Whether no solution is at or below the limits."""
        return self._tightest(limits[None])[1] < 0

    def nearest(self, point: Floats) -> DualSolution | None:
        """That of the weighted sum whose bound is nearest to a point."""
        place, slack = self._tightest(point[None])
        if slack == math.inf:
            return None
        return DualSolution(self._weights[place], self._duals[place], self._reduced_costs(place))

    def variable_bounds(self, areas: Sequence[Floats]) -> tuple[Floats, Floats]:
        """Bounds that hold for any solution at or below a mixture of one area's rows.

        A variable that leaves its cheaper bound adds its reduced cost to the weighted sum, and in
        the area the sum is no more than a slack above its bound.
        """
        program = self._program
        least, most = program.most, program.least
        for vertices in areas:
            place, slack = self._tightest(vertices)
            if slack == math.inf:
                return program.least, program.most
            reduced = self._reduced_costs(place)
            with np.errstate(divide="ignore", invalid="ignore"):
                reach = np.floor(max(slack, 0) / np.abs(reduced) + 1e-9)
                rises = np.where(reduced > 0, program.least + reach, math.inf)
                falls = np.where(reduced < 0, program.most - reach, -math.inf)
            most = np.maximum(most, np.where(self._has_no_end[0], math.inf, rises))
            least = np.minimum(least, np.where(self._has_no_end[1], -math.inf, falls))
        return np.maximum(least, program.least), np.minimum(most, program.most)

    def _tightest(self, vertices: Floats) -> tuple[int, float]:
        """The bound that leaves the least slack under the vertices, and that slack."""
        if not len(self._bounds):
            return 0, math.inf
        is_open = np.isinf(vertices)
        finite = np.where(is_open, 0, vertices)
        totals = (finite + _STEP_SLACK + _ROUNDING * np.abs(finite)) @ self._weights.T
        slacks = totals.max(axis=0) - self._bounds
        slacks[self._weights[:, is_open.any(axis=0)].any(axis=1)] = math.inf
        place = int((slacks / (self._weights @ self._sizes)).argmin())
        return place, float(slacks[place])

    def _reduced_costs(self, place: int) -> Floats:
        costs: Floats = self._weights[place] @ self._objectives
        reduced: Floats = costs - self._transposed @ self._duals[place]
        return reduced


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0)
