"""Coefficients that are each the product of two uncertain, correlated factors."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from pyomo.core.base.param import IndexedParam, ScalarParam

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import ModelError
from sourcefront._toolkit.robust.moments import product_moments
from sourcefront._toolkit.robust.parameters import (
    UncertainEntry,
    UncertainParam,
    Values,
    checked_number,
)

Pair = tuple[float, float]
Factor = tuple[Values, Values] | Mapping[Any, Pair] | Callable[..., Pair]

_NOT_NEGATIVE = "a finite number, 0 or more"


class UncertainProduct(UncertainParam):
    """An `UncertainParam` for a product X·Y: its mean, give or take `k` standard deviations.

    The moments are exact for jointly normal factors. Different entries are independent.

    Args:
        indexes: Its index sets; none for a scalar.
        first: X, as `(means, standard deviations)`, or as a mapping or a rule that gives such a
            pair for each index.
        second: Y, in the same way.
        correlation: Pearson's, between an entry's own two factors.
        k: The deviation, in standard deviations of the product.
        doc: A description, as for any Pyomo component.

    Raises:
        ModelError: A value is missing or out of range, or a key is outside the index set.
    """

    def __init__(
        self,
        *indexes: Any,
        first: Factor,
        second: Factor,
        correlation: Values = 0.0,
        k: Values = 1.0,
        doc: str | None = None,
    ) -> None:
        sources: dict[str, Any] = {}
        for which, factor in (("first", first), ("second", second)):
            if isinstance(factor, tuple) and len(factor) == 2:
                sources[f"{which} mean"], sources[f"{which} standard deviation"] = factor
            else:
                sources[f"{which} factor"] = factor
        self._declare(indexes, doc, {**sources, "correlation": correlation, "k": k})
        self._factors: dict[Any, tuple[float, float, float, float, float]] = {}

    def _set_interval(self, index: Any, values: Mapping[str, Any], name: str) -> float:
        correlation = checked_number(
            values["correlation"], f"The correlation of {name}", "a number from -1 to 1", -1, 1
        )
        factors = (*_factor(values, "first", name), *_factor(values, "second", name), correlation)
        mean, sd = product_moments(*factors)
        k = checked_number(values["k"], f"k of {name}", _NOT_NEGATIVE, 0)
        self._factors[index], self._deviations[index] = factors, k * sd
        return mean

    def _draw(self, index: Any, count: int, random: np.random.Generator) -> Floats:
        """Products of jointly normal factors, which are not clipped to the interval."""
        first_mean, first_sd, second_mean, second_sd, correlation = self._factors[index]
        first, other = random.standard_normal((2, count))
        second = correlation * first + math.sqrt(1 - correlation**2) * other
        products: Floats = (first_mean + first_sd * first) * (second_mean + second_sd * second)
        return products


def _factor(values: Mapping[str, Any], which: str, name: str) -> Pair:
    if f"{which} mean" in values:
        pair = values[f"{which} mean"], values[f"{which} standard deviation"]
    else:
        pair = values[f"{which} factor"]
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise ModelError(
            f"The {which} factor of {name} is {pair}; give a pair (mean, standard deviation)."
        )
    return (
        checked_number(pair[0], f"The {which} mean of {name}", "a finite number"),
        checked_number(pair[1], f"The {which} standard deviation of {name}", _NOT_NEGATIVE, 0),
    )


class _ScalarUncertainProduct(UncertainEntry, UncertainProduct, ScalarParam):  # type: ignore[misc]
    pass


class _IndexedUncertainProduct(UncertainProduct, IndexedParam):  # type: ignore[misc]
    pass


UncertainProduct._scalar_class = _ScalarUncertainProduct
UncertainProduct._indexed_class = _IndexedUncertainProduct
