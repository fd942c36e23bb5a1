"""Each offer's mean and covariance, drawn towards its supplier's and then towards everyone's.

A belief passes down three tiers: the other suppliers' deliveries, this supplier's for other
components, and the offer's own. So every delivery counts once, and a supplier with one offer does
not confirm itself.
"""

from typing import NamedTuple

import numpy as np

from sourcefront._arrays import Floats, Ints

# The most deliveries that the tier above counts as.
PRIOR_DELIVERIES = 4.0


class Moments(NamedTuple):
    """For each offer. `doubt` is the covariance that comes from not knowing its mean."""

    mean: Floats
    covariance: Floats
    doubt: Floats


class _Belief(NamedTuple):
    """For each offer. Covariance is split into that `within` offers and that `between` them."""

    means: Floats
    within: Floats
    between: Floats
    deliveries: Floats


def shrunk_moments(
    pairs: Floats, offers: Ints, suppliers: Ints, mean: float, covariance: float
) -> Moments:
    """For each offer, the mean of the first row of `pairs` and its covariance with the second.

    `offers` numbers the offer of each column, and `suppliers` the supplier of each offer. `mean`
    and `covariance` are believed before any delivery is seen.
    """
    own = _sums(pairs, offers, len(suppliers))
    supplier = np.array([np.bincount(suppliers, row)[suppliers] for row in own])
    everyone = own.sum(axis=1, keepdims=True)
    ones = np.ones(len(suppliers))
    belief = _Belief(np.array([ones, ones]) * mean, ones * covariance, ones * 0, ones * np.inf)
    for others in (everyone - supplier, supplier - own):
        belief, _ = _updated(belief, others)
    belief, kept = _updated(belief, own)
    # How offers differ from each other matters only as far as this one's mean is still unknown.
    return Moments(belief.means[0], belief.within, kept * belief.between)


def _sums(pairs: Floats, offers: Ints, size: int) -> Floats:
    """Rows that can be added over offers, in the order in which `_updated` names them."""
    count = np.bincount(offers, minlength=size)
    totals = np.array([np.bincount(offers, row, size) for row in pairs])
    means = totals / np.maximum(count, 1)
    scatter = np.bincount(offers, (pairs - means[:, offers]).prod(axis=0), size)
    return np.array([count, np.maximum(count - 1, 0), scatter, count * means.prod(axis=0), *totals])


def _updated(prior: _Belief, sums: Floats) -> tuple[_Belief, Floats]:
    """The belief after these deliveries, and the share that the prior keeps in it."""
    (count, freedom, scatter, products), totals = sums[:4], sums[4:]
    weight = 1 / (1 / PRIOR_DELIVERIES + 1 / prior.deliveries)
    kept = weight / (weight + count)
    means = totals / np.maximum(count, 1)
    between = products / np.maximum(count, 1) - means.prod(axis=0)
    surprise = (means - prior.means).prod(axis=0)
    belief = _Belief(
        means=kept * prior.means + (1 - kept) * means,
        within=(weight * prior.within + scatter) / (weight + freedom),
        between=kept * prior.between + (1 - kept) * (between + kept * surprise),
        deliveries=weight + count,
    )
    return belief, kept
