"""The arrays that the operators' kernels work on.

Kernels pass a tuple of arrays word by word, so fields that can share a record array do.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sourcefront._arrays import Floats, Ints
from sourcefront._sourcing.tables import WHOLE_SHARE, OfferTable

Records = NDArray[Any]
RandomState = NDArray[np.uint64]

_BANK_GENES = 512
_BANK_CELLS = 16_000_000
SWAPS = 32

_OF_COMPONENT = ("required", "gamma", "min_suppliers", "max_suppliers", "min_share", "max_share")
_OF_BREAK = OfferTable._fields[OfferTable._fields.index("least") :]


def records(**columns: Any) -> Records:
    arrays = {name: np.asarray(column) for name, column in columns.items()}
    layout = np.dtype([(name, array.dtype) for name, array in arrays.items()], align=True)
    table = np.zeros(max(array.size for array in arrays.values()), dtype=(np.record, layout))
    for name, array in arrays.items():
        table[name] = array
    return table


class Catalogue(NamedTuple):
    """All the offer tables, end to end. Component c has offers `start[c]` up to `start[c + 1]`."""

    parallel: bool
    start: Ints
    components: Records
    offers: Records
    mean: Floats
    deviation: Floats
    first: Ints
    breaks: Records

    @classmethod
    def of(cls, tables: list[OfferTable], parallel: bool = False) -> "Catalogue":
        def joined(field: str) -> Any:
            return np.concatenate([getattr(table, field) for table in tables])

        return cls(
            parallel,
            start=np.cumsum([0, *(len(table.mean) for table in tables)]),
            components=records(
                **{field: [getattr(table, field) for table in tables] for field in _OF_COMPONENT},
                ruled=list(map(_is_ruled, tables)),
                stepped=list(map(_is_stepped, tables)),
            ),
            offers=records(supplier=joined("supplier"), forced=joined("forced")),
            mean=joined("mean"),
            deviation=joined("deviation"),
            first=np.concatenate([[0], *(np.diff(table.first) for table in tables)]).cumsum(),
            breaks=records(**{field: joined(field) for field in _OF_BREAK}),
        )


def _is_ruled(table: OfferTable) -> bool:
    counts = table.min_suppliers > 0 or table.max_suppliers < len(table.mean)
    return counts or table.min_share > 0 or table.max_share < WHOLE_SHARE


def _is_stepped(table: OfferTable) -> bool:
    return _is_ruled(table) or len(table.most) > len(table.mean) or bool(table.fixed_cost.any())


class Part(NamedTuple):
    """One component as a search sees it: an offer table, narrowed to an aim and valued by it.

    It is `ruled` if supplier counts or shares tie its offers together, and `stepped` if a long move
    can gain where every short one loses. A break's value is `rate` a unit, plus `fee`.
    """

    required: float
    gamma: float
    min_suppliers: int
    max_suppliers: int
    min_share: int
    max_share: int
    ruled: bool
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
    evaluations: Ints


class Aim(NamedTuple):
    """What a search is after: the least weighted value within a level.

    The level is the longest transport time, or the latest arrival where suppliers work in parallel.
    """

    on_cost: float
    on_time: float
    level: int


class Workshop(NamedTuple):
    """Working space, the random state, and a count of the orders evaluated.

    `limits` and `values` hold, row by row, the arrays of the one `Part` that is in use at a time.
    """

    limits: Ints
    values: Floats
    spare: Ints
    queue: Ints
    swaps: Ints
    random: RandomState
    evaluations: Ints

    @classmethod
    def sized(cls, catalogue: Catalogue, rng: np.random.Generator) -> "Workshop":
        width = len(catalogue.breaks) + 2
        spare, queue = np.zeros((2, np.diff(catalogue.start).max()), dtype=np.int64)
        return cls(
            np.zeros((4, width), dtype=np.int64),
            np.zeros((3, width)),
            spare,
            queue,
            np.empty((SWAPS, 5), dtype=np.int64),
            rng.integers(2**64, size=1, dtype=np.uint64),
            np.zeros(1, np.int64),
        )


class Bank(NamedTuple):
    """For each component, the orders seen so far that no other beats in cost, time and level.

    Order k of component c has `totals[c, k]`, and that component's columns of `quantities[k]`.
    Levels below `lowest_transport_cap` are all alike, since no whole plan is quicker.
    """

    totals: Ints
    quantities: Ints
    size: Ints
    lowest_transport_cap: int

    @classmethod
    def empty(cls, catalogue: Catalogue, lowest_transport_cap: int) -> "Bank":
        components, offers = len(catalogue.components), len(catalogue.mean)
        capacity = max(8, min(_BANK_GENES, _BANK_CELLS // offers))
        return cls(
            np.empty((components, capacity, 3), dtype=np.int64),
            np.empty((capacity, offers), dtype=np.int64),
            np.zeros(components, dtype=np.int64),
            lowest_transport_cap,
        )
