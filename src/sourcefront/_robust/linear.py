"""Reading a component as a linear form."""

from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any

from pyomo.repn import generate_standard_repn

from sourcefront._errors import ModelError
from sourcefront._solver.thread_safe import variables_in


def linear_form(expression: Any, name: str) -> tuple[float, list[tuple[float, Any]]]:
    """The constant, and each coefficient with its variable, at the Params' present values."""
    if expression is None:
        raise ModelError(f"{name} has no expression; give it one.")
    for variable in variables_in(expression):
        if variable.fixed and variable.value is None:
            raise ModelError(f"{name} uses {variable.name}, which is fixed at no value; give one.")
    with _evaluating(name):
        form = generate_standard_repn(expression, quadratic=False)
    if not form.is_linear():
        raise ModelError(
            f"{name} is not linear. Write each term as a number or a Param times at most one "
            "variable."
        )
    numbers = (form.constant, *form.linear_coefs)
    if not all(isinstance(n, Real) and abs(float(n)) < 1e15 for n in numbers):
        raise ModelError(
            f"{name} holds a number that is missing, not finite, or 1e15 or more. Check its data, "
            "or rescale it."
        )
    pairs = zip(form.linear_coefs, form.linear_vars, strict=True)
    return float(form.constant), [(float(weight), x) for weight, x in pairs if weight]


def linear_row(row: Any) -> tuple[float | None, list[tuple[float, Any]], float | None]:
    """A constraint's terms between its bounds, which take up its constant."""
    name = f"The constraint {row.name}"
    try:
        body = row.to_bounded_expression()[1]
    except ValueError:
        raise ModelError(
            f"{name} has a variable in one of its two bounds. Write it as two constraints."
        ) from None
    constant, terms = linear_form(body, name)
    lower, upper = (None if end is None else end - constant for end in bounds_of(row))
    return lower, terms, upper


def bounds_of(component: Any) -> tuple[float | None, float | None]:
    with _evaluating(f"A bound of {component.name}"):
        return component.lb, component.ub


@contextmanager
def _evaluating(name: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, ArithmeticError) as error:
        reason = str(error).splitlines()[0].rstrip(":.")
        raise ModelError(
            f"{name} has no value ({reason}). Check its data, and that each Param in it is set."
        ) from None
