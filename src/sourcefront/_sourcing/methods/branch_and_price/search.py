"""The search: best first, on the node whose bounds lie furthest below the plans.

Once both ends of the front are known, its range of times is cut into windows. Each has a copy of
the tree and a master problem of its own, so that they run at once, and alike on any machine.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags
from sourcefront._sourcing.methods.branch_and_price.column_generation import ColumnGeneration
from sourcefront._sourcing.methods.branch_and_price.corners import FAR, Corners, chord_gaps
from sourcefront._sourcing.methods.branch_and_price.covering_rows import with_covering_rows
from sourcefront._sourcing.methods.branch_and_price.incumbents import Incumbents
from sourcefront._sourcing.methods.branch_and_price.node import Node
from sourcefront._sourcing.methods.branch_and_price.reformulation import Reformulation
from sourcefront._sourcing.methods.branch_and_price.scaling import Scaling
from sourcefront._sourcing.methods.branch_and_price.subproblem import WIDE_GAP
from sourcefront._sourcing.methods.branch_and_price.tier_rows import with_tier_rows
from sourcefront._sourcing.methods.branch_and_price.worker import NodeWorker
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.methods.outcome import Outcome
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.methods.thread_pool import StoppablePool

# A dense front is cut up once its gap is this small, and any other after these ticks.
_FIRST_GAP, _TICKS_ALONE = 0.02, 8_000_000
# The windows with the widest gaps take a turn together.
_WINDOWS, _AT_ONCE = 4, 2
# Windows exchange their plans after this many ticks, about half a second.
_TICKS_OF_A_TURN = 400_000


class _Task(NamedTuple):
    """A corner at which a node has this `gap`. The lowest `rank` goes first."""

    rank: tuple[float, ...]
    corner: int
    gap: float
    widest_gap: float


_UNSEEN = _Task((-math.inf,), 0, math.inf, math.inf)


class _Tree:
    """Its nodes cover every feasible plan at any moment. It works on corners in its `window`."""

    def __init__(self, worker: NodeWorker, nodes: list[Node], window: tuple[float, float]) -> None:
        self.worker, self.nodes, self.window = worker, dict.fromkeys(nodes), window
        # The nodes whose gap nothing could narrow, with that gap.
        self._stuck: dict[Node, float] = {}
        self.widest_gap = math.inf

    def close_to(self, target: float, ticks: float, report: Callable[[], None]) -> float:
        """Returns the gap that is left if the ticks run out first, and else 0."""
        incumbents, order, limit = self.worker.incumbents, count(), self.worker.ticks + ticks
        waiting: list[tuple[tuple[float, ...], int, int, float, Node]] = []

        def queue(node: Node, task: _Task) -> None:
            heapq.heappush(waiting, (task.rank, -node.depth, -next(order), task.widest_gap, node))

        for own in self.nodes:
            queue(own, _UNSEEN)
        while waiting:
            # Ranks only rise, so a node's is brought up to date when it comes first.
            rank, *_, node = heapq.heappop(waiting)
            corners = incumbents.corners(target)
            if (task := self._next_task(node, corners)) is None:
                if not incumbents.corners(0).open_in(node).any():
                    del self.nodes[node]
                continue
            if waiting and task.rank > max(rank, waiting[0][0]):
                queue(node, task)
                continue
            if task.widest_gap < max(self._stuck.values(), default=0) / 2:
                break
            if task.gap == self._stuck.pop(node, None):
                self._stuck[node] = task.gap
                continue
            left = max([task.widest_gap, *(own[3] for own in waiting)])
            self.widest_gap = max([left, *self._stuck.values()])
            if self.worker.ticks > limit:
                return max(left, 1e-15)
            report()
            if (parts := self.worker.refine(node, corners, task.corner, task.gap)) is None:
                self._stuck[node] = task.gap
                continue
            self.nodes.update(dict.fromkeys(parts))
            if node not in parts:
                del self.nodes[node]
            for part in parts:
                queue(part, task)
        self.widest_gap = max([target, *self._stuck.values()])
        return 0

    def _next_task(self, node: Node, corners: Corners) -> _Task | None:
        """The widest gap first. A dense front is swept to and fro instead, halving its gap.

        The master then goes from each corner to one near it, which takes few pivots.
        """
        chosen, gaps = corners.gaps(node, self._in_window(corners))
        if not len(chosen):
            return None
        widest, unit = float(gaps.max()), corners.gap
        if not (self.worker.generation.model.has_workload and 0 < unit <= widest < WIDE_GAP):
            return _Task((-widest,), int(chosen[gaps.argmax()]), widest, widest)
        sweep = math.floor(math.log2(widest / unit))
        least, is_back = min(unit * 2**sweep, widest), sweep % 2
        first = np.flatnonzero(gaps >= least)[-is_back]
        corner, gap = int(chosen[first]), float(gaps[first])
        return _Task((-least, -corners.points[corner, 1 - is_back], -gap), corner, gap, widest)

    def _in_window(self, corners: Corners) -> Flags:
        return (self.window[0] < corners.points[:, 1]) & (corners.points[:, 1] <= self.window[1])


class TreeSearch:
    """`outcome` may be asked from another thread."""

    def __init__(self, known: SearchState, pool: StoppablePool, cheapest_only: bool) -> None:
        arrays, self._pool = OfferArrays.of(known.tables), pool
        arrays, links = with_tier_rows(arrays, with_covering_rows(arrays, known.links))
        self.model = model = Reformulation(arrays, links, known.problem.parallel)
        self._limits, self._cheapest_only, self._target = known.limits, cheapest_only, 0.0
        generation = ColumnGeneration(model, Scaling.of(model, pool), pool, pool.workers)
        incumbents = Incumbents(model, known.limits, known.front())
        worker = NodeWorker(generation, incumbents, pool.watch)
        window = FAR / 2 if cheapest_only else -1, FAR
        self._trees = [_Tree(worker, [Node.root(known, links)], window)]

    @property
    def ticks(self) -> int:
        return sum(tree.worker.ticks for tree in self._trees)

    @property
    def points(self) -> int:
        return len(self._trees[0].worker.incumbents.front)

    def close_to(self, target: float, ticks: float = math.inf) -> bool:
        """Whether the gap is within the target, within so many more ticks."""
        pool, limit = self._pool, self.ticks + ticks
        if len(self._trees) == 1 and target < _FIRST_GAP and not self._cheapest_only:
            first, is_dense = self._trees[0], self.model.has_dense_front
            alone = ticks if is_dense else min(ticks, _TICKS_ALONE - self.ticks)
            left = first.close_to(_FIRST_GAP if is_dense else target, alone, self._report)
            if is_dense or (left and self.ticks < limit):
                self._cut_into_windows()
        self._target, gaps = target, dict.fromkeys(self._trees, math.inf)
        while gaps and self.ticks < limit:
            turn = min(limit - self.ticks, _TICKS_OF_A_TURN if len(self._trees) > 1 else math.inf)
            chosen = sorted(gaps, key=gaps.__getitem__, reverse=True)[:_AT_ONCE]
            take_turn = partial(_Tree.close_to, target=target, ticks=turn, report=self._report)
            gaps.update(zip(chosen, pool.map(take_turn, chosen), strict=True))
            for tree in self._trees:
                # A plan from a neighbour can bring a new corner into a window.
                if sum(tree.worker.incumbents.absorb(own.worker.incumbents) for own in chosen):
                    gaps[tree] = tree.close_to(target, -1, self._report)
            gaps = {tree: gap for tree, gap in gaps.items() if gap}
        corners = self._trees[0].worker.incumbents.corners(target)
        return not corners.still_open(self._leaves())[: 1 if self._cheapest_only else None].any()

    def outcome(self) -> Outcome:
        leaves = self._leaves()
        found = Incumbents(self.model, self._limits, np.zeros((0, 2)))
        for tree in self._trees:
            found.absorb(tree.worker.incumbents)
        bounds = (found.corners(gap).lower_bound_set(leaves) for gap in {0.0, self._target})
        return Outcome(found.plans(), None, None, "approximate", lower_bounds=tuple(bounds))

    def _report(self) -> None:
        self._pool.checkpoint(0)
        self._pool.report_gap(max(tree.widest_gap for tree in self._trees))

    def _leaves(self) -> list[list[Node]]:
        return [list(tree.nodes) for tree in self._trees]

    def _cut_into_windows(self) -> None:
        (first,) = self._trees
        incumbents, generation = first.worker.incumbents, first.worker.generation
        if len(incumbents.front) < 2:
            return
        front = incumbents.front[::-1]
        work = np.append(0, chord_gaps(front).cumsum())
        cuts = np.interp(np.linspace(0, work[-1], _WINDOWS + 1), work, front[:, 1]).tolist()
        trees = [first]
        for window in pairwise([-1, *cuts[1:-1]]):
            copy = Incumbents(self.model, self._limits, incumbents.front)
            worker = NodeWorker(generation.copy(), copy, self._pool.watch)
            trees.append(_Tree(worker, [replace(node) for node in first.nodes], window))
            trees[-1].widest_gap = first.widest_gap
        first.window, self._trees = (cuts[-2], FAR), trees
