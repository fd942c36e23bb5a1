"""Sharing a risk of shortfall among the components, and turning each share into a deviation k.

Every component takes its full Γ, since under a smaller one the best plans shift to where Γ
understates the risk. An order's protection is then k·Σ s·x, and its standard deviation is the
length of s·x. The ratio of these two norms turns k into a normal score (a safety factor). A Γ or a
k that the rules give a component stands.
"""

from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri_exp

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.model.problem import Component, Problem, Protection
from sourcefront._sourcing.model.result import PlanFront
from sourcefront._sourcing.model.shortfall import coverable
from sourcefront._toolkit.fronts.thinning import spread

_POINTS = 64
_USUAL_SUPPLIERS = 3
_MAX_SCORE = 30.0
# As k·s nears μ an offer is worth nothing, and unlimited orders grow without bound.
MAX_SHARE_LOST = 0.98
# At this risk every k is 0.
NO_PROTECTION = 1e12


@dataclass(frozen=True)
class RiskAllocation:
    """For each component: its typical norm ratio, its share of the risk, and its largest k."""

    problem: Problem
    norm_ratio: Floats
    share: Floats
    max_deviation: Floats

    @classmethod
    def even(cls, problem: Problem) -> "RiskAllocation":
        """A first guess, before any plan is known."""
        components = problem.components
        norm_ratio = np.sqrt([min(len(part.offers), _USUAL_SUPPLIERS) for part in components])
        max_deviation = np.array(list(map(_largest_deviation, components)))
        return cls(
            problem, norm_ratio, np.full(len(components), 1 / len(components)), max_deviation
        )

    def fitted(self, front: PlanFront) -> "RiskAllocation":
        """The allocation that costs least on plans like those of this front.

        Risk falls about exponentially with the score, so each share follows the price of a score.
        """
        points = spread(front.cost, front.time, _POINTS)
        ratios, prices = [], []
        for component, runs in zip(self.problem.components, front.plans.components, strict=True):
            orders = runs.orders_of(points)
            losses = component.units(orders) * [offer.yield_sd for offer in component.offers]
            ratios.append(_norm_ratio(component, losses))
            prices.append(_price_of_a_score(front, component, orders, losses, points))
        # An order with no uncertain offer has no ratio, and no risk.
        uncertain = np.array(ratios) > 0
        typical = np.sum(ratios, axis=1) / np.maximum(uncertain.sum(axis=1), 1)
        typical[typical == 0] = 1
        share = np.maximum(np.array(prices) / (sum(prices) or 1), 1e-3 / len(prices))
        return replace(self, norm_ratio=typical, share=share)

    def deviations(self, risk: float) -> Floats:
        """Each k, from the normal score at which the component takes its share of the risk."""
        scores = ndtri_exp(-risk * self.share).clip(0, _MAX_SCORE)
        deviations: Floats = np.minimum(np.round(scores / self.norm_ratio, 4), self.max_deviation)
        return deviations

    def protected(self, risk: float) -> Problem:
        return self.under(self.deviations(risk))

    def under(self, deviations: Floats) -> Problem:
        chosen = zip(self.problem.components, deviations.tolist(), strict=True)
        protection = tuple(Protection(float(len(part.offers)), k) for part, k in chosen)
        return replace(self.problem, protection=protection)


def is_fixed(component: Component) -> bool:
    """Whether the rules leave no way to raise its protection."""
    return component.rules.deviation is not None or component.rules.gamma == 0


def _gamma(component: Component) -> float:
    return len(component.offers) if component.rules.gamma is None else component.gamma


def _norm_ratio(component: Component, losses: Floats) -> Floats:
    counted = np.clip(_gamma(component) - np.arange(losses.shape[1]), 0, 1)
    protection = np.sort(losses, axis=1)[:, ::-1] @ counted
    norm_ratio: Floats = protection / np.maximum(np.linalg.norm(losses, axis=1), 1e-300)
    return norm_ratio


def _price_of_a_score(
    front: PlanFront, component: Component, orders: Ints, losses: Floats, points: Ints
) -> float:
    """The share of the whole plan's cost and time that one more standard deviation adds."""
    growth = np.linalg.norm(losses, axis=1) / (component.demand or 1)
    cost = orders @ [float(offer.unit_price + offer.transport_cost) for offer in component.codes]
    time = orders @ [float(offer.production_time) for offer in component.codes]
    cost *= front.problem.cost_scale.per_step(component.scale).steps(1) / np.maximum(
        front.cost[points], 1
    )
    time *= front.problem.time_scale.per_step(component.scale).steps(1) / np.maximum(
        front.time[points], 1
    )
    return float(np.mean(growth * (cost + time)))


def _largest_deviation(component: Component) -> float:
    """The largest k, to four decimals, at which the component can still be covered."""
    offers = [offer for offer in component.offers if offer.yield_sd]
    limit = max((MAX_SHARE_LOST * o.yield_mean / o.yield_sd for o in offers), default=0.0)

    def fails(steps: int) -> bool:
        return not coverable(replace(component, gamma=_gamma(component), deviation=steps / 10_000))

    most = int(min(limit, _MAX_SCORE) * 10_000)
    return (bisect_left(range(1, most), True, key=fails) if fails(most) else most) / 10_000
