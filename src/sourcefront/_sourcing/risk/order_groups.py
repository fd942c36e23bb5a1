"""A plan's orders in groups of whole components, each small enough to simulate as one array."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from sourcefront._sourcing.model.plans import Orders
from sourcefront._sourcing.model.problem import SHORTFALL_TOLERANCE, Component, Problem
from sourcefront._sourcing.risk.scenarios import Deliveries, Disruptions, Distribution, Draws

_ORDERS_PER_GROUP = 64
# As in the evaluator, so that certain yields pass here exactly where they pass there.
_REQUIRED_SHARE = 1 - SHORTFALL_TOLERANCE - 2e-14


class OrderGroup:
    """Rows are orders, component by component, and columns are scenarios."""

    def __init__(
        self, components: Sequence[Component], orders: Orders, distribution: Distribution
    ) -> None:
        self.components = components
        placed = [
            (index, offer, quantity)
            for index, component in enumerate(components)
            for offer in component.offers
            if (quantity := orders.get((component.name, offer.supplier), 0))
        ]
        self.offers = [offer for _, offer, _ in placed]
        self.owners = np.array([index for index, _, _ in placed], dtype=np.intp)
        quantities = np.array([quantity for _, _, quantity in placed], dtype=float)
        means = [offer.delivery_mean for offer in self.offers]
        expected = np.bincount(self.owners, quantities * means, minlength=len(components))
        required = np.array([component.demand for component in components]) * _REQUIRED_SHARE
        # Negative where more is expected than is needed.
        self.deficit = (required - expected).astype(np.float32)[:, None]
        self._quantities = quantities.astype(np.float32)[:, None]
        self._rows = list(pairwise(np.searchsorted(self.owners, range(len(components) + 1))))
        self._deliveries = Deliveries(self.offers, distribution)

    def gains(
        self, count: int, rng: np.random.Generator, disruptions: Disruptions
    ) -> Iterator[Draws]:
        """The good units that each order delivers beyond its mean, in batches of scenarios."""
        for departures in self._deliveries.batches(count, rng, disruptions):
            departures *= self._quantities
            yield departures

    def totals(self, by_order: Draws) -> Draws:
        """The sum over each component's orders."""
        totals = np.empty((len(self.components), by_order.shape[1]), dtype=np.float32)
        for total, (start, end) in zip(totals, self._rows, strict=True):
            np.add.reduce(by_order[start:end], out=total)
        return totals

    def missing(self, gains: Draws) -> Draws:
        """The units by which each component falls short, which are 0 where demand is met."""
        missing: Draws = np.maximum(self.deficit - self.totals(gains), 0)
        return missing


def order_groups(
    problem: Problem, orders: Orders, distribution: Distribution
) -> Iterator[OrderGroup]:
    members: list[Component] = []
    size = 0
    for component in problem.components:
        members.append(component)
        size += sum(bool(orders.get((component.name, o.supplier))) for o in component.offers) or 1
        if size >= _ORDERS_PER_GROUP:
            yield OrderGroup(members, orders, distribution)
            members, size = [], 0
    if members:
        yield OrderGroup(members, orders, distribution)
