"""Columns: each is one component's whole order, which meets its demand and its own rules."""

from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.methods.pricing.state import Ranges


class OrderColumns(NamedTuple):
    """`component` has an entry for each column. The rest list the breaks in use, by column."""

    component: Ints
    column: Ints
    place: Ints
    quantity: Ints

    @classmethod
    def none(cls) -> "OrderColumns":
        return cls(*np.zeros((4, 0), dtype=np.int64))

    @property
    def size(self) -> int:
        return len(self.component)

    def where(self, kept: Flags) -> "OrderColumns":
        entries, number = kept[self.column], kept.cumsum() - 1
        column = number[self.column[entries]]
        return OrderColumns(
            self.component[kept], column, self.place[entries], self.quantity[entries]
        )

    def at(self, places: Ints) -> "OrderColumns":
        return self.where(np.isin(np.arange(self.size), places))

    def joined(self, other: "OrderColumns") -> "OrderColumns":
        pairs = zip(self, other._replace(column=other.column + self.size), strict=True)
        return OrderColumns(*map(np.concatenate, pairs))

    def totals(self, by_entry: Floats | Ints | Flags) -> Floats:
        return np.bincount(self.column, by_entry, self.size).astype(float, copy=False)

    def values(self, unit: Floats, fixed: Floats | None = None) -> Floats:
        by_entry = unit[self.place] * self.quantity
        return self.totals(by_entry if fixed is None else by_entry + fixed[self.place])

    def keys(self) -> list[int]:
        """A hash of each. Two that collide lose a choice, but never a bound its validity."""
        keys = _mixed(self.component.astype(np.uint64))
        terms = _mixed(_mixed(self.place.astype(np.uint64)) + self.quantity.astype(np.uint64))
        np.add.at(keys, self.column, terms)
        listed: list[int] = keys.tolist()
        return listed

    def within(self, arrays: OfferArrays, ranges: Ranges) -> Flags:
        place, quantity = self.place, self.quantity
        outside = (quantity < ranges.least[place]) | (quantity > ranges.most[place])
        inside: Flags = self.totals(outside) == 0
        if ranges.forced.any():
            needed = np.add.reduceat(ranges.forced, arrays.start[:-1])[self.component]
            inside &= self.totals(ranges.forced[arrays.offer_of[place]]) == needed
        return inside

    def plan(self, arrays: OfferArrays) -> Ints:
        """For at most one column of each component."""
        plan = np.zeros(len(arrays.mean), dtype=np.int64)
        plan[arrays.offer_of[self.place]] = self.quantity
        return plan


def _mixed(values: np.ndarray) -> np.ndarray:
    """The finaliser of SplitMix64 (Steele, Lea and Flood, 2014)."""
    values = values + np.uint64(0x9E3779B97F4A7C15)
    values = (values ^ (values >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ (values >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    mixed: np.ndarray = values ^ (values >> np.uint64(31))
    return mixed
