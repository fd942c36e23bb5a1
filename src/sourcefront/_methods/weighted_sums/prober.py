"""Weighted solves over a region whose components do not share any capacity."""

import numpy as np

from sourcefront._arrays import Floats, Ints
from sourcefront._methods.decompose.pricer import Pricer, Prices
from sourcefront._methods.weighted_sums.pool import Pool, Sketch
from sourcefront._methods.weighted_sums.region import Probe, Region
from sourcefront._sourcing.tables import Coupling

Weights = tuple[float, float]


class Prober:
    def __init__(
        self, pricer: Pricer, coupling: Coupling, parallel: bool, pool: Pool, tolerance: float
    ) -> None:
        self.pricer, self.arrays, self.coupling = pricer, pricer.arrays, coupling
        self.parallel, self.pool, self.tolerance = parallel, pool, tolerance
        self.supplier_of_break = self.arrays.supplier[self.arrays.offer_of]

    def probe(self, region: Region, weights: Weights) -> Probe | None:
        """None if the region has no plan."""
        near = self.nearest(region, weights)
        bound, sketch = self.price(
            self.most(region), self.prices(weights), near.sketch if near else None
        )
        if sketch is None:
            return None
        cost, work, _ = sketch.figures
        return Probe(*weights, bound, float(cost.sum()), float(work.sum()), sketch)

    def harvest(self, region: Region, spacing: float) -> None:
        """Fill the pool between neighbouring probes, about `spacing` of the front apart."""
        first, last = region.probes[0], region.probes[-1]
        for left, right in zip(region.probes, region.probes[1:], strict=False):
            count = int(stretch(left, right, first, last) / spacing) + 2
            self.pool.add_between(left.sketch, right.sketch, count)

    def nearest(self, region: Region, weights: Weights) -> Probe | None:
        slant = weights[1] / weights[0] if weights[0] else np.inf
        probes = region.probes or region.inherited
        return min(probes, key=lambda own: _apart(own.slant, slant), default=None)

    def most(self, region: Region) -> Ints:
        return (
            self.arrays.within(region.highest, self.parallel)
            * ~region.closed[self.supplier_of_break]
        )

    def prices(self, weights: Weights, surcharge: Floats | float = 0.0) -> Prices:
        unit = (
            weights[0] * self.arrays.unit_cost
            + weights[1] * self.arrays.production_time
            + surcharge
        )
        return Prices(self.arrays, unit, self.arrays.fixed_cost.astype(float) * weights[0])

    def price(
        self, most: Ints, prices: Prices, start: Sketch | None
    ) -> tuple[float, Sketch | None]:
        answers = self.pricer.blank() if start is None else self.pricer.starting_from(start.plan)
        bound = self.pricer.solve(prices, most, self.tolerance, answers)
        return bound, self.sketch(answers.plan) if bound < np.inf else None

    def sketch(self, plan: Ints) -> Sketch:
        """The plan's figures. The pool keeps it if it meets the rules across components."""
        sketch = Sketch.of(plan.copy(), self.arrays, len(self.coupling.names), self.parallel)
        self.pool.add(sketch)
        return sketch


def stretch(left: Probe, right: Probe, first: Probe, last: Probe) -> float:
    """The share of the way from the first probe to the last that lies between two of them."""
    along_cost = abs(right.cost - left.cost) / max(abs(last.cost - first.cost), 1)
    along_work = abs(left.work - right.work) / max(abs(first.work - last.work), 1)
    return min(1.0, (along_cost + along_work) / 2)


def _apart(slant: float, other: float) -> float:
    return abs(float(np.log(np.clip(slant, 1e-60, 1e60) / np.clip(other, 1e-60, 1e60))))
