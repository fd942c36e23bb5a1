"""What a method hands back, before its plans are re-evaluated."""

from dataclasses import dataclass

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.model.offer_tables import OfferTable
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.result import Evolution, StoppedBy
from sourcefront._toolkit.fronts.front import Status


@dataclass(frozen=True)
class ComponentPlans:
    """`cap` is the limit on transport time under which each first matters."""

    quantities: Ints
    cost: Ints
    time: Ints
    cap: Ints


@dataclass(frozen=True)
class Outcome:
    """Plans, with the cost and time in scaled steps that the method claims for each.

    Without such claims the plans are only candidates, and any that break a rule are dropped. A
    lower bound set has rows of (cost, time), and every feasible plan is at or above one of them.
    """

    plans: PlanSet
    cost: Ints | None
    time: Ints | None
    status: Status
    gap: float | None = None
    stopped_by: StoppedBy | None = None
    message: str = ""
    evolution: Evolution | None = None
    lower_bounds: tuple[Floats, ...] = ()
    # Whether it has the gap that was asked for, and enough points to choose from.
    sufficient: bool = False
    # The points of a published algorithm stay as it found them, even where a tie would improve one.
    is_baseline: bool = False
    # Each component's orders so far, where the search was stopped before it joined them.
    unfinished: tuple[ComponentPlans | None, ...] = ()


def no_plans(tables: list[OfferTable], status: Status) -> Outcome:
    plans = PlanSet.listing([np.zeros((0, len(table.mean)), dtype=np.int64) for table in tables])
    nothing = np.zeros(0, dtype=np.int64)
    return Outcome(plans, nothing, nothing, status)
