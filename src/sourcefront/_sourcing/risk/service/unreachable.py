"""What to say when the best orders found miss the service level: how far, why, and what to do."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError, SolverError
from sourcefront._sourcing.model.problem import Component, Problem
from sourcefront._sourcing.model.result import Result, no_plan
from sourcefront._sourcing.risk.scenarios import Distribution
from sourcefront._sourcing.risk.service.allocation import is_fixed
from sourcefront._sourcing.risk.service.front_simulation import FrontSimulation
from sourcefront._sourcing.risk.service.order_bounds import order_bounds
from sourcefront._sourcing.risk.service.target import CONFIRMED

LARGEST_ORDERS = "the largest orders from every supplier"
WITHIN_RULES = "the most protected plans that the rules allow"
MOST_PROTECTED = "the most protected plans"

# In standard errors below the target: where no search is tried.
_PLAINLY = 4.0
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

    def explained(self, target: float, needed: float, distribution: Distribution) -> str:
        """`needed` is the target with the margin that confirming it takes."""
        best = self.level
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
            f"{self.source} and {distribution} yields{margin}. It is "
            f"limited by {self._named(limiting, places)}. "
            f"Ask for less, or {self._remedy(limiting[:_NAMED])}."
        )

    def refuse_fixed(self, target: float, needed: float) -> None:
        """Larger orders may well reach the level, so this is no proof that there is no plan."""
        fixed = np.array(list(map(is_fixed, self.components)))
        if self.levels[fixed].prod() < needed:
            worst = [index for index in self._limiting(needed) if fixed[index]]
            raise InputError(
                f"The rules fix a protection that is too low for a service level of {target:g}: "
                f"that of {self._named(worst, _PLACES[0])}. Remove gamma and deviation from those "
                "rules, so that the service level chooses them, or raise them."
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


def of_largest_orders(problem: Problem, simulation: FrontSimulation) -> tuple[BestAttained, bool]:
    """An upper bound from a short simulation, and whether it is plainly below the target."""
    components = problem.components
    best, levels, error = simulation.upper_bounds(list(map(order_bounds, components)))
    too_low = best + _PLAINLY * error < simulation.target
    return BestAttained(components, best, levels, LARGEST_ORDERS), too_low


def out_of_reach(
    problem: Problem, best: BestAttained, simulation: FrontSimulation, method: str
) -> Result:
    """Only a proof makes a result infeasible. Anything less is an error."""
    needed = simulation.above_target(CONFIRMED)
    message = best.explained(simulation.target, needed, simulation.distribution)
    if not best.proven:
        raise SolverError(message)
    return no_plan(problem, method, message)
