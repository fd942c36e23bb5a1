"""Checking protected rows of integer variables by their worst case itself.

Their protection is continuous, so in the counterpart's rows a solver's tolerance grows with the
deviations. Beside millions, it can hide a whole unit.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._toolkit.program.thread_safe import standard_form
from sourcefront._toolkit.robust.ellipsoid import Ellipsoid
from sourcefront._toolkit.robust.form import ROUNDING, ROW_TOLERANCE, Form
from sourcefront._toolkit.robust.sides import ProtectedSide, is_active, sides_of


class WholeSide:
    """`columns` are the places of the side's variables in the form."""

    def __init__(self, side: ProtectedSide, places: dict[int, int]) -> None:
        self.name = str(side.component.name)
        self._side = side
        parts = [side.nominal, *(term.expression for term in side.terms)]
        forms = [standard_form(part, quadratic=False) for part in parts]
        entries = [
            (part, places[id(x)], weight)
            for part, form in enumerate(forms)
            for weight, x in zip(form.linear_coefs, form.linear_vars, strict=True)
            if weight
        ]
        table = np.array(entries, dtype=float).reshape(-1, 3).T
        self._parts, self._places = table[:2].astype(np.int64)
        self._weights = table[2]
        self._constants = np.array([form.constant for form in forms], dtype=float)
        self.columns: Ints = np.unique(self._places)

    def is_broken(self, x: Floats) -> bool:
        terms = self._weights * x[self._places]
        totals = self._constants + np.bincount(self._parts, terms, len(self._constants))
        noise = ROUNDING * (np.abs(terms).sum() + np.abs(self._constants).sum())
        shortfall = self._side.worst_loss(totals[1:]) - totals[0]
        return bool(shortfall > ROW_TOLERANCE * self._side.least_scale + noise)


def whole_sides(model: Any, form: Form) -> Iterator[WholeSide]:
    """An ellipsoid is left to its own tolerance."""
    places = {id(x): place for place, x in enumerate(form.variables)}
    for side in sides_of(model):
        if side.is_objective or isinstance(side.uncertainty, Ellipsoid):
            continue
        if side.is_in_use and is_active(side.block) and not side.is_rewritten:
            whole = WholeSide(side, places)
            if form.is_integer[whole.columns].all():
                yield whole
