"""Pareto local search (Paquete, Chiarandini and Stützle, 2004). Nothing it finds counts as proven.

A solve that starts from its own optimum has only to prove it, and one solve can prove many known
points at once. Most points of a front differ from another in a few variables, or by an exchange
that has been seen before.
"""

import math

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.beam import Moves, feasible_chains
from sourcefront._toolkit.exact.dual_bounds import DualBounds
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.exchanges import Exchanges
from sourcefront._toolkit.exact.scales import Scales
from sourcefront._toolkit.fronts.archive import Candidate, Values
from sourcefront._toolkit.program import stop_if_asked
from sourcefront._toolkit.program.program import Program

# These keep the work between two solves small, whatever the size of the model.
_MOVES = 80
_MOST_MOVES = 400
_MOST_ENTRIES = 4000
_MOST_VISITS = 200
_MOST_CELLS = 1_000_000
_NEIGHBOURS = 8
_MOST_DOUBLINGS = 20
_LONGEST_CHAIN = 10
# Far tighter than a solver's, so that it accepts every solution found here.
_TOLERANCE = 1e-9


class LocalSearch:
    """Tries on each known solution the exchanges, and chains of changes by 1."""

    def __init__(
        self,
        program: Program,
        scales: Scales,
        state: SearchState[Floats],
        duals: DualBounds | None,
        watch: Watch,
    ) -> None:
        self._program, self._scales, self._state = program, scales, state
        self._duals, self._watch = duals, watch
        self._by_column = program.matrix.tocsc()
        self._entries = np.diff(self._by_column.indptr)
        self._movable = program.is_integer & ((self._entries > 0) | scales.weights.any(axis=0))
        self._changes = np.zeros(len(program.least), dtype=np.int64)
        self._exchanges = Exchanges(program)
        self._exchange_effects: Floats = np.empty((0, len(scales.weights)))
        # Each solution to visit, and whether only the exchanges are new to it.
        self._waiting: dict[Values, bool] = {}
        self._last: Floats | None = None
        self._mark = 0

    def explore(self, enough: float, seconds: float = math.inf) -> bool:
        """Go on for a while, or until there are `enough` points. False if nothing is left to do."""
        if len(found := self._state.found) >= enough:
            return False
        stage = self._watch.within(seconds)
        self._learn_from(found.since(self._mark))
        enough = min(enough, len(found) + _MOST_VISITS)
        for _ in range(_MOST_VISITS):
            stop_if_asked(self._watch)
            for candidate in found.since(self._mark):
                self._changes += self._last is not None and candidate.solution != self._last
                self._last = candidate.solution
                self._waiting[candidate.values] = False
            self._mark = found.mark
            while self._waiting and next(reversed(self._waiting)) not in found:
                self._waiting.popitem()
            if not self._waiting or len(found) >= enough or stage.stop_reason:
                break
            values, was_visited = self._waiting.popitem()
            x = found[values].solution
            self._exchange(x)
            if not was_visited:
                self._chain(x)
        return bool(self._waiting)

    def _learn_from(self, arrivals: list[Candidate[Floats]]) -> None:
        """Solutions from elsewhere differ from their neighbours in ways not yet known."""
        found = self._state.found
        for candidate in arrivals:
            stop_if_asked(self._watch)
            shares = (found.table - candidate.values) / np.ptp(found.table, axis=0).clip(min=1)
            order = np.argsort(np.abs(shares).sum(axis=1), kind="stable")
            near = [found[tuple(row)] for row in found.table[order[1 : 1 + _NEIGHBOURS]].tolist()]
            if near:
                self._exchanges.learn(np.array([n.solution for n in near]) - candidate.solution)
            for neighbour in near:
                self._waiting.setdefault(neighbour.values, True)
        if arrivals:
            self._exchanges.gather()
            self._exchange_effects = self._exchanges.table @ self._scales.weights.T

    def _exchange(self, x: Floats) -> None:
        table, fitting = self._exchanges.table, self._exchanges.within_bounds(x)
        totals = self._scales.weights @ x + self._exchange_effects[fitting]
        chosen = fitting[self._state.found.improving(self._scales.rounded(totals))]
        if len(chosen := chosen[: _MOST_CELLS // max(self._program.matrix.shape) + 1]):
            changes, slack = table[chosen].toarray(), self._slack(x)
            for change in changes[self._fit(changes, slack)]:
                self._keep(x + change)

    def _chain(self, x: Floats) -> None:
        start, slack, found = self._scales.weights @ x, self._slack(x), self._state.found
        prices = None if self._duals is None else self._duals.nearest(start)
        columns, signs = self._moves(x, None if prices is None else prices.reduced_costs)
        if not len(columns):
            return
        entries = self._by_column[:, columns]
        owners = np.repeat(np.arange(len(columns)), np.diff(entries.indptr))
        gains = (self._scales.weights[:, columns] * signs).T
        moves = Moves(owners, entries.indices, entries.data * signs[owners], gains)
        weights, duals = prices[:2] if prices else (1 / np.ptp(found.table, 0).clip(min=1), None)
        chains = feasible_chains(moves, slack, weights, duals, _LONGEST_CHAIN)
        for made, states, lasts, gains in chains:
            values = self._scales.rounded(start + gains)
            left = found.improving(values)
            while len(left):
                chain = np.append(np.flatnonzero(made[:, states[left[0]]]), lasts[left[0]])
                change = np.bincount(columns[chain], signs[chain], len(x)).astype(float)
                if self._fit(change, slack):
                    self._keep(x + self._repeated(x, change, slack))
                left = left[(values[left] < values[left[0]]).any(axis=1)]

    def _repeated(self, x: Floats, change: Floats, slack: tuple[Floats, Floats]) -> Floats:
        """A change that costs nothing is doubled while it fits, as a slack may be many steps."""
        program, is_free = self._program, (self._scales.weights @ change <= 0).all()
        for _ in range(_MOST_DOUBLINGS if is_free else 0):
            further = x + 2 * change
            is_within = ((program.least <= further) & (further <= program.most)).all()
            if not (is_within and self._fit(2 * change, slack)):
                break
            change = 2 * change
        return change

    def _keep(self, x: Floats) -> None:
        if candidate := self._scales.on_steps(x):
            self._state.keep(candidate)

    def _moves(self, x: Floats, reduced_costs: Floats | None) -> tuple[Ints, Ints]:
        """The cheapest changes by 1. With no relaxation, those of the variables that vary most."""
        up = np.flatnonzero(self._movable & (x + 1 <= self._program.most))
        down = np.flatnonzero(self._movable & (x - 1 >= self._program.least))
        columns, signs = np.concatenate([up, down]), np.repeat([1, -1], [len(up), len(down)])
        ranks = -self._changes[columns] if reduced_costs is None else reduced_costs[columns] * signs
        chosen = np.argsort(ranks, kind="stable")[: min(_MOVES + len(x) // 10, _MOST_MOVES)]
        chosen = chosen[np.cumsum(self._entries[columns[chosen]]) <= _MOST_ENTRIES]
        return columns[chosen], signs[chosen]

    def _slack(self, x: Floats) -> tuple[Floats, Floats]:
        """How far each row may fall and rise."""
        program, totals = self._program, self._program.matrix @ x
        lower, upper = np.minimum(program.lower - totals, 0), np.maximum(program.upper - totals, 0)
        return lower - _TOLERANCE, upper + _TOLERANCE

    def _fit(self, changes: Floats, slack: tuple[Floats, Floats]) -> Flags:
        effects = (self._program.matrix @ changes.T).T
        fits: Flags = ((slack[0] <= effects) & (effects <= slack[1])).all(axis=-1)
        return fits
