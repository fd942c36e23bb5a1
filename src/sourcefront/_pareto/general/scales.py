"""The units in which the engine sees each objective: minimised, and without its constant."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from sourcefront._arrays import Flags, Floats
from sourcefront._pareto.epsilon.search import MAX_PROVABLE_TOTAL
from sourcefront._pareto.general.steps import Step, as_fraction
from sourcefront._pareto.limits import BASE
from sourcefront._robust.form import Form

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
    def of_steps(cls, form: Form, steps: Sequence[Fraction]) -> "Scales":
        weights, is_whole = np.zeros_like(form.costs), np.zeros(form.costs.shape, dtype=bool)
        for objective, column in np.argwhere(form.costs).tolist():
            cost = form.costs[objective, column]
            weight = (as_fraction(cost) or Fraction(cost)) / steps[objective]
            whole = bool(form.is_integer[column]) and weight.denominator == 1
            if abs(weight) > (2**52 if whole else _MOST_STEPS):
                raise TooManyStepsError(objective)
            weights[objective, column], is_whole[objective, column] = weight, whole
        return cls(True, list(steps), weights, is_whole)

    @classmethod
    def of_reals(cls, form: Form) -> "Scales":
        """A solver's tolerances are absolute, so very small and very large costs are rescaled."""
        units = []
        for largest in np.abs(form.costs).max(axis=1, initial=0).tolist():
            wanted = min(max(largest, 1), _LARGEST_REAL_WEIGHT)
            units.append(Fraction(2) ** round(math.log2((largest or 1) / wanted)))
        weights = form.costs / np.array(units, dtype=float)[:, None]
        return cls(False, units, weights, np.zeros(weights.shape, dtype=bool))

    @property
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

    def in_model_units(self, x: Floats, form: Form, objectives: Sequence[Any]) -> list[float]:
        """Whole steps are added up exactly, so that 0.1 + 0.2 comes out as 0.3."""
        values = []
        totals = (self.weights @ x).tolist()
        rows = zip(totals, self.units, form.constants, objectives, strict=True)
        for total, unit, constant, objective in rows:
            on_step = self.stepped and abs(total - round(total)) <= STEP_TOLERANCE
            cost = unit * (round(total) if on_step else Fraction(total))
            values.append(float(int(objective.sense) * cost + (as_fraction(constant) or constant)))
        return values

    def steps(self) -> list[Step]:
        return [unit if self.stepped else None for unit in self.units]
