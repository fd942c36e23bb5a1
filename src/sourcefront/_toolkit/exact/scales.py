"""The units in which the engine sees each objective: minimised, and without its constant."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from sourcefront._core.arrays import Flags, Floats
from sourcefront._toolkit.exact.epsilon.chebyshev_sample import nearest_simple_fraction
from sourcefront._toolkit.exact.epsilon.whole_search import MAX_PROVABLE_TOTAL
from sourcefront._toolkit.exact.limits import BASE
from sourcefront._toolkit.exact.steps import as_fraction
from sourcefront._toolkit.fronts.archive import Candidate
from sourcefront._toolkit.program.program import Program

# The share of a step by which a continuous variable may miss it.
STEP_TOLERANCE = 1e-3
# HiGHS counts an integer's range in 32 bits.
_MOST_STEPS = 10**9
_LARGEST_REAL_WEIGHT = 2**20


class TooManyStepsError(Exception):
    """A solver cannot tell an objective's neighbouring values apart."""

    def __init__(self, objective: int) -> None:
        super().__init__(objective)
        self.objective = objective


@dataclass(frozen=True)
class Scales:
    """`weights` · x gives each objective in its unit, which is its step if they are `stepped`.

    `is_whole` marks the terms that are whole numbers of steps by themselves.
    """

    stepped: bool
    units: list[Fraction]
    weights: Floats
    is_whole: Flags

    @classmethod
    def of_steps(cls, program: Program, steps: Sequence[Fraction]) -> "Scales":
        weights, is_whole = np.zeros_like(program.costs), np.zeros(program.costs.shape, dtype=bool)
        for objective, (costs, step) in enumerate(zip(program.costs, steps, strict=True)):
            distinct, places = np.unique(costs, return_inverse=True)
            exact = [(as_fraction(cost) or Fraction(cost)) / step for cost in distinct.tolist()]
            weights[objective] = np.array(exact, dtype=float)[places]
            is_multiple = np.array([weight.denominator == 1 for weight in exact])
            is_whole[objective] = program.is_integer & is_multiple[places]
            if (abs(weights[objective]) > np.where(is_whole[objective], 2**52, _MOST_STEPS)).any():
                raise TooManyStepsError(objective)
        return cls(True, list(steps), weights, is_whole)

    @classmethod
    def of_reals(cls, program: Program) -> "Scales":
        """A solver's tolerances are absolute, so very small and very large costs are rescaled."""
        units = []
        sizes = np.abs(program.costs) * program.variable_units
        for largest in sizes.max(axis=1, initial=0).tolist():
            wanted = min(max(largest, 1), _LARGEST_REAL_WEIGHT)
            units.append(Fraction(2) ** round(math.log2((largest or 1) / wanted)))
        weights = program.costs / np.array(units, dtype=float)[:, None]
        return cls(False, units, weights, np.zeros(weights.shape, dtype=bool))

    @cached_property
    def rest(self) -> Floats:
        return np.where(self.is_whole, 0.0, self.weights)

    def rounded(self, totals: Floats) -> Floats:
        """Between two steps, a solution counts as the worse one."""
        return np.ceil(totals - STEP_TOLERANCE) if self.stepped else totals

    def too_large(self, x: Floats) -> Flags:
        """For each objective, whether a solution this large is past a solver's precision."""
        weights, sizes = np.abs(self.weights), np.abs(x)
        large: Flags = (
            (np.minimum(weights, BASE) @ sizes > MAX_PROVABLE_TOTAL)
            | (weights @ sizes >= 2**52)
            | (np.abs(self.rest) @ sizes > _MOST_STEPS)
        )
        return large & self.stepped

    def candidate(self, x: Floats) -> Candidate[Floats]:
        totals = self.rounded(self.weights @ x).tolist()
        return Candidate(tuple(map(int, totals) if self.stepped else totals), x)

    def on_steps(self, x: Floats) -> Candidate[Floats] | None:
        """A heuristic's solution, unless it lies between steps or past a solver's precision."""
        if self.stepped and (self.too_large(x).any() or not self._is_on_step(x).all()):
            return None
        return self.candidate(x)

    def _is_on_step(self, x: Floats) -> Flags:
        """For each objective, whether only a solver's noise keeps it from a whole step."""
        totals = self.weights @ x
        noise = np.minimum(1e-6 + 1e-8 * np.abs(self.rest) @ np.abs(x), STEP_TOLERANCE)
        is_on: Flags = np.abs(totals - totals.round()) <= noise
        return is_on

    def totals_in_model_units(self, totals: Floats, program: Program) -> Floats:
        """As `in_model_units`, for a row of `weights` · x for each of many solutions."""
        values: Floats = totals * np.array(self.units, float) * program.signs + program.constants
        for place, unit in enumerate(self.units if self.stepped else ()):
            steps, constant = totals[:, place].round(), program.constants[place]
            is_on = np.abs(totals[:, place] - steps) <= 1e-6
            start, step = as_fraction(constant) or Fraction(constant), program.signs[place] * unit
            whole = steps[is_on].astype(np.int64).astype(object)
            tops = whole * (step.numerator * start.denominator) + start.numerator * step.denominator
            values[is_on, place] = tops / (step.denominator * start.denominator)
        return values

    def in_model_units(self, x: Floats, program: Program, is_whole: bool = False) -> list[float]:
        """Whole steps are added up exactly, so that 0.1 + 0.2 comes out as 0.3.

        A point that `is_whole` without steps loses the solver's noise.
        """
        values = []
        totals = (self.weights @ x).tolist()
        if is_whole and not self.stepped:
            totals = [float(nearest_simple_fraction(total)) for total in totals]
        rows = zip(totals, self.units, program.constants, program.signs, strict=True)
        if not self.stepped:
            return [sign * float(unit) * total + start for total, unit, start, sign in rows]
        for (total, unit, constant, sign), on_step in zip(rows, self._is_on_step(x), strict=True):
            cost = unit * (round(total) if on_step else Fraction(total))
            values.append(float(sign * cost + (as_fraction(constant) or constant)))
        return values
