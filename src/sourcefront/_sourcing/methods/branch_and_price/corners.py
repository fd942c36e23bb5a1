"""Where a node may still beat the plans found.

A better plan lies under a corner between two neighbours of their front: a local upper bound.
"""

from functools import reduce

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._sourcing.methods.branch_and_price.node import Node
from sourcefront._sourcing.methods.lower_bounds import Limits
from sourcefront._toolkit.fronts.dominance import nondominated
from sourcefront._toolkit.fronts.lower_bounds import factors_above
from sourcefront._toolkit.fronts.zones import local_upper_bounds

# Stands for the open sides of the first and the last corner. Infinity times a weight of 0 is NaN.
FAR = 1e60
# Above this, nodes count as equally far from the front.
_WIDEST_FACTOR = 1e6


def chord_gaps(front: Floats) -> Floats:
    """For each two neighbours, about the gap that is left if the true front is their chord."""
    dearer, slower = np.abs(np.diff(np.log1p(front), axis=0)).T
    gaps: Floats = dearer * slower / (dearer + slower).clip(1e-300)
    return gaps


class Corners:
    """`targets` has, for each corner, the worst whole point that the front misses by the gap."""

    def __init__(self, front: Floats, limits: Limits, gap: float) -> None:
        self.points = local_upper_bounds(front, FAR)
        self.gap = gap
        self.limits = np.minimum([float(limits.cost), float(limits.time)], FAR * _WIDEST_FACTOR)
        self._limited = limits != Limits()
        self.targets = np.minimum(np.ceil(self.points / (1 + gap)) - 1, self.limits)

    def open_in(self, node: Node) -> Flags:
        weights, bounds = _lines(node)
        reachable: Flags = (self.targets @ weights.T >= bounds).all(axis=1)
        return reachable

    def factors(self, node: Node, chosen: Ints | slice = slice(None)) -> Floats:
        """By how much each corner can be divided before it leaves what the node's lines allow."""
        (weights, bounds), points = _lines(node), self.points[chosen]
        factors = factors_above(points, weights, bounds)
        if self._limited:
            for side in (0, 1):
                rest = bounds - weights[:, 1 - side] * self.limits[1 - side]
                own = factors_above(points[:, [side]], weights[:, [side]], rest)
                factors = np.minimum(factors, own)
            factors *= bool((weights @ self.limits >= bounds).all())
        return factors

    def gaps(self, node: Node, among: Flags) -> tuple[Ints, Floats]:
        """The corners that are open, and the node's gap at each."""
        chosen = np.flatnonzero(self.open_in(node) & among)
        return chosen, self.factors(node, chosen).clip(1, _WIDEST_FACTOR) - 1

    def still_open(self, trees: list[list[Node]]) -> Flags:
        """Each tree's nodes hold every plan, so one tree is enough to close a corner."""
        none = np.zeros(len(self.points), dtype=bool)
        by_tree = [reduce(np.logical_or, map(self.open_in, nodes), none) for nodes in trees]
        still: Flags = np.all(by_tree, axis=0)
        return still

    def lower_bound_set(self, trees: list[list[Node]]) -> Floats:
        """No plan is below a corner that is divided by its factor in both objectives."""
        ones, still_open = np.ones(len(self.points)), self.still_open(trees)
        by_tree = [reduce(np.maximum, map(self.factors, nodes), ones) for nodes in trees]
        factors = np.min(by_tree, axis=0) * (1 + 1e-13)
        empty = np.where(self.points == FAR, np.inf, self.points / factors[:, None])
        empty = empty[factors < FAR / 1e30]
        closed = np.where(self.points == FAR, np.inf, self.targets + 1)[~still_open]
        empty = np.vstack([empty, closed, [(0, np.inf), (np.inf, 0)]])
        empty = empty[nondominated(-empty[:, 0], -empty[:, 1])[::-1]]
        return np.column_stack([empty[:-1, 0], empty[1:, 1]])


def _lines(node: Node) -> tuple[Floats, Floats]:
    """In cost and time, and no longer in cost and workload."""
    return node.lines[:, :2], node.lines[:, 2] + node.lines[:, 1] * node.earliest
