"""Decisions that are taken after some of the uncertainty has been seen."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core.base.initializer import Initializer
from pyomo.core.base.var import IndexedVar, ScalarVar, Var
from pyomo.core.pyomoobject import PyomoObject

from sourcefront._core.errors import ModelError
from sourcefront._toolkit.robust.given_values import by_entry_name
from sourcefront._toolkit.robust.parameters import (
    UncertainEntry,
    UncertainParam,
    checked_number,
    deviation_of,
    nominal_of,
)


@dataclass(frozen=True)
class DecisionRule:
    """An adjustable variable as an affine function of the parameters that it depends on.

    Call it with a realisation to get the decision, as in `rule({model.demand: [90, 120]})`.

    Attributes:
        constant: Its value if every parameter were 0.
        coefficients: What one unit more of each parameter adds, by the parameter's name.
    """

    constant: float
    coefficients: Mapping[str, float]

    def __call__(self, realisation: Any) -> float:
        """The decision for a realisation, which needs only the parameters in `coefficients`.

        Args:
            realisation: A mapping from an entry's name to its value, as `worst_cases` gives it.
                A whole `UncertainParam`, or its name, can map to a dict by index, and the
                component itself to a list in the order of its index set.

        Raises:
            ModelError: One of the rule's parameters has no value, or one that is no number.
        """
        values, total = by_entry_name(realisation), self.constant
        for name, coefficient in self.coefficients.items():
            if name not in values:
                raise ModelError(f"The rule depends on {name}; give its value in the realisation.")
            total += coefficient * checked_number(values[name], name, "a finite number")
        return total

    def __str__(self) -> str:
        terms = (
            f" {'-' if coefficient < 0 else '+'} {abs(coefficient):g}*{name}"
            for name, coefficient in self.coefficients.items()
            if coefficient
        )
        return f"{self.constant:g}{''.join(terms)}"


class AdjustableVar(Var):  # type: ignore[misc]
    """A continuous Pyomo Var that is chosen after the parameters in `depends_on` are known.

    `robust_counterpart` makes each entry an affine function of them (Ben-Tal, Goryashko, Guslitzer
    and Nemirovski, 2004). Its bounds and rows, equalities included, then hold in every realisation.
    After a solve, `.value` is the decision at the nominal values, and `decision_rule` the function.

    Args:
        indexes: Its index sets; none for a scalar.
        depends_on: An `UncertainParam`, one of its entries, or a list of these. A dict by index,
            or a rule `(model, *index)`, gives each entry its own. An empty list means a decision
            that is taken in advance.
        bounds: As for a Var.
        within: As for a Var, but an interval of reals.
        domain: Another name for `within`.
        initialize: As for a Var.
        doc: A description, as for any Pyomo component.

    Raises:
        ModelError: It is integer, or `depends_on` holds something other than uncertain parameters.
    """

    def __new__(cls, *indexes: Any, **_: Any) -> Any:
        if issubclass(cls, ScalarVar | IndexedVar):
            return object.__new__(cls)
        return object.__new__(_IndexedAdjustableVar if indexes else _ScalarAdjustableVar)

    def __init__(
        self,
        *indexes: Any,
        depends_on: Any,
        bounds: Any = None,
        within: Any = None,
        domain: Any = None,
        initialize: Any = None,
        doc: str | None = None,
    ) -> None:
        options = {"bounds": bounds, "within": within, "domain": domain, "initialize": initialize}
        given = {name: value for name, value in options.items() if value is not None}
        super().__init__(*indexes, doc=doc, **given)
        is_by_index = isinstance(depends_on, Mapping) or _is_rule(depends_on)
        self._depends_on = depends_on if is_by_index else _listed(depends_on)
        self._observed: dict[Any, list[Any]] = {}
        # On a counterpart: for each index, the parameters with their variables in `<name>_slope`.
        self._slopes: dict[Any, list[tuple[Any, Any]]] | None = None

    def construct(self, data: Any = None) -> None:
        if self.is_constructed():
            return
        super().construct(data)
        source = self._depends_on
        if isinstance(source, Mapping):
            for index in (index for index in source if index not in self):
                raise ModelError(
                    f"depends_on of {self.name} has the key {index!r}, which is not in its index "
                    "set. Remove it, or add the index."
                )
        shared = _entries(source, self) if isinstance(source, list) else None
        for index, variable in self.items():
            _refuse_discrete(variable)
            self._observed[index] = self._own_entries(variable) if shared is None else shared
        # Rules are often lambdas, which would keep the model from being pickled.
        self._depends_on = None

    def decision_rule(self, index: Any = None) -> DecisionRule:
        """One entry's rule, in the solution that a counterpart's variables hold.

        Args:
            index: The entry's index; none for a scalar.

        Raises:
            ModelError: The model is not the counterpart, or has not been solved.
            KeyError: There is no such index.
        """
        if self._slopes is None:
            raise ModelError(
                f"Only a robust counterpart has rules. Solve it, or load a point of a front into "
                f"it, and ask its own copy, robust.{self.name}."
            )
        if index is None and self.is_indexed():
            raise ModelError(f"{self.name} is indexed; give the index of one entry.")
        variable = self[index]
        slopes = slopes_of(variable)
        if variable.value is None or any(slope.value is None for _, slope in slopes):
            raise ModelError(f"{variable.name} has no value. Solve the counterpart first.")
        rates = [(entry, slope.value / deviation_of(entry) + 0.0) for entry, slope in slopes]
        constant = variable.value - sum(rate * nominal_of(entry) for entry, rate in rates)
        return DecisionRule(constant + 0.0, {entry.name: rate for entry, rate in rates})

    def _own_entries(self, variable: Any) -> list[Any]:
        source, index = self._depends_on, variable.index()
        if not isinstance(source, Mapping):
            return _entries(_listed(Initializer(source)(self.parent_block(), index)), variable)
        if index not in source:
            raise ModelError(f"depends_on has nothing for {variable.name}; give [] for none.")
        return _entries(_listed(source[index]), variable)


class _ScalarAdjustableVar(AdjustableVar, ScalarVar):  # type: ignore[misc]
    pass


class _IndexedAdjustableVar(AdjustableVar, IndexedVar):  # type: ignore[misc]
    pass


def slopes_of(variable: Any) -> list[tuple[Any, Any]]:
    """On a counterpart, a variable stands for itself plus Σ slope·(entry − nominal)/deviation.

    Centred and scaled so, every slope is in the variable's own unit, and in no row's nominal part.
    """
    owner = variable.parent_component()
    if not isinstance(owner, AdjustableVar) or owner._slopes is None:
        return []
    return owner._slopes.get(variable.index(), [])


def adjustable_components(model: Any) -> list[Any]:
    return [own for own in model.component_objects(pyo.Var) if isinstance(own, AdjustableVar)]


def add_rules(component: Any, block: Any) -> None:
    """Give an AdjustableVar its slopes, and turn its bounds into rows, both on `block`."""
    slope = pyo.Var(pyo.Any, dense=False, initialize=0)
    rows = pyo.Constraint(*([component.index_set()] if component.is_indexed() else []))
    for suffix, added in (("slope", slope), ("bounds", rows)):
        block.add_component(unique_component_name(block, f"{component.local_name}_{suffix}"), added)
    component._slopes = {}
    names: dict[int, str] = {}
    for index, variable in component.items():
        entries = [entry for entry in component._observed[index] if deviation_of(entry)]
        if variable.fixed or not entries:
            continue
        _refuse_discrete(variable)
        for entry in (entry for entry in entries if id(entry) not in names):
            names[id(entry)] = _name_in(block.model(), entry, variable)
        own = () if index is None else index if isinstance(index, tuple) else (index,)
        component._slopes[index] = [(entry, slope[(*own, names[id(entry)])]) for entry in entries]
        if variable.lower is not None or variable.upper is not None:
            rows[index] = (variable.lower, variable, variable.upper)
        # A polyhedron need not contain the nominal values, so the bounds need not hold there.
        variable.domain, variable.bounds = pyo.Reals, (None, None)


def _name_in(model: Any, entry: Any, variable: Any) -> str:
    if entry.model() is not model:
        raise ModelError(
            f"{variable.name} depends on {entry.name}, which is not part of this model. Give the "
            "model's own parameters in depends_on."
        )
    return str(entry.name)


def _refuse_discrete(variable: Any) -> None:
    if not variable.is_continuous():
        raise ModelError(
            f"{variable.name} is adjustable and integer, but an affine function of a parameter "
            "takes fractional values. Make it continuous, or an ordinary Var that is decided in "
            "advance."
        )


def _is_rule(source: Any) -> bool:
    return callable(source) and not isinstance(source, PyomoObject | Iterable)


def _listed(source: Any) -> list[Any]:
    is_one = isinstance(source, PyomoObject | str) or not isinstance(source, Iterable)
    return [source] if is_one else list(source)


def _entries(given: list[Any], variable: Any) -> list[Any]:
    entries: list[Any] = []
    for part in given:
        if not isinstance(part, UncertainParam | UncertainEntry):
            raise ModelError(
                f"{variable.name} depends on {str(part)[:80]}, which is no UncertainParam. Give "
                "such parameters or their entries, or [] for none."
            )
        if not part.parent_component().is_constructed():
            raise ModelError(
                f"{variable.name} depends on an uncertain parameter that is part of no model yet. "
                "Assign that to the model first."
            )
        entries += part.values() if part.is_indexed() else [part]
    return list({id(entry): entry for entry in entries}.values())
