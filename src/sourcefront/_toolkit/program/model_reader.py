"""Reading a Pyomo model into a `Program`, with errors for whatever it cannot hold."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.gdp import Disjunct
from scipy import sparse

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.collector import collector_paused
from sourcefront._core.errors import ModelError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program.answer import stop_if_asked
from sourcefront._toolkit.program.disjunctive import every, set_booleans
from sourcefront._toolkit.program.linear_forms import (
    Label,
    Products,
    Terms,
    bounds_of,
    linear_form,
    linear_row,
)
from sourcefront._toolkit.program.program import ROW_TOLERANCE, Program
from sourcefront._toolkit.program.quadratic import QuadraticPart
from sourcefront._toolkit.program.scaling import INFINITE, column_units, row_unit

_LINEAR_KINDS = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)
_ROWS_BETWEEN_CHECKS = 500


class ModelReader:
    """Reads a model once into `program`, and leaves it as it is.

    `variables` are the columns: in the model's order, those that the active rows or the
    `objectives` use, and those of `also`. The rows in `without` are passed over. The program
    has only the linear terms, and `quadratic_parts` the others.
    """

    def __init__(
        self,
        model: Any,
        objectives: Sequence[Any],
        watch: Watch | None = None,
        *,
        also: Iterable[Any] = (),
        without: Iterable[Any] = (),
    ) -> None:
        active = list(model.component_objects(active=True))
        _refuse_other_kinds(active)
        self.model = model
        # A Reference lists a variable a second time.
        self._declared = {id(x): x for x in every(model, pyo.Var)}
        self._products: dict[int, Products] = {}
        self._used = {id(x) for x in also if not x.fixed}
        passed_over = set(map(id, without))
        members = {id(r): r for own in active if own.ctype is pyo.Constraint for r in own.values()}
        constraints = [row for key, row in members.items() if row.active and key not in passed_over]
        with collector_paused():
            goals = [self._objective(objective) for objective in objectives]
            rows: list[Any] = []
            for constraint in constraints:
                if watch is not None and len(rows) % _ROWS_BETWEEN_CHECKS == 0:
                    stop_if_asked(watch)
                products: Products = []
                rows.append(row := linear_row(constraint, products))
                self._use(row[1], products, Label("The constraint", constraint))
            self.variables = [x for key, x in self._declared.items() if key in self._used]
            self._columns = {id(x): column for column, x in enumerate(self.variables)}
            self.quadratic_parts: list[QuadraticPart] = []
            self.program = self._program(objectives, goals, constraints, rows)

    def columns(self, variables: Iterable[Any]) -> Ints:
        return np.array([self._columns[id(x)] for x in variables], dtype=np.int64)

    def write(self, model: Any, x: Floats) -> None:
        """Put a solution into the model, or into the one that it is a reformulated copy of.

        An unused variable keeps any value that it has.
        """
        is_copy = model is not self.model
        own = every(model, pyo.Var) if is_copy else self._declared.values()
        key = str if is_copy else id
        values: dict[Any, float] = dict(
            zip(map(key, self.program.column_labels), x.tolist(), strict=False)
        )
        for variable in own:
            if (value := values.get(key(variable))) is None and not variable.fixed:
                value = _nearest_to_zero(variable) if variable.value is None else variable.value
            elif value is not None and variable.is_integer():
                value = round(value)
            if value is not None:
                variable.set_value(value, skip_validation=True)
        if is_copy:
            set_booleans(model, values)

    def _objective(self, objective: Any) -> tuple[float, Terms]:
        name = Label("The objective", objective)
        products: Products = []
        constant, terms = linear_form(objective.expr, name, products)
        self._use(terms, products, name)
        return constant, terms

    def _use(self, terms: Terms, products: Products, name: Label) -> None:
        if products:
            self._products[id(name.component)] = products
            terms = terms + [(weight, x) for weight, *pair in products for x in pair]
        keys = {id(variable) for _, variable in terms}
        if not keys <= self._declared.keys():
            foreign = next(x for _, x in terms if id(x) not in self._declared)
            raise ModelError(
                f"{name} uses {foreign.name}, a variable of another model. Use this model's own."
            )
        self._used |= keys

    def _program(
        self,
        objectives: Sequence[Any],
        goals: Sequence[tuple[float, Terms]],
        constraints: Sequence[Any],
        rows: Sequence[tuple[float | None, Terms, float | None]],
    ) -> Program:
        signs = tuple(int(objective.sense) for objective in objectives)
        costs = self._matrix([terms for _, terms in goals]).toarray() * np.array(signs)[:, None]
        matrix = self._matrix([terms for _, terms, _ in rows])
        largest = np.zeros(len(rows))
        np.maximum.at(largest, matrix.tocoo().row, np.abs(matrix.data))
        units = np.array(list(map(row_unit, largest.tolist())))
        if self._products:
            self._read_products("The objective", objectives, np.array(signs))
            self._read_products("The constraint", constraints, units)
        matrix.data /= np.repeat(units, np.diff(matrix.indptr))
        lower, upper = _intervals([(low, high) for low, _, high in rows]) / units
        domains = [id(variable.domain) for variable in self.variables]
        examples = dict(zip(domains, self.variables, strict=True))
        has_integers = {domain: _is_integer(variable) for domain, variable in examples.items()}
        is_integer = np.array([has_integers[domain] for domain in domains], dtype=bool)
        least, most = _intervals(list(map(bounds_of, self.variables)))
        least = np.where(is_integer, np.ceil(least - ROW_TOLERANCE) + 0.0, least)
        most = np.where(is_integer, np.floor(most + ROW_TOLERANCE), most)
        left_out = (x for key, x in self._declared.items() if key not in self._used)
        return Program(
            costs + 0.0,
            matrix,
            lower,
            upper,
            least,
            most,
            is_integer,
            column_units(matrix, lower, upper, least, most, is_integer),
            signs=signs,
            constants=tuple(constant for constant, _ in goals),
            objective_names=tuple(objective.name for objective in objectives),
            row_labels=constraints,
            column_labels=self.variables,
            left_out={x.name: x.value if x.fixed else _nearest_to_zero(x) for x in left_out},
            source=self.model,
        )

    def _read_products(self, kind: str, components: Sequence[Any], divisors: Floats) -> None:
        for place, component in enumerate(components):
            if products := self._products.get(id(component)):
                weights, first, second = zip(*products, strict=True)
                columns, places = np.unique(self.columns(first + second), return_inverse=True)
                half = sparse.csr_array((weights, np.split(places, 2)), (len(columns),) * 2)
                matrix, name = (half + half.T) / (2 * divisors[place]), Label(kind, component)
                self.quadratic_parts.append(QuadraticPart(name, place, columns, matrix))

    def _matrix(self, rows: Sequence[Terms]) -> Any:
        entries = (
            np.array([weight for weight, _ in chain(*rows)], dtype=float),
            self.columns([variable for _, variable in chain(*rows)]).astype(np.int32),
            np.cumsum([0, *map(len, rows)], dtype=np.int32),
        )
        matrix = sparse.csr_array(entries, shape=(len(rows), len(self.variables)))
        # Or scipy would do it later, in place, while threads share the arrays.
        matrix.sum_duplicates()
        return matrix


def _intervals(bounds: Sequence[tuple[float | None, float | None]]) -> Floats:
    """The lower and the upper ends. One that a solver takes for infinite stays so in any unit."""
    lower, upper = np.array(bounds, dtype=float).reshape(-1, 2).T
    lower[~(lower > -INFINITE)], upper[~(upper < INFINITE)] = -math.inf, math.inf
    return np.array([lower, upper])


def _is_integer(variable: Any) -> bool:
    if not ((is_integer := variable.is_integer()) or variable.is_continuous()):
        raise ModelError(
            f"The domain of {variable.name} is no interval of reals or of integers. Write its "
            "choices with binary variables."
        )
    return bool(is_integer)


def _nearest_to_zero(variable: Any) -> float:
    """A value for an unused variable, whose bounds may be at fault without doing harm."""
    with suppress(ModelError):
        value = float(np.clip(0.0, *_intervals([bounds_of(variable)])[:, 0]))
        if variable.is_integer():
            return math.ceil(value) if value > 0 else math.floor(value)
        return value
    return 0.0


def _refuse_other_kinds(components: Iterable[Any]) -> None:
    for component in components:
        if component.ctype in _LINEAR_KINDS or not hasattr(component, "deactivate"):
            continue
        if any(member.active for member in component.values()):
            advice = "Put it in a Disjunction" if component.ctype is Disjunct else "Rewrite it"
            raise ModelError(
                f"{component.name} is a {component.ctype.__name__}, which cannot be solved as it "
                f"stands. {advice}, or deactivate it."
            )
