"""Rows over integers that a solver's tolerance cannot blur, for the supplier model."""

import math
from typing import Any

import pyomo.environ as pyo

from sourcefront._core.errors import ModelError
from sourcefront._sourcing.model.decimals import Scale
from sourcefront._toolkit.exact.limits import BASE, WholeSum
from sourcefront._toolkit.program.thread_safe import standard_form


class WholeRows:
    """Adds rows to a block by name. `largest_total` is the most that any of them adds up."""

    def __init__(self, block: Any) -> None:
        self._block = block
        self.largest_total = 0.0
        block.carry = pyo.VarList(within=pyo.Integers)

    def at_most(self, name: str, left: Any, right: Any) -> None:
        total = whole_sum(left - right)
        terms = zip(total.weights, total.variables, strict=True)
        if total.constant + sum(w * (x.ub if w > 0 else x.lb) for w, x in terms) <= 0:
            return
        if not total.variables:
            # Model files cannot hold a row with no variable.
            nothing = self._block.carry.add()
            nothing.bounds = (0, 0)
            total = whole_sum(1 - nothing)
        if self._block.component(name) is None:
            self._block.add_component(name, pyo.ConstraintList())
        self._add_by_digits(total, self._block.component(name))
        self.largest_total = max(self.largest_total, total.largest_row_total)

    def _add_by_digits(self, total: WholeSum, rows: Any) -> None:
        sums = [
            sum(int(w) * x for w, x in zip(weights, total.variables, strict=True) if w)
            for weights in total.digit_weights.tolist()
        ]
        for place, bounds in enumerate(total.carry_bounds):
            carry = self._block.carry.add()
            carry.bounds = tuple(int(end) if math.isfinite(end) else None for end in bounds)
            sums[place] -= BASE * carry
            sums[place + 1] += carry
        for own, limit in zip(sums, total.split(-total.constant), strict=True):
            rows.add((None, own, limit))


def in_units(steps: Any, scale: Scale) -> Any:
    """A sum that counts in the scale's steps, in the table's own units."""
    total = whole_sum(steps)
    terms = zip(total.weights, total.variables, strict=True)
    return scale.value(total.constant) + sum(scale.value(weight) * x for weight, x in terms)


def whole_sum(expression: Any) -> WholeSum:
    """Read as integers, since floats would round the weights of a large order."""
    form = standard_form(expression, quadratic=False)
    numbers, variables = [form.constant, *form.linear_coefs], list(form.linear_vars)
    is_whole = all(number % 1 == 0 for number in numbers) and all(x.is_integer() for x in variables)
    if not (form.is_linear() and is_whole):
        raise ModelError(
            f"{str(expression)[:80]} does not move in whole steps. Write it as a sum of "
            "integer variables with whole coefficients."
        )
    bounds = [
        (-math.inf if least is None else least, math.inf if most is None else most)
        for least, most in (x.bounds for x in variables)
    ]
    return WholeSum(int(numbers[0]), [int(number) for number in numbers[1:]], variables, bounds)
