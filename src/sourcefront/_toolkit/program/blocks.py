"""The blocks of a program: parts that share no row once a few linking variables are fixed."""

import heapq
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sourcefront._core.arrays import Floats, Ints
from sourcefront._toolkit.program.links import MOST_SETTINGS, Link, possible_links
from sourcefront._toolkit.program.program import ROW_TOLERANCE, Program

# A larger block is nearly the whole model, and better searched as that.
_LARGEST_SHARE = 0.8
# Below this many binary digits, a solve takes about as long as setting it up.
_DIGITS_OF_OVERHEAD = 16
_DIGITS_OF_AN_UNBOUNDED_INTEGER = 8
# How far a place in the queue may be out of date. Exact places would take quadratic time.
_STALE = 1.25


class Block(NamedTuple):
    """Both rise. The rows hold no variable of another block, but may hold linking ones."""

    columns: Ints
    rows: Ints


@dataclass(frozen=True)
class Decomposition:
    """Every column is in one of the `blocks`, or is `linking`.

    Every nondominated point has a solution whose linking variables equal a row of `settings`. Those
    meet the rows that are in no block, and the ones that restrict the blocks least come first.
    """

    blocks: list[Block]
    linking: Ints
    settings: Floats


def find_blocks(program: Program) -> Decomposition | None:
    """The split that promises the least work, or None if that is to leave the program whole."""
    pattern, digits = _pattern(program), _digits(program)
    links = _separating_last(pattern, possible_links(program))
    best, least, count = None, _work(digits.sum(keepdims=True))[0], 1
    for fixed in range(len(links) + 1):
        chosen = links[len(links) - fixed :]
        if (count := count * len(chosen[0].settings) if chosen else 1) > MOST_SETTINGS**1.5:
            break
        linking = np.concatenate([np.arange(0), *(link.columns for link in chosen)])
        of_rows, of_columns = _components(pattern, linking)
        sizes = np.bincount(of_columns[of_columns >= 0], digits[of_columns >= 0])
        if len(sizes) < 2 or sizes.max() > _LARGEST_SHARE * sizes.sum():
            continue
        work = _work(sizes) @ _versions(pattern, of_rows, len(sizes), chosen)
        of_rows = of_rows[: len(program.lower)]
        if work < least and 0 < len(own := _settings(program, chosen, of_rows)) <= MOST_SETTINGS:
            members = (_grouped(labels, len(sizes)) for labels in (of_columns, of_rows))
            best, least = Decomposition(list(map(Block, *members)), linking, own), work
    return best


def blocks_without(program: Program, linking: Ints) -> list[Block]:
    """The parts that are left once these columns are fixed."""
    of_rows, of_columns = _components(_pattern(program), linking)
    labels, count = (of_columns, of_rows[: len(program.lower)]), of_columns.max(initial=-1) + 1
    return list(map(Block, *(_grouped(own, count) for own in labels)))


def _pattern(program: Program) -> Any:
    """Which columns each row holds, with a further row for each cone."""
    pattern = sparse.csr_array(program.matrix != 0)
    cones = [row.columns for row in program.robust_rows if row.cone is not None]
    if cones:
        starts = np.cumsum([0, *map(len, cones)])
        entries = np.ones(starts[-1], dtype=bool), np.concatenate(cones), starts
        pattern = sparse.vstack(
            [pattern, sparse.csr_array(entries, (len(cones), pattern.shape[1]))]
        )
    return pattern.tocsc()


def _digits(program: Program) -> Floats:
    """The size of each variable, in binary digits."""
    digits = np.log2((program.most - program.least).clip(min=1) + 1)
    return np.where(program.is_integer, digits.clip(max=_DIGITS_OF_AN_UNBOUNDED_INTEGER), 1.0)


def _work(digits: Floats) -> Floats:
    """A front's points grow with a model's size, and each solve with about the square of that."""
    return digits * (_DIGITS_OF_OVERHEAD**2 + digits**2)


def _versions(pattern: Any, of_rows: Ints, blocks: int, links: list[Link]) -> Floats:
    """About how often each block has to be solved. A level's values share most of their solves."""
    versions = np.ones(blocks)
    for link in links:
        touched = np.unique(of_rows[pattern[:, link.columns].indices])
        versions[touched[touched >= 0]] *= min(len(link.settings), 2)
    return versions


def _components(pattern: Any, without: Ints) -> tuple[Ints, Ints]:
    """The number of each row's and each column's block, or −1, once some columns are taken out."""
    rows, columns = pattern.shape
    entries, is_kept = pattern.tocoo(), ~np.isin(np.arange(columns), without)
    kept = is_kept[entries.col]
    edges = entries.data[kept], (entries.col[kept], columns + entries.row[kept])
    graph = sparse.coo_array(edges, (rows + columns,) * 2)
    count, labels = connected_components(graph, directed=False)
    numbers = np.full(count, -1)
    used = np.unique(labels[:columns][is_kept])
    numbers[used] = np.arange(len(used))
    return numbers[labels[columns:]], numbers[labels[:columns]]


def _grouped(labels: Ints, count: int) -> list[Ints]:
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.searchsorted(labels[order], np.arange(count)))[1:]


def _separating_last(pattern: Any, links: list[Link]) -> list[Link]:
    """Take all out, and always put back the one that joins the fewest and smallest parts.

    This is the reverse greedy method of Braunstein, Dall'Asta, Semerjian and Zdeborová (2016).
    """
    if not links:
        return []
    of_rows, _ = _components(pattern, np.concatenate([link.columns for link in links]))
    of_rows = np.where(of_rows < 0, of_rows.max(initial=0) + 1 + np.arange(len(of_rows)), of_rows)
    entries, starts = of_rows[pattern.indices], pattern.indptr.tolist()
    sizes, listed = np.bincount(entries).tolist(), entries.tolist()
    touched = [
        {part for c in link.columns.tolist() for part in listed[starts[c] : starts[c + 1]]}
        for link in links
    ]
    parents = list(range(len(sizes)))

    def root(part: int) -> int:
        while parents[part] != part:
            parents[part] = parents[parents[part]]
            part = parents[part]
        return part

    queue, order = [(0, place) for place in range(len(links))], []
    while queue:
        known, place = heapq.heappop(queue)
        touched[place] = parts = set(map(root, touched[place]))
        size = sum(sizes[part] for part in parts)
        if size * len(parts) > _STALE * known:
            heapq.heappush(queue, (size * len(parts), place))
            continue
        order.append(links[place])
        largest = max(parts, key=sizes.__getitem__, default=0)
        for part in parts:
            parents[part], sizes[largest] = largest, size
    return order


def _settings(program: Program, links: list[Link], of_rows: Ints) -> Floats:
    """Every combination of the links' values that the rows among them allow, the loosest first."""
    columns, settings = np.arange(0), np.zeros((1, 0))
    lengths = np.diff(program.matrix.indptr)
    matrix = program.matrix[:, columns]
    for link in links:
        if len(settings) * len(link.settings) > 4 * MOST_SETTINGS:
            return settings[:0]
        first, second = np.divmod(np.arange(len(settings) * len(link.settings)), len(link.settings))
        settings = np.hstack([settings[first], link.settings[second]])
        matrix = program.matrix[:, columns := np.append(columns, link.columns)]
        settings = settings[_meet(program, matrix, np.diff(matrix.indptr) == lengths, settings)]
    settings = settings[_meet(program, matrix, of_rows < 0, settings)]
    helps = np.isfinite(program.lower).astype(float) - np.isfinite(program.upper)
    return settings[np.argsort(-(settings @ (matrix.T @ (helps * (of_rows >= 0)))), kind="stable")]


def _meet(program: Program, matrix: Any, rows: Any, settings: Floats) -> Any:
    totals = (matrix[np.flatnonzero(rows)] @ settings.T).T
    excess = np.maximum(program.lower[rows] - totals, totals - program.upper[rows])
    return excess.max(axis=1, initial=-math.inf) <= ROW_TOLERANCE
