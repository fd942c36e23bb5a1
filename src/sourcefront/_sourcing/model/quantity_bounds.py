"""The quantities of each price break that a point of the front can need."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from sourcefront._sourcing.model.breaks import Break, in_packs
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.problem import Component, Problem
from sourcefront._sourcing.model.rules import values
from sourcefront._sourcing.model.rules.base import LinkingRule, OfferSpend, Rule

# Floats count whole units exactly up to here.
MAX_USEFUL_ORDER = 2**52

# For each order code of a component, its breaks by rising quantity.
Ranges = list[list[Break]]


def useful_ranges(problem: Problem) -> list[Ranges]:
    """Past the quantity that covers demand alone, more is of use only to meet a rule."""
    if problem.order_cap is None:
        return _all_ranges(problem, bounded_rules(problem))
    rules = [rule for rule in problem.instance.rules.each if isinstance(rule, LinkingRule)]
    return _all_ranges(problem, [*rules, _AnyOrderUpTo("", problem.order_cap)])


class _AnyOrderUpTo(Rule):
    """Stands for rows and objectives that are not known here, and so may call for any order."""

    section = "order"
    read = staticmethod(values.count)

    def quantity_bound(self, row: Offer) -> int:
        return int(self.value)

    def quantity_limit(self, row: Offer) -> int:
        return int(self.value)


def bounded_rules(problem: Problem) -> list[LinkingRule]:
    """The rules across components, each ready to give its `quantity_bound`."""
    rules = [rule for rule in problem.instance.rules.each if isinstance(rule, LinkingRule)]
    # Averages allow for any order that helps a group, so groups can build on their bounds.
    for section in ("criteria", "groups"):
        if any(rule.bound_depends_on_others and rule.section == section for rule in rules):
            parts = zip(problem.components, _all_ranges(problem, rules), strict=True)
            spends = [
                _offer_spend(component, every, useful, rules)
                for component, ranges in parts
                for every, useful in zip(component.ranges, ranges, strict=True)
            ]
            rules = [
                rule.bounded_among(rules, spends, problem.tried_spend)
                if rule.section == section
                else rule
                for rule in rules
            ]
    return rules


def rules_with_assumed_bounds(problem: Problem) -> list[LinkingRule]:
    return [rule for rule in bounded_rules(problem) if rule.assumed_spend is not None]


def _offer_spend(
    component: Component, every: Sequence[Break], useful: list[Break], rules: Sequence[Rule]
) -> OfferSpend:
    names = component.name, every[0].row.supplier
    bearing = [rule for rule in rules if rule.concerns(*names)]
    every = [own.within(rule.quantity_limit(own.row) for rule in bearing) for own in every]
    whole = [own for own in every if own.most]
    steps = [float(own.row.unit_price * own.row.pack_size) for own in whole]
    steps += [high.spend(high.least) - low.spend(low.most) for low, high in pairwise(whole)]
    step, largest = max(steps, default=0.0), 0.0
    for own in whole:
        unlimited = own.most >= MAX_USEFUL_ORDER and own.row.unit_price
        largest = max(largest, math.inf if unlimited else own.spend(own.most))
    ordinary = max((own.spend(own.most) for own in useful if own.most), default=0) + step
    entangled = any(rule.raises_bounds for rule in component.own_rules)
    units = component.scale.value
    sizes = [
        (own, units(usual.most), units(own.most) if own.most < MAX_USEFUL_ORDER else math.inf)
        for own, usual in zip(every, useful, strict=True)
        if own.most
    ]
    return OfferSpend(*names, ordinary, step, largest, entangled, sizes)


def _all_ranges(problem: Problem, rules: Sequence[Rule]) -> list[Ranges]:
    of_supplier: dict[str, list[Rule]] = {}
    others: list[Rule] = []
    for rule in rules:
        own = of_supplier.setdefault(rule.name, []) if rule.section == "suppliers" else others
        own.append(rule)
    return [_ranges(component, of_supplier, others) for component in problem.components]


def useful_orders(component: Component) -> list[int]:
    """Each code's largest useful quantity, leaving aside the rules across components."""
    return [max(each.most for each in own) for own in _ranges(component, {}, ())]


def _ranges(
    component: Component, of_supplier: Mapping[str, list[Rule]], others: Sequence[Rule]
) -> Ranges:
    bounds, bearing, common = [], [], (*component.own_rules, *others)
    unit = 10**component.scale.places
    for rows, cover in zip(component.breaks, _covering_alone(component), strict=True):
        supplier = rows[0].supplier
        rules = [r for r in common if r.concerns(component.name, supplier)]
        bearing.append(rules := rules + of_supplier.get(supplier, []))
        bounds += [max([cover, *(r.quantity_bound(row) * unit for r in rules)]) for row in rows]
    raising = [rule for rule in component.own_rules if rule.raises_bounds]
    for rule in raising:
        bounds = rule.raised_bounds([each for own in component.ranges for each in own], bounds)
    ranges: Ranges = []
    first = 0
    for own, rules in zip(component.ranges, bearing, strict=True):
        needed = bounds[first : first + len(own)]
        first += len(own)
        if not any(needed):
            ranges.append([each.up_to(0) for each in own])
        else:
            ranges.append([_useful(*each, rules) for each in zip(own, needed, strict=True)])
            if len(own) > 1 and not raising:
                _drop_dearer_breaks(ranges[-1], needed)
    return ranges


def _useful(own: Break, enough: int, rules: Sequence[Rule]) -> Break:
    most = max(own.least, in_packs(enough, own.pack))
    for rule in rules:
        if (limit := rule.quantity_limit(own.row)) is not None:
            most = min(most, int(limit * 10**own.scale.places))
    return own.up_to(most)


def _drop_dearer_breaks(breaks: list[Break], needed: list[int]) -> None:
    """A higher break is of no use if its least order costs more than enough from a lower one."""
    rows = [own.row for own in breaks]
    if any(row.criteria or row.is_incremental or row.tags != rows[0].tags for row in rows):
        return
    if any(
        getattr(above, term) < getattr(below, term)
        for below, above in pairwise(rows)
        for term in ("transport_cost", "fixed_cost", "production_time", "transport_time")
    ):
        return
    cheapest = math.inf
    for place, (own, enough) in enumerate(zip(breaks, needed, strict=True)):
        # With a margin for rebates, which are rounded down on each unit.
        if (price := float(own.row.unit_price)) * own.least > cheapest:
            breaks[place] = own.up_to(0)
        elif own.most >= max(enough, 1):
            cheapest = min(cheapest, (price + 2e-6) * own.most * (1 + 1e-12))


def _covering_alone(component: Component) -> list[int]:
    """For each code, a quantity beyond which more adds nothing to a plan that covers demand."""
    quantities = []
    for mean, deviation in zip(component.yield_means, component.yield_deviations, strict=True):
        assured = mean - min(component.gamma, 1) * deviation
        if assured == 0:
            # The offer can be lost whole, so it only helps up to the dual threshold z. Worst-case
            # units rise with z at no less than this slope until they meet the demand.
            assured = mean * (math.floor(component.gamma) + 1 - component.gamma)
        units = component.demand_in_steps / assured if assured else 0
        quantities.append(math.ceil(min(units, MAX_USEFUL_ORDER + 1)))
    return [quantities[offer] for offer in component.offer_of.tolist()]
