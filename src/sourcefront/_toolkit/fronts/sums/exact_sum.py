"""The nondominated part of the sum of many fronts, for any number of objectives.

Fronts are added in a balanced tree. Where the parts have other fronts under other settings, a node
of the tree adds only the pairs that are new since the setting before.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._toolkit.fronts.archive import Archive
from sourcefront._toolkit.fronts.point_sets import matched_by

_PAIRS_AT_ONCE = 2**18
_FIRST_PAIRS = 256
_QUARTERS = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])

Checkpoint = Callable[[], None]
_Add = Callable[[Floats, Floats], Floats]


def exact_sum(
    tables: Sequence[Floats],
    offsets: Floats,
    fronts: Sequence[Sequence[Ints]],
    checkpoint: Checkpoint = lambda: None,
    maxima: Sequence[int] = (),
) -> Archive:
    """The front over all settings. `checkpoint` is called often, and raises to stop.

    Under setting s, a point is `offsets[s]` plus a row from `fronts[s][p]` of each `tables[p]`.
    Those rows are nondominated, and in lexicographic order. A solution is s and then those rows.
    In the objectives named in `maxima`, the largest of the rows counts, and not their sum.
    """

    def add(left: Floats, right: Floats) -> Floats:
        checkpoint()
        sums = left + right
        for objective in maxima:
            sums[:, objective] = np.maximum(left[:, objective], right[:, objective])
        return sums

    root = _tree([_Leaf(table) for table in tables], add)
    best = Archive(offsets[:0], np.empty((0, 2), dtype=np.int64))
    for setting, (offset, own) in enumerate(zip(offsets, fronts, strict=True)):
        root.move_to(iter(own))
        origins = np.column_stack([np.full(len(root.ids), setting), root.ids])
        best = best.merged(root.values + offset, origins)
    kind = np.min_scalar_type(max(len(offsets), *map(len, tables)))
    choices = np.empty((len(best.values), 1 + len(tables)), kind, order="F")
    choices[:, 0] = best.solutions[:, 0]
    for column, rows in zip(choices.T[1:], root.rows(best.solutions[:, 1]), strict=True):
        column[:] = rows
    return Archive(best.values, choices)


class _Leaf:
    """`ids` name the points of the present front, and `values` are theirs."""

    def __init__(self, table: Floats) -> None:
        self._table, self.values = table, table[:0]
        self.ids: Ints = np.arange(0)

    def move_to(self, fronts: Iterator[Ints]) -> None:
        if not np.array_equal(ids := next(fronts), self.ids):
            self.ids, self.values = ids, self._table[ids]

    def rows(self, ids: Ints) -> Iterator[Ints]:
        yield ids


class _Node:
    """As a leaf. `_pairs` holds the two sides' ids for each point that was ever on its front."""

    def __init__(self, left: "_Node | _Leaf", right: "_Node | _Leaf", add: _Add) -> None:
        self._sides, self._add = (left, right), add
        self._pairs = np.empty((0, 2), dtype=np.int32)
        self.values: Floats = left.values
        self.ids: Ints = np.arange(0)

    def move_to(self, fronts: Iterator[Ints]) -> None:
        left, right = self._sides
        before = [(side.ids, side.values) for side in self._sides]
        for side in self._sides:
            side.move_to(fronts)
        if left.ids is before[0][0] and right.ids is before[1][0]:
            return
        old_pairs = self._pairs[self.ids]
        stays = np.isin(old_pairs[:, 0], left.ids) & np.isin(old_pairs[:, 1], right.ids)
        # Old pairs need no second look, unless what beat them is gone with nothing in its place.
        is_as_good = all(
            matched_by(values[~np.isin(ids, side.ids)], side.values).all()
            for (ids, values), side in zip(before, self._sides, strict=True)
        )
        is_old_left, is_old_right = (
            np.isin(side.ids, ids) & is_as_good
            for (ids, _), side in zip(before, self._sides, strict=True)
        )
        front = Archive(self.values[stays], np.column_stack([old_pairs, self.ids])[stays])
        for ours, theirs in ((~is_old_left, slice(None)), (is_old_left, ~is_old_right)):
            sides = (Archive(s.values[at], s.ids[at]) for s, at in ((left, ours), (right, theirs)))
            front = self._with_sums(front, *sides)
        self.values, self.ids = front.values, front.solutions[:, 2].copy()
        is_new = self.ids < 0
        self.ids[is_new] = len(self._pairs) + np.arange(is_new.sum())
        self._pairs = np.vstack([self._pairs, front.solutions[is_new, :2].astype(np.int32)])

    def rows(self, ids: Ints) -> Iterator[Ints]:
        for side, own in zip(self._sides, self._pairs[ids].T, strict=True):
            yield from side.rows(own)

    def _with_sums(self, front: Archive, left: Archive, right: Archive) -> Archive:
        """Squares of pairs are quartered, until the front matches the best that one could hold."""
        sizes, is_plane = np.array([len(left.values), len(right.values)]), left.values.shape[1] == 2
        size = 1
        while np.prod(-(-sizes // size)) > _FIRST_PAIRS:
            size *= 2
        waiting = [(size, size * np.argwhere(np.ones(-(-sizes // size), dtype=bool)))]
        while waiting:
            size, squares = waiting.pop()
            rows, columns = squares.T
            sums = self._add(left.values[rows], right.values[columns])
            fresh = np.flatnonzero(~matched_by(sums, front.values)) if is_plane else slice(None)
            ids = left.solutions[rows[fresh]], right.solutions[columns[fresh]]
            front = front.merged(sums[fresh], np.column_stack([*ids, np.full(len(ids[0]), -1)]))
            if size == 1:
                continue
            if is_plane:
                rows, columns = np.minimum(squares + size, sizes).T - 1
                sums[:, 1] = self._add(left.values[rows], right.values[columns])[:, 1]
                squares = squares[~matched_by(sums, front.values)]
            squares = (squares[:, None] + size // 2 * _QUARTERS).reshape(-1, 2)
            squares = squares[(squares < sizes).all(axis=1)]
            starts = range(0, len(squares), _PAIRS_AT_ONCE)
            waiting += [(size // 2, squares[start : start + _PAIRS_AT_ONCE]) for start in starts]
        return front


def _tree(leaves: Sequence[_Leaf], add: _Add) -> _Node | _Leaf:
    if len(leaves) == 1:
        return leaves[0]
    half = len(leaves) // 2
    return _Node(_tree(leaves[:half], add), _tree(leaves[half:], add), add)
