"""Units for a linear program's variables, rows and objectives that suit a solver.

HiGHS's tolerances are absolute, and it drops coefficients of 1e-9 or less, so the same model
counted in other units can get another answer. Units are powers of two, which round nothing, and
are 1 wherever a model's numbers are ordinary.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints

# HiGHS takes a bound of this size for infinite.
INFINITE = 1e20
# The sizes of a continuous variable that are left as they are.
_SMALLEST_SIZE, _LARGEST_SIZE = 2.0**-7, 2.0**13
# Rows further than this from any known size are rare, and are left as they are.
_MOST_ROUNDS = 50
# Just clear of what HiGHS drops.
_SMALLEST_COEFFICIENT = 2.0**-27
# Multiplying a row divides its dual value, and HiGHS takes a small dual value for optimality.
_LARGEST_LIFT = 2.0**10
# A cost must be further from 0, as its tolerance counts for every unit of its variable.
_SMALLEST_COST, _LARGEST_COST = 2.0**-10, 2.0**20


class Entries(NamedTuple):
    """A sparse matrix, as the row, the column and the value of each entry."""

    rows: Ints
    columns: Ints
    weights: Floats


def column_units(
    matrix: Entries, lower: Floats, upper: Floats, least: Floats, most: Floats, is_integer: Flags
) -> Floats:
    """What a solver should count as 1 of each x, in `lower` ≤ A·x ≤ `upper`, `least` ≤ x ≤ `most`.

    Each row suggests a size for a variable: that at which its term matches the largest of the rest.
    Sizes spread first from right-hand sides, then from integers, and only then from bounds, because
    a big-M or a bound is often far too large. An integer's unit is always 1.
    """
    if is_integer.all():
        return np.ones(len(is_integer))
    rows, columns, weights = (part[matrix.weights != 0] for part in matrix)
    matrix = Entries(rows, columns, np.abs(weights))
    sides, bounds = np.maximum(_size(lower), _size(upper)), np.maximum(_size(least), _size(most))
    sizes = _spread(matrix, sides, bounds, is_integer)
    smallest, largest = _suggested(matrix, sides, sizes, np.ones(len(rows), dtype=bool))
    smallest = np.minimum(smallest, np.where(bounds > 0, bounds, np.inf))
    largest = np.maximum(largest, bounds)
    known = ~is_integer & (largest > 0)
    smallest, largest = np.where(known, smallest, 1.0), np.where(known, largest, 1.0)
    typical = np.sqrt(smallest) * np.sqrt(largest)
    # A larger unit loosens the tolerances, so it is never more than any size suggested.
    coarser = np.maximum(1.0, np.minimum(typical / _LARGEST_SIZE, smallest))
    # One tiny coefficient suggests a tiny size, so every suggestion must be small.
    is_small = (typical < _SMALLEST_SIZE) & (largest < 1)
    finer = np.maximum(typical, largest / _LARGEST_SIZE)
    units: Floats = np.exp2(np.round(np.log2(np.where(is_small, finer, coarser))))
    return units


def row_factor(weights: Sequence[float], is_whole: bool) -> float:
    """What to multiply a row by, given its coefficients in the columns' units.

    A row `is_whole` if all its variables are integers. It is then never made smaller, so that the
    tolerance stays less than any difference between two of its totals.
    """
    sizes = [abs(weight) for weight in weights if weight]
    factor = _towards_one(sizes, is_whole)
    lifts = (_SMALLEST_COEFFICIENT / (size * factor) for size in sizes)
    return factor * _power_of_two(max([1.0, *(lift for lift in lifts if lift <= _LARGEST_LIFT)]))


def objective_factor(costs: Sequence[float], is_whole: bool) -> float:
    """As `row_factor`, for an objective."""
    if not (sizes := [abs(cost) for cost in costs if cost]):
        return 1.0
    lifted = min(_SMALLEST_COST / min(sizes), _LARGEST_COST / max(sizes))
    return max(_towards_one(sizes, is_whole), _power_of_two(lifted))


def _towards_one(sizes: list[float], is_whole: bool) -> float:
    """1, unless all the sizes are small or all are large."""
    if sizes and max(sizes) < 0.1:
        return _power_of_two(1 / max(sizes))
    if sizes and min(sizes) > 2**10 and not is_whole:
        return _power_of_two(1 / min(sizes))
    return 1.0


def _power_of_two(least: float) -> float:
    return 2.0 ** math.ceil(math.log2(least))


def _size(bounds: Floats) -> Floats:
    return np.where(np.abs(bounds) < INFINITE, np.abs(bounds), 0.0)


def _spread(matrix: Entries, sides: Floats, bounds: Floats, is_integer: Flags) -> Floats:
    """A first size for each variable, or 0 where nothing suggests one."""
    sizes = is_integer.astype(float)
    is_alone = np.bincount(matrix.rows, minlength=len(sides)) == 1
    for _ in range(_MOST_ROUNDS):
        is_sized = ((sizes > 0) & ~is_integer)[matrix.columns]
        has_sized = np.bincount(matrix.rows, is_sized, len(sides)) > 0
        is_open = (sizes == 0)[matrix.columns]
        # A row of one variable is a bound.
        trusted = (has_sized | ((sides > 0) & ~is_alone))[matrix.rows]
        found = _suggested(matrix, sides, sizes, is_open & trusted)[0]
        if np.isinf(found).all():
            found = _suggested(matrix, sides, sizes, is_open)[0]
            found = np.minimum(found, np.where((sizes == 0) & (bounds > 0), bounds, np.inf))
        if np.isinf(found).all():
            break
        sizes = np.where(np.isinf(found), sizes, found)
    return sizes


def _suggested(matrix: Entries, sides: Floats, sizes: Floats, used: Flags) -> tuple[Floats, Floats]:
    """The least and the most that the `used` entries suggest for each variable, or ∞ and 0."""
    rows, columns, weights = matrix
    terms = weights * sizes[columns]
    first, second = sides.copy(), sides.copy()
    np.maximum.at(first, rows, terms)
    is_first = terms == first[rows]
    is_first &= np.bincount(rows, is_first, len(sides))[rows] == 1
    np.maximum.at(second, rows[~is_first], terms[~is_first])
    suggestions = np.where(is_first, second[rows], first[rows]) / weights
    used = used & (suggestions > 0)
    smallest, largest = np.full(len(sizes), np.inf), np.zeros(len(sizes))
    np.minimum.at(smallest, columns[used], suggestions[used])
    np.maximum.at(largest, columns[used], suggestions[used])
    return smallest, largest
