"""Local search for warm starts. Nothing that it finds is taken as proven.

A solve that starts from its own optimum has only to prove it, which is several times faster. And
most points of a front differ from another one in at most three variables.
"""

from functools import lru_cache
from itertools import combinations

import numpy as np

from sourcefront._arrays import Floats, Ints
from sourcefront._pareto.archive import Candidate
from sourcefront._pareto.epsilon.base_search import BaseSearch
from sourcefront._pareto.general.scales import Scales
from sourcefront._robust.form import Form
from sourcefront._solver import stop_if_asked
from sourcefront._watch import Watch

# These keep the work between two solves small, whatever the size of the model.
_MOST_MOVES = 250
_MOST_MOVES_IN_TRIPLES = 40
_MOST_VISITS = 200
_MOST_CELLS = 2_000_000
# Far tighter than a solver's, so that it accepts every solution found here.
_TOLERANCE = 1e-9


class LocalSearch:
    """Changes up to three integer variables of each known solution by 1, and keeps the best."""

    def __init__(
        self, form: Form, scales: Scales, search: BaseSearch[Floats], watch: Watch
    ) -> None:
        self._form, self._scales, self._search, self._watch = form, scales, search, watch
        in_use = np.bincount(form.columns, minlength=len(form.variables)) > 0
        self._movable = form.is_integer & (in_use | form.costs.any(axis=0))
        self._most_moves = min(_MOST_MOVES, _MOST_CELLS // max(1, len(form.lower)))
        self._changes = np.zeros(len(form.variables), dtype=np.int64)
        self._waiting: list[Candidate[Floats]] = []
        self._last: Floats | None = None
        self._mark = 0

    def explore(self) -> None:
        found = self._search.found
        for _ in range(_MOST_VISITS):
            stop_if_asked(self._watch)
            for candidate in found.since(self._mark):
                self._changes += self._last is not None and candidate.solution != self._last
                self._last = candidate.solution
                self._waiting.append(candidate)
            self._mark = found.mark
            while self._waiting and self._waiting[-1].values not in found:
                self._waiting.pop()
            if not self._waiting:
                return
            self._visit(self._waiting.pop().solution)

    def _visit(self, x: Floats) -> None:
        columns, signs = self._moves(x)
        if len(columns) == 1:
            return
        sets = self._feasible_sets(x, columns, signs)
        effects = self._scales.weights[:, columns] * signs
        totals = (self._scales.weights @ x)[:, None] + sum(effects[:, moves] for moves in sets)
        values = self._scales.rounded(totals).T
        for chosen in self._undominated(values).tolist():
            moved = x.copy()
            np.add.at(moved, columns[sets[:, chosen]], signs[sets[:, chosen]])
            if not self._scales.too_large(moved).any():
                self._search.keep(Candidate(tuple(map(int, values[chosen])), moved))

    def _moves(self, x: Floats) -> tuple[Ints, Ints]:
        """The variables that vary most along the front come first. Move 0 changes nothing."""
        up = np.flatnonzero(self._movable & (x + 1 <= self._form.most))
        down = np.flatnonzero(self._movable & (x - 1 >= self._form.least))
        columns, signs = np.concatenate([up, down]), np.repeat([1, -1], [len(up), len(down)])
        chosen = np.argsort(-self._changes[columns], kind="stable")[: self._most_moves]
        return np.append(0, columns[chosen]), np.append(0, signs[chosen])

    def _feasible_sets(self, x: Floats, columns: Ints, signs: Ints) -> Ints:
        """A column of three moves for each neighbour that breaks no row."""
        form = self._form
        distinct, places = np.unique(columns, return_inverse=True)
        entries = np.isin(form.columns, distinct)
        matrix = np.zeros((len(form.lower), len(distinct)))
        at = np.searchsorted(distinct, form.columns[entries])
        matrix[form.rows[entries], at] = form.weights[entries]
        effects = matrix[:, places] * signs
        totals = form.row_sums(form.weights * x[form.columns])
        lower = np.minimum(form.lower - totals, 0) - _TOLERANCE * form.units
        upper = np.maximum(form.upper - totals, 0) + _TOLERANCE * form.units
        sets = _move_sets(len(columns), _MOST_MOVES_IN_TRIPLES)
        may_break = (3 * effects.min(axis=1) < lower) | (3 * effects.max(axis=1) > upper)
        for row in np.flatnonzero(may_break).tolist():
            change = effects[row].take(sets).sum(axis=0)
            sets = sets.compress((lower[row] <= change) & (change <= upper[row]), axis=1)
            if not sets.size:
                break
        return sets

    def _undominated(self, values: Floats) -> Ints:
        """Which rows no known solution dominates or equals, the most promising first."""
        table = self._search.found.table
        left = np.arange(len(values))
        if len(values):
            # The nearest known points rule out nearly all, so that few meet the whole table.
            nearest = np.argsort(np.abs(table - values.mean(axis=0)).sum(axis=1), kind="stable")
            for start in range(0, len(table), 64):
                known = table[nearest[start : start + 64]]
                covered = np.ones((len(left), len(known)), dtype=bool)
                for own, others in zip(values[left].T, known.T, strict=True):
                    covered &= others <= own[:, None]
                left = left[~covered.any(axis=1)]
                if not len(left):
                    break
        return left[np.argsort(values[left].sum(axis=1), kind="stable")]


@lru_cache(maxsize=16)
def _move_sets(count: int, in_triples: int) -> Ints:
    """Every single move and every pair, filled up with move 0, and the triples of the first few."""
    pairs = [(0, *pair) for pair in combinations(range(count), 2)]
    triples = combinations(range(1, min(count, in_triples + 1)), 3)
    return np.array([*pairs, *triples], dtype=np.int64).T.copy()
