"""The default preset for three objectives.

A penalty on the criterion makes it a part of cost, which leaves a slice of two objectives for the
usual operators. One population serves a range of penalties, and survives on all three objectives.
"""

from dataclasses import replace

import numpy as np
from deap import base

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.methods.lower_bounds import Limits
from sourcefront._sourcing.methods.nsga2.default_preset import Breeder
from sourcefront._sourcing.methods.nsga2.paper import cross, mutate
from sourcefront._sourcing.methods.nsga2.population import (
    PlanChromosome,
    PlanObjectives,
    objectives_of,
    quantities_of,
)
from sourcefront._sourcing.methods.nsga2.settings import Settings
from sourcefront._sourcing.methods.nsga2.subproblem import SearchContext
from sourcefront._sourcing.methods.nsga2.tied.breeder import spread_of_offers
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.model.offer_tables import UNLIMITED
from sourcefront._sourcing.model.rules.linking import LinkingRows
from sourcefront._toolkit.evolution.survival import survivors
from sourcefront._toolkit.fronts.dominance import nondominated

_SLICES, _SLICES_AT_ONCE, _FOUNDERS = 16, 6, 4
_BLIND_SHARE = 0.25
# The first and the last slice all but ignore one of the two.
_LEAST_WEIGHT = 1e-3
# Rates are rounded to whole steps. With this many between two offers, that loses nothing.
_STEPS_A_SPREAD = 1e6


class ThreeObjectivePreset:
    def __init__(
        self,
        objectives: PlanObjectives,
        lowest_transport_cap: int,
        limits: Limits,
        settings: Settings,
        rng: np.random.Generator,
    ) -> None:
        self._objectives, self._limits, self._rng = objectives, limits, rng
        self._context = SearchContext.sized(
            objectives.arrays, objectives.problem.parallel, rng, settings.evaluations
        )
        arrays, criterion, linking = objectives.arrays, objectives.criterion, objectives.linking
        assert criterion is not None
        # Under linking rows the usual operators take blind steps, and the paper's would break them.
        self._settings, self._blind_share = settings, 0 if linking.ties_components else _BLIND_SHARE
        factor, self._penalties = _penalties(arrays, criterion, linking)
        self._factor, rows, self._breeders = (
            factor,
            replace(linking, cost=factor * linking.cost),
            [],
        )
        for own in range(_SLICES):
            mixed = arrays._replace(
                unit_cost=self._mixed(own, arrays.unit_cost, criterion.unit_cost),
                fixed_cost=self._mixed(own, arrays.fixed_cost, criterion.fixed_cost),
            )
            self._breeders.append(
                Breeder(mixed, rows, lowest_transport_cap, settings, self._context, rng)
            )

    def toolbox(self) -> base.Toolbox:
        toolbox, budget = base.Toolbox(), int(self._context.evaluations_left[1])
        toolbox.register("populate", self._populate)
        toolbox.register("select_parents", lambda population, _: population)
        toolbox.register("vary", self._vary)
        toolbox.register("evaluate", self._objectives.evaluate)
        toolbox.register("select", self._select)
        toolbox.register("evaluations", lambda: budget - int(self._context.evaluations_left[1]))
        return toolbox

    def _populate(self, births: int) -> list[PlanChromosome]:
        shares = self._shares(min(births, _FOUNDERS * _SLICES), _SLICES)
        return [plan for own, count in shares for plan in self._breeders[own].founders(count)]

    def _vary(self, population: list[PlanChromosome], births: int) -> list[PlanChromosome]:
        """A slice's parents are its best of a random sample, so that any member can be one."""
        cost, time, criterion = objectives_of(population)
        children = self._blind_children(population, int(births * self._blind_share))
        for own, count in self._shares(births - len(children), _SLICES_AT_ONCE):
            values = np.array([self._mixed(own, cost, criterion), time])
            sample = self._rng.permutation(len(cost))[: self._rng.integers(len(cost)) + 1]
            front, breeder = sample[nondominated(*values[:, sample])], self._breeders[own]
            pool = breeder.mating_pool([population[row] for row in front], values[:, front], count)
            children += breeder.children(pool, values[:, front])
        return children

    def _blind_children(self, population: list[PlanChromosome], count: int) -> list[PlanChromosome]:
        """By the paper's operators, which reach the orders that no slice would archive."""
        if not count:
            return []
        arrays, rng = self._objectives.arrays, self._rng
        children = quantities_of(population)[rng.integers(len(population), size=count)]
        cross(arrays, children, self._settings.crossover_rate, rng)
        mutate(arrays, children, self._settings.mutation_rate / 2, rng, self._context)
        self._context.evaluations_left[1] -= count
        return list(map(PlanChromosome, children))

    def _shares(self, births: int, slices: int) -> list[tuple[int, int]]:
        """So many random slices, each with its number of the births."""
        chosen = np.resize(self._rng.permutation(_SLICES)[:slices], births)
        return [(own, int(count)) for own, count in enumerate(np.bincount(chosen)) if count]

    def _select(self, plans: list[PlanChromosome], size: int) -> list[PlanChromosome]:
        within = np.flatnonzero(self._limits.allow(objectives_of(plans).T.astype(float))).tolist()
        return survivors([plans[row] for row in within] or plans, size)

    def _mixed(self, own: int, cost: Ints, criterion: Ints) -> Ints:
        mixed: Ints = self._factor * cost + (self._penalties[own] * criterion).astype(np.int64)
        return mixed


def _penalties(
    arrays: OfferArrays, criterion: OfferArrays, linking: LinkingRows
) -> tuple[int, Floats]:
    """A whole factor on cost, and each slice's weight on the criterion. Totals fit in 64 bits."""
    both = arrays, criterion
    spreads = [spread_of_offers(arrays, own.unit_cost) or 1.0 for own in both]
    largest = [
        1 + own.unit_cost @ (1.0 * own.most) + abs(1.0 * own.fixed_cost).sum() for own in both
    ]
    largest[0] += abs(linking.cost) @ (1.0 * linking.upper)
    factor = max(int(min(_STEPS_A_SPREAD / spreads[0], UNLIMITED / largest[0])), 1)
    shares = np.linspace(_LEAST_WEIGHT, 1 - _LEAST_WEIGHT, _SLICES)
    penalties = factor * spreads[0] / spreads[1] * shares / (1 - shares)
    return factor, penalties.clip(max=UNLIMITED / largest[1])
