"""From orders by name to a quantity for each order code."""

from collections.abc import Iterable, Sequence

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.breaks import step_fault
from sourcefront._sourcing.model.decimals import to_decimal
from sourcefront._sourcing.model.evaluate import evaluate_component
from sourcefront._sourcing.model.plans import Line, Orders, lines_of
from sourcefront._sourcing.model.problem import Component, Problem


def plan_quantities(problem: Problem, orders: Orders) -> list[Ints]:
    """One row for each component, of Python's exact integers. What is no offer is left out."""
    lines: dict[str, dict[Line, float]] = {}
    for line, quantity in lines_of(orders).items():
        lines.setdefault(line[0], {})[line] = quantity
    return [_row(problem, part, lines.get(part.name, {}).items()) for part in problem.components]


def _row(problem: Problem, component: Component, lines: Iterable[tuple[Line, float]]) -> Ints:
    quantities = np.zeros((1, len(component.codes)), dtype=object)
    for (_, supplier, code), quantity in sorted(lines, key=lambda line: line[0][2] is None):
        if columns := component.columns_of(supplier, code):
            units = to_decimal(quantity)
            if fault := step_fault(units, component.scale):
                order = component.name, supplier
                raise InputError(f"Order {order!r}: quantity is {quantity}, but {fault}.")
            steps = [component.scale.steps(units)]
            add_to_cheapest_code(problem, component, columns, quantities, steps)
    return quantities


def add_to_cheapest_code(
    problem: Problem,
    component: Component,
    columns: Sequence[int],
    quantities: Ints,
    added: Sequence[int],
) -> None:
    """In each row, to the cheapest of these codes that can supply it, and of equals the fastest."""
    if len(columns) == 1:
        quantities[:, columns[0]] += np.array(added, dtype=object)
        return
    least = np.array([row.min_order for own in component.breaks for row in own])
    options = []
    for column in columns:
        trial = quantities.copy()
        add_to_cheapest_code(problem, component, [column], trial, added)
        figures = evaluate_component(problem, component, trial)
        ranks = np.broadcast_arrays(
            figures.outside_limits[:, column],
            figures.cost.sum(axis=1),
            (figures.production_time + figures.transport_time)[:, column],
            least[figures.applying[:, column]],
            column,
        )
        options.append(zip(*(own.tolist() for own in ranks), strict=True))
    for row, own in enumerate(zip(*options, strict=True)):
        quantities[row, min(own)[-1]] += added[row]
