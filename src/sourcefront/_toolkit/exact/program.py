"""A multi-objective linear or mixed-integer program as plain arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from sourcefront._core.arrays import Flags, Floats
from sourcefront._toolkit.program.scaling import Entries, column_units
from sourcefront._toolkit.robust.form import ROUNDING, ROW_TOLERANCE, Form

# The share of a continuous term that a solver's printed digits can change.
_PRINTED_DIGITS = 1e-7


@dataclass(frozen=True)
class LinearProgram:
    """Minimise each row of `costs` @ x, with `lower` ≤ `matrix` @ x ≤ `upper`, and x within bounds.

    `matrix` is a CSR array whose rows are already divided by their units, so one tolerance serves
    for all. An integer variable's bounds, `least` and `most`, are whole.
    """

    costs: Floats
    matrix: Any
    lower: Floats
    upper: Floats
    least: Floats
    most: Floats
    is_integer: Flags

    @classmethod
    def of(cls, form: Form) -> "LinearProgram":
        shape = len(form.lower), len(form.variables)
        starts = np.searchsorted(form.rows, np.arange(shape[0] + 1))
        weights = form.weights / form.units[form.rows]
        return cls(
            form.costs,
            sparse.csr_array((weights, form.columns.copy(), starts), shape=shape),
            form.lower / form.units,
            form.upper / form.units,
            np.where(form.is_integer, np.ceil(form.least - ROW_TOLERANCE) + 0.0, form.least),
            np.where(form.is_integer, np.floor(form.most + ROW_TOLERANCE), form.most),
            form.is_integer,
        )

    def violations(self, x: Floats) -> Floats:
        """How far each row is broken beyond the tolerance, or 0. `x` may hold a solution a row."""
        totals = (self.matrix @ x.T).T
        allowed = ROW_TOLERANCE + (self._noise @ np.abs(x).T).T
        excess: Floats = np.maximum(self.lower - totals, totals - self.upper) - allowed
        return excess.clip(min=0)

    def is_feasible(self, x: Floats) -> Flags:
        """Whether a solution, or each row of `x`, meets the rows, the bounds and integrality."""
        fits = (self.least <= x) & (x <= self.most) & (~self.is_integer | (x == x.round()))
        feasible: Flags = fits.all(axis=-1) & ~self.violations(x).any(axis=-1)
        return feasible

    def rounded(self, x: Floats) -> Floats:
        """A solver's values within their bounds, with whole numbers for the integers."""
        within: Floats = np.where(self.is_integer, x.round(), x).clip(self.least, self.most) + 0.0
        return within

    @cached_property
    def variable_units(self) -> Floats:
        """The size of each variable's values, where that is far from 1."""
        entries = self.matrix.tocoo()
        matrix = Entries(entries.row, entries.col, entries.data)
        return column_units(matrix, self.lower, self.upper, self.least, self.most, self.is_integer)

    @cached_property
    def _noise(self) -> Any:
        noise = self.matrix.copy()
        shares = np.where(self.is_integer, ROUNDING, _PRINTED_DIGITS)
        noise.data = np.abs(noise.data) * shares[noise.indices]
        return noise
