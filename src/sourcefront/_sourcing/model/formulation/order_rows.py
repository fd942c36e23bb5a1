"""One component's variables in Pyomo, with its order limits and its robust demand."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.decimals import Scale
from sourcefront._sourcing.model.formulation.whole_rows import WholeRows
from sourcefront._sourcing.model.offer_tables import OfferTable, largest_orders
from sourcefront._toolkit.exact.limits import BASE
from sourcefront._toolkit.robust.budget import Budget
from sourcefront._toolkit.robust.counterpart import make_robust
from sourcefront._toolkit.robust.parameters import UncertainParam


class Part:
    """Each supplier has a `quantity` and a binary `used`, which belong to the whole model.

    So has each of its order codes, in `code_quantity` and `code_used`. Each break that can be
    ordered has a number of `packs` and a binary `chosen`. A sole code shares its supplier's two
    variables, and a sole break with no packs shares its code's.
    """

    def __init__(
        self, block: Any, table: OfferTable, names: list[tuple[str, str]], scale: Scale
    ) -> None:
        self.suppliers, self.has_demand = [supplier for _, supplier in names], table.required > 0
        self.quantity = [block.model().quantity[name] for name in names]
        self.used = [block.model().used[name] for name in names]
        self.block, self.table, self.rows = block, table, WholeRows(block)
        spans = pairwise(table.first.tolist())
        self.breaks = [[b for b in range(*span) if table.most[b]] for span in spans]
        self._code_most: list[int] = largest_orders(table).tolist()
        starts = np.flatnonzero(np.diff(table.supplier, prepend=-1)).tolist()
        self._codes = [range(*span) for span in pairwise([*starts, len(self.breaks)])]
        self.most = [sum(self._code_most[code] for code in codes) for codes in self._codes]
        self.code_quantity: list[Any] = []
        self.code_used: list[Any] = []
        self.packs: dict[int, Any] = {}
        self.chosen: dict[int, Any] = {}
        if scale.places:
            self._count_in_steps(scale)
        self._add_codes()
        self._add_orders()
        self.ordered = block.ordered

    def at_most(self, name: str, left: Any, right: Any) -> None:
        self.rows.at_most(name, left, right)

    def total(self, per_unit: Ints, once: Ints | None = None, code: int | None = None) -> Any:
        """Σ per_unit·x, plus `once` for each break in use: over one code, or all of them."""
        breaks = self.packs if code is None else self.breaks[code]
        total = sum(int(per_unit[b]) * int(self.table.pack[b]) * self.packs[b] for b in breaks)
        if once is None:
            return total
        return total + sum(int(once[b]) * self.chosen[b] for b in breaks if once[b])

    def values(self, quantities: Ints) -> Iterator[tuple[Any, int]]:
        """The integer variables' values in a plan."""
        table = self.table
        yield self.block.ordered, int(quantities.sum())
        for offer, codes in enumerate(self._codes):
            yield self.quantity[offer], int(quantities[codes].sum())
            yield self.used[offer], int(quantities[codes].any())
        for code, quantity in enumerate(quantities.tolist()):
            yield self.code_quantity[code], quantity
            yield self.code_used[code], int(quantity > 0)
            for b in self.breaks[code]:
                applies = int(table.least[b] <= quantity <= table.most[b])
                yield self.chosen[b], applies
                yield self.packs[b], applies * quantity // int(table.pack[b])

    def _count_in_steps(self, scale: Scale) -> None:
        """The model's own quantities stay in units, and so are no longer whole."""
        block, in_units = self.block, self.quantity
        block.steps = pyo.VarList(within=pyo.NonNegativeIntegers)
        block.in_steps = pyo.ConstraintList()
        self.quantity = [block.steps.add() for _ in in_units]
        for units, steps, most in zip(in_units, self.quantity, self.most, strict=True):
            units.domain = pyo.NonNegativeReals
            units.setub(scale.value(most))
            block.in_steps.add(scale.steps(1) * units == steps)

    def _add_codes(self) -> None:
        block = self.block
        block.code_quantity = pyo.VarList(within=pyo.NonNegativeIntegers)
        block.code_used = pyo.VarList(within=pyo.Binary)
        block.over_codes = pyo.ConstraintList()
        suppliers = zip(self.quantity, self.used, self.most, self._codes, strict=True)
        for quantity, used, most, codes in suppliers:
            quantity.setub(most)
            is_sole = len(codes) == 1
            self.code_quantity += [
                quantity if is_sole else block.code_quantity.add() for _ in codes
            ]
            self.code_used += [used if is_sole else block.code_used.add() for _ in codes]
            if not is_sole:
                block.over_codes.add(sum(self.code_quantity[code] for code in codes) == quantity)
                block.over_codes.add(used <= sum(self.code_used[code] for code in codes))
                for code in codes:
                    block.over_codes.add(self.code_used[code] <= used)

    def _add_orders(self) -> None:
        block, table, most = self.block, self.table, self.most
        block.packs = pyo.VarList(within=pyo.NonNegativeIntegers)
        block.chosen = pyo.VarList(within=pyo.Binary)
        block.over_breaks = pyo.ConstraintList()
        for code, breaks in enumerate(self.breaks):
            quantity, used = self.code_quantity[code], self.code_used[code]
            quantity.setub(self._code_most[code])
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
            self._join_breaks(code)
        # Offers are near substitutes, so branching on one quantity barely moves the bound.
        # Branching on their total does, and makes HiGHS about ten times faster.
        fewest = math.ceil(table.required / table.mean.max()) if table.mean.any() else 0
        block.ordered = pyo.Var(within=pyo.Integers, bounds=(min(fewest, sum(most)), sum(most)))
        block.total = pyo.Constraint(expr=sum(self.quantity) == block.ordered)

    def _join_breaks(self, code: int) -> None:
        block, breaks, pack = self.block, self.breaks[code], self.table.pack
        quantity, units = self.code_quantity[code], self.total(np.ones_like(pack), code=code)
        if len(breaks) > 1:
            block.over_breaks.add(sum(self.chosen[b] for b in breaks) == self.code_used[code])
        if pack[breaks].max() > BASE:
            self.rows.at_most("whole_packs", units, quantity)
            self.rows.at_most("whole_packs", quantity, units)
        elif self.packs[breaks[0]] is not quantity:
            block.over_breaks.add(units == quantity)

    def add_robust_demand(self) -> None:
        block, table = self.block, self.table
        firsts = [codes[0] for codes in self._codes]
        block.yields = UncertainParam(
            range(len(firsts)),
            nominal=dict(enumerate(table.mean[firsts].tolist())),
            deviation=dict(enumerate(table.deviation[firsts].tolist())),
        )
        block.useful = pyo.VarList(within=pyo.NonNegativeReals)
        block.useful_limits = pyo.ConstraintList()
        useful = [sum(map(self._useful, codes)) for codes in self._codes]
        block.demand = pyo.Constraint(
            expr=sum(block.yields[j] * units for j, units in enumerate(useful)) >= table.required
        )
        make_robust(block, Budget(table.gamma))

    def _useful(self, code: int) -> Any:
        """The code's quantity, but no more than covers demand alone.

        Otherwise the relaxation takes a sliver of a large order, at that order's low price.
        """
        block, table = self.block, self.table
        assured = table.mean[code] - min(table.gamma, 1) * table.deviation[code]
        # From the demand itself, which `required` is a hair below.
        enough = math.ceil(table.required * (1 + 2e-9) / assured) if assured > 0 else math.inf
        if not 0 < enough < self._code_most[code]:
            return self.code_quantity[code]
        useful = 0
        for b in self.breaks[code]:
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
