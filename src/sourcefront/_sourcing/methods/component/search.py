"""One component's front at each transport cap, refined from coarse to exact."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.methods.component.branch_and_bound import PLANS_PER_BREAK, search_boxes
from sourcefront._sourcing.methods.component.state import (
    Boxes,
    Rates,
    Relaxation,
    Scratch,
    Staircase,
)
from sourcefront._sourcing.methods.outcome import ComponentPlans
from sourcefront._sourcing.model.offer_tables import OfferTable, largest_orders
from sourcefront._toolkit.fronts.dominance import nondominated

# Boxes × offers between two looks at the clock.
_TICKS_PER_CALL = 40_000

# Called often with a front's size and the ticks since the last call. It raises to stop the search.
Checkpoint = Callable[[int, int], None]


class ComponentFront(NamedTuple):
    cost: Ints
    time: Ints
    plans: Ints

    @classmethod
    def none(cls, offers: int) -> "ComponentFront":
        nothing = np.zeros(0, dtype=np.int64)
        return cls(nothing, nothing, np.zeros((0, offers), dtype=np.int64))

    def joined(self, other: "ComponentFront") -> "ComponentFront":
        cost, time, plans = (np.concatenate(pair) for pair in zip(self, other, strict=True))
        kept = nondominated(cost, time)
        return ComponentFront(cost[kept], time[kept], plans[kept])


def own_caps(table: OfferTable, lowest_transport_cap: int) -> list[int]:
    """The caps at which a component gains a choice."""
    times = table.transport_time[table.most > 0].tolist()
    return sorted({lowest_transport_cap, *(time for time in times if time > lowest_transport_cap)})


def within_cap(table: OfferTable, cap: int) -> OfferTable:
    return table._replace(most=np.where(table.transport_time <= cap, table.most, 0))


def whole_box(table: OfferTable) -> Boxes:
    high = largest_orders(table)
    return Boxes.single(np.zeros_like(high), high, len(table.most))


def searched(
    table: OfferTable, boxes: Boxes, known: ComponentFront, tolerance: float, checkpoint: Checkpoint
) -> ComponentFront:
    """The known points, with enough added to match every plan in the boxes within the tolerance."""
    offers = len(table.mean)
    rates, relaxation = Rates.sized(offers), Relaxation.sized(offers)
    shrink, budget = tolerance / (1 + tolerance), 1 + _TICKS_PER_CALL // offers
    spare = PLANS_PER_BREAK * (32 + len(table.most) - offers)
    while boxes.height[0]:
        front = Staircase.holding(*known, spare=max(len(known.cost), spare))
        scratch = Scratch.sized(offers, len(front.cost))
        left = search_boxes(table, front, boxes, rates, relaxation, scratch, shrink, budget)
        known = ComponentFront(*front.contents())
        checkpoint(len(known.cost), (budget - left) * offers)
    return known


class ComponentSearch:
    """A cap starts from the front of the one below, and searches only its new plans."""

    def __init__(self, table: OfferTable, lowest_transport_cap: int) -> None:
        self._table = table
        self._caps = own_caps(table, lowest_transport_cap)
        self._fronts = [ComponentFront.none(len(table.mean))] * len(self._caps)
        self.tolerance = np.inf

    def refine(self, tolerance: float, checkpoint: Checkpoint) -> None:
        """Bring every cap's front within a factor 1 + `tolerance` of the true one."""
        # A tolerance of less than one unit of the demand saves nothing.
        tolerance = tolerance if tolerance * self._table.required > 0.5 else 0.0
        for index, cap in enumerate(self._caps):
            table, front = within_cap(self._table, cap), self._fronts[index]
            if index:
                front = self._fronts[index - 1].joined(front)
            for boxes in _new_boxes(table, cap) if index else [whole_box(table)]:
                front = searched(table, boxes, front, tolerance, checkpoint)
            self._fronts[index] = front
        self.tolerance = tolerance

    def plans(self) -> ComponentPlans:
        """The plans found so far, each once, at the first cap that has it."""
        parts, below = [], ComponentFront.none(len(self._table.mean))
        for cap, front in zip(self._caps, self._fronts, strict=True):
            new = np.ones(len(front.cost), dtype=bool)
            if len(below.cost):
                before = np.searchsorted(below.cost, front.cost, side="right") - 1
                new = (before < 0) | (below.time[before] > front.time)
            parts.append((front.plans[new], front.cost[new], front.time[new], [cap] * new.sum()))
            below = front
        plans, cost, time, caps = (np.concatenate(part) for part in zip(*parts, strict=True))
        return ComponentPlans(plans, cost, time, caps.astype(np.int64))


def _new_boxes(table: OfferTable, cap: int) -> list[Boxes]:
    """For each break that this cap admits first, the plans that use it."""
    found = []
    for row in np.flatnonzero((table.transport_time == cap) & (table.most > 0)):
        boxes, offer = whole_box(table), np.searchsorted(table.first, row, side="right") - 1
        boxes.low[0, offer], boxes.high[0, offer] = table.least[row], table.most[row]
        found.append(boxes)
    return found
