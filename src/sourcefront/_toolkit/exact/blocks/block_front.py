"""From a program's blocks to its `Front`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.blocks.block_search import BlockSearch
from sourcefront._toolkit.exact.blocks.split import NewSolver, Split
from sourcefront._toolkit.exact.conclusion import message_of, refuse_what_is_no_front
from sourcefront._toolkit.exact.epsilon.base_search import UnboundedError
from sourcefront._toolkit.exact.epsilon.epsilon_front import SAMPLE_POINTS, EpsilonResult, stopped
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.scales import Scales
from sourcefront._toolkit.fronts.archive import Archive
from sourcefront._toolkit.fronts.building import build_front
from sourcefront._toolkit.fronts.dominance import distinct_nondominated
from sourcefront._toolkit.fronts.front import Front, Status
from sourcefront._toolkit.fronts.gap import real_tolerance
from sourcefront._toolkit.fronts.sums.dense_front import DenseFront
from sourcefront._toolkit.fronts.thinning import farthest_first
from sourcefront._toolkit.program import StoppedError
from sourcefront._toolkit.program.blocks import Decomposition
from sourcefront._toolkit.program.program import Program

# The gaps that are secured before a whole front is tried, in case it is cut short.
_ROUGH_GAP, _FINE_GAP = 0.01, 0.005
# Once the solves have ended, points are added up to this gap.
_LAST_GAP = 0.001
# A front that time may cut short at a wider gap leaves half of it to a search of the whole model.
_WIDE_GAP = 0.02
# With fewer blocks, the whole model proves a tolerance sooner than they give their whole fronts.
_MANY_BLOCKS = 4
# Of a time limit, for putting the points together: at most the seconds for two objectives, or more.
_RESERVED_SHARE, _RESERVED_SECONDS = 0.1, (1.0, 4.0)
_MOST_SEEDS = 300


@dataclass
class BlockFront:
    """`points` and `tolerance` are those of `pareto_front`. With `has_steps`, all are inferred."""

    program: Program
    found: Decomposition
    scales: Scales
    has_steps: bool
    points: int | None
    tolerance: float | None
    watch: Watch
    _earlier: Sequence[Front] = ()

    def front(
        self, new_solver: NewSolver, may_relax: bool, workers: int, state: SearchState[Floats]
    ) -> Front | None:
        """What was asked for, or what was found before a stop, unless `state` has gained points.

        Then the whole model has to be searched from these, and this is the best front so far.
        None leaves it all to that search.
        """
        self._stage, self._state, left = self.watch.quietly(), state, self.watch.remaining
        reserve = _RESERVED_SECONDS[len(self.program.costs) > 2]
        self._stage.allow(max((1 - _RESERVED_SHARE) * left, left - reserve))
        given = self.program, self.scales, self.has_steps, self.found
        try:
            self._split = split = Split(*given, new_solver, may_relax, self._stage)
        except StoppedError:
            return None
        is_sample = self.tolerance is None and (self.points or not self.scales.stepped)
        is_in_reach = split.is_exact or (is_sample and not len(self.found.shared))
        if not (is_in_reach or self.tolerance or left < math.inf):
            return None
        try:
            return self._searched(BlockSearch(split, workers, self.watch, self._stage))
        except UnboundedError:
            # Only if the other blocks have solutions is that so of the whole model.
            return None
        except StoppedError as stop:
            if not len(split.whole.solved_settings):
                refuse_what_is_no_front(self.program, stopped([], stop))
            front = self._dense(
                self.tolerance or _LAST_GAP, self.points if self.tolerance else None
            )
            # With no time left, the points may be fewer than they were before the last solves.
            front = min(
                [front, *self._earlier], key=lambda own: math.inf if own.gap is None else own.gap
            )
            front, message = (
                replace(front, seconds=self.watch.elapsed),
                message_of(stopped([], stop)),
            )
            return replace(front, status="partial", stopped_by=stop.reason, message=message)

    def _searched(self, search: BlockSearch) -> Front | None:
        split, tolerance = self._split, self.tolerance
        if not search.start():
            message = message_of(EpsilonResult([], "infeasible"))
            return build_front(self.program, [], [], "infeasible", self.watch, message=message)
        has_many = len(split.subproblems) >= _MANY_BLOCKS
        if tolerance:
            for gap in (tolerance, tolerance / 2):
                search.approach(gap)
                front = self._dense(tolerance)
                if front.gap is not None and front.gap <= tolerance:
                    return self._dense(tolerance, self.points) if self.points else front
                self._earlier = [] if self.points else [front]
            if not (split.is_exact and has_many and split.whole.objectives == 2):
                return self._handed_over(front)
        elif tolerance is None and (self.points or not self.scales.stepped):
            count = self.points or SAMPLE_POINTS
            search.narrow(max(0.25 / count, _FINE_GAP))
            if not len(self.found.shared) and (sample := search.sample(count)):
                return self._listed(sample, "sampled", DenseFront(split.whole))
            if not (split.is_exact and has_many):
                return self._handed_over(self._dense(_FINE_GAP))
        if self.watch.remaining == math.inf:
            # For the sake of Ctrl-C.
            search.narrow(_ROUGH_GAP)
            return self._complete(search, is_wide=False)
        for gap in (_ROUGH_GAP, _FINE_GAP):
            search.approach(gap)
        if not split.is_exact:
            return self._handed_over(self._dense(_FINE_GAP))
        return self._complete(search, (self._dense(_WIDE_GAP).gap or 0) > _WIDE_GAP)

    def _complete(self, search: BlockSearch, is_wide: bool) -> Front | None:
        if is_wide:
            self._stage.allow(self._stage.remaining / 2)
        try:
            whole = search.complete()
        except StoppedError as stop:
            if not is_wide or stop.reason != "time_limit":
                raise
            return self._handed_over(self._dense(_FINE_GAP))
        if self.points is None or len(whole.values) <= self.points:
            return self._listed(whole, "complete", None)
        kept = sorted(farthest_first(whole.values, self.points))
        sample = Archive(whole.values[kept], whole.solutions[kept])
        return self._listed(sample, "sampled", DenseFront(self._split.whole))

    def _dense(self, gap: float, most: int | None = None) -> Front:
        self.watch.report(f"Recombining the solutions of {len(self.found.blocks):,} blocks")
        dense = DenseFront(self._split.whole)
        dense.fill(0.99 * gap, lambda: self.watch.stop_reason)
        points = dense.points
        if most is not None:
            kept = sorted(farthest_first(points.values, most))
            points = Archive(points.values[kept], points.solutions[kept])
        return self._listed(points, "approximate", dense)

    def _listed(self, points: Archive, status: Status, dense: DenseFront | None) -> Front:
        program, scales, split = self.program, self.scales, self._split
        solutions: Sequence[Floats] = split.solutions(points.solutions)
        totals = points.values
        if status == "approximate":
            if any(row.is_objective for row in program.robust_rows):
                # A worst case that spans the blocks shows only in a solution of the whole.
                solutions = [program.tightened(x) for x in solutions]
            if len(self.found.shared) or isinstance(solutions, list):
                totals = np.array([scales.weights @ x for x in solutions])
            kept = distinct_nondominated(totals)
            totals = totals[kept := kept[np.lexsort(totals[kept].T[::-1])]]
            if isinstance(solutions, list):
                solutions = [solutions[row] for row in kept]
            else:
                solutions = split.solutions(points.solutions[kept])
        resolution = 0.5 if split.is_exact else 2 * real_tolerance(totals[0])
        return build_front(
            program,
            solutions,
            scales.totals_in_model_units(totals, program),
            status,
            self.watch,
            steps=[float(unit) for unit in scales.units] if scales.stepped else None,
            gap=0.0 if dense is None else dense.gap(totals, resolution),
        )

    def _handed_over(self, front: Front) -> Front | None:
        dense, solutions = DenseFront(self._split.whole), front._solutions.rows
        for row in farthest_first(front.values * self.program.signs, _MOST_SEEDS):
            if candidate := self.scales.on_steps(solutions[row]):
                self._state.keep(candidate)
        for weights, bound in zip(*dense.half_spaces(_MOST_SEEDS), strict=True):
            self._state.bounds.add_half_space(weights, bound)
        return front if self._state.found else None
