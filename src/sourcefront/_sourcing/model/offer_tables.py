"""A problem as plain arrays of scaled integers, with finite order limits, for the methods."""

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.problem import SHORTFALL_TOLERANCE, Component, Problem
from sourcefront._sourcing.model.quantity_bounds import MAX_USEFUL_ORDER, Ranges, useful_ranges
from sourcefront._sourcing.model.rules import Rule
from sourcefront._sourcing.model.rules.base import WHOLE_SHARE as WHOLE_SHARE
from sourcefront._sourcing.model.rules.base import (
    ComponentRule,
    KernelLimits,
    LinkingRule,
    ObjectiveLimit,
    OfferTerm,
)
from sourcefront._sourcing.model.rules.linking import (
    MAX_TOTAL_STEPS,
    Breaks,
    LinkingRows,
    LinkingRowsBuilder,
)

UNLIMITED = MAX_TOTAL_STEPS
# So that a shortfall of exactly the tolerance is met, however its sum was rounded.
_ROUNDING_ALLOWANCE = 1e-14


class OfferTable(NamedTuple):
    """One component, in a form that kernels take too.

    Offer v has the breaks `first[v]` up to `first[v + 1]`, by rising quantity. Its quantity is 0,
    unless it is `forced`, or a multiple of one break's `pack` from `least` to `most`. A `most` of 0
    rules a break out. A unit is a step of the component's scale. `fixed_cost` includes what
    lower incremental tiers add, and is negative if they are cheaper, though no order's cost is.

    Each order code is an offer of its own here, and a supplier's codes stand together. Γ, counts
    and shares take their sum. Where several are `needed`, at least one of them must be used.
    """

    required: float
    gamma: float
    min_suppliers: int
    max_suppliers: int
    min_share: int
    max_share: int
    # One entry for each offer. Suppliers are numbered in the order of their first rows.
    mean: Floats
    deviation: Floats
    supplier: Ints
    forced: Ints
    needed: Ints
    first: Ints
    # One entry for each break.
    least: Ints
    most: Ints
    pack: Ints
    unit_price: Ints
    unit_cost: Ints
    fixed_cost: Ints
    production_time: Ints
    transport_time: Ints


def largest_orders(table: OfferTable) -> Ints:
    most: Ints = np.maximum.reduceat(table.most, table.first[:-1])
    return most


def offer_tables(problem: Problem) -> list[OfferTable]:
    """One table for each component. Refuses a problem whose totals cannot be held exactly."""
    numbers = {name: number for number, name in enumerate(problem.suppliers)}
    all_ranges = useful_ranges(problem)
    parts = zip(problem.components, all_ranges, strict=True)
    tables = [_offer_table(problem, part, numbers, ranges) for part, ranges in parts]
    cost = sum(_exact_dot(t.unit_cost, t.most) + sum(abs(t.fixed_cost).tolist()) for t in tables)
    offers, rules = problem.instance.offers, problem.instance.rules.each
    cost += sum(problem.cost_scale.steps(v) for rule in rules for v in rule.amounts(offers))
    time = sum(_exact_dot(table.production_time, table.most) for table in tables)
    time += max(max(table.transport_time.tolist()) for table in tables)
    largest = {"cost": cost, "time": time}
    for own in problem.criteria:
        amount = own.amount, problem.scales[own.name]
        every = chain(*chain(*all_ranges))
        largest[own.name] = sum(b.rate(*amount) * b.most + abs(b.once(*amount)) for b in every)
    for name, total in largest.items():
        scale = problem.scales[name]
        if total > MAX_TOTAL_STEPS:
            raise InputError(
                f"A plan's {name} could reach {scale.value(total):.3g}, which cannot be held "
                f"exactly to {scale.places} decimals (the limit is "
                f"{scale.value(MAX_TOTAL_STEPS):.3g}). Give its values with fewer decimals or in a "
                "larger unit, or lower max_order."
            )
    return tables


def criterion_terms(problem: Problem, name: str) -> list[Ints]:
    """For each component, two rows: what a unit of each break adds to a total, and its use once."""
    amount = next(c.amount for c in problem.criteria if c.name == name), problem.scales[name]
    return [
        np.array([(each.rate(*amount), each.once(*amount)) for each in chain(*part.ranges)]).T
        for part in problem.components
    ]


def linking_rows(problem: Problem, tables: Sequence[OfferTable]) -> LinkingRows:
    """The rules across components, over the breaks of these tables."""
    rules = [rule for rule in problem.instance.rules.each if isinstance(rule, LinkingRule)]
    # Without such rules nothing looks at the breaks, which may be very many.
    count = len(tables) if rules else 0
    quotes = [own for part in problem.components[:count] for own in part.ranges]
    nothing = np.zeros(0, dtype=np.int64)
    breaks = Breaks(
        [each for own in quotes for each in own],
        np.repeat(np.arange(len(quotes)), [len(own) for own in quotes]),
        np.concatenate([nothing, *(table.most for table in tables[:count])]),
        np.concatenate([nothing, *(table.unit_price for table in tables[:count])]),
    )
    rows = LinkingRowsBuilder(breaks, problem.cost_scale)
    owners: list[str] = []
    idle = []
    for rule in rules:
        before = rows.additions
        rule.add_linking_rows(rows)
        owners += [rule.dotted_key] * (rows.additions[0] - before[0])
        if rows.additions == before:
            idle.append(rule.dotted_key)
    return rows.finished(owners, idle)


def kernels_honour(rule: Rule) -> bool:
    """Whether a method that keeps to the tables, and whose front is cut afterwards, meets it."""
    if isinstance(rule, ComponentRule):
        return rule.restrict(KernelLimits(0, 0))
    return isinstance(rule, ObjectiveLimit | OfferTerm)


def _offer_table(
    problem: Problem,
    component: Component,
    numbers: dict[str, int],
    ranges: Ranges,
) -> OfferTable:
    cost, time = problem.cost_scale, problem.time_scale
    step_cost, step_time = (own.per_step(component.scale).steps for own in (cost, time))
    breaks = [each for own in ranges for each in own]
    count, names = len(component.offers), [code.supplier for code in component.codes]
    limits = KernelLimits(0, count)
    for rule in component.own_rules:
        rule.restrict(limits)
    if not set(limits.forced) <= {offer.supplier for offer in component.offers}:
        # No order can have a supplier with no offer, as none can have this many.
        limits.min_suppliers = count + 1
    forced = np.array([name in limits.forced for name in names], dtype=np.int64)
    needed = 0 * forced
    if component.has_codes:
        needed = forced * (np.bincount(component.offer_of) > 1)[component.offer_of]
    if needed.any():
        # The kernels look at rules only where there is a count or a share.
        limits.min_suppliers = max(limits.min_suppliers, len(limits.forced))
    has_shares = limits.min_share > 0 or limits.max_share < WHOLE_SHARE
    limit = MAX_TOTAL_STEPS // WHOLE_SHARE if has_shares else MAX_USEFUL_ORDER
    if (units := sum(own.most for own in breaks)) > limit:
        raise InputError(
            f"Orders for {component.name!r} could reach {component.scale.value(units):.3g} units, "
            f"and the limit is {component.scale.value(limit):.3g}. Give its offers a max_order, "
            "above all those with a low yield."
        )
    by_break = [
        (
            own.least,
            own.most,
            own.pack,
            step_cost(own.row.unit_price),
            step_cost(problem.unit_cost(own.row)),
            cost.steps(own.row.fixed_cost) + own.once(problem.unit_cost, cost),
            step_time(own.row.production_time),
            time.steps(own.row.transport_time),
        )
        for own in breaks
    ]
    return OfferTable(
        component.demand_in_steps * (1 - SHORTFALL_TOLERANCE - _ROUNDING_ALLOWANCE),
        component.gamma,
        min(limits.min_suppliers, count + 1),
        limits.max_suppliers if limits.max_suppliers < count else len(names),
        limits.min_share,
        limits.max_share,
        np.array(component.yield_means)[component.offer_of],
        np.array(component.yield_deviations)[component.offer_of],
        np.array([numbers[name] for name in names]),
        forced - needed,
        needed,
        np.array([0, *accumulate(map(len, ranges))]),
        *np.array(list(zip(*by_break, strict=True))),
    )


def _exact_dot(first: Ints, second: Ints) -> int:
    return sum(a * b for a, b in zip(first.tolist(), second.tolist(), strict=True))
