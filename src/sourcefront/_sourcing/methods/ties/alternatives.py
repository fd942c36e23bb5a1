"""Simpler ways to order one component, which may do as well as those of some plans."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.breaks import in_packs
from sourcefront._sourcing.model.evaluate import ComponentFigures, evaluate_component
from sourcefront._sourcing.model.problem import SHORTFALL_TOLERANCE, Component, Problem
from sourcefront._sourcing.model.rules.base import LinkingRule

# In steps of cost or time. Added to a plan's total, it still fits in 64 bits.
_LARGEST_TOTAL = 2.0**61


class Alternatives(NamedTuple):
    """Row `new[i]` of `orders` may stand in for row `old[i]`, the best for each old row first.

    `orders` starts with the plans' own rows, and `cost`, `workload` and `latest` have an entry for
    each row. A plan's time is the sum of its components' workloads and their largest `latest`.
    """

    orders: Ints
    old: Ints
    new: Ints
    cost: Ints
    workload: Ints
    latest: Ints


def linking_rules(problem: Problem) -> list[LinkingRule]:
    return [rule for rule in problem.instance.rules.each if isinstance(rule, LinkingRule)]


def workload_and_latest(problem: Problem, figures: ComponentFigures) -> tuple[Ints, Ints]:
    workload, transport = figures.production_time, figures.transport_time
    if problem.parallel:
        return 0 * workload[:, 0], (workload + transport).max(axis=1)
    return workload.sum(axis=1), transport.max(axis=1)


def alternatives_to(
    problem: Problem, component: Component, own: Ints, linking: list[LinkingRule]
) -> Alternatives | None:
    """Those that meet the component's own rules, with fewer suppliers, or as many but faster."""
    groups, sole = _equal_suppliers(problem, component), list(_sole_orders(component))
    if not groups and not (sole and (_has_equal_prices(component) or _counts(own).max() > 1)):
        return None
    shared = np.zeros((len(sole), own.shape[1]), dtype=np.int64)
    for row, (column, quantity) in enumerate(sole):
        shared[row, column] = quantity
    variants = [variant for group in groups for variant in _regrouped(component, own, group)]
    if linking:
        # A rule on a supplier's total can make more than the least quantity right.
        whole = own.sum(axis=1, keepdims=True) * (own > 0)
        variants += [whole * (np.arange(own.shape[1]) == c) for c in sorted({c for c, _ in sole})]
    orders, size = np.vstack([own, *variants, shared]), len(own)
    first_shared = len(orders) - len(sole)
    old = np.tile(np.arange(size), len(variants) + len(sole))
    new = np.append(
        np.arange(size, first_shared), np.arange(first_shared, len(orders)).repeat(size)
    )
    # An order of nothing in its place covers no demand, and so drops out.
    orders[size:][~_fits(problem, component, orders[size:])] = 0

    figures = evaluate_component(problem, component, orders)
    broken = np.logical_or.reduce([check.broken for check in figures.checks])
    cost, count = figures.cost.sum(axis=1), _counts(component.by_offer(orders))
    # Fewer suppliers count for more than fewer codes.
    count = count * orders.shape[1] + _counts(orders)
    times = (figures.production_time + figures.transport_time).sum(axis=1)
    workload, latest = workload_and_latest(problem, figures)
    is_fewer = count[new] < count[old]
    may_pay = cost[new] <= cost[old]
    if not all(rule.restricts for rule in linking):
        # Leaving a supplier out can save its fixed cost, or earn another's rebate.
        may_pay |= is_fewer & (orders[old, orders.argmax(axis=1)[new]] > 0)
    is_simpler = is_fewer | ((count[new] == count[old]) & (times[new] < times[old]))
    in_time = workload[new] <= workload[old] + np.maximum(latest[old] - latest[new], 0)
    if not (kept := is_simpler & may_pay & in_time & ~broken[new]).any():
        return None
    old, new = old[kept], new[kept]
    best_first = np.lexsort((times[new], cost[new], count[new], old))
    return Alternatives(orders, old[best_first], new[best_first], cost, workload, latest)


def _counts(orders: Ints) -> Ints:
    counts: Ints = np.count_nonzero(orders, axis=1)
    return counts


def _sole_orders(component: Component) -> Iterator[tuple[int, int]]:
    """The column and the least quantity of each price break that could cover demand alone."""
    required, hit = component.demand_in_steps * (1 - SHORTFALL_TOLERANCE), min(component.gamma, 1)
    for column, breaks in enumerate(component.ranges):
        offer = component.offer_of[column]
        mean, deviation = component.yield_means[offer], component.yield_deviations[offer]
        if (worst := mean - hit * deviation) <= 0 or required > worst * _LARGEST_TOTAL:
            continue
        enough = max(math.ceil(required / worst), 1)
        for own in breaks:
            if (quantity := in_packs(max(enough, own.least), own.pack)) <= own.most:
                yield column, quantity


def _has_equal_prices(component: Component) -> bool:
    prices = [{row.unit_price + row.transport_cost for row in rows} for rows in component.breaks]
    return len(set().union(*prices)) < sum(map(len, prices))


def _equal_suppliers(problem: Problem, component: Component) -> list[list[int]]:
    """The columns of suppliers between which units move at no cost, the fastest first."""
    groups: dict[object, list[int]] = {}
    for column, offer in enumerate(component.codes):
        workload = 0 if problem.parallel else offer.production_time
        groups.setdefault((offer.unit_price + offer.transport_cost, workload), []).append(column)

    def arrival(column: int) -> float:
        offer = component.codes[column]
        return float(offer.production_time) * component.demand + float(offer.transport_time)

    fastest = [sorted(group, key=arrival) for group in groups.values() if len(group) > 1]
    # A supplier with several codes may take everything, though no one code can.
    mixing = np.flatnonzero(np.bincount(component.offer_of) > 1) if fastest else ()
    return fastest + [
        sorted(group, key=(component.offer_of != offer).__getitem__)
        for group in fastest
        for offer in mixing
        if offer in component.offer_of[group[1:]]
    ]


def _regrouped(component: Component, own: Ints, group: list[int]) -> Iterator[Ints]:
    """A group's units: filling the fastest first, moved to the fastest, and shared among fewer."""
    filled, moved = own.copy(), own.copy()
    moved[:, group] = -np.sort(-own[:, group], axis=1)
    total = rest = own[:, group].sum(axis=1)
    for column, following in zip(group, [*group[1:], group[-1]], strict=True):
        limit, least = component.order_limits[column], component.ranges[following][0].least
        taken = rest if limit is None else np.minimum(rest, limit)
        filled[:, column] = np.where(taken < rest, np.clip(rest - least, 0, taken), taken)
        rest = rest - filled[:, column]
    yield from (filled, moved)
    for count in range(2, int(_counts(own[:, group]).max())):
        shared = own.copy()
        shared[:, group] = 0
        shared[:, group[:count]] = (total[:, None] + np.arange(count)[::-1]) // count
        yield shared


def _fits(problem: Problem, component: Component, orders: Ints) -> Ints:
    cost_unit, time_unit = 10**problem.cost_scale.places, 10**problem.time_scale.places
    rates = [
        max(
            float(row.unit_price + row.transport_cost) * cost_unit
            + float(row.production_time) * time_unit
            for row in rows
        )
        for rows in component.breaks
    ]
    fits: Ints = orders.astype(float) @ rates < _LARGEST_TOTAL
    return fits
