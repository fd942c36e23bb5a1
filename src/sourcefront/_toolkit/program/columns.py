"""Pyomo's variables as the columns of a HiGHS model, each in its own unit."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import ModelError
from sourcefront._toolkit.program.scaling import INFINITE


class Columns:
    """Column j holds `variables[j]` ÷ `units[j]`, and `places` gives j by the variable's id."""

    def __init__(self, highs: Any) -> None:
        self._highs = highs
        self.variables: list[Any] = []
        self.places: dict[int, int] = {}
        self.units: list[float] = []
        self.is_integer: list[bool] = []
        self._held_bounds: list[tuple[float, float]] = []
        self._with_mutable_bounds: list[int] = []

    def missing(self, variables: Iterable[Any]) -> list[Any]:
        return list({id(x): x for x in variables if id(x) not in self.places}.values())

    def add(self, variables: Sequence[Any], units: Sequence[float]) -> None:
        for variable, unit in zip(variables, units, strict=True):
            place = self.places[id(variable)] = len(self.variables)
            self.variables.append(variable)
            self.units.append(unit)
            self.is_integer.append(variable.is_integer())
            if is_mutable(variable.lower) or is_mutable(variable.upper):
                self._with_mutable_bounds.append(place)
            self._held_bounds.append(self._bounds(place))
            if self._highs.addVar(*self._held_bounds[place]) == highspy.HighsStatus.kError:
                raise ModelError(
                    f"HiGHS takes a bound of {INFINITE:g} or more for infinite, which leaves "
                    f"{variable.name} no value. Count it in larger units."
                )
        self.set_integer([self.places[id(x)] for x in variables if x.is_integer()], True)

    def set_integer(self, places: Sequence[int], is_integer: bool) -> None:
        kinds = np.full(len(places), is_integer, dtype=np.uint8)
        self._highs.changeColsIntegrality(len(places), np.array(places, dtype=np.int32), kinds)

    @contextmanager
    def within(self, places: list[int], least: Floats, most: Floats) -> Iterator[None]:
        """Give columns other bounds, in their own units, for a time."""
        columns = np.array(places, dtype=np.int32)
        own = np.array([self._held_bounds[place] for place in places]).reshape(-1, 2).T.copy()
        self._highs.changeColsBounds(len(columns), columns, least, most)
        try:
            yield
        finally:
            self._highs.changeColsBounds(len(columns), columns, *own)

    def follow_parameters(self) -> None:
        for place in self._with_mutable_bounds:
            self._held_bounds[place] = self._bounds(place)
            self._highs.changeColBounds(place, *self._held_bounds[place])

    def load_solution(self) -> None:
        values = self._highs.getSolution().col_value
        parts = zip(self.variables, values, self.units, self.is_integer, strict=True)
        for variable, value, unit, is_integer in parts:
            variable.set_value(round(value) if is_integer else value * unit, skip_validation=True)

    def _bounds(self, place: int) -> tuple[float, float]:
        least, most = interval(*self.variables[place].bounds)
        return least / self.units[place], most / self.units[place]


def interval(lower: float | None, upper: float | None) -> tuple[float, float]:
    """Pyomo's bounds as floats. One that a solver takes for infinite stays so in any unit."""
    return (
        -math.inf if lower is None or lower <= -INFINITE else float(lower),
        math.inf if upper is None or upper >= INFINITE else float(upper),
    )


def is_mutable(number: Any) -> bool:
    return hasattr(number, "is_constant") and not number.is_constant()
