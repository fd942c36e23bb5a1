"""A region of plans, and the floor that its weighted bounds put under them."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from sourcefront._arrays import Flags, Floats
from sourcefront._methods.weighted_sums.pool import Sketch

_DISTINCT = 1 + 1e-6


@dataclass(frozen=True)
class Probe:
    """One weighted solve: no plan of the region has on_cost·cost + on_work·work below `bound`.

    `cost` and `work` are those of the best mix of plans found. `sketch` is the last plan priced.
    """

    on_cost: float
    on_work: float
    bound: float
    cost: float
    work: float
    sketch: Sketch
    # Where capacity is shared: the mix's columns, and the prices on suppliers' units and spend.
    columns: tuple[tuple[int, int], ...] = ()
    prices: Floats | None = None

    @property
    def slant(self) -> float:
        """Rises from the cheapest plan's weights to the fastest's."""
        return self.on_work / self.on_cost if self.on_cost else np.inf


@dataclass(eq=False)
class Region:
    """The plans that use every `opened` supplier and no `closed` one, with a cap in a range.

    Cost and work leave out the suppliers' fixed costs and the cap, which is the longest transport
    time or, under parallel time, the latest arrival. `inherited` probes are of an enclosing region.
    """

    opened: Flags
    closed: Flags
    fixed_cost: int
    lowest: int
    highest: int
    inherited: tuple[Probe, ...] = ()
    probes: list[Probe] = field(default_factory=list)
    harvested: int = 0
    # The target gap for which its steps were last bridged.
    bridged: float = np.inf
    floor: Floats = field(default_factory=lambda: np.zeros((1, 2)))

    def narrowed(self) -> "Region":
        """A part whose best plans may differ, so that it must be probed anew."""
        inherited = (*self.inherited, *self.probes)
        return replace(self, inherited=inherited, probes=[], harvested=0, bridged=np.inf)

    def add(self, probe: Probe) -> None:
        self.probes = sorted([*self.probes, probe], key=lambda own: own.slant)

    def widest_opening(self) -> tuple[float, tuple[float, float]]:
        """The most that a new probe could lift the floor, as a share, and that probe's weights."""
        widest = 0.0, (1.0, 0.0)
        for left, right in pairwise(self.probes):
            on_cost, on_work = left.work - right.work, right.cost - left.cost
            if on_cost <= 0 or on_work <= 0:
                continue
            # Weights that were tried already, rounding aside, would find nothing new.
            if not left.slant * _DISTINCT < on_work / on_cost < right.slant / _DISTINCT:
                continue
            # The two lines through the points found cross at the furthest that the hull can lie.
            lines = np.array([[own.on_cost, own.on_work] for own in (left, right)])
            reached = [own.on_cost * own.cost + own.on_work * own.work for own in (left, right)]
            if np.linalg.det(lines) == 0:
                continue
            cost, work = np.linalg.solve(lines, reached)
            depth = on_cost * (left.cost - cost) + on_work * (left.work - work)
            size = on_cost * (cost + self.fixed_cost) + on_work * (work + self.lowest)
            if (share := depth / max(size, 1.0)) > widest[0]:
                total = on_cost * left.cost + on_work * left.work
                widest = share, (on_cost / total, on_work / total)
        return widest

    def lay_floor(self, steps: int) -> None:
        """A staircase under the region's lines, with at most this many steps."""
        lines = np.array([(p.on_cost, p.on_work, p.bound) for p in (*self.inherited, *self.probes)])
        on_cost, on_work, bound = lines.reshape(-1, 3).T
        least_cost = (bound[on_work == 0] / on_cost[on_work == 0]).max(initial=0)
        least_work = (bound[on_cost == 0] / on_work[on_cost == 0]).max(initial=0)
        slanted = (on_cost > 0) & (on_work > 0)
        on_cost, on_work, bound = on_cost[slanted], on_work[slanted], bound[slanted]
        last = ((bound - on_work * least_work) / on_cost).max(initial=least_cost)
        cost = np.linspace(least_cost, last, steps if last > least_cost else 1)
        work = np.full(len(cost), least_work)
        for line in zip(on_cost, on_work, bound * (1 - 1e-13), strict=True):
            np.maximum(work[:-1], (line[2] - line[0] * cost[1:]) / line[1], out=work[:-1])
        self.floor = np.column_stack([cost + self.fixed_cost, work + self.lowest])
