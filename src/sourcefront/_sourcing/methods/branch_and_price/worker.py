"""What is done with one node: bound it, look for a plan in it, or split it."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.branch_and_price.branching import Pseudocosts, fractional
from sourcefront._sourcing.methods.branch_and_price.column_generation import (
    ColumnGeneration,
    MasterFailedError,
    NodeRelaxation,
)
from sourcefront._sourcing.methods.branch_and_price.corners import Corners
from sourcefront._sourcing.methods.branch_and_price.heuristics import PlanHeuristics
from sourcefront._sourcing.methods.branch_and_price.incumbents import Incumbents
from sourcefront._sourcing.methods.branch_and_price.node import Node
from sourcefront._sourcing.methods.branch_and_price.program import Goal
from sourcefront._sourcing.methods.branch_and_price.target import WIDE, Target

# A step has made progress if it leaves no more than this share of a node's gap.
_PROGRESS = 0.8
# The share of the work that dives may take.
_DIVING = 0.2
# A node is split by arrival once its range of arrivals is this share of its gap.
_ARRIVAL_SHARE = 0.3


class NodeWorker:
    """Has a master problem of its own, which it carries from node to node."""

    def __init__(
        self,
        generation: ColumnGeneration,
        incumbents: Incumbents,
        watch: Watch,
        cheapest_only: bool = False,
    ) -> None:
        self._by_deadline = not (cheapest_only or generation.model.is_continuous)
        self.generation, self._model = generation, generation.model
        self.incumbents, self._pseudocosts = incumbents, Pseudocosts(generation)
        self._heuristics = PlanHeuristics(generation, incumbents, watch)
        self._diving = 0

    @property
    def work(self) -> int:
        return self.generation.work + self._heuristics.work

    def refine(self, node: Node, corners: Corners, corner: int, gap: float) -> list[Node] | None:
        """What takes the node's place, or None where nothing here can narrow its gap."""
        front = self.incumbents.front

        def narrowed() -> bool:
            now = self.incumbents.corners(corners.gap)
            worst = now.worst(node, (now.points <= corners.points[corner]).all(axis=1))
            found = gap > WIDE and self.incumbents.front is not front
            return worst is None or worst[0] - 1 < _PROGRESS * gap or found

        scaling, has_work = self.generation.scaling, self._model.has_work
        try:
            for exactly in (False, True):
                target = Target.of(node, corners, corner, gap, scaling, has_work, exactly)
                if (parts := self._towards(node, target, narrowed)) is not None:
                    return parts
        except MasterFailedError:
            return None
        return [node] if self.incumbents.front is not front else None

    def _towards(
        self, node: Node, target: Target, narrowed: Callable[[], bool]
    ) -> list[Node] | None:
        if self._arrival_matters(node, target):
            return self._by_arrival(node, halfway=True)
        if (relaxation := self._bounded(node, target)) is None:
            return []
        # With one point to a node, solving it again later would cost more than going on now.
        if (self._model.has_work or relaxation.bound > target.settling) and narrowed():
            return [node]
        whole = relaxation.is_exact and not len(fractional(self.generation, relaxation.variables))
        if self._arrival_matters(node, target):
            if whole and not self._model.has_work:
                self._heuristics.round(node, relaxation, target)
            return self._by_arrival(node, halfway=True)
        front = self.incumbents.front
        attained = self._look_for_plans(node, relaxation, target, whole) and self._model.has_work
        if self.incumbents.front is not front and (attained or narrowed()):
            return [node]
        if (
            whole
            and self._is_late(node, target)
            and (target.gap > WIDE or not self._model.has_work)
        ):
            return self._by_arrival(node, halfway=False)
        # Each deadline will need a tree of its own, which is smaller if it parts from the rest now.
        if self._by_deadline and (node.reached or 0) > node.earliest * (1 + target.tolerance):
            return self._by_arrival(node, halfway=False)
        if not self._model.has_work:
            self._fix_by_reduced_cost(node, relaxation)
            if whole and self._model.single_sources_suffice:
                self._heuristics.close_by_listing(node, relaxation, target)
                if narrowed():
                    return [node]
        if split := self._pseudocosts.best_split(node, relaxation, min(target.gap, WIDE)):
            return split.children(node)
        if self._is_late(node, target):
            return self._by_arrival(node, halfway=False)
        return [node] if narrowed() or not relaxation.is_exact else None

    def _bounded(self, node: Node, target: Target) -> NodeRelaxation | None:
        """Solve the relaxation, and give the node its line."""
        generation, known = self.generation, node.bound_on(target.goal)
        relaxation = generation.solve(node, target.goal, target.accuracy, target.settling, known)
        if node.branch is not None and target.gap < WIDE:
            gain = math.inf if relaxation is None else relaxation.objective / max(known, 1e-9) - 1
            self._pseudocosts.observe(node.branch, min(gain, 1.5 * target.gap))
        node.branch, solved = None, [relaxation]
        if relaxation is not None and relaxation.overtime:
            # No line with a weight on cost can show that so little work is out of reach.
            solved.append(
                generation.solve(node, Goal(0, generation.scaling.on_work), target.accuracy)
            )
        for own in solved:
            if own is None:
                return None
            on_cost, on_work, *_ = own.lagrangian.multipliers
            node.add_line(on_cost, on_work, own.lagrangian.bound)
        assert relaxation is not None
        node.reached = int(self._model.arrivals(relaxation.columns).max(initial=0))
        return relaxation

    def _look_for_plans(
        self, node: Node, relaxation: NodeRelaxation, target: Target, whole: bool
    ) -> bool:
        """Whether one is about as good as the relaxation."""
        if whole:
            return self._heuristics.round(node, relaxation, target)
        if target.useless == math.inf or self._diving <= _DIVING * self.work:
            before = self.work
            self._heuristics.dive(node, relaxation, target)
            self._diving += self.work - before
        return False

    def _fix_by_reduced_cost(self, node: Node, relaxation: NodeRelaxation) -> None:
        """Where moving a binary would lift the cost above that of a plan which is no slower."""
        best, lagrangian = self.incumbents.least_cost(node.earliest), relaxation.lagrangian
        spare = max(best * relaxation.goal.on_cost - lagrangian.bound, 0)
        free, prices = self._model.binary, lagrangian.variable_prices * (1 - 1e-9)
        node.upper = np.where(free & (prices > spare), node.lower, node.upper)
        node.lower = np.where(free & (-prices > spare), node.upper, node.lower)

    def _is_late(self, node: Node, target: Target) -> bool:
        return target.time < math.inf and (node.reached or 0) > node.earliest

    def _arrival_matters(self, node: Node, target: Target) -> bool:
        late, allowed = (node.reached or 0) - node.earliest, min(target.gap, WIDE) * target.time
        return self._is_late(node, target) and late > _ARRIVAL_SHARE * allowed

    def _by_arrival(self, node: Node, halfway: bool) -> list[Node]:
        """The later part keeps the node's relaxation, since all its offers are still allowed."""
        assert node.reached is not None
        first_late = (node.earliest + node.reached) // 2 + 1 if halfway else node.reached
        early = node.child()
        early.latest = (first_late := self._model.next_arrival(first_late)) - 1
        return [replace(node, earliest=first_late), early]
