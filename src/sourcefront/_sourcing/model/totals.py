"""The evaluator's sums over components, for many plans at once."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Ints
from sourcefront._sourcing.model.breaks import Break, PerUnit
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.plans import Runs
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.rules.base import Scope


class RunningSums:
    """Sums over components, for each plan, that only look at the places where a run starts."""

    def __init__(self, count: int, size: int, dtype: np.dtype) -> None:
        self._changes = np.zeros((count, size), dtype=dtype)

    def add(self, runs: Runs, values_by_row: Ints) -> None:
        values = values_by_row[:, runs.rows]
        values[:, 1:] -= values_by_row[:, runs.rows[:-1]]
        self._changes[:, runs.starts] += values

    def totals(self) -> Ints:
        return self._changes.cumsum(axis=1)


class OfferOrders(NamedTuple):
    """One offer's distinct orders. `applying` indexes the one of `breaks` that each falls in."""

    runs: Runs
    quantities: Ints
    spend: Ints
    breaks: list[Break]
    applying: Ints


class PlanTotals:
    """What rules across components are checked on. `orders` are by supplier."""

    def __init__(
        self,
        problem: Problem,
        orders: dict[str, list[OfferOrders]],
        cost: Ints,
        time: Ints,
        criteria: dict[str, Ints],
    ) -> None:
        self.cost_scale, self.time_scale = problem.cost_scale, problem.time_scale
        self.suppliers, self.cost, self.time = tuple(orders), cost, time
        self.scales, self.unit_scale, self.criteria = problem.scales, problem.unit_scale, criteria
        self._orders = orders
        self._known: dict[tuple[str, Scope], Ints] = {}

    def units(self, supplier: str, scope: Scope = None) -> Ints:
        units: Ints = self._units_and_spend(supplier, scope)[0]
        return units

    def spend(self, supplier: str, scope: Scope = None) -> Ints:
        spend: Ints = self._units_and_spend(supplier, scope)[1]
        return spend

    def amount(self, supplier: str, per_unit: PerUnit) -> Ints:
        sums = RunningSums(1, len(self.cost), self.cost.dtype)
        for own in self._orders[supplier]:
            terms = [
                (each.rate(per_unit, self.cost_scale), each.once(per_unit, self.cost_scale))
                for each in own.breaks
            ]
            rate, once = np.array(terms, dtype=self.cost.dtype)[own.applying].T
            sums.add(own.runs, (own.quantities * rate + (own.quantities != 0) * once)[None])
        amount: Ints = sums.totals()[0]
        return amount

    def time_by(self, times: Callable[[Break], Sequence[int]], parallel: bool) -> Ints:
        size, dtype = len(self.cost), self.cost.dtype
        workload, arrivals = RunningSums(1, size, dtype), []
        for own in (own for orders in self._orders.values() for own in orders):
            production, transport = np.array(list(map(times, own.breaks)), dtype)[own.applying].T
            made, arrival = own.quantities * production, (own.quantities != 0) * transport
            workload.add(own.runs, made[None] * (not parallel))
            arrivals.append((own.runs.starts, (arrival + made * parallel)[own.runs.rows]))
        time: Ints = workload.totals()[0] + latest_times(arrivals, size, dtype)
        return time

    def _units_and_spend(self, supplier: str, scope: Scope) -> Ints:
        if (supplier, scope) not in self._known:
            sums = RunningSums(2, len(self.cost), self.cost.dtype)
            for own in self._orders.get(supplier, ()):
                counts = True if scope is None else _within(own, scope)
                if counts is not False:
                    units = own.quantities * self.unit_scale.per_step(own.breaks[0].scale).steps(1)
                    sums.add(own.runs, np.array([units, own.spend]) * counts)
            self._known[supplier, scope] = sums.totals()
        return self._known[supplier, scope]


def _within(own: OfferOrders, scope: Callable[[Offer], bool]) -> Flags | bool:
    """Whether each order counts. Mostly all do, or none."""
    used = set(own.applying.tolist())
    inside = [place for place in used if scope(own.breaks[place].row)]
    return np.isin(own.applying, inside) if 0 < len(inside) < len(used) else bool(inside)


def latest_times(times: list[tuple[Ints, Ints]], size: int, dtype: np.dtype) -> Ints:
    latest = np.zeros(size, dtype=dtype)
    for own in _deciding(times, size) if size and times else ():
        np.maximum(latest, own, out=latest)
    return latest


def _deciding(times: list[tuple[Ints, Ints]], size: int) -> Iterator[Ints | int]:
    """Each plan's time in those components that can have the latest."""
    least = max(int(own.min()) for _, own in times)
    yield least
    for starts, own in times:
        if own.max() > least:
            yield np.repeat(own, np.diff(starts, append=size))
