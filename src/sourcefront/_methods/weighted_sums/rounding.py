"""From a mix of orders to whole plans within the suppliers' limits."""

import numpy as np

from sourcefront._arrays import Ints
from sourcefront._methods.weighted_sums.master import Mix
from sourcefront._methods.weighted_sums.prober import Prober, Weights
from sourcefront._methods.weighted_sums.region import Region

_SQUEEZES = 3


def round_mix(
    prober: Prober, region: Region, weights: Weights, mix: Mix, plans: Ints, limits: Ints
) -> None:
    """Offer the pool a plan close to the mix, and then a better one for these weights.

    Only a few components are mixed. Each is solved again, with its own share of capacity set aside
    until its turn.
    """
    arrays, pricer, tolerance = prober.arrays, prober.pricer, prober.tolerance / 4
    blend, heaviest = np.zeros(len(arrays.mean)), np.zeros(len(arrays.mean), dtype=np.int64)
    for index in np.argsort(mix.shares):
        plan, component = mix.columns[index]
        offers = slice(arrays.start[component], arrays.start[component + 1])
        blend[offers] += mix.shares[index] * plans[plan, offers]
        heaviest[offers] = plans[plan, offers]
    mixed = np.flatnonzero(np.bincount([component for _, component in mix.columns]) > 1)
    most, prices = prober.most(region), prober.prices(weights)

    def solve_again(components: Ints, allowed: Ints) -> None:
        units, spend = arrays.amounts(answers.plan, limits.shape[1])
        left = limits[0] - units, limits[1] - spend
        pricer.share_out(prices, allowed, tolerance, answers, components, left)

    answers = pricer.starting_from(np.floor(blend + 1e-6).astype(np.int64))
    answers.valid[mixed] = False
    near = np.ceil(blend)[arrays.offer_of].astype(np.int64) + 2 * arrays.pack
    solve_again(
        mixed,
        arrays.capped(
            most, np.where(blend[arrays.offer_of] > 0, np.maximum(near, arrays.least), 0)
        ),
    )
    solve_again(mixed[~answers.valid[mixed]], most)
    unsolved = np.repeat(~answers.valid, np.diff(arrays.start))
    answers.plan[unsolved], answers.valid[:] = heaviest[unsolved], True
    for _ in range(_SQUEEZES):
        sketch = prober.sketch(answers.plan)
        if (sketch.units <= limits[0]).all() and (sketch.spend >= limits[1]).all():
            break
        solve_again(np.concatenate([mixed, pricer.components]), most)
    solve_again(mixed, most)
    prober.sketch(answers.plan)
