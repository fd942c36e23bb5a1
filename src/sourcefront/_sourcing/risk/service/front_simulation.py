"""The simulated service level of every plan of a front at once."""

import copy
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._sourcing.model.offer import disruption_probabilities
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import SHORTFALL_TOLERANCE, Component, Problem
from sourcefront._sourcing.model.result import Service
from sourcefront._sourcing.risk.scenarios import (
    LOST_SHARE,
    Deliveries,
    Distribution,
    Draws,
    draw_disruptions,
)

_SCENARIOS = 400_000
_FEWEST_SCENARIOS = 20_000
_DRAWS_PER_PASS = 100_000_000
_FAILURES_TO_SEE = 400
_CELLS_PER_PRODUCT = 2**22
_SCENARIOS_PER_BLOCK = 10_000
# A bound gets this share of a pass's draws, and of its failures to see.
_BOUND_SHARE = 0.1


class FrontSimulation:
    """Where no supplier fails whole, a plan's service level is the product of its components'.

    Otherwise a disruption ties them, and whole scenarios are counted.
    """

    def __init__(
        self,
        problem: Problem,
        target: float,
        distribution: Distribution,
        seed: int,
        workers: int,
        watch: Watch,
        usual_scenarios: int = _SCENARIOS,
    ) -> None:
        affordable = _DRAWS_PER_PASS // len(problem.instance.offers)
        needed = math.ceil(_FAILURES_TO_SEE / (1 - target))
        self._fewest = max(_FEWEST_SCENARIOS, needed)
        self.scenarios = max(min(usual_scenarios, affordable), self._fewest)
        few = max(affordable * _BOUND_SHARE, needed * _BOUND_SHARE, _FEWEST_SCENARIOS)
        self._bound_scenarios = min(self.scenarios, int(few))
        self._components = problem.components
        self._chances = disruption_probabilities(problem.instance.offers)
        self.deliveries = [Deliveries(part.offers, distribution) for part in self._components]
        self.target, self.distribution, self.seed = target, distribution, seed
        self._workers, self._watch = workers, watch

    @property
    def standard_error(self) -> float:
        return math.sqrt(self.target * (1 - self.target) / self.scenarios)

    def shortest(self) -> "FrontSimulation":
        """One with the fewest scenarios that the target allows, which nothing stops."""
        short = copy.copy(self)
        short.scenarios, short._watch = self._fewest, Watch()
        return short

    def above_target(self, errors: float) -> float:
        """The target, raised by so many standard errors."""
        return self.target + errors * self.standard_error

    def summary(self, levels: Floats) -> Service:
        lowest, highest = float(levels.min()), float(levels.max())
        return Service(self.target, self.distribution, self.seed, self.scenarios, lowest, highest)

    def levels(self, plans: PlanSet, stream: int) -> Floats | None:
        """For each plan; None if stopped. Each `stream` is a separate set of scenarios."""
        levels, _ = self.plan_and_component_levels(plans, stream)
        return None if self._watch.stop_reason else levels

    def plan_and_component_levels(self, plans: PlanSet, stream: int) -> tuple[Floats, list[Floats]]:
        """Each plan's service level, and for each component that of each row of its quantities."""
        if self._chances:
            return self._counted(plans, stream, self.scenarios)

        def levels(index: int) -> Floats:
            rng = np.random.default_rng([self.seed, stream, index])
            failures = self._failures(index, plans.components[index].quantities, rng)
            return 1 - failures / self.scenarios

        with ThreadPoolExecutor(self._workers) as pool:
            by_component = list(pool.map(levels, range(len(self._components))))
        return _products(plans, by_component), by_component

    def levels_within(self, plans: PlanSet, point: int, stream: int) -> Floats:
        """Each component's level in one plan."""
        orders = [runs.orders_of(np.array([point])) for runs in plans.components]
        return np.concatenate(self.plan_and_component_levels(PlanSet.listing(orders), stream)[1])

    def upper_bounds(self, largest: list[Ints]) -> tuple[float, Floats, float]:
        """The best service level with orders up to these, each component's, and a standard error.

        Negative yields count as 0, so that no smaller order can do better.
        """
        plan, count = PlanSet.listing([orders[None] for orders in largest]), self._bound_scenarios
        whole, own = self._counted(plan, 0, count, clipped=True)
        error = self.standard_error * math.sqrt(self.scenarios / count)
        return float(whole[0]), np.concatenate(own), error

    def _counted(
        self, plans: PlanSet, stream: int, scenarios: int, clipped: bool = False
    ) -> tuple[Floats, list[Floats]]:
        """From whole scenarios, with a bit for each that a plan misses."""
        every = np.arange(plans.size)

        def misses(first: int) -> list[Ints]:
            count = min(_SCENARIOS_PER_BLOCK, scenarios - first)
            rng = np.random.default_rng([self.seed, stream, first, 1])
            disruptions = draw_disruptions(self._chances, count, rng)
            missed = np.zeros((plans.size, -(-count // 8)), dtype=np.uint8)
            by_row = [np.zeros(len(runs.quantities), dtype=np.int64) for runs in plans.components]
            for index, runs in enumerate(plans.components):
                if self._watch.stop_reason:
                    break
                part = self._components[index]
                departures = np.hstack(
                    list(self.deliveries[index].batches(count, rng, disruptions))
                )
                if clipped:
                    np.maximum(departures, -_means(part)[:, None] * LOST_SHARE, out=departures)
                bits = _shortfall_bits(part, runs.quantities, departures)
                missed |= bits[runs.rows_of(every)]
                by_row[index] += np.bitwise_count(bits).sum(axis=1, dtype=np.int64)
            return [np.bitwise_count(missed).sum(axis=1, dtype=np.int64), *by_row]

        with ThreadPoolExecutor(self._workers) as pool:
            blocks = pool.map(misses, range(0, scenarios, _SCENARIOS_PER_BLOCK))
            whole, *by_component = (
                1 - np.sum(own, axis=0) / scenarios for own in zip(*blocks, strict=True)
            )
        return whole, by_component

    def _failures(self, index: int, orders: Ints, rng: np.random.Generator) -> Floats:
        component = self._components[index]
        surplus = expected_surplus(component, orders)
        sd = np.array([offer.delivery_sd for offer in component.offers])
        if not sd.any():
            return np.where(surplus < 0, float(self.scenarios), 0.0)
        # By Cauchy–Schwarz, no order fails unless the standardised losses are at least this long.
        spread = np.linalg.norm(orders * sd, axis=1)
        shortest = max(0.0, float((surplus / np.maximum(spread, 1e-30)).min()))
        scale = np.divide(1, sd, out=np.zeros_like(sd), where=sd > 0).astype(np.float32)[:, None]
        failures = np.zeros(len(orders))
        for departures in self.deliveries[index].batches(self.scenarios, rng):
            if self._watch.stop_reason:
                break
            lengths = np.square(np.minimum(departures, 0) * scale).sum(axis=0)
            risky = departures[:, lengths >= 0.999 * min(shortest, 1e6) ** 2].astype(float)
            step = max(1, _CELLS_PER_PRODUCT // len(orders))
            for start in range(0, risky.shape[1], step):
                lost = orders @ risky[:, start : start + step]
                failures += (lost < -surplus[:, None]).sum(axis=1)
        return failures


def _shortfall_bits(component: Component, orders: Ints, departures: Draws) -> NDArray[np.uint8]:
    """For each row of orders, a bit for each scenario, which is 1 where demand is missed."""
    least = -expected_surplus(component, orders).astype(np.float32)[:, None]
    units, step = orders.astype(np.float32), _CELLS_PER_PRODUCT // _SCENARIOS_PER_BLOCK
    chunks = (slice(first, first + step) for first in range(0, len(orders), step))
    return np.vstack([np.packbits(units[own] @ departures < least[own], axis=1) for own in chunks])


def _products(plans: PlanSet, by_component: list[Floats]) -> Floats:
    changes = np.zeros(plans.size)
    for runs, own in zip(plans.components, by_component, strict=True):
        changes[runs.starts] += np.diff(np.log(np.maximum(own, 1e-30))[runs.rows], prepend=0)
    levels: Floats = np.exp(changes.cumsum()).clip(0, 1)
    return levels


def _means(component: Component) -> Floats:
    return np.array([offer.delivery_mean for offer in component.offers])


def expected_surplus(component: Component, orders: Ints) -> Floats:
    required = component.demand * (1 - SHORTFALL_TOLERANCE - 2e-14)
    surplus: Floats = orders @ _means(component) - required
    return surplus
