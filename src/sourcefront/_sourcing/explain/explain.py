"""`explain`: from a result and one of its plans to what its rules and lost offers are worth."""

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal

from sourcefront._core.errors import InputError, check_count
from sourcefront._core.watch import ProgressCallback, Watch, check_time_limit
from sourcefront._sourcing.explain.price_to_win import PriceToWin, prices_to_win
from sourcefront._sourcing.explain.rule_costs import RuleCost, RuleCostSearch
from sourcefront._sourcing.explain.shadow_prices import ShadowPrices, shadow_prices
from sourcefront._sourcing.explain.what_if import LeastCost, WhatIf
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.model.plans import Plan
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import Result, StoppedBy, chosen_index, front_of
from sourcefront._sourcing.model.rules.values import nearest

# A lost offer is priced by one order, beside which an ordinary gap of the whole is large.
_FINE_GAP, _SOLVES_AFTER_REFINING = 1e-9, 20
# A few rules are all solved anyway, in any order.
_FEW_RULES = 4


@dataclass(frozen=True)
class Explanation:
    """What the rules cost, and what would have won, for one plan.

    Attributes:
        point: The number of the chosen plan.
        time: Its time.
        limits: Its value in each objective but cost. Every figure is about the cheapest plan that
            is no worse in these.
        cost: The cost of the best such plan found. It can be below the chosen plan's own, where
            the front was not exact.
        cost_bound: No such plan costs less. It equals `cost` where that is proven the least.
        rules: For each rule, the dearest first: its dotted key as `rule`, its `text`, the
            `saving` without it, the proven `saving_range`, and whether that is `exact`.
        supplier: The supplier that was asked about, a tuple if there were several, or None.
        offers: For each of their offers that this plan does not use: its `component`, `supplier`,
            `unit_price`, `price_to_win`, the proven `price_range`, and whether that is `exact`.
        won: For each of them, the components that this plan does order from it.
        stopped_by: "time_limit" or "interrupt" if the search was cut short, or else None.
    """

    point: int
    time: float
    limits: dict[str, float]
    cost: float
    cost_bound: float
    rules: tuple[RuleCost, ...]
    supplier: str | tuple[str, ...] | None = None
    offers: tuple[PriceToWin, ...] = ()
    won: dict[str, tuple[str, ...]] = field(default_factory=dict)
    stopped_by: StoppedBy | None = None


def explain(
    result: Result,
    plan: Plan | None = None,
    *,
    supplier: str | Iterable[str] | None = None,
    time_limit: float = 50.0,
    workers: int | None = None,
    progress: ProgressCallback | None = None,
) -> Explanation:
    """Say what each rule costs, and at what price each lost offer of a supplier would have won.

    Both are about the cheapest plan that is no worse than `plan` in the other objectives, and come
    from solving again. Where a solve is not exact, or the time limit or Ctrl-C cuts it short, a
    figure is the best found and comes with its proven range.

    Args:
        result: What `solve` or `load_result` gave.
        plan: One of its plans, from `pick`. By default it is the compromise.
        supplier: The supplier whose lost offers are to be priced, or several.
        time_limit: Seconds for all the solves together, first-time compilation aside.
        workers: How many cores to use; by default all.
        progress: Called with a `Progress` as the solves finish.

    Raises:
        InputError: `plan` is not of this result, no offer is from `supplier`, or the result has
            promised times or plans chosen by their probability, which no such solve can match.
        NoPlanError: The result has no plans.
    """
    if not isinstance(result, Result):
        raise InputError(f"Expected a Result, not {type(result).__name__}; see load_result().")
    index, front = chosen_index(result, plan), front_of(result)
    problem = front.problem
    if reason := why_unexplained(result):
        raise InputError(f"{reason} Solve with --gamma instead, and explain that result.")
    suppliers = _checked_suppliers(supplier, problem)
    check_count("workers", workers, least=1)
    check_time_limit(time_limit)
    watch = Watch(progress=progress).within(time_limit)
    request = Request(workers=workers or os.cpu_count() or 1, cheapest_only=True)
    limits = {
        name: problem.scales[name].exact(int(front.steps[name][index]))
        for name in problem.objectives[1:]
    }
    what_if = WhatIf(problem, limits, request, watch)
    with watch.catching_interrupts():
        # The rules leave half of the time to the offers.
        for_rules = replace(what_if, watch=watch.within(time_limit / 2) if suppliers else watch)
        base = _least_cost(for_rules, result, index, refined=bool(suppliers))
        costs, found = RuleCostSearch(for_rules, base), ShadowPrices(Counter(), {})
        if suppliers or len(what_if.rules) > _FEW_RULES:
            found = shadow_prices(what_if.limited, base, suppliers, watch.within(time_limit / 4))
        costs.search(found.rules)
        stopped_by, base = for_rules.watch.stop_reason, costs.base
        offers = prices_to_win(what_if, base, suppliers, found.offers)
    return Explanation(
        point=index + 1,
        time=problem.time_scale.value(int(front.time[index])),
        limits={name: float(most) for name, most in limits.items()},
        cost=float(base.cost),
        cost_bound=float(base.bound),
        rules=costs.results(),
        supplier=suppliers[0] if len(suppliers) == 1 else suppliers or None,
        offers=offers,
        won={
            name: tuple(component for component, own in base.orders or () if own == name)
            for name in suppliers
        },
        stopped_by=watch.stop_reason or stopped_by,
    )


def _checked_suppliers(given: str | Iterable[str] | None, problem: Problem) -> tuple[str, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = [] if given is None else [given]
    names = list(given)
    if unknown := [name for name in names if name not in problem.suppliers]:
        raise InputError(
            *(
                f"No offer is from {name!r}; the nearest name is "
                f"{nearest(name, problem.suppliers)!r}."
                for name in unknown
            )
        )
    return tuple(dict.fromkeys(names))


def why_unexplained(result: Result) -> str:
    """Empty where the result's plans are the best of one model, which can be solved again."""
    problem = front_of(result).problem
    if problem.on_time is not None:
        return "Its times are promises, which a solve without one rule cannot be held to."
    if result.service and not problem.protection:
        return "Its plans were chosen by their probability, and not as the best of one model."
    return ""


def _least_cost(what_if: WhatIf, result: Result, index: int, refined: bool) -> LeastCost:
    """The chosen plan, unless it may be dominated and a solve finds a cheaper one."""
    front = front_of(result)
    cost = front.problem.cost_scale.exact(int(front.cost[index]))
    if result.status in ("complete", "sampled"):
        return LeastCost(front.plan(index), cost, cost)
    what_if.watch.report("Finding the cheapest plan that is no worse")
    best = LeastCost(front.plan(index), cost, Decimal(0))
    # Every range rests on this bound, so it may take half of the time.
    solves = [(what_if, min(len(what_if.rules), 3) + 3 * refined)]
    solves += [(what_if.within_gap(_FINE_GAP), _SOLVES_AFTER_REFINING)] if refined else []
    for own, solves_left in solves:
        if best.bound < best.cost:
            found = own.least_cost(what_if.limited, solves_left, best.orders)
            bound, best = max(best.bound, found.bound), found if found.cost < best.cost else best
            best = best._replace(bound=min(bound, best.cost))
    return best
