"""NSGA-II's elitist selection, with a measure of crowding that suits the number of objectives."""

from typing import Any

import moocore
import numpy as np
from deap import tools

from sourcefront._core.arrays import Floats

# In each round, one in so many of the surplus individuals leaves.
_ROUNDS = 16


def survivors(individuals: list[Any], size: int) -> list[Any]:
    """By nondomination rank, and then the least crowded.

    Crowding distances spread a surface badly. So with three objectives an individual's
    `crowding_dist` is the hypervolume that only it covers (Beume, Naujoks and Emmerich, 2007).
    With more, that takes too long.
    """
    if not individuals or len(individuals[0].fitness.weights) != 3:
        return list(tools.selNSGA2(individuals, size, nd="log"))
    values = -np.array([each.fitness.wvalues for each in individuals], dtype=float)
    ranks = moocore.pareto_rank(values)
    chosen: list[Any] = []
    for rank in np.unique(ranks):
        places = np.flatnonzero(ranks == rank)
        own = _contributions(values[places])
        while (surplus := len(chosen) + len(places) - size) > 0:
            places = np.delete(places, np.argsort(own, kind="stable")[: 1 + surplus // _ROUNDS])
            own = _contributions(values[places])
        for place, contribution in zip(places.tolist(), own.tolist(), strict=True):
            individuals[place].fitness.crowding_dist = contribution
            chosen.append(individuals[place])
        if len(chosen) == size:
            break
    return chosen


def _contributions(values: Floats) -> Floats:
    """Infinite for the best in each objective, so that the ends stay."""
    span = np.ptp(values, axis=0)
    scaled = (values - values.min(axis=0)) / np.where(span > 0, span, 1)
    contributions: Floats = moocore.hv_contributions(scaled, ref=1.1)
    contributions[values.argmin(axis=0)] = np.inf
    return contributions
