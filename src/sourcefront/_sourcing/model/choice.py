"""Choosing one point of a front, in exact arithmetic."""

import math
from collections.abc import Sequence
from decimal import InvalidOperation
from fractions import Fraction

from sourcefront._core.arrays import Ints
from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.decimals import Number, to_decimal


def as_fraction(name: str, value: Number) -> Fraction:
    try:
        number = to_decimal(value)
    except InvalidOperation:
        raise InputError(f"{name} is {value!r}, but must be a number.") from None
    if not number.is_finite() or abs(number.adjusted()) > 308:
        raise InputError(f"{name} is {value}, but must be a finite number of ordinary size.")
    return Fraction(number)


def compromise(
    points: Ints, among: Ints, objectives: Sequence[str], weights: Sequence[float] | None
) -> int:
    """The row with the least weighted sum, on objectives scaled to the range of all `points`.

    Of equals it is the cheapest, or with equal weights the one nearest the middle of the ranges.
    """
    given = [1] * len(objectives) if weights is None else weights
    exact = [as_fraction("A weight", weight) for weight in given]
    if len(exact) != len(objectives) or min(exact) < 0 or max(exact) == 0:
        count, every = ("two", "both") if len(objectives) == 2 else ("three", "all")
        names = ", for ".join(objectives[:-1]) + f" and for {objectives[-1]}"
        raise InputError(f"Give {count} weights, for {names}: not negative, and not {every} 0.")
    excess = (points - points.min(axis=0)).astype(object)
    rates = [weight / (span or 1) for weight, span in zip(exact, excess.max(axis=0), strict=True)]
    common = math.lcm(*(rate.denominator for rate in rates))
    terms = excess[among] * [int(rate * common) for rate in rates]
    sums = terms.sum(axis=1)
    is_least = sums == sums.min()
    unevenness = terms[is_least].max(axis=1) - terms[is_least].min(axis=1)
    return int(among[is_least][unevenness.argmin() if len(set(exact)) == 1 else 0])
