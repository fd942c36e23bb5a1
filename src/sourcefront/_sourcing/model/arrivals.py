"""When orders arrive, where transport times are lognormal and independent of each other.

A plan is on time if every order is, so the probability is a product, and needs no simulation. Its
negative logarithm, the *lateness risk*, is a sum over the orders. Times are in scaled steps.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri, ndtri_exp

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.model.plans import Runs
from sourcefront._sourcing.model.problem import Component, Problem

_ORDERS_AT_ONCE = 2**21


class Arrivals(NamedTuple):
    """Arrays of one shape, with an entry for each order: it arrives at start + median·e^(σZ).

    Where σ is 0, as for an order that is not placed, `start` is the arrival itself.
    """

    start: Floats
    median: Floats
    sigma: Floats

    @classmethod
    def of(
        cls, problem: Problem, part: Component, applying: Ints, made: Ints, mean: Ints
    ) -> "Arrivals":
        """From the evaluator's figures: the rows that apply, production and transport times."""
        sds = np.array([float(row.transport_time_sd) for own in part.breaks for row in own])
        sd = sds[applying] * 10**problem.time_scale.places
        return cls.lognormal(made.astype(float) * problem.parallel, mean.astype(float), sd)

    @classmethod
    def lognormal(cls, start: Floats, mean: Floats, sd: Floats) -> "Arrivals":
        spread = np.log1p(np.divide(sd, mean, out=np.zeros(mean.shape), where=mean > 0) ** 2)
        median = np.where(spread > 0, mean * np.exp(-spread / 2), 0)
        return cls(start + mean * (spread == 0), median, np.sqrt(spread))

    def quantile(self, probability: float) -> Floats:
        times: Floats = self.start + self.median * np.exp(self.sigma * ndtri(probability))
        return times

    def lateness_risk(self, deadline: Floats | float) -> Floats:
        """−log of each order's probability of arriving by the deadline."""
        slack = deadline - self.start
        risk = np.where(np.where(self.sigma > 0, slack > 0, slack >= 0), 0.0, np.inf)
        random = (self.sigma > 0) & (slack > 0)
        risk[random] = -log_ndtr(np.log(slack[random] / self.median[random]) / self.sigma[random])
        return risk


def promised_arrivals(parts: Sequence[tuple[Runs, Arrivals]], size: int, chance: float) -> Ints:
    """For each plan, the first whole step by which all its orders are in, with that probability."""
    step = max(1, _ORDERS_AT_ONCE // sum(own.start.shape[1] for _, own in parts))
    promises = np.zeros(size, dtype=np.int64)
    for first in range(0, size, step):
        plans = np.arange(first, min(first + step, size))
        arrays = np.concatenate([np.array(own)[:, runs.rows_of(plans)] for runs, own in parts], 2)
        promises[plans] = latest_quantile(Arrivals(*arrays), chance)
    return promises


def latest_quantile(orders: Arrivals, chance: float) -> Ints:
    """A bisection for each row, between the latest single quantile and Bonferroni's bound."""
    plan, column = np.nonzero(orders.sigma)
    random, size = Arrivals(*(values[plan, column] for values in orders)), len(orders.start)
    safe_score = ndtri_exp(np.log(chance) / orders.start.shape[1])
    safe = orders.start + orders.median * np.exp(orders.sigma * safe_score)
    missed, kept = np.ceil(orders.quantile(chance).max(axis=1)) - 1, np.ceil(safe.max(axis=1))
    while (undecided := kept - missed > np.maximum(1, kept * 2**-51)).any():
        middle = np.floor((missed + kept) / 2)
        enough = np.bincount(plan, random.lateness_risk(middle[plan]), size) <= -np.log(chance)
        kept = np.where(undecided & enough, middle, kept)
        missed = np.where(undecided & ~enough, middle, missed)
    promises: Ints = np.minimum(kept, 2**62).astype(np.int64)
    return promises
