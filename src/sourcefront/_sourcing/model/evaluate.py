"""The one evaluator of plans. It reads the offers themselves, and shares no code with a method.

Quantities come as arrays of rows × codes. With dtype object, totals are Python's exact integers.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._sourcing.model.breaks import PerUnit
from sourcefront._sourcing.model.criteria import PAID
from sourcefront._sourcing.model.decimals import Scale
from sourcefront._sourcing.model.order_limits import limits_check, outside_limits, row_limits
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import SHORTFALL_TOLERANCE, Component, Problem
from sourcefront._sourcing.model.rules.base import Check, ComponentRule, LinkingRule, ObjectiveLimit
from sourcefront._sourcing.model.totals import OfferOrders, PlanTotals, RunningSums, latest_times

if TYPE_CHECKING:
    from sourcefront._sourcing.model.arrivals import Arrivals

# Above the methods' own allowance, so that rounding never fails a plan that they accept.
_ROUNDING_ALLOWANCE = 2e-14


@dataclass(frozen=True)
class ComponentFigures:
    """One component's orders. The first six are rows × codes, and the rest have a row each."""

    # The place of the row that applies, among all the component's. One row may stand for all.
    applying: Ints
    cost: Ints
    spend: Ints
    production_time: Ints
    transport_time: Ints
    outside_limits: Flags
    expected_units: Floats
    worst_case_units: Floats
    checks: list[Check]
    # Rows × codes again: each criterion's amounts, and then any penalty within the cost.
    further: list[Ints]


@dataclass(frozen=True)
class PlanFigures:
    """Cost and time in the problem's scaled steps, one entry for each plan.

    `feasible` leaves aside the order's max_cost and max_time, which only cut a front.
    """

    cost: Ints
    time: Ints
    feasible: Flags
    within_limits: Flags
    checks: list[Check]
    # What each rule that changes the cost adds to it.
    charges: dict[LinkingRule, Ints]
    # To ask one linking rule for its own checks.
    totals: PlanTotals
    # The problem's other totals: each criterion's, and with a penalty what is paid.
    further: dict[str, Ints]

    def steps(self, names: Sequence[str]) -> Ints:
        """Plans × these totals."""
        every = {"cost": self.cost, "time": self.time, **self.further}
        return np.column_stack([every[name] for name in names])


def worst_case_units(component: Component, quantities: Ints) -> Floats:
    """Σ μ·x less the ⌊Γ⌋ largest d·x and the fraction of the next, for each row."""
    units = component.units(quantities)
    losses = units * component.yield_deviations
    order, hit = (-losses).argsort(axis=1), np.empty(losses.shape)
    by_rank = (component.gamma - np.arange(losses.shape[1])).clip(0, 1)
    hit[np.arange(len(hit))[:, None], order] = by_rank
    worst: Floats = (units * (component.yield_means - hit * component.yield_deviations)).sum(axis=1)
    return worst


def covers_demand(component: Component, units: Floats) -> Flags:
    return units >= component.demand * (1 - SHORTFALL_TOLERANCE - _ROUNDING_ALLOWANCE)


class _RowTerms(NamedTuple):
    """A column for each row of a component.

    `rates` is what each step adds to spend, cost, production time and the further figures. `once`
    is what any order adds to those, and then its transport time.
    """

    rates: Ints
    once: Ints
    limits: Ints

    @classmethod
    def of(cls, problem: Problem, component: Component) -> "_RowTerms":
        rows = [row for own in component.breaks for row in own]
        cost, time = problem.cost_scale, problem.time_scale
        amounts: list[tuple[PerUnit, Scale]] = [
            (attrgetter("unit_price"), cost),
            (problem.unit_cost, cost),
            (attrgetter("production_time"), time),
            *((own.amount, problem.scales[own.name]) for own in problem.criteria),
            *([(problem.unit_penalty, cost)] if PAID in problem.scales else []),
        ]
        rates = [[*map(own.per_step(component.scale).steps, map(of, rows))] for of, own in amounts]
        once = np.zeros((len(amounts) + 1, len(rows)), dtype=object)
        if component.has_tiers:
            once[:-1] = [[b.once(*own) for b in chain(*component.ranges)] for own in amounts]
        once[1] += np.array([cost.steps(row.fixed_cost) for row in rows], dtype=object)
        once[-1] = [time.steps(row.transport_time) for row in rows]
        return cls(np.array(rates, dtype=object), once, row_limits(rows, component.scale))


def evaluate_component(
    problem: Problem, component: Component, quantities: Ints
) -> ComponentFigures:
    if (terms := problem.row_terms.get(component.name)) is None:
        terms = problem.row_terms[component.name] = _RowTerms.of(problem, component)
    rows = [row for own in component.breaks for row in own]
    chosen = _breaks_that_apply(component, terms.limits[0], quantities)
    rates, once = (
        own.astype(quantities.dtype).take(chosen, 1) for own in (terms.rates, terms.once)
    )
    once = (quantities != 0) * once
    spend, cost, work, *further = quantities * rates + once[:-1]
    worst = worst_case_units(component, quantities)
    outside = outside_limits(terms.limits.take(chosen, 1), quantities)

    def shortfall(row: int) -> str:
        return (
            f"{component.name}: {units_text(worst[row])} worst-case units are "
            f"{units_text(component.demand - worst[row])} short of the demand of "
            f"{component.demand:,}"
        )

    return ComponentFigures(
        applying=chosen,
        cost=cost,
        spend=spend,
        production_time=work,
        transport_time=once[-1],
        outside_limits=outside,
        expected_units=component.units(quantities) @ component.yield_means,
        worst_case_units=worst,
        checks=[
            limits_check(rows, component.scale, chosen, quantities, outside),
            *(c for rule in component.own_rules for c in rule_checks(component, rule, quantities)),
            Check(~covers_demand(component, worst), shortfall),
        ],
        further=further,
    )


def rule_checks(component: Component, rule: ComponentRule, quantities: Ints) -> Iterable[Check]:
    units: Any = component.by_offer(quantities)
    if component.scale.places:
        units = np.frompyfunc(component.scale.quantity, 1, 1)(units)
    return rule.checks(component.offers, units)


def arrivals_of(problem: Problem, component: Component, figures: ComponentFigures) -> "Arrivals":
    # scipy is slow to import, and only uncertain times need it.
    from sourcefront._sourcing.model.arrivals import Arrivals

    times = figures.production_time, figures.transport_time
    return Arrivals.of(problem, component, figures.applying, *times)


class ComponentTotals(NamedTuple):
    """For each row of `quantities`: its latest arrival, and in `sums` its cost, work, faults and
    further figures.
    """

    quantities: Ints
    sums: Ints
    latest: Ints
    # Kept only where rules across components read them.
    figures: ComponentFigures | None = None

    @classmethod
    def of(cls, problem: Problem, quantities: Ints, figures: ComponentFigures) -> "ComponentTotals":
        broken = np.logical_or.reduce([check.broken for check in figures.checks])
        work, arrival = figures.production_time, figures.transport_time
        if problem.parallel:
            work, arrival = 0 * work, work + arrival
        cost, work, *further = (own.sum(axis=1) for own in (figures.cost, work, *figures.further))
        sums = np.array([cost, work, broken, *further], quantities.dtype)
        return cls(quantities, sums, arrival.max(axis=1))


def evaluate_plans(
    problem: Problem, plans: PlanSet, earlier: dict[int, ComponentTotals] | None = None
) -> PlanFigures:
    """Evaluate each distinct partial plan once, and add them up along the runs.

    `earlier` is kept up to date, and spares a later call the components that have not changed.
    """
    dtype, rules = plans.components[0].quantities.dtype, problem.instance.rules.each
    linking = [rule for rule in rules if isinstance(rule, LinkingRule)]
    sums = RunningSums(1 + len(problem.scales), plans.size, dtype)
    latest, arrivals = [], []
    orders: dict[str, list[OfferOrders]] = {name: [] for name in problem.suppliers if linking}
    earlier = {} if earlier is None or problem.on_time else earlier
    for index, (component, runs) in enumerate(
        zip(problem.components, plans.components, strict=True)
    ):
        known = earlier.get(index)
        if known is None or not np.array_equal(known.quantities, runs.quantities):
            figures = evaluate_component(problem, component, runs.quantities)
            known = ComponentTotals.of(problem, runs.quantities, figures)
            known = earlier[index] = known._replace(figures=figures if linking else None)
        sums.add(runs, known.sums)
        latest.append((runs.starts, known.latest[runs.rows]))
        if problem.on_time:
            arrivals.append((runs, arrivals_of(problem, component, figures)))
        if known.figures:
            breaks = [each for own in component.ranges for each in own]
            for column in np.flatnonzero((runs.quantities != 0).any(axis=0)).tolist():
                amounts = runs.quantities[:, column], known.figures.spend[:, column]
                own = OfferOrders(runs, *amounts, breaks, known.figures.applying[:, column])
                orders[component.codes[column].supplier].append(own)
    cost, work, faults, *others = sums.totals()
    further = dict(zip(list(problem.scales)[2:], others, strict=True))
    if problem.on_time:
        from sourcefront._sourcing.model.arrivals import promised_arrivals

        last = promised_arrivals(arrivals, plans.size, problem.on_time).astype(dtype)
    else:
        last = latest_times(latest, plans.size, dtype)
    totals = PlanTotals(problem, orders, cost, work + last, further)
    charges = {rule: 0 * cost + rule.cost(totals) for rule in linking if not rule.restricts}
    totals.cost = cost + sum(charges.values())
    if PAID in further:
        further[PAID] = totals.cost - further[PAID]
    # Those of the whole order come last.
    linking.sort(key=lambda rule: rule.section == "order")
    checks = [check._replace(rule=rule) for rule in linking for check in rule.checks(totals)]
    if problem.instance.unquoted:
        checks.append(Check(np.ones(plans.size, dtype=bool), lambda _: _unquoted_lines(problem)))
    limits = [rule.check(totals) for rule in rules if isinstance(rule, ObjectiveLimit)]
    feasible = _none_broken(checks, plans.size) & (faults == 0)
    within = _none_broken(limits, plans.size)
    return PlanFigures(
        totals.cost, totals.time, feasible, within, checks + limits, charges, totals, further
    )


def _breaks_that_apply(component: Component, least: Ints, quantities: Ints) -> Ints:
    """Each quantity's row, among all the component's. `least` has their min_order."""
    if len(least) == len(component.breaks):
        return np.arange(len(least))[None]
    sizes = np.array([len(own) for own in component.breaks])
    first = sizes.cumsum() - sizes
    reached = quantities.repeat(sizes, axis=1) >= least
    reached[:, first] = False
    chosen: Ints = first + np.add.reduceat(reached, first, axis=1, dtype=np.int64)
    return chosen


def _unquoted_lines(problem: Problem) -> list[str]:
    return [
        f"{name}: there is no offer for the demand of {demand:,}"
        for name, demand in problem.instance.unquoted.items()
    ]


def _none_broken(checks: Sequence[Check], size: int) -> Flags:
    broken: Flags = np.logical_or.reduce([np.zeros(size, dtype=bool), *(c.broken for c in checks)])
    return ~broken


def units_text(units: float) -> str:
    """A number of units to two decimals, or to two digits where that would show 0."""
    return f"{units:,.2f}".removesuffix(".00") if units >= 0.01 else f"{units:.2g}"
