"""A plan under real deliveries: in each scenario, every supplier repeats one of its real orders.

An order's lines stay together, so one that was lost whole is lost for all components. A component
that the order lacks takes a line of another order that arrived: its own offer's if there is one,
and else any of the supplier's.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._sourcing.model.evaluate import evaluate_component
from sourcefront._sourcing.model.order_codes import plan_quantities
from sourcefront._sourcing.model.plans import Plan
from sourcefront._sourcing.model.problem import SHORTFALL_TOLERANCE, Problem
from sourcefront._sourcing.risk.estimation.deliveries import Delivery, Key, is_lost_whole, orders_of
from sourcefront._sourcing.risk.intervals import Interval, effective_interval

_RESAMPLES, _SCENARIOS_EACH = 100, 1000


class ReplayedShare(NamedTuple):
    share: float
    interval: Interval


@dataclass(frozen=True)
class Replay:
    """The counters have the scenarios in which each is behind a miss, or is late."""

    service_level: ReplayedShare
    on_time: ReplayedShare
    orders: int
    short_components: Counter[str]
    short_suppliers: Counter[str]
    late_components: Counter[str]
    late_suppliers: Counter[str]


class _SupplierOrders:
    """One supplier's real lines, and the order that each belongs to."""

    def __init__(self, orders: Sequence[Sequence[Delivery]]) -> None:
        lines = [line for order in orders for line in order]
        self.count = len(orders)
        self.lost = np.array(list(map(is_lost_whole, orders)))
        self._order = np.repeat(np.arange(len(orders)), list(map(len, orders)))
        self._components = np.array([line.offer[0] for line in lines], dtype=object)
        self.shares = np.array([line.good_share for line in lines])
        self.days = np.array([line.days for line in lines], dtype=float)
        self.arrived, self.timed = ~self.lost[self._order], ~np.isnan(self.days)

    def lines(
        self, component: str, usable: Flags, drawn: Ints, weights: Floats, rng: np.random.Generator
    ) -> Ints:
        """For each scenario, the usable line that stands for this component."""
        own = np.flatnonzero(usable & (self._components == component))
        others = own if len(own) else np.flatnonzero(usable)
        if not len(others):
            return np.zeros(len(drawn), dtype=np.int64)
        bounds = weights[self._order[others]].cumsum()
        lines = others[bounds.searchsorted(rng.random(len(drawn)) * bounds[-1])]
        of_order = np.full(self.count, -1)
        of_order[self._order[own]] = own
        return np.where(of_order[drawn] >= 0, of_order[drawn], lines)


def replay(
    problem: Problem, plan: Plan, later: Sequence[Delivery], rng: np.random.Generator
) -> Replay:
    """Every supplier of the plan must have later orders. Without dates, none is late.

    The intervals come from Rubin's (1981) Bayesian bootstrap over those orders.
    """
    by_supplier: dict[str, list[list[Delivery]]] = {supplier: [] for _, supplier in plan}
    for order in orders_of(later):
        by_supplier.get(order[0].offer[1], []).append(order)
    suppliers = {name: _SupplierOrders(orders) for name, orders in by_supplier.items()}
    made: dict[Key, float] = {}
    for part, quantities in zip(problem.components, plan_quantities(problem, plan), strict=True):
        work = evaluate_component(problem, part, quantities).production_time[0]
        for column in np.flatnonzero(quantities[0]).tolist():
            key = part.name, part.codes[column].supplier
            times = made.get(key, 0), problem.time_scale.value(work[column])
            made[key] = max(times) if problem.parallel else sum(times)
    starts = made if problem.parallel else dict.fromkeys(made, sum(made.values()))
    met, kept = np.zeros((2, _RESAMPLES))
    counters: list[Counter[str]] = [Counter() for _ in range(4)]
    for sample in range(_RESAMPLES):
        misses = _misses(problem, plan, suppliers, starts, rng)
        for counter, own in zip(counters, misses, strict=True):
            counter.update({name: int(flags.sum()) for name, flags in own.items()})
        met[sample], kept[sample] = (
            1 - np.any([*misses[n].values()], axis=0).mean() for n in (0, 2)
        )
    counts = [own.count for own in suppliers.values()]
    return Replay(_share(met, counts), _share(kept, counts), sum(counts), *counters)


def _misses(
    problem: Problem,
    plan: Plan,
    suppliers: dict[str, _SupplierOrders],
    starts: dict[Key, float],
    rng: np.random.Generator,
) -> list[dict[str, Flags]]:
    """Under one reweighting of the real orders: who is short or late when, in `Replay`'s order."""
    weights = {name: rng.dirichlet(np.ones(own.count)) for name, own in suppliers.items()}
    drawn = {name: rng.choice(len(own), _SCENARIOS_EACH, p=own) for name, own in weights.items()}
    misses: list[dict[str, Flags]] = [
        defaultdict(lambda: np.zeros(_SCENARIOS_EACH, bool)) for _ in range(4)
    ]
    short_components, short_suppliers, late_components, late_suppliers = misses
    for part in problem.components:
        good, below_mean = np.zeros(_SCENARIOS_EACH), {}
        for offer in (o for o in part.offers if (part.name, o.supplier) in plan):
            name, key = offer.supplier, (part.name, offer.supplier)
            own, draw = suppliers[name], (drawn[name], weights[name], rng)
            shares = own.shares[own.lines(part.name, own.arrived, *draw)] * ~own.lost[drawn[name]]
            good += shares * plan[key]
            below_mean[name] = shares < offer.delivery_mean
            late = starts[key] + own.days[own.lines(part.name, own.timed, *draw)] > plan.time + 1e-9
            late_components[part.name] |= late
            late_suppliers[name] |= late
        short_components[part.name] = good < part.demand * (1 - SHORTFALL_TOLERANCE)
        for name, low in below_mean.items():
            short_suppliers[name] |= short_components[part.name] & low
    return misses


def scenario_share(count: int) -> float:
    return count / (_RESAMPLES * _SCENARIOS_EACH)


def _share(resampled: Floats, orders: list[int]) -> ReplayedShare:
    share = float(resampled.mean())
    noise = float(np.mean(resampled * (1 - resampled))) / _SCENARIOS_EACH
    # Where every scenario went one way, the evidence is the plans that the orders could fill.
    fallback = sum(orders) / max(len(orders), 1)
    interval = effective_interval(share, float(resampled.var()) - noise, sum(orders), fallback)
    return ReplayedShare(share, interval)
