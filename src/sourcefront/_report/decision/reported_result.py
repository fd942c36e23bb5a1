"""One result of a report, with the figures that the stored result does not hold."""

import math
import os
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sourcefront._analysis.service.front_simulation import FrontSimulation
from sourcefront._arrays import Floats, Ints
from sourcefront._pareto.thinning import spread
from sourcefront._sourcing.evaluate import evaluate_plans
from sourcefront._sourcing.offer import have_deviations
from sourcefront._sourcing.plans import Orders, PlanSet
from sourcefront._sourcing.problem import Problem
from sourcefront._sourcing.result import PlanFront, Result, Service, front_of
from sourcefront._sourcing.scenarios import checked_distribution
from sourcefront._sourcing.verify import verify_plan
from sourcefront._watch import Watch

_SCENARIOS = 100_000
_DRAWS = 20_000_000
# Apart from the scenarios on which a service level was calibrated.
_STREAM = 1
_NO_TARGET = Service(0.5, "normal", 0, _SCENARIOS, 0, 1)


@dataclass(frozen=True)
class Simulated:
    """Plans with their service levels: in all, and for each row of each component."""

    front: PlanFront
    service_levels: Floats
    component_service_levels: list[Floats]


class ReportedResult:
    """`baseline` is the current plan, held to this result's prices, protection and rules."""

    def __init__(self, name: str, result: Result, baseline: Orders | None) -> None:
        self.name, self.result, self.front = name, result, front_of(result)
        self.problem, self.plans = self.front.problem, self.front.plans.size
        self.service = result.service or _NO_TARGET
        self.uncertain = have_deviations(result.instance.offers)
        self.violations: tuple[str, ...] = ()
        self.baseline: PlanFront | None = None
        if baseline is not None and self.plans:
            self.violations = verify_plan(self.problem, baseline).violations
            self.baseline = _evaluated(self.problem, baseline)

    @property
    def scenarios(self) -> int:
        return self._simulator.scenarios

    @cached_property
    def compromise(self) -> int:
        return self.result.pick().point - 1

    def sample(self, count: int, chosen: int | None) -> Ints:
        """About `count` indices, with both ends, the compromise and the chosen point among them."""
        kept = [self.compromise] if chosen is None else [self.compromise, chosen]
        return np.union1d(spread(self.front.cost, self.front.time, max(2, count)), kept)

    def simulated(self, front: PlanFront) -> Simulated:
        """All plans meet the same scenarios, so that a difference between two is not noise."""
        # A baseline's quantities are Python's integers, for the sake of its totals.
        runs = (
            r._replace(quantities=r.quantities.astype(np.int64)) for r in front.plans.components
        )
        plans = PlanSet(front.plans.size, tuple(runs))
        whole, by_component = self._simulator.plan_and_component_levels(plans, _STREAM)
        return Simulated(front, whole.round(9), by_component)

    @cached_property
    def _simulator(self) -> FrontSimulation:
        service, workers = self.service, os.cpu_count() or 1
        shape = checked_distribution(service.distribution)
        # A service level is shown on as many scenarios as confirmed it.
        affordable = min(_SCENARIOS, _DRAWS // len(self.problem.instance.offers) // 1000 * 1000)
        usual = service.scenarios if self.result.service else affordable
        return FrontSimulation(
            self.problem, service.target, shape, service.seed, workers, Watch(), usual
        )


def whole_tenths(units: float) -> float:
    """Rounded down, so that a shortfall never looks like enough."""
    return math.floor(units * 10 + 1e-6) / 10


def _evaluated(problem: Problem, orders: Orders) -> PlanFront:
    plans = PlanSet.listing(
        [
            np.array([[int(orders.get((part.name, o.supplier), 0)) for o in part.offers]], object)
            for part in problem.components
        ]
    )
    figures = evaluate_plans(problem, plans)
    return PlanFront(problem, plans, figures.cost, figures.time)
