"""The solves of one block, in each version that the linking variables' settings give it."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.blocks.translations import Translations
from sourcefront._toolkit.exact.epsilon.base_search import BaseSearch
from sourcefront._toolkit.exact.epsilon.chebyshev_sample import made_nondominated
from sourcefront._toolkit.exact.epsilon.enumeration import enumerate_front
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.heuristics import FrontHeuristics
from sourcefront._toolkit.exact.program_search import program_search
from sourcefront._toolkit.exact.scales import Scales
from sourcefront._toolkit.fronts.archive import Candidate
from sourcefront._toolkit.fronts.lower_bounds import depths_above
from sourcefront._toolkit.fronts.sums.part import Part
from sourcefront._toolkit.fronts.zones import local_upper_bounds
from sourcefront._toolkit.program import StoppedError
from sourcefront._toolkit.program.links import NARROW
from sourcefront._toolkit.program.program import Program, Solver

# Far tighter than a solver's, so that it accepts a solution that came from another version.
_TOLERANCE = 1e-8
# The general heuristics repay their start on more narrow integers than this.
_FEW = 8


class Versions(NamedTuple):
    """Only the sides of `rows` differ. Each row of `sides` has their upper, then minus their lower.

    So one version is tighter than another if none of its sides is higher.
    """

    rows: Ints
    sides: Floats
    version_of: Ints

    def tighter(self, version: int) -> Flags:
        """It is among them, as it is among the `looser`."""
        flags: Flags = np.all(self.sides <= self.sides[version], axis=1)
        return flags

    def looser(self, version: int) -> Flags:
        flags: Flags = np.all(self.sides >= self.sides[version], axis=1)
        return flags

    def program(self, block: Program, version: int) -> Program:
        lower, upper = block.lower.copy(), block.upper.copy()
        upper[self.rows], lower[self.rows] = self.sides[version].reshape(2, -1) * [[1], [-1]]
        return replace(block, lower=lower, upper=upper)


class Subproblem:
    """For one thread at a time. `part` has a row for each of the `solutions`, times `shares`.

    A solution serves every version that allows it, and a proof every version that is tighter.
    """

    def __init__(
        self,
        program: Program,
        scales: Scales,
        versions: Versions,
        shares: Floats,
        new_solver: Callable[[], Solver],
        may_relax: bool,
        watch: Watch,
    ) -> None:
        self.part = Part(len(shares), versions.version_of)
        self.solutions: list[Candidate[Floats]] = []
        self._program, self._scales, self._versions = program, scales, versions
        self._shares, self._new_solver, self._watch = shares, new_solver, watch
        self._may_relax = may_relax
        self._searches: dict[int, tuple[BaseSearch[Floats], int]] = {}
        self._complete: list[int] = []

    @cached_property
    def _solver(self) -> Solver:
        return self._new_solver()

    def has_a_solution(self, version: int) -> bool:
        if not (self.part.is_empty[version] or self.part.is_feasible[:, version].any()):
            with self._searching(version) as search:
                if not search.find_any():
                    self.part.is_empty |= self._versions.tighter(version)
        return not self.part.is_empty[version]

    def minimise(self, version: int, weights: Floats, gap: float) -> None:
        if self.has_a_solution(version):
            with self._searching(version) as search:
                known = len(search.state.bounds.half_spaces()[1])
                try:
                    search.supported(tuple(weights * self._shares), gap)
                finally:
                    for bound in search.state.bounds.half_spaces()[1][known:]:
                        self.part.add_bound(weights, bound, self._versions.tighter(version))

    def fill(self, version: int, weights: Floats, ranges: Floats, depth: float) -> None:
        """Add solutions between the weighted sums' optima, in each zone deeper than this."""
        part, tried = self.part, set()
        bounds = part.least_possible(version, weights)
        while True:
            corners = local_upper_bounds(part.values[part.front(version)])
            depths = depths_above(corners, ranges, weights, bounds)
            depths[[corner.tobytes() in tried for corner in corners]] = 0
            if depths.max() <= depth:
                return
            corner = corners[depths.argmax()]
            tried.add(corner.tobytes())
            try:
                with self._searching(version) as search:
                    x = search.deepest(tuple(corner / self._shares), tuple(ranges / self._shares))
            except StoppedError as stop:
                # No proof rests on these solves, so a failure need not end the search.
                if stop.reason == "solver_error":
                    return
                raise
            # What is left of the zone is no deeper than its deepest solution was.
            if ((corner - self._shares * x.values) / ranges).min() <= depth:
                shallow = local_upper_bounds(part.values[part.front(version)])
                tried.update(own.tobytes() for own in shallow[(shallow <= corner).all(axis=1)])

    def end(self, version: int, objective: int) -> int:
        """The place of a nondominated solution that is best in one objective, then in each."""
        with self._searching(version) as search:
            best = made_nondominated(search, search.optimum(objective), objective)
        self._record([best], version)
        return len(self.solutions) - 1

    def enumerate(self, version: int) -> None:
        """Make the part's front complete. It is quickest to go from loose to tight."""
        looser, corners = self._versions.looser(version), np.empty((0, len(self._shares)))
        for other in (other for other in self._complete if looser[other]):
            front = self.part.front(other)
            if self.part.is_feasible[front, version].all():
                return
            corners = local_upper_bounds(np.array([self.solutions[row].values for row in front]))
        with self._searching(version) as search:
            search.state.proofs = np.vstack([search.proofs, corners])
            self._walk(self._versions.program(self._program, version), search.state)
        self._complete.append(version)

    def _walk(self, program: Program, state: SearchState[Floats]) -> None:
        scales, watch, ranges = self._scales, self._watch, program.most - program.least
        prepare: Callable[[Floats], bool] = Translations(program, scales, state).explore
        duals = None
        if program.is_integer.sum() > _FEW and (ranges[program.is_integer] <= NARROW).all():
            heuristics = FrontHeuristics(program, scales, state, watch, self._may_relax)
            heuristics.start()
            duals = heuristics.duals

            def prepare(corners: Floats) -> bool:
                heuristics.improve(0, math.inf)
                return heuristics.settle(corners)

        search = program_search(program, scales, self._solver, watch, state, duals)
        search.optimum(0)
        enumerate_front(search, watch, (), prepare)

    @contextmanager
    def _searching(self, version: int) -> Iterator[BaseSearch[Floats]]:
        """The version's search, which learns of others' solutions and then adds its own."""
        if version not in self._searches:
            program = self._versions.program(self._program, version)
            state: SearchState[Floats] = SearchState(len(self._shares))
            search = program_search(program, self._scales, self._solver, self._watch, state, None)
            self._searches[version] = search, 0
        search, seen = self._searches[version]
        news = seen + np.flatnonzero(self.part.is_feasible[seen:, version])
        if len(news):
            search.found.extend([self.solutions[row] for row in news])
        mark = search.found.mark
        try:
            yield search
        finally:
            self._record(search.found.since(mark), version)
            self._searches[version] = search, len(self.solutions)

    def _record(self, found: list[Candidate[Floats]], version: int) -> None:
        if not found:
            return
        versions, x = self._versions, np.array([candidate.solution for candidate in found])
        totals = (self._program.matrix @ x.T).T[:, versions.rows]
        needs = np.hstack([totals, -totals]) - _TOLERANCE
        fits = np.array([(need <= versions.sides).all(axis=1) for need in needs])
        values = np.array([candidate.values for candidate in found]) * self._shares
        self.part.add_solutions(values, fits | versions.looser(version))
        self.solutions += found
