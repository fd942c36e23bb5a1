"""Upper limits on sums of integers, which a solver's tolerance cannot blur.

HiGHS takes 0.999999 for 1, so beside a coefficient of a million it cannot tell neighbouring totals
apart. Such a row is written out like a long addition: one row for each digit of the coefficients,
joined by integer carries. It has the same integer solutions, and only small coefficients.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._toolkit.program.program import Program, Row

BASE = 10_000


@dataclass(frozen=True)
class WholeSum:
    """constant + Σ weight·variable, with whole weights and integer variables within `bounds`.

    The variables are a program's columns, or Pyomo's while a model is being built.
    """

    constant: int
    weights: list[int]
    variables: list[Any]
    bounds: Sequence[Sequence[float]]

    @classmethod
    def of_columns(
        cls, program: Program, columns: Ints, weights: list[int], constant: int = 0
    ) -> "WholeSum":
        bounds = np.column_stack([program.least[columns], program.most[columns]])
        return cls(constant, weights, columns.tolist(), bounds.tolist())

    @cached_property
    def largest_weight(self) -> int:
        return max(map(abs, self.weights), default=0)

    @cached_property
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

    @cached_property
    def digit_weights(self) -> Floats:
        """A row for each digit, lowest first."""
        digits = [self.weights]
        if self.digits > 1:
            digits = [*map(list, zip(*map(self.split, self.weights), strict=True))]
        return np.array(digits, dtype=float)

    @cached_property
    def carry_bounds(self) -> list[tuple[float, float]]:
        """Of the carry from each digit to the next. MPS files cannot portably leave them out."""
        carries = [(0.0, 0.0)]
        for weights in self.digit_weights[:-1]:
            ends = weights[weights != 0, None] * np.array(self.bounds)[weights != 0]
            low, high = np.sort(ends).sum(axis=0) + carries[-1]
            carries.append((float(np.floor(low / BASE) - 1), float(np.floor(high / BASE) + 2)))
        return carries[1:]

    def split(self, number: int) -> list[int]:
        """Its digits, lowest first, each with the number's sign. The last takes the rest."""
        rest, digits = abs(number), []
        for _ in range(self.digits - 1):
            rest, digit = divmod(rest, BASE)
            digits.append(digit)
        return [digit if number >= 0 else -digit for digit in (*digits, rest)]

    def limited(self, program: Program, limit: int) -> Program:
        """The program with this sum of its columns at most `limit`."""
        first, rows = len(program.least), []
        for place, side in enumerate(self.split(limit - self.constant)):
            carries = {first + place - 1: 1} if place else {}
            if place < self.digits - 1:
                carries[first + place] = -BASE
            used = np.flatnonzero(weights := self.digit_weights[place])
            columns = np.append(self._columns[used], list(carries))
            # Without half a step of slack, a limit at an optimum can give a false "infeasible".
            upper = side if place else side + 0.5
            rows.append(Row(columns, np.append(weights[used], [*carries.values()]), upper=upper))
        least, most = np.reshape(self.carry_bounds, (-1, 2)).T
        return program.with_columns(least, most).with_rows(rows)

    def roughly_limited(self, program: Program, limit: int) -> Program:
        """With one scaled row, which a solution may exceed by the solver's tolerance."""
        scale = max(1.0, self.largest_weight / BASE)
        weights, upper = np.array(self.weights, dtype=float), limit - self.constant + 0.5
        return program.with_rows([Row(self._columns, weights / scale, upper=upper / scale)])

    @cached_property
    def _columns(self) -> Ints:
        return np.array(self.variables, dtype=np.int64)

    def _largest_sum(self, most: float) -> float:
        terms = zip(self.weights, self.bounds, strict=True)
        return sum(min(abs(weight), most) * max(map(abs, bounds)) for weight, bounds in terms)


def with_an_increase(program: Program, columns: Ints, values: Floats) -> Program:
    """The program in which at least one of these integers is above its value."""
    rises = len(program.least) + np.arange(len(columns))
    program = program.with_columns(np.zeros(len(rises)), np.ones(len(rises)))
    program = program.with_rows([Row(rises, np.ones(len(rises)), lower=1.0)])
    for rise, column, value in zip(rises, columns, values, strict=True):
        least, pair = int(program.least[column]), np.array([column, rise])
        shortfall = WholeSum.of_columns(program, pair, [-1, int(value) + 1 - least], least)
        program = shortfall.limited(program, 0)
    return program
