"""Orders that a plan makes larger than demand needs, with the reason."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.breaks import in_packs
from sourcefront._sourcing.model.decimals import Quantity
from sourcefront._sourcing.model.evaluate import (
    covers_demand,
    evaluate_plans,
    rule_checks,
    worst_case_units,
)
from sourcefront._sourcing.model.plans import PlanSet, Runs
from sourcefront._sourcing.model.problem import Component, Problem
from sourcefront._sourcing.model.rules import Rule


class Surplus(NamedTuple):
    """Demand would be met with `units` fewer. With no `rules`, the reason is a price break."""

    component: str
    supplier: str
    units: Quantity
    rules: tuple[Rule, ...]


def surplus_orders(problem: Problem, plan: list[Ints]) -> list[Surplus]:
    """Each is found by cutting that order alone, and seeing what breaks or gets dearer."""
    cuts = [
        (index, column, units)
        for index, (component, own) in enumerate(zip(problem.components, plan, strict=True))
        for column, units in _cuts(component, own)
    ]
    if not cuts:
        return []
    figures = evaluate_plans(problem, _with_each_cut(plan, cuts))
    found: dict[tuple[str, str], Surplus] = {}
    for row, (index, column, units) in enumerate(cuts, start=1):
        component, cut = problem.components[index], plan[index][None].copy()
        cut[0, column] -= units
        rules: list[Rule] = [
            rule
            for rule in component.own_rules
            if any(check.broken[0] for check in rule_checks(component, rule, cut))
        ]
        rules += [check.rule for check in figures.checks if check.rule and check.broken[row]]
        dearer = figures.cost[row] > figures.cost[0]
        supplier = component.codes[column].supplier
        if dearer and not rules:
            for rule, charge in figures.charges.items():
                without = figures.cost - charge
                if rule.concerns(component.name, supplier) and without[row] <= without[0]:
                    rules.append(rule)
        beyond, key = component.scale.quantity(units), (component.name, supplier)
        # The same surplus could come off any of a supplier's codes.
        if (rules or dearer) and (key not in found or beyond > found[key].units):
            found[key] = Surplus(*key, beyond, tuple(dict.fromkeys(rules)))
    return list(found.values())


def _cuts(component: Component, quantities: Ints) -> Iterator[tuple[int, int]]:
    """For each order that could be smaller, its column and the most that could come off it."""
    for column in np.flatnonzero(quantities).tolist():
        trial, ordered = quantities[None].copy(), int(quantities[column])

        def covers(quantity: int, trial: Ints = trial, column: int = column) -> bool:
            trial[0, column] = quantity
            return bool(covers_demand(component, worst_case_units(component, trial))[0])

        if not covers(ordered - 1):
            continue
        needed = bisect_left(range(ordered), True, key=covers)
        takes = [0] if needed == 0 else []
        for own in component.ranges[column]:
            if (quantity := in_packs(max(needed, own.least), own.pack)) <= min(
                own.most, ordered - 1
            ):
                takes.append(quantity)
        if takes:
            yield column, ordered - min(takes)


def _with_each_cut(plan: list[Ints], cuts: list[tuple[int, int, int]]) -> PlanSet:
    """The plan itself, and then a plan for each cut."""
    rows = np.zeros((len(plan), 1), dtype=np.int64)
    components = [Runs(own[None], start, start) for own, start in zip(plan, rows, strict=True)]
    for number, (index, column, units) in enumerate(cuts, start=1):
        quantities, starts, chosen = components[index]
        cut = plan[index].copy()
        cut[column] -= units
        before = starts < number
        after = [number + 1][: len(cuts) - number]
        components[index] = Runs(
            np.vstack([quantities, cut]),
            np.array([*starts[before], number, *after]),
            np.array([*chosen[before], len(quantities), *[0] * len(after)]),
        )
    return PlanSet(len(cuts) + 1, tuple(components))
