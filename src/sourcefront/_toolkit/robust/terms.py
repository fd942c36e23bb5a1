"""Splitting an expression into its nominal part and what each uncertain parameter can add."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real
from operator import is_
from typing import Any

import pyomo.environ as pyo
from pyomo.common.numeric_types import native_numeric_types, native_types
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression
from pyomo.core.expr.visitor import replace_expressions

from sourcefront._core.errors import ModelError
from sourcefront._toolkit.program.thread_safe import leaves_of, standard_form
from sourcefront._toolkit.robust.adjustable import is_adjusted, slopes_of
from sourcefront._toolkit.robust.parameters import (
    UncertainEntry,
    deviations_of,
    nominal_of,
    scale_of,
    uncertain_entries,
)

# A weight, which may hold mutable Params and fixed variables, times a variable or None for 1.
Product = tuple[Any, Any]

# A variable is often fixed where a solver left it, a little outside its domain.
_SOLVER_NOISE = 1e-6


@dataclass(eq=False)
class UncertainTerm:
    """With `entry` at nominal + u·`scale`, the row moves by u times the sum of `products`.

    u runs from −`down` to `up`. Under a set that keeps to the interval, the larger is 1 or 0.
    `sign` is 1 if the sum is never negative, -1 if it is never positive, and otherwise 0. It
    `relies_on` these variables' keeping these signs. With `has_slopes`, a decision rule takes part.
    """

    entry: Any
    products: list[Product]
    scale: float
    down: float
    up: float
    sign: int
    relies_on: list[tuple[Any, int]]
    has_slopes: bool

    @property
    def can_move(self) -> bool:
        return bool(self.down or self.up)

    @property
    def expression(self) -> Any:
        return linear_sum(self.products)

    def value(self) -> float:
        total = 0.0
        for weight, variable in self.products:
            number = weight if weight.__class__ in native_numeric_types else pyo.value(weight)
            total += number if variable is None else number * variable.value
        return total

    def variables(self) -> list[Any]:
        weights = (w for w, _ in self.products if w.__class__ not in native_numeric_types)
        fixed = [x for weight in weights for x in leaves_of(weight) if x.is_variable_type()]
        return fixed + [variable for _, variable in self.products if variable is not None]

    def substituted(self, replacements: Mapping[int, Any]) -> "UncertainTerm":
        products = [
            (substituted(weight, replacements), replacements.get(id(x), x))
            for weight, x in self.products
        ]
        relies_on = [(replacements.get(id(x), x), sign) for x, sign in self.relies_on]
        return replace(self, products=products, relies_on=relies_on)

    def opposite(self) -> "UncertainTerm":
        """The same parameter's term in minus the expression, which has the same products."""
        return replace(self, scale=-self.scale, down=self.up, up=self.down)


def linear_sum(products: Iterable[Product], factor: float = 1) -> Any:
    """Built directly, since Pyomo's operators take most of a large counterpart's time."""
    plain, others = [], []
    for weight, variable in products:
        if weight.__class__ not in native_numeric_types:
            others.append(factor * weight * (1 if variable is None else variable))
        elif variable is None:
            plain.append(factor * weight)
        elif (weight := factor * weight) == 1:
            plain.append(variable)
        else:
            plain.append(MonomialTermExpression((weight, variable)))
    return sum(others, LinearExpression(plain))


def uncertain_part(expression: Any, *, not_within: Any = None) -> Any:
    """The first uncertain parameter or adjustable variable in the expression, or None."""
    for leaf in leaves_of(expression, not_within=not_within):
        if isinstance(leaf, UncertainEntry) or (leaf.is_variable_type() and is_adjusted(leaf)):
            return leaf
    return None


def substituted(expression: Any, replacements: Mapping[int, Any]) -> Any:
    """With leaves replaced by their id, and named expressions written out.

    Pyomo's `replace_expressions` takes longer to set itself up than this takes for a short row,
    so it is kept for those that are too deep to recurse into.
    """
    try:
        return _substituted(expression, replacements)
    except RecursionError:
        return replace_expressions(expression, dict(replacements))


def _substituted(node: Any, replacements: Mapping[int, Any]) -> Any:
    if node.__class__ in native_types:
        return node
    if not node.is_expression_type():
        return replacements.get(id(node), node)
    if node.is_named_expression_type():
        return _substituted(node.expr, replacements)
    old = node.args
    new = tuple([_substituted(argument, replacements) for argument in old])
    return node if all(map(is_, old, new)) else node.create_node_with_local_data(new)


def at_nominal(expression: Any) -> Any:
    entries = uncertain_entries(expression)
    return substituted(expression, {id(entry): nominal_of(entry) for entry in entries})


def uncertain_terms(
    expression: Any, name: str, is_given: Callable[[Any], bool]
) -> list[UncertainTerm]:
    """One term for each parameter in `expression` or its decision rules, however often it is.

    A parameter that `is_given` by scenarios stays in the weights, for its values to be put in.
    """
    leaves = leaves_of(expression)
    entries = [leaf for leaf in leaves if isinstance(leaf, UncertainEntry)]
    if not all(entry.parent_component().is_constructed() for entry in entries):
        raise ModelError(
            f"{name} holds an uncertain parameter that is part of no model. Assign it to the "
            "model first, as in model.a = UncertainParam(...)."
        )
    entries = [entry for entry in entries if not is_given(entry)]
    if not entries and not any(leaf.is_variable_type() and slopes_of(leaf) for leaf in leaves):
        return []
    try:
        return _terms(expression, entries, name)
    except ModelError:
        # A parameter with no deviation may stand wherever a number can.
        certain = {id(entry): nominal_of(entry) for entry in entries if not scale_of(entry)}
        if not certain:
            raise
        others = [entry for entry in entries if id(entry) not in certain]
        return _terms(substituted(expression, certain), others, name)


def with_stand_ins(expression: Any, entries: Sequence[Any]) -> tuple[Any, dict[int, Any]]:
    """Pyomo's standard form with a variable in each entry's place, and the entries by its id."""
    stand_ins: Any = pyo.Var(range(len(entries))) if entries else {}
    if entries:
        stand_ins.construct()
        places = dict(zip(map(id, entries), stand_ins.values(), strict=True))
        expression = substituted(expression, places)
    # Mutable Params and fixed variables stay symbolic, so that the counterpart follows them.
    form = standard_form(expression, quadratic=True, compute_values=False)
    return form, dict(zip(map(id, stand_ins.values()), entries, strict=True))


def _terms(expression: Any, entries: Sequence[Any], name: str) -> list[UncertainTerm]:
    form, entry_of = with_stand_ins(expression, entries)
    if form.nonlinear_expr is not None:
        raise _nonlinear(name)
    # For each entry: itself, the products that it multiplies, and those of its slopes.
    found: dict[int, tuple[Any, list[Product], list[Product]]] = {
        id(entry): (entry, [], []) for entry in entries
    }
    for weight, variable in zip(form.linear_coefs, form.linear_vars, strict=True):
        if id(variable) in entry_of:
            found[id(entry_of[id(variable)])][1].append((weight, None))
        elif _is_present(weight):
            for entry, slope in slopes_of(variable):
                found.setdefault(id(entry), (entry, [], []))[2].append((weight, slope))
    for weight, pair in zip(form.quadratic_coefs, form.quadratic_vars, strict=True):
        if not any(id(x) in entry_of or slopes_of(x) for x in pair):
            continue  # A certain product stays in the nominal part.
        stand_in, variable = pair if id(pair[0]) in entry_of else reversed(pair)
        if id(stand_in) not in entry_of or id(variable) in entry_of:
            raise _nonlinear(name)
        entry = entry_of[id(stand_in)]
        if slopes_of(variable) and _is_present(weight):
            raise ModelError(
                f"In {name}, the adjustable variable {variable.name} has the uncertain coefficient "
                f"{entry.name}. Their product is quadratic in the parameters, and has no linear "
                "counterpart. Use Scenarios, or make the coefficient certain, or the variable an "
                "ordinary Var."
            )
        found[id(entry)][1].append((weight, variable))
    terms = (_term(*parts) for parts in found.values())
    return [term for term in terms if term.products]


def _is_present(weight: Any) -> bool:
    return weight.__class__ not in native_numeric_types or weight != 0


def _term(entry: Any, products: list[Product], slopes: list[Product]) -> UncertainTerm:
    (down, up), scale = deviations_of(entry), scale_of(entry) or 1.0
    if not products:
        return UncertainTerm(entry, slopes, scale, down / scale, up / scale, 0, [], bool(slopes))
    products = [product for product in products if _is_present(product[0])]
    signs = {_sign(weight) * _sign(variable) for weight, variable in products}
    sign = signs.pop() if len(signs) == 1 and not slopes else 0
    variables = (x for pair in products for x in pair if sign and hasattr(x, "domain"))
    scaled = [(scale * weight, variable) for weight, variable in products]
    relies_on = [(x, _sign(x)) for x in variables]
    return UncertainTerm(
        entry, scaled + slopes, scale, down / scale, up / scale, sign, relies_on, bool(slopes)
    )


def _sign(factor: Any) -> int:
    """Only a number or a variable's domain settles it: Params and bounds may change later."""
    if factor is None:
        return 1
    if isinstance(factor, Real):
        return 1 if float(factor) > 0 else -1
    if not factor.is_variable_type():
        return 0
    least, most = factor.domain.bounds()
    if least is not None and least >= 0 and keeps_sign(factor, 1):
        return 1
    return -1 if most is not None and most <= 0 and keeps_sign(factor, -1) else 0


def keeps_sign(variable: Any, sign: int) -> bool:
    """Whether the variable, as it is now bounded or fixed, cannot take the opposite sign."""
    if variable.fixed:
        return variable.value is None or bool(sign * variable.value >= -_SOLVER_NOISE)
    end = 0 if sign > 0 else 1
    if (limit := variable.domain.bounds()[end]) is not None and sign * limit >= 0:
        return True
    return (limit := variable.bounds[end]) is not None and bool(sign * limit >= 0)


def largest_weight(products: Iterable[Product]) -> float:
    """Of a free variable, at the Params' present values, leaving out any that have none yet."""
    largest = 0.0
    for weight, variable in products:
        if variable is None:
            continue
        if weight.__class__ in native_numeric_types:
            largest = max(largest, abs(weight))
            continue
        with suppress(ArithmeticError):
            largest = max(largest, abs(pyo.value(weight, exception=False) or 0.0))
    return largest


def largest_coefficient(expression: Any) -> float:
    form = standard_form(expression, quadratic=False, compute_values=False)
    return largest_weight(zip(form.linear_coefs, form.linear_vars, strict=True))


def _nonlinear(name: str) -> ModelError:
    return ModelError(
        f"{name} is not linear in its variables and in its uncertain parameters. Write each term "
        "as at most one uncertain parameter times at most one variable, and declare a product of "
        "two parameters as an UncertainProduct."
    )
