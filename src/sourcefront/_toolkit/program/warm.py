"""Many similar solves, each started from a known solution."""

from collections.abc import Mapping, Sequence
from typing import Any

import highspy
import numpy as np

from sourcefront._core.watch import Watch
from sourcefront._toolkit.program.answer import Option
from sourcefront._toolkit.program.highs import set_options
from sourcefront._toolkit.program.pyomo_model import Solver

# Each option's value for a light solve and for a thorough one, which is HiGHS's default. From a
# good start, looking for solutions and preparing for a large tree cost more than they save.
_EFFORTS: Mapping[str, tuple[Option, Option]] = {
    "mip_allow_cut_separation_at_nodes": (False, True),
    "mip_allow_restart": (False, True),
    "mip_detect_symmetry": (False, True),
    "mip_find_analytic_centre": (False, True),
    "mip_heuristic_effort": (0.0, 0.05),
    "mip_heuristic_run_feasibility_jump": (False, True),
    "mip_heuristic_run_rens": (False, True),
    "mip_heuristic_run_rins": (False, True),
    "mip_heuristic_run_root_reduced_cost": (False, True),
    "mip_max_nodes": (10_000, highspy.kHighsIInf),
    "mip_pool_soft_limit": (1, 10_000),
    "mip_pscost_minreliable": (0, 8),
}
LIGHT_OPTIONS = {name: light for name, (light, _) in _EFFORTS.items()}
# A light solve that runs out of nodes wastes about what this many others have saved.
_COST_OF_A_MISS = 2


class WarmSolver(Solver):
    """For many similar solves, each from a known solution that is often optimal already.

    A solve is first tried lightly, for a limited number of nodes, and then goes on at HiGHS's usual
    effort. On a model where the light try keeps falling short, it is dropped.
    """

    def __init__(self, watch: Watch, options: Mapping[str, Option] | None = None) -> None:
        super().__init__(watch, options)
        self._efforts = {
            name: pair for name, pair in _EFFORTS.items() if name not in (options or {})
        }
        self._start: dict[int, float] = {}
        self._credit = 3 * _COST_OF_A_MISS

    def suggest(self, variables: Sequence[Any], values: Sequence[float]) -> None:
        """Start later solves from these values. A start that does not fit is ignored."""
        self._start = {id(x): value for x, value in zip(variables, values, strict=True)}

    def _solve(self, second_opinion: bool) -> None:
        places, units = self._columns.places, self._columns.units
        known = ((places[key], value) for key, value in self._start.items() if key in places)
        start = {place: value / units[place] for place, value in known}
        if second_opinion:
            start = {}
        if start and self._credit > 0:
            self._solve_from(start, light=True)
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kSolutionLimit:
                self._credit += 1
                return
            self._credit -= _COST_OF_A_MISS
            if self._highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
                start = dict(enumerate(self._highs.getSolution().col_value))
        self._solve_from(start, light=False)

    def _solve_from(self, start: Mapping[int, float], light: bool) -> None:
        set_options(self._highs, {name: pair[not light] for name, pair in self._efforts.items()})
        self._highs.clearSolver()
        if start and any(self._columns.is_integer):
            columns = np.array(list(start), dtype=np.int32)
            self._highs.setSolution(len(start), columns, np.array(list(start.values()), float))
        self._run()
