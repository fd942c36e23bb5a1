"""What is done with one node: bound it, look for a plan in it, or branch."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.branch_and_price.branching import Pseudocosts, is_whole
from sourcefront._sourcing.methods.branch_and_price.column_generation import (
    ColumnGeneration,
    MasterFailedError,
    NodeRelaxation,
)
from sourcefront._sourcing.methods.branch_and_price.corners import Corners, chord_gaps
from sourcefront._sourcing.methods.branch_and_price.heuristics import PrimalHeuristics
from sourcefront._sourcing.methods.branch_and_price.incumbents import Incumbents
from sourcefront._sourcing.methods.branch_and_price.lagrangian import LagrangianBound
from sourcefront._sourcing.methods.branch_and_price.node import Duals, Node
from sourcefront._sourcing.methods.branch_and_price.reformulation import Objective
from sourcefront._sourcing.methods.branch_and_price.subproblem import (
    WIDE_GAP,
    Subproblem,
    subproblem_at,
)

# A step has made progress if it leaves no more than this share of a node's gap.
_PROGRESS = 0.8
# A node is split by arrival once its range of arrivals is this share of its gap.
_ARRIVAL_SHARE = 0.3
# A node keeps the duals of one line in each of so many ranges of slopes.
_SLOPES = 10


class NodeWorker:
    """Has a master problem of its own, which it carries from node to node."""

    def __init__(self, generation: ColumnGeneration, incumbents: Incumbents, watch: Watch) -> None:
        self.generation, self._model = generation, generation.model
        self.incumbents, self._pseudocosts = incumbents, Pseudocosts(generation)
        self._halved: set[bytes] = set()
        self._heuristics = PrimalHeuristics(generation, incumbents, watch)

    @property
    def ticks(self) -> int:
        return self._heuristics.all_ticks

    def refine(self, node: Node, corners: Corners, corner: int, gap: float) -> list[Node] | None:
        """What takes the node's place, or None where nothing here can narrow its gap."""
        front = self.incumbents.front

        def narrowed() -> bool:
            now = self.incumbents.corners(corners.gap)
            _, gaps = now.gaps(node, (now.points <= corners.points[corner]).all(axis=1))
            found = gap > WIDE_GAP and self.incumbents.front is not front
            return not len(gaps) or gaps.max() < _PROGRESS * gap or found

        scaling, has_workload = self.generation.scaling, self._model.has_workload
        try:
            if (middle := self._middle(node, corners, corner, gap)) is not None:
                problem = subproblem_at(node, corners, corner, gap, scaling, True, False, middle)
                if (relaxation := self._bound(node, problem)) is None:
                    return []
                if relaxation.bound <= problem.cutoff and not relaxation.overtime:
                    self._heuristics.search(node, relaxation, problem)
                if self.incumbents.front is not front or narrowed():
                    return [node]
            for strict in (False, True):
                problem = subproblem_at(node, corners, corner, gap, scaling, has_workload, strict)
                if (parts := self._process(node, problem, narrowed)) is not None:
                    return self._lifted(node, parts, problem)
        except MasterFailedError:
            return None
        return [node] if self.incumbents.front is not front else None

    def _middle(self, node: Node, corners: Corners, corner: int, gap: float) -> Floats | None:
        """Where the gap is mostly the distance between two plans, one halfway does most for it.

        That is tried once, in a node whose lines allow a plan near there.
        """
        ends = self.incumbents.front[max(corner - 1, 0) : corner + 1]
        if not self._model.has_workload or len(ends) < 2 or chord_gaps(ends)[0] < gap / 2:
            return None
        middle: Floats = ends.mean(axis=0)
        if ends.tobytes() in self._halved or not node.allows((middle + corners.points[corner]) / 2):
            return None
        self._halved.add(ends.tobytes())
        return middle

    def _process(
        self, node: Node, problem: Subproblem, narrowed: Callable[[], bool]
    ) -> list[Node] | None:
        """The node goes back into the queue as soon as a step has `narrowed` its gap."""
        if _is_far_late(node, problem):
            return self._by_arrival(node, halfway=True)
        if (relaxation := self._bound(node, problem)) is None:
            return []
        if narrowed():
            return [node]
        if _is_far_late(node, problem):
            return self._by_arrival(node, halfway=True)

        has_workload, front = self._model.has_workload, self.incumbents.front
        whole = is_whole(self.generation, relaxation)
        is_close = self._heuristics.search(node, relaxation, problem)
        if self.incumbents.front is not front and ((is_close and has_workload) or narrowed()):
            return [node]
        if whole and _is_late(node, problem) and (problem.gap > WIDE_GAP or not has_workload):
            return self._by_arrival(node, halfway=False)

        if not has_workload:
            self._fix_by_reduced_cost(node, relaxation)
            if whole and self._model.single_sources_suffice:
                self._heuristics.close_by_enumeration(node, relaxation, problem)
                if narrowed():
                    return [node]

        if split := self._pseudocosts.best_split(node, relaxation, min(problem.gap, WIDE_GAP)):
            return split.children(node)
        if _is_late(node, problem):
            return self._by_arrival(node, halfway=False)
        return [node] if narrowed() or not relaxation.is_exact else None

    def _bound(self, node: Node, problem: Subproblem) -> NodeRelaxation | None:
        """Solve the relaxation, and give the node its line. None if the node has no plan."""
        generation, objective = self.generation, problem.objective
        known, tolerance = node.bound_on(objective), problem.bound_tolerance
        relaxation = generation.solve(node, objective, tolerance, problem.cutoff, known)
        if node.branch is not None and problem.gap < WIDE_GAP:
            gain = math.inf if relaxation is None else relaxation.value / max(known, 1e-9) - 1
            self._pseudocosts.observe(node.branch, gain, problem.gap)
        node.branch = None
        if relaxation is None:
            return None
        self._add_line(node, relaxation.lagrangian)
        if relaxation.overtime and relaxation.bound <= problem.cutoff:
            # No line with a weight on cost can show that so little workload is out of reach.
            least_workload = Objective(0, generation.scaling.on_workload)
            if (fastest := generation.solve(node, least_workload, tolerance)) is None:
                return None
            self._add_line(node, fastest.lagrangian)
        node.reached = int(self._model.arrivals(relaxation.columns).max(initial=0))
        return relaxation

    def _add_line(self, node: Node, lagrangian: LagrangianBound) -> None:
        """On a dense front the node keeps the latest proof in each range of slopes."""
        node.add_line(*lagrangian.line)
        on_cost, on_workload, bound = lagrangian.line
        if self._model.has_workload and math.isfinite(bound):
            scaling = self.generation.scaling
            angle = math.atan2(on_workload / scaling.on_workload, on_cost / scaling.on_cost)
            duals = Duals(lagrangian.multipliers, lagrangian.component_bounds)
            node.duals = {**node.duals, round(angle / math.pi * 2 * _SLOPES): duals}

    def _lifted(self, parent: Node, parts: list[Node], problem: Subproblem) -> list[Node]:
        """A branch is made for one corner. The parent's duals show what it does at the others."""
        if len(parts) < 2 or not parent.duals:
            return parts
        before, pricing = parent.ranges(self._model), self.generation.pricing
        for part in parts:
            ranges = part.ranges(self._model)
            narrowed = np.flatnonzero(self._model.differing(ranges, before))
            lifted = {}
            for slope, duals in parent.duals.items():
                found = pricing.lifted(part, ranges, duals, narrowed, problem.bound_tolerance)
                part.add_line(*found.line)
                lifted[slope] = Duals(found.multipliers, found.component_bounds)
            part.duals = lifted
        return [part for part in parts if np.isfinite(part.lines).all()]

    def _fix_by_reduced_cost(self, node: Node, relaxation: NodeRelaxation) -> None:
        """Where moving a binary would lift the cost above that of a plan which is no slower."""
        best, lagrangian = self.incumbents.least_cost(node.earliest), relaxation.lagrangian
        spare = max(best * relaxation.objective.on_cost - lagrangian.bound, 0)
        free, prices = self._model.binary, lagrangian.variable_prices * (1 - 1e-9)
        node.upper = np.where(free & (prices > spare), node.lower, node.upper)
        node.lower = np.where(free & (-prices > spare), node.upper, node.lower)

    def _by_arrival(self, node: Node, halfway: bool) -> list[Node]:
        """The later part keeps the node's relaxation, since all its offers are still allowed."""
        assert node.reached is not None
        middle = (node.earliest + node.reached) // 2 + 1
        first_late = self._model.next_arrival(middle if halfway else node.reached)
        early = node.child()
        early.latest = first_late - 1
        return [replace(node, earliest=first_late), early]


def _is_late(node: Node, problem: Subproblem) -> bool:
    """Whether the relaxation arrives later than the node's bounds assume, and that matters."""
    return problem.max_time < math.inf and (node.reached or 0) > node.earliest


def _is_far_late(node: Node, problem: Subproblem) -> bool:
    delay, allowed = (node.reached or 0) - node.earliest, min(problem.gap, WIDE_GAP)
    return _is_late(node, problem) and delay > _ARRIVAL_SHARE * allowed * problem.max_time
