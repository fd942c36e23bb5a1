"""Decisions that are taken after some of the uncertainty has been seen."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from operator import mul
from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core.base.initializer import Initializer
from pyomo.core.base.var import IndexedVar, ScalarVar, Var
from pyomo.core.pyomoobject import PyomoObject

from sourcefront._core.errors import ModelError
from sourcefront._toolkit.robust.given_values import by_entry_name
from sourcefront._toolkit.robust.own_components import own_components
from sourcefront._toolkit.robust.parameters import (
    UncertainEntry,
    UncertainParam,
    checked_number,
    nominal_of,
    scale_of,
)
from sourcefront._toolkit.robust.recourse import Recourse, Stage, copied_for
from sourcefront._toolkit.robust.scenarios import ScenarioTable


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
        values = _values_in(realisation, self.coefficients)
        return self.constant + sum(map(mul, self.coefficients.values(), values))

    def __str__(self) -> str:
        terms = (
            f" {'-' if coefficient < 0 else '+'} {abs(coefficient):g}*{name}"
            for name, coefficient in self.coefficients.items()
            if coefficient
        )
        return f"{self.constant:g}{''.join(terms)}"


class ScenarioRule:
    """An adjustable variable under `Scenarios`. Call it, as a `DecisionRule`, with one of them."""

    def __init__(self, name: str, stage: Stage, rules: Mapping[int, DecisionRule]) -> None:
        self._name, self._stage, self._rules = name, stage, rules

    def __call__(self, realisation: Any) -> float:
        """The decision. Raises `ModelError` if no scenario has what the variable sees here."""
        history = _values_in(realisation, [entry.name for entry in self._stage.entries])
        return self._rules[self._stage.node_of(history, self._name)](realisation)

    def __repr__(self) -> str:
        return f"By scenario: {', '.join(str(self._rules[node]) for node in self._stage.nodes)}"


def _values_in(realisation: Any, names: Iterable[str]) -> list[float]:
    values = by_entry_name(realisation)
    for name in (name for name in names if name not in values):
        raise ModelError(
            f"The rule depends on {name}; give its value in the realisation, under that name or "
            "in a dict by index."
        )
    return [checked_number(values[name], name, "a finite number") for name in names]


class AdjustableVar(Var):  # type: ignore[misc]
    """A Pyomo Var that is chosen after the parameters in `depends_on` are known.

    `robust_counterpart` makes each entry an affine function of them (Ben-Tal, Goryashko, Guslitzer
    and Nemirovski, 2004). Its bounds and rows, equalities included, then hold in every realisation.
    After a solve, `.value` is the decision at the nominal values, and `decision_rule` the function.

    Under `Scenarios` it has a free value for each distinct value of those parameters instead.
    `recourse` then lists its values, and `.value` is that in the first scenario.

    Args:
        indexes: Its index sets; none for a scalar.
        depends_on: An `UncertainParam`, one of its entries, or a list of these. A dict by index,
            or a rule `(model, *index)`, gives each entry its own. An empty list means a decision
            that is taken in advance.
        bounds: As for a Var.
        within: As for a Var, but integer only under `Scenarios`.
        domain: Another name for `within`.
        initialize: As for a Var.
        doc: A description, as for any Pyomo component.

    Raises:
        ModelError: `depends_on` holds something other than uncertain parameters.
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
        self._recourse: dict[Any, Recourse] = {}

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
            self._observed[index] = self._own_entries(variable) if shared is None else shared
        # An entry holds its parameter weakly, and one of another model must last to be refused.
        lists = {id(entries): entries for entries in self._observed.values()}.values()
        owners = (entry.parent_component() for entries in lists for entry in entries)
        self._parameters = list({id(owner): owner for owner in owners}.values())
        # Rules are often lambdas, which would keep the model from being pickled.
        self._depends_on = None

    def decision_rule(self, index: Any = None) -> DecisionRule | ScenarioRule:
        """One entry's rule, in the solution that a counterpart's variables hold.

        Args:
            index: The entry's index; none for a scalar.

        Raises:
            ModelError: The model is not the counterpart, or has not been solved.
            KeyError: There is no such index.
        """
        variable = self._solved_entry(index)
        entries = [entry for entry, _ in slopes_of(variable)]
        recourse = self._recourse.get(variable.index())
        if recourse is None or not recourse.stage.entries:
            return _affine_rule(entries, variable, *(slope for _, slope in slopes_of(variable)))
        rules = {node: _affine_rule(entries, *copy) for node, copy in recourse.copies.items()}
        return ScenarioRule(variable.name, recourse.stage, rules)

    def recourse(self, index: Any = None) -> list[float]:
        """One entry's value in each of the `Scenarios`, in their order.

        Any parameters of other sets are at their nominal values. `index` and the errors are as for
        `decision_rule`.
        """
        variable = self._solved_entry(index)
        if (recourse := self._recourse.get(variable.index())) is None:
            raise ModelError(f"The counterpart has no Scenarios; ask {self.name}.decision_rule.")
        return [recourse.copies[node][0].value for node in recourse.stage.nodes]

    def _solved_entry(self, index: Any) -> Any:
        if self._slopes is None:
            raise ModelError(
                f"Only a robust counterpart has rules. Solve it, or load a point of a front into "
                f"it, and ask its own copy, robust.{self.name}."
            )
        if index is None and self.is_indexed():
            raise ModelError(f"{self.name} is indexed; give the index of one entry.")
        variable = self[index]
        if variable.value is None or any(slope.value is None for _, slope in slopes_of(variable)):
            raise ModelError(f"{variable.name} has no value. Solve the counterpart first.")
        return variable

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


def _affine_rule(entries: list[Any], variable: Any, *slopes: Any) -> DecisionRule:
    rates = [(e, slope.value / scale_of(e) + 0.0) for e, slope in zip(entries, slopes, strict=True)]
    constant = variable.value - sum(rate * nominal_of(entry) for entry, rate in rates)
    return DecisionRule(constant + 0.0, {entry.name: rate for entry, rate in rates})


def slopes_of(variable: Any) -> list[tuple[Any, Any]]:
    """On a counterpart, a variable stands for itself plus Σ slope·(entry − nominal)/scale.

    Centred and scaled so, every slope is in the variable's own unit, and in no row's nominal part.
    """
    owner = variable.parent_component()
    if not isinstance(owner, AdjustableVar) or owner._slopes is None:
        return []
    return owner._slopes.get(variable.index(), [])


def recourse_of(variable: Any) -> Recourse | None:
    """Its copies, if it has others than itself."""
    owner = variable.parent_component()
    recourse = owner._recourse.get(variable.index()) if isinstance(owner, AdjustableVar) else None
    return recourse if recourse is not None and len(recourse.copies) > 1 else None


def is_adjusted(variable: Any) -> bool:
    return bool(slopes_of(variable)) or recourse_of(variable) is not None


def adjustable_components(model: Any) -> list[Any]:
    return [own for own in own_components(model, pyo.Var) if isinstance(own, AdjustableVar)]


def adjustable_entries(model: Any) -> list[Any]:
    return [entry for component in adjustable_components(model) for entry in component.values()]


def add_rules(component: Any, block: Any, is_given: Callable[[Any], bool]) -> None:
    """Give an AdjustableVar its slopes, and turn its bounds into rows, both on `block`.

    It needs no slope for a parameter that `is_given` by scenarios.
    """
    # The name of each parameter so far, or "" if it needs no slope.
    names: dict[int, str] = {}
    observed = {}
    for index, variable in component.items():
        seen = [] if variable.fixed else component._observed[index]
        for entry in (entry for entry in seen if id(entry) not in names):
            name = _name_in(block.model(), entry, variable)
            names[id(entry)] = name if not is_given(entry) and scale_of(entry) else ""
        if entries := [entry for entry in seen if names[id(entry)]]:
            _refuse_discrete(variable, entries[0])
            observed[index] = entries
    keys = [(*_key(index), names[id(e)]) for index, entries in observed.items() for e in entries]
    slope = pyo.Var(pyo.Set(initialize=keys, dimen=None), initialize=0)
    slopes = iter(_added(block, component, "slope", slope).values())
    indexes = [component.index_set()] if component.is_indexed() else []
    rows = _added(block, component, "bounds", pyo.Constraint(*indexes))
    component._slopes = {}
    for index, entries in observed.items():
        component._slopes[index] = [(entry, next(slopes)) for entry in entries]
        variable = component[index]
        if variable.lower is not None or variable.upper is not None:
            rows[index] = (variable.lower, variable, variable.upper)
        # A polyhedron need not contain the nominal values, so the bounds need not hold there.
        variable.domain, variable.bounds = pyo.Reals, (None, None)


def add_recourse(component: Any, block: Any, scenarios: ScenarioTable) -> None:
    """Copy an AdjustableVar, with any slopes, for each history that it can tell apart."""
    container = _added(block, component, "recourse", pyo.Var(pyo.Any, dense=False))
    for index, variable in component.items():
        stage = scenarios.stage([] if variable.fixed else component._observed[index])
        originals = [variable, *(slope for _, slope in slopes_of(variable))]
        component._recourse[index] = copied_for(stage, originals, container, _key(index))


def _added(block: Any, owner: Any, suffix: str, component: Any) -> Any:
    block.add_component(unique_component_name(block, f"{owner.local_name}_{suffix}"), component)
    return component


def _key(index: Any) -> tuple[Any, ...]:
    return () if index is None else index if isinstance(index, tuple) else (index,)


def _name_in(model: Any, entry: Any, variable: Any) -> str:
    if entry.model() is not model:
        raise ModelError(
            f"{variable.name} depends on {entry.name}, which is not part of this model. Give the "
            "model's own parameters in depends_on."
        )
    return str(entry.name)


def _refuse_discrete(variable: Any, entry: Any) -> None:
    if not variable.is_continuous():
        raise ModelError(
            f"{variable.name} is adjustable and integer, but an affine function of {entry.name} "
            "takes fractional values. Use Scenarios, or make it continuous, or an ordinary Var "
            "that is decided in advance."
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
