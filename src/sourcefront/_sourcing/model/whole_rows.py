"""Rows over integers that a solver's tolerance cannot blur, for the supplier model."""

from typing import Any

import pyomo.environ as pyo

from sourcefront._toolkit.exact.limits import WholeSum, at_most_zero


class WholeRows:
    """Adds rows to a block by name. `largest_total` is the most that any of them adds up."""

    def __init__(self, block: Any) -> None:
        self._block = block
        self.largest_total = 0.0
        block.carry = pyo.VarList(within=pyo.Integers)

    def at_most(self, name: str, left: Any, right: Any) -> None:
        total = WholeSum.of(excess := left - right)
        terms = zip(total.weights, total.variables, strict=True)
        if total.constant + sum(w * (x.ub if w > 0 else x.lb) for w, x in terms) <= 0:
            return
        if not total.variables:
            # Model files cannot hold a row with no variable.
            nothing = self._block.carry.add()
            nothing.bounds = (0, 0)
            excess = 1 - nothing
        if self._block.component(name) is None:
            self._block.add_component(name, pyo.ConstraintList())
        at_most_zero(excess, self._block.component(name), self._block.carry)
        self.largest_total = max(self.largest_total, total.largest_row_total)
