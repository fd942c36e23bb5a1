"""Coefficients that are known only to lie in an interval."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np
from pyomo.common.modeling import NOTSET
from pyomo.core.base.initializer import Initializer
from pyomo.core.base.param import IndexedParam, Param, ParamData, ScalarParam
from pyomo.core.expr.numvalue import NumericValue, is_potentially_variable

from sourcefront._core.errors import InputWarning, ModelError
from sourcefront._toolkit.program.thread_safe import leaves_of
from sourcefront._toolkit.robust.given_values import by_index, from_series, is_listed

Values = float | Mapping[Any, float] | Sequence[Any] | np.ndarray | Callable[..., float]

_FINITE = "a finite number"


class UncertainEntry(ParamData):  # type: ignore[misc]
    """One entry of an UncertainParam."""

    __slots__ = ()

    def __call__(self, exception: Any = NOTSET) -> Any:
        # Every solver, writer and `value` comes through here, and a counterpart never does.
        name = self.parent_component().name
        warnings.warn(
            f"{name} is uncertain, but was taken at its nominal value. Solve "
            f"robust_counterpart(model, ...) to protect against it, or read {name}.nominal.",
            InputWarning,
            stacklevel=2,
        )
        return super().__call__(exception)

    def set_value(self, value: Any, idx: Any = NOTSET) -> None:
        if self.parent_component()._is_in_counterpart:
            raise ModelError(
                f"{self.name} is built into this robust counterpart. Change it on the original "
                "model, and call robust_counterpart again."
            )
        nominal = checked_number(value, self.name, "a finite nominal value")
        lower, upper = self.parent_component()._limits.get(self.index(), (nominal, nominal))
        if not lower <= nominal <= upper:
            raise ModelError(
                f"The nominal value of {self.name} is {nominal:g}; give one between its lower and "
                f"upper values, {lower:g} and {upper:g}."
            )
        super().set_value(nominal, idx)


def uncertain_entries(expression: Any) -> list[Any]:
    return [e for e in leaves_of(expression) if isinstance(e, UncertainEntry)]


def nominal_of(entry: Any) -> float:
    return float(entry._value)


def deviations_of(entry: Any) -> tuple[float, float]:
    """How far it can fall below its nominal value, and how far it can rise above it."""
    owner, index = entry.parent_component(), entry._index
    if index not in owner._limits:
        return owner._deviations[index], owner._deviations[index]
    lower, upper = owner._limits[index]
    return entry._value - lower, upper - entry._value


def deviation_of(entry: Any) -> float:
    return max(deviations_of(entry))


def scale_of(entry: Any) -> float:
    """Its usual move, in which a counterpart counts: its deviation, unless it has a covariance."""
    if known := entry.parent_component()._standard_deviations:
        return float(known[entry.index()])
    return max(deviations_of(entry))


def checked_number(
    value: Any, label: str, wanted: str, least: float = -math.inf, most: float = math.inf
) -> float:
    """A finite number in range, from a number or an expression of certain Params."""
    if isinstance(value, NumericValue):
        if is_potentially_variable(value) or uncertain_entries(value):
            raise ModelError(f"{label} is {value}, which is not certain; give {wanted}.")
        value = value(exception=False)
    if not (isinstance(value, Real) and math.isfinite(value) and least <= float(value) <= most):
        raise ModelError(f"{label} is {value!r}; give {wanted}.")
    return float(value)


class UncertainParam(Param):  # type: ignore[misc]
    """A Pyomo Param whose every entry lies within `nominal` ± `deviation`, or `lower` to `upper`.

    Use it like any Param, and give the model to `robust_counterpart`. Evaluating an entry gives
    its nominal value, with an `InputWarning`.

    Args:
        indexes: Its index sets; none for a scalar.
        nominal: A number, a mapping or Series, a Param, a rule, or a list or array in the order of
            the index sets. With `lower` and `upper` it is by default their midpoint.
        deviation: The same, and 0 or more.
        lower: With `upper`, in place of `deviation`: the least value.
        upper: The greatest value. A `Budget` or an `Ellipsoid` counts a deviation as a share of
            the distance from `nominal` to the end on its own side.
        doc: A description, as for any Pyomo component.

    Raises:
        ModelError: A value is missing or not finite, a nominal value is outside its interval, or a
            key is outside the index set.
    """

    _scalar_class: ClassVar[type]
    _indexed_class: ClassVar[type]
    _sources: dict[str, Any]

    def __new__(cls, *indexes: Any, **_: Any) -> Any:
        if issubclass(cls, ScalarParam | IndexedParam):
            return object.__new__(cls)
        return object.__new__(cls._indexed_class if indexes else cls._scalar_class)

    def __init__(
        self,
        *indexes: Any,
        nominal: Values | None = None,
        deviation: Values | None = None,
        lower: Values | None = None,
        upper: Values | None = None,
        doc: str | None = None,
    ) -> None:
        sources = {"nominal value": nominal, "deviation": deviation}
        sources |= {"lower value": lower, "upper value": upper}
        given = {what: source for what, source in sources.items() if source is not None}
        is_symmetric = set(given) == {"nominal value", "deviation"}
        if not is_symmetric and set(given) - {"nominal value"} != {"lower value", "upper value"}:
            raise ModelError(
                "An UncertainParam takes nominal and deviation, or else both lower and upper. For "
                "a deviation to one side only, make the other end equal to nominal."
            )
        self._declare(indexes, doc, given)

    @property
    def nominal(self) -> Mapping[Any, float]:
        """Each entry's nominal value, by index, which is None for a scalar."""
        return MappingProxyType(self._by_index(nominal_of))

    @property
    def deviation(self) -> Mapping[Any, float]:
        """Each entry's larger deviation, up or down, by index, which is None for a scalar."""
        return MappingProxyType(self._by_index(deviation_of))

    @property
    def lower(self) -> Mapping[Any, float]:
        """Each entry's least value, by index, which is None for a scalar."""
        least = self._by_index(lambda entry: nominal_of(entry) - deviations_of(entry)[0])
        return MappingProxyType(least | {index: ends[0] for index, ends in self._limits.items()})

    @property
    def upper(self) -> Mapping[Any, float]:
        """Each entry's greatest value, by index, which is None for a scalar."""
        most = self._by_index(lambda entry: nominal_of(entry) + deviations_of(entry)[1])
        return MappingProxyType(most | {index: ends[1] for index, ends in self._limits.items()})

    def _by_index(self, read: Callable[[Any], float]) -> dict[Any, float]:
        return {index: read(entry) for index, entry in self._data.items()}

    def construct(self, data: Any = None) -> None:
        if self.is_constructed():
            return
        if data:
            raise ModelError(
                f"The data gives values for {self.name}. Load them into an ordinary Param, and "
                "declare the uncertain one from that."
            )
        super().construct()
        self._sources = {what: self._initializer(what) for what in self._sources}
        self._refuse_stray_keys()
        leading = next(iter(self._sources.values()))
        is_sparse = self.is_indexed() and leading.contains_indices()
        for given in leading.indices() if is_sparse else self.index_set():
            index = self._validate_index(given)
            entry = self._data[index] = UncertainEntry(self) if self.is_indexed() else self
            entry._index = index
            name = entry.name
            values = {what: self._look_up(what, given, name) for what in self._sources}
            entry.set_value(self._set_interval(index, values, name), index)
        # Rules are often lambdas, which would keep the model from being pickled.
        self._sources = {}

    def _declare(self, indexes: tuple[Any, ...], doc: str | None, sources: dict[str, Any]) -> None:
        # Only a mutable Param stays in the expressions that use it.
        super().__init__(*indexes, mutable=True, doc=doc)
        self._sources = sources
        # An entry has either a deviation, which moves with its nominal value, or limits.
        self._deviations: dict[Any, float] = {}
        self._limits: dict[Any, tuple[float, float]] = {}
        # On a counterpart whose set for it has a covariance.
        self._standard_deviations: dict[Any, float] = {}
        self._is_in_counterpart = False

    def _initializer(self, what: str) -> Any:
        source = from_series(self._sources[what])
        if self.is_indexed() and is_listed(source):
            source = by_index(source, self.index_set(), f"The {what} of {self.name}")
        return Initializer(source, treat_sequences_as_mappings=False, arg_not_specified=NOTSET)

    def _refuse_stray_keys(self) -> None:
        for what, source in self._sources.items():
            for given in source.indices() if source.contains_indices() else ():
                try:
                    self._validate_index(given)
                except KeyError:
                    raise ModelError(
                        f"{self.name} has a value for {given!r}, which is not in its index set. "
                        f"Remove that {what}, or add the index."
                    ) from None

    def _look_up(self, what: str, index: Any, name: str) -> Any:
        try:
            return self._sources[what](self.parent_block(), index)
        except LookupError as error:
            raise ModelError(f"{name} has no {what}; give one for every index.") from error

    def _set_interval(self, index: Any, values: Mapping[str, Any], name: str) -> Any:
        """Record an entry's interval from what each source gave, and return its nominal value."""
        if "deviation" in values:
            self._deviations[index] = checked_number(
                values["deviation"], f"The deviation of {name}", "a finite number, 0 or more", 0
            )
            return values["nominal value"]
        lower = checked_number(values["lower value"], f"The lower value of {name}", _FINITE)
        wanted = f"{_FINITE}, no less than the lower value {lower:g}"
        upper = checked_number(values["upper value"], f"The upper value of {name}", wanted, lower)
        self._limits[index] = lower, upper
        return values.get("nominal value", (lower + upper) / 2)

    def _getitem_when_not_present(self, index: Any) -> Any:
        raise ModelError(
            f"{self.name}[{index}] has no nominal value; give it one where {self.name} is declared."
        )

    def _setitem_when_not_present(self, index: Any, value: Any, _check_domain: bool = True) -> Any:
        # Pyomo would make an ordinary entry, with no deviation.
        return self._getitem_when_not_present(index)


class _ScalarUncertainParam(UncertainEntry, UncertainParam, ScalarParam):  # type: ignore[misc]
    pass


class _IndexedUncertainParam(UncertainParam, IndexedParam):  # type: ignore[misc]
    pass


UncertainParam._scalar_class = _ScalarUncertainParam
UncertainParam._indexed_class = _IndexedUncertainParam
