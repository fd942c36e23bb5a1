"""Proving zones empty by listing every solution up to a weighted sum, with no MILP solve.

This is the ranking of the two-phase method (Przybylski, Gandibleux and Ehrgott, 2010). Given the
relaxation's duals, a solution's weighted sum is their bound, plus the reduced cost of each variable
that leaves its cheaper end, plus the price of each row's slack. On a model with few rows, few
solutions are close to the bound, and one breadth-first search lists them for many zones at once.
"""

import math
from functools import cached_property

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.scales import Scales
from sourcefront._toolkit.fronts.archive import Values
from sourcefront._toolkit.fronts.dominance import nondominated_rows
from sourcefront._toolkit.program.program import ROW_TOLERANCE, Program, Row
from sourcefront._toolkit.program.relaxation import Relaxation, UnsolvedError

# The most states that a search keeps, at the first and at each further try for a zone.
_FIRST_WIDTH, _WIDENING = 1000, 4
# Work is counted in cells of the search's arrays. A zone that is proven earns about what a MILP
# solver would have spent on it, and each new point earns an advance on its zones.
_CELLS_A_ZONE, _CELLS_A_POINT, _CELLS_A_LEVEL = 500_000, 400_000, 5000
_FIRST_POINTS, _MOST_CREDIT = 10, 100 * _CELLS_A_ZONE
# Between this and a row's tolerance, solvers disagree on what is feasible.
_STRICT_TOLERANCE = 1e-9
_ROUNDING = 1e-11
# Up to this size, the rounding of a row's total is far below its tolerance.
_LARGEST_TOTAL = 1e7


class _GiveUpError(Exception):
    """The zones that are left go to the MILP solver."""


def can_rank(program: Program, scales: Scales) -> bool:
    if not (scales.stepped and program.is_integer.all()) or scales.rest.any():
        return False
    sizes = np.maximum(np.abs(program.least), np.abs(program.most))
    is_small = sizes.max(initial=0) <= _LARGEST_TOTAL
    return bool(is_small and (abs(program.matrix) @ sizes <= _LARGEST_TOTAL).all())


class Ranking:
    """Goes on for as long as the zones that it settles are worth its work."""

    def __init__(
        self, program: Program, scales: Scales, state: SearchState[Floats], watch: Watch
    ) -> None:
        self._program, self._scales, self._state, self._watch = program, scales, state, watch
        # With two objectives the MILP solver is hard to beat, unless the rows are few.
        self._advance = _CELLS_A_POINT * (len(scales.weights) - 2 + 1 / (1 + len(program.lower)))
        self._credit, self._credit_needed, self._points = _FIRST_POINTS * self._advance, 0.0, 0
        # Every solution y with weights·y at or below a row's level has been seen.
        self._weights: Floats = np.empty((0, len(scales.weights)))
        self._levels: Floats = np.empty(0)
        self._widths: dict[Values, int] = {}

    @cached_property
    def _depth(self) -> Relaxation:
        """The relaxation of a Chebyshev solve, whose duals are the best weights for a zone."""
        program, weights = self._program, self._scales.weights
        sizes = np.abs(weights).max(axis=1).clip(min=1)
        rows = [Row.at_most(row, 0.0) for row in np.column_stack([weights, -sizes])]
        wider = program.with_columns([-math.inf], [math.inf], is_integer=False).with_rows(rows)
        relaxation = Relaxation(wider, self._watch, is_dual_only=True)
        relaxation.set_costs(np.append(np.zeros(len(program.least)), 1))
        return relaxation

    def settle(self, corners: Floats) -> bool:
        """Prove some of these zones empty, or work on the first. False if it gives up for now."""
        is_open = np.isinf(corners)
        totals = np.where(is_open, 0, corners - 1) @ self._weights.T
        is_seen = (totals <= self._levels) & ~(is_open @ (self._weights.T > 0))
        for corner in (empty := corners[is_seen.any(axis=1)]).tolist():
            self._state.rule_out(tuple(corner))
        known, self._points = self._points, max(self._points, len(self._state.found))
        earned = len(empty) * _CELLS_A_ZONE + (self._points - known) * self._advance
        self._credit = min(self._credit + earned, _MOST_CREDIT)
        if len(empty) or (credit := self._credit) <= self._credit_needed:
            return len(empty) > 0
        try:
            self._rank(corners[0])
        except (_GiveUpError, UnsolvedError):
            self._credit, self._credit_needed = 0, 2 * credit
            return False
        self._credit_needed = 0
        return True

    def _rank(self, corner: Floats) -> None:
        program, key = self._program, tuple(corner.tolist())
        self._spend(10 * _CELLS_A_LEVEL + program.matrix.nnz)
        weights, duals = self._duals(corner)
        reduced = weights @ self._scales.weights - program.matrix.T @ duals
        base = np.where(reduced < 0, program.most, program.least)
        sides = np.where(duals > 0, program.lower, np.where(duals < 0, program.upper, 0))
        terms = np.concatenate([reduced * base, duals * sides])
        margin = _ROUNDING * np.abs(terms).sum() + 2 * ROW_TOLERANCE * np.abs(duals).sum()
        needed = weights @ np.where(np.isinf(corner), 0, corner) - terms.sum() + margin
        self._widths[key] = width = _WIDENING * self._widths.get(key, _FIRST_WIDTH // _WIDENING)
        solutions, reach = self._search(base, reduced, duals, max(needed, 0), width)
        self._keep(solutions)
        self._weights = np.vstack([self._weights, weights])
        self._levels = np.append(self._levels, terms.sum() + reach - margin)

    def _duals(self, corner: Floats) -> tuple[Floats, Floats]:
        """Of the objectives and of the rows, each with a sign that makes the bound true."""
        program, rows = self._program, len(self._program.lower)
        for place, limit in enumerate(corner.tolist()):
            self._depth.set_row_bounds(rows + place, -math.inf, limit - 1)
        duals, weights = np.split(self._depth.solve()[1], [rows])
        is_true = np.isfinite(np.where(duals > 0, program.lower, program.upper))
        return np.where(np.isinf(corner), 0, -weights).clip(min=0), np.where(is_true, duals, 0)

    def _search(
        self, base: Floats, reduced: Floats, duals: Floats, reach: float, width: int
    ) -> tuple[Floats, float]:
        """Every solution up to `reach` above the bound, which is lowered to keep within `width`."""
        program, costs = self._program, np.abs(reduced)
        is_free = (program.least < program.most) & (costs <= reach)
        columns = np.flatnonzero(is_free)[np.argsort(-costs[is_free], kind="stable")]
        self._spend(len(columns) * (_CELLS_A_LEVEL + len(duals)))
        effects = program.matrix[:, columns].toarray().T
        order = _row_by_row(effects != 0)
        columns, signs = columns[order], np.where(reduced[columns[order]] < 0, -1, 1)
        effects, spans = effects[order] * signs[:, None], (program.most - program.least)[columns]
        # A state has the least total that each row can still come to, and the costs so far.
        falls = np.minimum(effects, 0) * spans[:, None]
        lows, spent = (program.matrix @ base + falls.sum(axis=0))[None], np.zeros(1)
        widths = spans @ np.abs(effects)
        on_lower, on_upper = duals.clip(min=0), -duals.clip(max=0)
        lower, upper = np.where(duals > 0, program.lower, 0), np.where(duals < 0, program.upper, 0)
        trail: list[tuple[Ints, Ints]] = []
        for cost, span, effect, fall in zip(costs[columns], spans, effects, falls, strict=True):
            self._spend(len(spent) * (span + 1) * (2 * len(duals) + 3))
            tried = spent[:, None] + cost * np.arange(span + 1)
            parents, steps = np.nonzero(tried <= reach)
            lows, spent = lows[parents] + steps[:, None] * effect - fall, tried[parents, steps]
            highs = lows + (widths := widths - span * np.abs(effect))
            excess = np.maximum(lows - program.upper, program.lower - highs)
            bounds = spent + np.maximum(lows - lower, 0) @ on_lower
            bounds += np.maximum(upper - highs, 0) @ on_upper
            kept = np.flatnonzero((bounds <= reach) & (excess <= ROW_TOLERANCE).all(axis=1))
            if len(kept) > width:
                reach = np.nextafter(np.partition(bounds[kept], width)[width], -math.inf)
                kept = kept[bounds[kept] <= reach]
            lows, spent = lows[kept], spent[kept]
            trail.append((parents[kept], steps[kept]))
        self._spend(len(spent) * len(base))
        solutions, states = np.tile(base, (len(spent), 1)), np.arange(len(spent))
        for column, sign, (parents, steps) in zip(
            columns[::-1], signs[::-1], trail[::-1], strict=True
        ):
            solutions[:, column] += sign * steps[states]
            states = parents[states]
        return solutions, reach

    def _keep(self, solutions: Floats) -> None:
        program, values = self._program, solutions @ self._scales.weights.T
        new = self._state.found.improving(values)
        for x in solutions[new[nondominated_rows(values[new])]]:
            totals = program.matrix @ x
            excess = np.maximum(totals - program.upper, program.lower - totals).max(initial=0)
            if excess <= ROW_TOLERANCE:
                if excess > _STRICT_TOLERANCE or not (candidate := self._scales.on_steps(x)):
                    raise _GiveUpError
                self._state.keep(candidate)

    def _spend(self, cells: float) -> None:
        self._credit -= cells
        if self._credit < 0:
            raise _GiveUpError


def _row_by_row(is_in: Flags) -> Ints:
    """An order of the variables that finishes rows early: always that with the fewest left."""
    ranks, left = np.full(len(is_in), len(is_in)), is_in.sum(axis=0)
    for rank in range(len(is_in)):
        if not left.any():
            break
        taken = is_in[:, np.where(left, left, math.inf).argmin()] & (ranks > rank)
        ranks[taken] = rank
        left -= is_in[taken].sum(axis=0)
    return np.argsort(ranks, kind="stable")
