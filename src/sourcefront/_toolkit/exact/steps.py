"""Inferring the steps in which objectives move.

A quantity has step s if it is a whole multiple of s in every nondominated solution. Step 0 means
that it is always 0, and None that no step is known.
"""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from sourcefront._toolkit.program.program import Program

Step = Fraction | None

_DECIMALS = 9
_LARGEST_DENOMINATOR = 10_000
# What a few sums and products of floats can be off by.
_NOISE = 1e-14
_NOISE_OF_A_DIFFERENCE = 1e-15
# Cutting planes hold a quadratic to a few millionths of its unit.
_FINEST_IN_A_CONE = Fraction(1, 10_000)


def as_fraction(number: float) -> Step:
    """The short decimal or the simple fraction that a float stands for."""
    exact = Fraction(number)
    if exact.denominator == 1:
        return exact
    for simple in (exact.limit_denominator(_LARGEST_DENOMINATOR), round(exact, _DECIMALS)):
        if simple and abs(simple - exact) <= max(_NOISE * abs(number), _NOISE_OF_A_DIFFERENCE):
            return simple
    return None


def infer_steps(program: Program) -> list[Step]:
    steps: dict[int, Fraction] = dict.fromkeys(
        np.flatnonzero(program.is_integer).tolist(), Fraction(1)
    )
    if program.is_integer.all():
        distinct = (np.unique(cost).tolist() for cost in program.costs)
        return [_above_zero(_common(map(as_fraction, costs))) for costs in distinct]
    for quadratic in program.robust_rows:
        multiples = () if quadratic.multiples is None else quadratic.multiples.tolist()
        if (step := _common(map(as_fraction, multiples))) and step >= _FINEST_IN_A_CONE:
            steps[int(quadratic.uncertain[-1])] = step
    if not steps:
        return [None if cost.any() else Fraction(1) for cost in program.costs]
    rows = _Rows(program, steps)
    waiting = [column for column in range(len(program.least)) if column not in steps]
    while waiting:
        for column in waiting:
            step = rows.defined_step(column)
            if step is None and not program.is_curved:
                step = rows.pushed_step(column)
            if step is not None:
                steps[column] = step
        left = [column for column in waiting if column not in steps]
        waiting = left if len(left) < len(waiting) else []
    return [_above_zero(_sum_step(enumerate(cost.tolist()), steps)) for cost in program.costs]


def _above_zero(step: Step) -> Step:
    """A constant objective has any step."""
    return Fraction(1) if step == 0 else step


class _Rows:
    """Finds a continuous variable's step from the rows that decide its value."""

    def __init__(self, program: Program, steps: dict[int, Fraction]) -> None:
        self._program, self._steps = program, steps
        self._terms: list[dict[int, float]] = [{} for _ in program.lower]
        self._rows_of: list[list[int]] = [[] for _ in program.least]
        entries = program.matrix.tocoo()
        for row, column, weight in zip(
            entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True
        ):
            self._terms[row][column] = weight
            self._rows_of[column].append(row)

    def defined_step(self, column: int) -> Step:
        """An equation ties the variable to others that have steps."""
        for row in self._rows_of[column]:
            side = self._program.lower[row]
            is_equation = side == self._program.upper[row]
            if is_equation and (step := self._tight_step(row, side, column)) is not None:
                return step
        return None

    def pushed_step(self, column: int) -> Step:
        """No objective pulls against the others, so the variable rests on a bound or on a row."""
        program = self._program
        signs = set(np.sign(program.costs[:, column]).tolist()) - {0}
        if len(signs) != 1:
            return None
        falls = signs == {1}
        bound = (program.least if falls else program.most)[column]
        stops = [as_fraction(bound)] if math.isfinite(bound) else []
        for row in self._rows_of[column]:
            side = (program.lower if falls == (self._terms[row][column] > 0) else program.upper)[
                row
            ]
            if math.isfinite(side):
                stops.append(self._tight_step(row, side, column))
                if stops[-1] is None:
                    break
        return _common(stops) if stops else None

    def _tight_step(self, row: int, side: float, column: int) -> Step:
        terms = self._terms[row]
        others = ((other, weight) for other, weight in terms.items() if other != column)
        total = _common([_sum_step(others, self._steps), as_fraction(side)])
        weight = as_fraction(terms[column])
        return None if total is None or weight is None else total / abs(weight)


def _sum_step(terms: Iterable[tuple[int, float]], steps: dict[int, Fraction]) -> Step:
    parts = []
    for column, weight in terms:
        if weight:
            if column not in steps or (exact := as_fraction(weight)) is None:
                return None
            parts.append(exact * steps[column])
    return _common(parts)


def _common(steps: Iterable[Step]) -> Step:
    """The greatest common divisor."""
    numerator, denominator = 0, 1
    for step in steps:
        if step is None:
            return None
        numerator = math.gcd(numerator, step.numerator)
        denominator = math.lcm(denominator, step.denominator)
    return Fraction(numerator, denominator)
