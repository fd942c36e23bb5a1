"""The blocks of a program: parts that share no row once a few linking variables are fixed."""

import heapq
import math
from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._toolkit.program.links import NARROW, Link, possible_links, sides_in_the_way
from sourcefront._toolkit.program.program import ROW_TOLERANCE, Program

_MOST_LINKS, _MOST_SETTINGS = 24, 4096
# A larger block is nearly the whole model, and better searched as that.
_LARGEST_SHARE = 0.8
# Below this many binary digits, a solve takes about as long as setting it up.
_DIGITS_OF_OVERHEAD = 16
# In units of `_work` for each digit: what starting on a block costs, beside a quick whole model.
_START_UP, _WIDE_SPREAD = 5000, 5000
_DIGITS_OF_AN_UNBOUNDED_INTEGER = 8
# How far a place in the queue may be out of date. Exact places would take quadratic time.
_STALE = 1.25


class Block(NamedTuple):
    """Both rise. The rows hold no variable of another block, but may hold linking ones."""

    columns: Ints
    rows: Ints


@dataclass(frozen=True)
class Decomposition:
    """Every column is in one of the `blocks`, or is `linking`, or is `shared`.

    Every nondominated point has a solution whose linking variables equal a row of `settings`. Those
    meet the rows among themselves, and the ones that restrict the blocks least come first.

    The shared variables are maxima with too many values to try. Each block can have a copy of its
    own, and of the `shared_rows`: the copy that lies furthest in its `directions` suits them all.
    """

    blocks: list[Block]
    linking: Ints
    settings: Floats
    shared: Ints
    directions: Floats
    shared_rows: Ints


def find_blocks(program: Program) -> Decomposition | None:
    """The split that promises the least work, or None if that is to leave the program whole."""
    pattern, digits = _pattern(program), _digits(program)
    links = _separating_last(pattern, possible_links(program))[::-1]
    best, least = None, _work(digits.sum(keepdims=True))[0]
    start_up = 0 if _may_have_a_long_front(program) else _START_UP
    links = links[:_MOST_LINKS]
    rows_of_links = [pattern[:, link.columns].indices for link in links]
    for chosen in (links[:count] for count in range(len(links), -1, -1)):
        of_rows, of_columns = _components(pattern, _columns(chosen))
        sizes = np.bincount(of_columns[of_columns >= 0], digits[of_columns >= 0]).astype(float)
        if len(sizes) < 2 or sizes.max() > _LARGEST_SHARE * sizes.sum():
            # With fewer links taken out, the largest block can only grow.
            if sizes.max(initial=0) > _LARGEST_SHARE * digits.sum():
                break
            continue
        touched = np.zeros((len(chosen), len(sizes) + 1), dtype=bool)
        for own, rows in zip(touched, rows_of_links, strict=False):
            own[of_rows[rows]] = True
        # A level's values share most of their solves, so every link counts as one binary.
        each = _work(sizes) + start_up * (sizes + 4)
        work = each @ 2.0 ** touched[:, :-1].sum(axis=0)
        # Listing the settings is slow, and sharing cannot spare a binary's.
        binaries = sum(len(link.settings) == 2 for link in chosen)
        if min(work, each.sum() * 2.0 ** (binaries + 1)) > least:
            continue
        of_rows, directions = of_rows[: len(program.lower)], np.zeros(len(digits))
        if not len(settings := _settings(program, chosen, of_rows < 0)):
            for link in compress(chosen, touched[:, :-1].mean(axis=1) >= 0.5):
                directions[link.columns] = _loosening_direction(program, link)
            chosen = [link for link in chosen if not directions[link.columns[0]]]
            work = each.sum() * 2.0 ** (len(chosen) + 1)
        is_copied = (of_rows < 0) & (abs(program.matrix) @ abs(directions) > 0)
        if directions.any():
            settings = _settings(program, chosen, (of_rows < 0) & ~is_copied)
        work += len(settings) * _work(np.array([2.0]))[0]
        if work <= least and len(settings):
            members = (_grouped(labels, len(sizes)) for labels in (of_columns, of_rows))
            shared = np.flatnonzero(directions)
            copies = shared, directions[shared], np.flatnonzero(is_copied)
            best = Decomposition([*map(Block, *members)], _columns(chosen), settings, *copies)
            least = work
    return best


def blocks_without(program: Program, linking: Ints) -> list[Block]:
    """The parts that are left once these columns are fixed."""
    of_rows, of_columns = _components(_pattern(program), linking)
    labels, count = (of_columns, of_rows[: len(program.lower)]), of_columns.max(initial=-1) + 1
    return list(map(Block, *(_grouped(own, count) for own in labels)))


def _columns(links: list[Link]) -> Ints:
    return np.concatenate([np.arange(0), *(link.columns for link in links)])


def _loosening_direction(program: Program, link: Link) -> int:
    """For a level or a maximum: the way in which it breaks no row with other variables, or 0."""
    is_own = np.isin(np.arange(len(program.least)), link.columns)
    if (np.diff(link.settings, axis=0) < 0).any() or len(link.settings) == 2:
        return 0
    has_others = (abs(program.matrix) @ ~is_own > 0)[program.matrix.tocoo().row]
    for direction in (1, -1):
        if np.isinf(
            sides_in_the_way(program, np.where(is_own, float(direction), 0.0))[has_others]
        ).all():
            return direction
    return 0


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


def _may_have_a_long_front(program: Program) -> bool:
    """Wide integers, or costs of very different sizes, multiply the points of even a few blocks."""
    costs = np.abs(program.costs[program.costs != 0])
    is_wide = program.is_integer & (program.most - program.least > NARROW)
    return bool(is_wide.any() or costs.max(initial=0) > _WIDE_SPREAD * costs.min(initial=math.inf))


def _work(digits: Floats) -> Floats:
    """A front's points grow with a model's size, and each solve with about the square of that."""
    return digits * (_DIGITS_OF_OVERHEAD**2 + digits**2)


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
    # A row of nothing but links is a part by itself, numbered after the others.
    count = int(of_rows.max(initial=-1)) + 1
    of_rows = np.where(of_rows < 0, count + np.arange(len(of_rows)), of_rows)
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

    # One that belongs to a single part goes first, so that what calls for it is seen to join parts.
    is_own = [sum(part < count for part in parts) == 1 for parts in touched]
    queue, order = sorted((-own, place) for place, own in enumerate(is_own)), []
    while queue:
        known, place = heapq.heappop(queue)
        touched[place] = parts = set(map(root, touched[place]))
        size = sum(sizes[part] for part in parts)
        if not is_own[place] and size * len(parts) > _STALE * known:
            heapq.heappush(queue, (size * len(parts), place))
            continue
        order.append(links[place])
        largest = max(parts, key=sizes.__getitem__, default=0)
        for part in parts:
            parents[part], sizes[largest] = largest, size
    return order


def _settings(program: Program, links: list[Link], is_own: Flags) -> Floats:
    """Every combination of the links' values that their own rows allow, the loosest first.

    There are none if there would be too many.
    """
    columns = np.arange(0)
    settings: Floats = np.zeros((1, 0))
    lengths = np.diff(program.matrix.indptr)
    matrix = program.matrix[:, columns]
    for link in links:
        if not 0 < len(settings) * len(link.settings) <= 4 * _MOST_SETTINGS:
            return settings[:0]
        first, second = np.divmod(np.arange(len(settings) * len(link.settings)), len(link.settings))
        settings = np.hstack([settings[first], link.settings[second]])
        matrix = program.matrix[:, columns := np.append(columns, link.columns)]
        settings = settings[_meet(program, matrix, np.diff(matrix.indptr) == lengths, settings)]
    if len(settings := settings[_meet(program, matrix, is_own, settings)]) > _MOST_SETTINGS:
        return np.empty((0, len(columns)))
    helps = np.isfinite(program.lower).astype(float) - np.isfinite(program.upper)
    room: Floats = settings @ (matrix.T @ (helps * ~is_own))
    loosest_first: Floats = settings[np.argsort(-room, kind="stable")]
    return loosest_first


def _meet(program: Program, matrix: Any, rows: Flags, settings: Floats) -> Any:
    totals = (matrix[np.flatnonzero(rows)] @ settings.T).T
    excess = np.maximum(program.lower[rows] - totals, totals - program.upper[rows])
    return excess.max(axis=1, initial=-math.inf) <= ROW_TOLERANCE
