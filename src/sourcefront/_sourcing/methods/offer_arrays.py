"""Every component's table end to end, so that a whole plan is one array with an entry an offer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.model.offer_tables import OfferTable
from sourcefront._sourcing.model.plans import PlanSet


class OfferArrays(NamedTuple):
    """Component c has the offers from `start[c]` and the breaks from `break_start[c]`.

    `rules` holds each one's supplier counts and shares, and `first` its own offsets, which start at
    `start[c] + c`. The rest is as in `OfferTable`.
    """

    start: Ints
    break_start: Ints
    required: Floats
    gamma: Floats
    rules: Ints
    mean: Floats
    deviation: Floats
    supplier: Ints
    forced: Ints
    needed: Ints
    first: Ints
    least: Ints
    most: Ints
    pack: Ints
    unit_price: Ints
    unit_cost: Ints
    fixed_cost: Ints
    production_time: Ints
    transport_time: Ints
    offer_of: Ints

    @classmethod
    def of(cls, tables: list[OfferTable]) -> "OfferArrays":
        required, gamma, *columns = zip(*tables, strict=True)
        arrays = [np.concatenate(column) for column in columns[4:]]
        breaks = np.diff(np.concatenate([table.first for table in tables]))
        breaks = breaks[breaks > 0]
        return cls._make(
            [
                np.cumsum([0, *(len(table.mean) for table in tables)]),
                np.cumsum([0, *(len(table.most) for table in tables)]),
                np.array(required),
                np.array(gamma),
                np.column_stack(columns[:4]),
                *arrays,
                np.repeat(np.arange(len(breaks)), breaks),
            ]
        )

    def split_at(self, last: Ints) -> tuple["OfferArrays", Ints]:
        """Each break with quantities up to `last` and beyond it, as two. With their old places."""
        is_split = (self.least <= last) & (last < self.most)
        source = np.repeat(np.arange(len(last)), 1 + is_split)
        place = np.append(0, (1 + is_split).cumsum())
        by_break = self._fields[self._fields.index("least") :]
        fields = {name: getattr(self, name)[source] for name in by_break}
        fields["most"][place[:-1][is_split]] = last[is_split]
        fields["least"][place[:-1][is_split] + 1] = (last + self.pack)[is_split]
        base = np.repeat(self.break_start[:-1], np.diff(self.start) + 1)
        first = place[base + self.first] - place[base]
        return self._replace(break_start=place[self.break_start], first=first, **fields), source

    def breaks_in_use(self, plan: Ints) -> Ints:
        """A plan's quantities, each moved to the break that it falls in."""
        quantities = plan[self.offer_of]
        return np.where((self.least <= quantities) & (quantities <= self.most), quantities, 0)

    def by_component(self, values: Ints) -> Ints:
        """Sums of values that have an entry for each break."""
        return np.add.reduceat(values, self.break_start[:-1])

    def capped(self, most: Ints, limit: Ints) -> Ints:
        """Each break's largest quantity, kept within a limit of its own."""
        within = np.minimum(most, limit) // self.pack * self.pack
        return np.where(within >= self.least, within, 0)

    def within(self, cap: int, parallel: bool) -> Ints:
        """Each break's largest quantity under a cap: a transport time, or else a deadline."""
        most = np.where(self.transport_time <= cap, self.most, 0)
        if not parallel:
            return most
        units = (cap - self.transport_time) // np.maximum(self.production_time, 1)
        return self.capped(most, np.where(self.production_time > 0, units, most))

    def figures(self, plan: Ints, parallel: bool) -> "Figures":
        quantities = self.breaks_in_use(plan)
        used, workload = quantities > 0, quantities * self.production_time
        arrival = used * self.transport_time + (workload if parallel else 0)
        return Figures(
            self.by_component(quantities * self.unit_cost + used * self.fixed_cost),
            self.by_component(0 * workload if parallel else workload),
            np.maximum.reduceat(arrival, self.break_start[:-1]),
        )

    def plan_set(self, plans: Sequence[Ints]) -> PlanSet:
        rows = np.array(plans, dtype=np.int64).reshape(-1, len(self.mean))
        return PlanSet.from_quantities(self.split(rows))

    def split(self, plans: Ints) -> list[Ints]:
        """Rows of whole plans, as one matrix for each component."""
        return np.split(plans, self.start[1:-1], axis=1)


class Figures(NamedTuple):
    """A plan's components. Its time is the sum of `workload` and the largest `cap`."""

    cost: Ints
    workload: Ints
    cap: Ints
