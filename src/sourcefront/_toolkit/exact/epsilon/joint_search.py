"""Proving several neighbouring zones empty in one solve.

Their search trees would be nearly the same. So binaries choose one of the zones, and the solver
minimises how far a solution lies above that zone's corner. If none lies below, all are empty.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._toolkit.exact.epsilon.base_search import limits_below, replaced
from sourcefront._toolkit.exact.epsilon.search import Search
from sourcefront._toolkit.exact.limits import BASE, movable_rows
from sourcefront._toolkit.fronts.archive import Candidate, S, Values

# Larger groups save nothing more for each zone.
MOST_ZONES = 8


class JointSearch(Search[S]):
    """`choices` are all 0 for the first zone, and a warm start should say so."""

    choices: Sequence[Any] = ()

    def can_join(self, first: Values, other: Values) -> bool:
        """A coefficient above BASE would blur a step."""
        pairs = zip(first, other, strict=True)
        return self._has_small_weights and all(a == b or abs(a - b) <= BASE for a, b in pairs)

    @cached_property
    def _has_small_weights(self) -> bool:
        return all(total.digits == 1 for total in self._sums)

    def clear(self, objective: int, corners: Sequence[Values]) -> None:
        if len(corners) == 1 or not self._clear_jointly(objective, corners):
            super().clear(objective, corners)

    def _clear_jointly(self, objective: int, corners: Sequence[Values]) -> bool:
        """Whether the solve either proved the zones empty or found a solution in one."""
        first, limits = corners[0], limits_below(corners[0], objective)
        block, sides = self._joint_rows
        self._move_limits(self.no_limits)
        for side, limit in zip(sides, limits, strict=True):
            side.set_value(limit + 0.5)
        for zone in block.chosen:
            corner = corners[zone] if zone < len(corners) else first
            block.open[zone] = int(zone < len(corners))
            for place, (own, lead) in enumerate(zip(corner, first, strict=True)):
                block.shift[place, zone] = 0 if lead == math.inf else lead - own
        shifts = (block.shift[objective, zone].value * y for zone, y in block.chosen.items())
        self._start_within(objective, limits)
        # Each area reaches its corner in `objective`, so that the known solution stays feasible.
        areas = [np.array([c]) - (np.arange(self.size) != objective) for c in corners]
        try:
            total = self._objectives[objective] + sum(shifts)
            answer, verdict = self._judged_answer(total, 0.0, False, areas)
        finally:
            for side in sides:
                side.set_value(math.inf)
            block.open.store_values(0)
        if not isinstance(verdict, Candidate):
            return False
        holding = [c for c in corners if all(v < x for v, x in zip(verdict.values, c, strict=True))]
        # A known solution lies exactly on the first corner's side, so a higher bound is false.
        least = min((verdict.values[objective] - c[objective] for c in holding), default=0)
        if answer.ending != "optimal" or not -0.99 < answer.bound - first[objective] - least < 0.5:
            return bool(holding)
        for corner in holding or corners:
            self.rule_out(replaced(corner, objective, corner[objective] + least))
        return True

    @cached_property
    def _joint_rows(self) -> tuple[Any, list[Any]]:
        block = self._own.joint = pyo.Block()
        others = range(1, MOST_ZONES)
        block.open = pyo.Param(others, initialize=0, mutable=True)
        block.shift = pyo.Param(range(self.size), others, initialize=0, mutable=True)
        block.chosen = pyo.Var(others, within=pyo.Binary, bounds=lambda _, z: (0, block.open[z]))
        block.one = pyo.Constraint(expr=sum(block.chosen.values()) <= 1)
        rows = [
            total + sum(block.shift[place, zone] * block.chosen[zone] for zone in others)
            for place, total in enumerate(self._objectives)
        ]
        sides = movable_rows(block, rows)
        self._solver.add(block.component_data_objects(pyo.Constraint))
        self.choices = list(block.chosen.values())
        return block, sides
