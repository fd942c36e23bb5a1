"""The quantities of each price break that a point of the front can need."""

import math
from collections.abc import Iterable, Mapping, Sequence

from sourcefront._sourcing.offer import Offer
from sourcefront._sourcing.problem import Component, Problem
from sourcefront._sourcing.rules.base import LinkingRule, Rule

# Floats count whole units exactly up to here.
MAX_USEFUL_ORDER = 2**52

# For each break of a component, its least and most quantity in whole packs; most 0 for none.
Ranges = list[tuple[int, int]]


def useful_ranges(problem: Problem) -> list[Ranges]:
    """Past the quantity that covers demand alone, more is of use only to meet a rule."""
    of_supplier: dict[str, list[Rule]] = {}
    others: list[Rule] = []
    for rule in problem.instance.rules.each:
        if isinstance(rule, LinkingRule):
            own = of_supplier.setdefault(rule.name, []) if rule.section == "suppliers" else others
            own.append(rule)
    return [_ranges(component, of_supplier, others) for component in problem.components]


def useful_orders(component: Component) -> list[int]:
    """Each supplier's largest useful quantity, leaving aside the rules across components."""
    ranges = iter(_ranges(component, {}, ()))
    return [max(next(ranges)[1] for _ in own) for own in component.breaks]


def _ranges(
    component: Component, of_supplier: Mapping[str, list[Rule]], others: Sequence[Rule]
) -> Ranges:
    rows = [row for own in component.breaks for row in own]
    bounds, bearing, common = [], [], (*component.own_rules, *others)
    for own, cover in zip(component.breaks, _covering_alone(component), strict=True):
        supplier = own[0].supplier
        rules = [r for r in common if r.concerns(component.name, supplier)]
        bearing.append(rules := rules + of_supplier.get(supplier, []))
        bounds += [max([cover, *(rule.quantity_bound(row) for rule in rules)]) for row in own]
    for rule in component.own_rules:
        bounds = rule.raised_bounds(rows, bounds)
    ranges: Ranges = []
    for own, rules in zip(component.breaks, bearing, strict=True):
        needed = bounds[len(ranges) : len(ranges) + len(own)]
        unwanted = None if any(needed) else 0
        ends = [*(row.min_order - 1 for row in own[1:]), None]
        for row, units, end in zip(own, needed, ends, strict=True):
            limits = [row.max_order, end, unwanted, *(rule.quantity_limit(row) for rule in rules)]
            ranges.append(_range(row, units, limits))
    return ranges


def _range(row: Offer, enough: int, limits: Iterable[int | None]) -> tuple[int, int]:
    pack = row.pack_size
    least = _packed(max(row.min_order, 1), pack)
    most = max(least, _packed(enough, pack))
    for limit in limits:
        if limit is not None and limit < most:
            most = limit // pack * pack
    return least, most if most >= least else 0


def _packed(quantity: int, pack: int) -> int:
    return -(-quantity // pack) * pack


def _covering_alone(component: Component) -> list[int]:
    """For each supplier, a quantity beyond which more adds nothing to a plan that covers demand."""
    quantities = []
    for mean, deviation in zip(component.yield_means, component.yield_deviations, strict=True):
        assured = mean - min(component.gamma, 1) * deviation
        if assured == 0:
            # The offer can be lost whole, so it only helps up to the dual threshold z. Worst-case
            # units rise with z at no less than this slope until they meet the demand.
            assured = mean * (math.floor(component.gamma) + 1 - component.gamma)
        units = component.demand / assured if assured else 0
        quantities.append(math.ceil(min(units, MAX_USEFUL_ORDER + 1)))
    return quantities
