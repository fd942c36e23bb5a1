"""One component's front at each transport-time level, refined from coarse to exact."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sourcefront._arrays import Ints
from sourcefront._methods.decompose.branching import ROOM_PER_BREAK, search_boxes
from sourcefront._methods.decompose.state import Boxes, Rates, Relaxation, Scratch, Staircase
from sourcefront._methods.shared.transport_caps import ComponentPlans
from sourcefront._pareto.dominance import nondominated
from sourcefront._sourcing.tables import OfferTable, largest_orders

# Boxes × offers between two looks at the clock.
_WORK_PER_CALL = 40_000

# Called often with a front's size, and raises to stop the search.
Checkpoint = Callable[[int], None]


class Points(NamedTuple):
    cost: Ints
    time: Ints
    plans: Ints

    @classmethod
    def none(cls, offers: int) -> "Points":
        nothing = np.zeros(0, dtype=np.int64)
        return cls(nothing, nothing, np.zeros((0, offers), dtype=np.int64))

    def joined(self, other: "Points") -> "Points":
        cost, time, plans = (np.concatenate(pair) for pair in zip(self, other, strict=True))
        kept = nondominated(cost, time)
        return Points(cost[kept], time[kept], plans[kept])


def own_levels(table: OfferTable, lowest_transport_cap: int) -> list[int]:
    """The levels at which a component gains a choice."""
    times = table.transport_time[table.most > 0].tolist()
    return sorted({lowest_transport_cap, *(time for time in times if time > lowest_transport_cap)})


def at_level(table: OfferTable, level: int) -> OfferTable:
    return table._replace(most=np.where(table.transport_time <= level, table.most, 0))


def whole_box(table: OfferTable) -> Boxes:
    high = largest_orders(table)
    return Boxes.single(np.zeros_like(high), high, len(table.most))


def searched(
    table: OfferTable, boxes: Boxes, known: Points, tolerance: float, checkpoint: Checkpoint
) -> Points:
    """The known points, with enough added to match every plan in the boxes within the tolerance."""
    offers = len(table.mean)
    rates, relaxation = Rates.sized(offers), Relaxation.sized(offers)
    shrink, budget = tolerance / (1 + tolerance), 1 + _WORK_PER_CALL // offers
    room = ROOM_PER_BREAK * (32 + len(table.most) - offers)
    while boxes.height[0]:
        checkpoint(len(known.cost))
        front = Staircase.holding(*known, room=max(len(known.cost), room))
        scratch = Scratch.sized(offers, len(front.cost))
        search_boxes(table, front, boxes, rates, relaxation, scratch, shrink, budget)
        known = Points(*front.contents())
    return known


class ComponentSearch:
    """A level starts from the front of the one below, and searches only its new plans."""

    def __init__(self, table: OfferTable, lowest_transport_cap: int) -> None:
        self._table = table
        self._levels = own_levels(table, lowest_transport_cap)
        self._fronts = [Points.none(len(table.mean))] * len(self._levels)
        self.tolerance = np.inf

    def refine(self, tolerance: float, checkpoint: Checkpoint) -> None:
        """Bring every level's front within a factor 1 + `tolerance` of the true one."""
        # A tolerance of less than one unit of the demand saves nothing.
        tolerance = tolerance if tolerance * self._table.required > 0.5 else 0.0
        for index, level in enumerate(self._levels):
            table, front = at_level(self._table, level), self._fronts[index]
            if index:
                front = self._fronts[index - 1].joined(front)
            for boxes in _new_boxes(table, level) if index else [whole_box(table)]:
                front = searched(table, boxes, front, tolerance, checkpoint)
            self._fronts[index] = front
        self.tolerance = tolerance

    def plans(self) -> ComponentPlans:
        """The plans found so far, each once, at the first level that has it."""
        parts, below = [], Points.none(len(self._table.mean))
        for level, front in zip(self._levels, self._fronts, strict=True):
            new = np.ones(len(front.cost), dtype=bool)
            if len(below.cost):
                before = np.searchsorted(below.cost, front.cost, side="right") - 1
                new = (before < 0) | (below.time[before] > front.time)
            parts.append((front.plans[new], front.cost[new], front.time[new], [level] * new.sum()))
            below = front
        plans, cost, time, levels = (np.concatenate(part) for part in zip(*parts, strict=True))
        return ComponentPlans(plans, cost, time, levels.astype(np.int64))


def _new_boxes(table: OfferTable, level: int) -> list[Boxes]:
    """For each break that this level admits first, the plans that use it."""
    found = []
    for row in np.flatnonzero((table.transport_time == level) & (table.most > 0)):
        boxes, offer = whole_box(table), np.searchsorted(table.first, row, side="right") - 1
        boxes.low[0, offer], boxes.high[0, offer] = table.least[row], table.most[row]
        found.append(boxes)
    return found
