"""Quick plans that spare HiGHS a solve of the whole order, if they turn out to meet the rules."""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from sourcefront._arrays import Ints
from sourcefront._methods.milp.search import Quantities
from sourcefront._solver import stop_if_asked
from sourcefront._sourcing.instance import Instance
from sourcefront._sourcing.order_rows import meets_demand
from sourcefront._sourcing.problem import Problem
from sourcefront._sourcing.rules import OrderRules, Rules, SupplierRules
from sourcefront._sourcing.tables import UNLIMITED, Coupling, OfferTable, largest_orders
from sourcefront._watch import Watch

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


def greedy_order(table: OfferTable, watch: Watch) -> Ints:
    """Start from the largest orders, and cut each as far as demand allows, the dearest first.

    The result may break a rule, so it is only a guess until it has been evaluated.
    """
    stop_if_asked(watch)
    quantities = largest_orders(table)

    def suffices(offer: int, quantity: int) -> bool:
        quantities[offer] = quantity
        return meets_demand(table, quantities)

    for offer in np.argsort(-table.unit_cost[table.first[:-1]], kind="stable").tolist():
        spare = np.count_nonzero(quantities) > table.min_suppliers and not table.forced[offer]
        if not quantities[offer] or (spare and suffices(offer, 0)):
            continue
        for b in range(table.first[offer], table.first[offer + 1]):
            if allowed := range(table.least[b], table.most[b] + 1, table.pack[b]):
                enough = bisect_left(
                    allowed, True, 0, len(allowed) - 1, key=partial(suffices, offer)
                )
                if suffices(offer, allowed[enough]):
                    break
    return quantities


def component_alone(problem: Problem, index: int, capacities: Mapping[str, int]) -> Problem:
    """One component, with its own rules and protection, `max_time`, and these capacities."""
    component = problem.components[index]
    suppliers = {offer.supplier for offer in component.offers}
    excluded = tuple(name for name in component.rules.exclude or () if name in suppliers)
    own = replace(component.rules, exclude=excluded or None, gamma=None, deviation=None)
    instance = Instance(
        (row for rows in component.breaks for row in rows),
        component.demand,
        Rules(
            OrderRules(max_time=problem.instance.rules.order.max_time),
            ((component.name, own),),
            tuple((name, SupplierRules(capacity=units)) for name, units in capacities.items()),
        ),
        problem.instance.time_model,
    )
    return Problem(instance, component.gamma, component.deviation)
