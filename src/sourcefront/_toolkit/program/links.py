"""The variables of a program that have few values worth trying, and so could be fixed in turn."""

import math
from collections.abc import Iterator
from functools import cache
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._toolkit.program.program import Program

# The widest range of an integer whose values are all worth trying.
NARROW = 8
_LARGEST_GROUP = 512
_ROUNDING = 1e-9


class Link(NamedTuple):
    """Every nondominated point has a solution in which `columns` equal some row of `settings`.

    It has no rows for a maximum whose values are not known.
    """

    columns: Ints
    settings: Floats


def possible_links(program: Program) -> list[Link]:
    """Binaries that stand for a level, other narrow integers, and maxima. None share a column."""
    is_free = np.ones(len(program.least), dtype=bool)
    # A worst case is checked on all of its columns at once.
    for row in program.robust_rows:
        is_free[row.columns] &= row.is_objective and row.cone is None
    is_narrow = is_free & program.is_integer & (program.most - program.least <= NARROW)
    is_binary = is_narrow & (program.least == 0) & (program.most == 1)
    links, is_left = [], is_narrow.copy()
    for link in (*_chains(program, is_binary), *_choices(program, is_binary)):
        if is_left[link.columns].all():
            is_left[link.columns] = False
            links.append(link)
    values = cache(lambda least, most: np.arange(least, most + 1)[:, None])
    for column in np.flatnonzero(is_left)[:, None]:
        links.append(Link(column, values(program.least[column[0]], program.most[column[0]])))
    return [*links, *_extremes(program, is_free & ~is_narrow, is_narrow, links)]


def _rows_of_binaries(program: Program, is_binary: Flags) -> Ints:
    return np.flatnonzero(abs(program.matrix) @ ~is_binary == 0)


def _chains(program: Program, is_binary: Flags) -> Iterator[Link]:
    """Runs of binaries in which each implies the one before, the longest first."""
    rows = _rows_of_binaries(program, is_binary)
    rows = rows[np.diff(program.matrix.indptr)[rows] == 2]
    pairs = program.matrix[rows]
    columns, weights = pairs.indices.reshape(-1, 2), pairs.data.reshape(-1, 2)
    implied: dict[int, list[int]] = {}
    for side in range(2):
        alone = weights[:, side]
        is_barred = np.maximum(program.lower[rows] - alone, alone - program.upper[rows]) > 1e-3
        for column, other in columns[is_barred][:, [side, 1 - side]].tolist():
            implied.setdefault(column, []).append(other)
    try:
        order = list(TopologicalSorter(implied).static_order())
    except CycleError:
        return
    runs: dict[int, tuple[int, ...]] = {}
    for column in order:
        longest = max((runs[other] for other in implied.get(column, ())), key=len, default=())
        runs[column] = (*longest, column)[-_LARGEST_GROUP:]
    # A level is called for by other rows, and can break only the one that puts it in its run.
    entries = program.matrix.tocoo()
    breakable = np.bincount(entries.col, np.isfinite(sides_in_the_way(program, 1)), len(is_binary))
    is_level = (breakable <= 1) & (np.bincount(entries.col, minlength=len(is_binary)) > 1)
    steps = cache(lambda size: np.tri(size + 1, size, -1))
    for run in sorted(runs.values(), key=len, reverse=True):
        if len(run := run if is_level[run[-1]] else run[:-1]) > 1:
            yield Link(np.array(run), steps(len(run)))


def sides_in_the_way(program: Program, directions: Floats | int) -> Floats:
    """For each entry of the matrix, the side of its row that its variable moves towards."""
    entries = program.matrix.tocoo()
    moves = entries.data * np.broadcast_to(directions, program.least.shape)[entries.col]
    sides = np.where(moves > 0, program.upper[entries.row], program.lower[entries.row])
    return np.where(moves == 0, np.inf, sides)


def _choices(program: Program, is_binary: Flags) -> Iterator[Link]:
    """Binaries of which at most one can be chosen, the largest such groups first."""
    matrix, sizes = program.matrix, np.diff(program.matrix.indptr)
    rows = _rows_of_binaries(program, is_binary)
    rows = rows[(sizes[rows] > 2) & (sizes[rows] <= _LARGEST_GROUP)]
    none_or_one = cache(lambda size: np.eye(size + 1, size, -1))
    for row in rows[np.argsort(-sizes[rows], kind="stable")].tolist():
        weights = matrix.data[matrix.indptr[row] : matrix.indptr[row + 1]]
        side = program.upper[row] if weights[0] > 0 else program.lower[row]
        if (weights == side).all():
            yield Link(program.row_columns(row).astype(np.int64), none_or_one(len(weights)))


def _extremes(
    program: Program, is_wide: Flags, is_narrow: Flags, links: list[Link]
) -> Iterator[Link]:
    """Maxima and minima.

    No objective pulls one away from its rows, so it can rest on a bound or on one of them. Its
    values are known where their other variables are narrow.
    """
    entries, count = program.matrix.tocoo(), len(is_wide)
    falls: Flags = program.costs.min(axis=0) >= 0
    sides = sides_in_the_way(program, np.where(falls, -1.0, 1.0))
    stops = np.isfinite(sides)
    is_mixed = np.bincount(entries.row, ~is_narrow[entries.col], len(program.lower)) > 1
    is_wide = is_wide & (falls | (program.costs <= 0).all(axis=0))
    is_wide &= np.bincount(entries.col, stops, count) > 1
    is_unknown = np.bincount(entries.col, stops & is_mixed[entries.row], count) > 0
    is_held = np.isfinite(sides_in_the_way(program, np.where(falls, 1.0, -1.0)))
    is_held &= np.diff(program.matrix.indptr)[entries.row] > 1
    is_maximum = (np.bincount(entries.col, is_held, count) == 0) & program.costs.any(axis=0)
    for alone in np.flatnonzero(is_wide & is_unknown & is_maximum)[:, None]:
        yield Link(alone, np.empty((0, 1)))
    if not (is_wide := is_wide & ~is_unknown).any():
        return
    places = {
        c: (n, p) for n, link in enumerate(links) for p, c in enumerate(link.columns.tolist())
    }
    rests: dict[int, list[Any]] = {}
    for entry in np.flatnonzero(stops & is_wide[entries.col]).tolist():
        row, column = int(entries.row[entry]), int(entries.col[entry])
        totals = _totals(program, row, links, places)
        rests.setdefault(column, []).append((sides[entry] - totals) / entries.data[entry])
    for column, own in rests.items():
        least, most = program.least[column], program.most[column]
        values = np.concatenate([*own, [least if falls[column] else most]])
        if program.is_integer[column]:
            values = np.ceil(values - _ROUNDING) if falls[column] else np.floor(values + _ROUNDING)
        is_known = not np.isnan(values).any()
        values = values[(least - _ROUNDING <= values) & (values <= most + _ROUNDING) & is_known]
        values = np.unique(values[np.isfinite(values)].clip(least, most) + 0.0)
        yield Link(np.array([column]), values[:, None])


def _totals(
    program: Program, row: int, links: list[Link], places: dict[int, tuple[int, int]]
) -> Floats:
    """What a row's narrow variables can add up to, or NaN if that is too many values."""
    own = slice(*program.matrix.indptr[row : row + 2])
    terms: dict[int, Floats] = {}
    for column, weight in zip(program.matrix.indices[own], program.matrix.data[own], strict=True):
        if column in places:
            link, place = places[column]
            terms[link] = terms.get(link, 0) + weight * links[link].settings[:, place]
    totals = np.zeros(1)
    for term in terms.values():
        if len(totals := np.unique(totals[:, None] + np.unique(term))) > _LARGEST_GROUP:
            return np.array([math.nan])
    return totals
