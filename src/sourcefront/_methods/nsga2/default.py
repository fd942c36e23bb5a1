"""The default preset: NSGA-II whose offspring are bred and improved component by component."""

from collections.abc import Iterator

import numpy as np
from deap import tools

from sourcefront._arrays import Flags, Floats, Ints
from sourcefront._methods.nsga2.breeding import breed
from sourcefront._methods.nsga2.coupled import CoupledBreeder
from sourcefront._methods.nsga2.matings import MatingSelection
from sourcefront._methods.nsga2.population import Generation, Population, rows_of
from sourcefront._methods.nsga2.settings import Settings
from sourcefront._methods.nsga2.totals import measure
from sourcefront._methods.nsga2.workspace import EliteArchive, Workspace
from sourcefront._methods.shared.lower_bounds import Limits
from sourcefront._methods.shared.offer_arrays import OfferArrays
from sourcefront._pareto.dominance import nondominated
from sourcefront._sourcing.tables import Coupling

_FOUNDERS = 16
# Founders × offers in each further generation, while there is no feasible plan.
_RETRY_GENES = 2_000


def evolve(
    arrays: OfferArrays,
    parallel: bool,
    coupling: Coupling,
    lowest_transport_cap: int,
    limits: Limits,
    settings: Settings,
    rng: np.random.Generator,
) -> Iterator[Generation]:
    """Yield each generation, starting with a few founders along the trade-off.

    Only feasible plans join the population, which stays empty until there is one.
    """
    work, offers = Workspace.sized(arrays, parallel, rng), len(arrays.mean)
    selection = MatingSelection.of(arrays, parallel, lowest_transport_cap, settings, rng)
    breeder = (
        CoupledBreeder(arrays, coupling, work, rng)
        if coupling.ties_components
        else EliteArchive.empty(arrays, lowest_transport_cap)
    )
    seen_cost = seen_time = units = np.zeros(0, dtype=np.int64)
    parents = np.zeros((1, offers), dtype=np.int64)
    population = Population(parents[:0], seen_cost, seen_time)
    matings = selection.founding(min(settings.population, _FOUNDERS))
    while True:
        children = np.empty((len(matings), offers), dtype=np.int64)
        if isinstance(breeder, EliteArchive):
            feasible = np.empty(len(matings), dtype=bool)
            breed(arrays, breeder, parents, matings, seen_cost, seen_time, children, feasible, work)
        else:
            feasible = breeder.breed(parents, units, matings, children)
        work.evaluations[0] += len(children)
        children = children if feasible.all() else children[feasible]
        born = measure(arrays, parallel, coupling.fixed_cost, children)
        pool = population.joined(Population(children, born.cost, born.time))
        if len(pool) == 0:
            yield Generation(pool, int(work.evaluations[0]))
            matings = selection.founding(min(settings.population, 2 + _RETRY_GENES // offers))
            continue
        rows = pool.distinct()
        rows = rows[~_dominated(pool.cost[rows], pool.time[rows], seen_cost, seen_time)]
        rows, crowding = _survivors(pool, _within(pool, rows, limits), settings.population)
        population = pool.take(rows)
        if isinstance(breeder, CoupledBreeder):
            breeder.keep(rows)
        seen_cost, seen_time = np.append(seen_cost, pool.cost), np.append(seen_time, pool.time)
        best = nondominated(seen_cost, seen_time)
        seen_cost, seen_time = seen_cost[best], seen_time[best]
        yield Generation(population, int(work.evaluations[0]))
        parents = population.quantities
        _, _, caps, units = measure(arrays, parallel, coupling.fixed_cost, parents)
        matings = selection.mating(population, crowding, caps)


def _dominated(cost: Ints, time: Ints, seen_cost: Ints, seen_time: Ints) -> Flags:
    if len(seen_cost) == 0:
        return np.zeros(len(cost), dtype=bool)
    before = np.searchsorted(seen_cost, cost, side="right") - 1
    equal = (seen_cost[before] == cost) & (seen_time[before] == time)
    dominated: Flags = (before >= 0) & (seen_time[before] <= time) & ~equal
    return dominated


def _within(pool: Population, rows: Ints, limits: Limits) -> Ints:
    """The rows within both limits, or all of them as long as there is none."""
    inside = (pool.cost[rows] <= limits.cost) & (pool.time[rows] <= limits.time)
    return rows[inside] if inside.any() else rows


def _survivors(pool: Population, rows: Ints, size: int) -> tuple[Ints, Floats]:
    """NSGA-II's selection, by rising cost, and each survivor's crowding distance."""
    chosen = tools.selNSGA2(pool.individuals(rows), size, nd="log")
    rows = rows_of(chosen)
    order = np.argsort(pool.cost[rows], kind="stable")
    crowding = np.array([individual.fitness.crowding_dist for individual in chosen])
    return rows[order], crowding[order]
