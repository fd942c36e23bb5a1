"""Stand-ins for the parts of Pyomo that threads cannot use at once, even on separate models."""

import threading
from collections.abc import Iterator
from typing import Any

# Pyomo's `clone` and its solver interfaces keep process-wide stacks: of paused garbage collection,
# of temporary files and of redirected output.
pyomo_lock = threading.RLock()


def clone(model: Any, copies: dict[int, Any] | None = None) -> Any:
    """`copies` receives the copy of each component, under the id of the original."""
    with pyomo_lock:
        return model.clone(copies)


def variables_in(expression: Any) -> list[Any]:
    """As Pyomo's `identify_variables`, whose one visitor is shared by the whole process."""
    return list({id(x): x for x in _leaves(expression) if x.is_variable_type()}.values())


def mutable_parameters_in(expression: Any) -> list[Any]:
    """As Pyomo's `identify_mutable_parameters`."""
    leaves = (leaf for leaf in _leaves(expression) if not leaf.is_variable_type())
    return list({id(p): p for p in leaves if p.is_fixed() and not p.is_constant()}.values())


def _leaves(expression: Any) -> Iterator[Any]:
    """From left to right, without plain numbers."""
    waiting = [expression]
    while waiting:
        node = waiting.pop()
        if not hasattr(node, "is_expression_type"):
            continue
        if node.is_expression_type():
            waiting.extend(reversed(node.args))
        else:
            yield node
