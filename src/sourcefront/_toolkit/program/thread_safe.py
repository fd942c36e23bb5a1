"""Stand-ins for the parts of Pyomo that threads cannot use at once, even on separate models.

No worker touches Pyomo, but a caller may solve several models in threads of its own.
"""

import threading
from typing import Any

from pyomo.core.expr import MonomialTermExpression
from pyomo.repn import generate_standard_repn  # noqa: TID251

# Pyomo's `clone` and its solver interfaces keep process-wide stacks: of paused garbage collection,
# of temporary files and of redirected output.
pyomo_lock = threading.RLock()


def clone(model: Any, copies: dict[int, Any] | None = None) -> Any:
    """`copies` receives the copy of each component, under the id of the original."""
    with pyomo_lock:
        return model.clone(copies)


def standard_form(expression: Any, *, quadratic: bool, compute_values: bool = True) -> Any:
    """As Pyomo's `generate_standard_repn`, which keeps its `quadratic` in a global."""
    with pyomo_lock:
        return generate_standard_repn(
            expression, quadratic=quadratic, compute_values=compute_values
        )


def variables_in(expression: Any) -> list[Any]:
    """As Pyomo's `identify_variables`, whose one visitor is shared by the whole process."""
    return [leaf for leaf in leaves_of(expression) if leaf.is_variable_type()]


def leaves_of(expression: Any, *, not_within: Any = None) -> list[Any]:
    """Each variable and Param once, from left to right.

    Named expressions of the ctype `not_within` are passed over.
    """
    found, named, waiting = {}, set(), [expression]
    while waiting:
        node = waiting.pop()
        # Nearly all of a large model is a number times a variable.
        if type(node) is MonomialTermExpression and type((term := node.args)[0]) in (float, int):
            found[id(term[1])] = term[1]
            continue
        if not hasattr(node, "is_expression_type"):
            continue
        if not node.is_expression_type():
            found[id(node)] = node
            continue
        if node.is_named_expression_type():
            if id(node) in named or node.ctype is not_within:
                continue
            named.add(id(node))
        waiting += reversed(node.args)
    return list(found.values())
