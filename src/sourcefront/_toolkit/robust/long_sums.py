"""Sums of many Params, which Pyomo nests one inside the next.

Its `clone` and its linear forms recurse, so they fail or hang on a few hundred such terms. A
balanced tree has the same value, and is shallow.
"""

from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import NPV_SumExpression
from pyomo.core.expr.visitor import replace_expressions

from sourcefront._toolkit.program.thread_safe import clone, pyomo_lock

_LONGEST = 40


def balanced(expression: Any, replaced: list[Any] | None = None) -> Any:
    """The expression itself, unless it has long sums outside its named expressions.

    Those are added to `replaced`.
    """
    trees, waiting = {}, [expression]
    while waiting:
        node = waiting.pop()
        if node.__class__ is NPV_SumExpression:
            if len(terms := _terms(node)) > _LONGEST:
                trees[id(node)] = _tree([balanced(term, replaced) for term in terms])
                if replaced is not None:
                    replaced.append(node)
            else:
                waiting += terms
        elif _is_operation(node):
            waiting += node.args
    if not trees:
        return expression
    return replace_expressions(
        expression, trees, descend_into_named_expressions=False, remove_named_expressions=False
    )


def balanced_clone(model: Any) -> Any:
    """A copy of a model, with its long sums balanced."""
    written: list[tuple[Any, Any]] = []
    replaced: list[Any] = []
    owners = model.component_data_objects((pyo.Constraint, pyo.Objective, pyo.Expression))
    with pyomo_lock:
        try:
            for owner in owners:
                if (shallow := balanced(expression := owner.expr, replaced)) is not expression:
                    written.append((owner, expression))
                    owner.set_value(shallow)
            # A component also keeps what it was declared with, which a built copy never reads.
            return clone(model, dict.fromkeys(map(id, replaced), 0))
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
