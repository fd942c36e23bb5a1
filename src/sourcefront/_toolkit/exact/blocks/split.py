"""A program as its blocks' subproblems, and the way back to its own solutions."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.blocks.subproblem import Subproblem, Versions
from sourcefront._toolkit.exact.scales import Scales
from sourcefront._toolkit.fronts.block_solutions import BlockSolutions
from sourcefront._toolkit.fronts.sums.recombination import Recombination
from sourcefront._toolkit.program import Option, stop_if_asked
from sourcefront._toolkit.program.blocks import Block, Decomposition
from sourcefront._toolkit.program.links import NARROW
from sourcefront._toolkit.program.program import Program, Row, Solver

# Wide integers are near substitutes in a row where their weights differ by less than this factor.
_SIMILAR = 1.5
# On more variables, presolve gains more than the totals that it would take out.
_SMALL_BLOCK = 100
_ROUNDING = 1e-9

# Takes a block, its watch, and the options that would suit HiGHS.
NewSolver = Callable[[Program, Watch, Mapping[str, Option]], Solver]


class Split:
    """`subproblems` has an entry for each block, which equal blocks share.

    Each block's copy of a shared variable bears an equal share of its costs, so that the blocks'
    bounds add up to a true one (a Lagrangian decomposition). If an objective is nothing but one
    such variable, it is among the `maxima`. `is_exact` says that the blocks' fronts give the whole
    front, which needs steps that hold in each block by itself.
    """

    def __init__(
        self,
        program: Program,
        scales: Scales,
        has_steps: bool,
        found: Decomposition,
        new_solver: NewSolver,
        may_relax: bool,
        watch: Watch,
    ) -> None:
        self._program, self._found = program, found
        in_shared = np.count_nonzero(scales.weights[:, found.shared], axis=1)
        in_all = np.count_nonzero(np.delete(scales.weights, found.linking, axis=1), axis=1)
        self.maxima: list[int] = np.flatnonzero(in_shared).tolist()
        is_charged = (scales.weights[:, found.shared] * found.directions >= 0).all()
        self.is_exact = has_steps and bool(is_charged and (in_all[self.maxima] == 1).all())
        offsets = found.settings @ scales.weights[:, found.linking].T
        shares = np.where(in_shared * self.is_exact, 1 / len(found.blocks), 1.0)
        if self.is_exact:
            offsets = scales.rounded(offsets)
        else:
            weights = scales.weights.copy()
            weights[:, found.shared] /= len(found.blocks)
            scales = Scales(False, scales.units, weights, np.zeros_like(scales.is_whole))
        self.subproblems: list[Subproblem] = []
        self._columns: list[Ints] = []
        distinct: dict[tuple[bytes, ...], Subproblem] = {}
        for block in found.blocks:
            stop_if_asked(watch)
            columns = np.union1d(block.columns, found.shared)
            own, versions = self._block(Block(columns, np.union1d(block.rows, found.shared_rows)))
            if (key := _key(own, versions)) not in distinct:
                own, options = _with_totals(own)
                added = (0, 0), (0, len(own.least) - len(columns))
                weights = np.pad(scales.weights[:, columns], added)
                is_whole = np.pad(scales.is_whole[:, columns], added)
                own_scales = replace(scales, weights=weights, is_whole=is_whole)
                solver = partial(new_solver, own, watch, options)
                distinct[key] = Subproblem(
                    own, own_scales, versions, shares, solver, may_relax, watch
                )
            self.subproblems.append(distinct[key])
            self._columns.append(columns)
        self.whole = Recombination([own.part for own in self.subproblems], offsets)

    def solutions(self, choices: Ints) -> BlockSolutions:
        """From the solutions of an `Archive` of `whole`."""
        found = self._found
        blocks = [(found.linking, found.settings, choices[:, 0])]
        furthest = np.full((len(choices), len(found.shared)), -np.inf)
        for own, columns, rows in zip(self.subproblems, self._columns, choices.T[1:], strict=True):
            table = np.array([known.solution[: len(columns)] for known in own.solutions])
            is_shared = np.isin(columns, found.shared)
            blocks.append((columns[~is_shared], table[:, ~is_shared], rows))
            np.maximum(furthest, (table[:, is_shared] * found.directions)[rows], out=furthest)
        if len(found.shared):
            table, rows = np.unique(furthest * found.directions, axis=0, return_inverse=True)
            blocks.append((found.shared, table, rows.ravel()))
        return BlockSolutions(blocks)

    def _block(self, block: Block) -> tuple[Program, Versions]:
        program, found = self._program, self._found
        own = program.part(block.columns, np.zeros(len(program.least)), block.rows)
        links = program.matrix[block.rows][:, found.linking]
        rows = np.flatnonzero(np.diff(links.indptr))
        taken = (links[rows] @ found.settings.T).T
        sides = [
            _tightest(own, sign * own.matrix[rows], sign * (side[rows] - taken))
            for sign, side in ((1, own.upper), (-1, own.lower))
        ]
        distinct, version_of = np.unique(np.hstack(sides) + 0.0, axis=0, return_inverse=True)
        versions = Versions(rows, distinct, version_of.ravel())
        return versions.program(own, int(versions.version_of[0])), versions


def _tightest(block: Program, matrix: Any, sides: Floats) -> Floats:
    """Upper sides that allow the same solutions, and are equal wherever they plainly do."""
    most = matrix.copy()
    most.data = most.data * np.where(
        most.data > 0, *np.array([block.most, block.least])[:, most.indices]
    )
    is_alone = (np.diff(matrix.indptr) == 1) & (abs(matrix) @ ~block.is_integer == 0)
    steps = np.where(is_alone, abs(matrix).sum(axis=1), 1.0)
    sides = np.where(is_alone, np.floor(sides / steps + _ROUNDING) * steps, sides)
    return np.where(sides >= most.sum(axis=1), np.inf, sides)


def _key(block: Program, versions: Versions) -> tuple[bytes, ...]:
    matrix = block.matrix.sorted_indices()
    arrays = [block.costs, matrix.data, matrix.indices, matrix.indptr, block.lower, block.upper]
    arrays += [block.least, block.most, block.is_integer, *versions]
    arrays += [np.append(cone.members, cone.norm) for cone in block.cones]
    return tuple(array.tobytes() for array in arrays)


def _with_totals(block: Program) -> tuple[Program, Mapping[str, Option]]:
    """With an integer for the total of any near substitutes, and the options that keep it.

    Branching on one of them barely moves the bound. Branching on their total does.
    """
    matrix, is_wide = block.matrix, block.is_integer & (block.most - block.least > NARROW)
    if len(is_wide) > _SMALL_BLOCK:
        return block, {}
    has_total: dict[tuple[int, ...], bool] = {}
    for row in np.flatnonzero(abs(matrix.sign()) @ is_wide > 1).tolist():
        columns = block.row_columns(row)
        weights = matrix.data[matrix.indptr[row] : matrix.indptr[row + 1]]
        for sign in (1, -1):
            sizes = sign * weights[(is_in := is_wide[columns] & (sign * weights > 0))]
            if len(sizes) > 1 and sizes.max() <= _SIMILAR * sizes.min():
                is_total = block.lower[row] == block.upper[row] and (abs(weights) == 1).all()
                group = tuple(sorted(columns[is_in].tolist()))
                has_total[group] = has_total.get(group, False) or bool(is_total)
    for members in (list(group) for group, has_one in has_total.items() if not has_one):
        total = Row([*members, len(block.least)], [1.0] * len(members) + [-1.0], 0.0, 0.0)
        block = block.with_columns([block.least[members].sum()], [block.most[members].sum()])
        block = block.with_rows([total])
    return block, {"presolve": "off"} if has_total else {}
