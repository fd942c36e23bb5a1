"""Kernels for the least sum in each cell of a grid: a min-plus convolution, block by block.

A value is shifted left by `bits`, and a sum carries its row's cell, plus one, in the freed bits.
A straight line under each block's values rules out nearly all pairs of blocks.
"""

from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._core.kernels import kernel, subkernel

EMPTY = 2**62


class BlockedFront(NamedTuple):
    """A front by cell, in blocks of `size` cells, with an empty block at either end.

    Line b holds a height and a slope, and lies under `span` blocks from block b on. `fresh` says
    which lines have gained a point.
    """

    values: Ints
    ids: Ints
    lines: Floats
    fresh: Flags
    size: int
    span: int


@kernel
def admit(front: BlockedFront, cells: Ints, values: Ints, ids: Ints, bits: int) -> None:
    """Add points, drop the dominated ones, and draw the lines."""
    held, lines, fresh, size = front.values, front.lines, front.fresh, front.size
    for line in range(len(fresh)):
        fresh[line] = False
    for point in ids:
        cell = cells[point] + size
        if values[point] << bits < held[cell]:
            held[cell], front.ids[cell] = values[point] << bits, point
            fresh[cell // size] = fresh[cell // size + 1 - front.span] = True
    least = EMPTY
    for cell in range(len(held) if len(ids) else 0):
        value = held[cell]
        held[cell], least = value if value < least else EMPTY, min(value, least)
    for line in range(len(fresh)):
        if fresh[line]:
            own = held[line * size : (line + front.span) * size]
            lines[line, 0], lines[line, 1] = _line_under(own, bits)


@subkernel
def _line_under(values: Ints, bits: int) -> tuple[float, float]:
    first, last = 0, len(values) - 1
    while first < last and values[first] == EMPTY:
        first += 1
    while first < last and values[last] == EMPTY:
        last -= 1
    slope = ((values[last] >> bits) - (values[first] >> bits)) / max(last - first, 1)
    height = np.inf
    for cell in range(first, last + 1):
        if values[cell] != EMPTY:
            height = min(height, (values[cell] >> bits) - slope * cell)
    return height, slope


@subkernel
def _line_over(sums: Ints, before: int, bits: int) -> tuple[float, float]:
    """Over the least value so far in each cell, which a new sum must beat."""
    first = last = min(before, sums[0])
    if first >= EMPTY:
        return np.inf, 0.0
    for cell in range(len(sums)):
        last = min(last, sums[cell])
    slope, height, least = ((last >> bits) - (first >> bits)) / (len(sums) - 1), -np.inf, first
    for cell in range(len(sums)):
        least = min(least, sums[cell])
        height = max(height, (least >> bits) - slope * cell)
    return height, slope


@subkernel
def _least_lead(
    rows: BlockedFront, columns: BlockedFront, row: int, line: int, slope: float
) -> float:
    """A bound on sum − slope · cell, for a row block's sums within one block of the result."""
    rise, size = columns.lines[line, 1], rows.size
    across = min(rows.lines[row, 1] - rise, 0.0) + min(rise - slope, 0.0)
    return float(rows.lines[row, 0] + columns.lines[line, 0] + rise * size + across * (size - 1))


@subkernel
def _likeliest(rows: BlockedFront, columns: BlockedFront, block: int, low: int, high: int) -> int:
    """The row block whose lines give the least sum in the middle of a block."""
    likeliest, least = low, np.inf
    for row in range(low, high + 1):
        line = block + 1 - row
        middle = rows.lines[row, 0] + columns.lines[line, 0]
        middle += (rows.lines[row, 1] / 2 + columns.lines[line, 1]) * rows.size
        if middle < least:
            likeliest, least = row, middle
    return likeliest


@subkernel
def _add_block(rows: Ints, columns: Ints, sums: Ints, row: int, line: int) -> None:
    size = len(sums)
    for place in range(size):
        cell = row * size + place
        if rows[cell] != EMPTY:
            tagged, window = rows[cell] + (cell - size + 1), columns[(line + 1) * size - place :]
            for offset in range(size):
                sums[offset] = min(sums[offset], tagged + window[offset])


@kernel
def convolve(
    rows: BlockedFront,
    columns: BlockedFront,
    sums: Ints,
    start: int,
    end: int,
    bits: int,
    spare: Ints,
) -> None:
    """Lower the blocks of `sums` from `start` to `end`, wherever a fresh point can.

    The block before them is another thread's. A few of its sums, in the empty `spare`, give the
    first cells a value to beat.
    """
    before, size = EMPTY, rows.size
    for block in range(max(start - 1, 0), end):
        own = sums[block * size : (block + 1) * size] if block >= start else spare
        # Row block r meets column line block + 1 − r, both counted with the empty block in front.
        low, high = max(1, block + 3 - len(columns.fresh)), min(len(rows.fresh) - 2, block + 1)
        likeliest = _likeliest(rows, columns, block, low, high)
        reach = max(likeliest - low, high - likeliest) if block >= start else 1
        height, slope = _line_over(own, before, bits)
        for turn in range(1, 2 * reach + 2):
            row = likeliest + (turn // 2 if turn % 2 else -(turn // 2))
            line = block + 1 - row
            if not (low <= row <= high and (rows.fresh[row] or columns.fresh[line])):
                continue
            if _least_lead(rows, columns, row, line, slope) < height - 0.5:
                _add_block(rows.values, columns.values, own, row, line)
                height, slope = _line_over(own, before, bits)
        for cell in range(size):
            before = min(before, own[cell])


@kernel
def collect(row_ids: Ints, column_ids: Ints, sums: Ints, pairs: Ints, bits: int) -> int:
    """Write the new nondominated sums' two points, and leave each cell the least value so far.

    The ids start at the first cell, without the empty block.
    """
    count, least, mask = 0, EMPTY, (1 << bits) - 1
    for cell in range(len(sums)):
        tag, value = sums[cell] & mask, sums[cell] & ~mask
        if tag and value < least:
            pairs[0, count], pairs[1, count] = row_ids[tag - 1], column_ids[cell - tag + 1]
            count += 1
        sums[cell] = least = min(least, value)
    return count
