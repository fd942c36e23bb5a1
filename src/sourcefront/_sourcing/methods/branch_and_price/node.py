"""A node of the search: a set of plans, and lines that none of them lies below."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._sourcing.methods.branch_and_price.reformulation import (
    Multipliers,
    Objective,
    Reformulation,
)
from sourcefront._sourcing.methods.pricing.state import Ranges
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.model.offer_tables import UNLIMITED
from sourcefront._sourcing.model.rules.linking import LinkingRows
from sourcefront._sourcing.model.worst_case import lowest_transport_cap

_MOST_LINES = 200


class QuantityLimit(NamedTuple):
    offer: int
    low: int
    high: int


class Branch(NamedTuple):
    """How a node came from its parent: `subject` moved by `distance`, up or down."""

    subject: tuple[str, int]
    up: bool
    distance: float


class Duals(NamedTuple):
    """What proves a line: multipliers, and a bound on each component's order at their prices."""

    multipliers: Multipliers
    component_bounds: Floats


@dataclass(eq=False)
class Node:
    """The plans within bounds on the linking variables, some quantities and the latest arrival.

    Each row (a, b, c) of `lines` says that a·cost + b·workload ≥ c, and `duals` has the
    proofs of a few, by their slope. `reached` is the latest arrival in the node's relaxation, once
    that is solved.
    """

    lower: Floats
    upper: Floats
    earliest: int
    latest: int
    quantities: tuple[QuantityLimit, ...] = ()
    lines: Floats = field(default_factory=lambda: np.array([[1.0, 0, 0], [0, 1.0, 0]]))
    duals: Mapping[int, Duals] = field(default_factory=dict)
    depth: int = 0
    reached: int | None = None
    branch: Branch | None = None

    @classmethod
    def root(cls, known: SearchState, links: LinkingRows) -> "Node":
        upper, latest = links.upper.astype(float), int(min(UNLIMITED, known.limits.time))
        return cls(0 * upper, upper, lowest_transport_cap(known.tables), latest)

    def child(self, branch: Branch | None = None) -> "Node":
        lower, upper = self.lower.copy(), self.upper.copy()
        return replace(
            self, lower=lower, upper=upper, depth=self.depth + 1, reached=None, branch=branch
        )

    def add_line(self, on_cost: float, on_workload: float, bound: float) -> None:
        """The first two lines bound cost alone and workload alone."""
        if bound == -math.inf:
            return
        lines = self.lines.copy()
        if on_cost and on_workload:
            lines = np.vstack(
                [lines[:2], lines[2:][1 - _MOST_LINES :], (on_cost, on_workload, bound)]
            )
        else:
            own = lines[int(on_workload > 0)]
            own[2] = max(own[2], bound / (on_cost or on_workload))
        self.lines = lines

    def allows(self, point: Floats) -> bool:
        """Whether its lines leave room for a plan of this cost and time."""
        cost, time = point
        return bool((self.lines[:, :2] @ (cost, time - self.earliest) >= self.lines[:, 2]).all())

    def bound_on(self, objective: Objective) -> float:
        """What the lines say of the objective."""
        on_cost, on_workload, bound = self.lines.T
        if math.isinf(objective.workload_limit):
            return float(bound[0] * objective.on_cost + bound[1] * objective.on_workload)
        costs = (bound - on_workload * objective.workload_limit)[on_cost > 0] / on_cost[on_cost > 0]
        return float(costs.max() * objective.on_cost)

    def ranges(self, model: Reformulation) -> Ranges:
        arrays = model.arrays
        least, forced = arrays.least, arrays.forced
        allowed = np.ones(len(arrays.mean), dtype=bool)
        allowed[model.indicated[self.upper[model.indicator] == 0]] = False
        most = arrays.within(self.latest, model.parallel) * allowed[arrays.offer_of]
        if self.quantities:
            least, forced = least.copy(), forced.copy()
        for offer, low, high in self.quantities:
            own = slice(*arrays.offer_of.searchsorted([offer, offer + 1]))
            pack = arrays.pack[own]
            least[own] = np.maximum(least[own], -(-low // pack) * pack)
            most[own] = np.minimum(most[own], high // pack * pack)
            most[own] *= most[own] >= least[own]
            forced[offer] |= low > 0
        return Ranges(least, most, forced)
