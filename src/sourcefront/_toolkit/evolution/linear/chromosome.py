"""An individual of a general model, which DEAP's own operators can work on."""

import array
from typing import Any, NamedTuple, Self, cast

import numpy as np
from numpy.typing import NDArray

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.evolution.loop import Objectives
from sourcefront._toolkit.program.program import Program


class SearchDirection(NamedTuple):
    """The part of the front that a child is meant for, in objectives scaled to their ranges.

    It minimises the sum by `weights`, plus its Chebyshev distance from `reference` if there is one.
    `duals` are the relaxation's, for weights like these.
    """

    weights: Floats
    reference: Floats | None
    duals: Floats


class Chromosome(array.array):  # type: ignore[type-arg]
    """The integer variables' values, with their `names`. Slices are copies, as DEAP expects.

    `reals` holds the continuous variables, as they were last solved for.
    """

    names: list[str]
    fitness: Objectives
    direction: SearchDirection
    reals: Floats | None

    def __new__(cls, genes: NDArray[Any], names: list[str], direction: SearchDirection) -> Self:
        kind = "b" if genes.dtype == np.int8 else "q"
        self: Any = super().__new__(cls, kind, genes.tobytes())
        self.names, self.direction, self.reals = names, direction, None
        self.fitness = Objectives(len(direction.weights))
        return cast(Self, self)

    def __deepcopy__(self, _memo: object) -> "Chromosome":
        copy = Chromosome(self.genes, self.names, self.direction)
        copy.fitness.wvalues, copy.reals = self.fitness.wvalues, self.reals
        return copy

    @property
    def genes(self) -> NDArray[Any]:
        """A numpy view, which can be written to."""
        return np.frombuffer(self, dtype=np.int8 if self.typecode == "b" else np.int64)


class Encoding:
    """Between chromosomes and whole solutions. `least` and `most` bound the genes."""

    def __init__(self, model: Program) -> None:
        self._is_gene = is_gene = model.is_integer
        self._integers, self._reals = np.flatnonzero(is_gene), np.flatnonzero(~is_gene)
        self._names = [str(model.column_labels[column]) for column in self._integers.tolist()]
        self.least, self.most = model.least[is_gene], model.most[is_gene]
        is_binary = (self.least >= 0).all() and (self.most <= 1).all()
        self._kind = np.int8 if is_binary else np.int64

    def chromosome(self, x: Floats, direction: SearchDirection) -> Chromosome:
        chromosome = Chromosome(x[self._integers].astype(self._kind), self._names, direction)
        chromosome.reals = x[self._reals]
        return chromosome

    def assign(self, chromosome: Chromosome, x: Floats) -> None:
        chromosome.genes[:], chromosome.reals = x[self._integers], x[self._reals]

    def solution(self, chromosome: Chromosome) -> Floats:
        """Continuous variables that have not been solved for are 0."""
        if not len(self._reals):
            return chromosome.genes.astype(float)
        x = np.zeros(len(self._is_gene))
        x[self._integers] = chromosome.genes
        if chromosome.reals is not None:
            x[self._reals] = chromosome.reals
        return x
