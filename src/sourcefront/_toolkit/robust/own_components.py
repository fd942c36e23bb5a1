"""A model's own components, told apart from those that its counterpart added to protect them."""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name


def add_protection(model: Any, names: list[str]) -> Any:
    """A block for each component that is to be protected."""
    protection = pyo.Block(names)
    protection._holds_protection = True
    model.add_component(unique_component_name(model, "protection"), protection)
    return protection


def protection_blocks(model: Any) -> list[Any]:
    containers = filter(_holds_protection, own_components(model, pyo.Block))
    return [block for container in containers for block in container.values()]


def own_components(model: Any, ctype: Any) -> Iterator[Any]:
    for block in _own_blocks(model, active=None):
        yield from block.component_objects(ctype, descend_into=False)


def own_data(model: Any, ctype: Any, active: bool | None = None) -> Iterator[Any]:
    for block in _own_blocks(model, active):
        yield from block.component_data_objects(ctype, active=active, descend_into=False)


def own_rows(model: Any) -> Iterator[Any]:
    """The active constraints."""
    return own_data(model, pyo.Constraint, active=True)


def is_active(component: Any) -> bool:
    while component is not None and component.active:
        component = component.parent_block()
    return component is None


def _own_blocks(model: Any, active: bool | None) -> list[Any]:
    """A Reference lists a block a second time."""
    found, waiting = {}, [model]
    while waiting:
        if id(block := waiting.pop()) not in found:
            found[id(block)] = block
            inner = block.component_objects(pyo.Block, active=active, descend_into=False)
            own = [b for c in inner if not _holds_protection(c) for b in c.values()]
            waiting += reversed([b for b in own if b.active or not active])
    return list(found.values())


def _holds_protection(component: Any) -> bool:
    return "_holds_protection" in vars(component)
