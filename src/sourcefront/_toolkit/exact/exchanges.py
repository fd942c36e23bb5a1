"""Moves learnt from the differences between neighbouring solutions.

Variables that differ and share a row must change together, like the cycle between two assignments.
Each such connected part of a difference is an exchange, and often fits other solutions too. This is
the idea of partition crossover (Whitley, Hains and Howe, 2009).
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sourcefront._core.arrays import Floats, Ints
from sourcefront._toolkit.program.program import Program

# Every visit looks at every entry, so the oldest exchanges are forgotten beyond this many.
_MOST_ENTRIES = 30_000


class Exchanges:
    """`table` has a row for each exchange, with its change in each variable."""

    def __init__(self, program: Program) -> None:
        self._program = program
        size = program.matrix.shape[1]
        # A row over most variables, such as a budget, would join all parts into one.
        is_short = np.diff(program.matrix.indptr) <= size / 2
        self._rows_of = sparse.csr_array(program.matrix[is_short].T)
        self._known: dict[bytes, tuple[Ints, Floats]] = {}
        self._entries = 0
        self.table = sparse.csr_array((0, size))

    def learn(self, differences: Floats) -> None:
        """Take the parts of each row, in both directions."""
        owners, columns = np.nonzero(differences)
        if not len(columns):
            return
        changes, links = differences[owners, columns], self._rows_of[columns].tocoo()
        # One graph for all: a node for each change, and one for each row under each difference.
        rows = np.unique(owners[links.row] * links.shape[1] + links.col, return_inverse=True)[1]
        nodes = len(columns) + len(rows)
        edges = np.ones(len(rows)), (links.row, len(columns) + rows)
        parts = connected_components(sparse.coo_array(edges, (nodes, nodes)), directed=False)[1]
        for labels in (parts[: len(columns)], owners):
            order = np.argsort(labels, kind="stable")
            for part in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
                self._add(columns[part], changes[part])
                self._add(columns[part], -changes[part])

    def gather(self) -> None:
        """Bring `table` up to date."""
        if not self._known:
            return
        places, values = zip(*self._known.values(), strict=True)
        starts = np.cumsum([0, *map(len, places)])
        entries = np.concatenate(values), np.concatenate(places), starts
        self.table = sparse.csr_array(entries, (len(places), self.table.shape[1]))

    def within_bounds(self, x: Floats) -> Ints:
        """The exchanges that keep every variable of x within its bounds."""
        table, program = self.table, self._program
        if not table.nnz:
            return np.arange(0)
        rises, falls = (program.most - x)[table.indices], (program.least - x)[table.indices]
        fits = (falls <= table.data) & (table.data <= rises)
        return np.flatnonzero(np.logical_and.reduceat(fits, table.indptr[:-1]))

    def _add(self, columns: Ints, changes: Floats) -> None:
        if (key := columns.tobytes() + changes.tobytes()) not in self._known:
            self._known[key] = columns, changes
            self._entries += len(columns)
        while self._entries > _MOST_ENTRIES and len(self._known) > 1:
            self._entries -= len(self._known.pop(next(iter(self._known)))[0])
