"""How often one plan meets demand, by how much it misses, and who is the cause."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial, reduce
from operator import add
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.checks import check_count
from sourcefront._sourcing.model.offer import disruption_probabilities
from sourcefront._sourcing.model.plans import Orders
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.risk.intervals import Interval, mean_interval, share_interval
from sourcefront._sourcing.risk.order_groups import OrderGroup, order_groups
from sourcefront._sourcing.risk.scenarios import (
    Disruptions,
    Distribution,
    checked_distribution,
    draw_disruptions,
)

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
    """Sums over scenarios."""

    met: int
    squared_shortfall: float
    # Misses, missing units and their squares.
    by_component: Floats
    # The misses and the missing units that each is the cause of.
    by_order: Floats

    def plus(self, other: "_Tally") -> "_Tally":
        return _Tally(*map(add, self, other))


def simulate_plan(
    problem: Problem, orders: Orders, scenarios: int, distribution: str = "normal", seed: int = 0
) -> Simulation:
    check_count("The number of scenarios", scenarios, least=1, most=MAX_SCENARIOS)
    check_count("seed", seed, least=0)
    shape, scenarios, seed = checked_distribution(distribution), int(scenarios), int(seed)
    groups = list(order_groups(problem, orders, shape))
    chances = disruption_probabilities(problem.instance.offers)
    starts = range(0, scenarios, _SCENARIOS_PER_BLOCK)
    sizes = [min(_SCENARIOS_PER_BLOCK, scenarios - start) for start in starts]
    with ThreadPoolExecutor(min(os.cpu_count() or 1, len(sizes))) as pool:
        blocks = pool.map(partial(_tally, groups, chances, seed), range(len(sizes)), sizes)
        tally = reduce(_Tally.plus, blocks)
    keys = [(offer.component, offer.supplier) for group in groups for offer in group.offers]
    misses, units, squares = tally.by_component
    means = units / scenarios
    variances = np.maximum(squares / scenarios - means**2, 0)
    shortfall = float(means.sum())
    variance = max(tally.squared_shortfall / scenarios - shortfall**2, 0)
    caused_misses, caused_units = tally.by_order
    shares = caused_misses / max(misses.sum(), 1)
    underordered = misses.any() and shares.sum() < 1 - 1e-5
    figures = zip(
        problem.components, misses.tolist(), means.tolist(), variances.tolist(), strict=True
    )
    return Simulation(
        scenarios,
        shape,
        seed,
        service_level=tally.met / scenarios,
        service_level_interval=share_interval(tally.met, scenarios),
        expected_shortfall=shortfall,
        expected_shortfall_interval=mean_interval(shortfall, variance, scenarios),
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
    disruptions = _disruptions(
        disruption_probabilities(problem.instance.offers), seed, 0, scenarios
    )
    missed = np.zeros(scenarios, dtype=bool)
    for number, group in enumerate(order_groups(problem, orders, shape)):
        batches = group.gains(scenarios, _stream(seed, number, 0), disruptions)
        missed |= np.concatenate([group.missing(gains).any(axis=0) for gains in batches])
        if missed.all():
            break
    met = scenarios - int(missed.sum())
    return SampledServiceLevel(
        scenarios, shape, seed, met / scenarios, share_interval(met, scenarios)
    )


def _stream(seed: int, group: int, block: int) -> np.random.Generator:
    # The spawn key keeps these apart from the scenarios on which a service level was calibrated.
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(group, block)))


def _disruptions(chances: Mapping[str, float], seed: int, block: int, count: int) -> Disruptions:
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(block,)))
    return draw_disruptions(chances, count, rng)


def _tally(
    groups: list[OrderGroup], chances: Mapping[str, float], seed: int, block: int, count: int
) -> _Tally:
    disruptions, shortfall = _disruptions(chances, seed, block, count), np.zeros(count)
    by_component = [np.zeros((3, len(group.components))) for group in groups]
    by_order = [np.zeros((2, len(group.offers))) for group in groups]
    for number, group in enumerate(groups):
        done = 0
        for gains in group.gains(count, _stream(seed, number, block), disruptions):
            missing = group.missing(gains)
            shortfall[done : done + gains.shape[1]] += missing.sum(axis=0)
            done += gains.shape[1]
            missed = missing > 0
            by_component[number] += [each.sum(axis=1) for each in (missed, missing, missing**2)]
            losses = np.maximum(-gains, 0)
            causes = group.totals(losses) + np.maximum(group.deficit, 0)
            weights = missed / np.maximum(causes, 1e-30)
            for sums, weight in zip(by_order[number], (weights, weights * missing), strict=True):
                sums += np.einsum("ij,ij->i", losses, weight[group.owners])
    met = count - int(np.count_nonzero(shortfall))
    return _Tally(met, float(shortfall @ shortfall), np.hstack(by_component), np.hstack(by_order))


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
