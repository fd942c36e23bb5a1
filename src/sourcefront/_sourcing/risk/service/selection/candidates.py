"""One component's candidate orders: each split of its demand, with a range of safety margins."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._sourcing.model.arrivals import Arrivals
from sourcefront._sourcing.model.evaluate import arrivals_of, evaluate_component, worst_case_units
from sourcefront._sourcing.model.problem import Component, Problem
from sourcefront._sourcing.model.rules import Rule
from sourcefront._sourcing.model.rules.base import WHOLE_SHARE, KernelLimits, LinkingRule
from sourcefront._sourcing.risk.scenarios import Deliveries
from sourcefront._sourcing.risk.service.allocation import MAX_SHARE_LOST
from sourcefront._sourcing.risk.service.selection.miss_probability import YieldModel
from sourcefront._sourcing.risk.service.selection.order_ranges import OrderRanges
from sourcefront._sourcing.risk.service.selection.splits import shares_of_demand, splits_of
from sourcefront._sourcing.risk.service.target import ServiceTarget

# Every combination of failures among a shortlist is enumerated.
_LONGEST_SHORTLIST = 9
# A shortlist grows until it has this many demands of capacity without its two largest offers.
_CAPACITY_WANTED = 1.15
# For up to so many components: the offers that are combined freely, and the safety margins tried.
_GRIDS = ((3, 6, 100), (40, 5, 28), (400, 5, 14), (math.inf, 4, 9))
_SAMPLED_ORDERS = 300_000_000


class CandidateGrid(NamedTuple):
    """How finely candidates are made. `margins` are in standard deviations of each yield."""

    freely_combined: int
    margins: Floats
    # Simulated orders for each component, or 0 where yields are normal.
    samples: float


@dataclass(frozen=True, eq=False)
class CandidateOrders:
    """A row for each order, those of one split together. Columns are the codes at `places`.

    `misses` has a column for each combination of failures among the `risky` suppliers: the binary
    digits of its number say which fail. Equal `split` numbers mean the same suppliers in the same
    roles, also in other components.
    """

    places: Ints
    quantities: Ints
    split: Floats
    cost: Floats
    workload: Floats
    risky: tuple[str, ...]
    combination_chances: Floats
    misses: Floats
    arrivals: Arrivals


class CandidateMaker:
    """`rules` has those that bear on each offer, and `rule_orders` the order that each may ask."""

    def __init__(
        self,
        problem: Problem,
        part: Component,
        deliveries: Mapping[str, Deliveries],
        grid: CandidateGrid,
        rules: Sequence[Sequence[Rule]],
        rule_orders: Floats,
        supplier_keys: Floats,
    ) -> None:
        self._problem, self.part, self._grid = problem, part, grid
        self.ranges = OrderRanges(problem, part, rules)
        self._yields = YieldModel(part, deliveries)
        self._rule_orders, self._keys = rule_orders, supplier_keys
        self._chances = np.array([offer.disruption_probability for offer in part.offers])
        self._own = KernelLimits(0, len(part.offers))
        for rule in part.own_rules:
            rule.restrict(self._own)
        self._made: dict[bytes, CandidateOrders | None] = {}
        # The computing done, in about microseconds.
        self.ticks = 0.0

    def may_reach(self, deadline: float, target: float) -> bool:
        """A quick test: enough can arrive in time, and its suppliers seldom all fail."""
        limits = self.ranges.offer_limits(self.ranges.row_limits(deadline))
        enough = limits @ self._yields.mean >= self.part.demand_in_steps * (1 - 1e-9)
        return not self.part.demand or bool(
            enough and self._chances[limits > 0].prod() <= 1 - target
        )

    def candidates(
        self, deadline: float, weight: float, known: Ints | None, preferred: Collection[str]
    ) -> CandidateOrders | None:
        """`known` is an order to include, and `preferred` suppliers go first on the shortlist."""
        row_limits = self.ranges.row_limits(deadline)
        known = None if known is None else self.part.by_offer(known)
        places = self._shortlist(row_limits, weight, known, preferred)
        key = row_limits.tobytes() + places.tobytes() + (b"" if known is None else known.tobytes())
        if key not in self._made:
            wanted, split = self._wanted(places, self.ranges.offer_limits(row_limits), known)
            orders = self.ranges.rounded_up(row_limits, places, wanted)
            self._made[key] = self._evaluated(places, orders, split)
        return self._made[key]

    def in_full(self, places: Ints, quantities: Ints) -> Ints:
        """With a column for every code."""
        orders = np.zeros((len(quantities), len(self.part.codes)), dtype=np.int64)
        orders[:, places] = quantities
        return orders

    def arrivals(self, orders: Ints) -> Arrivals:
        figures = evaluate_component(self._problem, self.part, orders)
        return arrivals_of(self._problem, self.part, figures)

    def _shortlist(
        self, row_limits: Floats, weight: float, known: Ints | None, preferred: Collection[str]
    ) -> Ints:
        """The best by price, with the two most reliable among them, and any that rules need."""
        limits, offers, count = (
            self.ranges.offer_limits(row_limits),
            self.part.offers,
            self._grid.freely_combined,
        )
        usable: Ints = np.flatnonzero(limits)
        if len(usable) <= count:
            return usable
        means = np.maximum(self.part.yield_means, 1e-9)
        scores = self.ranges.unit_scores(row_limits, self.part.demand_in_steps / 2, weight) / means
        other = np.array([offer.supplier not in preferred for offer in offers])
        spreads = np.array([offer.yield_sd for offer in offers]) / means
        cheap, safe = (
            usable[np.lexsort((scores[usable], key[usable], other[usable]))].tolist()
            for key in (scores, spreads)
        )
        needed = [
            n
            for n in cheap
            if offers[n].supplier in self._own.forced or (known is not None and known[n])
        ]
        ranked = np.array(
            list(dict.fromkeys([*needed, *cheap[:2], *safe[:1], *cheap[2:3], *safe[1:2], *cheap]))
        )
        units, size = (limits * means)[ranked], max(count, len(needed), self._own.min_suppliers)
        while (
            size < len(ranked)
            and np.sort(units[:size])[:-2].sum() < self.part.demand_in_steps * _CAPACITY_WANTED
        ):
            size += 1
        return np.concatenate(
            [np.sort(ranked[:count]), ranked[count : min(size, _LONGEST_SHORTLIST)]]
        )

    def _wanted(self, places: Ints, limits: Floats, known: Ints | None) -> tuple[Floats, Floats]:
        """Quantities before rounding, and the number of each one's split."""
        found = [(np.zeros((1, len(places))), np.zeros(1))]
        if known is not None:
            found.append((known[None, places].astype(float), np.ones(1)))
        if len(places):
            largest = [self._own.max_share, WHOLE_SHARE - self._own.min_share]
            # Just within a rule on shares, since yields differ and quantities are rounded up.
            for share in [
                1,
                *(0.98 * own / WHOLE_SHARE for own in largest if 0 < own < WHOLE_SHARE),
            ]:
                found.append(self._split_up(places, limits[places], share))
        wanted, split = map(np.concatenate, zip(*found, strict=True))
        raised = np.maximum(wanted, self._rule_orders[places]) * (wanted > 0)
        changed = (raised > wanted).any(axis=1)
        return np.vstack([wanted, raised[changed]]), np.append(split, split[changed] + 0.5)

    def _split_up(self, places: Ints, limits: Floats, share: float) -> tuple[Floats, Floats]:
        mean, sd, demand = (
            self._yields.mean[places],
            self._yields.sd[places],
            self.part.demand_in_steps or 1e-9,
        )
        counted = np.maximum(mean - self._grid.margins[:, None] * sd, (1 - MAX_SHARE_LOST) * mean)
        counted = counted.clip(1e-9, np.maximum(mean, 1))
        splits = splits_of(len(places), self._grid.freely_combined)
        largest = np.minimum(limits * counted / demand, share)
        shares, useful = shares_of_demand(splits, largest, bool(self.part.own_rules))
        wanted = (shares * demand / counted)[useful]
        # A plan must meet the demand constraint as well, which at Γ = 0 is on expected units.
        in_full = np.zeros((len(wanted), len(self.part.codes)))
        in_full[:, self.part.offer_of.searchsorted(places)] = wanted
        assured = worst_case_units(self.part, in_full)  # type: ignore[arg-type]
        assured *= self.part.scale.steps(1)
        wanted *= np.maximum(demand / np.maximum(assured, demand * 1e-6), 1)[:, None]
        roles = splits.equal + 2**0.5 * splits.fixed + 3**0.5 * splits.tops_up
        numbers = (roles * self._keys[places]).sum(axis=1) + splits.spare * 5**0.5 + share
        return wanted, numbers.round(9)[np.nonzero(useful)[0]]

    def _evaluated(self, places: Ints, orders: Ints, split: Floats) -> CandidateOrders | None:
        totals = self.part.by_offer(orders)[:, places]
        distinct = np.sort(np.unique((totals * self._keys[places]).sum(axis=1), True)[1])
        orders, totals, split = orders[distinct], totals[distinct], split[distinct]
        figures = evaluate_component(self._problem, self.part, orders)
        kept: Flags = ~np.logical_or.reduce([check.broken for check in figures.checks])
        if not kept.any():
            return None
        risky = np.flatnonzero(self._chances[places])
        failed = np.zeros((2 ** len(risky), len(places)), dtype=bool)
        failed[:, risky] = np.arange(len(failed))[:, None] >> np.arange(len(risky)) & 1
        misses = self._yields.misses(places, totals[kept], failed, self._grid.samples)
        self.ticks += (
            1500
            + 2 * len(orders)
            + misses.size / 20
            + min(self._grid.samples, 1000 * misses.size) / 300
        )
        # A supplier's codes stand together, in the order of the suppliers' places.
        columns = np.flatnonzero(places[:, None] == self.part.offer_of) % len(self.part.codes)
        return CandidateOrders(
            columns,
            orders[kept][:, columns],
            split[kept],
            figures.cost.sum(axis=1)[kept].astype(float),
            figures.production_time.sum(axis=1)[kept] * float(not self._problem.parallel),
            tuple(self.part.offers[place].supplier for place in places[risky]),
            np.where(failed, self._chances[places], 1 - self._chances[places]).prod(axis=1),
            misses.astype(np.float32),
            Arrivals(
                *(own[kept][:, columns] for own in arrivals_of(self._problem, self.part, figures))
            ),
        )


def candidate_makers(target: ServiceTarget, rng: np.random.Generator) -> list[CandidateMaker]:
    problem, simulator = target.problem, target.simulator
    count = len(problem.components)
    freely_combined, steps = next(grid[1:] for grid in _GRIDS if count <= grid[0])
    # Enough for a component to take a thirtieth of an even share of the risk.
    widest = float(-ndtri((1 - target.level) / count / 30))
    if "beta" not in simulator.distributions:
        grid = CandidateGrid(freely_combined, np.linspace(0, widest, steps), 0)
    else:
        # A skewed share is mostly above its mean, and has a long tail below it.
        margins = np.append(-1, 2 * widest * np.linspace(0, 1, steps) ** 1.5)
        grid = CandidateGrid(freely_combined, margins, _SAMPLED_ORDERS / count)
    keys = dict(zip(problem.suppliers, 1 + rng.random(len(problem.suppliers)), strict=True))
    quoted = Counter(offer.supplier for part in problem.components for offer in part.offers)
    linking: dict[str | None, list[Rule]] = {}
    for rule in problem.instance.rules.each:
        if isinstance(rule, LinkingRule):
            linking.setdefault(rule.name if rule.section == "suppliers" else None, []).append(rule)
    makers = []
    for index, part in enumerate(problem.components):
        deliveries = {name: simulator.deliveries(name, index) for name in simulator.distributions}
        common = [*part.own_rules, *linking.get(None, ())]
        rules = [
            [
                r
                for r in (*common, *linking.get(o.supplier, ()))
                if r.concerns(part.name, o.supplier)
            ]
            for o in part.offers
        ]
        # An even share of what a rule such as min_spend can ask of a supplier.
        asked = [
            max((r.quantity_bound(o) for r in own if isinstance(r, LinkingRule)), default=0)
            * part.scale.steps(1)
            / quoted[o.supplier]
            for o, own in zip(part.offers, rules, strict=True)
        ]
        own_keys = np.array([keys[offer.supplier] for offer in part.offers])
        makers.append(
            CandidateMaker(problem, part, deliveries, grid, rules, np.array(asked), own_keys)
        )
    return makers
