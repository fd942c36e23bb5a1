"""What the duals of the linear relaxation say of the rules, and of the lost offers' prices.

At any duals, a plan costs at least the Lagrangian bound plus its orders' reduced costs. So an offer
cannot win at a price where the reduced cost of using it exceeds the room between that bound and the
best plan. One set of duals shows that for every offer, and for all higher prices at once.
"""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.explain.what_if import LeastCost, with_rows
from sourcefront._sourcing.methods.branch_and_price.column_generation import (
    ColumnGeneration,
    MasterFailedError,
    NodeRelaxation,
)
from sourcefront._sourcing.methods.branch_and_price.node import Node
from sourcefront._sourcing.methods.branch_and_price.reformulation import Reformulation
from sourcefront._sourcing.methods.branch_and_price.scaling import Scaling
from sourcefront._sourcing.methods.branch_and_price.subproblem import cost_within
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.methods.pricing.state import PricedOrders, Prices
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.methods.thread_pool import StoppablePool
from sourcefront._sourcing.model.offer_tables import offer_tables
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.quantity_bounds import rules_with_assumed_bounds
from sourcefront._sourcing.model.rules.base import LinkingRule

_FINEST_TOLERANCE = 1e-10
_HALVINGS = 16


class PriceEstimate(NamedTuple):
    """As shares of the quoted price: where the offer breaks even, and above which it must lose.

    Either is below 0 where even a price of 0 is too high. Without a proof, `most` is infinite.
    """

    even: float
    most: float


class ShadowPrices(NamedTuple):
    """For a rule's dotted key, about what it costs. For (component, supplier), an estimate."""

    rules: Counter[str]
    offers: dict[tuple[str, str], PriceEstimate]


def shadow_prices(
    problem: Problem, base: LeastCost, suppliers: Sequence[str], watch: Watch
) -> ShadowPrices:
    """Empty as far as time runs out. `base` is the best plan of `problem`."""
    pool, found = StoppablePool(watch, 1), ShadowPrices(Counter(), {})

    def task() -> None:
        known = SearchState(problem)
        model = Reformulation(OfferArrays.of(known.tables), known.links, problem.parallel)
        generation = ColumnGeneration(model, Scaling.of(model, pool), pool, 1)
        root, cost = Node.root(known, known.links), float(problem.cost_scale.steps(base.cost))
        objective = cost_within(
            root, cost, known.limits.time, generation.scaling, model.has_workload
        )
        tolerance = max(float(1 - base.bound / base.cost) / 10, _FINEST_TOLERANCE)
        if (relaxation := generation.solve(root, objective, min(tolerance, 1e-4))) is None:
            return
        worth = relaxation.lagrangian.multipliers.on_rows / generation.scaling.rows
        for rule, amount in zip(known.links.rules, worth.tolist(), strict=True):
            found.rules[rule] += amount
        room = cost * objective.on_cost - relaxation.bound
        for supplier in suppliers:
            found.offers.update(_Repricing(problem, generation, relaxation, supplier).found(room))

    watch.report("Finding the shadow prices")
    if base.cost:
        with suppress(MasterFailedError, InputError):
            pool.run(task)
    return ShadowPrices(found.rules.copy(), found.offers.copy())


class _Repricing:
    """All of one supplier's offers at once, each at its own share of the quoted price."""

    def __init__(
        self,
        problem: Problem,
        generation: ColumnGeneration,
        relaxation: NodeRelaxation,
        supplier: str,
    ) -> None:
        self._problem, self._supplier, self._relaxation = problem, supplier, relaxation
        self._model, self._pricer = generation.model, generation.pricer
        arrays = self._model.arrays
        self._offers = np.flatnonzero(arrays.supplier == problem.suppliers.index(supplier))
        self._is_own: Flags = np.isin(arrays.offer_of, self._offers)
        self._on_price = self._part_of_price()

    def found(self, room: float) -> dict[tuple[str, str], PriceEstimate]:
        components = np.unique(self._model.component_of_offer[self._offers])
        even = self._highest_share(0.0)
        most = np.where(self._is_provable(), self._highest_share(room), math.inf)
        names = self._problem.instance.components
        return {(names[c], self._supplier): PriceEstimate(even[c], most[c]) for c in components}

    def _part_of_price(self) -> Prices:
        """What of each own break's value goes with its price: in the cost, and in rows on spend."""
        problem, model = self._problem, self._model
        rows = [row for row in problem.instance.offers if row.supplier == self._supplier]
        free = with_rows(problem, rows, [replace(row, unit_price=Decimal(0)) for row in rows])
        arrays = OfferArrays.of(offer_tables(free))
        steps = 10.0 ** (problem.cost_scale.places - free.cost_scale.places)
        linking = (rule for rule in problem.instance.rules.each if isinstance(rule, LinkingRule))
        on_spend = np.isin(model.links.rules, [r.dotted_key for r in linking if r.reads_spend])
        multipliers = self._relaxation.lagrangian.multipliers
        on_cost, on_rows = multipliers.on_cost, multipliers.on_rows * on_spend
        unit = on_cost * (model.unit_cost - arrays.unit_cost * steps) + on_rows @ model.units
        fixed = on_cost * (model.fixed_cost - arrays.fixed_cost * steps) + on_rows @ model.used
        return Prices(unit * self._is_own, fixed * self._is_own)

    def _is_provable(self) -> Flags:
        """For each component: whether the quantities tried at the quoted price do for lower ones.

        They do unless a larger order can gain, as it may under a rebate.
        """
        model, rules = self._model, self._problem.instance.rules.each
        own = (r for r in rules if r.section == "suppliers" and r.name == self._supplier)
        if any(rule.largest_discount for rule in own) or rules_with_assumed_bounds(self._problem):
            return np.zeros(model.components, dtype=bool)
        whole, on_price = self._relaxation.lagrangian.prices.unit, self._on_price.unit
        gains = self._is_own & ((on_price < 0) | (whole - on_price < -1e-12 * whole))
        is_tried: Flags = model.arrays.by_component(self._is_own * model.arrays.most) > 0
        none_gains: Flags = model.arrays.by_component(gains.astype(np.int64)) == 0
        return is_tried & none_gains

    def _highest_share(self, room: float) -> Floats:
        """By bisection, and rounded up: at which the reduced cost is still within `room`."""
        low, high = np.zeros(self._model.components), np.ones(self._model.components)
        never = self._reduced_costs(low) > room
        for _ in range(_HALVINGS):
            loses = self._reduced_costs(middle := (low + high) / 2) > room
            low, high = np.where(loses, low, middle), np.where(loses, middle, high)
        return np.where(never, -1, high)

    def _reduced_costs(self, shares: Floats) -> Floats:
        """A bound on each component's orders that use the supplier, under any of its codes."""
        model, lagrangian, ranges = (
            self._model,
            self._relaxation.lagrangian,
            self._relaxation.ranges,
        )
        cut = 1 - shares[model.component_of]
        prices = Prices(
            *(a - cut * b for a, b in zip(lagrangian.prices, self._on_price, strict=True))
        )
        least, waiting = np.full(model.components, math.inf), self._offers
        while len(waiting):
            components, first = np.unique(model.component_of_offer[waiting], return_index=True)
            forced: Ints = ranges.forced.copy()
            forced[waiting[first]], waiting = 1, np.delete(waiting, first)
            orders, using = PricedOrders.blank(model.arrays), ranges._replace(forced=forced)
            self._pricer.solve(prices, using, _FINEST_TOLERANCE, orders, components)
            least[components] = np.minimum(least[components], orders.bound[components])
        reduced: Floats = least - lagrangian.component_bounds
        return reduced
