"""How often one plan meets demand, by how much it misses, and who is the cause."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sourcefront._sourcing.model.plans import Orders
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.verify import plan_set
from sourcefront._sourcing.risk.intervals import Interval, mean_interval, share_interval
from sourcefront._sourcing.risk.simulator import Misses, Simulator

MAX_SCENARIOS = 10**9

# Apart from the scenarios on which a service level is searched for and confirmed.
_STREAM = 1000
_QUICK_DELIVERIES = 1_500_000
_QUICK_SCENARIOS = (300, 20_000)


@dataclass(frozen=True)
class ComponentRisk:
    """`expected_shortfall` is the mean of the units missing, over all scenarios."""

    component: str
    service_level: float
    service_level_interval: Interval
    expected_shortfall: float
    expected_shortfall_interval: Interval


@dataclass(frozen=True)
class SupplierRisk:
    """A supplier's part of all missed demands and missing units, and where most of it lies."""

    supplier: str
    risk_share: float
    expected_shortfall: float
    main_component: str


@dataclass(frozen=True)
class SampledServiceLevel:
    """The share of scenarios in which every demand is met."""

    scenarios: int
    distribution: str
    seed: int
    service_level: float
    service_level_interval: Interval


@dataclass(frozen=True)
class Simulation(SampledServiceLevel):
    """A missed demand is divided among its causes, in proportion to the units that each lost.

    The causes are the deliveries below their mean, and a plan whose expected units are too few,
    which takes `underorder_share`. `suppliers` has the largest share first. Of two distributions,
    each component has the figures of the one that gives it the lower level, and so has the plan.
    """

    expected_shortfall: float
    expected_shortfall_interval: Interval
    underorder_share: float
    suppliers: tuple[SupplierRisk, ...]
    components: tuple[ComponentRisk, ...]


def simulate_plan(
    problem: Problem, orders: Orders, scenarios: int, distribution: str = "both", seed: int = 0
) -> Simulation:
    scenarios, seed = int(scenarios), int(seed)
    simulator, plan = Simulator(problem, distribution, seed, only=orders), plan_set(problem, orders)
    found = [
        simulator.misses(name, plan, scenarios, _STREAM, explained=True)
        for name in simulator.distributions
    ]
    worst = max(found, key=lambda misses: misses.plans[0])
    met, shortfall = scenarios - int(worst.plans[0]), float(worst.by_component[0].sum() / scenarios)
    caused_misses, caused_units = worst.by_order
    shares = caused_misses / max(worst.rows.sum(), 1)
    underordered = met < scenarios and shares.sum() < 1 - 1e-5
    keys = [
        (part.name, offer.supplier)
        for part in problem.components
        for offer in part.offers
        if orders.get((part.name, offer.supplier))
    ]
    return Simulation(
        scenarios,
        distribution,
        seed,
        service_level=met / scenarios,
        service_level_interval=share_interval(met, scenarios),
        expected_shortfall=shortfall,
        expected_shortfall_interval=mean_interval(
            shortfall, worst.squared_shortfall / scenarios, scenarios
        ),
        underorder_share=float(1 - shares.sum()) if underordered else 0.0,
        suppliers=_supplier_risks(keys, shares.tolist(), (caused_units / scenarios).tolist()),
        components=tuple(
            _component_risk(part.name, index, found, scenarios)
            for index, part in enumerate(problem.components)
        ),
    )


def quick_service_level(
    problem: Problem, orders: Orders, distribution: str = "both", seed: int = 0, scenarios: int = 0
) -> SampledServiceLevel:
    """Only the level of `simulate_plan`, by default on as few scenarios as cost next to nothing."""
    affordable = _QUICK_DELIVERIES // (len(orders) or 1) // 100 * 100
    scenarios = scenarios or int(np.clip(affordable, *_QUICK_SCENARIOS))
    simulator, plan = Simulator(problem, distribution, seed, only=orders), plan_set(problem, orders)
    met = scenarios
    for name in simulator.distributions:
        if met:
            misses = simulator.misses(name, plan, scenarios, _STREAM, until_all_missed=True)
            met = min(met, scenarios - int(misses.plans[0]))
    interval = share_interval(met, scenarios)
    return SampledServiceLevel(scenarios, distribution, seed, met / scenarios, interval)


def _component_risk(name: str, index: int, found: list[Misses], scenarios: int) -> ComponentRisk:
    worst = max(found, key=lambda misses: misses.rows[index])
    met = scenarios - int(worst.rows[index])
    mean, mean_square = (worst.by_component[:, index] / scenarios).tolist()
    return ComponentRisk(
        name,
        met / scenarios,
        share_interval(met, scenarios),
        mean,
        mean_interval(mean, mean_square, scenarios),
    )


def _supplier_risks(
    orders: Iterable[tuple[str, str]], shares: Iterable[float], units: Iterable[float]
) -> tuple[SupplierRisk, ...]:
    parts: dict[str, list[tuple[float, float, str]]] = defaultdict(list)
    for (component, supplier), share, lost in zip(orders, shares, units, strict=True):
        if share:
            parts[supplier].append((share, lost, component))
    risks = (
        SupplierRisk(name, min(1.0, sum(p[0] for p in own)), sum(p[1] for p in own), max(own)[2])
        for name, own in parts.items()
    )
    return tuple(sorted(risks, key=lambda risk: -risk.risk_share))
