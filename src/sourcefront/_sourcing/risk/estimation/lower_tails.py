"""How much wider than its own deviation a normal must be to cover the bad deliveries of a history.

A share cannot exceed 1, so its losses have a longer tail than a normal of the same variance. A
normal whose tail lies outside the observed one is a Gaussian overbound (DeCleene, 2000).
"""

import numpy as np
from scipy.special import ndtri

from sourcefront._core.arrays import Floats, Ints

# No component is planned to fall short more often than this.
_WIDEST_TAIL = 0.1
# A quantile further out would be set by one or two deliveries, such as a typing error.
_LEAST_BEYOND = 3


def tail_factors(residuals: Floats, suppliers: Ints, count: int) -> Floats:
    """For each of `count` suppliers, the larger of its own factor and that of all deliveries.

    `residuals` are departures from each offer's mean, in units of its deviation. A supplier whose
    own record has no heavy loss may only have been lucky, so it is given no credit for that.
    """
    order = np.argsort(suppliers, kind="stable")
    groups = np.split(residuals[order], np.bincount(suppliers, minlength=count).cumsum()[:-1])
    return np.maximum([_factor(group) for group in groups], _factor(residuals))


def _factor(residuals: Floats) -> float:
    ranks = np.arange(_LEAST_BEYOND, int(_WIDEST_TAIL * len(residuals)) + 1)
    needed = np.sort(residuals)[ranks - 1] / ndtri(ranks / (len(residuals) + 1))
    return float(needed.max(initial=1))
