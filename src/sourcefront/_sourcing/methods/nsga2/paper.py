"""The operators of section 4.4 of Che, Chiang and Tsai (2022), for the loop's steps 1 to 11."""

import numpy as np
from deap import base, tools

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._core.kernels import kernel, whole
from sourcefront._sourcing.methods.component.quantities import round_down, round_up
from sourcefront._sourcing.methods.nsga2.population import (
    PlanChromosome,
    PlanObjectives,
    crowding_of,
    objectives_of,
    quantities_of,
)
from sourcefront._sourcing.methods.nsga2.random_draws import random_below, shuffle
from sourcefront._sourcing.methods.nsga2.repair import repair
from sourcefront._sourcing.methods.nsga2.settings import Settings
from sourcefront._sourcing.methods.nsga2.subproblem import (
    Scalarisation,
    SearchContext,
    complete,
    copy_order,
    largest,
    subproblem_of,
)
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.model.offer_tables import UNLIMITED


class PaperPreset:
    """`units` are the sizes of one step of each objective."""

    def __init__(
        self,
        objectives: PlanObjectives,
        units: Floats,
        settings: Settings,
        rng: np.random.Generator,
    ) -> None:
        self._objectives, self._units, self._settings, self._rng = objectives, units, settings, rng
        self._arrays = arrays = objectives.arrays
        self._context = SearchContext.sized(arrays, objectives.problem.parallel, rng)
        self._first = np.zeros((settings.population, len(arrays.mean)), dtype=np.int64)
        self._missing = np.ones(len(arrays.required), dtype=bool)
        self._evaluations = 0

    def toolbox(self) -> base.Toolbox:
        toolbox = base.Toolbox()
        toolbox.register("populate", self._populate)  # Step 2
        toolbox.register("evaluate", self._objectives.evaluate)  # Step 3
        toolbox.register("select_parents", spin_roulette, rng=self._rng)  # Step 6
        toolbox.register("vary", self._vary)  # Steps 7 and 8
        toolbox.register("select", elite, units=self._units)  # Steps 4, 5 and 9
        toolbox.register("evaluations", lambda: self._evaluations)
        return toolbox

    def _populate(self, births: int) -> list[PlanChromosome]:
        first = self._first[:births]
        return (
            [] if _start(self._arrays, first, self._missing, self._context) else self._born(first)
        )

    def _vary(self, parents: list[PlanChromosome], births: int) -> list[PlanChromosome]:
        children = quantities_of(parents)
        cross(self._arrays, children, self._settings.crossover_rate, self._rng)
        children = children[:births]
        mutate(self._arrays, children, self._settings.mutation_rate, self._rng, self._context)
        return self._born(children)

    def _born(self, children: Ints) -> list[PlanChromosome]:
        self._evaluations += len(children)
        return list(map(PlanChromosome, children))


def _start(arrays: OfferArrays, first: Ints, missing: Flags, context: SearchContext) -> bool:
    """Draw the components that are `missing`, and say if any still has no feasible order.

    A chromosome whose draw cannot be made to meet the rules shares the order of another.
    """
    rows = np.arange(len(first))
    for component in np.flatnonzero(missing):
        drawn = _draw(arrays, first, rows, np.full_like(rows, component), 0 * rows, context)
        if drawn.any():
            genes = slice(arrays.start[component], arrays.start[component + 1])
            first[~drawn, genes] = first[np.resize(rows[drawn], (~drawn).sum()), genes]
            missing[component] = False
    return bool(missing.any())


def crowding_distances(values: Floats) -> Floats:
    """Eq. 50 for one rank's points: unscaled, and infinite at the ends of each objective."""
    distances = np.zeros(len(values))
    for own in values.T:
        order = np.argsort(own, kind="stable")
        distances[order[1:-1]] += own[order[2:]] - own[order[:-2]]
        distances[order[[0, -1]]] = np.inf
    return distances / len(values.T)


def roulette(crowding: Floats) -> Floats:
    """Step 6: chances in proportion to crowding distance. An end counts as twice the largest."""
    finite = np.isfinite(crowding)
    shares = np.where(finite, crowding, 2 * crowding[finite].max() if finite.any() else 1)
    chances: Floats = shares / shares.sum()
    return chances


def spin_roulette(
    population: list[PlanChromosome], births: int, rng: np.random.Generator
) -> list[PlanChromosome]:
    """An even number of parents, so that each has a mate."""
    chances = roulette(crowding_of(population))
    return [population[row] for row in rng.choice(len(chances), births + births % 2, p=chances)]


def elite(plans: list[PlanChromosome], size: int, units: Floats) -> list[PlanChromosome]:
    """Steps 4, 5 and 9: the best chromosomes, by nondomination rank and then crowding distance."""
    chosen = []
    for rank in tools.sortLogNondominated(plans, size):
        rank.sort(key=lambda plan: -plan.fitness.wvalues[0])
        crowding = crowding_distances(objectives_of(rank).T * units)
        for plan, distance in zip(rank, crowding.tolist(), strict=True):
            plan.fitness.crowding_dist = distance
        chosen += sorted(rank, key=lambda plan: -plan.fitness.crowding_dist)
    return chosen[:size]


def cross(arrays: OfferArrays, children: Ints, rate: float, rng: np.random.Generator) -> None:
    """Step 7: each pair, at the given rate, exchanges the genes of one random component."""
    pairs = 2 * np.flatnonzero(rng.random(len(children) // 2) < rate)
    for row, component in zip(pairs, rng.choice(len(arrays.required), len(pairs)), strict=True):
        genes = slice(arrays.start[component], arrays.start[component + 1])
        children[[row, row + 1], genes] = children[[row + 1, row], genes]


def mutate(
    arrays: OfferArrays,
    children: Ints,
    rate: float,
    rng: np.random.Generator,
    context: SearchContext,
) -> None:
    """Step 8: at the given rate, redraw one random component's genes after a random cut."""
    rows = np.flatnonzero(rng.random(len(children)) < rate)
    components = rng.choice(len(arrays.required), len(rows))
    cuts = rng.integers(np.diff(arrays.start)[components])
    _draw(arrays, children, rows, components, cuts, context)


def _draw(
    arrays: OfferArrays,
    children: Ints,
    rows: Ints,
    components: Ints,
    cuts: Ints,
    context: SearchContext,
) -> Flags:
    drawn = np.empty(len(rows), dtype=bool)
    _redraw(arrays, children, rows, components, cuts, drawn, context)
    return drawn


@kernel
def _redraw(
    arrays: OfferArrays,
    children: Ints,
    rows: Ints,
    components: Ints,
    cuts: Ints,
    drawn: Flags,
    context: SearchContext,
) -> None:
    """Step 2: suppliers in random order get random quantities, until demand is just covered.

    If they leave it short, they compensate up to their capacities, in another random order. What
    then breaks a rule is repaired, and failing that the genes stay as they were.
    """
    # With no weights, an order is completed by the least quantity, whatever its price.
    goal, random = Scalarisation(0.0, 0.0, whole(UNLIMITED)), context.random
    for task in range(len(rows)):
        sub, cut = subproblem_of(arrays, components[task], goal, context), cuts[task]
        start, size = arrays.start[components[task]], len(sub.mean)
        genes, order = children[rows[task]][start : start + size], context.spare[:size]
        for offer in range(size):
            order[offer] = genes[offer] if offer < cut else 0
            if sub.forced[offer] and not order[offer]:
                order[offer] = min(round_up(sub, offer, whole(1)), largest(sub, offer))
        suppliers, covered = context.queue[: size - cut], False
        for compensating in range(2):
            shuffle(suppliers, random)
            for place in suppliers:
                offer = cut + place
                most = largest(sub, offer)
                if covered or not most:
                    continue
                covered = complete(sub, order, offer)
                if not covered:
                    order[offer] = most
                least = round_up(sub, offer, whole(1))
                quantity = round_down(sub, offer, least + random_below(random, most - least + 1))
                if not compensating and quantity < order[offer]:
                    order[offer], covered = quantity, False
        for offer in range(size):
            covered &= order[offer] > 0 or not sub.forced[offer]
        drawn[task] = covered or repair(sub, order, context.queue, random)
        if drawn[task]:
            copy_order(order, genes)
