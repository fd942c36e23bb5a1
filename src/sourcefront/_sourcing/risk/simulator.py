"""Monte Carlo simulation of plans: the one place where missed demands are counted."""

import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial, reduce
from operator import add
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._sourcing.model.offer import disruption_probabilities
from sourcefront._sourcing.model.plans import Orders, PlanSet
from sourcefront._sourcing.model.problem import SHORTFALL_TOLERANCE, Component, Problem
from sourcefront._sourcing.risk.scenarios import (
    Deliveries,
    Draws,
    distributions_of,
    draw_disruptions,
)

# As in the evaluator, so that certain yields pass here exactly where they pass there.
_REQUIRED_SHARE = 1 - SHORTFALL_TOLERANCE - 2e-14
# Offers × scenarios that stay in the processor's cache, and orders × scenarios in one product.
_CELLS_PER_BLOCK, _CELLS_PER_PRODUCT = 2**17, 2**22
_SMALL_BLOCK = 4096


class ServiceLevels(NamedTuple):
    """Of each plan, and for each component of each row of its quantities."""

    plans: Floats
    components: list[Floats]


class Misses(NamedTuple):
    """Sums over scenarios, under one distribution. The last three are only for an explained plan.

    Attributes:
        plans: The scenarios in which each plan misses any demand.
        rows: Those in which each row of quantities misses its own, component after component.
        squared_shortfall: The square of the units missing in all.
        by_component: Rows of the units missing, and of their squares.
        by_order: Rows of the misses and of the missing units that each order is the cause of.
    """

    plans: Ints
    rows: Ints
    squared_shortfall: float
    by_component: Floats
    by_order: Floats


class Simulator:
    """All plans meet the same scenarios, and each `stream` is a separate set of them.

    With `only`, the other offers are not drawn, which is quicker. With `clipped`, a negative yield
    counts as 0. After the `watch` has stopped, the figures mean nothing.
    """

    def __init__(
        self,
        problem: Problem,
        distribution: str = "both",
        seed: int = 0,
        workers: int | None = None,
        watch: Watch | None = None,
        only: Orders | None = None,
    ) -> None:
        self.distributions = distributions_of(distribution, problem.instance.offers)
        self._components, self._seed = problem.components, seed
        self._workers, self._watch = workers or os.cpu_count(), watch or Watch()
        self._chances = disruption_probabilities(problem.instance.offers)
        self._columns = [
            [n for n, o in enumerate(p.offers) if only is None or only.get((p.name, o.supplier))]
            for p in self._components
        ]
        self._deliveries: dict[tuple[str, int], Deliveries] = {}

    def deliveries(self, distribution: str, component: int) -> Deliveries:
        if (key := (distribution, component)) not in self._deliveries:
            offers = [self._components[component].offers[n] for n in self._columns[component]]
            self._deliveries[key] = Deliveries(offers, distribution)
        return self._deliveries[key]

    def levels(
        self, plans: PlanSet, scenarios: int, stream: int = 1, *, clipped: bool = False
    ) -> ServiceLevels:
        """Each is the lowest under the distributions."""
        found = [
            self.misses(name, plans, scenarios, stream, clipped=clipped)
            for name in self.distributions
        ]
        ends = np.cumsum([len(runs.quantities) for runs in plans.components])[:-1]
        by_row = [np.split(1 - misses.rows / scenarios, ends) for misses in found]
        if self._counts_whole_plans(plans):
            whole = [1 - misses.plans / scenarios for misses in found]
        else:
            whole = [_products(plans, own) for own in by_row]
        lowest = [np.min(own, axis=0) for own in zip(*by_row, strict=True)]
        return ServiceLevels(np.min(whole, axis=0), lowest)

    def misses(
        self,
        distribution: str,
        plans: PlanSet,
        scenarios: int,
        stream: int,
        *,
        clipped: bool = False,
        explained: bool = False,
        until_all_missed: bool = False,
    ) -> Misses:
        """`until_all_missed` skips the remaining components, so that only `plans` is true."""
        # Each block has its own random numbers, so the figures do not depend on the threads.
        fitting = max(_CELLS_PER_BLOCK // max(1, *map(len, self._columns)), _SMALL_BLOCK)
        size = min(max(scenarios // 4, _SMALL_BLOCK), fitting)
        counts = [min(size, scenarios - first) for first in range(0, scenarios, size)]
        streams = (
            np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=(stream, block)))
            for block in range(len(counts))
        )
        count = partial(self._block, distribution, plans, clipped, explained, until_all_missed)
        with ThreadPoolExecutor(self._workers) as pool:
            return reduce(lambda a, b: Misses(*map(add, a, b)), pool.map(count, counts, streams))

    def _counts_whole_plans(self, plans: PlanSet) -> bool:
        """Otherwise components are independent, and a long front is quicker by their product."""
        return bool(self._chances) or plans.size == 1

    def _block(
        self,
        distribution: str,
        plans: PlanSet,
        clipped: bool,
        explained: bool,
        until_all_missed: bool,
        count: int,
        rng: np.random.Generator,
    ) -> Misses:
        disruptions = draw_disruptions(self._chances, count, rng)
        whole = self._counts_whole_plans(plans)
        # A bit for each plan and scenario.
        missed = np.zeros((plans.size, -(-count // 8) if whole else 0), dtype=np.uint8)
        rows = [np.zeros(len(runs.quantities), dtype=np.int64) for runs in plans.components]
        shortfall, by_component, by_order = np.zeros(count), [], []
        for index, runs in enumerate(plans.components):
            if self._watch.stop_reason or (until_all_missed and _ones(missed).min() == count):
                break
            deliveries = self.deliveries(distribution, index)
            orders = self._components[index].units(runs.quantities)[:, self._columns[index]]
            deficit = _deficit(self._components[index], orders, deliveries)
            departures = deliveries.draw(count, rng, disruptions)
            if clipped:
                np.maximum(departures, deliveries.whole_loss, out=departures)
            if not whole:
                departures = _possible_misses(orders, deficit, deliveries.sd, departures)
            bits = _miss_bits(orders, deficit, departures)
            rows[index] = _ones(bits)
            if whole:
                missed |= bits[runs.rows_of(np.arange(plans.size))]
            if explained:
                short = np.flatnonzero(np.unpackbits(bits[0]))
                gains = orders.T * departures[:, short]
                missing = np.maximum(deficit[0] - gains.sum(axis=0), 0)
                shortfall[short] += missing
                by_component.append(np.array([[missing.sum()], [missing @ missing]]))
                by_order.append(_causes(gains, deficit[0], missing))
        sums = _side_by_side(by_component), _side_by_side(by_order)
        return Misses(_ones(missed), np.concatenate(rows), float(shortfall @ shortfall), *sums)


def _deficit(component: Component, orders: Floats, deliveries: Deliveries) -> Floats:
    """The units by which mean deliveries miss demand: negative where they exceed it."""
    deficit: Floats = component.demand * _REQUIRED_SHARE - orders @ deliveries.mean
    return deficit


def _possible_misses(orders: Floats, deficit: Floats, sd: Floats, departures: Draws) -> Draws:
    """By Cauchy–Schwarz, no order misses unless the standardised losses are long enough."""
    spread = np.linalg.norm(orders * sd, axis=1)
    shortest = float(np.clip((-deficit / np.maximum(spread, 1e-30)).min(), 0, 1e6))
    scale = np.divide(1, sd, out=np.zeros_like(sd), where=sd > 0).astype(np.float32)[:, None]
    lengths = np.square(np.minimum(departures, 0) * scale).sum(axis=0)
    return departures.compress(lengths >= 0.999 * shortest**2, axis=1)


def _miss_bits(orders: Floats, deficit: Floats, departures: Draws) -> NDArray[np.uint8]:
    """For each row of orders, a bit for each scenario, which is 1 where demand is missed."""
    units, least = orders.astype(np.float32), deficit.astype(np.float32)[:, None]
    step = max(1, _CELLS_PER_PRODUCT // max(1, departures.shape[1]))
    chunks = (slice(first, first + step) for first in range(0, len(orders), step))
    return np.vstack([np.packbits(units[c].dot(departures) < least[c], axis=1) for c in chunks])


def _causes(gains: Floats, deficit: float, missing: Floats) -> Floats:
    """Divides each miss among the deliveries below their mean and any deficit, by units."""
    losses = np.maximum(-gains, 0)
    shares = losses / np.maximum(losses.sum(axis=0) + max(deficit, 0), 1e-300)
    return np.array([shares.sum(axis=1), shares @ missing])


def _products(plans: PlanSet, by_component: list[Floats]) -> Floats:
    changes = np.zeros(plans.size)
    for runs, own in zip(plans.components, by_component, strict=True):
        changes[runs.starts] += np.diff(np.log(np.maximum(own, 1e-30))[runs.rows], prepend=0)
    levels: Floats = np.exp(changes.cumsum()).clip(0, 1)
    return levels


def _ones(bits: NDArray[np.uint8]) -> Ints:
    counts: Ints = np.bitwise_count(bits).sum(axis=1, dtype=np.int64)
    return counts


def _side_by_side(pairs: Iterable[Floats]) -> Floats:
    return np.hstack([np.zeros((2, 0)), *pairs])
