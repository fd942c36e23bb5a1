"""Upper limits on whole-numbered expressions, which a solver's tolerance cannot blur.

HiGHS takes 0.999999 for 1, so beside a coefficient of a million it cannot tell neighbouring totals
apart. Such a row is written out like a long addition: one row for each digit of the coefficients,
joined by integer carries. It has the same integer solutions, and only small coefficients.
"""

import math
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr

from sourcefront._core.errors import ModelError
from sourcefront._toolkit.program.thread_safe import standard_form

BASE = 10_000


@dataclass(frozen=True)
class WholeSum:
    """constant + Σ weight·variable, with whole weights and integer variables."""

    constant: int
    weights: list[int]
    variables: list[Any]

    @classmethod
    def of(cls, expression: Any) -> "WholeSum":
        form = standard_form(expression, quadratic=False)
        numbers = [form.constant, *form.linear_coefs]
        if not (
            form.is_linear()
            and all(number % 1 == 0 for number in numbers)
            and all(variable.is_integer() for variable in form.linear_vars)
        ):
            raise ModelError(
                f"{str(expression)[:80]} does not move in whole steps. Write it as a sum of "
                "integer variables with whole coefficients."
            )
        return cls(int(numbers[0]), [int(number) for number in numbers[1:]], list(form.linear_vars))

    @property
    def largest_weight(self) -> int:
        return max(map(abs, self.weights), default=0)

    @property
    def digits(self) -> int:
        count = 1
        while self.largest_weight > BASE**count:
            count += 1
        return count

    @property
    def largest_total(self) -> float:
        return abs(self.constant) + self._largest_sum(math.inf)

    @property
    def largest_row_total(self) -> float:
        """The most that a solver has to add up in any one row of a limit."""
        return self._largest_sum(BASE)

    def _largest_sum(self, most: float) -> float:
        return sum(
            min(abs(weight), most) * max(math.inf if b is None else abs(b) for b in variable.bounds)
            for weight, variable in zip(self.weights, self.variables, strict=True)
        )


def at_most_zero(expression: Any, rows: Any, carries: Any) -> None:
    """Add `expression` ≤ 0 to the ConstraintList `rows`. `carries` is a VarList of integers."""
    total = WholeSum.of(expression)
    limits = _split(-total.constant, total.digits)
    for row, limit in zip(_digit_rows(total, carries), limits, strict=True):
        rows.add((None, row, limit))


class ExactLimit:
    """An ε-constraint that tells every step of an objective from the next."""

    def __init__(self, block: Any, total: WholeSum) -> None:
        self._constant = total.constant
        block.carry = pyo.VarList(within=pyo.Integers)
        self._digits = movable_rows(block, _digit_rows(total, block.carry))

    def move(self, limit: float) -> None:
        count = len(self._digits)
        values = (
            [limit] * count if limit == math.inf else _split(int(limit) - self._constant, count)
        )
        # Without half a step of slack, a limit at an optimum can give a false "infeasible".
        for digit, value in zip(self._digits, [values[0] + 0.5, *values[1:]], strict=True):
            digit.set_value(value)


class RoughLimit:
    """An ε-constraint of one scaled row, which a solution may exceed by the solver's tolerance."""

    def __init__(self, block: Any, total: WholeSum) -> None:
        self._constant = total.constant
        self._scale = max(1.0, total.largest_weight / BASE)
        terms = zip(total.weights, total.variables, strict=True)
        (self._limit,) = movable_rows(block, [sum(w / self._scale * x for w, x in terms)])

    def move(self, limit: float) -> None:
        self._limit.set_value((limit - self._constant + 0.5) / self._scale)


class RealLimit:
    """An ε-constraint of one row, for an objective with no steps."""

    def __init__(self, block: Any, expression: Any) -> None:
        (self._limit,) = movable_rows(block, [expression])

    def move(self, limit: float) -> None:
        self._limit.set_value(limit)


def movable_rows(block: Any, rows: list[Any]) -> list[Any]:
    """Bound each row from above by a mutable Param, and return those."""
    # Pyomo leaves out for good a bound that is infinite when the solver first sees it.
    block.limit = pyo.Param(range(len(rows)), initialize=0, mutable=True)
    block.row = pyo.Constraint(range(len(rows)), rule=lambda _, i: (None, rows[i], block.limit[i]))
    return list(block.limit.values())


def _digit_rows(total: WholeSum, carries: Any) -> list[Any]:
    """The left sides, lowest digit first, without the constant."""
    count = total.digits
    terms = [(_split(w, count), x) for w, x in zip(total.weights, total.variables, strict=True)]
    rows = [sum(w[place] * x for w, x in terms if w[place]) for place in range(count)]
    for place in range(count - 1):
        carry = carries.add()
        # MPS files have no portable way to write an integer with no bounds.
        low, high = compute_bounds_on_expr(rows[place])
        carry.setlb(None if low is None else int(low // BASE) - 1)
        carry.setub(None if high is None else int(high // BASE) + 2)
        rows[place] -= BASE * carry
        rows[place + 1] += carry
    return rows


def _split(number: int, count: int) -> list[int]:
    """`count` digits, lowest first, each with the number's sign. The last takes the rest."""
    rest, digits = abs(number), []
    for _ in range(count - 1):
        rest, digit = divmod(rest, BASE)
        digits.append(digit)
    return [digit if number >= 0 else -digit for digit in (*digits, rest)]
