"""Problems of two objectives, each of which shows one slice of a front of three.

Cost stays as it is. The other objective is a weighted sum of time and the criterion, or it is one
of them, under a limit on the other. Points are rows of (cost, time, criterion), in steps.
"""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats
from sourcefront._sourcing.model.criteria import COST_AND_TIME, Criterion
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.reduction import reduced, unchecked
from sourcefront._sourcing.model.rules.ruleset import Rules, with_key
from sourcefront._toolkit.fronts.point_sets import best_points, factors, matched_by

TIME, CRITERION = 1, 2


class Slice(NamedTuple):
    """The weights of time and the criterion, and the most of each that a plan may have."""

    weights: tuple[float, float]
    limits: tuple[float, float] = math.inf, math.inf

    @classmethod
    def limiting(cls, objective: int, limit: float = math.inf) -> "Slice":
        if objective == TIME:
            return cls((0, 1), (limit, math.inf))
        return cls((1, 0), (math.inf, limit))

    @property
    def ties_components(self) -> bool:
        """A limit on time is only ever one on the latest arrival, which does not."""
        return self.limits[1] < math.inf

    def seen(self, points: Floats) -> Floats:
        return np.column_stack([points[:, 0], points[:, 1:] @ self.weights])

    def of(self, problem: Problem) -> Problem:
        """A problem whose time is this slice's second objective, or a little less."""
        offers, criterion = problem.instance.offers, third_objective(problem)
        if all(self.weights):
            offers = tuple(self._mixed(problem, criterion, offer) for offer in offers)
        objectives = COST_AND_TIME if self.weights[0] else ("cost", criterion.name)
        changes = {"offers": offers, "rules": self._rules(problem), "objectives": objectives}
        return reduced(replace(problem, instance=unchecked(problem.instance, **changes)))

    def lower_bound(self, own_steps: Floats, own: Problem, problem: Problem) -> Floats:
        """As it is `seen`, from the steps of the slice's `own` problem."""
        second = problem.scales[problem.objectives[TIME if self.weights[0] else CRITERION]]
        wanted = problem.cost_scale.places, 0 if all(self.weights) else second.places
        places = np.subtract(wanted, [own.cost_scale.places, own.time_scale.places])
        return best_points(own_steps * 10.0**places)

    def _rules(self, problem: Problem) -> Rules:
        rules, name = problem.instance.rules, third_objective(problem).name
        time, total = self.limits
        if time < math.inf:
            return with_key(rules, "order", "", "max_time", problem.time_scale.exact(int(time)))
        if total < math.inf:
            own = (r.value for r in rules.each if (r.name, r.key) == (name, "max_total"))
            limit = min([problem.scales[name].exact(int(total)), *own])
            return with_key(rules, "criteria", name, "max_total", limit)
        if self.weights[1] and has_workload(problem):
            # Here max_time would tie the components together. A bound holds without it too.
            return Rules(tuple(rule for rule in rules.each if rule.key != "max_time"))
        return rules

    def _mixed(self, problem: Problem, criterion: Criterion, row: Offer) -> Offer:
        """Rounded down, so that a lower bound holds."""
        amount = problem.scales[criterion.name].steps(criterion.amount(row))
        production = problem.time_scale.steps(row.production_time)
        on_time, on_criterion = (weight * (1 - 1e-12) for weight in self.weights)
        return unchecked(
            row,
            production_time=Decimal(int(on_time * production + on_criterion * amount)),
            transport_time=Decimal(int(on_time * problem.time_scale.steps(row.transport_time))),
        )


def third_objective(problem: Problem) -> Criterion:
    return next(own for own in problem.criteria if own.name == problem.objectives[CRITERION])


def has_workload(problem: Problem) -> bool:
    """Whether time is a sum in the main, and not just the latest of the arrivals."""
    return not problem.parallel and any(offer.production_time for offer in problem.instance.offers)


def has_rates(problem: Problem) -> bool:
    """Whether each unit of an order adds the same to the criterion, as it must to be weighted."""
    has_tiers = any(component.has_tiers for component in problem.components)
    return not (has_tiers and third_objective(problem).per == "spend")


@dataclass(frozen=True)
class SolvedSlice:
    slice: Slice
    tolerance: float
    lower_bounds: list[Floats]

    def rules_out(self, points: Floats) -> Flags:
        """Whether it proves that no plan is as good as each of these."""
        seen = self.slice.seen(points)
        is_below = np.zeros(len(points), dtype=bool)
        for lower_bound in self.lower_bounds:
            is_below |= ~matched_by(seen, lower_bound)
        return is_below & (points[:, 1:] <= self.slice.limits).all(axis=1)

    def nearness(self, point: Floats) -> float:
        """Greater, the nearer it comes to ruling the point out."""
        seen = self.slice.seen(point[None])
        return max((float(factors(own, seen)[0]) for own in self.lower_bounds), default=0.0)
