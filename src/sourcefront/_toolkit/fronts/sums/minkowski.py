"""The nondominated part of the sum of two fronts, without forming most of the pairs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.kernels import kernel, subkernel, whole
from sourcefront._toolkit.fronts.dominance import nondominated

_ROWS_PER_CALL = 32_768
_ROUND_GROWTH = 4
_PAIRS_IN_FIRST_ROUND = 1024


class Summand(NamedTuple):
    """A front: `first` rises and `second` falls. `ids` are the caller's names for the points."""

    first: Ints
    second: Ints
    ids: Ints


class Sums(NamedTuple):
    """A front whose points are sums of the points named in `left` and `right`."""

    first: Ints
    second: Ints
    left: Ints
    right: Ints


def add_sums(front: Sums, left: Summand, right: Summand, checkpoint: Callable[[int], None]) -> Sums:
    """The nondominated points of `front` and of all sums. Of equal points, those of `front` stay.

    The shorter side is taken in ever finer strides, so that an early, rough front already rules
    out most pairs. `checkpoint` is called often with the front's size, and raises to stop.
    """
    swapped = len(left.ids) > len(right.ids)
    rows, columns = (right, left) if swapped else (left, right)
    if len(rows.ids) == 0:
        return front
    pairs = np.empty((2, 8 * len(columns.ids) + _PAIRS_IN_FIRST_ROUND), dtype=np.int64)
    column_index = np.empty(2 * len(columns.ids) + 2, dtype=np.int64)
    for pending in _rounds(len(rows.ids), len(columns.ids)):
        while len(pending):
            checkpoint(len(front.first))
            count, done = _undominated_pairs(
                rows.first,
                rows.second,
                pending[:_ROWS_PER_CALL],
                columns.first,
                columns.second,
                front.first,
                front.second,
                pairs,
                np.empty(2 * len(front.first) + 2, dtype=np.int64),
                column_index,
            )
            pending = pending[done:]
            if count:
                row, column = pairs[:, :count]
                ids = rows.ids[row], columns.ids[column]
                found = Sums(
                    rows.first[row] + columns.first[column],
                    rows.second[row] + columns.second[column],
                    *(ids[::-1] if swapped else ids),
                )
                joined = [np.concatenate(pair) for pair in zip(front, found, strict=True)]
                kept = nondominated(joined[0], joined[1])
                front = Sums(*(values[kept] for values in joined))
    return front


def _rounds(rows: int, columns: int) -> list[Ints]:
    stride = 1
    while stride * _ROUND_GROWTH < rows and rows * columns > stride * _PAIRS_IN_FIRST_ROUND:
        stride *= _ROUND_GROWTH
    rounds = [np.arange(0, rows, stride)]
    while stride > 1:
        finer = np.arange(0, rows, stride // _ROUND_GROWTH)
        rounds.append(finer[finer % stride != 0])
        stride //= _ROUND_GROWTH
    return rounds


@subkernel
def _first_above(values: Ints, limit: int, start: int) -> int:
    """The first index from `start` with a value above the limit, or the length, by galloping."""
    step, end = 1, start
    while end < len(values) and values[end] <= limit:
        start, end, step = end + 1, end + step, 2 * step
    end = min(end, len(values))
    while start < end:
        middle = (start + end) >> 1
        if values[middle] <= limit:
            start = middle + 1
        else:
            end = middle
    return start


@subkernel
def _fill_index(values: Ints, sign: int, index: Ints) -> tuple[int, int]:
    """Let `index[(limit − origin) >> shift]` be where a search for sign·value > limit can start.

    Returns the origin and the shift.
    """
    origin = sign * values[0] if len(values) else 0
    span, shift, place = (sign * values[-1] if len(values) else 0) - origin, 0, 0
    while span >> shift >= len(index):
        shift += 1
    for bucket in range(len(index)):
        lowest = origin + (min(bucket, span >> shift) << shift)
        while place < len(values) and sign * values[place] <= lowest:
            place += 1
        index[bucket] = place
    return origin, shift


@kernel
def _undominated_pairs(
    row_first: Ints,
    row_second: Ints,
    rows: Ints,
    column_first: Ints,
    column_second: Ints,
    front_first: Ints,
    front_second: Ints,
    pairs: Ints,
    front_index: Ints,
    column_index: Ints,
) -> tuple[int, int]:
    """Write the pairs whose sum no front point matches. Returns their count and the rows done.

    Along a row `first` only rises, so a front point that matches one sum also matches the next
    ones, until their `second` falls below its own. The walk jumps about that far. The two indexes
    are working space.
    """
    front_origin, front_shift = _fill_index(front_first, whole(1), front_index)
    column_origin, column_shift = _fill_index(column_second, whole(-1), column_index)
    count, last_bucket, last_jump = 0, len(front_index) - 1, len(column_index) - 1
    for done in range(len(rows)):
        if count + len(column_first) > pairs.shape[1]:
            return count, done
        row, column = rows[done], 0
        while column < len(column_first):
            first, second = (
                row_first[row] + column_first[column],
                row_second[row] + column_second[column],
            )
            above = whole(0)
            if first >= front_origin:
                above = front_index[min((first - front_origin) >> front_shift, last_bucket)]
                # The bucket's first point mostly settles it, which saves the exact search.
                if above and front_second[above - 1] > second:
                    above = _first_above(front_first, first, above)
            if above and front_second[above - 1] <= second:
                limit = row_second[row] - front_second[above - 1] - column_origin
                column = max(column + 1, column_index[min(limit >> column_shift, last_jump)])
            else:
                pairs[0, count], pairs[1, count] = row, column
                count += 1
                column += 1
    return count, len(rows)
