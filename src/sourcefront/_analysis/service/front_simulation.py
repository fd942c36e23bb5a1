"""The simulated service level of every plan of a front at once."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from sourcefront._arrays import Floats, Ints
from sourcefront._sourcing.plans import PlanSet
from sourcefront._sourcing.problem import SHORTFALL_TOLERANCE, Component, Problem
from sourcefront._sourcing.scenarios import Deliveries, Distribution
from sourcefront._watch import Watch

_SCENARIOS = 400_000
_FEWEST_SCENARIOS = 20_000
_DRAWS_PER_PASS = 100_000_000
_FAILURES_TO_SEE = 400
_CELLS_PER_PRODUCT = 2**22
# A bound gets this share of a pass's draws, and of its failures to see.
_BOUND_SHARE = 0.1


class FrontSimulation:
    """Components are independent, so a plan's service level is the product of theirs."""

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
        self.scenarios = max(min(usual_scenarios, affordable), _FEWEST_SCENARIOS, needed)
        self.standard_error = math.sqrt(target * (1 - target) / self.scenarios)
        few = max(affordable * _BOUND_SHARE, needed * _BOUND_SHARE, _FEWEST_SCENARIOS)
        self._bound_scenarios = min(self.scenarios, int(few))
        self._components = problem.components
        self._deliveries = [Deliveries(part.offers, distribution) for part in self._components]
        self._seed, self._workers, self._watch = seed, workers, watch

    def levels(self, plans: PlanSet, stream: int) -> Floats | None:
        """For each plan; None if stopped. Each `stream` is a separate set of scenarios."""
        by_component = self.component_levels(plans, stream)
        return None if self._watch.stop_reason else plan_levels(plans, by_component)

    def component_levels(self, plans: PlanSet, stream: int) -> list[Floats]:
        """For each component, the level of each row of its quantities."""

        def levels(index: int) -> Floats:
            rng = np.random.default_rng([self._seed, stream, index])
            failures = self._failures(index, plans.components[index].quantities, rng)
            return 1 - failures / self.scenarios

        with ThreadPoolExecutor(self._workers) as pool:
            return list(pool.map(levels, range(len(self._components))))

    def levels_within(self, plans: PlanSet, point: int, stream: int) -> Floats:
        """Each component's level in one plan."""
        orders = [runs.orders_of(np.array([point])) for runs in plans.components]
        return np.concatenate(self.component_levels(PlanSet.from_quantities(orders), stream))

    def upper_bounds(self, largest: list[Ints]) -> tuple[Floats, float]:
        """Each component's most with orders up to these, and their product's standard error.

        Negative yields count as 0, so that no smaller order can do better.
        """
        count = self._bound_scenarios

        def bound(index: int) -> float:
            component, orders = self._components[index], largest[index]
            rng, failures = np.random.default_rng([self._seed, 0, index]), 0
            whole_loss = -np.array(component.yield_means)[:, None]
            surplus = expected_surplus(component, orders)
            for departures in self._deliveries[index].batches(count, rng):
                if self._watch.stop_reason:
                    break
                failures += int((orders @ np.maximum(departures, whole_loss) < -surplus).sum())
            return 1 - failures / count

        with ThreadPoolExecutor(self._workers) as pool:
            levels = np.array(list(pool.map(bound, range(len(largest)))))
        return levels, self.standard_error * math.sqrt(self.scenarios / count)

    def _failures(self, index: int, orders: Ints, rng: np.random.Generator) -> Floats:
        component = self._components[index]
        surplus = expected_surplus(component, orders)
        sd = np.array([offer.yield_sd for offer in component.offers])
        if not sd.any():
            return np.where(surplus < 0, float(self.scenarios), 0.0)
        # By Cauchy–Schwarz, no order fails unless the standardised losses are at least this long.
        spread = np.linalg.norm(orders * sd, axis=1)
        shortest = max(0.0, float((surplus / np.maximum(spread, 1e-30)).min()))
        scale = np.divide(1, sd, out=np.zeros_like(sd), where=sd > 0).astype(np.float32)[:, None]
        failures = np.zeros(len(orders))
        for departures in self._deliveries[index].batches(self.scenarios, rng):
            if self._watch.stop_reason:
                break
            lengths = np.square(np.minimum(departures, 0) * scale).sum(axis=0)
            risky = departures[:, lengths >= 0.999 * min(shortest, 1e6) ** 2].astype(float)
            step = max(1, _CELLS_PER_PRODUCT // len(orders))
            for start in range(0, risky.shape[1], step):
                lost = orders @ risky[:, start : start + step]
                failures += (lost < -surplus[:, None]).sum(axis=1)
        return failures


def plan_levels(plans: PlanSet, by_component: list[Floats]) -> Floats:
    changes = np.zeros(plans.size)
    for runs, own in zip(plans.components, by_component, strict=True):
        changes[runs.starts] += np.diff(np.log(np.maximum(own, 1e-30))[runs.rows], prepend=0)
    levels: Floats = np.exp(changes.cumsum()).clip(0, 1)
    return levels


def expected_surplus(component: Component, orders: Ints) -> Floats:
    required = component.demand * (1 - SHORTFALL_TOLERANCE - 2e-14)
    surplus: Floats = orders @ np.array(component.yield_means) - required
    return surplus
