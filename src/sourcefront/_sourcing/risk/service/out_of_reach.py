"""The best service level that a table allows, and what to say when that is too low."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.errors import InputError, SolverError
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Component
from sourcefront._sourcing.model.quantity_bounds import MAX_USEFUL_ORDER, useful_orders
from sourcefront._sourcing.model.result import Result, no_plan
from sourcefront._sourcing.risk.scenarios import distribution_text
from sourcefront._sourcing.risk.service.allocation import MAX_SHARE_LOST, is_fixed
from sourcefront._sourcing.risk.service.target import ServiceTarget

LARGEST_ORDERS = "the largest orders from every supplier"
WITHIN_RULES = "the most protected plans that the rules allow"
MOST_PROTECTED = "the most protected plans"

# In standard errors below the target: where no search is tried.
_HOPELESS = 4.0
# The bound needs only this share of the scenarios.
_BOUND_SHARE = 0.25
_NAMED = 5
_PLACES = range(4, 10)


@dataclass(frozen=True)
class BestAttained:
    """The service level of the best orders found, which `source` describes, and each part's."""

    components: Sequence[Component]
    level: float
    levels: Floats
    source: str

    @property
    def proven(self) -> bool:
        """Only the largest orders are a bound; the rest is the outcome of a search."""
        return self.source == LARGEST_ORDERS

    def explained(self, wanted: ServiceTarget) -> str:
        best, target, needed = self.level, wanted.level, wanted.confirmed
        missed = target if best < target else needed
        places = next((n for n in _PLACES if round(best, n) < round(missed, n)), _PLACES[-1])
        margin = f", but confirming the level takes {needed:.{places}f}" if best >= target else ""
        limiting = self._limiting(needed)
        verdict = (
            "is out of reach. The best"
            if self.proven
            else "was not reached, though that is no proof that it cannot be. The best found"
        )
        shown = f"{best:.{places}f}" if best >= 0.0001 else "below 0.0001"
        return (
            f"A service level of {target:g} {verdict} is {shown}, with "
            f"{self.source} and {distribution_text(wanted.distribution)}{margin}. It is "
            f"limited by {self._named(limiting, places)}. "
            f"Ask for less, or {self._remedy(limiting[:_NAMED])}."
        )

    def refuse_fixed(self, target: ServiceTarget) -> None:
        """Larger orders may well reach the level, so this is no proof that there is no plan."""
        fixed = np.array(list(map(is_fixed, self.components)))
        if self.levels[fixed].prod() < target.confirmed:
            worst = [index for index in self._limiting(target.confirmed) if fixed[index]]
            raise InputError(
                "The rules fix a protection that is too low for a service level of "
                f"{target.level:g}: that of {self._named(worst, _PLACES[0])}. Remove gamma and "
                "deviation from those rules, so that the service level chooses them, or raise them."
            )

    def _named(self, indices: list[int], places: int) -> str:
        named = [
            f"{self.components[i].name} ({self.levels[i]:.{places}f})" for i in indices[:_NAMED]
        ]
        more = f" and {len(indices) - len(named):,} more" if len(indices) > len(named) else ""
        return ", ".join(named) + more

    def _limiting(self, needed: float) -> list[int]:
        """The fewest components without which the others would reach the level, worst first."""
        order = np.argsort(self.levels, kind="stable")
        reaching = int((self.levels[order[::-1]].cumprod() >= needed).sum())
        return [int(index) for index in order[: max(1, len(order) - reaching)]]

    def _remedy(self, named: list[int]) -> str:
        supplier = f"add another supplier for {'it' if len(named) == 1 else 'each'}"
        if self.source == WITHIN_RULES:
            return f"relax the rules, or {supplier}"
        capped = [
            self.components[index].name
            for index in named
            if any(limit is not None for limit in self.components[index].order_limits)
        ]
        return f"raise max_order for {', '.join(capped)}, or {supplier}" if capped else supplier


def upper_bound(target: ServiceTarget) -> BestAttained:
    """The level of the largest orders. Negative yields count as 0, so none smaller does better."""
    components = target.problem.components
    plan = PlanSet.listing([_order_bounds(part)[None] for part in components])
    whole, own = target.simulator.levels(
        plan, int(target.scenarios * _BOUND_SHARE), 0, clipped=True
    )
    return BestAttained(components, float(whole[0]), np.concatenate(own), LARGEST_ORDERS)


def is_hopeless(bound: BestAttained, target: ServiceTarget) -> bool:
    return bound.level + _HOPELESS * target.standard_error / math.sqrt(_BOUND_SHARE) < target.level


def out_of_reach(best: BestAttained, target: ServiceTarget, method: str) -> Result:
    """Only a proof makes a result infeasible. Anything less is an error."""
    if not best.proven:
        raise SolverError(best.explained(target))
    return no_plan(target.problem, method, best.explained(target))


def largest_orders(component: Component) -> Ints:
    """One row: each code's max_order, or the most that can be of use where it has none."""
    both = zip(component.order_limits, useful_orders(component), strict=True)
    return np.array([[limit if useful and limit else useful for limit, useful in both]])


def _order_bounds(component: Component) -> Ints:
    """The largest orders, with each unlimited one as large as any protection would make it."""
    bounds: Ints = largest_orders(component)[0]
    for index, top in enumerate(component.codes):
        if bounds[index] and component.order_limits[index] is None and top.yield_mean:
            units = component.demand_in_steps / ((1 - MAX_SHARE_LOST) * top.yield_mean)
            bounds[index] = max(bounds[index], math.ceil(min(units, MAX_USEFUL_ORDER)))
    return bounds
