"""The arrays that the component search works on. Kernels allocate nothing themselves."""

from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats, Ints

# Beyond every total, even when shrunk by a tolerance.
BEYOND = 2**62 + 2**61
# Relaxations solved for one box at most.
MAX_RELAXATIONS = 8


class Rates(NamedTuple):
    """A box's offers, made linear: a plan costs at least `base[0]` + cost·x, and likewise time.

    `step` divides an offer's quantities where its rates are exact, and is 0 where they are only
    bounds. `least` is its lowest positive quantity, and `twin` an interchangeable offer or -1.
    """

    cost: Ints
    time: Ints
    step: Ints
    least: Ints
    twin: Ints
    base: Ints

    @classmethod
    def sized(cls, offers: int) -> "Rates":
        return cls(*np.zeros((6, offers), dtype=np.int64))


class Staircase(NamedTuple):
    """The front so far, by rising cost, between two sentinels.

    Point i has the plan `plans[row[i]]`. `used` holds the number of points, sentinels included,
    and the number of rows of `plans` taken.
    """

    cost: Ints
    time: Ints
    row: Ints
    plans: Ints
    used: Ints

    @classmethod
    def holding(cls, cost: Ints, time: Ints, plans: Ints, spare: int) -> "Staircase":
        size, capacity = len(cost), len(cost) + spare
        columns = np.empty((3, capacity + 2), dtype=np.int64)
        columns[:, 0] = -1, BEYOND, -1
        columns[:, 1 : size + 1] = cost, time, np.arange(size)
        columns[:, size + 1] = BEYOND, -1, -1
        rows = np.empty((capacity, plans.shape[1]), dtype=np.int64)
        rows[:size] = plans
        return cls(columns[0], columns[1], columns[2], rows, np.array([size + 2, size]))

    def contents(self) -> tuple[Ints, Ints, Ints]:
        points = slice(1, self.used[0] - 1)
        return self.cost[points].copy(), self.time[points].copy(), self.plans[self.row[points]]


class Boxes(NamedTuple):
    """A stack of boxes of quantities, each with the largest cost and time still of interest."""

    low: Ints
    high: Ints
    window: Ints
    height: Ints

    @classmethod
    def single(cls, low: Ints, high: Ints, breaks: int) -> "Boxes":
        # Each split halves a side, drops a break or settles whether an offer is used.
        depth = 2 + breaks + sum(side.bit_length() + 2 for side in high.tolist())
        lows, highs = np.empty((2, depth, len(low)), dtype=np.int64)
        lows[0], highs[0] = low, high
        return cls(lows, highs, np.full((depth, 2), BEYOND), np.array([1]))


class Relaxation(NamedTuple):
    """Working space and results of the linear relaxations of one box, a row for each."""

    cheapest_code: Ints
    beside: Ints
    top: Ints
    piece_offer: Ints
    piece_slope: Floats
    unit_weight: Floats
    knee: Floats
    hit: Floats
    trial: Floats
    short: Floats
    ample: Floats
    weights: Floats
    bound: Floats
    reduced: Floats
    solution: Floats
    point: Floats

    @classmethod
    def sized(cls, offers: int) -> "Relaxation":
        return cls(
            cheapest_code=np.empty(offers, dtype=np.int64),
            beside=np.empty(offers, dtype=np.int64),
            top=np.empty(offers, dtype=np.int64),
            piece_offer=np.empty(2 * offers, dtype=np.int64),
            piece_slope=np.empty(2 * offers),
            unit_weight=np.zeros(offers),
            knee=np.empty(offers),
            hit=np.empty(offers),
            trial=np.empty(offers),
            short=np.empty(offers),
            ample=np.empty(offers),
            weights=np.empty((MAX_RELAXATIONS, 2)),
            bound=np.empty(MAX_RELAXATIONS),
            reduced=np.empty((MAX_RELAXATIONS, offers)),
            solution=np.empty((MAX_RELAXATIONS, offers)),
            point=np.empty((MAX_RELAXATIONS, 2)),
        )


class Scratch(NamedTuple):
    """Working space for one plan, its sorted losses, and the corners that a box may reach."""

    plan: Ints
    losses: Floats
    corner_cost: Ints
    corner_time: Ints

    @classmethod
    def sized(cls, offers: int, corners: int) -> "Scratch":
        return cls(
            np.empty(offers, dtype=np.int64),
            np.empty(offers + 2),
            *np.empty((2, corners), dtype=np.int64),
        )
