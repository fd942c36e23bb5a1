"""Units for a linear program's variables, rows and objectives that suit a solver.

HiGHS's tolerances are absolute, and it drops coefficients of 1e-9 or less, so the same model
counted in other units can get another answer. Units are powers of two, which round nothing, and
are 1 wherever a model's numbers are ordinary.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._core.errors import ModelError
from sourcefront._toolkit.program.program import Program

# HiGHS takes a bound of this size for infinite.
INFINITE = 1e20
# The sizes of a continuous variable that are left as they are.
_SMALLEST_SIZE, _LARGEST_SIZE = 2.0**-7, 2.0**13
# Rows further than this from any known size are rare, and are left as they are.
_MOST_ROUNDS = 50
# What HiGHS drops, and what is just clear of that.
_DROPPED, _SMALLEST_COEFFICIENT = 1e-9, 2.0**-27
# A row with no larger number is taken for what rounding left of a difference.
_NOISE = 1e-12
# So is a coefficient up to this, which is about the least that a row's factor can save.
_NOISY_COEFFICIENT = 1e-11
# Multiplying a row divides its dual value, and HiGHS takes a small dual value for optimality.
_LARGEST_LIFT = 2.0**10
# A cost must be further from 0, as its tolerance counts for every unit of its variable.
_SMALLEST_COST, _LARGEST_COST = 2.0**-10, 2.0**20


class _Entries(NamedTuple):
    """A sparse matrix, as the row, the column and the value of each entry."""

    rows: Ints
    columns: Ints
    weights: Floats


def column_units(
    matrix: Any, lower: Floats, upper: Floats, least: Floats, most: Floats, is_integer: Flags
) -> Floats:
    """What a solver should count as 1 of each x, in `lower` ≤ A·x ≤ `upper`, `least` ≤ x ≤ `most`.

    Each row suggests a size for a variable: that at which its term matches the largest of the rest.
    Sizes spread first from right-hand sides, then from integers, and only then from bounds, because
    a big-M or a bound is often far too large. An integer's unit is always 1.
    """
    if is_integer.all():
        return np.ones(len(is_integer))
    entries = matrix.tocoo()
    matrix = _Entries(entries.row, entries.col, np.abs(entries.data))
    sides, bounds = np.maximum(_size(lower), _size(upper)), np.maximum(_size(least), _size(most))
    sizes = _spread(matrix, sides, bounds, is_integer)
    smallest, largest = _suggested(matrix, sides, sizes, np.ones(entries.nnz, dtype=bool))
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


def unit_for(size: float) -> float:
    """The unit of one continuous variable whose values are of about this size."""
    return float(np.exp2(np.round(np.log2(size / np.clip(size, _SMALLEST_SIZE, _LARGEST_SIZE)))))


def row_unit(largest: float) -> float:
    """The power of ten to divide a row by: 1, unless its largest coefficient is small."""
    return 10.0 ** math.floor(math.log10(largest)) if _NOISE <= largest < 0.1 else 1.0


def in_solver_units(program: Program) -> tuple[Program, Floats]:
    """The program in x ÷ `variable_units`, and the factor by which each row was multiplied.

    Raises `ModelError` for a number that a solver would still drop or take for infinite.
    """
    matrix, units = program.matrix, program.variable_units
    weights = matrix.data * units[matrix.indices]
    factors = _row_factors(program, np.abs(weights))
    weights *= np.repeat(factors, np.diff(matrix.indptr))
    scaled = replace(
        program,
        costs=program.costs * units,
        matrix=sparse.csr_array((weights, matrix.indices, matrix.indptr), matrix.shape),
        lower=program.lower * factors,
        upper=program.upper * factors,
        least=program.least / units,
        most=program.most / units,
        variable_units=np.ones_like(units),
    )
    _refuse_dropped_terms(program, scaled)
    if (is_huge := np.maximum(scaled.lower, -scaled.upper) >= INFINITE).any():
        raise ModelError(
            f"The constraint {program.row_name(int(is_huge.argmax()))} has a bound that is "
            f"{INFINITE:g} or more times its coefficients, which a solver takes for infinite. "
            "Rescale the model."
        )
    if (is_huge := np.maximum(scaled.least, -scaled.most) >= INFINITE).any():
        raise ModelError(
            f"A solver takes a bound of {INFINITE:g} or more for infinite, which leaves "
            f"{program.column_labels[int(is_huge.argmax())]} no value. Count it in larger units."
        )
    return scaled, factors


def objective_factor(costs: Floats, is_integer: Flags) -> float:
    """What to multiply an objective by, given its costs in the columns' units."""
    if not len(sizes := np.abs(costs[costs != 0])):
        return 1.0
    smallest, largest = sizes.min(), sizes.max()
    lifted = min(_SMALLEST_COST / smallest, _LARGEST_COST / largest)
    is_whole = is_integer[costs != 0].all()
    return float(max(_towards_one(smallest, largest, is_whole), _power_of_two(lifted)))


def _row_factors(program: Program, sizes: Floats) -> Floats:
    """Each row's factor, given the `sizes` of the entries in the columns' units."""
    matrix, sides = program.matrix, np.maximum(_size(program.lower), _size(program.upper))
    rows = np.repeat(np.arange(len(sides)), np.diff(matrix.indptr))
    smallest, largest = np.full(len(sides), np.inf), np.zeros(len(sides))
    np.minimum.at(smallest, rows, sizes)
    np.maximum.at(largest, rows, sizes)
    is_noise = np.maximum(largest, sides) < _NOISE
    # With no terms, only the sides show the row's size.
    largest = np.where(is_noise, 1.0, np.where(largest > 0, largest, sides))
    is_whole = np.bincount(rows, ~program.is_integer[matrix.indices], len(sides)) == 0
    factors = _towards_one(np.minimum(smallest, largest), largest, is_whole)
    lifts = _SMALLEST_COEFFICIENT / (sizes * factors[rows])
    is_saved = (lifts > 1) & (lifts <= _LARGEST_LIFT) & ~is_noise[rows]
    lift = np.ones(len(sides))
    np.maximum.at(lift, rows[is_saved], lifts[is_saved])
    return factors * _power_of_two(lift)


def _towards_one(smallest: Any, largest: Any, is_whole: Any) -> Floats:
    """1, unless all the coefficients are small or all are large.

    A sum of integers is never made smaller, so that the tolerance stays less than any difference
    between two of its totals.
    """
    is_large = (smallest > 2**10) & ~is_whole
    return _power_of_two(1 / np.where(largest < 0.1, largest, np.where(is_large, smallest, 1.0)))


def _power_of_two(least: Any) -> Floats:
    powers: Floats = np.exp2(np.ceil(np.log2(least)))
    return powers


def _refuse_dropped_terms(program: Program, scaled: Program) -> None:
    """A term may go if its bounds make it negligible, or with none if it is a rounding error."""
    matrix = program.matrix
    named = matrix.indptr[len(program.row_labels)]
    for entry in np.flatnonzero(np.abs(scaled.matrix.data[:named]) <= _DROPPED).tolist():
        row, column = np.searchsorted(matrix.indptr, entry, "right") - 1, matrix.indices[entry]
        weight, reach = abs(matrix.data[entry]), max(-program.least[column], program.most[column])
        own = slice(*matrix.indptr[row : row + 2])
        largest = np.abs(matrix.data[own] * program.variable_units[matrix.indices[own]]).max()
        if reach == math.inf:
            is_negligible = weight <= _NOISY_COEFFICIENT
        else:
            is_negligible = weight * reach <= _DROPPED * largest or largest < _NOISE
        if not is_negligible:
            raise ModelError(
                f"In the constraint {program.row_name(int(row))}, the coefficient "
                f"{matrix.data[entry]:g} of {program.column_labels[column]} is so small beside the "
                "others that a solver would drop it. Count the variable in larger units, or leave "
                "the term out."
            )


def _size(bounds: Floats) -> Floats:
    return np.where(np.abs(bounds) < INFINITE, np.abs(bounds), 0.0)


def _spread(matrix: _Entries, sides: Floats, bounds: Floats, is_integer: Flags) -> Floats:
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


def _suggested(
    matrix: _Entries, sides: Floats, sizes: Floats, used: Flags
) -> tuple[Floats, Floats]:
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
