"""`explain`: from a result and one of its plans to what its rules and lost offers are worth."""

import os
from dataclasses import dataclass, replace

from sourcefront._core.errors import InputError, check_count
from sourcefront._core.watch import ProgressCallback, Watch, check_time_limit
from sourcefront._sourcing.explain.price_to_win import PriceToWin, prices_to_win
from sourcefront._sourcing.explain.rule_costs import RuleCost, RuleCostSearch
from sourcefront._sourcing.explain.what_if import LeastCost, WhatIf
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.model.plans import Plan
from sourcefront._sourcing.model.result import Result, StoppedBy, chosen_index, front_of
from sourcefront._sourcing.model.rules.values import nearest


@dataclass(frozen=True)
class Explanation:
    """What the rules cost, and what would have won, at the time of one plan.

    Attributes:
        point: The number of the chosen plan.
        time: Its time. Every figure is about the cheapest plan that is no slower.
        cost: The cost of the best such plan found. It can be below the chosen plan's own, where
            the front was not exact.
        cost_bound: No such plan costs less. It equals `cost` where that is proven the least.
        rules: For each rule, the dearest first: its dotted key as `rule`, its `text`, the
            `saving` without it, the proven `saving_range`, and whether that is `exact`.
        supplier: The supplier that was asked about, or None.
        offers: For each offer of that supplier that this plan does not use: its `component`,
            `unit_price`, `price_to_win`, the proven `price_range`, and whether that is `exact`.
        won: The components that this plan does order from that supplier.
        stopped_by: "time_limit" or "interrupt" if the search was cut short, or else None.
    """

    point: int
    time: float
    cost: float
    cost_bound: float
    rules: tuple[RuleCost, ...]
    supplier: str | None = None
    offers: tuple[PriceToWin, ...] = ()
    won: tuple[str, ...] = ()
    stopped_by: StoppedBy | None = None


def explain(
    result: Result,
    plan: Plan | None = None,
    *,
    supplier: str | None = None,
    time_limit: float = 50.0,
    workers: int | None = None,
    progress: ProgressCallback | None = None,
) -> Explanation:
    """Say what each rule costs, and at what price each lost offer of a supplier would have won.

    Both are about the cheapest plan that is no slower than `plan`, and come from solving again.
    Where a solve is not exact, or the time limit or Ctrl-C cuts it short, a figure is the best
    found and comes with its proven range.

    Args:
        result: What `solve` or `load_result` gave.
        plan: One of its plans, from `pick`. By default it is the compromise.
        supplier: The supplier whose lost offers are to be priced.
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
    if supplier is not None and supplier not in problem.suppliers:
        closest = nearest(str(supplier), problem.suppliers)
        raise InputError(f"No offer is from {supplier!r}; the nearest name is {closest!r}.")
    check_count("workers", workers, least=1)
    check_time_limit(time_limit)
    watch = Watch(progress=progress).within(time_limit)
    request = Request(workers=workers or os.cpu_count() or 1, cheapest_only=True)
    what_if = WhatIf(problem, problem.time_scale.exact(int(front.time[index])), request, watch)
    with watch.catching_interrupts():
        # The rules leave half of the time to the offers.
        rules_watch = watch if supplier is None else watch.within(time_limit / 2)
        for_rules = replace(what_if, watch=rules_watch)
        costs = RuleCostSearch(for_rules, _least_cost(for_rules, result, index))
        costs.search()
        stopped_by, base = rules_watch.stop_reason, costs.base
        offers = () if supplier is None else prices_to_win(what_if, base, supplier)
    return Explanation(
        point=index + 1,
        time=float(what_if.deadline),
        cost=float(base.cost),
        cost_bound=float(base.bound),
        rules=costs.results(),
        supplier=supplier,
        offers=offers,
        won=tuple(component for component, own in base.orders or () if own == supplier),
        stopped_by=watch.stop_reason or stopped_by,
    )


def why_unexplained(result: Result) -> str:
    """Empty where the result's plans are the best of one model, which can be solved again."""
    problem = front_of(result).problem
    if problem.on_time is not None:
        return "Its times are promises, which a solve without one rule cannot be held to."
    if result.service and not problem.protection:
        return "Its plans were chosen by their probability, and not as the best of one model."
    return ""


def _least_cost(what_if: WhatIf, result: Result, index: int) -> LeastCost:
    """The chosen plan, unless it may be dominated and a solve finds a cheaper one."""
    front = front_of(result)
    cost = front.problem.cost_scale.exact(int(front.cost[index]))
    if result.status in ("complete", "sampled"):
        return LeastCost(front.plan(index), cost, cost)
    what_if.watch.report("Finding the cheapest plan that is no slower")
    # Every range rests on this bound, so it may take half of the time.
    found = what_if.least_cost(what_if.without(()), min(len(what_if.rules), 3), front.plan(index))
    if found.cost < cost:
        return found
    return LeastCost(front.plan(index), cost, min(cost, found.bound))
