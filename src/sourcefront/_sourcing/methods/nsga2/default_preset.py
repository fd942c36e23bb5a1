"""The default preset: NSGA-II whose offspring are bred and improved component by component."""

import numpy as np
from deap import base, tools

from sourcefront._core.arrays import Flags, Ints, Records
from sourcefront._sourcing.methods.lower_bounds import Limits
from sourcefront._sourcing.methods.nsga2.breeding import breed
from sourcefront._sourcing.methods.nsga2.elite_archive import EliteArchive
from sourcefront._sourcing.methods.nsga2.mating_selection import MatingSelection
from sourcefront._sourcing.methods.nsga2.population import (
    PlanChromosome,
    PlanObjectives,
    crowding_of,
    objectives_of,
    quantities_of,
)
from sourcefront._sourcing.methods.nsga2.settings import Settings
from sourcefront._sourcing.methods.nsga2.subproblem import SearchContext
from sourcefront._sourcing.methods.nsga2.tied.breeder import TiedBreeder
from sourcefront._sourcing.model.offer_tables import UNLIMITED
from sourcefront._toolkit.fronts.dominance import nondominated

_FOUNDERS = 16
# Founders × offers in each further generation, while there is no feasible plan.
_RETRY_GENES = 2_000

# The population, its quantities, and a record for each child that is to be made of it.
MatingPool = tuple[list[PlanChromosome], Ints, Records]


class DefaultPreset:
    def __init__(
        self,
        objectives: PlanObjectives,
        lowest_transport_cap: int,
        limits: Limits,
        settings: Settings,
        rng: np.random.Generator,
    ) -> None:
        self._objectives, self._limits = objectives, limits
        self._arrays = arrays = objectives.arrays
        self._context = SearchContext.sized(arrays, objectives.problem.parallel, rng)
        self._budget = min(settings.evaluations or UNLIMITED, UNLIMITED)
        self._context.evaluations_left[0] = self._budget
        self._mating = MatingSelection.of(
            arrays, objectives.problem.parallel, lowest_transport_cap, settings, rng
        )
        self._breeder = (
            TiedBreeder(arrays, objectives.linking, self._context, rng)
            if objectives.linking.ties_components
            else EliteArchive.empty(arrays, lowest_transport_cap)
        )
        self._founders = _FOUNDERS
        # The front of every plan so far.
        self._seen_cost = self._seen_time = np.zeros(0, dtype=np.int64)

    def toolbox(self) -> base.Toolbox:
        toolbox = base.Toolbox()
        toolbox.register("populate", self._populate)
        toolbox.register("select_parents", self._select_parents)
        toolbox.register("vary", self._vary)
        toolbox.register("evaluate", self._objectives.evaluate)
        toolbox.register("select", self._select)
        toolbox.register(
            "evaluations", lambda: self._budget - int(self._context.evaluations_left[0])
        )
        return toolbox

    def _populate(self, births: int) -> list[PlanChromosome]:
        """A few children of the empty plan, along the trade-off."""
        offers, matings = len(self._arrays.mean), self._mating.founding(min(births, self._founders))
        self._founders = 2 + _RETRY_GENES // offers
        return self._vary(([], np.zeros((1, offers), dtype=np.int64), matings), len(matings))

    def _select_parents(self, population: list[PlanChromosome], births: int) -> MatingPool:
        parents, crowding = quantities_of(population), crowding_of(population)
        caps = self._objectives.sums(parents)[2]
        matings = self._mating.mating(objectives_of(population), crowding, caps, births)
        return population, parents, matings

    def _vary(self, pool: MatingPool, births: int) -> list[PlanChromosome]:
        """One kernel does the crossover, mutation and repair of a whole generation."""
        population, parents, matings = pool
        if isinstance(self._breeder, TiedBreeder):
            return self._breeder.breed(population, parents, matings)
        children, feasible = np.empty((births, parents.shape[1]), np.int64), np.zeros(births, bool)
        seen = self._seen_cost, self._seen_time
        breed(
            self._arrays, self._breeder, parents, matings, *seen, children, feasible, self._context
        )
        return [PlanChromosome(children[row]) for row in np.flatnonzero(feasible)]

    def _select(self, plans: list[PlanChromosome], size: int) -> list[PlanChromosome]:
        """NSGA-II's selection among those that no earlier plan dominates, by rising cost."""
        cost, time = objectives_of(plans)
        eligible = ~_dominated(cost, time, self._seen_cost, self._seen_time)
        within = eligible & (cost <= self._limits.cost) & (time <= self._limits.time)
        rows = np.flatnonzero(within if within.any() else eligible).tolist()
        cost, time = np.append(self._seen_cost, cost), np.append(self._seen_time, time)
        best = nondominated(cost, time)
        self._seen_cost, self._seen_time = cost[best], time[best]
        chosen = tools.selNSGA2([plans[row] for row in rows], size, nd="log")
        return sorted(chosen, key=lambda plan: -plan.fitness.wvalues[0])


def _dominated(cost: Ints, time: Ints, seen_cost: Ints, seen_time: Ints) -> Flags:
    if len(seen_cost) == 0:
        return np.zeros(len(cost), dtype=bool)
    before = np.searchsorted(seen_cost, cost, side="right") - 1
    equal = (seen_cost[before] == cost) & (seen_time[before] == time)
    dominated: Flags = (before >= 0) & (seen_time[before] <= time) & ~equal
    return dominated
