"""How often one plan meets demand, by how much it misses, and who is the cause.

Groups of components are independent, so their scenarios may be paired in any order. Each group
pairs its first scenarios with those that have met every demand so far, and so the whole order needs
only a count of survivors and not a flag for each scenario.
"""

import os
from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from sourcefront._arrays import Floats
from sourcefront._checks import check_count
from sourcefront._sourcing.plans import Orders
from sourcefront._sourcing.problem import Problem
from sourcefront._sourcing.scenarios import Distribution, Draws, checked_distribution
from sourcefront._studies.intervals import Interval, mean_interval, share_interval
from sourcefront._studies.order_groups import OrderGroup, order_groups

MAX_SCENARIOS = 10**9

# Each block has its own random numbers, so the figures do not depend on the number of threads.
_SCENARIOS_PER_BLOCK = 2**16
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
    distribution: Distribution
    seed: int
    service_level: float
    service_level_interval: Interval


@dataclass(frozen=True)
class Simulation(SampledServiceLevel):
    """A missed demand is divided among its causes, in proportion to the units that each lost.

    The causes are the deliveries below their mean, and a plan whose expected units are too few,
    which takes `underorder_share`. `suppliers` has the largest share first.
    """

    expected_shortfall: float
    expected_shortfall_interval: Interval
    underorder_share: float
    suppliers: tuple[SupplierRisk, ...]
    components: tuple[ComponentRisk, ...]


class _Tally(NamedTuple):
    survivors: int
    # Misses, missing units and their squares.
    by_component: Floats
    # The misses and the missing units that each is the cause of.
    by_order: Floats


def simulate_plan(
    problem: Problem, orders: Orders, scenarios: int, distribution: str = "normal", seed: int = 0
) -> Simulation:
    check_count("The number of scenarios", scenarios, least=1, most=MAX_SCENARIOS)
    check_count("seed", seed, least=0)
    shape, scenarios, seed = checked_distribution(distribution), int(scenarios), int(seed)
    starts = range(0, scenarios, _SCENARIOS_PER_BLOCK)
    sizes = survivors = [min(_SCENARIOS_PER_BLOCK, scenarios - start) for start in starts]
    by_component, by_order, keys = [], [], []
    with ThreadPoolExecutor(min(os.cpu_count() or 1, len(sizes))) as pool:
        for number, group in enumerate(order_groups(problem, orders, shape)):
            streams = (_stream(seed, number, block) for block in range(len(sizes)))
            tallies = list(pool.map(partial(_tally, group), sizes, survivors, streams))
            survivors = [tally.survivors for tally in tallies]
            by_component.append(np.sum([tally.by_component for tally in tallies], axis=0))
            by_order.append(np.sum([tally.by_order for tally in tallies], axis=0))
            keys += [(offer.component, offer.supplier) for offer in group.offers]
    misses, units, squares = np.hstack(by_component)
    means = units / scenarios
    variances = np.maximum(squares / scenarios - means**2, 0)
    caused_misses, caused_units = np.hstack(by_order)
    shares = caused_misses / max(misses.sum(), 1)
    underordered = misses.any() and shares.sum() < 1 - 1e-5
    figures = zip(
        problem.components, misses.tolist(), means.tolist(), variances.tolist(), strict=True
    )
    return Simulation(
        scenarios,
        shape,
        seed,
        service_level=sum(survivors) / scenarios,
        service_level_interval=share_interval(sum(survivors), scenarios),
        expected_shortfall=float(means.sum()),
        expected_shortfall_interval=mean_interval(float(means.sum()), variances.sum(), scenarios),
        underorder_share=float(1 - shares.sum()) if underordered else 0.0,
        suppliers=_supplier_risks(keys, shares.tolist(), (caused_units / scenarios).tolist()),
        components=tuple(
            ComponentRisk(
                component.name,
                (scenarios - missed) / scenarios,
                share_interval(scenarios - int(missed), scenarios),
                mean,
                mean_interval(mean, variance, scenarios),
            )
            for component, missed, mean, variance in figures
        ),
    )


def quick_service_level(
    problem: Problem, orders: Orders, distribution: str = "normal", seed: int = 0
) -> SampledServiceLevel:
    """The service level that `simulate_plan` finds, on as few scenarios as cost next to nothing."""
    shape, (fewest, most) = checked_distribution(distribution), _QUICK_SCENARIOS
    scenarios = min(max(_QUICK_DELIVERIES // max(len(orders), 1) // 100 * 100, fewest), most)
    survivors = scenarios
    for number, group in enumerate(order_groups(problem, orders, shape)):
        waiting, survivors = survivors, 0
        for gains in group.gains(scenarios, _stream(seed, number, 0)):
            survivors += _whole(group.missing(gains), waiting)
            if (waiting := waiting - gains.shape[1]) <= 0:
                break
        if not survivors:
            break
    interval = share_interval(survivors, scenarios)
    return SampledServiceLevel(scenarios, shape, seed, survivors / scenarios, interval)


def _stream(seed: int, group: int, block: int) -> np.random.Generator:
    # The spawn key keeps these apart from the scenarios on which a service level was calibrated.
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(group, block)))


def _whole(missing: Draws, first: int) -> int:
    """How many of the first scenarios meet every demand."""
    return int(np.count_nonzero(~missing[:, : max(first, 0)].any(axis=0)))


def _tally(group: OrderGroup, count: int, waiting: int, rng: np.random.Generator) -> _Tally:
    survivors = 0
    by_component, by_order = np.zeros((3, len(group.components))), np.zeros((2, len(group.offers)))
    for gains in group.gains(count, rng):
        missing = group.missing(gains)
        survivors += _whole(missing, waiting)
        waiting -= gains.shape[1]
        missed = missing > 0
        by_component += missed.sum(axis=1), missing.sum(axis=1), np.square(missing).sum(axis=1)
        losses = np.maximum(-gains, 0)
        causes = group.totals(losses) + np.maximum(group.deficit, 0)
        weights = missed / np.maximum(causes, 1e-30)
        for sums, weight in zip(by_order, (weights, weights * missing), strict=True):
            sums += np.einsum("ij,ij->i", losses, weight[group.owners])
    return _Tally(survivors, by_component, by_order)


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
