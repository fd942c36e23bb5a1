"""The arrays that the operators' kernels work on, and their random draws."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.kernels import subkernel
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.model.offer_tables import UNLIMITED

Records = NDArray[Any]
RandomState = NDArray[np.uint64]

_ARCHIVE_ORDERS = 512
_ARCHIVE_GENES = 16_000_000
SWAPS = 32


def records(**columns: Any) -> Records:
    arrays = {name: np.asarray(column) for name, column in columns.items()}
    layout = np.dtype([(name, array.dtype) for name, array in arrays.items()], align=True)
    table = np.zeros(max(array.size for array in arrays.values()), dtype=(np.record, layout))
    for name, array in arrays.items():
        table[name] = array
    return table


class Subproblem(NamedTuple):
    """One component under a scalarisation: an `OfferTable` within the cap, with one objective.

    A break costs `rate` a unit, plus `fee`. The objective is `stepped` if it has price breaks or
    fixed costs, so that a long move can gain where every short one loses.
    """

    required: float
    gamma: float
    min_suppliers: int
    max_suppliers: int
    min_share: int
    max_share: int
    stepped: bool
    mean: Floats
    deviation: Floats
    forced: Ints
    first: Ints
    least: Ints
    most: Ints
    pack: Ints
    rate: Floats
    fee: Floats
    losses: Floats
    evaluations_left: Ints


class Scalarisation(NamedTuple):
    """One objective in place of two: the least weighted sum of cost and time, within a cap.

    The cap is on transport time, or on the latest arrival where suppliers work in parallel.
    """

    cost_weight: float
    time_weight: float
    cap: int


class Workspace(NamedTuple):
    """Working space, the random state, and what is left of the budget of evaluations.

    `limits` and `values` hold, row by row, the arrays of the one `Subproblem` that is in use.
    `parallel` is the time model.
    """

    parallel: bool
    limits: Ints
    values: Floats
    spare: Ints
    queue: Ints
    swaps: Ints
    random: RandomState
    evaluations_left: Ints

    @classmethod
    def sized(cls, arrays: OfferArrays, parallel: bool, rng: np.random.Generator) -> "Workspace":
        width = np.diff(arrays.break_start).max() + 2
        spare, queue = np.zeros((2, np.diff(arrays.start).max()), dtype=np.int64)
        return cls(
            parallel,
            np.zeros((3, width), dtype=np.int64),
            np.zeros((3, width)),
            spare,
            queue,
            np.empty((SWAPS, 5), dtype=np.int64),
            rng.integers(2**64, size=1, dtype=np.uint64),
            np.array([UNLIMITED]),
        )


class EliteArchive(NamedTuple):
    """For each component, the orders seen so far that no other beats in cost, time and cap.

    Order k of component c has `totals[c, k]`, and that component's columns of `quantities[k]`.
    Caps below `lowest_transport_cap` are all alike, since no whole plan is quicker.
    """

    totals: Ints
    quantities: Ints
    size: Ints
    lowest_transport_cap: int

    @classmethod
    def empty(cls, arrays: OfferArrays, lowest_transport_cap: int) -> "EliteArchive":
        components, offers = len(arrays.required), len(arrays.mean)
        capacity = max(8, min(_ARCHIVE_ORDERS, _ARCHIVE_GENES // offers))
        return cls(
            np.empty((components, capacity, 3), dtype=np.int64),
            np.empty((capacity, offers), dtype=np.int64),
            np.zeros(components, dtype=np.int64),
            lowest_transport_cap,
        )


@subkernel
def uniform(random: RandomState) -> float:
    """From 0 up to 1, by SplitMix64."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53)


@subkernel
def below(random: RandomState, limit: int) -> int:
    """A whole number from 0 to `limit` − 1."""
    return int(uniform(random) * limit)


@subkernel
def shuffle(numbers: Ints, random: RandomState) -> None:
    """Fill `numbers` with those from 0 up, in random order."""
    for place in range(len(numbers)):
        other = below(random, place + 1)
        numbers[place] = numbers[other]
        numbers[other] = place
