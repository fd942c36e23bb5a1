"""A service level that is asked for, and the simulation that judges whether plans reach it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import Service
from sourcefront._sourcing.risk.simulator import Simulator

# Beyond this, confirming a level would take many millions of scenarios.
MAX_LEVEL = 0.9999

_FEWEST_SCENARIOS, _MOST_SCENARIOS = 20_000, 400_000
# Offers × scenarios, so that one simulation takes a few seconds.
_DRAWS = 100_000_000
_MISSES_TO_SEE = 400


def check_service_level(level: float) -> None:
    if not (isinstance(level, int | float) and 0 < level <= MAX_LEVEL):
        raise InputError(
            f"The service level is {level!r}, but must be above 0 and at most {MAX_LEVEL}, "
            "such as 0.95."
        )


@dataclass(frozen=True)
class ServiceTarget:
    """A search aims at `accepted`, so that fresh scenarios mostly still show `confirmed`."""

    problem: Problem
    level: float
    distribution: str
    seed: int
    workers: int
    watch: Watch
    draws: int = _DRAWS

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.problem, self.distribution, self.seed, self.workers, self.watch)

    @cached_property
    def scenarios(self) -> int:
        affordable = min(self.draws // len(self.problem.instance.offers), _MOST_SCENARIOS)
        return max(affordable, _FEWEST_SCENARIOS, math.ceil(_MISSES_TO_SEE / (1 - self.level)))

    @property
    def standard_error(self) -> float:
        return math.sqrt(self.level * (1 - self.level) / self.scenarios)

    @property
    def confirmed(self) -> float:
        return self.level + self.standard_error

    @property
    def accepted(self) -> float:
        return self.level + 2 * self.standard_error

    def shortest(self) -> "ServiceTarget":
        """With the fewest scenarios that the level allows, and a watch that nothing stops."""
        return replace(self, draws=0, watch=Watch())

    def levels(self, plans: PlanSet, stream: int) -> Floats | None:
        """Each plan's service level, or None if the simulation was stopped."""
        levels = self.simulator.levels(plans, self.scenarios, stream).plans
        return None if self.watch.stop_reason else levels

    def summary(self, levels: Floats) -> Service:
        lowest, highest = float(levels.min()), float(levels.max())
        return Service(self.level, self.distribution, self.seed, self.scenarios, lowest, highest)
