"""The probability that an order misses its component's demand, given which suppliers fail.

These figures guide the search. What is reported comes from a simulation that does not use them.
"""

from collections.abc import Mapping
from functools import cache, cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._sourcing.model.problem import SHORTFALL_TOLERANCE, Component
from sourcefront._sourcing.risk.scenarios import Deliveries

_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
# Importance sampling: scores are drawn from this normal distribution, which favours bad yields.
_SHIFT, _SPREAD = -1.2, 1.6
_POINTS_FOR_QUANTILES = 2048
_SAMPLES = (256, 4096)


class YieldModel:
    """One component's yields. `orders` has a column for each of `places` among its offers.

    `failed` has a row for each combination of failures, and the same columns.
    """

    def __init__(self, component: Component, deliveries: Mapping[str, Deliveries]) -> None:
        self._required = component.demand_in_steps * (1 - SHORTFALL_TOLERANCE)
        self.mean = np.array([offer.delivery_mean for offer in component.offers])
        self.sd: Floats = np.max([own.sd for own in deliveries.values()], axis=0)
        self._deliveries = deliveries

    def misses(self, places: Ints, orders: Ints, failed: Flags, samples: float) -> Floats:
        """Orders × combinations, each under the distribution that is worse for it."""
        misses = np.zeros((len(orders), len(failed)))
        if "normal" in self._deliveries:
            misses = self._normal_misses(places, orders, failed)
        if "beta" in self._deliveries:
            misses = np.maximum(misses, self._beta_misses(places, orders, failed, samples))
        return misses

    def _normal_misses(self, places: Ints, orders: Ints, failed: Flags) -> Floats:
        """Takes the sum of the deliveries as normal."""
        surplus = (orders * self.mean[places]) @ ~failed.T - self._required
        spread = np.sqrt((orders * self.sd[places]) ** 2 @ ~failed.T)
        misses: Floats = ndtr(-(surplus + 1e-30) / (spread + 1e-40))
        return misses

    def _beta_misses(self, places: Ints, orders: Ints, failed: Flags, samples: float) -> Floats:
        """By importance sampling, from about `samples` simulated orders."""
        bits = 1 << np.arange(len(places))
        delivering = ((orders > 0) @ bits)[:, None] & (~failed @ bits)
        distinct = np.count_nonzero(np.diff(np.sort(delivering, axis=1))) + len(orders)
        count = 2 ** int(np.log2(np.clip(samples / distinct, *_SAMPLES)))
        scores, weights = _weighted_scores(len(places), count)
        pairs = zip(scores, places.tolist(), strict=True)
        yields = np.array([np.interp(own, *self._quantiles[place]) for own, place in pairs])
        misses = np.zeros(delivering.shape)
        for combination in np.unique(delivering).tolist():
            own, cells = (combination & bits) > 0, delivering == combination
            rows, weight = cells.any(axis=1), weights[own].prod(axis=0)
            short = orders[rows][:, own] @ yields[own] < self._required
            misses[rows] += cells[rows] * (short @ (weight / weight.sum()))[:, None]
        return misses.clip(0, 1)

    @cached_property
    def _quantiles(self) -> list[tuple[Floats, Floats]]:
        """For each offer, normal scores and the yields at them: its two factors as one."""
        scores, weights = _weighted_scores(2, _POINTS_FOR_QUANTILES)
        weight, tables = weights.prod(axis=0) / weights.prod(axis=0).sum(), []
        drawn = self._deliveries["beta"].at_scores(*scores)
        for mean, departures in zip(self.mean, drawn, strict=True):
            order = np.argsort(departures)
            below = weight[order].cumsum() - weight[order] / 2
            tables.append((ndtri(below.clip(1e-15, 1 - 1e-15)), mean + departures[order]))
        return tables


@cache
def _weighted_scores(dimensions: int, count: int) -> tuple[Floats, Floats]:
    """Richtmyer's low-discrepancy points as normal scores, each with its likelihood ratio."""
    even = ndtri((np.sqrt(_PRIMES[:dimensions])[:, None] * np.arange(1, count + 1)) % 1)
    scores = _SHIFT + _SPREAD * even
    return scores, _SPREAD * np.exp((even**2 - scores**2) / 2)
