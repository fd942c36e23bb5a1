"""The arrays that the pricing kernel works on."""

from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._sourcing.methods.component.branch_and_bound import PLANS_PER_BREAK
from sourcefront._sourcing.methods.component.search import ComponentFront
from sourcefront._sourcing.methods.component.state import (
    Boxes,
    Rates,
    Relaxation,
    Scratch,
    Staircase,
)
from sourcefront._sourcing.methods.offer_arrays import OfferArrays


class Prices(NamedTuple):
    """The value of each unit of each break, and of using the break. Either may be negative."""

    unit: Floats
    fixed: Floats


class Ranges(NamedTuple):
    """Each break's quantities, with a `most` of 0 for none, and the offers that must be used."""

    least: Ints
    most: Ints
    forced: Ints

    @classmethod
    def up_to(cls, arrays: OfferArrays, most: Ints) -> "Ranges":
        return cls(arrays.least, most, arrays.forced)


class PricingTask(NamedTuple):
    """With `exact`, the prices are the breaks' own costs, and are taken as integers.

    `shrink` is each component's tolerance, which widens where a search takes long, unless it is 0.
    """

    prices: Prices
    ranges: Ranges
    shrink: Floats
    exact: bool
    halt: Flags


class PricedOrders(NamedTuple):
    """`plan` holds feasible orders where `valid`. `bound` is infinite where there can be none."""

    plan: Ints
    valid: Flags
    value: Floats
    bound: Floats

    @classmethod
    def blank(cls, arrays: OfferArrays) -> "PricedOrders":
        count = len(arrays.required)
        plan = np.zeros(len(arrays.mean), dtype=np.int64)
        return cls(plan, np.zeros(count, dtype=bool), np.zeros(count), np.zeros(count))

    @classmethod
    def of(cls, arrays: OfferArrays, plan: Ints) -> "PricedOrders":
        count = len(arrays.required)
        return cls(plan.copy(), np.ones(count, dtype=bool), np.zeros(count), np.zeros(count))


class SharedRows(NamedTuple):
    """Rows that the components share, by break: break b has the entries from `start[b]`.

    `slack` is what the plan leaves of each row, and `weight` the harm of a unit too much. With no
    rows, components are priced independently.
    """

    start: Ints
    row: Ints
    unit: Floats
    used: Floats
    slack: Floats
    weight: Floats
    claimed: Ints

    @classmethod
    def none(cls) -> "SharedRows":
        whole, real = np.zeros(0, dtype=np.int64), np.zeros(0)
        return cls(whole, whole, real, real, real, real, whole)


class Candidates(NamedTuple):
    """One component's breaks, with values that are not negative, and its best order so far."""

    unit: Floats
    fixed: Floats
    least: Ints
    most: Ints
    forced: Ints
    order: Ints
    place: Ints


class PricingSpace(NamedTuple):
    """Working space for the widest component. `whole` and `real` hold the table to be searched."""

    candidates: Candidates
    whole: Ints
    real: Floats
    front: Staircase
    boxes: Boxes
    rates: Rates
    lp: Relaxation
    scratch: Scratch

    @classmethod
    def fitting(cls, arrays: OfferArrays) -> "PricingSpace":
        offers, breaks = int(np.diff(arrays.start).max()), int(np.diff(arrays.break_start).max())
        front = Staircase.holding(*ComponentFront.none(offers), 4 * PLANS_PER_BREAK * breaks)
        high = np.full(offers, int(arrays.most.max()))
        return cls(
            Candidates(*np.zeros((2, breaks)), *np.zeros((5, breaks), dtype=np.int64)),
            np.zeros((11, breaks + 1), dtype=np.int64),
            np.zeros((2, offers)),
            front,
            Boxes.single(0 * high, high, breaks),
            Rates.sized(offers),
            Relaxation.sized(offers),
            Scratch.sized(offers, len(front.cost)),
        )
