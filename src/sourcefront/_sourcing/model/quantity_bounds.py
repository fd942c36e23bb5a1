"""The quantities of each price break that a point of the front can need."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from sourcefront._sourcing.model.breaks import Break, in_packs
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.problem import Component, Problem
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

    section, read = "order", staticmethod(int)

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
                _offer_spend(component, rows, breaks, rules)
                for component, ranges in parts
                for rows, breaks in zip(component.breaks, ranges, strict=True)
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
    component: Component, rows: Sequence[Offer], breaks: list[Break], rules: Sequence[Rule]
) -> OfferSpend:
    names = component.name, rows[0].supplier
    limits = [rule.quantity_limit(rows[0]) for rule in rules if rule.concerns(*names)]
    ends = [*(r.min_order - 1 for r in rows[1:]), None]
    whole = [_break(row, MAX_USEFUL_ORDER, end, ()) for row, end in zip(rows, ends, strict=True)]
    whole = [own for own in (_limited(*own, limits) for own in whole) if own[2]]
    steps = [float(row.unit_price) * row.pack_size for row, _, _ in whole]
    for (below, _, most), (above, least, _) in pairwise(whole):
        steps.append(float(above.unit_price * least - below.unit_price * most))
    step, largest = max(steps, default=0.0), 0.0
    for row, _, most in whole:
        unlimited = most >= MAX_USEFUL_ORDER and row.unit_price
        largest = max(largest, math.inf if unlimited else float(row.unit_price) * most)
    ordinary = max(float(row.unit_price) * most for row, _, most in breaks) + step
    entangled = any(rule.raises_bounds for rule in component.own_rules)
    usual = {id(row): most for row, _, most in breaks}
    sizes = [
        (row, usual.get(id(row), 0), most if most < MAX_USEFUL_ORDER else math.inf)
        for row, _, most in whole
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
    raising = [rule for rule in component.own_rules if rule.raises_bounds]
    for rule in raising:
        bounds = rule.raised_bounds(rows, bounds)
    ranges: Ranges = []
    first = 0
    for own, rules in zip(component.breaks, bearing, strict=True):
        needed = bounds[first : first + len(own)]
        first += len(own)
        if not any(needed):
            ranges.append([_break(row, 0, 0, ()) for row in own])
        else:
            ends = [*(row.min_order - 1 for row in own[1:]), None]
            ranges.append([_break(*each, rules) for each in zip(own, needed, ends, strict=True)])
            if len(own) > 1 and not raising:
                _drop_dearer_breaks(ranges[-1], needed)
    return ranges


def _drop_dearer_breaks(breaks: list[Break], needed: list[int]) -> None:
    """A higher break is of no use if its least order costs more than enough from a lower one."""
    if any(row.criteria or row.tags != breaks[0][0].tags for row, _, _ in breaks) or not all(
        getattr(above, term) >= getattr(below, term)
        for (below, _, _), (above, _, _) in pairwise(breaks)
        for term in ("transport_cost", "fixed_cost", "production_time", "transport_time")
    ):
        return
    cheapest = math.inf
    for place, ((row, least, most), enough) in enumerate(zip(breaks, needed, strict=True)):
        # With a margin for rebates, which are rounded down on each unit.
        if float(row.unit_price) * least > cheapest:
            breaks[place] = row, least, 0
        elif most >= max(enough, 1):
            cheapest = min(cheapest, (float(row.unit_price) + 2e-6) * most * (1 + 1e-12))


def _break(row: Offer, enough: int, end: int | None, rules: Iterable[Rule]) -> Break:
    pack = row.pack_size
    least = in_packs(max(row.min_order, 1), pack)
    limits = [row.max_order, row.stock, end, *(rule.quantity_limit(row) for rule in rules)]
    return _limited(row, least, max(least, in_packs(enough, pack)), limits)


def _limited(row: Offer, least: int, most: int, limits: Iterable[int | None]) -> Break:
    for limit in limits:
        if limit is not None and limit < most:
            most = limit // row.pack_size * row.pack_size
    return row, least, most if most >= least else 0


def _covering_alone(component: Component) -> list[int]:
    """For each code, a quantity beyond which more adds nothing to a plan that covers demand."""
    quantities = []
    for mean, deviation in zip(component.yield_means, component.yield_deviations, strict=True):
        assured = mean - min(component.gamma, 1) * deviation
        if assured == 0:
            # The offer can be lost whole, so it only helps up to the dual threshold z. Worst-case
            # units rise with z at no less than this slope until they meet the demand.
            assured = mean * (math.floor(component.gamma) + 1 - component.gamma)
        units = component.demand / assured if assured else 0
        quantities.append(math.ceil(min(units, MAX_USEFUL_ORDER + 1)))
    return [quantities[offer] for offer in component.offer_of.tolist()]
