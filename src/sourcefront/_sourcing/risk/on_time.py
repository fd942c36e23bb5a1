"""A front whose times are promises, from methods that know only certain times.

The methods solve stand-ins, in which each transport time is a quantile of its own. Their orders are
then recombined for a range of deadlines, so that the risk of being late is taken where it saves
most. The evaluator gives every plan its true promise.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.errors import SolverError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.checking import nondominated_plans
from sourcefront._sourcing.methods.lower_bounds import Limits
from sourcefront._sourcing.model.arrivals import Arrivals, latest_quantile
from sourcefront._sourcing.model.evaluate import arrivals_of, evaluate_component, evaluate_plans
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import Result, front_of, no_plan
from sourcefront._sourcing.risk.knapsack import ConsecutiveGroups, least_multiplier
from sourcefront._toolkit.fronts.thinning import spread

# Plans × offers, for the plans kept from each stand-in, and again for those recombined.
_CELLS = 600_000
_PLANS = (40, 400)
_MOST_OFFERS_SOLVED_TWICE = 2000
_DEADLINES = 100
_HEURISTIC = (
    "Each time is the plan's own promise, but the plans were found with quantiles of times."
)


def promised_front(
    problem: Problem, find: Callable[[Problem], Result], points: int | None, watch: Watch
) -> Result:
    """`find` solves a problem with certain times. `problem.on_time` is the probability."""
    assert problem.on_time is not None
    chance, offers = problem.on_time, problem.instance.offers
    if not any(offer.transport_time_sd for offer in offers):
        result = find(replace(problem, on_time=None))
        return replace(result, _front=replace(front_of(result), problem=problem))
    # No plan keeps a time that one of its orders alone does not, so this one is a relaxation.
    first = find(stand_in(problem, chance, keeps_max_time=True))
    if first.status == "infeasible":
        return replace(no_plan(problem, first.method, first.message), stages=first.stages)
    results = [first]
    if len(offers) <= _MOST_OFFERS_SOLVED_TWICE and not watch.stop_reason:
        # Here the orders share the risk evenly, so that a wide spread counts for more.
        even = chance ** (1 / max(len(first.pick()), 2))
        try:
            results.append(find(stand_in(problem, even, keeps_max_time=False)))
        except (SolverError, KeyboardInterrupt):
            if not watch.stop_reason:
                raise
    count = int(np.clip(_CELLS // len(offers), *_PLANS))
    fronts = [front_of(result) for result in results]
    plans = PlanSet.joined([own.plans.select(spread(own.cost, own.time, count)) for own in fronts])
    if recombined := list(_Recombination(problem, plans).plans(min(count, _DEADLINES), watch)):
        by_component = [np.array(orders) for orders in zip(*recombined, strict=True)]
        plans = PlanSet.joined([plans, PlanSet.from_quantities(by_component)])
    front, _ = nondominated_plans(problem, plans, points)
    if not front.plans.size:
        raise SolverError(_missed_limit(problem, plans))
    stopped_by = watch.stop_reason or first.stopped_by or results[-1].stopped_by
    return replace(
        first,
        _front=front,
        status="partial" if stopped_by else "heuristic",
        gap=None,
        message="The run was stopped early." if stopped_by else _HEURISTIC,
        stopped_by=stopped_by,
        seconds=watch.elapsed,
        # A stand-in's gap says nothing of promises.
        stages=tuple(replace(stage, gap=None) for result in results for stage in result.stages),
    )


def stand_in(problem: Problem, chance: float, keeps_max_time: bool) -> Problem:
    """With each transport time certain, at its quantile for this probability, rounded down."""
    instance, scale = problem.instance, problem.time_scale
    times = [(scale.steps(o.transport_time), o.transport_time_sd) for o in instance.offers]
    mean, sd = np.array(times, dtype=float).T
    quantiles = Arrivals.lognormal(0 * mean, mean, sd * 10**scale.places).quantile(chance)
    offers = [
        replace(offer, transport_time=scale.exact(int(steps)), transport_time_sd=Decimal(0))
        for offer, steps in zip(instance.offers, quantiles.tolist(), strict=True)
    ]
    rules = instance.rules
    for rule in instance.rules.each:
        if rule.key == "max_time" and not keeps_max_time:
            rules = rules.without(rule)
    return replace(
        problem, instance=replace(instance, offers=tuple(offers), rules=rules), on_time=None
    )


class _Recombination:
    """Each component's distinct orders among some plans, end to end."""

    def __init__(self, problem: Problem, plans: PlanSet) -> None:
        assert problem.on_time is not None
        self._chance, self._problem = problem.on_time, problem
        orders = [np.unique(runs.quantities, axis=0) for runs in plans.components]
        self._orders = [order for own in orders for order in own]
        self._groups = ConsecutiveGroups([len(own) for own in orders])
        costs, workloads, arrivals = [], [], []
        widest = max(int(np.count_nonzero(own, axis=1).max()) for own in orders) or 1
        for part, own in zip(problem.components, orders, strict=True):
            figures = evaluate_component(problem, part, own)
            costs.append(figures.cost.sum(axis=1))
            workloads.append(figures.production_time.sum(axis=1) * (not problem.parallel))
            placed = np.argsort(own == 0, axis=1, kind="stable")[None, :, :widest]
            used = np.take_along_axis(np.array(arrivals_of(problem, part, figures)), placed, 2)
            arrivals.append(np.pad(used, ((0, 0), (0, 0), (0, widest - used.shape[2]))))
        self._cost, self._workload = (
            np.concatenate(each).astype(float) for each in (costs, workloads)
        )
        self._arrivals = Arrivals(*np.concatenate(arrivals, axis=1))

    def plans(self, count: int, watch: Watch) -> Iterator[list[Ints]]:
        """The cheapest choice by each of `count` deadlines, and by what max_time leaves."""
        cheapest = self._groups.least(self._cost)
        latest = self._promise(cheapest)
        deadlines = np.linspace(self._earliest(latest), latest, count)
        if (left := Limits.of(self._problem).time - self._workload[cheapest].sum()) < latest:
            deadlines = np.append(deadlines, left)
        for deadline in np.unique(np.ceil(deadlines)):
            if watch.stop_reason:
                return
            if (choice := self._cheapest_within(self._risk(deadline))) is not None:
                yield [self._orders[place] for place in choice.tolist()]

    def _risk(self, deadline: float) -> Floats:
        """As a share of what a plan may have. An order with more than all is never of use."""
        risk = self._arrivals.lateness_risk(deadline).sum(axis=1) / -math.log(self._chance)
        shares: Floats = np.minimum(risk, 2)
        return shares

    def _cheapest_within(self, risk: Floats) -> Ints | None:
        def accepts(choice: Ints) -> bool:
            return bool(risk[choice].sum() <= 1)

        if not accepts(self._groups.least(risk)):
            return None
        guess = max(self._cost[self._groups.least(self._cost)].sum() / 100, 1)
        found = least_multiplier(
            lambda m: self._groups.least(self._cost + m * risk), accepts, guess
        )
        return found and found.between(accepts)

    def _promise(self, choice: Ints) -> int:
        orders = Arrivals(*(values[choice].reshape(1, -1) for values in self._arrivals))
        return int(latest_quantile(orders, self._chance)[0])

    def _earliest(self, kept: int) -> int:
        """The first deadline that the safest orders keep."""

        def is_kept(deadline: int) -> bool:
            risk = self._risk(deadline)
            return bool(risk[self._groups.least(risk)].sum() <= 1)

        return bisect_left(range(kept), True, key=is_kept)


def _missed_limit(problem: Problem, plans: PlanSet) -> str:
    figures = evaluate_plans(problem, plans)
    least = problem.time_scale.exact(int(figures.time[figures.feasible].min()))
    return (
        f"No plan was found that keeps the rules' max_time with a probability of "
        f"{problem.on_time:g}, though one may exist. The earliest promise found is {least:,f}. "
        "Raise max_time, or ask for less."
    )
