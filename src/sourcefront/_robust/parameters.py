"""Coefficients that are known only to within a deviation."""

import math
import warnings
from collections.abc import Callable, Mapping
from numbers import Real
from types import MappingProxyType
from typing import Any, ClassVar

from pyomo.common.modeling import NOTSET
from pyomo.core.base.initializer import Initializer
from pyomo.core.base.param import IndexedParam, Param, ParamData, ScalarParam
from pyomo.core.expr.numvalue import NumericValue, is_potentially_variable

from sourcefront._errors import InputWarning, ModelError
from sourcefront._solver.thread_safe import mutable_parameters_in

Values = float | Mapping[Any, float] | Callable[..., float]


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
        super().set_value(checked_number(value, self.name, "a finite nominal value"), idx)


def uncertain_entries(expression: Any) -> list[Any]:
    return [e for e in mutable_parameters_in(expression) if isinstance(e, UncertainEntry)]


def nominal_of(entry: Any) -> float:
    return float(entry._value)


def deviation_of(entry: Any) -> float:
    return float(entry.parent_component()._deviations[entry.index()])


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
    """A Pyomo Param whose every entry lies within `nominal` ± `deviation`.

    Use it like any Param, and give the model to `robust_counterpart`. Evaluating an entry gives
    its nominal value, with an `InputWarning`.

    Args:
        indexes: Its index sets; none for a scalar.
        nominal: A number, a mapping, a Param or a rule, as for a Param's `initialize`.
        deviation: The same, and 0 or more.
        doc: A description, as for any Pyomo component.

    Raises:
        ModelError: A value is missing or not finite, or a key is outside the index set.
    """

    _scalar_class: ClassVar[type]
    _indexed_class: ClassVar[type]
    _sources: dict[str, Any]

    def __new__(cls, *indexes: Any, **_: Any) -> Any:
        if issubclass(cls, ScalarParam | IndexedParam):
            return object.__new__(cls)
        return object.__new__(cls._indexed_class if indexes else cls._scalar_class)

    def __init__(
        self, *indexes: Any, nominal: Values, deviation: Values, doc: str | None = None
    ) -> None:
        self._declare(indexes, doc, {"nominal value": nominal, "deviation": deviation})

    @property
    def nominal(self) -> Mapping[Any, float]:
        """Each entry's nominal value, by index, which is None for a scalar."""
        return MappingProxyType({index: nominal_of(e) for index, e in self._data.items()})

    @property
    def deviation(self) -> Mapping[Any, float]:
        """Each entry's deviation, by index, which is None for a scalar."""
        return MappingProxyType(self._deviations)

    def construct(self, data: Any = None) -> None:
        if self.is_constructed():
            return
        if data:
            raise ModelError(
                f"The data gives values for {self.name}. Load them into an ordinary Param, and "
                "declare the uncertain one from that."
            )
        super().construct()
        self._refuse_stray_keys()
        leading = next(iter(self._sources.values()))
        is_sparse = self.is_indexed() and leading.contains_indices()
        for given in leading.indices() if is_sparse else self.index_set():
            index = self._validate_index(given)
            entry = self._data[index] = UncertainEntry(self) if self.is_indexed() else self
            entry._index = index
            values = {what: self._look_up(what, given, entry.name) for what in self._sources}
            nominal, self._deviations[index] = self._interval(values, entry.name)
            entry.set_value(nominal, index)
        # Rules are often lambdas, which would keep the model from being pickled.
        self._sources = {}

    def _declare(self, indexes: tuple[Any, ...], doc: str | None, sources: dict[str, Any]) -> None:
        # Only a mutable Param stays in the expressions that use it.
        super().__init__(*indexes, mutable=True, doc=doc)
        self._sources = {
            what: Initializer(
                source, treat_sequences_as_mappings=bool(indexes), arg_not_specified=NOTSET
            )
            for what, source in sources.items()
        }
        self._deviations: dict[Any, float] = {}
        self._is_in_counterpart = False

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

    def _interval(self, values: Mapping[str, Any], name: str) -> tuple[Any, float]:
        """An entry's nominal value and deviation, from what each source gave for it."""
        return values["nominal value"], checked_number(
            values["deviation"], f"The deviation of {name}", "a finite number, 0 or more", 0
        )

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
