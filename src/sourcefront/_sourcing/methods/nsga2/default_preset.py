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
    plan_sums,
    quantities_of,
)
from sourcefront._sourcing.methods.nsga2.settings import Settings
from sourcefront._sourcing.methods.nsga2.subproblem import SearchContext
from sourcefront._sourcing.methods.nsga2.tied.breeder import TiedBreeder
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.model.rules.linking import LinkingRows
from sourcefront._toolkit.fronts.dominance import nondominated

_FOUNDERS = 16
# Founders × offers in each further generation, while there is no feasible plan.
_RETRY_GENES = 2_000

# The population, its quantities, and a record for each child that is to be made of it.
MatingPool = tuple[list[PlanChromosome], Ints, Records]


class Breeder:
    """Makes children for the front of these arrays' cost against time."""

    def __init__(
        self,
        arrays: OfferArrays,
        linking: LinkingRows,
        lowest_transport_cap: int,
        settings: Settings,
        context: SearchContext,
        rng: np.random.Generator,
    ) -> None:
        self._arrays, self._context = arrays, context
        self._mating = MatingSelection.of(
            arrays, context.parallel, lowest_transport_cap, settings, rng
        )
        self._kernel = (
            TiedBreeder(arrays, linking, context, rng)
            if linking.ties_components
            else EliteArchive.empty(arrays, lowest_transport_cap)
        )

    def founders(self, count: int) -> list[PlanChromosome]:
        """Children of the empty plan, along the trade-off."""
        empty = np.zeros((1, len(self._arrays.mean)), dtype=np.int64)
        return self.children(([], empty, self._mating.founding(count)), np.zeros((2, 0), np.int64))

    def mating_pool(self, front: list[PlanChromosome], values: Ints, births: int) -> MatingPool:
        """`values` are a row of their rising costs, and a row of their times."""
        parents = quantities_of(front)
        caps = plan_sums(self._arrays, self._context.parallel, parents)[2]
        return front, parents, self._mating.mating(values, crowding_of(front), caps, births)

    def children(self, pool: MatingPool, to_beat: Ints) -> list[PlanChromosome]:
        """One kernel does their crossover, mutation and repair. `to_beat` is a front, as above."""
        population, parents, matings = pool
        if isinstance(self._kernel, TiedBreeder):
            return self._kernel.breed(population, parents, matings)
        children = np.empty((len(matings), parents.shape[1]), dtype=np.int64)
        feasible, (cost, time) = np.zeros(len(matings), dtype=bool), np.ascontiguousarray(to_beat)
        breed(
            self._arrays,
            self._kernel,
            parents,
            matings,
            cost,
            time,
            children,
            feasible,
            self._context,
        )
        return [PlanChromosome(children[row]) for row in np.flatnonzero(feasible)]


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
        self._context = SearchContext.sized(
            objectives.arrays, objectives.problem.parallel, rng, settings.evaluations
        )
        self._breeder = Breeder(
            objectives.arrays,
            objectives.linking,
            lowest_transport_cap,
            settings,
            self._context,
            rng,
        )
        self._founders = _FOUNDERS
        # The costs and times of the front of every plan so far.
        self._seen = np.zeros((2, 0), dtype=np.int64)

    def toolbox(self) -> base.Toolbox:
        toolbox, budget = base.Toolbox(), int(self._context.evaluations_left[1])
        toolbox.register("populate", self._populate)
        toolbox.register("select_parents", self._select_parents)
        toolbox.register("vary", lambda pool, _: self._breeder.children(pool, self._seen))
        toolbox.register("evaluate", self._objectives.evaluate)
        toolbox.register("select", self._select)
        toolbox.register("evaluations", lambda: budget - int(self._context.evaluations_left[1]))
        return toolbox

    def _populate(self, births: int) -> list[PlanChromosome]:
        count = min(births, self._founders)
        self._founders = 2 + _RETRY_GENES // len(self._objectives.arrays.mean)
        return self._breeder.founders(count)

    def _select_parents(self, population: list[PlanChromosome], births: int) -> MatingPool:
        return self._breeder.mating_pool(population, objectives_of(population), births)

    def _select(self, plans: list[PlanChromosome], size: int) -> list[PlanChromosome]:
        """NSGA-II's selection among those that no earlier plan dominates, by rising cost."""
        values = objectives_of(plans)
        eligible = ~_dominated(*values, *self._seen)
        within = eligible & (values[0] <= self._limits.cost) & (values[1] <= self._limits.time)
        rows = np.flatnonzero(within if within.any() else eligible).tolist()
        seen = np.hstack([self._seen, values])
        self._seen = seen[:, nondominated(*seen)]
        chosen = tools.selNSGA2([plans[row] for row in rows], size, nd="log")
        return sorted(chosen, key=lambda plan: -plan.fitness.wvalues[0])


def _dominated(cost: Ints, time: Ints, seen_cost: Ints, seen_time: Ints) -> Flags:
    if len(seen_cost) == 0:
        return np.zeros(len(cost), dtype=bool)
    before = np.searchsorted(seen_cost, cost, side="right") - 1
    equal = (seen_cost[before] == cost) & (seen_time[before] == time)
    dominated: Flags = (before >= 0) & (seen_time[before] <= time) & ~equal
    return dominated
