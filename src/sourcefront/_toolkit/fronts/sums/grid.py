"""The sum of two growing fronts whose points lie close together along one objective.

That objective is cut into cells, and each cell keeps the least value of the other. Runs of cells
are added with vector instructions, which beats any walk that looks at the pairs one by one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._toolkit.fronts.sums.grid_kernels import (
    EMPTY,
    BlockedFront,
    admit,
    collect,
    convolve,
)

# Sparser fronts are quicker to walk pair by pair.
_CELLS_PER_POINT = 200
_FEW_CELLS = 2048
_MAX_CELLS = 2**23
# Below this, lines through values are exact to far less than one step.
_MAX_VALUE_BITS = 38
# Fixed, so that of equal sums the same one is found by any number of threads.
_BLOCKS_PER_TASK = 128
_LEAST_BLOCK = 64

Objectives = tuple[Ints, Ints]
Mapper = Callable[[Callable[[int], None], Sequence[int]], object]


@dataclass(frozen=True)
class SumGrid:
    """Cells of `width` along objective `axis`. With `exact`, each holds a single value of it."""

    axis: int
    width: int
    cells: int
    exact: bool

    @classmethod
    def fitting(cls, left: Objectives, right: Objectives, tolerance: float) -> "SumGrid | None":
        """One to match every sum within a factor 1 + `tolerance`, unless it would be sparse."""
        lows = [
            (int(ours.min()), int(theirs.min())) for ours, theirs in zip(left, right, strict=True)
        ]
        spans = [int(left[a].max()) + int(right[a].max()) - sum(lows[a]) for a in range(2)]
        most = min(_CELLS_PER_POINT * (len(left[0]) + len(right[0])) + _FEW_CELLS, _MAX_CELLS)
        grids = []
        for axis, (low, span) in enumerate(zip(lows, spans, strict=True)):
            step = _common_step(left[axis] - low[0], right[axis] - low[1])
            # Either side loses less than a cell.
            width = max(step, int(tolerance * sum(low) / 2) // step * step)
            cells = span // width + 1
            bits = min(_MAX_VALUE_BITS, EMPTY.bit_length() - 1 - cells.bit_length())
            if cells <= most and spans[1 - axis].bit_length() <= bits:
                grids.append(cls(axis, width, cells, width == step))
        return min(grids, key=lambda grid: grid.cells, default=None)


def _common_step(left: Ints, right: Ints) -> int:
    # A few points mostly settle it.
    for count in (16, None):
        if (step := int(np.gcd.reduce(np.concatenate([left[:count], right[:count]])))) == 1:
            break
    return step or 1


class GridConvolution:
    """Points are named by their place in `left` and `right`, and count once they are added."""

    def __init__(self, grid: SumGrid, left: Objectives, right: Objectives, mapper: Mapper) -> None:
        self._mapper, self._bits = mapper, grid.cells.bit_length()
        # Every pair of blocks is looked at, so their number grows only as the root of the cells.
        self._size = max(_LEAST_BLOCK, 2 ** (self._bits // 2 - 2))
        self._cells = [
            (own[grid.axis] - own[grid.axis].min()) // grid.width for own in (left, right)
        ]
        self._values = [own[1 - grid.axis] - own[1 - grid.axis].min() for own in (left, right)]
        self._rows = _empty_front(int(self._cells[0].max()) + 1, self._size, span=1)
        self._columns = _empty_front(int(self._cells[1].max()) + 1, self._size, span=2)
        self._blocks = -(-grid.cells // self._size)
        self._sums = np.full(self._blocks * self._size, EMPTY)
        self._pairs = np.empty((2, len(self._sums)), dtype=np.int64)

    def add(self, left_ids: Ints, right_ids: Ints) -> Ints:
        """The sums that are new to the front, as a row of left ids and a row of right ids."""
        admit(self._rows, self._cells[0], self._values[0], left_ids, self._bits)
        admit(self._columns, self._cells[1], self._values[1], right_ids, self._bits)
        self._mapper(self._convolve_from, range(0, self._blocks, _BLOCKS_PER_TASK))
        ids = self._rows.ids[self._size :], self._columns.ids[self._size :]
        count = collect(*ids, self._sums, self._pairs, self._bits)
        return self._pairs[:, :count].copy()

    def _convolve_from(self, start: int) -> None:
        end, spare = min(start + _BLOCKS_PER_TASK, self._blocks), np.full(self._size, EMPTY)
        convolve(self._rows, self._columns, self._sums, start, end, self._bits, spare)


def _empty_front(cells: int, size: int, span: int) -> BlockedFront:
    blocks = -(-cells // size) + 2
    lines, fresh = np.zeros((blocks, 2)), np.zeros(blocks, dtype=bool)
    lines[:, 0] = np.inf
    ids = np.empty(blocks * size, dtype=np.int64)
    return BlockedFront(np.full(blocks * size, EMPTY), ids, lines, fresh, size, span)
