"""Each supplier's probability of losing an order whole, from a hierarchical beta-binomial model.

The suppliers' probabilities come from one beta distribution, whose mean and concentration are
unknown too. An estimate is the posterior mean, so a clean record on few orders counts for little,
and choosing the best estimates does not choose luck (Smith and Winkler, 2006).
"""

import numpy as np
from scipy.special import betaln, expit, softmax

from sourcefront._core.arrays import Floats, Ints

_MEANS = expit(np.linspace(-12, 5, 120))[:, None, None]
# Equally likely beforehand: from suppliers that differ widely to suppliers that are all alike.
_CONCENTRATIONS = np.geomspace(2, 2000, 16)[None, :, None]
# Beforehand, the mean is as likely as after 10 orders of which half an order was lost.
_PRIOR_LOST, _PRIOR_KEPT = 0.5, 9.5


def disruption_rates(lost: Ints, orders: Ints) -> Floats:
    """For each supplier, also for one with no orders."""
    records, each, counts = np.unique(
        [lost, orders], axis=1, return_inverse=True, return_counts=True
    )
    lost_before, kept_before = _MEANS * _CONCENTRATIONS, (1 - _MEANS) * _CONCENTRATIONS
    lost_after, kept_after = lost_before + records[0], kept_before + records[1] - records[0]
    likelihood = (betaln(lost_after, kept_after) - betaln(lost_before, kept_before)) @ counts
    prior = _PRIOR_LOST * np.log(_MEANS) + _PRIOR_KEPT * np.log1p(-_MEANS)
    weights = softmax(likelihood[:, :, None] + prior)
    rates: Floats = (weights * lost_after / (lost_after + kept_after)).sum(axis=(0, 1))
    return rates[each.ravel()]
