"""Sums of many Params, which Pyomo nests one inside the next.

Its `clone` and its linear forms recurse, so they fail or hang on a few hundred such terms. A
balanced tree has the same value, and is shallow.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import NPV_SumExpression
from pyomo.core.expr.visitor import replace_expressions

_LONGEST = 40


def balanced(expression: Any) -> Any:
    """The expression itself, unless it has a long sum outside its named expressions."""
    trees, waiting = {}, [expression]
    while waiting:
        node = waiting.pop()
        if node.__class__ is NPV_SumExpression:
            if len(terms := _terms(node)) > _LONGEST:
                trees[id(node)] = _tree([balanced(term) for term in terms])
            else:
                waiting += terms
        elif _is_operation(node):
            waiting += node.args
    if not trees:
        return expression
    return replace_expressions(
        expression, trees, descend_into_named_expressions=False, remove_named_expressions=False
    )


@contextmanager
def balanced_sums(model: Any) -> Iterator[None]:
    """Balance a model's long sums for a time, so that it can be copied."""
    written = []
    try:
        for owner in model.component_data_objects((pyo.Constraint, pyo.Objective, pyo.Expression)):
            if (shallow := balanced(expression := owner.expr)) is not expression:
                written.append((owner, expression))
                owner.set_value(shallow)
        yield
    finally:
        for owner, expression in written:
            owner.set_value(expression)


def _is_operation(node: Any) -> bool:
    is_pyomo = hasattr(node, "is_expression_type")
    return is_pyomo and node.is_expression_type() and not node.is_named_expression_type()


def _terms(total: Any) -> list[Any]:
    terms, waiting = [], [total]
    while waiting:
        node = waiting.pop()
        if node.__class__ is NPV_SumExpression:
            waiting += reversed(node.args)
        else:
            terms.append(node)
    return terms


def _tree(terms: list[Any]) -> Any:
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        terms = [*map(NPV_SumExpression, pairs), *terms[len(terms) // 2 * 2 :]]
    return terms[0]
