"""The quantities that one component's offers take, under the rules and by a deadline."""

import math
from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.model.arrivals import Arrivals
from sourcefront._sourcing.model.problem import Component, Problem
from sourcefront._sourcing.model.rules import Rule
from sourcefront._sourcing.model.rules.linking import MAX_TOTAL_STEPS


class OrderRanges:
    """Arrays with an entry for each price row. Costs and times are in scaled steps.

    `rules` has, for each offer, those that bear on it.
    """

    def __init__(self, problem: Problem, part: Component, rules: Sequence[Sequence[Rule]]) -> None:
        cost, time = problem.cost_scale, problem.time_scale
        entries = []
        for code, breaks in enumerate(part.ranges):
            for own in breaks:
                row, bearing = own.row, rules[part.offer_of[code]]
                most = own.within(rule.quantity_limit(row) for rule in bearing).most
                fixed = cost.steps(row.fixed_cost) + own.once(problem.unit_cost, cost)
                costs = own.rate(problem.unit_cost, cost), fixed
                workload = own.rate(attrgetter("production_time"), time)
                times = (
                    float(v * 10**time.places) for v in (row.transport_time, row.transport_time_sd)
                )
                entries.append((code, own.least, most, own.pack, *costs, workload, *times))
        columns = np.array(entries, dtype=float).T
        self._code = columns[0].astype(np.int64)
        self._offer, self._part = part.offer_of[self._code], part
        self._least, most, self._pack, self._price, self._fixed, self._workload, mean, sd = columns[
            1:
        ]
        # Keeps the totals of any plan within 64 bits.
        largest_step = np.maximum(np.maximum(self._price, self._workload), 512)
        self._most = np.minimum(most, MAX_TOTAL_STEPS / len(problem.instance.offers) / largest_step)
        self.transport = mean
        if problem.on_time:
            self.transport = Arrivals.lognormal(0 * mean, mean, sd).quantile(problem.on_time)
        self._parallel, self._count = problem.parallel, len(part.offers)

    def row_limits(self, deadline: float) -> Floats:
        """The largest order from each row that can arrive by the deadline, or 0."""
        most = np.where(self.transport <= deadline, self._most, 0)
        if self._parallel and deadline < math.inf:
            made = (deadline - self.transport) / np.maximum(self._workload, 1e-300)
            most = np.where(self._workload > 0, np.minimum(most, made), most)
        most = most // self._pack * self._pack
        return np.where(most >= self._least, most, 0)

    def offer_limits(self, row_limits: Floats) -> Floats:
        return np.bincount(self._part.offer_of, self._code_limits(row_limits)).astype(float)

    def unit_scores(self, row_limits: Floats, units: float, weight: float) -> Floats:
        """Each offer's least cost + weight × workload, for each unit of an order of about these."""
        wanted = np.minimum(units, self._code_limits(row_limits))[self._code]
        ordered = np.maximum(wanted, self._least)
        total = ordered * (self._price + weight * self._workload) + self._fixed
        scores = np.full(self._count, np.inf)
        usable = row_limits >= np.maximum(wanted, 1)
        np.minimum.at(scores, self._offer[usable], (total / np.maximum(wanted, 1))[usable])
        return scores

    def rounded_up(self, row_limits: Floats, places: Ints, wanted: Floats) -> Ints:
        """Cheap quantities of the codes, which give each offer what is wanted, or all it has."""
        wanted = np.minimum(wanted, self.offer_limits(row_limits)[places])
        orders = np.zeros((len(wanted), len(self._part.codes)), dtype=np.int64)
        for own, place in zip(wanted.T, places.tolist(), strict=True):
            orders += self._mixed(row_limits, place, own)
        return orders

    def _mixed(self, row_limits: Floats, offer: int, left: Floats) -> Ints:
        """Whole packs of the cheapest codes first, and the rest from whichever one costs least."""
        usable = np.flatnonzero((self._offer == offer) & (row_limits > 0))
        codes = list(dict.fromkeys(self._code[usable[self._price[usable].argsort()]].tolist()))
        best, taken = np.zeros((2, len(left), len(self._part.codes)), dtype=np.int64)
        least_cost, paid = np.where(left > 0, np.inf, 0), np.zeros(len(left))
        for number, code in enumerate(codes):
            for last in codes[number:]:
                units, cost = self._cheapest(row_limits, last, left)
                better = (left > 0) & (paid + cost < least_cost)
                best[better], least_cost[better] = taken[better], (paid + cost)[better]
                best[better, last] = units[better]
            if code != codes[-1]:
                rows = np.flatnonzero(self._code == code)
                within = np.minimum(left[:, None], row_limits[rows]) // self._pack[rows]
                within *= self._pack[rows]
                units = (within * (within >= self._least[rows])).max(axis=1)
                taken[:, code], left = units, left - units
                paid += np.where(units > 0, self._cheapest(row_limits, code, units)[1], 0)
        return best

    def _cheapest(self, row_limits: Floats, code: int, wanted: Floats) -> tuple[Floats, Floats]:
        """One code's cheapest quantities of at least those wanted, and their costs or infinity."""
        rows = np.flatnonzero(self._code == code)
        enough = np.maximum(wanted[:, None] * (1 - 1e-12), self._least[rows])
        units = np.ceil(enough / self._pack[rows]) * self._pack[rows]
        cost = np.where(units <= row_limits[rows], units * self._price[rows], np.inf)
        cost += self._fixed[rows]
        return units[np.arange(len(wanted)), cost.argmin(axis=1)], cost.min(axis=1)

    def _code_limits(self, row_limits: Floats) -> Floats:
        limits = np.zeros(len(self._part.codes))
        np.maximum.at(limits, self._code, row_limits)
        return limits
