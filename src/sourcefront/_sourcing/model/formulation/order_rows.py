"""One component's variables in Pyomo, with its order limits and its robust demand."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.formulation.whole_rows import WholeRows
from sourcefront._sourcing.model.offer_tables import OfferTable, largest_orders
from sourcefront._toolkit.exact.limits import BASE
from sourcefront._toolkit.robust.budget import Budget
from sourcefront._toolkit.robust.counterpart import make_robust
from sourcefront._toolkit.robust.parameters import UncertainParam


class Part:
    """Each offer has a `quantity` and a binary `used`, which belong to the whole model.

    Each break that can be ordered has a number of `packs` and a binary `chosen`. Where an offer has
    one break and no packs, those are the offer's own two variables.
    """

    def __init__(self, block: Any, table: OfferTable, names: list[tuple[str, str]]) -> None:
        self.suppliers, self.has_demand = [supplier for _, supplier in names], table.required > 0
        self.quantity = [block.model().quantity[name] for name in names]
        self.used = [block.model().used[name] for name in names]
        self.block, self.table, self.rows = block, table, WholeRows(block)
        spans = pairwise(table.first.tolist())
        self.breaks = [[b for b in range(*span) if table.most[b]] for span in spans]
        self.most: list[int] = largest_orders(table).tolist()
        self.offers = range(len(self.most))
        self.packs: dict[int, Any] = {}
        self.chosen: dict[int, Any] = {}
        self._add_orders()
        self.ordered = block.ordered

    def at_most(self, name: str, left: Any, right: Any) -> None:
        self.rows.at_most(name, left, right)

    def total(self, per_unit: Ints, once: Ints | None = None, offer: int | None = None) -> Any:
        """Σ per_unit·x, plus `once` for each break in use: over one offer, or all of them."""
        breaks = self.packs if offer is None else self.breaks[offer]
        total = sum(int(per_unit[b]) * int(self.table.pack[b]) * self.packs[b] for b in breaks)
        if once is None:
            return total
        return total + sum(int(once[b]) * self.chosen[b] for b in breaks if once[b])

    def values(self, quantities: Ints) -> Iterator[tuple[Any, int]]:
        """The integer variables' values in a plan."""
        table = self.table
        yield self.block.ordered, int(quantities.sum())
        for offer, quantity in enumerate(quantities.tolist()):
            yield self.quantity[offer], quantity
            yield self.used[offer], int(quantity > 0)
            for b in self.breaks[offer]:
                applies = int(table.least[b] <= quantity <= table.most[b])
                yield self.chosen[b], applies
                yield self.packs[b], applies * quantity // int(table.pack[b])

    def _add_orders(self) -> None:
        block, table, most = self.block, self.table, self.most
        block.packs = pyo.VarList(within=pyo.NonNegativeIntegers)
        block.chosen = pyo.VarList(within=pyo.Binary)
        block.over_breaks = pyo.ConstraintList()
        for offer, breaks in enumerate(self.breaks):
            quantity, used = self.quantity[offer], self.used[offer]
            quantity.setub(most[offer])
            if not breaks:
                self.rows.at_most("min_order", used, quantity)
                continue
            for b in breaks:
                least, largest = (int(x[b] // table.pack[b]) for x in (table.least, table.most))
                plain = len(breaks) == 1 and table.pack[b] == 1
                packs = self.packs[b] = quantity if plain else block.packs.add()
                chosen = self.chosen[b] = used if len(breaks) == 1 else block.chosen.add()
                packs.setub(largest)
                self.rows.at_most("min_order", least * chosen, packs)
                self.rows.at_most("max_order", packs, largest * chosen)
            self._join_breaks(offer)
        # Offers are near substitutes, so branching on one quantity barely moves the bound.
        # Branching on their total does, and makes HiGHS about ten times faster.
        fewest = math.ceil(table.required / table.mean.max()) if table.mean.any() else 0
        block.ordered = pyo.Var(within=pyo.Integers, bounds=(min(fewest, sum(most)), sum(most)))
        block.total = pyo.Constraint(expr=sum(self.quantity) == block.ordered)

    def _join_breaks(self, offer: int) -> None:
        block, breaks, pack = self.block, self.breaks[offer], self.table.pack
        quantity, units = self.quantity[offer], self.total(np.ones_like(pack), offer=offer)
        if len(breaks) > 1:
            block.over_breaks.add(sum(self.chosen[b] for b in breaks) == self.used[offer])
        if pack[breaks].max() > BASE:
            self.rows.at_most("whole_packs", units, quantity)
            self.rows.at_most("whole_packs", quantity, units)
        elif self.packs[breaks[0]] is not quantity:
            block.over_breaks.add(units == quantity)

    def add_robust_demand(self) -> None:
        block, table = self.block, self.table
        block.yields = UncertainParam(
            self.offers,
            nominal=dict(enumerate(table.mean.tolist())),
            deviation=dict(enumerate(table.deviation.tolist())),
        )
        block.useful = pyo.VarList(within=pyo.NonNegativeReals)
        block.useful_limits = pyo.ConstraintList()
        block.demand = pyo.Constraint(
            expr=sum(block.yields[j] * self._useful(j) for j in self.offers) >= table.required
        )
        make_robust(block, Budget(table.gamma))

    def _useful(self, offer: int) -> Any:
        """The offer's quantity, but no more than covers demand alone.

        Otherwise the relaxation takes a sliver of a large order, at that order's low price.
        """
        block, table = self.block, self.table
        assured = table.mean[offer] - min(table.gamma, 1) * table.deviation[offer]
        # From the demand itself, which `required` is a hair below.
        enough = math.ceil(table.required * (1 + 2e-9) / assured) if assured > 0 else math.inf
        if not 0 < enough < self.most[offer]:
            return self.quantity[offer]
        useful = 0
        for b in self.breaks[offer]:
            units = int(table.pack[b]) * self.packs[b]
            if table.least[b] >= enough:
                units = enough * self.chosen[b]
            elif table.most[b] > enough:
                capped = block.useful.add()
                capped.setub(enough)
                block.useful_limits.add(capped <= units)
                block.useful_limits.add(capped <= enough * self.chosen[b])
                units = capped
            useful += units
        return useful
