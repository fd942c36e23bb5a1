"""The NSGA-II loop of Deb et al. (2002), with the steps of Che, Chiang and Tsai (2022, 4.4).

An individual is anything with a DEAP `fitness` (step 1). The toolbox supplies:

    populate(births)                    up to that many feasible individuals
    select_parents(population, births)  the mating pool
    vary(parents, births)               up to that many feasible children
    evaluate(individuals)               a tuple of objective values for each, all minimised
    select(individuals, size)           the survivors, as `deap.tools.selNSGA2` gives them
    evaluations()                       how many solutions have been evaluated so far

Each takes a whole generation, so that a compiled kernel or a matrix product can do its work.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

from deap import base


class Objectives(base.Fitness):  # type: ignore[misc]
    """A plain class, since those made by DEAP's creator do not survive spawned workers."""

    def __init__(self, objectives: int = 2) -> None:
        # Integer weights keep large totals exact when DEAP compares them.
        self.weights = (-1,) * objectives

    def __deepcopy__(self, _memo: object) -> "Objectives":
        copy = Objectives(len(self.weights))
        copy.wvalues = self.wvalues
        return copy


@dataclass(frozen=True)
class Termination:
    """The run ends with the generation that reaches either limit. None is no limit."""

    generations: int | None = None
    evaluations: int | None = None

    def affordable(self, births: int, evaluations: int) -> int:
        return births if self.evaluations is None else min(births, self.evaluations - evaluations)

    def reached(self, generation: int, evaluations: int) -> bool:
        return (self.generations is not None and generation >= self.generations) or (
            self.evaluations is not None and evaluations >= self.evaluations
        )


@dataclass(frozen=True)
class Generation:
    """Number 0 is the initial population. The `last` one met the termination condition."""

    number: int
    population: list[Any]
    offspring: list[Any]
    evaluations: int
    last: bool


def nsga2(toolbox: base.Toolbox, size: int, termination: Termination) -> Iterator[Generation]:
    """Yield each generation, so that the caller can stop at any. Its front is step 11."""
    population: list[Any] = []
    for number in count():
        births = termination.affordable(size, toolbox.evaluations())
        if population:
            parents = toolbox.select_parents(population, births)  # Step 6: reproduction
            offspring = toolbox.vary(parents, births)  # Steps 7 and 8: crossover and mutation
        else:
            offspring = toolbox.populate(births)  # Step 2: the initial population
        if offspring:
            for child, values in zip(offspring, toolbox.evaluate(offspring), strict=True):  # Step 3
                if len(values) != len(child.fitness.weights):
                    child.fitness = Objectives(len(values))
                child.fitness.values = values
            # Steps 4, 5 and 9: nondominated sorting, crowding distance and elitist selection
            population = toolbox.select(distinct(population + offspring), size)
        evaluations = toolbox.evaluations()
        last = termination.reached(number, evaluations)  # Step 10
        yield Generation(number, population, offspring, evaluations, last)
        if last:
            return


def distinct(individuals: list[Any]) -> list[Any]:
    """The first with each objective vector, best first. Repeats would wreck crowding distances."""
    first = {individual.fitness.wvalues: individual for individual in reversed(individuals)}
    return [first[values] for values in sorted(first, reverse=True)]
