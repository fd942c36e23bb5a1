"""Reading a component as a linear form."""

import math
from numbers import Real
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.core.base.var import VarData
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression

from sourcefront._core.errors import ModelError
from sourcefront._toolkit.program.thread_safe import leaves_of, standard_form

Terms = list[tuple[float, Any]]
Products = list[tuple[float, Any, Any]]

_QUADRATIC = "linear or quadratic", "two variables"


class Label(NamedTuple):
    """A component in a message. Its name takes longer to work out than its terms."""

    kind: str
    component: Any

    def __str__(self) -> str:
        return f"{self.kind} {self.component.name}"


def linear_form(
    expression: Any, name: object, products: Products | None = None
) -> tuple[float, Terms]:
    """The constant, and each coefficient with its variable, at the Params' present values.

    Terms with two variables are added to `products`, or refused if that is None.
    """
    if expression is None:
        raise ModelError(f"{name} has no expression; give it one.")
    if (plain := _plain_terms(expression)) is not None:
        return plain
    # Evaluated at once, p·x·y would pass for linear while a mutable p is 0.
    try:
        form = standard_form(expression, quadratic=products is not None, compute_values=False)
    except (ValueError, ArithmeticError) as error:
        raise _no_value(name, error) from None
    if form.nonlinear_expr is not None:
        kind, most = ("linear", "one variable") if products is None else _QUADRATIC
        raise ModelError(
            f"{name} is not {kind}. Write each term as a number or a Param times at most {most}."
        )
    constant, *weights = (
        number if number.__class__ in (float, int) else _evaluated(number, name)
        for number in (form.constant, *form.linear_coefs, *form.quadratic_coefs)
    )
    if not all(abs(number) < 1e15 for number in (constant, *weights)):
        raise ModelError(
            f"{name} holds a number that is missing, not finite, or 1e15 or more. Check its data, "
            "or rescale it."
        )
    if products is not None:
        factors = zip(weights[len(form.linear_vars) :], form.quadratic_vars, strict=True)
        products += [(float(weight), x, y) for weight, (x, y) in factors if weight]
    pairs = zip(weights, form.linear_vars, strict=False)
    return float(constant), [(float(weight), x) for weight, x in pairs if weight]


def _plain_terms(expression: Any) -> tuple[float, Terms] | None:
    """Most of a counterpart's rows are already numbers times distinct, free variables."""
    if expression.__class__ is not LinearExpression:
        return None
    constant, terms = 0.0, []
    for term in expression.args:
        if (kind := term.__class__) is VarData:
            weight, variable = 1.0, term
        elif kind is MonomialTermExpression:
            weight, variable = term.args
            if weight.__class__ not in (float, int) or not 0 < abs(weight := float(weight)) < 1e15:
                return None
        elif kind in (float, int):
            constant += term
            continue
        else:
            return None
        if variable.fixed:
            return None
        terms.append((weight, variable))
    is_plain = abs(constant) < 1e15 and len({id(x) for _, x in terms}) == len(terms)
    return (constant, terms) if is_plain else None


def _evaluated(number: Any, name: object) -> float:
    for leaf in leaves_of(number):
        if leaf.is_variable_type() and leaf.value is None:
            raise ModelError(f"{name} uses {leaf.name}, which is fixed at no value; give one.")
    try:
        value = pyo.value(number)
    except (ValueError, ArithmeticError) as error:
        raise _no_value(name, error) from None
    return float(value) if isinstance(value, Real) else math.nan


def linear_row(
    row: Any, products: Products | None = None
) -> tuple[float | None, Terms, float | None]:
    """A constraint's terms between its bounds, which take up its constant."""
    name = Label("The constraint", row)
    try:
        least, body, most = row.to_bounded_expression()
    except ValueError:
        raise ModelError(
            f"{name} has a variable in one of its two bounds. Write it as two constraints."
        ) from None
    constant, terms = linear_form(body, name, products)
    if not (_is_plain_bound(least) and _is_plain_bound(most)):
        least, most = bounds_of(row)
    lower, upper = (None if end is None else end - constant for end in (least, most))
    return lower, terms, upper


def _is_plain_bound(end: Any) -> bool:
    return end is None or (end.__class__ in (float, int) and math.isfinite(end))


def bounds_of(component: Any) -> tuple[float | None, float | None]:
    try:
        return component.lb, component.ub
    except (ValueError, ArithmeticError) as error:
        raise _no_value(f"A bound of {component.name}", error) from None


def _no_value(name: object, error: Exception) -> ModelError:
    reason = str(error).splitlines()[0].rstrip(":.")
    return ModelError(
        f"{name} has no value ({reason}). Check its data, and that each Param in it is set."
    )
