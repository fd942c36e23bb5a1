"""Each offer's mean and covariance, drawn towards its supplier's and then towards everyone's.

A belief passes down three tiers: the other suppliers' deliveries, this supplier's for other
components, and the offer's own. So every delivery counts once, and a supplier with one offer does
not confirm itself. How much the tier above weighs is estimated from the history, as in Bühlmann
and Straub's credibility model: much where offers differ little more than chance would make them.
"""

import math
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats, Ints

# The deliveries that the first belief counts as, and for a share the least that any tier does.
PRIOR_DELIVERIES = 4.0


class Moments(NamedTuple):
    """For each offer. The next delivery also varies by `sampling` and `unknown_mean`.

    Both come from the error of the estimates. `freedom` is the evidence behind the covariance.
    """

    mean: Floats
    covariance: Floats
    sampling: Floats
    unknown_mean: Floats
    freedom: Floats


class _Belief(NamedTuple):
    """For each offer. Covariance is split into that `within` offers and that `between` them."""

    means: Floats
    within: Floats
    between: Floats
    # The evidence behind the means, and behind `within`.
    deliveries: Floats
    freedom: Floats


def shrunk_moments(
    pairs: Floats,
    offers: Ints,
    suppliers: Ints,
    mean: float,
    covariance: float,
    least_weight: float = PRIOR_DELIVERIES,
) -> Moments:
    """For each offer, the mean of the first row of `pairs` and its covariance with the second.

    `offers` numbers the offer of each column, and `suppliers` the supplier of each offer. `mean`
    and `covariance` are believed before any delivery is seen. `least_weight` is for the means.
    """
    own = _sums(pairs, offers, len(suppliers))
    supplier = np.array([np.bincount(suppliers, row)[suppliers] for row in own])
    everyone = own.sum(axis=1, keepdims=True)
    ones = np.ones(len(suppliers))
    belief = _Belief(
        np.array([ones, ones]) * mean, ones * covariance, ones * 0, ones * np.inf, ones * np.inf
    )
    residuals = (pairs - (own[4:] / np.maximum(own[0], 1))[:, offers]).prod(axis=0)
    several = own[0][offers] > 1
    residuals = residuals[several] * (own[0] / np.maximum(own[1], 1))[offers[several]]
    of_means = _tier_weights(pairs[0], offers, suppliers, least_weight)
    # Not squared, or the noisiest offer alone would decide how alike the others look.
    roots = np.sign(residuals) * np.sqrt(np.abs(residuals))
    of_spreads = _tier_weights(roots, offers[several], suppliers, PRIOR_DELIVERIES)
    belief, _ = _updated(belief, everyone - supplier, PRIOR_DELIVERIES, PRIOR_DELIVERIES)
    belief, _ = _updated(belief, supplier - own, of_means[0], of_spreads[0])
    belief, kept = _updated(belief, own, of_means[1], of_spreads[1])
    # The sampling error of the mean, and the wider tails of Student's t for an estimated variance.
    sampling = belief.within * ((1 - kept) / belief.deliveries + 2 / np.maximum(belief.freedom, 2))
    # How offers differ from each other matters only as far as this one's mean is still unknown.
    return Moments(
        belief.means[0],
        belief.within,
        sampling,
        np.maximum(kept * belief.between, 0),
        belief.freedom,
    )


def _tier_weights(
    values: Floats, offers: Ints, suppliers: Ints, least: float
) -> tuple[float, float]:
    """What all count as for a supplier, and a supplier for its offer, in deliveries.

    Each is the variance within offers over that between the tier's members.
    """
    tiers = [np.zeros_like(offers), suppliers[offers], offers]
    sizes = [np.bincount(tier)[tier] for tier in tiers]
    means = [
        np.bincount(tier, values)[tier] / size for tier, size in zip(tiers, sizes, strict=True)
    ]
    members = [len(np.unique(tier)) for tier in tiers]
    if len(values) == members[2]:
        return least, least
    within = float(((values - means[2]) ** 2).sum()) / (len(values) - members[2])
    weights = [least]
    for tier in (1, 2):
        freedom = members[tier] - members[tier - 1]
        excess = float(((means[tier] - means[tier - 1]) ** 2).sum()) - freedom * within
        # No less than its standard error, so that chance does not make the members look alike.
        excess = max(excess, within * math.sqrt(2 * freedom), 1e-300)
        between = excess / max(float((1 - sizes[tier] / sizes[tier - 1]).sum()), 1e-9)
        weights.append(max(within / between, least) if freedom else weights[-1])
    return weights[1], weights[2]


def _sums(pairs: Floats, offers: Ints, size: int) -> Floats:
    """Rows that can be added over offers, in the order in which `_updated` names them."""
    count = np.bincount(offers, minlength=size)
    totals = np.array([np.bincount(offers, row, size) for row in pairs])
    means = totals / np.maximum(count, 1)
    scatter = np.bincount(offers, (pairs - means[:, offers]).prod(axis=0), size)
    return np.array([count, np.maximum(count - 1, 0), scatter, count * means.prod(axis=0), *totals])


def _updated(
    prior: _Belief, sums: Floats, mean_weight: float, spread_weight: float
) -> tuple[_Belief, Floats]:
    """The belief after these deliveries, and the share that the prior keeps in its mean."""
    (count, freedom, scatter, products), totals = sums[:4], sums[4:]
    weight = 1 / (1 / mean_weight + 1 / prior.deliveries)
    spread = 1 / (1 / spread_weight + 1 / prior.freedom)
    kept = weight / (weight + count)
    means = totals / np.maximum(count, 1)
    between = products / np.maximum(count, 1) - means.prod(axis=0)
    surprise = (means - prior.means).prod(axis=0)
    belief = _Belief(
        means=kept * prior.means + (1 - kept) * means,
        within=(spread * prior.within + scatter) / (spread + freedom),
        between=kept * prior.between + (1 - kept) * (between + kept * surprise),
        deliveries=weight + count,
        freedom=spread + freedom,
    )
    return belief, kept
