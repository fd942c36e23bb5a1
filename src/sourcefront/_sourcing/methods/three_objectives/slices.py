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
from sourcefront._sourcing.model.criteria import COST_AND_TIME
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.reduction import reduced, unchecked
from sourcefront._sourcing.model.rules.ruleset import with_key
from sourcefront._toolkit.fronts.point_sets import matched_by

TIME, CRITERION = 1, 2
# Rates are rounded down to whole steps. With this many for a typical unit, that loses nothing.
_STEPS_A_UNIT = 1e6


class Slice(NamedTuple):
    """The weights of time and the criterion, and the most of each that a plan may have."""

    weights: tuple[float, float]
    limits: tuple[float, float] = math.inf, math.inf

    @classmethod
    def mixing(cls, ratio: float, typical: Floats, units: float) -> "Slice":
        """`ratio` is the criterion's weight over time's. `typical` is a point of so many units."""
        size = _STEPS_A_UNIT * units / max(typical[TIME] + ratio * typical[CRITERION], 1)
        return cls((size, size * ratio))

    @classmethod
    def limiting(cls, objective: int, limit: float = math.inf) -> "Slice":
        if objective == TIME:
            return cls((0, 1), (limit, math.inf))
        return cls((1, 0), (math.inf, limit))

    @property
    def ratio(self) -> float:
        return self.weights[1] / self.weights[0] if self.weights[0] else math.inf

    @property
    def is_limited(self) -> bool:
        return min(self.limits) < math.inf

    @property
    def ties_components(self) -> bool:
        return self.limits[1] < math.inf

    def steps(self, problem: Problem, own: Problem) -> Floats:
        """The size of the steps of the slice's `own` problem, which may need fewer decimals."""
        second = problem.scales[problem.objectives[TIME if self.weights[0] else CRITERION]].places
        fewer = 0 if all(self.weights) else second - own.time_scale.places
        return 10.0 ** np.array([problem.cost_scale.places - own.cost_scale.places, fewer])

    def seen(self, points: Floats) -> Floats:
        return np.column_stack([points[:, 0], points[:, 1:] @ self.weights])

    def of(self, problem: Problem) -> Problem:
        """A problem whose time is this slice's second objective, or a little less."""
        instance, name = problem.instance, problem.objectives[CRITERION]
        rules, (time_limit, total_limit) = instance.rules, self.limits
        if time_limit < math.inf:
            rules = with_key(
                rules, "order", "", "max_time", problem.time_scale.exact(int(time_limit))
            )
        if total_limit < math.inf:
            limit = problem.scales[name].exact(int(total_limit))
            own = (
                rule.value for rule in rules.each if (rule.name, rule.key) == (name, "max_total")
            )
            rules = with_key(rules, "criteria", name, "max_total", min([limit, *own]))
        if not self.is_limited and self.weights[1] and has_workload(problem):
            # The order's max_time would tie the components together. Without it the bound holds.
            for rule in (rule for rule in rules.each if rule.key == "max_time"):
                rules = rules.without(rule)
        offers, objectives = instance.offers, COST_AND_TIME if self.weights[0] else ("cost", name)
        if all(self.weights):
            offers = tuple(self._mixed(problem, offer) for offer in offers)
        changed = unchecked(instance, offers=offers, rules=rules, objectives=objectives)
        return reduced(replace(problem, instance=changed))

    def _mixed(self, problem: Problem, row: Offer) -> Offer:
        criterion = next(own for own in problem.criteria if own.name == problem.objectives[-1])
        amount = problem.scales[criterion.name].steps(criterion.amount(row))
        production, transport = map(
            problem.time_scale.steps, (row.production_time, row.transport_time)
        )
        on_time, on_criterion = (weight * (1 - 1e-12) for weight in self.weights)
        return unchecked(
            row,
            production_time=Decimal(int(on_time * production + on_criterion * amount)),
            transport_time=Decimal(int(on_time * transport)),
        )


def has_workload(problem: Problem) -> bool:
    """Whether time is a sum in the main, and not just the latest of the arrivals."""
    return not problem.parallel and any(offer.production_time for offer in problem.instance.offers)


@dataclass(frozen=True)
class SolvedSlice:
    """Its `points` by rising cost, and lower bound sets in its own two objectives."""

    slice: Slice
    tolerance: float
    points: Floats
    lower_bounds: list[Floats]

    def rules_out(self, points: Floats) -> Flags:
        """Whether it proves that no plan is as good as each of these."""
        seen = self.slice.seen(points)
        is_below = np.zeros(len(points), dtype=bool)
        for lower_bound in self.lower_bounds:
            is_below |= ~matched_by(seen, lower_bound)
        return is_below & (points[:, 1:] <= self.slice.limits).all(axis=1)

    def best_within(self, cost: float) -> Floats:
        """Its best point that costs no more, or else its cheapest."""
        place = np.searchsorted(self.points[:, 0], cost, side="right")
        point: Floats = self.points[max(place - 1, 0)]
        return point
