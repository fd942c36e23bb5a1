"""The Dantzig–Wolfe reformulation: what a column costs, and what it takes of each row."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array

from sourcefront._core.arrays import Flags, Floats, Ints, range_members
from sourcefront._sourcing.methods.branch_and_price.columns import OrderColumns
from sourcefront._sourcing.methods.integer_master import sparse
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.methods.pricing.state import Prices, Ranges
from sourcefront._sourcing.model.rules.base import WHOLE_SHARE
from sourcefront._sourcing.model.rules.linking import LinkingRows, Nonzeros


class Objective(NamedTuple):
    """Minimise on_cost·cost + on_workload·workload, or with no weights the rows' excess.

    Each step of workload beyond `workload_limit` costs `overtime`. A linking row that is broken by
    its whole size costs `penalty` times a typical plan.
    """

    on_cost: float
    on_workload: float
    workload_limit: float = math.inf
    overtime: float = 0.0
    penalty: float = 3.0

    def price_of_limit(self, multipliers: "Multipliers") -> float:
        """What the limit on workload adds to a Lagrangian bound at these multipliers."""
        on_limit = multipliers.on_workload - self.on_workload
        return on_limit * self.workload_limit if on_limit else 0.0


class Multipliers(NamedTuple):
    """Weights on cost and workload, and prices on the linking rows and on some indicator rows.

    An indicator row says that the columns which use an offer sum to at most its indicator.
    """

    on_cost: float
    on_workload: float
    on_rows: Floats
    indicator_rows: Ints
    on_indicator_rows: Floats


class Tiers(NamedTuple):
    """For each tier of spend: its two rows, its binary, and the spend that it needs."""

    threshold: Ints
    amount: Ints
    reached: Ints
    needed: Ints


class Reformulation:
    """Time is `workload`, which is summed over the orders, plus the latest `arrival` of any."""

    def __init__(self, arrays: OfferArrays, links: LinkingRows, parallel: bool) -> None:
        self.arrays, self.links, self.parallel = arrays, links, parallel
        self.components, self.rows = len(arrays.required), len(links.limit)
        breaks, numbers = len(arrays.most), np.arange(self.components)
        self.component_of = np.repeat(numbers, np.diff(arrays.break_start))
        self.component_of_offer = np.repeat(numbers, np.diff(arrays.start))
        self.unit_cost = arrays.unit_cost.astype(float)
        self.fixed_cost = arrays.fixed_cost.astype(float)
        summed = (arrays.most > 0) & (not parallel)
        self.workload = np.where(summed, arrays.production_time, 0).astype(float)
        self.has_workload = bool(self.workload.any())
        # Whether time goes with the quantities, so that the front has very many points.
        self.has_dense_front = bool(arrays.production_time[arrays.most > 0].any())
        self._transport_times = np.unique(arrays.transport_time[arrays.most > 0])
        self.limit, self.variable_cost = links.limit.astype(float), links.cost.astype(float)
        self.units, self.used = (sparse(e, self.rows, breaks) for e in (links.units, links.used))
        self.variables = sparse(links.variables, self.rows, len(links.cost))
        self._transposed = [csr_array(m.T) for m in (self.units, self.used, self.variables)]
        self.indicator, self.indicated = links.indicators.row, links.indicators.column
        # Of the terms that a bound adds up for each row, for its rounding error.
        self.row_sizes: Floats = abs(self.variables) @ (links.upper <= 1) + np.abs(self.limit)
        self.binary: Flags = links.upper <= 1
        # A row with a variable that is no binary gives way at a price, and is no limit.
        row, variable, _ = links.variables
        self.is_soft: Flags = np.bincount(row[~self.binary[variable]], minlength=self.rows) > 0
        # Those with a variable that is also free only strengthen the relaxation.
        is_auxiliary = ~self.binary & (self.variable_cost == 0)
        self.is_cut: Flags = np.bincount(row[is_auxiliary[variable]], minlength=self.rows) > 0
        self.is_indicator: Flags = np.bincount(self.indicator, minlength=len(links.cost)) > 0

    def prices(self, multipliers: Multipliers) -> tuple[Prices, Floats]:
        """Of the breaks, and of the linking variables."""
        on_cost, on_workload, on_rows, rows, on_indicator_rows = multipliers
        units, used, variables = self._transposed
        unit, fixed = on_cost * self.unit_cost, on_cost * self.fixed_cost
        if on_workload:
            unit += on_workload * self.workload
        if units.nnz:
            unit += units @ on_rows
        if used.nnz:
            fixed += used @ on_rows
        by_offer = np.bincount(self.indicated[rows], on_indicator_rows, len(self.arrays.mean))
        paid = np.bincount(self.indicator[rows], on_indicator_rows, len(self.variable_cost))
        own = on_cost * self.variable_cost + variables @ on_rows - paid
        return Prices(unit, fixed + by_offer[self.arrays.offer_of]), own

    def differing(self, ranges: Ranges, other: Ranges) -> Flags:
        """The components whose ranges are not the same."""
        differs = (ranges.least != other.least) | (ranges.most != other.most)
        differs |= (ranges.forced != other.forced)[self.arrays.offer_of]
        components: Flags = np.logical_or.reduceat(differs, self.arrays.break_start[:-1])
        return components

    def columns_of(self, plan: Ints, components: Flags | None = None) -> OrderColumns:
        quantities = self.arrays.breaks_in_use(plan)
        place = np.flatnonzero(quantities)
        every = np.arange(self.components)
        columns = OrderColumns(every, self.component_of[place], place, quantities[place])
        return columns if components is None else columns.where(components)

    def cost(self, columns: OrderColumns) -> Floats:
        return columns.values(self.unit_cost, self.fixed_cost)

    def weighted(self, columns: OrderColumns, on_cost: float, on_workload: float) -> Floats:
        return on_cost * self.cost(columns) + on_workload * columns.values(self.workload)

    def arrivals(self, columns: OrderColumns) -> Ints:
        """Of each entry."""
        arrival: Ints = self.arrays.transport_time[columns.place]
        if self.parallel:
            arrival += self.arrays.production_time[columns.place] * columns.quantity
        return arrival

    def next_arrival(self, time: int) -> int:
        """The earliest that any order can arrive from `time` on."""
        if self.parallel and self.has_dense_front:
            return time
        return int(self._transport_times[self._transport_times.searchsorted(time)])

    def entries(self, columns: OrderColumns) -> tuple[Ints, Ints, Floats]:
        """(row, column, value) in the linking rows. A pair may be listed more than once."""
        start, row, unit, used = self.by_break
        entry, at = range_members(start[columns.place], start[columns.place + 1])
        return row[at], columns.column[entry], unit[at] * columns.quantity[entry] + used[at]

    def indicator_entries(self, columns: OrderColumns) -> tuple[Ints, Ints]:
        """Pairs of an indicator row and a column that is in it."""
        starts, rows = self._by_offer
        offers = self.arrays.offer_of[columns.place]
        entry, at = range_members(starts[offers], starts[offers + 1])
        return rows[at], columns.column[entry]

    @cached_property
    def by_break(self) -> tuple[Ints, Ints, Floats, Floats]:
        """`units` and `used` by break, on one pattern: starts, rows, and the values of each."""
        pattern = csc_array(abs(self.units) + abs(self.used))
        start, row = pattern.indptr.astype(np.int64), pattern.indices.astype(np.int64)
        if len(row) == 0:
            return start, row, np.zeros(0), np.zeros(0)
        place = np.repeat(np.arange(len(start) - 1), np.diff(start))
        return start, row, self.units[row, place], self.used[row, place]

    @cached_property
    def _by_offer(self) -> tuple[Ints, Ints]:
        """Offer v has the indicator rows `rows[starts[v]:starts[v + 1]]`, as (starts, rows)."""
        counts = np.bincount(self.indicated, minlength=len(self.arrays.mean))
        return np.append(0, counts.cumsum()), np.argsort(self.indicated, kind="stable")

    def single_sources(self, ranges: Ranges) -> OrderColumns:
        """The least order from each break that covers its component alone."""
        arrays, component, offer = self.arrays, self.component_of, self.arrays.offer_of
        quantity = np.maximum(self._covering, ranges.least)
        forced = np.add.reduceat(ranges.forced, arrays.start[:-1])[component]
        place = np.flatnonzero((quantity <= ranges.most) & (forced == ranges.forced[offer]))
        return OrderColumns(component[place], np.arange(len(place)), place, quantity[place])

    @cached_property
    def _covering(self) -> Ints:
        arrays, component, offer = self.arrays, self.component_of, self.arrays.offer_of
        fewest, most, _, largest_share = arrays.rules[component].T
        hit = np.minimum(arrays.gamma[component], 1)
        assured = arrays.mean[offer] - hit * arrays.deviation[offer]
        allowed = (fewest <= 1) & (most >= 1) & (largest_share == WHOLE_SHARE) & (assured > 0)
        allowed &= (
            arrays.needed[offer] == np.maximum.reduceat(arrays.needed, arrays.start[:-1])[component]
        )
        needed = np.ceil(arrays.required[component] / np.maximum(assured, 1e-300))
        needed = np.where(allowed, needed, np.inf).clip(max=2.0**60).astype(np.int64)
        return -(-needed // arrays.pack) * arrays.pack

    @cached_property
    def tiers(self) -> Tiers:
        rows = np.array([tier for own in self.links.tiers for tier in own], dtype=np.int64)
        threshold, amount = rows.reshape(-1, 2).T
        row, variable, value = self.links.variables
        entry = row.searchsorted(threshold)
        return Tiers(threshold, amount, variable[entry], value[entry])

    @cached_property
    def raisable(self) -> Nonzeros:
        """The entries that hold back binaries which cost nothing, each alone in its row."""
        row, variable, value = self.links.variables
        free = self.binary & ~self.is_indicator & (self.variable_cost == 0)
        holding = free[variable] & (value > 0)
        shared = holding & (np.bincount(row[holding], minlength=self.rows)[row] > 1)
        holding &= ~np.isin(variable, variable[shared])
        return Nonzeros(row[holding], variable[holding], value[holding])

    @property
    def one_indicator_each(self) -> bool:
        """Whether every offer has one, and every linking variable is a binary."""
        counts = np.diff(self._by_offer[0])[self.arrays.offer_of[self.arrays.most > 0]]
        return bool((counts == 1).all() and self.binary.all())

    @cached_property
    def single_sources_suffice(self) -> bool:
        """Whether each component takes one order, and no row rewards a larger one."""
        if (np.diff(self.arrays.supplier) == 0)[np.diff(self.component_of_offer) == 0].any():
            # One supplier may still mix its codes.
            return False
        one_each = (self.arrays.rules[:, 1] <= 1) & (self.arrays.required > 0)
        return bool(one_each.all() and (self.links.units.value > 0).all())
