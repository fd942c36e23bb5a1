"""The default repair: one of several primal heuristics, started from the child's genes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch, run_until_stopped
from sourcefront._toolkit.evolution.linear.block_pool import BlockPool
from sourcefront._toolkit.evolution.linear.chromosome import SearchDirection
from sourcefront._toolkit.evolution.linear.line_search import LineSearch
from sourcefront._toolkit.evolution.linear.neighbourhood_search import NeighbourhoodSearch
from sourcefront._toolkit.evolution.linear.relaxed_front import RelaxedFront
from sourcefront._toolkit.program.blocks import Decomposition
from sourcefront._toolkit.program.program import Program

Search = Callable[[Floats, SearchDirection], Floats | None]

# What is left of a heuristic's record after a generation.
_MEMORY = 0.7
# One lucky child must not decide the shares.
_LARGEST_GAIN = 0.01
_FEWEST_MOVES, _MOST_MOVES = 20, 600


class Heuristic(NamedTuple):
    """One that `is_local` changes too little to mend a child, and starts from its parent.

    It gets at least `least_share` of the best one's work, so that it can recover from a bad start.
    """

    search: Search
    is_local: bool = False
    least_share: float = 0.1


class AdaptiveRepair:
    """Shares the work among heuristics by how far each has lately advanced the front, for its work.

    That suits the repair to the model: nothing says beforehand if its relaxation is tight.
    """

    def __init__(
        self,
        model: Program,
        relaxed: RelaxedFront,
        watch: Watch,
        rng: np.random.Generator,
        split: Decomposition | None = None,
    ) -> None:
        self._model, self._relaxed, self._rng = model, relaxed, rng
        self._subproblems = relaxed.subproblems
        self._front = np.zeros((0, len(relaxed.costs)))
        has_quantities = (model.is_integer & ~model.is_binary).any()
        self._lines = LineSearch(model, relaxed.subproblems, rng) if has_quantities else None
        heuristics: list[Heuristic] = []
        if model.is_integer.any():
            heuristics += map(Heuristic, [*self._tabu_search(watch), self._dive])
        if not model.is_integer.all():
            heuristics.append(Heuristic(self.completed))
        if split is not None and any(model.costs[:, block.columns].any() for block in split.blocks):
            # Its solves pay off only in later children, so its own record understates it.
            pool = BlockPool(model, split, relaxed.subproblems, watch, rng)
            heuristics.append(Heuristic(pool.recombined, least_share=3))
        if model.is_integer.any() and not model.is_binary.all():
            nearby = NeighbourhoodSearch(model, relaxed.subproblems, rng)
            heuristics.append(Heuristic(nearby.solved_nearby, is_local=True))
        if lines := self._lines:
            heuristics.append(
                Heuristic(lambda x, _: lines.best_step(x, self._front), is_local=True)
            )
        self._heuristics = heuristics
        self._gain, self._work, self._due = np.zeros((3, len(self._heuristics)))

    def start_generation(self, values: Floats) -> None:
        """`values` are the population's scaled objectives."""
        self._front = values
        self._gain *= _MEMORY
        self._work *= _MEMORY

    def __call__(self, guide: Floats, parent: Floats, direction: SearchDirection) -> Floats | None:
        """A feasible solution, or None if the heuristic whose turn it is finds none."""
        choice, before = int(self._due.argmin()), self._subproblems.work
        search, is_local, least_share = self._heuristics[choice]
        x = search(parent if is_local else guide, direction)
        if x is not None:
            values = self._relaxed.costs @ x
            lead = (self._front - values).max(axis=1).min(initial=_LARGEST_GAIN)
            if lead > 1e-9:
                self._gain[choice] += lead
                self._front = np.vstack([self._front, values])
                if self._lines:
                    self._lines.learn(x)
        work = self._subproblems.work - before
        self._work[choice] += work
        rates = self._gain / np.maximum(self._work, 1)
        share = max(rates[choice] / rates.max(), least_share) if rates.any() else 1.0
        self._due[choice] += work / share
        return x

    def first_feasible(self, guide: Floats, direction: SearchDirection) -> Floats | None:
        """Each heuristic in turn, until one succeeds."""
        found = (heuristic.search(guide, direction) for heuristic in self._heuristics)
        return next((x for x in found if x is not None), None)

    def completed(self, x: Floats | None, direction: SearchDirection) -> Floats | None:
        """The integers as they are, with the best continuous variables, if that is feasible."""
        program = self._model
        if x is not None and not program.is_integer.all():
            x = self._subproblems.with_best_reals(program.rounded(x), direction)
        return None if x is None else self._model.checked(program.rounded(x))

    def _dive(self, guide: Floats, direction: SearchDirection) -> Floats | None:
        x = self._subproblems.dive(guide, direction, self._rng)
        return self.completed(x, direction)

    def _tabu_search(self, watch: Watch) -> list[Search]:
        """Left out if its first compilation would take half of the time that is left."""
        from sourcefront._toolkit.evolution.linear.tabu_search import ScaledProgram, tabu_search

        program = ScaledProgram.of(self._model, self._relaxed.costs)

        def search(guide: Floats, direction: SearchDirection) -> Floats | None:
            length = self._rng.random() if len(self._front) else 1
            moves = int(_FEWEST_MOVES * (_MOST_MOVES / _FEWEST_MOVES) ** length)
            x, visited = tabu_search(
                program, guide, direction.weights, direction.duals, self._front, moves, self._rng
            )
            self._subproblems.other_work += 150 + visited / 250 + len(guide) / 40
            return self.completed(x, direction)

        blank = self._model.rounded(np.zeros(len(program.least)))
        weights, duals = np.ones(len(self._relaxed.costs)), np.zeros(len(program.lower))
        ready = watch.within(watch.remaining / 2)
        compiled = run_until_stopped(
            lambda: tabu_search(program, blank, weights, duals, self._front, 0, self._rng),
            lambda: ready.stop_reason,
        )
        return [search] if compiled else []
