"""Special ordered sets, disjunctions and logical constraints, as rows on binary variables.

Pyomo's big-M transformation does the last two. It has none for special ordered sets, which get a
binary for each run of neighbours that may be nonzero together.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException, MouseTrap
from pyomo.common.modeling import unique_component_name
from pyomo.contrib.fbbt.fbbt import fbbt
from pyomo.gdp import Disjunct, Disjunction, GDP_Error

from sourcefront._core.errors import ModelError
from sourcefront._toolkit.program.linear_forms import Products, linear_row
from sourcefront._toolkit.program.thread_safe import pyomo_lock

_KINDS = (pyo.SOSConstraint, Disjunction, pyo.LogicalConstraint)
_LOWER, _UPPER = 0, 1


def is_disjunctive(model: Any) -> bool:
    return any(True for _ in _active(model, _KINDS))


def reformulate(model: Any) -> dict[int, Any]:
    """In place. Returns each BooleanVar that got a binary, under the binary's id."""
    _find_missing_bounds(model)
    for ordered in list(_active(model, pyo.SOSConstraint)):
        _replace_ordered_set(ordered)
    unpaired = [x for x in every(model, pyo.BooleanVar) if x.get_associated_binary() is None]
    try:
        with pyomo_lock:
            pyo.TransformationFactory("gdp.bigm").apply_to(model)
    except (GDP_Error, MouseTrap, NotImplementedError, ValueError) as error:
        raise ModelError(
            "Pyomo cannot write the disjunctions and logical constraints as rows: "
            + " ".join(str(error).split())
        ) from None
    return {id(binary): x for x in unpaired if (binary := x.get_associated_binary()) is not None}


def every(model: Any, ctype: Any) -> Iterator[Any]:
    """As `component_data_objects`, but within Disjuncts too, and with any repeats."""
    components = model.component_objects(ctype, descend_into=(pyo.Block, Disjunct))
    return (member for component in components for member in component.values())


def set_booleans(model: Any, values: Mapping[str, float]) -> None:
    """From the values of a solution, by name, or else from the binaries that they stand for."""
    for boolean in every(model, pyo.BooleanVar):
        binary = boolean.get_associated_binary()
        value = values.get(boolean.name, None if binary is None else binary.value)
        if value is not None and not boolean.fixed:
            boolean.set_value(bool(value))


def _active(model: Any, ctype: Any) -> Iterator[Any]:
    blocks = model.block_data_objects(active=True, descend_into=(pyo.Block, Disjunct))
    for block in blocks:
        yield from block.component_data_objects(ctype, active=True, descend_into=False)


def _find_missing_bounds(model: Any) -> None:
    """A big-M needs bounds. Those that the rows imply will do, rounded outwards."""
    missing = [need for need in _needed_bounds(model) if need[1].bounds[need[2]] is None]
    if not missing:
        return
    declared = [(x, x.lower, x.upper) for x in every(model, pyo.Var)]
    with pyomo_lock, suppress(InfeasibleConstraintException):
        fbbt(model)
    implied = [variable.bounds[end] for _, variable, end in missing]
    for variable, lower, upper in declared:
        variable.bounds = lower, upper
    for (component, variable, end), bound in zip(missing, implied, strict=True):
        if bound is None:
            raise ModelError(
                f"{component.name} needs {('a lower', 'an upper')[end]} bound on {variable.name}, "
                "to be written with binary variables. Give the tightest one that is valid."
            )
        if end == _LOWER:
            variable.setlb(math.floor(bound))
        else:
            variable.setub(math.ceil(bound))


def _needed_bounds(model: Any) -> Iterator[tuple[Any, Any, int]]:
    """Each component that needs one, with the variable and the end."""
    for ordered in _active(model, pyo.SOSConstraint):
        free = (x for x in ordered.get_variables() if not x.fixed)
        yield from ((ordered, x, end) for x in free for end in (_LOWER, _UPPER))
    # Pyomo takes the user's own big-Ms from this suffix.
    if any(suffix.local_name == "BigM" for suffix in _active(model, pyo.Suffix)):
        return
    for disjunct in _active(model, Disjunct):
        for row in disjunct.component_data_objects(pyo.Constraint, active=True):
            products: Products = []
            lower, terms, upper = linear_row(row, products)
            for limit, rises in ((upper, True), (lower, False)):
                if limit is not None:
                    yield from ((row, x, int((weight > 0) == rises)) for weight, x in terms)
            factors = (x for _, *pair in products for x in pair)
            yield from ((row, x, end) for x in factors for end in (_LOWER, _UPPER))


def _replace_ordered_set(ordered: Any) -> None:
    members = [x for x, _ in sorted(ordered.get_items(), key=lambda item: item[1])]
    ordered.deactivate()
    if len(starts := range(len(members) - ordered.level + 1)) < 2:
        return
    parent, block = ordered.parent_block(), pyo.Block()
    name = ordered.parent_component().local_name
    parent.add_component(unique_component_name(parent, f"{name}_binaries"), block)
    block.starts_at = pyo.Var(starts, within=pyo.Binary)
    block.one_run = pyo.Constraint(expr=sum(block.starts_at.values()) == 1)
    block.limits = pyo.ConstraintList()
    for place, x in enumerate(members):
        is_in_run = sum(block.starts_at[s] for s in starts if s <= place < s + ordered.level)
        lower, upper = (x.value, x.value) if x.fixed else x.bounds
        if upper > 0:
            block.limits.add(x <= upper * is_in_run)
        if lower < 0:
            block.limits.add(x >= lower * is_in_run)
