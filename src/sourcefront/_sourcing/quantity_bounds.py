"""The quantities of each price break that a point of the front can need."""

import math
from collections.abc import Iterable, Mapping, Sequence

from sourcefront._sourcing.offer import Offer
from sourcefront._sourcing.order_codes import Break, code_breaks, has_codes, in_packs
from sourcefront._sourcing.problem import Component, Problem
from sourcefront._sourcing.rules.base import LinkingRule, Rule

# Floats count whole units exactly up to here.
MAX_USEFUL_ORDER = 2**52

# For each supplier of a component, its breaks by rising quantity.
Ranges = list[list[Break]]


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
    return [max(most for _, _, most in own) for own in _ranges(component, {}, ())]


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
    first = 0
    for own, rules in zip(component.breaks, bearing, strict=True):
        needed = bounds[first : first + len(own)]
        first += len(own)
        if not any(needed):
            ranges.append([_break(row, 0, 0, ()) for row in own])
        elif has_codes(own):
            ranges.append(_coded_breaks(own, needed, rules))
        else:
            ends = [*(row.min_order - 1 for row in own[1:]), None]
            ranges.append([_break(*each, rules) for each in zip(own, needed, ends, strict=True)])
    return ranges


def _break(row: Offer, enough: int, end: int | None, rules: Iterable[Rule]) -> Break:
    pack = row.pack_size
    least = in_packs(max(row.min_order, 1), pack)
    limits = [row.max_order, row.stock, end, *(rule.quantity_limit(row) for rule in rules)]
    return _limited(row, least, max(least, in_packs(enough, pack)), limits)


def _coded_breaks(rows: Sequence[Offer], needed: list[int], rules: Sequence[Rule]) -> list[Break]:
    """A rule's limit comes last, since it has no say in which code a quantity takes."""
    limits = {id(row): [rule.quantity_limit(row) for rule in rules] for row in rows}
    enough = [
        min(n for n in (units, *limits[id(row)]) if n is not None)
        for row, units in zip(rows, needed, strict=True)
    ]
    breaks = code_breaks(rows, enough, all(rule.allows_surplus for rule in rules))
    limited = (_limited(row, least, most, limits[id(row)]) for row, least, most in breaks)
    return [each for each in limited if each[2]] or [_break(rows[0], 0, 0, ())]


def _limited(row: Offer, least: int, most: int, limits: Iterable[int | None]) -> Break:
    for limit in limits:
        if limit is not None and limit < most:
            most = limit // row.pack_size * row.pack_size
    return row, least, most if most >= least else 0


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
