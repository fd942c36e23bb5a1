"""Optimal recombination: the best solution that takes each part from one of a few known ones.

Variables that differ between the parents and share a short row form a part, as in partition
crossover (Whitley, Hains and Howe, 2009). The rows that still join parts, such as a shared
capacity, constrain a small MILP with a binary for each part and parent.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.fronts.archive import Candidate
from sourcefront._toolkit.program.highs_solver import LIGHT_OPTIONS, HighsSolver
from sourcefront._toolkit.program.program import ROW_TOLERANCE, Program, Row

# No part holds more than this share of the variables that differ.
_LARGEST_PART = 1 / 16
_PARENTS_A_SIDE = 2
# Of the ranges. A child any nearer to the corner is only a rounded twin of a known point.
_LEAST_GAIN = 1e-4
# A child need not be the best one, and must cost little beside a solve.
_OPTIONS, _GAP = {**LIGHT_OPTIONS, "mip_max_nodes": 200}, 0.2


class Recombination:
    """`check` turns a child into a candidate. Children are never parents."""

    def __init__(
        self,
        program: Program,
        objectives: Floats,
        check: Callable[[Floats], Candidate[Floats] | None],
        state: SearchState[Floats],
        watch: Watch,
    ) -> None:
        self._program, self._objectives, self._check = program, objectives, check
        self._state, self._watch = state, watch
        self._parents: list[Candidate[Floats]] = []
        self._mark = 0

    def under(self, corner: Floats, ranges: Floats) -> None:
        """Keep the child that is furthest below a corner, in shares of the ranges, if one is."""
        self._parents += self._state.found.since(self._mark)
        shares = (np.array([parent.values for parent in self._parents]) - corner) / ranges
        sides = np.flatnonzero(np.isfinite(corner))
        nearest = np.argsort(shares[:, sides].max(axis=1), kind="stable")
        chosen = [nearest[shares[nearest, side] >= 0][:_PARENTS_A_SIDE] for side in sides]
        places = dict.fromkeys(np.concatenate([nearest[:1], *chosen]).tolist())
        parents = np.array([np.asarray(self._parents[place].solution) for place in places])
        weights = (self._objectives / ranges[:, None])[sides]
        child = self._check(self._best_child(parents, weights, (corner / ranges)[sides]))
        if child is not None and (child.values < corner - _LEAST_GAIN * ranges).all():
            self._state.keep(child)
        self._mark = self._state.found.mark

    def _best_child(self, parents: Floats, weights: Floats, sides: Floats) -> Floats:
        """That with the least largest entry of `weights` @ x − `sides`."""
        program, base = self._program, parents[0]
        moves, parts = _moves(program, parents)
        effects, totals = program.matrix @ moves, program.matrix @ base
        rows, ones = np.unique(effects.nonzero()[0]), np.ones(len(parts))
        room = np.minimum(program.lower - totals, 0), np.maximum(program.upper - totals, 0)
        choice = Program(
            ones[None], effects[rows], room[0][rows], room[1][rows], 0 * ones, ones, ones > 0, ones
        ).with_columns([-np.inf], [np.inf], is_integer=False)
        excess = weights @ base - sides
        added = [Row.at_most(1.0 * (parts == part), 1.0) for part in np.unique(parts)]
        for gains, own in zip(weights @ moves, excess, strict=True):
            added.append(Row.at_most(np.append(gains, -1), -own))
        choice = choice.with_rows(added).with_costs(np.append(0 * ones, 1))
        x = HighsSolver(self._watch, _OPTIONS).minimise(choice, gap=_GAP).x
        child: Floats = base if x is None else base + moves @ x[:-1]
        return child


def _moves(program: Program, parents: Floats) -> tuple[Any, Ints]:
    """A column for each change of one part from the first parent to another, and its part."""
    differences = parents[1:] - parents[0]
    owners, columns = np.nonzero(differences)
    keys = _parts(program, parents)[columns] * len(parents) + owners
    keys, places = np.unique(keys, return_inverse=True)
    shape = parents.shape[1], len(keys)
    moves = sparse.csr_array((differences[owners, columns], (columns, places)), shape)
    return moves, keys // len(parents)


def _parts(program: Program, parents: Floats) -> Ints:
    """A label for each variable. Rows join them, shortest first, if some child could break one."""
    from scipy.cluster.hierarchy import DisjointSet

    least, most = parents.min(axis=0), parents.max(axis=0)
    middle, reach = program.matrix @ (least + most) / 2, abs(program.matrix) @ (most - least) / 2
    may_break = np.minimum(middle - program.lower, program.upper - middle) < reach - ROW_TOLERANCE
    differing = np.flatnonzero(least < most)
    links, parts = program.matrix[may_break][:, differing], DisjointSet(range(len(differing)))
    for row in sorted(np.split(links.indices, links.indptr[1:-1]), key=len):
        roots = list({parts[column] for column in row.tolist()})
        if sum(map(parts.subset_size, roots)) <= _LARGEST_PART * len(differing):
            for root in roots[1:]:
                parts.merge(roots[0], root)
    labels = np.zeros(len(least), dtype=np.int64)
    labels[differing] = [parts[column] for column in range(len(differing))]
    return labels
