"""Proving several neighbouring zones empty in one solve.

Their search trees would be nearly the same. So binaries choose one of the zones, and the solver
minimises how far a solution lies above that zone's corner. If none lies below, all are empty.
"""

import math
from collections.abc import Sequence

import numpy as np

from sourcefront._toolkit.exact.epsilon.base_search import limits_below, replaced
from sourcefront._toolkit.exact.epsilon.whole_search import WholeSearch
from sourcefront._toolkit.exact.limits import BASE
from sourcefront._toolkit.fronts.archive import Candidate, S, Values
from sourcefront._toolkit.program.program import Program, Row

# Larger groups save nothing more for each zone.
MOST_ZONES = 8


class JointSearch(WholeSearch[S]):
    def can_join(self, first: Values, other: Values) -> bool:
        """A coefficient above BASE would blur a step."""
        is_near = all(a == b or abs(a - b) <= BASE for a, b in zip(first, other, strict=True))
        return is_near and all(total.digits == 1 for total in self._sums)

    def clear(self, objective: int, corners: Sequence[Values]) -> None:
        left = []
        for corner in corners:
            # A zone under the relaxation's front needs no solve.
            if self._duals is not None and self._duals.excludes(np.subtract(corner, 1)):
                self.rule_out(corner)
            else:
                left.append(corner)
        if len(left) == 1 or (left and not self._clear_jointly(objective, left)):
            super().clear(objective, left)

    def _clear_jointly(self, objective: int, corners: Sequence[Values]) -> bool:
        """Whether the solve either proved the zones empty or found a solution in one."""
        first = corners[0]
        start = self._start_within(objective, limits_below(first, objective))
        if start is not None:
            unknown = np.full(len(self._program.least) - len(start), np.nan)
            start = np.concatenate([start, unknown, np.zeros(len(corners) - 1)])
        # Each area reaches its corner in `objective`, so that the known solution stays feasible.
        areas = [np.array([c]) - (np.arange(self.size) != objective) for c in corners]
        answer, verdict = self._judged_answer(self._joined(objective, corners), start, False, areas)
        if not isinstance(verdict, Candidate):
            return False
        holding = [c for c in corners if all(v < x for v, x in zip(verdict.values, c, strict=True))]
        # A known solution lies exactly on the first corner's side, so a higher bound is false.
        least = min((verdict.values[objective] - c[objective] for c in holding), default=0)
        excess = answer.bound + self._constants[objective] - first[objective] - least
        if answer.ending != "optimal" or not -0.99 < excess < 0.5:
            return bool(holding)
        for corner in holding or corners:
            self.rule_out(replaced(corner, objective, corner[objective] + least))
        return True

    def _joined(self, objective: int, corners: Sequence[Values]) -> Program:
        """A binary for each zone but the first shifts the objectives by the corners' difference."""
        count, table = len(corners) - 1, np.nan_to_num(np.array(corners, dtype=float), posinf=0)
        totals = np.hstack([self._program.costs, (table[0] - table[1:]).T])
        rows = [Row(len(self._program.least) + np.arange(count), np.ones(count), upper=1.0)]
        for place, limit in enumerate(limits_below(corners[0], objective)):
            if limit < math.inf:
                rows.append(Row.at_most(totals[place], limit - self._constants[place] + 0.5))
        program = self._program.with_columns(np.zeros(count), np.ones(count))
        return program.with_rows(rows).with_costs(totals[objective])
