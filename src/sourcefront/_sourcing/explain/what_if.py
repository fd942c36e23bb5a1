"""The cheapest plan within limits on the other objectives, as the rules and the prices vary."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_FLOOR, Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sourcefront._core.errors import InputError, SolverError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.solve import find_front
from sourcefront._sourcing.model.decimals import MAX_PLACES
from sourcefront._sourcing.model.evaluate import PlanFigures, evaluate_plans
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.plans import Orders, PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.reduction import unchecked
from sourcefront._sourcing.model.result import front_of
from sourcefront._sourcing.model.rules import Rule, Rules
from sourcefront._sourcing.model.rules.ruleset import with_key
from sourcefront._sourcing.model.verify import plan_set

INFINITE = Decimal("Infinity")
# The least difference between two prices.
STEP = Decimal(1).scaleb(-MAX_PLACES)
# A solve may take this many times its even share of the time left, since most need far less.
_LEEWAY = 3
# A solve that is cut shorter than this seldom shows anything.
_LEAST_SECONDS = 2


class LeastCost(NamedTuple):
    """The best plan found, whose cost is infinite if there is none, and a proven lower bound."""

    orders: Orders | None
    cost: Decimal
    bound: Decimal


UNKNOWN = LeastCost(None, INFINITE, Decimal(0))
_INFEASIBLE = LeastCost(None, INFINITE, INFINITE)


@dataclass(frozen=True)
class WhatIf:
    """Variants of `problem`, in which each objective but cost is at most its value in `limits`."""

    problem: Problem
    limits: Mapping[str, Decimal]
    request: Request
    watch: Watch

    @property
    def rules(self) -> tuple[Rule, ...]:
        return tuple(rule for rule in self.problem.instance.rules.each if not rule.is_definition)

    def is_implied(self, rule: Rule) -> bool:
        """Whether it only limits an objective, and so cannot hold a better plan back."""
        limited = rule.name if rule.limited_total == "criterion" else rule.limited_total
        return limited in self.problem.objectives

    def variant(self, rules: Iterable[Rule]) -> Problem | None:
        """None where the rules contradict each other, so that no plan meets them."""
        old = self.problem.instance
        limited = Rules((*(rule for rule in old.rules.each if rule.is_definition), *rules))
        for name, most in self.limits.items():
            place = ("order", "", "max_time") if name == "time" else ("criteria", name, "max_total")
            limited = with_key(limited, *place, most)
        try:
            instance = Instance(old.offers, old.demand, limited, old.time_model)
        except InputError:
            return None
        return replace(self.problem, instance=instance)

    def without(self, dropped: Iterable[Rule]) -> Problem | None:
        gone = set(dropped)
        return self.variant(rule for rule in self.rules if rule not in gone)

    @cached_property
    def limited(self) -> Problem:
        """With every rule."""
        problem = self.without(())
        assert problem is not None, "the chosen plan meets these rules"
        return problem

    def within_gap(self, tolerance: float) -> "WhatIf":
        return replace(self, request=replace(self.request, tolerance=tolerance))

    def least_cost(
        self, variant: Problem | None, solves_left: int, start: Orders | None = None
    ) -> LeastCost:
        """A solve that fails or runs out of time proves nothing, and says so by its bound."""
        if variant is None:
            return _INFEASIBLE
        if self.watch.stop_reason:
            return UNKNOWN
        share = self.watch.remaining * _LEEWAY / (solves_left + _LEEWAY)
        watch = self.watch.within(max(share, _LEAST_SECONDS))
        plans = None
        if start is not None and is_allowed(evaluated(variant, start)):
            rows = plan_set(variant, start).quantities(0)
            plans = PlanSet.listing([row[None].astype(np.int64) for row in rows])
        try:
            result = find_front(variant, "auto", self.request, watch, start=plans)
        except (SolverError, InputError):
            return UNKNOWN
        except KeyboardInterrupt:
            self.watch.interrupt()
            return UNKNOWN
        if result.status == "infeasible":
            return _INFEASIBLE
        front = front_of(result)
        cost = variant.cost_scale.exact(int(front.cost[0]))
        return LeastCost(front.plan(0), cost, _lower_bound(cost, result.gap))


def with_rows(problem: Problem, old: Sequence[Offer], new: Sequence[Offer]) -> Problem:
    changed = dict(zip(map(id, old), new, strict=True))
    offers = tuple(changed.get(id(row), row) for row in problem.instance.offers)
    return replace(problem, instance=unchecked(problem.instance, offers=offers))


def _lower_bound(cost: Decimal, gap: float | None) -> Decimal:
    if gap is None or math.isinf(gap):
        return Decimal(0)
    return rounded_down(cost / (1 + Decimal(gap))) if gap else cost


def rounded_down(amount: Decimal) -> Decimal:
    return (amount / STEP).to_integral_value(ROUND_FLOOR) * STEP


def evaluated(problem: Problem, orders: Orders) -> PlanFigures:
    return evaluate_plans(problem, plan_set(problem, orders))


def cost_of(problem: Problem, figures: PlanFigures) -> Decimal:
    return problem.cost_scale.exact(int(figures.cost[0]))


def is_allowed(figures: PlanFigures) -> bool:
    return bool(figures.feasible[0] and figures.within_limits[0])
