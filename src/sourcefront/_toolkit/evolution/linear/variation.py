"""The default mating selection, crossover and mutation, with the signatures of DEAP's own."""

import moocore
import numpy as np
from scipy.spatial import KDTree

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.evolution.linear.chromosome import Chromosome

_NEIGHBOURS = 12


def scaled_values(individuals: list[Chromosome], ranges: Floats) -> Floats:
    values: Floats = -np.array([individual.fitness.wvalues for individual in individuals]) / ranges
    return values


def select_neighbours(
    population: list[Chromosome], count: int, ranges: Floats, rng: np.random.Generator
) -> list[Chromosome]:
    """Pairs: the winner of a crowded tournament, and one of its neighbours on the front."""
    values = scaled_values(population, ranges)
    rank = moocore.pareto_rank(values)
    crowding = np.array([getattr(each.fitness, "crowding_dist", 0.0) for each in population])
    one, other = rng.integers(len(population), size=(2, count // 2))
    wins = np.where(
        rank[one] == rank[other], crowding[one] >= crowding[other], rank[one] < rank[other]
    )
    mothers = np.where(wins, one, other)
    # In order along the front, each solve starts from a basis that nearly fits.
    mothers = mothers[np.argsort(values[mothers, 0], kind="stable")]
    reach = min(_NEIGHBOURS + 1, len(population))
    _, nearest = KDTree(values).query(values[mothers], np.arange(1, reach + 1))
    places = np.minimum(rng.geometric(0.3, len(mothers)), reach - 1)
    fathers = nearest[np.arange(len(mothers)), places]
    return [population[place] for place in np.column_stack([mothers, fathers]).ravel()]


def uniform_crossover(
    one: Chromosome, other: Chromosome, rng: np.random.Generator
) -> tuple[Chromosome, Chromosome]:
    first, second = one.genes, other.genes
    differing = np.flatnonzero(first != second)
    swapped = differing[rng.random(len(differing)) < 0.5]
    first[swapped], second[swapped] = second[swapped], first[swapped]
    return one, other


def step_mutation(
    child: Chromosome, least: Floats, most: Floats, rng: np.random.Generator
) -> tuple[Chromosome]:
    """Move a few genes by one. Half are drawn from the nonzero ones, since those are often few."""
    genes = child.genes
    for _ in range(rng.geometric(0.4) - 1):
        nonzero = np.flatnonzero(genes != 0) if rng.random() < 0.5 else ()
        gene = nonzero[rng.integers(len(nonzero))] if len(nonzero) else rng.integers(len(genes))
        can_fall, can_rise = genes[gene] > least[gene], genes[gene] < most[gene]
        if can_rise and not (can_fall and rng.random() < 0.5):
            genes[gene] += 1
        elif can_fall:
            genes[gene] -= 1
    return (child,)
