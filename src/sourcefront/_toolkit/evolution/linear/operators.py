"""The toolbox with which the NSGA-II loop solves a general model."""

from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from typing import Any

import numpy as np
from deap import base

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.evolution.linear.block_pool import block_crossover
from sourcefront._toolkit.evolution.linear.chromosome import Chromosome, Encoding, SearchDirection
from sourcefront._toolkit.evolution.linear.relaxed_front import RelaxedFront
from sourcefront._toolkit.evolution.linear.repair import AdaptiveRepair
from sourcefront._toolkit.evolution.linear.variation import (
    scaled_values,
    select_neighbours,
    step_mutation,
    uniform_crossover,
)
from sourcefront._toolkit.evolution.survival import survivors
from sourcefront._toolkit.program import StoppedError, stop_if_asked
from sourcefront._toolkit.program.blocks import find_blocks
from sourcefront._toolkit.program.program import Program
from sourcefront._toolkit.program.relaxation import WHOLE

_CROSSOVER_RATE = 0.9
# The other children minimise a plain weighted sum.
_REFERENCE_RATE = 0.7
_ROUNDED_SEEDS = 32
# Objectives that differ only beyond this digit of their range are taken as equal.
_DIGITS = 9


class LinearOperators:
    """`own` are the user's operators, by name. After a stop, `stop` says why."""

    def __init__(
        self,
        model: Program,
        relaxed: RelaxedFront,
        own: Mapping[str, Callable[..., Any]],
        watch: Watch,
        rng: np.random.Generator,
    ) -> None:
        self._model, self._own, self._watch, self._rng = model, own, watch, rng
        self._relaxed = relaxed
        split = find_blocks(model) if model.is_integer.any() else None
        self._repair = AdaptiveRepair(model, self._relaxed, watch, rng, split)
        self.encoding = encoding = Encoding(model)
        self.stop: StoppedError | None = None
        self._evaluations = 0
        self._resolution = 10 ** (np.floor(np.log10(self._relaxed.ranges)) - _DIGITS)

        self.toolbox = toolbox = base.Toolbox()
        toolbox.register("select_parents", select_neighbours, ranges=self._relaxed.ranges, rng=rng)
        toolbox.register("mate", uniform_crossover, rng=rng)
        if split:
            toolbox.register(
                "mate", block_crossover, blocks=split.blocks, encoding=encoding, rng=rng
            )
        toolbox.register("mutate", step_mutation, least=encoding.least, most=encoding.most, rng=rng)
        toolbox.register("select", survivors)
        for name, operator in own.items():
            toolbox.register(name, operator)
        toolbox.register("select_parents", self._select_parents, toolbox.select_parents)
        toolbox.register("populate", lambda births: self._until_stopped(self._seeds(births)))
        toolbox.register("vary", lambda *given: self._until_stopped(self._children(*given)))
        toolbox.register("evaluate", lambda children: list(map(self._values, children)))
        toolbox.register("evaluations", lambda: self._evaluations)

    def _seeds(self, births: int) -> Iterator[Chromosome]:
        """The relaxation's supported points, rounded. Whole ones are cheap, so it takes more."""
        program, rounded, found = self._model, 0, False
        for relaxed, direction in self._relaxed.explore():
            self._evaluations += 1
            guide = program.rounded(relaxed)
            x = (
                self._model.checked(guide)
                if np.abs(guide - relaxed)[program.is_integer].max(initial=0) <= WHOLE
                else None
            )
            if x is None:
                x = self._repair.first_feasible(guide, direction)
                rounded += 1
            if x is not None:
                found = True
                yield self.encoding.chromosome(x, direction)
            if self._evaluations >= births or rounded >= _ROUNDED_SEEDS:
                break
        if not found:
            x = self._repair.completed(self._relaxed.any_solution(), direction)
            if x is None:
                raise StoppedError("solver_error", "its solution breaks a constraint")
            yield self.encoding.chromosome(x, direction)

    def _select_parents(
        self, select: Callable[..., list[Chromosome]], population: list[Chromosome], births: int
    ) -> list[Chromosome]:
        self._repair.start_generation(scaled_values(population, self._relaxed.ranges))
        count = -(-births // 4) * 4
        if "select_parents" in self._own:
            # DEAP's selTournamentDCD draws in fours, and no more than there are.
            population = population * -(-count // len(population))
        return list(select(population, count))

    def _children(self, parents: list[Chromosome], births: int) -> Iterator[Chromosome]:
        toolbox, last = self.toolbox, self._evaluations + births
        if len(parents) < 2:
            raise InputError("select_parents must return a list of at least two individuals.")
        for couple in zip(parents[::2], parents[1::2], strict=False):
            pair = [deepcopy(parent) for parent in couple]
            if len(pair[0]) > 1 and self._rng.random() < _CROSSOVER_RATE:
                _take_genes(pair, toolbox.mate(*pair), "mate")
            values = scaled_values(list(couple), self._relaxed.ranges)
            for child, parent, own, other in zip(pair, couple, values, values[::-1], strict=True):
                if self._evaluations == last:
                    return
                stop_if_asked(self._watch)
                self._evaluations += 1
                child.direction = self._direction(own, other)
                if len(child):
                    _take_genes([child], toolbox.mutate(child), "mutate")
                if (x := self._repaired(child, parent)) is not None:
                    yield self.encoding.chromosome(x, child.direction)

    def _direction(self, own: Floats, other: Floats) -> SearchDirection:
        """Towards a point on the line through the parents, between them or a little beyond."""
        point = own + self._rng.uniform(-0.5, 1) * (other - own)
        direction = self._relaxed.direction_near(point, self._rng)
        if self._rng.random() < _REFERENCE_RATE:
            return direction
        return direction._replace(reference=None)

    def _repaired(self, child: Chromosome, parent: Chromosome) -> Floats | None:
        if "repair" not in self._own:
            guide = self._model.rounded(self.encoding.solution(child))
            # What a user's own operators made is never passed over.
            is_own = "mate" in self._own or "mutate" in self._own
            start = guide if is_own else self.encoding.solution(parent)
            return self._repair(guide, start, child.direction)
        _take_genes([child], self.toolbox.repair(child), "repair")
        return self._repair.completed(self.encoding.solution(child), child.direction)

    def _values(self, child: Chromosome) -> tuple[float, ...]:
        values = self._model.costs @ self.encoding.solution(child)
        return tuple(((values / self._resolution).round() * self._resolution).tolist())

    def _until_stopped(self, children: Iterator[Chromosome]) -> list[Chromosome]:
        """A generation that is cut short still counts."""
        born = []
        try:
            for child in children:
                born.append(child)
        except StoppedError as stop:
            self.stop = stop
        return born


def _take_genes(children: list[Chromosome], returned: Any, operator: str) -> None:
    """An operator may change its arguments in place, or return new sequences of genes."""
    if returned is None:
        returned = children
    elif not isinstance(returned, tuple) and len(children) == 1:
        returned = [returned]
    size, genes = len(children[0].names), [np.array(own) for own in returned]
    if [own.shape for own in genes] != [(size,)] * len(children):
        raise InputError(
            f"{operator} must give {'an individual' if len(children) == 1 else 'two individuals'} "
            f"with a gene for each of the {size:,} integer variables."
        )
    for place, own in enumerate(genes):
        children[place].genes[:] = own.round()
