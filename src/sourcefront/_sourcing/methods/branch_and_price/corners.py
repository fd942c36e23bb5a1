"""Where a node may still beat the plans found. A better plan lies under a corner of their front."""

from functools import reduce

import numpy as np

from sourcefront._core.arrays import Flags, Floats
from sourcefront._sourcing.methods.branch_and_price.node import Node
from sourcefront._sourcing.methods.lower_bounds import Limits
from sourcefront._toolkit.fronts.dominance import nondominated

# Stands for the open sides of the first and the last corner. Infinity times a weight of 0 is NaN.
FAR = 1e60
# Above this, nodes count as equally far from the front.
_WIDEST_FACTOR = 1e6


class Corners:
    """`wanted` has, for each corner, the worst whole point that the front misses by the gap."""

    def __init__(self, front: Floats, limits: Limits, gap: float) -> None:
        self.points = np.column_stack([np.append(front[:, 0], FAR), np.append(FAR, front[:, 1])])
        self.gap = gap
        self.limits = np.minimum([float(limits.cost), float(limits.time)], FAR * _WIDEST_FACTOR)
        self._limited = limits != Limits()
        self.wanted = np.minimum(np.ceil(self.points / (1 + gap)) - 1, self.limits)

    def open_in(self, node: Node) -> Flags:
        weights, bounds = _lines(node)
        reachable: Flags = (self.wanted @ weights.T >= bounds).all(axis=1)
        return reachable

    def factors(self, node: Node, chosen: Flags | slice = slice(None)) -> Floats:
        """By how much each corner can be divided before it leaves what the node's lines allow."""
        (weights, bounds), points = _lines(node), self.points[chosen]
        factors = _ratios(points @ weights.T, bounds)
        if self._limited:
            for side in (0, 1):
                rest = bounds - weights[:, 1 - side] * self.limits[1 - side]
                own = _ratios(points[:, side, None] * weights[:, side], rest)
                factors = np.minimum(factors, own)
            factors *= bool((weights @ self.limits >= bounds).all())
        return factors

    def worst(self, node: Node, among: Flags | None = None) -> tuple[float, int] | None:
        """The largest factor of an open corner, and that corner."""
        chosen = self.open_in(node) if among is None else self.open_in(node) & among
        if not chosen.any():
            return None
        factors = self.factors(node, chosen).clip(1, _WIDEST_FACTOR)
        return float(factors.max()), int(np.flatnonzero(chosen)[factors.argmax()])

    def still_open(self, covers: list[list[Node]]) -> Flags:
        """Each cover's nodes hold every plan, so one cover is enough to settle a corner."""
        none = np.zeros(len(self.points), dtype=bool)
        by_cover = [reduce(np.logical_or, map(self.open_in, nodes), none) for nodes in covers]
        still: Flags = np.all(by_cover, axis=0)
        return still

    def lower_bound_set(self, covers: list[list[Node]]) -> Floats:
        """No plan is below a corner that is divided by its factor in both objectives."""
        ones, still_open = np.ones(len(self.points)), self.still_open(covers)
        by_cover = [reduce(np.maximum, map(self.factors, nodes), ones) for nodes in covers]
        factors = np.min(by_cover, axis=0) * (1 + 1e-13)
        empty = np.where(self.points == FAR, np.inf, self.points / factors[:, None])
        empty = empty[factors < FAR / 1e30]
        closed = np.where(self.points == FAR, np.inf, self.wanted + 1)[~still_open]
        empty = np.vstack([empty, closed, [(0, np.inf), (np.inf, 0)]])
        empty = empty[nondominated(-empty[:, 0], -empty[:, 1])[::-1]]
        return np.column_stack([empty[:-1, 0], empty[1:, 1]])


def _lines(node: Node) -> tuple[Floats, Floats]:
    """In cost and time, and no longer in cost and work."""
    return node.lines[:, :2], node.lines[:, 2] + node.lines[:, 1] * node.earliest


def _ratios(values: Floats, bounds: Floats) -> Floats:
    positive = bounds > 0
    least: Floats = (values[:, positive] / bounds[positive]).min(axis=1, initial=np.inf)
    return least
