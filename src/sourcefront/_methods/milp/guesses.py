"""Quick plans that spare HiGHS a solve of the whole order, if they turn out to meet the rules."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from sourcefront._arrays import Ints
from sourcefront._methods.milp.search import Quantities
from sourcefront._sourcing.instance import Instance
from sourcefront._sourcing.problem import Problem, Protection
from sourcefront._sourcing.rules import given
from sourcefront._sourcing.tables import UNLIMITED, Coupling, OfferTable, largest_orders

# Multiples of its fair share of each supplier's capacity that a component is allowed, in turn.
_RATIONS = (1, 1.1, 1.5, 4, UNLIMITED)


def rationed_plan(
    problem: Problem, tables: Sequence[OfferTable], solve: Callable[[Problem], Quantities | None]
) -> Quantities | None:
    """Solve the components in turn, each within its share of the capacity that is left."""
    coupling = Coupling.of(problem)
    claims = np.zeros((len(tables), len(coupling.names)))
    for claim, table in zip(claims, tables, strict=True):
        claim[table.supplier] = table.required + 1
    waiting = claims[::-1].cumsum(axis=0)[::-1]
    left, plan = _open_capacity(coupling, tables), []
    for index, table in enumerate(tables):
        own = table.supplier[left[table.supplier] < UNLIMITED]
        fair = np.ceil(left[own] * claims[index, own] / waiting[index, own])
        for allowed in dict.fromkeys(tuple(np.minimum(fair * r, left[own])) for r in _RATIONS):
            capacities = {coupling.names[s]: int(x) for s, x in zip(own, allowed, strict=True)}
            if orders := solve(component_alone(problem, index, capacities)):
                break
        else:
            return None
        plan += orders
        left[own] -= orders[0][left[table.supplier] < UNLIMITED]
    return plan


def _open_capacity(coupling: Coupling, tables: Sequence[OfferTable]) -> Ints:
    """Under a limit on suppliers, only the required ones and the largest stay open."""
    supply, required = np.zeros((2, len(coupling.names)))
    for table in tables:
        supply[table.supplier] += table.mean * largest_orders(table)
        required[table.supplier] += table.forced
    by_need = np.lexsort((-np.minimum(supply, coupling.capacity), required == 0))
    capacity = coupling.capacity.copy()
    capacity[by_need[coupling.max_suppliers :]] = 0
    return capacity


def component_alone(problem: Problem, index: int, capacities: Mapping[str, int]) -> Problem:
    """One component, with its own rules and protection, `max_time`, and these capacities."""
    component = problem.components[index]
    suppliers = {offer.supplier for offer in component.offers}
    own = {
        key: value for key, value in given(component.rules).items() if key not in Protection._fields
    }
    if "exclude" in own:
        own["exclude"] = [name for name in own["exclude"] if name in suppliers]
    deadline = problem.instance.rules.order.max_time
    instance = Instance(
        (row for rows in component.breaks for row in rows),
        component.demand,
        {
            "order": {} if deadline is None else {"max_time": deadline},
            "components": {component.name: own},
            "suppliers": {name: {"capacity": units} for name, units in capacities.items()},
        },
        problem.instance.time_model,
    )
    return Problem(instance, component.gamma, component.deviation)
